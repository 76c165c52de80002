/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The 'moov' and 'moof' boxes and their children. */

#pragma once

#include "heif-track.h"

/* A track that is broken is left out, and the first such fault is kept in
 * `file->movie_fault`. */
gboolean heif_moov_read (HeifFile *file, HeifReader body, GError **error);

gboolean heif_stsd_read (
    HeifTrack *track, HeifReader body, HeifReader dinf, GError **error);
gboolean heif_stbl_read (
    HeifFile *file, HeifTrack *track, HeifReader body, GError **error);

void heif_mvex_read (HeifFile *file, HeifReader body);

/* @offset is where the box begins in the file. */
gboolean heif_moof_read (
    HeifFile *file, HeifReader body, guint64 offset, GError **error);
