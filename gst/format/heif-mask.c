/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-mask.h"

#include <math.h>

#include "heif-hash.h"

gboolean
heif_mask_depth_is_valid (guint depth)
{
  return depth == 1 || depth == 2 || depth == 4 || depth == 8 || depth == 16 ||
      depth == 24;
}

guint64
heif_mask_size (guint32 width, guint32 height, guint depth)
{
  return (MIN ((guint64) width * height, G_MAXUINT64 / 64) * depth + 7) / 8;
}

gboolean
heif_mask_spend (HeifAllowance *allowance, guint64 bytes, GError **error)
{
  return heif_allowance_spend (allowance, HEIF_LIMIT_MASK_BYTES, bytes,
      "size of the masks of one picture", error);
}

HeifMask *
heif_mask_new (guint32 width, guint32 height, guint depth, GBytes *samples)
{
  HeifMask *mask = g_atomic_rc_box_new (HeifMask);

  *mask = (HeifMask){ .width = width,
    .height = height,
    .depth = depth,
    .samples = g_bytes_ref (samples) };
  return mask;
}

HeifMask *
heif_mask_ref (HeifMask *mask)
{
  return g_atomic_rc_box_acquire (mask);
}

static void
clear_mask (gpointer mask)
{
  g_bytes_unref (((HeifMask *) mask)->samples);
}

void
heif_mask_unref (HeifMask *mask)
{
  g_atomic_rc_box_release_full (mask, clear_mask);
}

gboolean
heif_mask_equal (const HeifMask *a, const HeifMask *b)
{
  return a == b ||
      (a && b && a->width == b->width && a->height == b->height &&
          a->depth == b->depth && g_bytes_equal (a->samples, b->samples));
}

guint
heif_mask_hash (HeifMask *mask)
{
  if (g_atomic_int_get (&mask->hash) == 0) {
    guint64 hash = heif_hash_number (
        heif_hash_start (), (guint64) mask->width << 32 | mask->height);

    hash = heif_hash_data (hash, g_bytes_get_data (mask->samples, NULL),
        g_bytes_get_size (mask->samples));
    g_atomic_int_set (&mask->hash, (gint) hash | 1);
  }
  return (guint) g_atomic_int_get (&mask->hash);
}

typedef struct
{
  const guint8 *data;
  guint64 width;
  guint depth;
} Samples;

static Samples
samples_of (const HeifMask *mask)
{
  return (Samples){ g_bytes_get_data (mask->samples, NULL), mask->width,
    mask->depth };
}

static inline guint32
get (const Samples *samples, gint64 x, gint64 y)
{
  guint64 bit = ((guint64) y * samples->width + (guint64) x) * samples->depth;
  const guint8 *at = samples->data + bit / 8;

  if (samples->depth <= 8)
    return (guint32) *at >> (8 - samples->depth - bit % 8) &
        ((1U << samples->depth) - 1);
  guint32 high = (guint32) at[0] << 8 | at[1];
  return samples->depth == 16 ? high : high << 8 | at[2];
}

/* The sample must still be 0. */
static inline void
put (guint8 *data, guint depth, guint64 index, guint32 value)
{
  guint8 *at = data + index * depth / 8;

  if (depth < 8)
    *at |= (guint8) (value << (8 - depth - index * depth % 8));
  for (guint i = 0; i < depth / 8; i++)
    at[i] = (guint8) (value >> (depth - 8 - 8 * i));
}

static HeifMask *
blank_like (const HeifMask *like, guint32 width, guint32 height, guint depth,
    guint8 **data)
{
  gsize size = (gsize) heif_mask_size (width, height, depth);

  *data = g_malloc0 (size);
  g_autoptr (GBytes) samples = g_bytes_new_take (*data, size);
  HeifMask *mask = heif_mask_new (width, height, depth, samples);
  mask->deflated = like->deflated;
  return mask;
}

HeifMask *
heif_mask_reframe (const HeifMask *mask, HeifRect part, HeifTurn turn)
{
  HeifView view = heif_view_of_change (part, turn);
  HeifRect corner = heif_view_source (&(HeifView){
      { 0, 0, 1, 1 }, view.xx, view.xy, view.yx, view.yy, view.tx, view.ty });
  Samples samples = samples_of (mask);
  guint8 *data = NULL;
  HeifMask *result = blank_like (mask, (guint32) view.area.width,
      (guint32) view.area.height, mask->depth, &data);
  guint64 index = 0;

  for (gint64 y = 0; y < view.area.height; y++) {
    for (gint64 x = 0; x < view.area.width; x++)
      put (data, mask->depth, index++,
          get (&samples, corner.x + view.xx * x + view.xy * y,
              corner.y + view.yx * x + view.yy * y));
  }
  if (part.width == mask->width && part.height == mask->height) {
    result->item = mask->item;
    result->turn = heif_turn_then (mask->turn, turn);
  }
  return result;
}

HeifMask *
heif_mask_join (
    HeifMask *const *tiles, guint columns, guint32 width, guint32 height)
{
  const HeifMask *first = tiles[0];
  guint8 *data = NULL;
  HeifMask *result = blank_like (first, width, height, first->depth, &data);
  Samples samples = samples_of (first);

  for (guint32 y = 0; y < height; y++) {
    for (guint32 x = 0; x < width; x++) {
      if (x % first->width == 0)
        samples =
            samples_of (tiles[y / first->height * columns + x / first->width]);
      put (data, first->depth, (guint64) y * width + x,
          get (&samples, x % first->width, y % first->height));
    }
  }
  return result;
}

HeifMask *
heif_mask_harden (const HeifMask *mask, guint32 width, guint32 height)
{
  g_autofree guint8 *row = g_malloc (width);
  guint8 *data = NULL;
  HeifMask *result = blank_like (mask, width, height, 1, &data);

  for (guint32 y = 0; y < height; y++) {
    heif_mask_render (mask, (HeifEdges){ 0, 0, width, height },
        HEIF_MASK_COVERING, (HeifRect){ 0, y, width, 1 }, row, 0);
    for (guint32 x = 0; x < width; x++)
      put (data, 1, (guint64) y * width + x, row[x] > 0);
  }
  return result;
}

/* The samples under one pixel, along one axis. Those at the ends may count
 * only in part. */
typedef struct
{
  gint64 first;
  gint64 last;
  gdouble first_weight;
  gdouble last_weight;
  gdouble scale;
} Footprint;

static Footprint
footprint_of (gint64 pixel, gdouble start, gdouble end, guint32 count,
    HeifMaskSampling sampling)
{
  gdouble step = count / (end - start);
  gdouble from = ((gdouble) pixel - start) * step;
  gdouble to = from + step;
  gdouble inside = (MIN (to, count) - MAX (from, 0)) / step;

  if (!(inside > 1e-9))
    return (Footprint){ 0, -1, 0, 0, 0 };
  /* A footprint of one sample makes an enlargement linear. */
  if (sampling == HEIF_MASK_SMOOTH && step < 1) {
    from += (step - 1) / 2;
    to = from + 1;
  }
  from = CLAMP (from, 0, count);
  to = CLAMP (to, 0, count);

  gint64 first = MIN ((gint64) floor (from + 1e-9), (gint64) count - 1);
  gint64 last = MAX ((gint64) ceil (to - 1e-9) - 1, first);
  return (Footprint){ first, last, MIN ((gdouble) first + 1, to) - from,
    to - (gdouble) last, inside / (to - from) };
}

static inline gdouble
weight_of (const Footprint *footprint, gint64 at)
{
  return at == footprint->first ? footprint->first_weight
      : at == footprint->last   ? footprint->last_weight
                                : 1;
}

void
heif_mask_render (const HeifMask *mask, HeifEdges box,
    HeifMaskSampling sampling, HeifRect area, guint8 *out, gsize stride)
{
  g_autofree Footprint *columns = g_new (Footprint, (gsize) area.width);
  Samples samples = samples_of (mask);
  gdouble unit = 255.0 / ((1U << mask->depth) - 1);

  for (gint64 x = 0; x < area.width; x++)
    columns[x] =
        footprint_of (area.x + x, box.left, box.right, mask->width, sampling);

  for (gint64 y = 0; y < area.height; y++, out += stride) {
    Footprint rows =
        footprint_of (area.y + y, box.top, box.bottom, mask->height, sampling);

    for (gint64 x = 0; x < area.width; x++) {
      gdouble sum = 0;

      for (gint64 row = rows.first; row <= rows.last; row++) {
        for (gint64 column = columns[x].first; column <= columns[x].last;
             column++)
          sum += get (&samples, column, row) * weight_of (&rows, row) *
              weight_of (&columns[x], column);
      }
      out[x] = sampling == HEIF_MASK_COVERING
          ? (sum > 0 ? 255 : 0)
          : (guint8) CLAMP (
                sum * rows.scale * columns[x].scale * unit + 0.5, 0, 255);
    }
  }
}
