/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-track.h"

#include "heif-grouping.h"

#define MAX_DTS (G_MAXINT64 / 4)

/* Twice the most pictures that a codec may reorder. */
#define REORDER_WINDOW 32

static void
free_entry (gpointer data)
{
  g_bytes_unref (((HeifSampleEntry *) data)->fields);
  g_free (((HeifSampleEntry *) data)->other_file);
  g_array_unref (((HeifSampleEntry *) data)->boxes);
  g_free (data);
}

HeifTrack *
heif_track_new (void)
{
  HeifTrack *track = g_new0 (HeifTrack, 1);

  track->references = g_array_new (FALSE, FALSE, sizeof (HeifReference));
  track->edits = g_array_new (FALSE, FALSE, sizeof (HeifEdit));
  track->entries = g_ptr_array_new_with_free_func (free_entry);
  track->groupings =
      g_ptr_array_new_with_free_func ((GDestroyNotify) heif_grouping_free);
  track->all_sync = track->in_file_order = TRUE;
  return track;
}

void
heif_track_free (HeifTrack *track)
{
  g_array_unref (track->references);
  g_array_unref (track->edits);
  g_ptr_array_unref (track->entries);
  g_ptr_array_unref (track->groupings);
  g_bytes_unref (track->meta);
  g_free (track->language_tag);
  g_free (track->samples);
  g_free (track);
}

HeifSampleEntry *
heif_track_add_entry (HeifTrack *track, HeifFourcc type)
{
  HeifSampleEntry *entry = g_new0 (HeifSampleEntry, 1);

  entry->type = type;
  entry->boxes = heif_properties_new ();
  g_ptr_array_add (track->entries, entry);
  return entry;
}

HeifTrack *
heif_file_track (const HeifFile *file, guint32 id)
{
  for (guint i = 0; i < file->tracks->len; i++) {
    if (((HeifTrack *) file->tracks->pdata[i])->id == id)
      return file->tracks->pdata[i];
  }
  return NULL;
}

guint32
heif_track_reference (const HeifTrack *track, HeifFourcc type, guint32 index)
{
  const HeifReference *references =
      (const HeifReference *) track->references->data;
  guint first = 0;

  /* Those of one type stand together. */
  while (first < track->references->len && references[first].type != type)
    first++;
  return index > 0 && index <= track->references->len - first &&
          references[first + index - 1].type == type
      ? references[first + index - 1].id
      : 0;
}

void
heif_track_follow (HeifTrack *track, const HeifTrack *frames)
{
  g_array_append_vals (track->references,
      &(HeifReference){ heif_fourcc ("cdsc"), frames->id }, 1);
  g_array_append_vals (track->edits, frames->edits->data, frames->edits->len);
  track->repeats = frames->repeats;
  track->duration = frames->duration;
}

gboolean
heif_track_refers_to_items (const HeifFile *file, const HeifTrack *track)
{
  for (guint i = 0; i < track->references->len; i++) {
    guint32 id = g_array_index (track->references, HeifReference, i).id;

    if (heif_file_item (file, id) && !heif_file_track (file, id))
      return TRUE;
  }
  return FALSE;
}

gboolean
heif_track_reserve (
    HeifFile *file, HeifTrack *track, guint64 count, GError **error)
{
  if (!heif_limits_check (&file->limits, HEIF_LIMIT_SAMPLES,
          file->n_samples + count, "number of samples", error))
    return FALSE;
  if (count <= track->capacity - track->n_samples)
    return TRUE;

  guint capacity = track->n_samples + (guint) MAX (count, track->n_samples / 4);
  HeifSample *samples = g_try_renew (HeifSample, track->samples, capacity);
  if (!samples)
    return heif_fail (
        error, LIMIT, "there is not enough memory for %u samples", capacity);
  track->samples = samples;
  track->capacity = capacity;
  return TRUE;
}

gboolean
heif_track_append (HeifFile *file, HeifTrack *track, guint64 offset,
    guint32 size, guint64 duration, gint32 cts_offset, guint32 entry,
    gboolean sync, GError **error)
{
  if (entry == 0 || entry > track->entries->len)
    return heif_fail (error, MALFORMED, "sample %u wants sample entry %u of %u",
        track->n_samples + 1, entry, track->entries->len);
  if (offset > HEIF_MAX_SAMPLE_OFFSET || track->end_dts > MAX_DTS)
    return heif_fail (error, MALFORMED,
        "sample %u has an impossible offset or time", track->n_samples + 1);
  if (!heif_track_reserve (file, track, 1, error))
    return FALSE;

  gboolean hidden = cts_offset == HEIF_HIDDEN_OFFSET;
  HeifSample sample = { offset & HEIF_MAX_SAMPLE_OFFSET,
    (entry - 1) & HEIF_MAX_SAMPLE_ENTRIES, sync != FALSE, hidden != FALSE,
    track->end_dts, size, hidden ? 0 : cts_offset };

  track->in_file_order &= track->n_samples == 0 ||
      offset >= track->samples[track->n_samples - 1].offset;
  track->samples[track->n_samples++] = sample;
  file->n_samples++;
  track->end_dts += (gint64) duration;
  if (!hidden)
    track->end_cts = MAX (track->end_cts, track->end_dts + cts_offset);
  track->least_offset = MIN (track->least_offset, sample.cts_offset);
  track->most_offset = MAX (track->most_offset, sample.cts_offset);
  track->all_sync &= sample.sync;
  track->any_hidden |= hidden;
  return TRUE;
}

void
heif_track_cut (HeifFile *file, HeifTrack *track, guint index)
{
  if (index >= track->n_samples)
    return;
  track->end_dts = track->samples[index].dts;
  file->n_samples -= track->n_samples - index;
  track->n_samples = index;
}

guint
heif_track_pcm_frame_size (const HeifTrack *track)
{
  const HeifSampleEntry *entry =
      track->entries->len > 0 ? track->entries->pdata[0] : NULL;

  if (!entry || !heif_is (track->handler, "soun") ||
      !heif_is_any (
          entry->type, "ipcm fpcm lpcm sowt twos raw  in24 in32 fl32 fl64"))
    return 0;
  return MIN (entry->channels, 64) * (MIN (entry->bits, 64) / 8);
}

gint64
heif_track_sample_duration (const HeifTrack *track, guint index)
{
  const HeifSample *sample = &track->samples[index];
  gint64 duration = G_MAXINT64;

  if (track->least_offset != track->most_offset || track->any_hidden) {
    for (guint i = index - MIN (index, REORDER_WINDOW);
         i < MIN (track->n_samples, index + REORDER_WINDOW); i++) {
      gint64 distance =
          heif_sample_cts (&track->samples[i]) - heif_sample_cts (sample);

      if (distance > 0 && !track->samples[i].hidden)
        duration = MIN (duration, distance);
    }
  }
  return duration < G_MAXINT64 ? duration
                               : heif_track_decode_duration (track, index);
}

guint
heif_track_sync_before (const HeifTrack *track, guint index)
{
  const HeifSample *samples = track->samples;
  gint64 cts = heif_sample_cts (&samples[index]);

  /* A picture shown before its sync sample depends on the group before. */
  while (index > 0 &&
      !(samples[index].sync &&
          (samples[index].hidden || heif_sample_cts (&samples[index]) <= cts)))
    index--;
  return index;
}

guint
heif_track_sample_at (const HeifTrack *track, gint64 cts)
{
  guint low = 0;
  guint high = track->n_samples;
  guint best = 0;
  gint64 best_cts = G_MININT64;

  while (low < high) {
    guint middle = low + (high - low) / 2;

    if (track->samples[middle].dts + track->least_offset <= cts)
      low = middle + 1;
    else
      high = middle;
  }
  for (guint i = low;
       i > 0 && track->samples[i - 1].dts + track->most_offset > best_cts;
       i--) {
    const HeifSample *sample = &track->samples[i - 1];

    if (!sample->hidden && heif_sample_cts (sample) <= cts &&
        heif_sample_cts (sample) > best_cts) {
      best = i - 1;
      best_cts = heif_sample_cts (sample);
    }
  }
  return best;
}
