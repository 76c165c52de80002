/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The top level of a file: from bytes to the model and back. */

#pragma once

#include "heif-file.h"

/* Reads the headers only. @source must outlive the result. */
HeifFile *heif_file_open (
    HeifSource *source, const HeifLimits *limits, GError **error);

/* Adds the samples of the next movie fragment, or clears `more_fragments`.
 * Damage ends the fragments with a warning; only a failure to read is an error.
 */
gboolean heif_file_read_fragment (HeifFile *file, GError **error);

/* The headers, then the data that the items hold. */
GBytes *heif_file_write (HeifFile *file, GError **error);

/* 'meta' and 'moov', where the file has items and tracks. Sample offsets count
 * from @sample_base. */
gboolean heif_file_write_headers (
    const HeifFile *file, guint64 sample_base, GByteArray *out, GError **error);

/* The header of an 'mdat' box, in its long form if @wide. */
void heif_mdat_write_header (guint64 body_size, gboolean wide, GByteArray *out);
