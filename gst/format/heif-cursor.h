/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Walks a timeline, giving the samples that a decoder needs to show a stretch
 * of it. */

#pragma once

#include "heif-timeline.h"

typedef enum
{
  HEIF_STEP_SPAN, /* the samples that follow show `start` to `end` */
  HEIF_STEP_SAMPLE,
  HEIF_STEP_NEEDS_FRAGMENT, /* read another, then ask again */
  HEIF_STEP_END,
} HeifStepKind;

/* Sample times are presentation times plus the span's bias, which keeps those
 * from before an edit above zero. */
typedef struct
{
  HeifStepKind kind;

  gint64 start;
  gint64 end;
  gint64 bias;

  guint index;
  gint64 pts;
  gint64 dts; /* -1: none */
  gint64 duration;
  gboolean sync;
  gboolean discontinuous;
} HeifStep;

typedef struct
{
  const HeifTimeline *timeline;
  const HeifTrack *companion; /* decoded in step, as an alpha track is */
  gint64 from; /* what is left to play */
  gint64 to;
  gboolean backwards;

  gboolean in_span;
  HeifSpan span;
  gint64 bias;
  gint64 first_tick; /* the media that the span shows, both included */
  gint64 last_tick;
  gint64 barren_since; /* no sample has come since this time */

  guint next; /* the run of samples being given */
  guint run_start;
  guint run_end;
  guint earliest; /* where the span's media begins, when runs go down */
} HeifCursor;

void heif_cursor_init (HeifCursor *cursor, const HeifTimeline *timeline,
    const HeifTrack *companion, gint64 from, gint64 to, gboolean backwards);
HeifStep heif_cursor_next (HeifCursor *cursor);

/* Whether, playing forwards, no other span will follow. */
gboolean heif_cursor_is_in_last_span (const HeifCursor *cursor);

/* No byte before this is needed again. */
guint64 heif_cursor_lowest_offset (const HeifCursor *cursor);

/* The times, at or before and at or after @time, where decoding can start.
 * @after is -1 when there is none. */
void heif_cursor_find_key_times (const HeifTimeline *timeline,
    const HeifTrack *companion, gint64 time, gint64 *before, gint64 *after);
