/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes buffers that each hold a whole file. */

#pragma once

#include "gstheifoutput.h"
#include "gstheifsinglestream.h"

typedef struct
{
  GstVideoDecoder *decoder;
  GstHeifOutput *output;
  GstHeifHostPool *pool;
  HeifLimits limits;

  /* What the steps of a progressive picture carry over. */
  GstHeifSingleStream *single_stream;
  GstBuffer *previous;
  GstVideoInfo previous_info;
} GstHeifStill;

/* Takes @frame. @input may be NULL. */
GstFlowReturn gst_heif_still_decode (
    GstHeifStill *still, GstVideoCodecState *input, GstVideoCodecFrame *frame);
void gst_heif_still_reset (GstHeifStill *still);
