/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes the inputs of an 'sstr' image through one decoder, each once, even
 * over the steps of a progressive picture. */

#pragma once

#include "gstheifhostpool.h"

typedef struct _GstHeifSingleStream GstHeifSingleStream;

GstHeifSingleStream *gst_heif_single_stream_new (void);
void gst_heif_single_stream_free (GstHeifSingleStream *stream);

/* The frame of the coded @node, which stays with @stream. */
GstHeifRawFrame *gst_heif_single_stream_decode (GstHeifSingleStream *stream,
    GstElementFactory *factory, const HeifFile *file, const HeifNode *node,
    GError **error);
