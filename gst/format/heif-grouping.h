/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sample groups (ISO/IEC 14496-12, 8.9). */

#pragma once

#include "heif-track.h"

/* In a fragment, indices above this count its own descriptions. */
#define HEIF_LOCAL_DESCRIPTIONS 0x10000

typedef struct
{
  GBytes *body;
  guint64 fragment; /* where that begins in the file; 0: in the 'moov' box */
} HeifGroupDescription;

struct _HeifGrouping
{
  HeifFourcc type;
  GArray *descriptions; /* HeifGroupDescription */
  GArray *runs;
  guint32 default_index;
};

void heif_grouping_free (HeifGrouping *grouping);

/* For an 'stbl' box, or the 'traf' box of @fragment whose samples begin at
 * @first_sample. Only the types that have a use here are kept. */
void heif_groupings_read (HeifFile *file, HeifTrack *track, HeifReader parent,
    guint64 fragment, guint first_sample);
void heif_groupings_write (
    const HeifTrack *track, gboolean in_fragment, GByteArray *out);

gboolean heif_track_has_grouping (const HeifTrack *track, const gchar *type);

/* That of its description, from 1; 0 for none. */
guint32 heif_track_group_index (
    const HeifTrack *track, const gchar *type, guint sample);

/* NULL for a sample that is in no group of @type. */
const HeifGroupDescription *heif_track_group_of (
    const HeifTrack *track, const gchar *type, guint sample);

/* By an index from 1, as a box of @fragment gives it; NULL if there is none. */
const HeifGroupDescription *heif_track_description (
    const HeifTrack *track, const gchar *type, guint32 index, guint64 fragment);

/* Gives its index, from 1. */
guint32 heif_track_add_description (
    HeifTrack *track, const gchar *type, GBytes *body);

/* The samples from the next one on are in the group @index; 0 is none. */
void heif_track_join_group (HeifTrack *track, const gchar *type, guint32 index);
