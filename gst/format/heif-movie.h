/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The 'moov' and 'moof' boxes and their children. */

#pragma once

#include "heif-track.h"

/* A track that is broken is left out, and the first such fault is kept in
 * `file->movie_fault`. */
gboolean heif_moov_read (HeifFile *file, HeifReader body, GError **error);

/* A fragmented file gets empty sample tables. */
void heif_moov_write (
    const HeifFile *file, guint64 sample_base, GByteArray *out);

void heif_stsd_write (const HeifTrack *track, GByteArray *out);
void heif_stbl_write (const HeifFile *file, const HeifTrack *track,
    guint64 sample_base, GByteArray *out);
void heif_mvex_write (const HeifFile *file, GByteArray *out);

/* For the samples that the tracks hold now. Their data follows track by track,
 * after an 'mdat' header of 16 bytes. */
void heif_moof_write (const HeifFile *file, guint32 number, GByteArray *out);

gboolean heif_stsd_read (
    HeifTrack *track, HeifReader body, HeifReader dinf, GError **error);
gboolean heif_stbl_read (
    HeifFile *file, HeifTrack *track, HeifReader body, GError **error);

void heif_mvex_read (HeifFile *file, HeifReader body);

/* @offset is where the box begins in the file. */
gboolean heif_moof_read (
    HeifFile *file, HeifReader body, guint64 offset, GError **error);
