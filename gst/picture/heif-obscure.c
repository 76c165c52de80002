/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-obscure.h"

typedef struct
{
  HeifArea samples;
  gint columns;
  gint rows;
  gfloat *means;
} Cells;

struct _HeifObscurer
{
  const HeifImage *image;
  gboolean smooth;
  Cells planes[HEIF_N_CHANNELS];
};

/* Three neighbouring cells along one axis, and their shares in a sample. */
typedef struct
{
  gint cells[3];
  gfloat weights[3];
} Taps;

/* What is smaller than a cell would be its own mean, so it borrows from around
 * it. */
static void
widen (gint *start, gint *length, gint cell, gint side)
{
  gint wanted = MIN (MAX (*length, cell), side);

  *start = CLAMP (*start - (wanted - *length) / 2, 0, side - wanted);
  *length = wanted;
}

static inline gint
cell_of (gint offset, gint length, gint count)
{
  return (gint) ((gint64) offset * count / length);
}

static void
measure (Cells *cells, const HeifPlane *plane)
{
  const HeifArea *samples = &cells->samples;
  gsize count = (gsize) cells->columns * (gsize) cells->rows;
  g_autofree guint64 *sums = g_new0 (guint64, 2 * count);
  g_autofree gint *columns = g_new (gint, (gsize) samples->width);

  for (gint x = 0; x < samples->width; x++)
    columns[x] = cell_of (x, samples->width, cells->columns);
  for (gint y = 0; y < samples->height; y++) {
    guint64 *row = sums +
        2 * (gsize) cell_of (y, samples->height, cells->rows) *
            (gsize) cells->columns;
    const guint8 *at = heif_plane_at (plane, samples->x, samples->y + y);

    for (gint x = 0; x < samples->width; x++, at += plane->step) {
      row[2 * (gsize) columns[x]] += heif_sample_get (plane, at);
      row[2 * (gsize) columns[x] + 1]++;
    }
  }
  cells->means = g_new (gfloat, count);
  for (gsize i = 0; i < count; i++)
    cells->means[i] = (gfloat) sums[2 * i] / (gfloat) MAX (sums[2 * i + 1], 1);
}

HeifObscurer *
heif_obscurer_new (
    const HeifImage *image, HeifArea area, gint cell, gboolean smooth)
{
  HeifObscurer *obscurer = g_new0 (HeifObscurer, 1);

  obscurer->image = image;
  obscurer->smooth = smooth;
  widen (&area.x, &area.width, cell, image->width);
  widen (&area.y, &area.height, cell, image->height);
  for (guint c = 0; c < HEIF_N_CHANNELS; c++) {
    const HeifPlane *plane = &image->planes[c];
    Cells *cells = &obscurer->planes[c];

    if (!plane->data)
      continue;
    cells->samples = heif_plane_area (plane, area);
    cells->columns = CLAMP (area.width / cell, 1, cells->samples.width);
    cells->rows = CLAMP (area.height / cell, 1, cells->samples.height);
    measure (cells, plane);
  }
  return obscurer;
}

void
heif_obscurer_free (HeifObscurer *obscurer)
{
  for (guint c = 0; c < HEIF_N_CHANNELS; c++)
    g_free (obscurer->planes[c].means);
  g_free (obscurer);
}

/* A quadratic spline through the cells. */
static Taps
taps_of (gint offset, gint length, gint count, gboolean smooth)
{
  gint cell = cell_of (offset, length, count);
  gfloat t = ((gfloat) offset + 0.5F) * (gfloat) count / (gfloat) length -
      (gfloat) cell;

  if (!smooth)
    return (Taps){ { cell, cell, cell }, { 0, 1, 0 } };
  return (Taps){ { MAX (cell - 1, 0), cell, MIN (cell + 1, count - 1) },
    { (1 - t) * (1 - t) / 2, 0.5F + t * (1 - t), t * t / 2 } };
}

static gboolean
is_covered (const HeifPlane *plane, gint sample_x, gint sample_y, HeifArea part,
    const guint8 *coverage, gsize stride)
{
  for (gint y = MAX ((sample_y << plane->sub_y) - part.y, 0);
       y < MIN (((sample_y + 1) << plane->sub_y) - part.y, part.height); y++) {
    for (gint x = MAX ((sample_x << plane->sub_x) - part.x, 0);
         x < MIN (((sample_x + 1) << plane->sub_x) - part.x, part.width); x++) {
      if (coverage[(gsize) y * stride + (gsize) x] > 0)
        return TRUE;
    }
  }
  return FALSE;
}

static void
apply_plane (const HeifPlane *plane, const Cells *cells, gboolean smooth,
    HeifArea part, const guint8 *coverage, gsize stride)
{
  HeifArea samples = heif_plane_area (plane, part);
  g_autofree Taps *across = g_new (Taps, (gsize) samples.width);
  g_autofree gfloat *row = g_new0 (gfloat, (gsize) cells->columns);

  for (gint x = 0; x < samples.width; x++)
    across[x] = taps_of (samples.x + x - cells->samples.x, cells->samples.width,
        cells->columns, smooth);

  for (gint y = samples.y; y < samples.y + samples.height; y++) {
    Taps down = taps_of (
        y - cells->samples.y, cells->samples.height, cells->rows, smooth);
    guint8 *at = heif_plane_at (plane, samples.x, y);

    for (gint column = 0; column < cells->columns; column++) {
      row[column] = 0;
      for (guint i = 0; i < 3; i++)
        row[column] += down.weights[i] *
            cells->means[(gsize) down.cells[i] * (gsize) cells->columns +
                (gsize) column];
    }
    for (gint x = 0; x < samples.width; x++, at += plane->step) {
      const Taps *taps = &across[x];

      if (!coverage ||
          is_covered (plane, samples.x + x, y, part, coverage, stride))
        heif_sample_set_real (plane, at,
            taps->weights[0] * row[taps->cells[0]] +
                taps->weights[1] * row[taps->cells[1]] +
                taps->weights[2] * row[taps->cells[2]]);
    }
  }
}

void
heif_obscurer_apply (const HeifObscurer *obscurer, HeifArea part,
    const guint8 *coverage, gsize stride)
{
  for (guint c = 0; c < HEIF_N_CHANNELS; c++) {
    if (obscurer->image->planes[c].data)
      apply_plane (&obscurer->image->planes[c], &obscurer->planes[c],
          obscurer->smooth, part, coverage, stride);
  }
}
