/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the fuzz targets share. */

#pragma once

#include <stdint.h>

#include "format/heif-container.h"
#include "format/heif-cue-track.h"

int LLVMFuzzerInitialize (int *argc, char ***argv);
int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

/* Each target has its own. */
void fuzz_one (GBytes *input);

/* Low enough that whatever they allow is quick. */
const HeifLimits *fuzz_limits (void);

/* The input as a file, or NULL. Only one may be open. */
HeifFile *fuzz_open (GBytes *input);

/* The annotations of every picture, and of the first moments of each track of
 * texts or of regions. */
HeifAnnotations *fuzz_read_annotations (
    HeifFile *file, gboolean of_texts, HeifMotion motion);
