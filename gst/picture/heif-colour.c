/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-colour.h"

HeifLevels
heif_levels (const HeifImage *image, guint channel)
{
  const HeifPlane *plane = &image->planes[channel];
  gboolean difference = (channel == 1 || channel == 2) &&
      image->encoding.matrix != HEIF_MATRIX_RGB;
  gfloat unit = (gfloat) (1U << plane->depth) / 256;

  if (image->encoding.full_range || channel == HEIF_ALPHA)
    return (HeifLevels){ difference ? 128 * unit : 0,
      (gfloat) heif_plane_max (plane) };
  return difference ? (HeifLevels){ 128 * unit, 224 * unit }
                    : (HeifLevels){ 16 * unit, 219 * unit };
}

gboolean
heif_matrix_is_supported (guint matrix)
{
  return matrix <= 1 || (matrix >= 4 && matrix <= 9);
}

gboolean
heif_matrices_agree (guint a, guint b)
{
  return gst_video_color_matrix_from_iso (a) ==
      gst_video_color_matrix_from_iso (b);
}

/* From the signals G, B, R, or to them when @inverse. */
static HeifMatrix
matrix_of (guint matrix, gboolean inverse)
{
  gdouble red = 0;
  gdouble blue = 0;

  if (matrix == HEIF_MATRIX_YCGCO)
    return inverse
        ? (HeifMatrix){ { { 1, 1, 0 }, { 1, -1, -1 }, { 1, -1, 1 } } }
        : (HeifMatrix){ { { 0.5F, 0.25F, 0.25F }, { 0.5F, -0.25F, -0.25F },
              { 0, -0.5F, 0.5F } } };
  if (!gst_video_color_matrix_get_Kr_Kb (
          gst_video_color_matrix_from_iso (matrix), &red, &blue))
    return (HeifMatrix){ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };

  gfloat kr = (gfloat) red;
  gfloat kb = (gfloat) blue;
  gfloat kg = 1 - kr - kb;
  gfloat cb = 2 * (1 - kb);
  gfloat cr = 2 * (1 - kr);
  if (inverse)
    return (HeifMatrix){ { { 1, -kb * cb / kg, -kr * cr / kg }, { 1, cb, 0 },
        { 1, 0, cr } } };
  return (HeifMatrix){ { { kg, kb, kr }, { -kg / cb, 0.5F, -kr / cb },
      { -kg / cr, -kb / cr, 0.5F } } };
}

HeifMatrix
heif_matrix_between (guint from, guint to)
{
  HeifMatrix decode = matrix_of (from, TRUE);
  HeifMatrix encode = matrix_of (to, FALSE);
  HeifMatrix product;

  for (guint column = 0; column < 3; column++) {
    gfloat in[3] = { decode.m[0][column], decode.m[1][column],
      decode.m[2][column] };

    for (guint row = 0; row < 3; row++)
      product.m[row][column] = heif_matrix_apply (&encode, row, in);
  }
  return product;
}

void
heif_image_fill (const HeifImage *image, const guint16 rgba[4])
{
  HeifMatrix matrix =
      heif_matrix_between (HEIF_MATRIX_RGB, image->encoding.matrix);
  gfloat gbr[3] = { rgba[1], rgba[2], rgba[0] };

  for (guint c = 0; c < HEIF_N_CHANNELS; c++) {
    const HeifPlane *plane = &image->planes[c];

    if (!plane->data)
      continue;

    HeifLevels levels = heif_levels (image, c);
    gfloat signal = (c == HEIF_ALPHA ? (gfloat) rgba[3]
                                     : heif_matrix_apply (&matrix, c, gbr)) /
        G_MAXUINT16;
    heif_sample_set_real (
        plane, plane->data, levels.zero + levels.span * signal);
    heif_plane_fill (
        plane, heif_image_area (image), heif_sample_get (plane, plane->data));
  }
}

gboolean
heif_image_convert (HeifImage *to, const HeifImage *from, HeifEncoding encoding)
{
  HeifMatrix matrix =
      heif_matrix_between (from->encoding.matrix, encoding.matrix);
  HeifPixelFormat format = { .alpha = from->planes[HEIF_ALPHA].data != NULL,
    .depth = from->planes[0].depth,
    .encoding = encoding };
  HeifLevels in[3];
  HeifLevels out[3];

  if (!heif_image_alloc (to, from->width, from->height, &format))
    return FALSE;

  for (guint c = 0; c < 3; c++) {
    in[c] = heif_levels (from, c);
    out[c] = heif_levels (to, c);
  }
  for (gint y = 0; y < from->height; y++) {
    for (gint x = 0; x < from->width; x++) {
      gfloat signal[3];

      for (guint c = 0; c < 3; c++)
        signal[c] =
            ((gfloat) heif_pixel_get (&from->planes[c], x, y) - in[c].zero) /
            in[c].span;
      for (guint c = 0; c < 3; c++)
        heif_sample_set_real (&to->planes[c],
            heif_plane_at (&to->planes[c], x, y),
            out[c].zero + out[c].span * heif_matrix_apply (&matrix, c, signal));
      if (format.alpha)
        heif_sample_set (&to->planes[HEIF_ALPHA],
            heif_plane_at (&to->planes[HEIF_ALPHA], x, y),
            heif_pixel_get (&from->planes[HEIF_ALPHA], x, y));
    }
  }
  return TRUE;
}

/* The matrices are linear, so each signal divides just as R, G and B do. */
void
heif_image_unpremultiply (const HeifImage *image)
{
  const HeifPlane *alpha = &image->planes[HEIF_ALPHA];

  for (guint c = 0; c < HEIF_ALPHA && image->planes[c].data; c++) {
    const HeifPlane *plane = &image->planes[c];
    gfloat zero = heif_levels (image, c).zero;

    for (gint y = 0; y < image->height; y++) {
      for (gint x = 0; x < image->width; x++) {
        guint8 *at = heif_plane_at (plane, x, y);
        guint opacity = heif_pixel_get (alpha, x, y);

        if (opacity > 0)
          heif_sample_set_real (plane, at,
              zero +
                  ((gfloat) heif_sample_get (plane, at) - zero) *
                      (gfloat) heif_plane_max (alpha) / (gfloat) opacity);
      }
    }
  }
}
