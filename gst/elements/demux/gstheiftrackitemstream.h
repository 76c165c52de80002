/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pad for the metadata items of a track. Each comes with the time of the
 * frames that it is for. */

#pragma once

#include "gstheifstream.h"

/* NULL for a track without any. */
GstHeifStream *gst_heif_track_item_stream_new (
    GstHeifSession *session, const HeifTrack *track);
