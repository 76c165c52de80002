/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region-fit.h"

#include <math.h>

/* A reader's arithmetic may come out on either side of a half. */
#define ROUNDING_MARGIN 0.01
/* Deltas are rounded to the duration of their sample, and the error grows with
 * each further duration. */
#define MOST_DURATIONS 1000
#define MOST_DELTA 32767

typedef struct
{
  const HeifRegionFit *fit;
  const HeifRegionFrame *frames;
  guint count;
  gint64 end;
  GPtrArray *indexes; /* for each frame, identifiers to HeifRegion */
} Batch;

static void
clear_frame (gpointer frame)
{
  g_clear_pointer (
      &((HeifRegionFrame *) frame)->sample, heif_region_sample_free);
}

GArray *
heif_region_frames_new (void)
{
  GArray *frames = g_array_new (FALSE, FALSE, sizeof (HeifRegionFrame));

  g_array_set_clear_func (frames, clear_frame);
  return frames;
}

gboolean
heif_region_samples_equal (const HeifRegionSample *a, const HeifRegionSample *b)
{
  gboolean equal = a->entries->len == b->entries->len;

  for (guint i = 0; equal && i < a->entries->len; i++) {
    const HeifRegionEntry *first = heif_region_sample_entry (a, i);
    const HeifRegionEntry *second = heif_region_sample_entry (b, i);

    equal = first->identifier == second->identifier &&
        heif_region_equal (first->region, second->region) &&
        heif_region_is_alike (first->region, second->region);
  }
  return equal;
}

static const HeifRegion *
region_at (const Batch *batch, guint frame, guint32 identifier)
{
  return frame < batch->count
      ? g_hash_table_lookup (
            batch->indexes->pdata[frame], GUINT_TO_POINTER (identifier))
      : NULL;
}

static gdouble
time_at (const Batch *batch, guint frame)
{
  return (
      gdouble) (frame < batch->count ? batch->frames[frame].start : batch->end);
}

/* For each tick, on the line through the two frames. */
static gdouble
slope_of (const Batch *batch, guint32 identifier, guint first, guint last,
    guint parameter)
{
  return last == first
      ? 0
      : (gdouble) (heif_region_parameter (
                       region_at (batch, last, identifier), parameter) -
            heif_region_parameter (
                region_at (batch, first, identifier), parameter)) /
          (time_at (batch, last) - time_at (batch, first));
}

/* Whether every point and edge stays within the tolerance of that line. */
static gboolean
follows_line (const Batch *batch, guint32 identifier, guint first, guint last)
{
  const HeifRegion *start = region_at (batch, first, identifier);
  gdouble tolerance = batch->fit->tolerance *
          MAX (start->space_width, start->space_height) /
          batch->fit->longer_side +
      1e-6;
  gdouble span = time_at (batch, last + 1) - time_at (batch, first);
  guint count = heif_region_count_parameters (start);

  if (batch->fit->motion == HEIF_MOTION_EXTRAPOLATE &&
      span > MOST_DURATIONS *
              (time_at (batch, first + 1) - time_at (batch, first)))
    return FALSE;

  for (guint frame = first + 1; frame <= last; frame++) {
    const HeifRegion *region = region_at (batch, frame, identifier);

    if (!region || !heif_region_is_alike (start, region))
      return FALSE;
  }
  for (guint frame = first + 1; frame <= last; frame++) {
    gdouble lowest[2] = { 0, 0 };
    gdouble highest[2] = { 0, 0 };

    for (guint p = 0; p < count; p++) {
      gdouble slope = slope_of (batch, identifier, first, last, p);
      gdouble off =
          (gdouble) (heif_region_parameter (start, p) -
              heif_region_parameter (region_at (batch, frame, identifier), p)) +
          slope * (time_at (batch, frame) - time_at (batch, first));

      gdouble low = floor (off + 0.5 - ROUNDING_MARGIN);
      gdouble high = floor (off + 0.5 + ROUNDING_MARGIN);
      gdouble error = MAX (-low, high);

      /* A size moves the far edge on top of the position, and a radius both
       * edges. */
      if (p >= 2 && !start->points)
        error = start->shape == HEIF_SHAPE_ELLIPSE
            ? error + MAX (-lowest[p % 2], highest[p % 2])
            : MAX (error, MAX (-low - lowest[p % 2], high + highest[p % 2]));
      lowest[p % 2] = low;
      highest[p % 2] = high;
      if (error > tolerance || fabs (slope) * span > MOST_DELTA)
        return FALSE;
    }
  }
  return TRUE;
}

/* For one region, or with NULL for all of the first frame and no others. */
static gboolean
fits (const Batch *batch, const HeifRegionEntry *only, guint first, guint last)
{
  const HeifRegionSample *sample = batch->frames[first].sample;

  if (only)
    return follows_line (batch, only->identifier, first, last);
  for (guint frame = first + 1; frame <= last; frame++) {
    if (batch->frames[frame].sample->entries->len != sample->entries->len)
      return FALSE;
  }
  for (guint i = 0; i < sample->entries->len; i++) {
    if (!follows_line (batch, heif_region_sample_entry (sample, i)->identifier,
            first, last))
      return FALSE;
  }
  return TRUE;
}

/* The last frame of a long line from @first, by doubling and then halving. */
static guint
reach (const Batch *batch, const HeifRegionEntry *only, guint first)
{
  guint good = first;
  guint bad = batch->count;

  for (guint step = 1; good + 1 < bad; step *= 2) {
    guint tried = bad == batch->count ? MIN (good + step, bad - 1)
                                      : good + (bad - good) / 2;

    if (fits (batch, only, first, tried))
      good = tried;
    else
      bad = tried;
  }
  return good;
}

static void
add_frame (GArray *samples, gint64 start, HeifRegionSample *sample)
{
  g_array_append_vals (samples, &(HeifRegionFrame){ start, sample }, 1);
}

static void
interpolate (const Batch *batch, GArray *samples)
{
  gboolean arrives = FALSE;

  for (guint first = 0; first < batch->count;) {
    const HeifRegionSample *plain = batch->frames[first].sample;
    HeifRegionSample *sample = heif_region_sample_new ();
    guint last = reach (batch, NULL, first);

    sample->interpolates = arrives;
    for (guint i = 0; i < plain->entries->len; i++)
      heif_region_sample_add (sample,
          heif_region_sample_entry (plain, i)->identifier,
          heif_region_copy (heif_region_sample_entry (plain, i)->region), NULL);
    add_frame (samples, batch->frames[first].start, sample);

    /* A line that goes nowhere needs no sample at its end. */
    arrives = !heif_region_samples_equal (plain, batch->frames[last].sample);
    first = arrives ? last : last + 1;
  }
}

/* Gives the regions of @frame that no line reaches yet a line each. @lasts has
 * the last frame of each line that goes on. */
static HeifRegionSample *
begin_lines (const Batch *batch, guint frame, GHashTable *lasts)
{
  const HeifRegionSample *plain = batch->frames[frame].sample;
  HeifRegionSample *sample = heif_region_sample_new ();
  GHashTableIter iter;
  gpointer key = NULL;

  for (guint i = 0; i < plain->entries->len; i++) {
    const HeifRegionEntry *entry = heif_region_sample_entry (plain, i);
    gpointer last = NULL;

    key = GUINT_TO_POINTER (entry->identifier);
    if (g_hash_table_lookup_extended (lasts, key, NULL, &last) &&
        GPOINTER_TO_UINT (last) >= frame)
      continue;
    g_hash_table_insert (
        lasts, key, GUINT_TO_POINTER (reach (batch, entry, frame)));
    heif_region_sample_add (
        sample, entry->identifier, heif_region_copy (entry->region), NULL);
  }

  g_hash_table_iter_init (&iter, batch->fit->evolving);
  while (g_hash_table_iter_next (&iter, &key, NULL)) {
    if (!region_at (batch, frame, GPOINTER_TO_UINT (key))) {
      heif_region_sample_add (sample, GPOINTER_TO_UINT (key), NULL, NULL);
      g_hash_table_iter_remove (&iter);
    }
  }
  return sample;
}

/* The deltas count in durations of their sample, which ends at @next. */
static void
set_deltas (const Batch *batch, HeifRegionSample *sample, guint first,
    guint next, const GArray *lasts)
{
  for (guint i = 0; i < lasts->len; i++) {
    HeifRegionEntry *entry = heif_region_sample_entry (sample, i);
    guint count = heif_region_count_parameters (entry->region);

    entry->deltas = g_new (gint32, count + 1);
    for (guint p = 0; p < count; p++)
      entry->deltas[p] =
          (gint32) lround (slope_of (batch, entry->identifier, first,
                               g_array_index (lasts, guint, i), p) *
              (time_at (batch, next) - time_at (batch, first)) *
              heif_evolution_scale (TRUE));
  }
}

static void
extrapolate (const Batch *batch, GArray *samples)
{
  g_autoptr (GHashTable) lasts = g_hash_table_new (NULL, NULL);
  g_autoptr (GArray) open_lasts = g_array_new (FALSE, FALSE, sizeof (guint));
  HeifRegionSample *open = NULL;
  guint open_frame = 0;

  for (guint frame = 0; frame < batch->count; frame++) {
    g_autoptr (HeifRegionSample) sample = begin_lines (batch, frame, lasts);

    if (open && sample->entries->len == 0)
      continue;
    if (open)
      set_deltas (batch, open, open_frame, frame, open_lasts);

    g_array_set_size (open_lasts, 0);
    for (guint i = 0; i < sample->entries->len &&
         heif_region_sample_entry (sample, i)->region;
         i++) {
      gpointer key =
          GUINT_TO_POINTER (heif_region_sample_entry (sample, i)->identifier);
      guint last = GPOINTER_TO_UINT (g_hash_table_lookup (lasts, key));

      g_array_append_val (open_lasts, last);
      g_hash_table_add (batch->fit->evolving, key);
    }
    open = g_steal_pointer (&sample);
    open_frame = frame;
    add_frame (samples, batch->frames[frame].start, open);
  }
  if (open)
    set_deltas (batch, open, open_frame, batch->count, open_lasts);
}

GArray *
heif_region_fit (const HeifRegionFit *fit, const GArray *frames, gint64 end)
{
  g_autoptr (GPtrArray) indexes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_hash_table_unref);
  Batch batch = { fit, (const HeifRegionFrame *) frames->data, frames->len, end,
    indexes };
  GArray *samples = heif_region_frames_new ();

  for (guint frame = 0; frame < batch.count; frame++) {
    const HeifRegionSample *sample = batch.frames[frame].sample;
    GHashTable *index = g_hash_table_new (NULL, NULL);

    for (guint i = 0; i < sample->entries->len; i++)
      g_hash_table_insert (index,
          GUINT_TO_POINTER (heif_region_sample_entry (sample, i)->identifier),
          heif_region_sample_entry (sample, i)->region);
    g_ptr_array_add (indexes, index);
  }
  (fit->motion == HEIF_MOTION_EXTRAPOLATE ? extrapolate : interpolate) (
      &batch, samples);
  return samples;
}
