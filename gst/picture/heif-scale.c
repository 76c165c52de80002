/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-scale.h"

#include <math.h>

/* GstVideoScaler keeps 6 bits of each weight and at most 128 weights, which
 * shows as bands in steep reductions, and it takes only whole frames of its own
 * formats. */

/* A triangle as wide as the wider of an input and an output sample. */
typedef struct
{
  gint taps;
  gint *first; /* for each output sample */
  gfloat *weights;
} Filter;

static void
filter_clear (Filter *filter)
{
  g_free (filter->first);
  g_free (filter->weights);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Filter, filter_clear)

static Filter
filter_new (gint from, gint to)
{
  gdouble ratio = (gdouble) from / to;
  gdouble radius = MAX (ratio, 1);
  gint taps = MIN ((gint) ceil (2 * radius), from);
  Filter filter = { taps, g_new (gint, (gsize) to),
    g_new (gfloat, (gsize) to * (gsize) taps) };

  for (gint i = 0; i < to; i++) {
    gdouble centre = (i + 0.5) * ratio - 0.5;
    gfloat *weights = filter.weights + (gsize) i * (gsize) taps;
    gfloat sum = 0;

    filter.first[i] =
        CLAMP ((gint) floor (centre - radius) + 1, 0, from - taps);
    for (gint t = 0; t < taps; t++) {
      weights[t] =
          (gfloat) MAX (1 - fabs (filter.first[i] + t - centre) / radius, 0);
      sum += weights[t];
    }
    for (gint t = 0; t < taps; t++)
      weights[t] /= sum;
  }
  return filter;
}

static void
scale_plane (
    const HeifPlane *to, HeifArea out, const HeifPlane *from, HeifArea in)
{
  g_auto (Filter) across = filter_new (in.width, out.width);
  g_auto (Filter) down = filter_new (in.height, out.height);
  g_autofree gfloat *row = g_new (gfloat, (gsize) in.width);

  for (gint y = 0; y < out.height; y++) {
    for (gint x = 0; x < in.width; x++)
      row[x] = 0;
    for (gint t = 0; t < down.taps; t++) {
      const guint8 *line = heif_plane_at (from, 0, down.first[y] + t);
      gfloat weight = down.weights[(gsize) y * (gsize) down.taps + (gsize) t];

      for (gint x = 0; x < in.width; x++)
        row[x] += weight *
            (gfloat) heif_sample_get (from, line + (gsize) x * from->step);
    }
    for (gint x = 0; x < out.width; x++) {
      const gfloat *weights = across.weights + (gsize) x * (gsize) across.taps;
      gfloat sum = 0;

      for (gint t = 0; t < across.taps; t++)
        sum += weights[t] * row[across.first[x] + t];
      heif_sample_set_real (to, heif_plane_at (to, x, y), sum);
    }
  }
}

gboolean
heif_image_scale (HeifImage *to, const HeifImage *from, gint width, gint height)
{
  HeifPixelFormat format = heif_image_format (from);

  if (!heif_image_alloc (to, width, height, &format))
    return FALSE;

  for (guint c = 0; c < HEIF_N_CHANNELS; c++) {
    const HeifPlane *plane = &from->planes[c];

    if (plane->data)
      scale_plane (&to->planes[c],
          heif_plane_area (plane, heif_image_area (to)), plane,
          heif_plane_area (plane, heif_image_area (from)));
  }
  return TRUE;
}
