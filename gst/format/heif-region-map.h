/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sample group 'regm' (ISO/IEC 23008-12, 11.4.3), which ties the
 * identifiers in a sample to their annotations. */

#pragma once

#include "heif-grouping.h"
#include "heif-note.h"

typedef struct
{
  HeifNote *note; /* may be NULL */
  guint32 id;
} HeifMappedRegion;

/* Identifiers to HeifMappedRegion. What is broken costs a warning in @file. */
GHashTable *heif_region_map_read (const HeifFile *file, const HeifTrack *track,
    const HeifGroupDescription *regm, GError **error);

GByteArray *heif_region_map_new (void);

/* @udes is the index of a description, or 0. @anot holds the indices, as
 * guint32, of track references. */
void heif_region_map_add (
    GByteArray *regm, guint32 identifier, guint32 udes, const GArray *anot);
