/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Region tracks (ISO/IEC 23008-12, 11.4), as plain regions for any time. */

#pragma once

#include "heif-cue-track.h"

HeifCueTrack *heif_region_track_new (
    const HeifPlayback *playback, const HeifTrack *track);
