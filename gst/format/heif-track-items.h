/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The metadata items of a track's own 'meta' box, and the samples that they are
 * for. */

#pragma once

#include "heif-grouping.h"

/* A file of those items, which borrows the source of @file. NULL if there are
 * none; damage costs a warning. */
HeifFile *heif_track_items_open (const HeifFile *file, const HeifTrack *track);

/* The HeifItem for sample @index, by 'stmi' or the draft's 'vsmi'. Without
 * either, all are. */
GPtrArray *heif_track_items_of_sample (
    const HeifFile *items, const HeifTrack *track, guint index);

/* The description of a 'stmi' group, for @ids of guint32. */
GBytes *heif_stmi_new (const GArray *ids);

/* NULL for a sample that is in no group of either type. */
const HeifGroupDescription *heif_track_items_group (
    const HeifTrack *track, guint index);

/* The number in the name of the pad for @items, which may be NULL; 0 if they
 * get none. */
guint32 heif_track_items_number (
    const HeifFile *file, const HeifTrack *track, const HeifFile *items);
