/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The annotation tracks of a sequence, as metas on its frames. */

#pragma once

#include "gstheifstream.h"

/* HeifCueTrack, for each track that describes @track. */
GPtrArray *gst_heif_frame_cues_new (
    const GstHeifSession *session, const HeifTrack *track);

/* For the frame that begins at @time, of which @framing shows a part. */
gboolean gst_heif_frame_cues_attach (const GstHeifSession *session,
    const GPtrArray *cues, gint64 time, gint64 duration,
    const HeifFraming *framing, GstBuffer *frame, GError **error);

guint64 gst_heif_frame_cues_lowest_offset (const GPtrArray *cues);
