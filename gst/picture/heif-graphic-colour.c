/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-graphic-colour.h"

#include <math.h>

#define HLG_WHITE_SIGNAL 0.75

static gdouble
signal_of (guint transfer, gdouble light)
{
  return transfer == HEIF_TRANSFER_PQ
      ? heif_pq_of_light (light)
      : gst_video_transfer_function_encode (GST_VIDEO_TRANSFER_ARIB_STD_B67,
            light * heif_light_of_signal (HEIF_TRANSFER_HLG, HLG_WHITE_SIGNAL));
}

HeifGraphicColours *
heif_graphic_colours_new (const GstVideoColorimetry *frames)
{
  guint transfer = gst_video_transfer_function_to_iso (frames->transfer);

  if (transfer != HEIF_TRANSFER_PQ && transfer != HEIF_TRANSFER_HLG)
    return NULL;

  HeifGraphicColours *colours = g_new (HeifGraphicColours, 1);
  HeifGamut usual = heif_gamut_of_primaries (HEIF_PRIMARIES_BT709);
  HeifGamut own = heif_gamut_of_primaries (
      gst_video_color_primaries_to_iso (frames->primaries));

  colours->gamut = heif_gamut_between (&usual, &own);
  for (guint i = 0; i < G_N_ELEMENTS (colours->light); i++)
    colours->light[i] =
        (gfloat) heif_light_of_signal (HEIF_TRANSFER_SRGB, i / 255.0);
  for (guint i = 0; i <= HEIF_CURVE_STEPS; i++)
    colours->signal[i] = (guint8) lround (
        255 * signal_of (transfer, pow ((gdouble) i / HEIF_CURVE_STEPS, 2)));
  return colours;
}

guint32
heif_graphic_colour (const HeifGraphicColours *colours, guint32 argb)
{
  guint32 result = argb >> 24;

  for (guint c = 0; c < 3; c++) {
    gdouble light = 0;

    for (guint from = 0; from < 3; from++)
      light += colours->gamut.m[c][from] *
          colours->light[argb >> (16 - 8 * from) & 0xff];
    result = result << 8 |
        colours->signal[lround (sqrt (CLAMP (light, 0, 1)) * HEIF_CURVE_STEPS)];
  }
  return result;
}

/* Each colour channel times @times over @over. */
static guint32
scale_channels (guint32 argb, guint times, guint over)
{
  guint32 result = argb & 0xff000000;

  for (guint shift = 0; shift < 24; shift += 8)
    result |= MIN (((argb >> shift & 0xff) * times + over / 2) / over, 255)
        << shift;
  return result;
}

void
heif_graphic_colours_apply (
    const HeifGraphicColours *colours, guint32 *pixels, gsize count)
{
  guint32 before = 0;
  guint32 after = 0;

  /* Drawings are mostly runs of one colour. */
  for (gsize i = 0; i < count; i++) {
    guint alpha = pixels[i] >> 24;

    if (pixels[i] != before) {
      before = pixels[i];
      after = alpha == 0
          ? 0
          : scale_channels (heif_graphic_colour (
                                colours, scale_channels (before, 255, alpha)),
                alpha, 255);
    }
    pixels[i] = after;
  }
}
