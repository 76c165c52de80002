/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds few samples that describe the regions of many frames. */

#pragma once

#include "heif-region-sample.h"

typedef struct
{
  gint64 start; /* ticks */
  HeifRegionSample *sample;
} HeifRegionFrame;

/* An array of HeifRegionFrame that owns their samples. */
GArray *heif_region_frames_new (void);

typedef struct
{
  HeifMotion motion;
  gdouble tolerance; /* in pixels */
  gdouble longer_side; /* of the picture */
  /* The set of identifiers that earlier samples have left so. */
  GHashTable *evolving;
} HeifRegionFit;

/* Whether they have the same entries, so that the second needs no sample. */
gboolean heif_region_samples_equal (
    const HeifRegionSample *a, const HeifRegionSample *b);

/* @frames last until @end, and have no identifier twice. Deltas are for fields
 * of 32 bits. */
GArray *heif_region_fit (
    const HeifRegionFit *fit, const GArray *frames, gint64 end);
