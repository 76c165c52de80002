/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sRGB colours of drawings, on frames of high dynamic range (ITU-R
 * BT.2408). */

#pragma once

#include "heif-tone.h"

typedef struct
{
  gfloat light[256]; /* of each sRGB value */
  HeifGamut gamut;
  guint8 signal[HEIF_CURVE_STEPS + 1]; /* by the square root of the light */
} HeifGraphicColours;

/* NULL unless the frames are PQ or HLG. Free it with g_free(). */
HeifGraphicColours *heif_graphic_colours_new (
    const GstVideoColorimetry *frames);

/* White becomes the reference white. @argb is not premultiplied. */
guint32 heif_graphic_colour (const HeifGraphicColours *colours, guint32 argb);

/* The same in place, for premultiplied @pixels. */
void heif_graphic_colours_apply (
    const HeifGraphicColours *colours, guint32 *pixels, gsize count);
