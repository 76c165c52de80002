/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The categories of GST_DEBUG. */

#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN (gst_heif_debug); /* what the elements share */
GST_DEBUG_CATEGORY_EXTERN (gst_heif_demux_debug);
GST_DEBUG_CATEGORY_EXTERN (gst_heif_dec_debug);
GST_DEBUG_CATEGORY_EXTERN (gst_heif_mux_debug);
GST_DEBUG_CATEGORY_EXTERN (gst_heif_enc_debug);
GST_DEBUG_CATEGORY_EXTERN (gst_heif_render_debug);

/* For every plugin that logs, since each holds its own copy of these. */
void gst_heif_debug_init (void);
