/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the demuxer must know of the bin that has plugged it. */

#pragma once

#include "gstheifstream.h"

gboolean gst_heif_is_autoplugged (GstElement *demux);

/* Whether that bin has plugged it. A parsebin on its own is neither. */
gboolean gst_heif_is_in_decodebin (GstElement *demux);
gboolean gst_heif_is_in_decodebin3 (GstElement *demux);

/* Whether it is in a playbin that would plug heifsubtitleoverlay. */
gboolean gst_heif_player_draws_texts (GstElement *demux);

/* A bare decodebin3 or parsebin adds its pads in any order, so a link that is
 * meant for the picture could get a text. */
gboolean gst_heif_bin_takes_text_items (GstElement *demux);

/* In GStreamer 1.22, playbin3 removes a stream that ends while the first buffer
 * of another is still entering decodebin3, and then waits for its EOS for ever.
 * TRUE when that cannot happen, or no longer can. */
gboolean gst_heif_streams_may_end (GstElement *demux, const GPtrArray *streams);

/* playbin3 also starts its source before its decodebin3. A stream that gets
 * there first is flushed away. */
gboolean gst_heif_streams_may_start (
    GstElement *demux, const GPtrArray *streams);
