/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture that is ready to be decoded: a file, the plan of its item, and the
 * video that will come of it. */

#pragma once

#include <gst/video/video.h>

#include "format/heif-plan.h"

typedef struct
{
  GBytes *bytes;
  HeifMemorySource source;
  HeifFile *file;
  HeifPlan *plan;
  GstVideoInfo info;
} GstHeifPicture;

/* For a whole file. The plan is the caller's to choose. */
GstHeifPicture *gst_heif_picture_open (
    GBytes *bytes, const HeifLimits *limits, GError **error);
gboolean gst_heif_picture_choose (
    GstHeifPicture *picture, const HeifItem *item, GError **error);

/* For a frame of a sequence with @caps. @alpha may be NULL. */
GstHeifPicture *gst_heif_picture_of_frame (const GstCaps *caps, GBytes *data,
    GBytes *alpha, const HeifLimits *limits, GError **error);

GstHeifPicture *gst_heif_picture_ref (GstHeifPicture *picture);
void gst_heif_picture_unref (GstHeifPicture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHeifPicture, gst_heif_picture_unref)
