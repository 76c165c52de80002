/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A track's edit list as spans of presentation time (ISO/IEC 14496-12, 8.6.6).
 * Times are nanoseconds. */

#pragma once

#include "heif-track.h"

/* Later than any time in a file, and safe to add to. */
#define HEIF_FOREVER (G_MAXINT64 >> 3)

typedef enum
{
  HEIF_REPEAT_FINITE,
  HEIF_REPEAT_FILE,
  HEIF_REPEAT_ONCE,
} HeifRepeat;

typedef enum
{
  HEIF_SPAN_FORWARD,
  HEIF_SPAN_DWELL,
  HEIF_SPAN_REVERSE,
} HeifSpanKind;

typedef struct
{
  HeifSpanKind kind;
  gint64 start;
  gint64 end; /* HEIF_FOREVER: until the media ends */
  gint64 media; /* the media time that is shown at `start` */
  gdouble speed;
} HeifSpan;

typedef struct
{
  const HeifFile *file;
  const HeifTrack *track;
  /* HeifSpan of one pass; empty edits are the holes between them. */
  GArray *spans;
  gint64 period; /* 0 when it plays once */
  gint64 end;
  gint64 endless_period; /* of an endless loop that plays once; else 0 */
} HeifTimeline;

gint64 heif_ticks_to_time (gint64 ticks, guint32 timescale);

/* The last tick whose time is at most @time. */
gint64 heif_time_to_ticks (gint64 time, guint32 timescale);

/* @origin is the media time at which a track without edits begins. */
HeifTimeline *heif_timeline_new (const HeifFile *file, const HeifTrack *track,
    HeifRepeat repeat, gint64 origin);
void heif_timeline_free (HeifTimeline *timeline);

/* -1 when it is not known yet, HEIF_FOREVER for an endless loop. */
gint64 heif_timeline_duration (const HeifTimeline *timeline);

/* The first span that ends after @time or, when @backwards, the last that
 * starts before it. */
gboolean heif_timeline_find (const HeifTimeline *timeline, gint64 time,
    gboolean backwards, HeifSpan *span);

/* From presentation time to media time within @span, and back. */
gint64 heif_span_media_at (const HeifSpan *span, gint64 time);
gint64 heif_span_presented_at (const HeifSpan *span, gint64 media);

/* A stretch of the presentation in which a track shows one sample, or none. */
typedef struct
{
  gint64 start;
  gint64 end;
  gboolean shown;
  gboolean needs_fragment; /* which may show that there is one after all */
  guint index; /* or else that of the last sample before */
  gint64 ticks; /* of the media, at the time that was asked for */
  gdouble exact_ticks;
} HeifMoment;

HeifMoment heif_timeline_moment (const HeifTimeline *timeline, gint64 time);

/* The media time up to which samples have been read. */
gint64 heif_file_read_time (const HeifFile *file);

/* When the earliest sample of a fragmented file is decoded. A recording need
 * not begin at zero. */
gint64 heif_file_origin (const HeifFile *file);
