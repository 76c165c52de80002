/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-stamp.h"

#include "heif-blend.h"
#include "heif-colour.h"

/* A sample becomes (sample * keep + add) / ONE. */
#define ONE 256

typedef struct
{
  gint first;
  gint end;
} Span;

typedef struct
{
  gint width;
  gint height;
  guint32 *add;
  guint16 *keep;
  Span *spans; /* what each row changes */
} Layer;

struct _HeifStamp
{
  Layer layers[HEIF_ALPHA];
  HeifImage straight; /* in their place, for a canvas with alpha */
};

/* The weights of green, blue, red and alpha in a sample, times ONE. */
typedef struct
{
  gfloat of[4];
} Weights;

static Weights
weights_for (const HeifImage *canvas, guint channel)
{
  HeifMatrix matrix =
      heif_matrix_between (HEIF_MATRIX_RGB, canvas->encoding.matrix);
  HeifLevels levels = heif_levels (canvas, channel);
  Weights weights = { { 0, 0, 0, levels.zero * ONE / 255 } };

  for (guint c = 0; c < 3; c++)
    weights.of[c] = matrix.m[channel][c] * levels.span * ONE / 255;
  return weights;
}

/* @sums are of green, blue, red and alpha over @pixels. */
static inline void
convert (const Weights *weights, const guint sums[4], guint pixels, guint most,
    guint32 *add, guint16 *keep)
{
  guint covers = (sums[3] * ONE + 127 * pixels) / (255 * pixels);
  gfloat value = 0;

  for (guint c = 0; c < 4; c++)
    value += weights->of[c] * (gfloat) sums[c];
  /* As the coverage is rounded, so is what it brings. */
  value *= sums[3] > 0 ? (gfloat) (covers * 255) / (gfloat) (sums[3] * ONE) : 0;
  *add = (guint32) CLAMP (value, 0, (gfloat) (most * covers)) + ONE / 2;
  *keep = (guint16) (ONE - covers);
}

static inline void
add_pixel (guint sums[4], guint32 argb)
{
  sums[0] += argb >> 8 & 0xff;
  sums[1] += argb & 0xff;
  sums[2] += argb >> 16 & 0xff;
  sums[3] += argb >> 24;
}

static inline guint32
pixel_at (const HeifGraphic *graphic, gint x, gint y)
{
  return ((const guint32 *) (graphic->data + (gsize) y * graphic->stride))[x];
}

static void
fill_layer (Layer *layer, const HeifPlane *plane, const Weights *weights,
    const HeifGraphic *graphic, gint phase_x, gint phase_y)
{
  for (gint row = 0; row < layer->height; row++) {
    gint top = MAX ((row << plane->sub_y) - phase_y, 0);
    gint bottom = MIN (((row + 1) << plane->sub_y) - phase_y, graphic->height);
    Span *span = &layer->spans[row];

    *span = (Span){ layer->width, 0 };
    for (gint column = 0; column < layer->width; column++) {
      gsize index = (gsize) row * (gsize) layer->width + (gsize) column;
      guint sums[4] = { 0 };

      for (gint y = top; y < bottom; y++) {
        for (gint x = MAX ((column << plane->sub_x) - phase_x, 0);
             x < MIN (((column + 1) << plane->sub_x) - phase_x, graphic->width);
             x++)
          add_pixel (sums, pixel_at (graphic, x, y));
      }
      layer->add[index] = ONE / 2;
      layer->keep[index] = ONE;
      if (sums[3] == 0)
        continue;
      convert (weights, sums, 1U << (plane->sub_x + plane->sub_y),
          heif_plane_max (plane), &layer->add[index], &layer->keep[index]);
      *span = (Span){ MIN (span->first, column), column + 1 };
    }
  }
}

static void
straighten (HeifImage *image, const HeifGraphic *graphic)
{
  if (!heif_image_alloc (image, graphic->width, graphic->height,
          &(HeifPixelFormat){ .alpha = TRUE,
              .depth = 8,
              .encoding = { HEIF_MATRIX_RGB, TRUE } }))
    return;

  for (gint y = 0; y < graphic->height; y++) {
    for (gint x = 0; x < graphic->width; x++) {
      guint values[4] = { 0 };

      add_pixel (values, pixel_at (graphic, x, y));
      for (guint c = 0; c < HEIF_N_CHANNELS; c++)
        *heif_plane_at (&image->planes[c], x, y) = (guint8) values[c];
    }
  }
  heif_image_unpremultiply (image);
}

static gint
phase_of (gint position, guint sub)
{
  return (gint) ((guint) position & ((1U << sub) - 1));
}

guint
heif_stamp_phase (const HeifImage *canvas, gint x, gint y)
{
  return (guint) (phase_of (x, canvas->planes[1].sub_x) * 4 +
      phase_of (y, canvas->planes[1].sub_y));
}

HeifStamp *
heif_stamp_new (
    const HeifImage *canvas, const HeifGraphic *graphic, gint x, gint y)
{
  HeifStamp *stamp = g_new0 (HeifStamp, 1);

  if (canvas->planes[HEIF_ALPHA].data) {
    straighten (&stamp->straight, graphic);
    return stamp;
  }
  for (guint c = 0; c < HEIF_ALPHA && canvas->planes[c].data; c++) {
    const HeifPlane *plane = &canvas->planes[c];
    HeifArea area = { phase_of (x, plane->sub_x), phase_of (y, plane->sub_y),
      graphic->width, graphic->height };
    HeifArea samples = heif_plane_area (plane, area);
    gsize count = (gsize) samples.width * (gsize) samples.height;
    Weights weights = weights_for (canvas, c);

    stamp->layers[c] =
        (Layer){ samples.width, samples.height, g_new (guint32, count),
          g_new (guint16, count), g_new (Span, (gsize) samples.height) };
    fill_layer (&stamp->layers[c], plane, &weights, graphic, area.x, area.y);
  }
  return stamp;
}

void
heif_stamp_free (HeifStamp *stamp)
{
  for (guint c = 0; c < HEIF_ALPHA; c++) {
    g_free (stamp->layers[c].add);
    g_free (stamp->layers[c].keep);
    g_free (stamp->layers[c].spans);
  }
  heif_image_clear (&stamp->straight);
  g_free (stamp);
}

static void
mix_row (const HeifPlane *plane, guint8 *restrict at,
    const guint32 *restrict add, const guint16 *restrict keep, gint count)
{
  if (plane->step == 1) {
    for (gint i = 0; i < count; i++)
      at[i] = (guint8) ((guint16) (at[i] * keep[i] + add[i]) / ONE);
    return;
  }
  for (gint i = 0; i < count; i++, at += plane->step)
    heif_sample_set (
        plane, at, (heif_sample_get (plane, at) * keep[i] + add[i]) / ONE);
}

void
heif_stamp_apply (
    const HeifStamp *stamp, const HeifImage *canvas, gint x, gint y)
{
  if (stamp->straight.storage)
    heif_blend (canvas, &stamp->straight, x, y);

  for (guint c = 0; c < HEIF_ALPHA && stamp->layers[c].add; c++) {
    const HeifPlane *plane = &canvas->planes[c];
    const Layer *layer = &stamp->layers[c];
    HeifArea whole = heif_plane_area (plane, heif_image_area (canvas));
    gint left = (x - phase_of (x, plane->sub_x)) / (1 << plane->sub_x);
    gint top = (y - phase_of (y, plane->sub_y)) / (1 << plane->sub_y);

    for (gint row = MAX (-top, 0);
         row < MIN (layer->height, whole.height - top); row++) {
      gint first = MAX (layer->spans[row].first, -left);
      gint end = MIN (layer->spans[row].end, whole.width - left);
      gsize index = (gsize) row * (gsize) layer->width + (gsize) first;

      if (first < end)
        mix_row (plane, heif_plane_at (plane, left + first, top + row),
            layer->add + index, layer->keep + index, end - first);
    }
  }
}

static void
mix_run (
    const HeifPlane *plane, guint8 *at, gint count, guint32 add, guint keep)
{
  if (plane->step == 1 && keep == 0) {
    memset (at, (gint) (add / ONE), (gsize) count);
  } else if (plane->step == 1) {
    for (gint i = 0; i < count; i++)
      at[i] = (guint8) ((guint16) (at[i] * keep + add) / ONE);
  } else {
    for (gint i = 0; i < count; i++, at += plane->step)
      heif_sample_set (
          plane, at, (heif_sample_get (plane, at) * keep + add) / ONE);
  }
}

/* How many of the pixels of a sample lie from @start on for @length, where the
 * canvas has @side. One at its edge counts as whole. */
static guint
share_of (gint sample, guint sub, gint start, gint length, gint side)
{
  gint end = start + length == side ? G_MAXINT : start + length;

  return (guint) (MIN ((sample + 1) << sub, end) - MAX (sample << sub, start));
}

void
heif_stamp_rectangle (const HeifImage *canvas, HeifArea area, guint32 argb)
{
  guint straight[4] = { 0 };

  add_pixel (straight, argb | 0xff000000);
  for (guint c = 0; c < HEIF_ALPHA && canvas->planes[c].data; c++) {
    const HeifPlane *plane = &canvas->planes[c];
    HeifArea samples = heif_plane_area (plane, area);
    Weights weights = weights_for (canvas, c);
    guint sub = plane->sub_x + plane->sub_y;
    guint opacity = ((argb >> 24) * ONE + 127) / 255;
    guint32 whole = 0;
    guint16 unused = 0;
    gint last = samples.x + samples.width - 1;
    /* The first sample, those between, and the last. */
    struct
    {
      gint x;
      gint count;
      guint share;
    } runs[] = {
      { samples.x, 1,
          share_of (
              samples.x, plane->sub_x, area.x, area.width, canvas->width) },
      { samples.x + 1, samples.width - 2, 1U << plane->sub_x },
      { last, samples.width > 1,
          share_of (last, plane->sub_x, area.x, area.width, canvas->width) },
    };

    convert (&weights, straight, 1, heif_plane_max (plane), &whole, &unused);
    for (gint y = samples.y; y < samples.y + samples.height; y++) {
      guint rows =
          share_of (y, plane->sub_y, area.y, area.height, canvas->height);

      for (guint r = 0; r < G_N_ELEMENTS (runs); r++) {
        guint covers = opacity * rows * runs[r].share >> sub;

        if (runs[r].count > 0)
          mix_run (plane, heif_plane_at (plane, runs[r].x, y), runs[r].count,
              whole / ONE * covers + ONE / 2, ONE - covers);
      }
    }
  }
}
