/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How texts and regions look. Each needs its space, unless it is a text without
 * a place. */

#pragma once

#include "format/heif-region.h"
#include "format/heif-text.h"
#include "gstheifpainter.h"

void gst_heif_draw_texts (GstHeifPainter *painter, const GPtrArray *texts);
void gst_heif_draw_regions (GstHeifPainter *painter, const GPtrArray *regions);

/* Blurs or pixelates the painter's frame itself; all of it if @regions is NULL.
 * After a failure the frame must not be shown. */
gboolean gst_heif_redact (
    GstHeifPainter *painter, const GPtrArray *regions, GError **error);
