/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that a file holds, as one JSON object. */

#pragma once

#include <gst/gst.h>

#include "format/heif-file.h"
#include "gstheifjsonfields.h"

/* @file is NULL if it could not be opened, and @fault then says why. NULL only
 * if the reading fails. */
JsonObject *gst_heif_json_report (
    HeifFile *file, const GError *fault, GError **error);

/* gstheifjsonproperties.c */
JsonArray *gst_heif_json_properties (const GArray *properties);
JsonObject *gst_heif_json_of_structure (const GstStructure *structure);
