/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tracks of timed text, with the fonts of their font tracks (ISO/IEC 14496-18,
 * Amendment 1). */

#pragma once

#include "heif-cue-track.h"

HeifCueTrack *heif_text_track_new (
    const HeifPlayback *playback, const HeifTrack *track);

/* The fonts that have come by the first sample; may be NULL. */
const GPtrArray *heif_text_track_fonts (HeifCueTrack *cues);

HeifProperty heif_fntc_new (const HeifFont *font);
