/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Digests that show whether a track has changed since its metadata was written:
 * the item 'mint', and the box of that name in the first draft. */

#pragma once

#include "heif-track.h"

typedef struct _HeifDigests HeifDigests;

/* Those that the file of a track's @items states; NULL if there are none. */
HeifDigests *heif_digests_read (const HeifFile *items, GPtrArray *warnings);

/* Of the sizes and of the bytes, to be written. */
HeifDigests *heif_digests_new (void);
void heif_digests_free (HeifDigests *digests);

/* They count only if all samples come, in order. */
void heif_digests_add (
    HeifDigests *digests, const HeifTrack *track, guint index, GBytes *sample);

/* Does nothing until all samples have come. */
void heif_digests_verify (
    HeifDigests *digests, const HeifTrack *track, GPtrArray *warnings);

void heif_digests_write (
    HeifDigests *digests, HeifFile *items, gboolean as_draft);
