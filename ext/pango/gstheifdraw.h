/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How texts and regions look. */

#pragma once

#include "format/heif-region.h"
#include "format/heif-text.h"
#include "gstheifpainter.h"

/* Each needs its space, unless it is a text without a place. */
void gst_heif_draw_texts (GstHeifPainter *painter, const GPtrArray *texts);
void gst_heif_draw_regions (GstHeifPainter *painter, const GPtrArray *regions);
