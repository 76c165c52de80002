/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* WebVTT: its files, its cue settings, and its samples (ISO/IEC 14496-30, 7).
 */

#pragma once

#include "heif-text.h"

/* A still has no time, so of a whole file it shows what the first cue does, and
 * any that begin with it. Anything else is taken for the text of a cue. */
gchar *heif_webvtt_first_cues (const gchar *text);

/* Appends a HeifText for each cue. On failure, those before the faulty one. */
gboolean heif_wvtt_sample_read (
    HeifReader sample, GPtrArray *texts, GError **error);

/* A placed text needs its space. */
GBytes *heif_wvtt_sample_write (const GPtrArray *texts);
HeifProperty heif_vttc_new (void);
