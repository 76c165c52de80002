/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The format in which a node of a plan is shown without loss. */

#pragma once

#include "format/heif-layout.h"
#include "picture/heif-image.h"

typedef struct
{
  HeifPixelFormat pixels;
  HeifCicp colour;
  gboolean chroma_at_left;
  gboolean chroma_at_top;
} GstHeifDescription;

GstHeifDescription gst_heif_describe (const HeifNode *node);

/* How the samples of a coded @node are to be read. */
HeifEncoding gst_heif_coded_encoding (const HeifNode *node);

gboolean gst_heif_describe_video (
    const HeifPlan *plan, GstVideoInfo *info, GError **error);
