/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Texts and regions as the GstStructure that applications read and write. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

GstStructure *gst_heif_text_to_structure (const HeifText *text);
GstStructure *gst_heif_region_to_structure (const HeifRegion *region);

/* Fields that are absent take their defaults. Any integer type will do. */
HeifText *gst_heif_text_from_structure (const GstStructure *structure);

HeifRegion *gst_heif_region_from_structure (
    const GstStructure *structure, GError **error);

/* Adds to a geometry what a sample has no room for: its note and its mask. */
gboolean gst_heif_region_complete (
    HeifRegion *region, const GstStructure *structure, GError **error);

/* 0 when the field is absent. */
guint32 gst_heif_unsigned_field (
    const GstStructure *structure, const gchar *field);
gint32 gst_heif_signed_field (
    const GstStructure *structure, const gchar *field);
gchar *gst_heif_string_field (
    const GstStructure *structure, const gchar *field);
gboolean gst_heif_flag_field (
    const GstStructure *structure, const gchar *field);

/* Does nothing for NULL. */
void gst_heif_set_string_field (
    GstStructure *structure, const gchar *field, const gchar *text);

/* Does nothing if both are 0. */
void gst_heif_set_size_fields (GstStructure *structure,
    const gchar *width_field, const gchar *height_field, guint width,
    guint height);

void gst_heif_array_take_structure (GValue *array, GstStructure *structure);

/* NULL if @array, which may be NULL, has no structure there. */
const GstStructure *gst_heif_array_structure (const GValue *array, guint index);
