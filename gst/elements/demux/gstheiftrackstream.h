/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A track whose samples go out as they are: pictures, sound or data. */

#pragma once

#include "format/heif-track.h"
#include "gstheifstream.h"

/* The annotations are those of @master, of which it may be a smaller
 * rendition. @crop may be NULL. */
GstHeifStream *gst_heif_track_stream_new (GstHeifSession *session,
    HeifTrack *track, const HeifTrack *master, const HeifRect *crop,
    GError **error);

/* The plan of the first frame of a visual track. */
const HeifPlan *gst_heif_track_stream_plan (const GstHeifStream *stream);
