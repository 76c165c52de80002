/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The first element within heifenc. It holds a frame back to tell a still from
 * a sequence. */

#pragma once

#include "gstheifencoders.h"

/* The first format is what a source with a free choice gives. */
#define GST_HEIF_ENC_SINK_CAPS \
  GST_VIDEO_CAPS_MAKE ("I420") "; " GST_VIDEO_CAPS_MAKE (GST_VIDEO_FORMATS_ALL)

/* Called at the first frame. */
typedef GstHeifEncSettings (*GstHeifEncSettle) (GstElement *owner);

GstElement *gst_heif_enc_front_new (GstElement *mux, GstHeifEncSettle settle);

/* Around streaming, from the state changes of the bin. */
void gst_heif_enc_front_start (GstElement *front);
void gst_heif_enc_front_stop (GstElement *front);
