/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A demuxer links its pads only when it has read its headers. By then, frames
 * from another source may have gone by without their annotations. */

#pragma once

#include <gst/gst.h>

/* For heifdemux: whether it has all the pads that it will get. */
void gst_heif_demuxer_set_settled (GstElement *demux, gboolean settled);

/* Whether a heifdemux beside @element, or beside a bin that holds it, is still
 * to add its pads. */
gboolean gst_heif_demuxer_is_expected (GstElement *element);
