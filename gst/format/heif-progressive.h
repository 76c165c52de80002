/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps in which a still is refined as its bytes arrive (ISO/IEC 23008-12,
 * K.7). */

#pragma once

#include "heif-plan.h"

typedef struct _HeifProgression HeifProgression;

/* For @part of the picture of @plan, which must outlive the result. */
HeifProgression *heif_progression_new (
    const HeifFile *file, const HeifPlan *plan, HeifRect part, GError **error);
void heif_progression_free (HeifProgression *progression);

/* At least 1. The last step is the picture itself. */
guint heif_progression_length (const HeifProgression *progression);

/* Whether step @index lacks parts, and is to be painted over the one before. */
gboolean heif_progression_is_partial (
    const HeifProgression *progression, guint index);

/* Reads no more than step @index needs, and gives it as a file whose primary
 * item has the final size. Items without data in it stand for what earlier
 * steps have shown. */
HeifFile *heif_progression_extract (
    const HeifProgression *progression, guint index, GError **error);
