/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A track of annotations, asked what it shows at any time. Each kind extends
 * it. */

#pragma once

#include "heif-annotations.h"
#include "heif-region-sample.h"
#include "heif-timeline.h"

/* How the tracks of a file are played. */
typedef struct
{
  HeifFile *file;
  HeifRepeat repeat;
  gint64 origin;
  HeifMotion assumed_motion;
} HeifPlayback;

typedef struct _HeifCueTrack HeifCueTrack;

/* A sample that has been read. */
typedef struct
{
  GBytes *data;
  GError *fault; /* in place of the data */
  gpointer parsed; /* the kind's own, or NULL */
} HeifCueSample;

typedef struct
{
  /* Adds what shows at @time, which lies in @moment or just before it. It may
   * narrow the moment. Damage is no error, but a warning in the file. */
  gboolean (*read) (HeifCueTrack *cues, gint64 time, HeifMoment *moment,
      HeifAnnotations *annotations, GError **error);
  /* The lowest offset that it needs besides its samples; may be NULL. */
  guint64 (*lowest_offset) (const HeifCueTrack *cues);
  GDestroyNotify free_parsed;
  void (*clear) (HeifCueTrack *cues);
} HeifCueClass;

struct _HeifCueTrack
{
  const HeifCueClass *klass;
  HeifPlayback playback;
  const HeifTrack *track;
  HeifTimeline *timeline;
  guint history; /* how many samples stay at hand */
  GPtrArray *samples; /* HeifCueSample, without a hole */
  guint first_sample;
  guint64 bytes;
  guint64 parsed_bytes; /* which the kind adds to */
};

/* @size is that of the extended structure. */
gpointer heif_cue_track_new (gsize size, const HeifCueClass *klass,
    const HeifPlayback *playback, const HeifTrack *track);
void heif_cue_track_free (HeifCueTrack *cues);

/* Adds what shows at @time, and tells in @moment for how long. A cue that
 * begins within @slack after @time counts. */
gboolean heif_cue_track_read (HeifCueTrack *cues, gint64 time, gint64 slack,
    HeifMoment *moment, HeifAnnotations *annotations, GError **error);

/* It stays valid until the next heif_cue_track_read(). */
HeifCueSample *heif_cue_track_sample (
    HeifCueTrack *cues, guint index, GError **error);

/* No byte before this is needed again, as long as time runs forwards. */
guint64 heif_cue_track_lowest_offset (const HeifCueTrack *cues);

/* heif_timeline_moment(), after reading the fragments that it needs. */
gboolean heif_playback_moment (const HeifPlayback *playback,
    const HeifTimeline *timeline, gint64 time, HeifMoment *moment,
    GError **error);
