/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifdebug.h"

GST_DEBUG_CATEGORY (gst_heif_debug);
GST_DEBUG_CATEGORY (gst_heif_demux_debug);
GST_DEBUG_CATEGORY (gst_heif_dec_debug);
GST_DEBUG_CATEGORY (gst_heif_mux_debug);
GST_DEBUG_CATEGORY (gst_heif_enc_debug);
GST_DEBUG_CATEGORY (gst_heif_render_debug);

void
gst_heif_debug_init (void)
{
  GST_DEBUG_CATEGORY_INIT (
      gst_heif_debug, "heif", 0, "HEIF errors, warnings and input");
  GST_DEBUG_CATEGORY_INIT (
      gst_heif_demux_debug, "heifdemux", 0, "HEIF demuxer");
  GST_DEBUG_CATEGORY_INIT (gst_heif_dec_debug, "heifdec", 0, "HEIF decoder");
  GST_DEBUG_CATEGORY_INIT (gst_heif_mux_debug, "heifmux", 0, "HEIF muxer");
  GST_DEBUG_CATEGORY_INIT (gst_heif_enc_debug, "heifenc", 0, "HEIF encoder");
  GST_DEBUG_CATEGORY_INIT (
      gst_heif_render_debug, "heifrender", 0, "HEIF annotation renderer");
}
