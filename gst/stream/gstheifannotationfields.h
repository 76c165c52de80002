/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Texts and regions as the GstStructure that applications read and write. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

GstStructure *gst_heif_text_to_structure (const HeifText *text);
GstStructure *gst_heif_region_to_structure (const HeifRegion *region);

/* Fields that are absent take their defaults. Any integer type will do. */
HeifText *gst_heif_text_from_structure (const GstStructure *structure);

/* NULL when the shape is unknown. */
HeifRegion *gst_heif_region_from_structure (const GstStructure *structure);

/* 0 when the field is absent. */
guint32 gst_heif_unsigned_field (
    const GstStructure *structure, const gchar *field);
gchar *gst_heif_string_field (
    const GstStructure *structure, const gchar *field);
