/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-timeline.h"

#include "heif-brand.h"

#define SECOND G_GINT64_CONSTANT (1000000000)

gint64
heif_ticks_to_time (gint64 ticks, guint32 timescale)
{
  gint64 seconds = CLAMP (
      ticks / timescale, -HEIF_FOREVER / SECOND + 1, HEIF_FOREVER / SECOND - 1);

  return seconds * SECOND + ticks % timescale * SECOND / timescale;
}

gint64
heif_time_to_ticks (gint64 time, guint32 timescale)
{
  gint64 seconds = CLAMP (
      time / SECOND, -G_MAXINT64 / 4 / timescale, G_MAXINT64 / 4 / timescale);
  gint64 rest = time % SECOND;

  return seconds * timescale +
      (rest < 0 ? (rest * timescale - SECOND + 1) / SECOND
                : ((rest + 1) * timescale - 1) / SECOND);
}

static gint64
movie_time (const HeifFile *file, guint64 duration)
{
  return heif_ticks_to_time (
      (gint64) MIN (duration, G_MAXINT64), file->timescale);
}

static gint64
media_end (const HeifTimeline *timeline)
{
  return heif_ticks_to_time (
      timeline->track->end_cts, timeline->track->timescale);
}

/* How long a forward span can play before the media runs out. */
static gint64
media_left (const HeifTimeline *timeline, const HeifSpan *span)
{
  gint64 left = MAX (media_end (timeline) - span->media, 0);

  return span->speed == 1
      ? left
      : (gint64) MIN ((gdouble) left / span->speed, (gdouble) HEIF_FOREVER);
}

/* Writers name either end of a reversed stretch. The first is meant unless the
 * stretch would then overrun the media. */
static void
reverse_span (const HeifTimeline *timeline, HeifSpan *span, gint64 media_time)
{
  const HeifTrack *track = timeline->track;
  gint64 length =
      (gint64) MIN ((gdouble) (span->end - span->start) * span->speed,
          (gdouble) HEIF_FOREVER);
  guint named = heif_track_sample_at (track, media_time);
  gint64 named_end =
      heif_ticks_to_time (heif_sample_cts (&track->samples[named]) +
              heif_track_sample_duration (track, named),
          track->timescale);
  gboolean names_start = span->media == 0 ||
      span->media + length <=
          media_end (timeline) + movie_time (timeline->file, 1);

  span->kind = HEIF_SPAN_REVERSE;
  span->media = MIN (
      names_start ? span->media + length : named_end, media_end (timeline));
}

static gint64
add_edit (HeifTimeline *timeline, const HeifEdit *edit, gint64 start)
{
  const HeifFile *file = timeline->file;
  const HeifTrack *track = timeline->track;
  gboolean open_ended =
      (edit->duration == 0 || edit->duration == HEIF_INDEFINITE) &&
      edit == &g_array_index (track->edits, HeifEdit, track->edits->len - 1);
  HeifSpan span = { edit->rate == 0 ? HEIF_SPAN_DWELL : HEIF_SPAN_FORWARD,
    start, MIN (start + movie_time (file, edit->duration), HEIF_FOREVER),
    heif_ticks_to_time (edit->media_time, track->timescale),
    edit->rate == 0 ? 1 : ABS ((gdouble) edit->rate / HEIF_RATE_ONE) };

  if (edit->media_time < 0)
    return span.end;
  if (open_ended && edit->rate > 0)
    span.end = track->repeats && !file->more_fragments
        ? MIN (start + media_left (timeline, &span), HEIF_FOREVER)
        : HEIF_FOREVER;
  if (edit->rate < 0 && track->all_sync && !heif_is (track->handler, "soun") &&
      track->n_samples > 0)
    reverse_span (timeline, &span, edit->media_time);
  else if (edit->rate < 0)
    heif_warn (file->warnings,
        "elst: track %u plays forwards, since only a sequence of sync samples "
        "can be reversed",
        track->id);

  /* Sound can be neither held nor stretched here; it is silent instead. */
  if (heif_is (track->handler, "soun") &&
      (span.kind == HEIF_SPAN_DWELL || span.speed != 1)) {
    if (span.speed != 1)
      heif_warn (file->warnings,
          "elst: track %u is silent where its rate is not 1", track->id);
    return span.end;
  }
  if (span.end > span.start)
    g_array_append_val (timeline->spans, span);
  return span.end;
}

static void
set_repetition (HeifTimeline *timeline, HeifRepeat repeat)
{
  const HeifFile *file = timeline->file;
  /* The 2014 draft loops to the end of the movie. */
  guint64 duration =
      heif_file_has_brand (file, "hevs") && !heif_file_has_brand (file, "msf1")
      ? file->duration
      : timeline->track->duration;
  gboolean endless = duration == HEIF_INDEFINITE || duration == 0 ||
      movie_time (file, duration) > HEIF_FOREVER / 2;

  if (endless && repeat == HEIF_REPEAT_FINITE)
    timeline->endless_period = timeline->end;
  if (repeat == HEIF_REPEAT_ONCE || (endless && repeat == HEIF_REPEAT_FINITE))
    return;
  timeline->period = timeline->end;
  timeline->end = endless ? HEIF_FOREVER : movie_time (file, duration);
  /* Each is rounded on its own, and whole passes must stay whole. */
  if (!endless &&
      timeline->end % timeline->period <=
          (timeline->end / timeline->period + 1) * timeline->track->edits->len)
    timeline->end -= timeline->end % timeline->period;
}

HeifTimeline *
heif_timeline_new (const HeifFile *file, const HeifTrack *track,
    HeifRepeat repeat, gint64 origin)
{
  HeifTimeline *timeline = g_new (HeifTimeline, 1);

  *timeline = (HeifTimeline){ file, track,
    g_array_new (FALSE, FALSE, sizeof (HeifSpan)), 0, 0, 0 };
  if (track->edits->len == 0) {
    g_array_append_vals (timeline->spans,
        &(HeifSpan){ HEIF_SPAN_FORWARD, 0, HEIF_FOREVER, origin, 1 }, 1);
    timeline->end = HEIF_FOREVER;
  }
  for (guint i = 0; i < track->edits->len; i++)
    timeline->end = add_edit (
        timeline, &g_array_index (track->edits, HeifEdit, i), timeline->end);
  if (track->repeats && timeline->spans->len > 0 &&
      timeline->end >= SECOND / 1000 && timeline->end < HEIF_FOREVER)
    set_repetition (timeline, repeat);
  return timeline;
}

void
heif_timeline_free (HeifTimeline *timeline)
{
  g_array_unref (timeline->spans);
  g_free (timeline);
}

gint64
heif_timeline_duration (const HeifTimeline *timeline)
{
  const HeifFile *file = timeline->file;

  if (timeline->period > 0)
    return timeline->end;
  if (timeline->spans->len == 0)
    return 0;

  /* A last edit that outlasts the media ends with it. */
  const HeifSpan *last =
      &g_array_index (timeline->spans, HeifSpan, timeline->spans->len - 1);
  if (last->kind != HEIF_SPAN_FORWARD)
    return last->end;
  if (!file->more_fragments)
    return MIN (last->end, last->start + media_left (timeline, last));
  if (last->end < HEIF_FOREVER)
    return last->end;
  return file->announced_duration > 0
      ? movie_time (file, file->announced_duration)
      : -1;
}

static HeifSpan
span_of_pass (const HeifTimeline *timeline, gint64 pass, guint index)
{
  HeifSpan span = g_array_index (timeline->spans, HeifSpan, index);

  span.start += pass * timeline->period;
  span.end = MIN (span.end + pass * timeline->period, timeline->end);
  return span;
}

gboolean
heif_timeline_find (const HeifTimeline *timeline, gint64 time,
    gboolean backwards, HeifSpan *span)
{
  guint count = timeline->spans->len;
  guint low = 0;
  guint high = count;

  if (count == 0)
    return FALSE;

  time = MIN (time, timeline->end);
  gint64 pass = timeline->period > 0 ? time / timeline->period : 0;
  while (low < high) {
    guint middle = low + (high - low) / 2;
    HeifSpan candidate = span_of_pass (timeline, pass, middle);

    if (backwards ? candidate.start < time : candidate.end <= time)
      low = middle + 1;
    else
      high = middle;
  }

  if (backwards ? low == 0 && pass == 0 : low == count && timeline->period == 0)
    return FALSE;
  if (backwards)
    *span = low > 0 ? span_of_pass (timeline, pass, low - 1)
                    : span_of_pass (timeline, pass - 1, count - 1);
  else
    *span = low < count ? span_of_pass (timeline, pass, low)
                        : span_of_pass (timeline, pass + 1, 0);
  return span->start < span->end;
}

static gint64
scale (gint64 time, gdouble factor)
{
  return factor == 1 ? time
                     : (gint64) CLAMP ((gdouble) time * factor,
                           (gdouble) -HEIF_FOREVER, (gdouble) HEIF_FOREVER);
}

gint64
heif_span_media_at (const HeifSpan *span, gint64 time)
{
  gint64 distance = scale (time - span->start, span->speed);

  if (span->kind == HEIF_SPAN_DWELL)
    return span->media;
  return span->kind == HEIF_SPAN_REVERSE ? span->media - 1 - distance
                                         : span->media + distance;
}

gint64
heif_span_presented_at (const HeifSpan *span, gint64 media)
{
  return span->start +
      scale (span->kind == HEIF_SPAN_REVERSE ? span->media - media
                                             : media - span->media,
          1 / span->speed);
}

HeifMoment
heif_timeline_moment (const HeifTimeline *timeline, gint64 time)
{
  const HeifTrack *track = timeline->track;
  HeifMoment moment = { .end = HEIF_FOREVER,
    .index = MAX (track->n_samples, 1) - 1 };
  HeifSpan span;

  gboolean found = heif_timeline_find (timeline, time, FALSE, &span);
  if (!found || span.start > time) {
    moment.end = found ? span.start : HEIF_FOREVER;
    moment.index = found ? 0 : moment.index;
    moment.start = heif_timeline_find (timeline, time + 1, TRUE, &span)
        ? MIN (span.end, time)
        : 0;
    return moment;
  }

  gint64 media = heif_span_media_at (&span, time);
  gint64 from = span.start;
  gint64 to = span.end;
  gint64 first = track->n_samples > 0 ? track->end_cts : G_MININT64;
  gint64 last = G_MAXINT64;

  moment.ticks = heif_time_to_ticks (media, track->timescale);
  moment.exact_ticks = (gdouble) media * track->timescale / (gdouble) SECOND;
  moment.needs_fragment =
      timeline->file->more_fragments && moment.ticks >= first;
  if (moment.ticks < first) {
    moment.index = heif_track_sample_at (track, moment.ticks);
    first = heif_sample_cts (&track->samples[moment.index]);
    moment.shown = first <= moment.ticks;
    last = moment.shown
        ? first + heif_track_sample_duration (track, moment.index)
        : first;
    first = moment.shown ? first : G_MININT64;
  }
  if (span.kind != HEIF_SPAN_DWELL) {
    gint64 a = heif_span_presented_at (
        &span, heif_ticks_to_time (first, track->timescale));
    gint64 b = heif_span_presented_at (
        &span, heif_ticks_to_time (last, track->timescale));

    from = MAX (from, MIN (a, b));
    to = last == G_MAXINT64 && span.kind == HEIF_SPAN_FORWARD
        ? to
        : MIN (to, MAX (a, b));
  }
  moment.start = MIN (from, time);
  moment.end = MAX (to, time + 1);
  return moment;
}

gint64
heif_file_read_time (const HeifFile *file)
{
  gint64 latest = 0;

  for (guint i = 0; i < file->tracks->len; i++) {
    const HeifTrack *track = file->tracks->pdata[i];

    latest =
        MAX (latest, heif_ticks_to_time (track->end_dts, track->timescale));
  }
  return latest;
}

gint64
heif_file_origin (const HeifFile *file)
{
  gint64 origin = HEIF_FOREVER;

  for (guint i = 0; i < file->tracks->len; i++) {
    const HeifTrack *track = file->tracks->pdata[i];

    if (track->n_samples > 0)
      origin = MIN (
          origin, heif_ticks_to_time (track->samples[0].dts, track->timescale));
  }
  return origin < HEIF_FOREVER ? origin : 0;
}
