/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Negotiates, allocates and paints the output frame of a picture. */

#pragma once

#include "gstheifcolor.h"

typedef struct
{
  GstVideoDecoder *decoder;
  GstHeifColor color;
  gboolean is_recolored; /* the latest frame */
  gchar *light; /* the fields of the caps that a GstVideoInfo lacks */
  gboolean any_stride; /* downstream reads GstVideoMeta */
} GstHeifOutput;

/* For GST_FLOW_NOT_NEGOTIATED, whose error comes from the source and names no
 * format. */
void gst_heif_output_explain_refusal (const GstHeifOutput *output);

/* Sets @frame's output buffer. With GST_FLOW_ERROR, @error may be set and is
 * not yet posted. */
GstFlowReturn gst_heif_output_paint (GstHeifOutput *output,
    GstVideoCodecState *input, GstVideoCodecFrame *frame,
    const GstHeifPicture *picture, const GstHeifComposer *composer,
    GError **error);
