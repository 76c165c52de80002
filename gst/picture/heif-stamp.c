/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-stamp.h"

#include <string.h>

#include "heif-blend.h"
#include "heif-colour.h"

/* A sample becomes (sample * keep + add) / ONE. */
#define ONE 256
#define THIN 4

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

  /* For planes of bytes: in each row the first run that hides what is under it,
   * and its samples. */
  Span *solid_spans;
  guint8 *solid;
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
weights_for (const HeifImage *canvas, const HeifMatrix *matrix, guint channel)
{
  HeifLevels levels = heif_levels (canvas, channel);
  Weights weights = { { 0, 0, 0, levels.zero * ONE / 255 } };

  for (guint c = 0; c < 3; c++)
    weights.of[c] = matrix->m[channel][c] * levels.span * ONE / 255;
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
find_solid_runs (Layer *layer)
{
  gsize width = (gsize) layer->width;

  layer->solid_spans = g_new (Span, (gsize) layer->height);
  layer->solid = g_malloc (width * (gsize) layer->height);
  for (gsize row = 0; row < (gsize) layer->height; row++) {
    const guint16 *keep = layer->keep + row * width;
    gsize x = 0;

    while (x < width && keep[x] != 0)
      x++;
    layer->solid_spans[row].first = (gint) x;
    for (; x < width && keep[x] == 0; x++)
      layer->solid[row * width + x] =
          (guint8) (layer->add[row * width + x] / ONE);
    layer->solid_spans[row].end = (gint) x;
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
  HeifMatrix matrix =
      heif_matrix_between (HEIF_MATRIX_RGB, canvas->encoding.matrix);
  for (guint c = 0; c < HEIF_ALPHA && canvas->planes[c].data; c++) {
    const HeifPlane *plane = &canvas->planes[c];
    HeifArea area = { phase_of (x, plane->sub_x), phase_of (y, plane->sub_y),
      graphic->width, graphic->height };
    HeifArea samples = heif_plane_area (plane, area);
    gsize count = (gsize) samples.width * (gsize) samples.height;
    Weights weights = weights_for (canvas, &matrix, c);

    stamp->layers[c] = (Layer){ samples.width, samples.height,
      g_new (guint32, count), g_new (guint16, count),
      g_new (Span, (gsize) samples.height), NULL, NULL };
    fill_layer (&stamp->layers[c], plane, &weights, graphic, area.x, area.y);
    if (plane->step == 1)
      find_solid_runs (&stamp->layers[c]);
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
    g_free (stamp->layers[c].solid_spans);
    g_free (stamp->layers[c].solid);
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

/* The layer's first sample lies at @left and @top in @plane. */
static void
mix_span (const Layer *layer, gint row, Span span, const HeifPlane *plane,
    gint left, gint top)
{
  gsize index = (gsize) row * (gsize) layer->width + (gsize) span.first;

  if (span.first < span.end)
    mix_row (plane, heif_plane_at (plane, left + span.first, top + row),
        layer->add + index, layer->keep + index, span.end - span.first);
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
      Span solid = layer->solid ? layer->solid_spans[row] : (Span){ 0, 0 };

      solid = (Span){ MAX (solid.first, first), MIN (solid.end, end) };
      if (layer->solid && solid.first < solid.end) {
        mix_span (layer, row, (Span){ first, solid.first }, plane, left, top);
        memcpy (heif_plane_at (plane, left + solid.first, top + row),
            layer->solid + (gsize) row * (gsize) layer->width + solid.first,
            (gsize) (solid.end - solid.first));
        first = solid.end;
      }
      mix_span (layer, row, (Span){ first, end }, plane, left, top);
    }
  }
}

static void
mix_block (const HeifPlane *plane, HeifArea block, guint32 add, guint keep)
{
  /* A copy, which the stores below cannot alias. */
  const HeifPlane to = *plane;
  guint8 *corner = heif_plane_at (&to, block.x, block.y);

  /* A thin upright line is quickest by columns. */
  if (to.step == 1 && block.width <= THIN) {
    for (guint8 *top = corner; top < corner + block.width; top++) {
      for (gsize y = 0; y < (gsize) block.height; y++)
        top[y * to.stride] = (guint8) ((top[y * to.stride] * keep + add) / ONE);
    }
    return;
  }
  for (gsize y = 0; y < (gsize) block.height; y++) {
    guint8 *at = corner + y * to.stride;

    if (to.step == 1 && keep == 0) {
      memset (at, (gint) (add / ONE), (gsize) block.width);
    } else if (to.step == 1) {
      for (gint i = 0; i < block.width; i++)
        at[i] = (guint8) ((guint16) (at[i] * keep + add) / ONE);
    } else {
      for (gint i = 0; i < block.width; i++, at += to.step)
        heif_sample_set (
            &to, at, (heif_sample_get (&to, at) * keep + add) / ONE);
    }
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

typedef struct
{
  gint first;
  gint count;
  guint share;
} Run;

/* The samples under pixels from @start on for @length: those that are partly
 * covered, at either end, and the others. */
static void
split_runs (Run runs[3], guint sub, gint start, gint length, gint side)
{
  gint first = start >> sub;
  gint last = (start + length - 1) >> sub;
  guint first_share = share_of (first, sub, start, length, side);
  guint last_share = share_of (last, sub, start, length, side);

  runs[0] = (Run){ first, first_share < 1U << sub, first_share };
  runs[1] = (Run){ last, last > first && last_share < 1U << sub, last_share };
  runs[2] = (Run){ first + runs[0].count,
    last + 1 - first - runs[0].count - runs[1].count, 1U << sub };
}

void
heif_stamp_rectangle (const HeifImage *canvas, HeifArea area, guint32 argb)
{
  HeifMatrix matrix =
      heif_matrix_between (HEIF_MATRIX_RGB, canvas->encoding.matrix);
  guint opacity = ((argb >> 24) * ONE + 127) / 255;
  guint straight[4] = { 0 };

  add_pixel (straight, argb | 0xff000000);
  for (guint c = 0; c < HEIF_ALPHA && canvas->planes[c].data; c++) {
    const HeifPlane *plane = &canvas->planes[c];
    Weights weights = weights_for (canvas, &matrix, c);
    guint32 whole = 0;
    guint16 unused = 0;
    Run columns[3];
    Run rows[3];

    convert (&weights, straight, 1, heif_plane_max (plane), &whole, &unused);
    split_runs (columns, plane->sub_x, area.x, area.width, canvas->width);
    split_runs (rows, plane->sub_y, area.y, area.height, canvas->height);
    for (guint i = 0; i < 9; i++) {
      Run column = columns[i % 3];
      Run row = rows[i / 3];
      guint covers =
          opacity * row.share * column.share >> (plane->sub_x + plane->sub_y);

      if (column.count > 0 && row.count > 0)
        mix_block (plane,
            (HeifArea){ column.first, row.first, column.count, row.count },
            whole / ONE * covers + ONE / 2, ONE - covers);
    }
  }
}
