/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 3GPP timed text (3GPP TS 26.245, 5.16 and 5.17). */

#pragma once

#include "heif-text.h"
#include "heif-track.h"

/* Appends a HeifText, unless the sample is empty. */
gboolean heif_tx3g_sample_read (HeifReader sample, const HeifTrack *track,
    const HeifSampleEntry *entry, GPtrArray *texts, GError **error);

/* For a track that measures @size. The texts become the lines of one, in the
 * box of the first, which needs its space. */
GBytes *heif_tx3g_sample_write (
    const GPtrArray *texts, HeifRect size, GPtrArray *warnings);

/* What the sample entry holds: white text at the bottom, in the middle. */
GBytes *heif_tx3g_fields_new (HeifRect size);
