/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-cursor.h"

/* Enough for the overlap of AAC and the 80 ms that Opus takes to settle. */
#define AUDIO_PREROLL 4
#define AUDIO_RUN 32
/* A companion may order its frames otherwise, by as many as a codec allows. */
#define COMPANION_SLACK 16

static const HeifTrack *
track_of (const HeifCursor *cursor)
{
  return cursor->timeline->track;
}

static guint
sample_count (const HeifCursor *cursor)
{
  return cursor->companion
      ? MIN (track_of (cursor)->n_samples, cursor->companion->n_samples)
      : track_of (cursor)->n_samples;
}

static gboolean
is_sync (const HeifCursor *cursor, guint index)
{
  return track_of (cursor)->samples[index].sync &&
      (!cursor->companion || cursor->companion->samples[index].sync);
}

static gint64
time_of (const HeifCursor *cursor, gint64 ticks)
{
  return heif_ticks_to_time (ticks, track_of (cursor)->timescale);
}

static guint
sample_at (const HeifCursor *cursor, gint64 ticks)
{
  return MIN (heif_track_sample_at (track_of (cursor), ticks),
      sample_count (cursor) - 1);
}

static guint
sync_before (const HeifCursor *cursor, guint index)
{
  index = heif_track_sync_before (track_of (cursor), index);
  while (index > 0 && !is_sync (cursor, index))
    index = heif_track_sync_before (track_of (cursor), index - 1);
  return index;
}

void
heif_cursor_init (HeifCursor *cursor, const HeifTimeline *timeline,
    const HeifTrack *companion, gint64 from, gint64 to, gboolean backwards)
{
  *cursor = (HeifCursor){ .timeline = timeline,
    .companion = companion,
    .from = from,
    .to = to,
    .backwards = backwards,
    .barren_since = backwards ? to : from };
}

/* Whether the samples come in runs from the last to the first. */
static gboolean
descends (const HeifCursor *cursor)
{
  return cursor->span.kind != HEIF_SPAN_DWELL &&
      cursor->backwards != (cursor->span.kind == HEIF_SPAN_REVERSE);
}

/* The end of the samples from @index on that the span shows or needs. */
static guint
needed_end (const HeifCursor *cursor, guint index)
{
  const HeifTrack *track = track_of (cursor);
  guint end = index;

  for (guint i = index; i < sample_count (cursor) &&
       track->samples[i].dts + track->least_offset <= cursor->last_tick;
       i++) {
    if (heif_sample_cts (&track->samples[i]) <= cursor->last_tick)
      end = i + 1;
  }
  return cursor->companion && !(track->all_sync && cursor->companion->all_sync)
      ? MIN (end + COMPANION_SLACK, sample_count (cursor))
      : end;
}

static void
begin_run_before (HeifCursor *cursor, guint end)
{
  guint length = heif_track_is_visual (track_of (cursor)) ? 1 : AUDIO_RUN;

  cursor->run_end = end;
  cursor->next = cursor->run_start =
      sync_before (cursor, end - MIN (length, end - cursor->earliest));
}

static void
begin_runs (HeifCursor *cursor)
{
  const HeifTrack *track = track_of (cursor);
  guint first = sample_at (cursor, cursor->first_tick);
  gboolean primes = heif_is (track->handler, "soun") &&
      heif_track_pcm_frame_size (track) == 0;

  cursor->earliest =
      sync_before (cursor, first - MIN (first, primes ? AUDIO_PREROLL : 0));
  cursor->next = cursor->run_start = cursor->earliest;
  cursor->run_end = needed_end (cursor, first);
  if (cursor->span.kind != HEIF_SPAN_DWELL &&
      cursor->first_tick >= track->end_cts)
    cursor->run_end = cursor->earliest;
  if (descends (cursor) && cursor->run_end > cursor->earliest)
    begin_run_before (cursor, cursor->run_end);
}

static gboolean
lacks_samples (const HeifCursor *cursor, gint64 ticks)
{
  const HeifTrack *track = track_of (cursor);

  return cursor->timeline->file->more_fragments &&
      (sample_count (cursor) == 0 || sample_count (cursor) < track->n_samples ||
          track->end_dts + track->least_offset <= ticks);
}

static HeifStep
enter_span (HeifCursor *cursor)
{
  const HeifTrack *track = track_of (cursor);
  HeifSpan *span = &cursor->span;
  gint64 edge = cursor->backwards ? cursor->to : cursor->from;

  /* A loop whose edits show nothing would spin for ever. */
  if (cursor->timeline->period > 0 &&
      ABS (edge - cursor->barren_since) > 2 * cursor->timeline->period)
    return (HeifStep){ .kind = HEIF_STEP_END };
  if (!heif_timeline_find (cursor->timeline, edge, cursor->backwards, span))
    return (HeifStep){ .kind = HEIF_STEP_END };

  HeifStep step = { HEIF_STEP_SPAN, .start = MAX (span->start, cursor->from),
    .end = MIN (span->end, cursor->to) };
  if (step.start >= step.end)
    return (HeifStep){ .kind = HEIF_STEP_END };

  gint64 at_start = heif_time_to_ticks (
      heif_span_media_at (span, step.start), track->timescale);
  gint64 at_end = heif_time_to_ticks (
      heif_span_media_at (span, step.end - 1), track->timescale);
  cursor->first_tick = MIN (at_start, at_end);
  cursor->last_tick = MAX (at_start, at_end);
  if (lacks_samples (
          cursor, descends (cursor) ? cursor->last_tick : cursor->first_tick))
    return (HeifStep){ .kind = HEIF_STEP_NEEDS_FRAGMENT };
  if (sample_count (cursor) == 0)
    return (HeifStep){ .kind = HEIF_STEP_END };

  if (span->kind == HEIF_SPAN_DWELL) {
    cursor->first_tick = cursor->last_tick =
        heif_sample_cts (&track->samples[sample_at (cursor, at_start)]);
    span->media = time_of (cursor, cursor->first_tick);
  }
  begin_runs (cursor);

  gint64 earliest = span->kind == HEIF_SPAN_REVERSE
      ? time_of (cursor, track->end_cts)
      : time_of (cursor, track->samples[0].dts + track->least_offset);
  step.bias = cursor->bias = MAX (-heif_span_presented_at (span, earliest), 0);
  cursor->in_span = TRUE;
  if (cursor->backwards)
    cursor->to = step.start;
  else
    cursor->from = step.end;
  return step;
}

static HeifStep
give_sample (HeifCursor *cursor)
{
  const HeifTrack *track = track_of (cursor);
  const HeifSpan *span = &cursor->span;
  guint index = cursor->next++;
  const HeifSample *sample = &track->samples[index];
  gint64 cts = heif_sample_cts (sample);
  gint64 begins = heif_span_presented_at (span, time_of (cursor, cts));
  gint64 ends = heif_span_presented_at (
      span, time_of (cursor, cts + heif_track_sample_duration (track, index)));
  HeifStep step = { HEIF_STEP_SAMPLE, .index = index, .pts = MIN (begins, ends),
    .dts = heif_span_presented_at (
        span, time_of (cursor, sample->dts + track->least_offset)),
    .duration = ABS (ends - begins), .sync = is_sync (cursor, index) };

  /* Out of their order, even sync samples do not continue each other's
   * bitstream. */
  step.discontinuous =
      index == cursor->run_start || span->kind == HEIF_SPAN_REVERSE;
  if (span->kind == HEIF_SPAN_REVERSE) {
    step.dts = step.pts;
  } else if (span->kind == HEIF_SPAN_DWELL && cts == cursor->first_tick) {
    step.duration = span->end - span->start;
  } else if (span->kind == HEIF_SPAN_DWELL && cts > cursor->first_tick) {
    step.pts += span->end - span->start;
  }
  step.pts = MAX (step.pts + cursor->bias, 0);
  step.dts = MAX (step.dts + cursor->bias, -1);
  cursor->barren_since = cursor->backwards ? cursor->to : cursor->from;
  return step;
}

HeifStep
heif_cursor_next (HeifCursor *cursor)
{
  if (!cursor->in_span)
    return enter_span (cursor);

  /* The table shrinks when the file turns out to be cut short. */
  cursor->run_end = MIN (cursor->run_end, sample_count (cursor));
  if (cursor->next >= cursor->run_end && descends (cursor)) {
    guint end = MIN (cursor->run_start, sample_count (cursor));

    if (end > cursor->earliest)
      begin_run_before (cursor, end);
  } else if (cursor->next >= cursor->run_end &&
      cursor->timeline->file->fragmented &&
      cursor->first_tick < track_of (cursor)->end_cts) {
    cursor->run_end = needed_end (cursor,
        cursor->next -
            MIN (cursor->next, cursor->companion ? COMPANION_SLACK : 0));
    if (cursor->next >= cursor->run_end &&
        lacks_samples (cursor, cursor->last_tick))
      return (HeifStep){ .kind = HEIF_STEP_NEEDS_FRAGMENT };
  }
  if (cursor->next < cursor->run_end)
    return give_sample (cursor);

  cursor->in_span = FALSE;
  return enter_span (cursor);
}

static guint64
offset_from (const HeifTrack *track, guint index)
{
  if (!track || index >= track->n_samples)
    return G_MAXUINT64;
  return track->in_file_order ? track->samples[index].offset : 0;
}

gboolean
heif_cursor_is_in_last_span (const HeifCursor *cursor)
{
  HeifSpan later;

  return cursor->in_span && !cursor->backwards &&
      (cursor->from >= cursor->to ||
          !heif_timeline_find (cursor->timeline, cursor->from, FALSE, &later));
}

guint64
heif_cursor_lowest_offset (const HeifCursor *cursor)
{
  guint index = heif_cursor_is_in_last_span (cursor) && !descends (cursor)
      ? cursor->next
      : 0;

  return MIN (offset_from (track_of (cursor), index),
      offset_from (cursor->companion, index));
}

void
heif_cursor_find_key_times (const HeifTimeline *timeline,
    const HeifTrack *companion, gint64 time, gint64 *before, gint64 *after)
{
  const HeifTrack *track = timeline->track;
  HeifCursor cursor;
  HeifSpan span;
  HeifSpan later;

  heif_cursor_init (&cursor, timeline, companion, 0, 0, FALSE);
  *before = *after = time;
  if (sample_count (&cursor) == 0 ||
      !heif_timeline_find (timeline, time, FALSE, &span) || span.start > time)
    return;

  guint index = sync_before (&cursor,
      sample_at (&cursor,
          heif_time_to_ticks (
              heif_span_media_at (&span, time), track->timescale)));
  gint64 cts = heif_sample_cts (&track->samples[index]);
  gint64 next = HEIF_FOREVER;

  if (span.kind == HEIF_SPAN_REVERSE) {
    *before = heif_span_presented_at (&span,
        time_of (&cursor, cts + heif_track_sample_duration (track, index)));
    next = heif_span_presented_at (&span, time_of (&cursor, cts));
  } else if (span.kind == HEIF_SPAN_FORWARD) {
    *before = heif_span_presented_at (&span, time_of (&cursor, cts));
    do
      index++;
    while (index < sample_count (&cursor) && !is_sync (&cursor, index));
    if (index < sample_count (&cursor))
      next = heif_span_presented_at (
          &span, time_of (&cursor, heif_sample_cts (&track->samples[index])));
  }
  *before = span.kind == HEIF_SPAN_DWELL ? span.start
                                         : CLAMP (*before, span.start, time);
  if (*before == time)
    return;
  if (next < span.end)
    *after = next;
  else
    *after = heif_timeline_find (timeline, span.end, FALSE, &later)
        ? later.start
        : -1;
}
