/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-blend.h"

#include "heif-colour.h"

typedef struct
{
  const HeifImage *canvas;
  const HeifImage *layer;
  gint x;
  gint y;
  HeifArea area; /* on the canvas */
  gfloat weights[3]; /* a canvas sample from the layer's three */
  gfloat bias;
} Blend;

static void
prepare_channel (Blend *blend, guint channel)
{
  const HeifImage *layer = blend->layer;
  gboolean gray = heif_image_is_gray (layer);
  HeifMatrix matrix =
      heif_matrix_between (gray ? HEIF_MATRIX_BT601 : layer->encoding.matrix,
          blend->canvas->encoding.matrix);
  HeifLevels out = heif_levels (blend->canvas, channel);

  blend->bias = out.zero;
  for (guint c = 0; c < (gray ? 1U : 3U); c++) {
    HeifLevels in = heif_levels (layer, c);

    blend->weights[c] = matrix.m[channel][c] * out.span / in.span;
    blend->bias -= blend->weights[c] * in.zero;
  }
}

static inline gfloat
opacity_at (const HeifImage *image, gint x, gint y)
{
  const HeifPlane *alpha = &image->planes[HEIF_ALPHA];

  return alpha->data
      ? (gfloat) heif_pixel_get (alpha, x, y) / (gfloat) heif_plane_max (alpha)
      : 1;
}

static inline gfloat
layer_sample (const Blend *blend, gint x, gint y)
{
  gfloat value = blend->bias;

  for (guint c = 0; c < 3 && blend->layer->planes[c].data; c++)
    value += blend->weights[c] *
        (gfloat) heif_pixel_get (&blend->layer->planes[c], x, y);
  return value;
}

/* A subsampled value moves by the mean of what its pixels ask for. */
static void
blend_sample (
    const Blend *blend, const HeifPlane *plane, gint sample_x, gint sample_y)
{
  const HeifArea *area = &blend->area;
  gint left = sample_x << plane->sub_x;
  gint top = sample_y << plane->sub_y;
  gint right = MIN (left + (1 << plane->sub_x), blend->canvas->width);
  gint bottom = MIN (top + (1 << plane->sub_y), blend->canvas->height);
  guint8 *at = heif_plane_at (plane, sample_x, sample_y);
  gfloat below = (gfloat) heif_sample_get (plane, at);
  gfloat change = 0;

  for (gint y = MAX (top, area->y); y < MIN (bottom, area->y + area->height);
       y++) {
    for (gint x = MAX (left, area->x); x < MIN (right, area->x + area->width);
         x++) {
      gfloat opacity = opacity_at (blend->layer, x - blend->x, y - blend->y);

      if (opacity > 0)
        change += (layer_sample (blend, x - blend->x, y - blend->y) - below) *
            opacity /
            (opacity + (1 - opacity) * opacity_at (blend->canvas, x, y));
    }
  }
  if (change != 0)
    heif_sample_set_real (
        plane, at, below + change / (gfloat) ((right - left) * (bottom - top)));
}

static void
blend_alpha (const Blend *blend)
{
  const HeifPlane *alpha = &blend->canvas->planes[HEIF_ALPHA];

  for (gint y = blend->area.y; y < blend->area.y + blend->area.height; y++) {
    for (gint x = blend->area.x; x < blend->area.x + blend->area.width; x++) {
      gfloat opacity = opacity_at (blend->layer, x - blend->x, y - blend->y);

      heif_sample_set_real (alpha, heif_plane_at (alpha, x, y),
          (opacity + (1 - opacity) * opacity_at (blend->canvas, x, y)) *
              (gfloat) heif_plane_max (alpha));
    }
  }
}

void
heif_blend (const HeifImage *canvas, const HeifImage *layer, gint x, gint y)
{
  Blend blend = { .canvas = canvas,
    .layer = layer,
    .x = x,
    .y = y,
    .area = { MAX (x, 0), MAX (y, 0), 0, 0 } };

  blend.area.width = MIN (x + layer->width, canvas->width) - blend.area.x;
  blend.area.height = MIN (y + layer->height, canvas->height) - blend.area.y;
  if (blend.area.width <= 0 || blend.area.height <= 0)
    return;

  for (guint c = 0; c < HEIF_ALPHA && canvas->planes[c].data; c++) {
    HeifArea samples = heif_plane_area (&canvas->planes[c], blend.area);

    prepare_channel (&blend, c);
    for (gint row = samples.y; row < samples.y + samples.height; row++) {
      for (gint column = samples.x; column < samples.x + samples.width;
           column++)
        blend_sample (&blend, &canvas->planes[c], column, row);
    }
  }
  if (canvas->planes[HEIF_ALPHA].data)
    blend_alpha (&blend);
}
