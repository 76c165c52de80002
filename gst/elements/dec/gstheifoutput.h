/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Negotiates, allocates and paints the output frame of a picture. */

#pragma once

#include "gstheifcompose.h"
#include "gstheifpicture.h"

/* Sets @frame's output buffer. With GST_FLOW_ERROR, @error may be set and is
 * not yet posted. */
GstFlowReturn gst_heif_output_paint (GstVideoDecoder *decoder,
    GstVideoCodecState *input, GstVideoCodecFrame *frame,
    const GstHeifPicture *picture, const GstHeifComposer *composer,
    GError **error);
