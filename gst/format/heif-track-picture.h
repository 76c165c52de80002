/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frame of a visual track, described as an image item, so that sequences and
 * stills are shown by the same code. */

#pragma once

#include "heif-presentation.h"
#include "heif-track.h"

HeifRole heif_track_role (const HeifTrack *track);

/* The tracks that could be the main sequence, best first. */
GPtrArray *heif_track_candidates (const HeifFile *file);

/* Whether it is text of a kind that is understood here. */
gboolean heif_track_has_cues (const HeifTrack *track);

/* The sequence that a track of annotations is for: the one that it refers to,
 * or else the main one. May be NULL. */
HeifTrack *heif_track_subject (
    const HeifFile *file, const HeifTrack *annotations);
gboolean heif_track_describes (const HeifFile *file,
    const HeifTrack *annotations, const HeifTrack *sequence);

/* The track that holds @track's alpha planes, or NULL. */
HeifTrack *heif_track_alpha (const HeifFile *file, const HeifTrack *track);

/* Fails for a sample entry that is protected or whose data is in another file.
 */
gboolean heif_sample_entry_check (
    const HeifTrack *track, const HeifSampleEntry *entry, GError **error);

#define HEIF_FRAME_ITEM 1
#define HEIF_FRAME_ALPHA_ITEM 2

/* A file of the items above, without data, for sample @index. @alpha may be
 * NULL. */
HeifFile *heif_track_describe_frame (const HeifFile *file,
    const HeifTrack *track, const HeifTrack *alpha, guint index,
    GError **error);
