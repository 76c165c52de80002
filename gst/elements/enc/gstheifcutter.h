/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixels of a rendition: converts a frame, and cuts it into what the
 * encoder takes. */

#pragma once

#include "gstheifrendition.h"

typedef struct
{
  GstHeifRendition rendition;
  gboolean takes_alpha;
  gboolean needs_margin; /* the encoder reads past the ends of rows */
  GstVideoInfo input; /* that the converter is for */
  GstVideoConverter *converter;
  GstBuffer *whole;
} GstHeifCutter;

gboolean gst_heif_frame_is_opaque (const GstVideoFrame *frame);

gboolean gst_heif_cutter_load (
    GstHeifCutter *cutter, const GstVideoFrame *frame, GError **error);

/* Edge samples fill what lies beyond the picture, so that no false edge rings
 * into it. */
GstBuffer *gst_heif_cutter_cut (const GstHeifCutter *cutter, guint tile);

void gst_heif_cutter_clear (GstHeifCutter *cutter);
