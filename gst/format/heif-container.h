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
GBytes *heif_file_write (const HeifFile *file, GError **error);
