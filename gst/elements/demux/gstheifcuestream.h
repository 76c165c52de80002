/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A track of annotations as a sparse stream. */

#pragma once

#include "gstheifstream.h"

GstHeifStream *gst_heif_cue_stream_new (
    GstHeifSession *session, HeifTrack *track);
