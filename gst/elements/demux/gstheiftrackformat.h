/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The caps of a visual track, for one pair of sample entries. */

#pragma once

#include "format/heif-track-picture.h"
#include "gstheifstream.h"

typedef struct
{
  HeifFile *frame;
  HeifPlan *plan; /* of the whole frame */
  GstCaps *plain_caps; /* NULL if it needs heifdec */
  GstCaps *picture_caps;
  GstStructure *camera; /* may be NULL */
} GstHeifTrackFormat;

/* For sample @index, which it reads. @alpha and @crop may be NULL. */
gboolean gst_heif_track_format_init (GstHeifTrackFormat *format,
    const GstHeifSession *session, const HeifTrack *track,
    const HeifTrack *alpha, guint index, const HeifRect *crop, GError **error);
void gst_heif_track_format_clear (GstHeifTrackFormat *format);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (
    GstHeifTrackFormat, gst_heif_track_format_clear)
