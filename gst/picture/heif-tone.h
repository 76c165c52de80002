/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From one colour space to another, through linear light: gain maps, primaries
 * and tone mapping. */

#pragma once

#include "heif-image.h"

#define HEIF_CURVE_STEPS 4096
/* ITU-R BT.2408. Linear light is 1 at this many cd/m2. */
#define HEIF_REFERENCE_WHITE 203.0

/* A function over 0..1, sampled for interpolation. */
typedef struct
{
  gfloat values[HEIF_CURVE_STEPS + 2];
} HeifCurve;

/* From linear red, green and blue to the same in other primaries. */
typedef struct
{
  gdouble m[3][3];
} HeifGamut;

typedef struct
{
  HeifCurve to_light[3]; /* red, green and blue */
  gboolean is_hlg;
  HeifGamut to_gain_space;
  const HeifImage *gain_map; /* of the picture's size, or NULL */
  HeifCurve gains[3];
  gfloat base_offsets[3];
  gfloat alternate_offsets[3];
  HeifGamut to_target;
  gboolean to_pq; /* or else to sRGB */
  gdouble peak; /* of the light that sRGB has to hold */
} HeifToning;

/* For the transfer characteristics of ITU-T H.273. */
gdouble heif_light_of_signal (guint transfer, gdouble signal);

gdouble heif_pq_of_light (gdouble light);

/* To those of BT.709, from the code points of H.273 or from X, Y and Z of each
 * primary under D50. */
HeifGamut heif_gamut_of_primaries (guint primaries);
HeifGamut heif_gamut_of_colorants (const gdouble colorants[3][3]);

/* For two of those. */
HeifGamut heif_gamut_between (const HeifGamut *from, const HeifGamut *to);

/* @to has the size of @from, and no subsampling. */
void heif_tone (
    const HeifToning *toning, const HeifImage *from, const HeifImage *to);
