/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes buffers that each hold one coded frame, with or without an alpha
 * frame beside it. */

#pragma once

#include "gstheiflane.h"
#include "gstheifoutput.h"

typedef struct
{
  GstVideoDecoder *decoder;
  GstHeifOutput *output;
  HeifLimits limits;

  GstVideoCodecState *input;
  GstHeifPicture *picture; /* of the latest key frame */
  const HeifNode *colour_node;
  const HeifNode *alpha_node; /* NULL while there is no alpha to wait for */
  GstHeifLane colour;
  GstHeifLane alpha;
  /* Not yet pushed, while those before it drain. */
  const GstVideoCodecFrame *arriving;
  gboolean awaits_key_frame;
  gboolean has_warned;
} GstHeifSequence;

/* Takes @frame. */
GstFlowReturn gst_heif_sequence_decode (GstHeifSequence *sequence,
    GstVideoCodecState *input, GstVideoCodecFrame *frame);
GstFlowReturn gst_heif_sequence_drain (GstHeifSequence *sequence);
void gst_heif_sequence_flush (GstHeifSequence *sequence);
void gst_heif_sequence_clear (GstHeifSequence *sequence);
