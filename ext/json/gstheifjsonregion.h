/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Regions in JSON, read and written. */

#pragma once

#include "format/heif-annotations.h"
#include "gstheifjsonfields.h"

gboolean gst_heif_json_read_regions (JsonNode *node, const guint32 space[2],
    HeifAnnotations *annotations, GPtrArray *unknown, GError **error);

/* Without their space. Those that cover nothing are left out. */
JsonArray *gst_heif_json_write_regions (const GPtrArray *regions);
