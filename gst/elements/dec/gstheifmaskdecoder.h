/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes the images and tracks that are masks, for any element that reads
 * regions. */

#pragma once

#include <gst/gst.h>

#include "format/heif-mask-item.h"

/* The work stops when @pad flushes. It serves one file. */
HeifMaskDecoder *gst_heif_mask_decoder_new (GstElement *owner, GstPad *pad);
void gst_heif_mask_decoder_free (HeifMaskDecoder *decoder);
