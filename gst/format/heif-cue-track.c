/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-cue-track.h"

#include "heif-container.h"
#include "heif-track-picture.h"

/* More than the frames that a codec reorders. */
#define LEAST_HISTORY 64
#define MOST_SKIPPED 2048
#define MOST_BYTES (32 << 20)
/* A track that is this far behind the others has nothing to say. */
#define MOST_LAG (10 * G_GINT64_CONSTANT (1000000000))

gpointer
heif_cue_track_new (gsize size, const HeifCueClass *klass,
    const HeifPlayback *playback, const HeifTrack *track)
{
  HeifCueTrack *cues = g_malloc0 (size);

  *cues = (HeifCueTrack){ .klass = klass,
    .playback = *playback,
    .track = track,
    .timeline = heif_timeline_new (
        playback->file, track, playback->repeat, playback->origin),
    .history = LEAST_HISTORY,
    .samples = g_ptr_array_new () };
  return cues;
}

static void
forget_parsed (const HeifCueTrack *cues, HeifCueSample *sample)
{
  if (sample->parsed)
    cues->klass->free_parsed (g_steal_pointer (&sample->parsed));
}

static void
forget (HeifCueTrack *cues, guint from, guint count)
{
  for (guint i = from; i < from + count; i++) {
    HeifCueSample *sample = cues->samples->pdata[i];

    cues->bytes -= heif_reader_of (sample->data).left;
    forget_parsed (cues, sample);
    g_bytes_unref (sample->data);
    g_clear_error (&sample->fault);
    g_free (sample);
  }
  if (count > 0)
    g_ptr_array_remove_range (cues->samples, from, count);
  cues->first_sample += from == 0 ? count : 0;
}

void
heif_cue_track_free (HeifCueTrack *cues)
{
  if (cues->klass->clear)
    cues->klass->clear (cues);
  forget (cues, 0, cues->samples->len);
  g_ptr_array_unref (cues->samples);
  heif_timeline_free (cues->timeline);
  g_free (cues);
}

static HeifCueSample *
load (HeifCueTrack *cues, guint index, GError **error)
{
  const HeifTrack *track = cues->track;
  const HeifSample *stored = &track->samples[index];
  const HeifFile *file = cues->playback.file;
  HeifCueSample sample = { 0 };

  if (heif_sample_entry_check (
          track, track->entries->pdata[stored->entry], &sample.fault) &&
      heif_limits_check (&file->limits, HEIF_LIMIT_MASK_BYTES, stored->size,
          "size of a sample", &sample.fault))
    sample.data = stored->size > 0
        ? heif_source_read (
              file->source, stored->offset, stored->size, &sample.fault)
        : g_bytes_new (NULL, 0);
  if (sample.fault && heif_error_is_fatal (sample.fault)) {
    g_propagate_error (error, sample.fault);
    return NULL;
  }
  cues->bytes += heif_reader_of (sample.data).left;
  return g_memdup2 (&sample, sizeof sample);
}

HeifCueSample *
heif_cue_track_sample (HeifCueTrack *cues, guint index, GError **error)
{
  /* Those between are read too: a stream does not come back to them. */
  while (index < cues->first_sample ||
      index >= cues->first_sample + cues->samples->len) {
    gboolean before = index < cues->first_sample;
    HeifCueSample *sample = load (cues,
        before ? cues->first_sample - 1
               : cues->first_sample + cues->samples->len,
        error);

    if (!sample)
      return NULL;
    g_ptr_array_insert (cues->samples, before ? 0 : -1, sample);
    cues->first_sample -= before ? 1 : 0;
  }
  return cues->samples->pdata[index - cues->first_sample];
}

static gboolean
is_near (const HeifCueTrack *cues, guint index)
{
  guint end = cues->first_sample + cues->samples->len;
  guint64 bytes = 0;

  if (cues->samples->len == 0 ||
      (index < cues->first_sample ? cues->first_sample - index
                                  : index - MIN (index, end)) > MOST_SKIPPED)
    return FALSE;
  for (guint i = index < cues->first_sample ? index : end;
       i < (index < cues->first_sample ? cues->first_sample : index); i++)
    bytes += cues->track->samples[i].size;
  return bytes <= MOST_BYTES;
}

/* Keeps what lies around @index. */
static void
trim (HeifCueTrack *cues, guint index)
{
  if (!is_near (cues, index)) {
    forget (cues, 0, cues->samples->len);
    cues->first_sample = index;
  }
  while (cues->samples->len > 1 && cues->first_sample < index &&
      (index - cues->first_sample > cues->history || cues->bytes > MOST_BYTES))
    forget (cues, 0, 1);
  while (cues->samples->len > 1 &&
      cues->first_sample + cues->samples->len >
          index + (cues->bytes > MOST_BYTES ? 2 : LEAST_HISTORY))
    forget (cues, cues->samples->len - 1, 1);
  if (cues->parsed_bytes <= MOST_BYTES)
    return;
  for (guint i = 0; i < cues->samples->len; i++) {
    if (cues->first_sample + i != index)
      forget_parsed (cues, cues->samples->pdata[i]);
  }
  cues->parsed_bytes = 0;
}

gboolean
heif_playback_moment (const HeifPlayback *playback,
    const HeifTimeline *timeline, gint64 time, HeifMoment *moment,
    GError **error)
{
  for (*moment = heif_timeline_moment (timeline, time); moment->needs_fragment;
       *moment = heif_timeline_moment (timeline, time)) {
    gint64 known =
        heif_file_read_time (playback->file) - playback->origin - MOST_LAG;

    if (known > time) {
      moment->end = MIN (moment->end, known + MOST_LAG / 2);
      break;
    }
    if (!heif_file_read_fragment (playback->file, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
heif_cue_track_read (HeifCueTrack *cues, gint64 time, gint64 slack,
    HeifMoment *moment, HeifAnnotations *annotations, GError **error)
{
  if (!heif_playback_moment (
          &cues->playback, cues->timeline, time + slack, moment, error))
    return FALSE;
  if (!moment->shown)
    return TRUE;
  trim (cues, moment->index);
  return cues->klass->read (cues, time, moment, annotations, error);
}

guint64
heif_cue_track_lowest_offset (const HeifCueTrack *cues)
{
  const HeifTrack *track = cues->track;
  guint next = cues->first_sample + cues->samples->len;

  if (!track->in_file_order || cues->timeline->period > 0 ||
      cues->timeline->spans->len > 1)
    return 0;

  guint64 others = cues->klass->lowest_offset
      ? cues->klass->lowest_offset (cues)
      : G_MAXUINT64;
  return next < track->n_samples
      ? MIN (others, (guint64) track->samples[next].offset)
      : others;
}
