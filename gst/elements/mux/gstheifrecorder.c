/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/audio/audio.h>

#include "format/heif-av1.h"
#include "format/heif-timeline.h"
#include "format/heif-track-picture.h"
#include "gstheifaudioentry.h"
#include "gstheifdataentry.h"
#include "gstheifimport.h"
#include "gstheifrecorderprivate.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

#define VARIABLE_TIMESCALE 90000
#define LEAST_TIMESCALE 10000
#define FALLBACK_DURATION (100 * GST_MSECOND)
/* Less is jitter; more is a hole in the sound. */
#define PCM_TOLERANCE (40 * GST_MSECOND)
#define NO_TIME G_MININT64

typedef struct
{
  gint64 dts;
  gint64 pts;
  gint64 duration;
  gint64 shown_from; /* after the samples that a decoder needs to settle */
  gint64 shown_to;
} Timing;

gint64
gst_heif_ticks (gint64 time, guint32 timescale)
{
  gint64 ticks = (gint64) gst_util_uint64_scale_round (
      (guint64) ABS (time), timescale, GST_SECOND);

  return time < 0 ? -ticks : ticks;
}

gint64
gst_heif_running_time (const GstSegment *segment, GstClockTime time)
{
  guint64 result = 0;
  gint sign =
      segment->format == GST_FORMAT_TIME && GST_CLOCK_TIME_IS_VALID (time)
      ? gst_segment_to_running_time_full (
            segment, GST_FORMAT_TIME, time, &result)
      : 0;

  return sign == 0 ? NO_TIME : sign * (gint64) MIN (result, HEIF_FOREVER);
}

gint64
gst_heif_decode_time (const GstSegment *segment, GstBuffer *buffer)
{
  return gst_heif_running_time (segment, GST_BUFFER_DTS_OR_PTS (buffer));
}

GstHeifRecorder *
gst_heif_recorder_new (GstHeifDraft *draft, GstHeifFeed *feed)
{
  GstHeifRecorder *recorder = g_new (GstHeifRecorder, 1);

  *recorder = (GstHeifRecorder){ draft, feed, .frame_item = HEIF_FRAME_ITEM,
    .frames = g_ptr_array_new_with_free_func ((GDestroyNotify) heif_file_free),
    .runs = g_array_new (FALSE, FALSE, sizeof (GstHeifRun)), .last_dts = -1 };
  return recorder;
}

void
gst_heif_recorder_free (GstHeifRecorder *recorder)
{
  g_clear_pointer (&recorder->alpha, gst_heif_recorder_free);
  g_clear_pointer (&recorder->regions, gst_heif_region_recorder_free);
  g_clear_pointer (&recorder->first_frame, heif_file_free);
  g_clear_pointer (&recorder->digests, heif_digests_free);
  g_ptr_array_unref (recorder->frames);
  g_array_unref (recorder->runs);
  gst_clear_caps (&recorder->caps);
  g_free (recorder);
}

HeifTrack *
gst_heif_recorder_track (const GstHeifRecorder *recorder)
{
  return recorder->track;
}

gint64
gst_heif_recorder_start (const GstHeifRecorder *recorder)
{
  return recorder->runs->len > 0
      ? heif_ticks_to_time (
            -g_array_index (recorder->runs, GstHeifRun, 0).offset,
            recorder->track->timescale)
      : G_MAXINT64;
}

gint64
gst_heif_recorder_time_of (const GstHeifRecorder *recorder, GstSample *sample)
{
  gint64 time = gst_heif_decode_time (
      gst_sample_get_segment (sample), gst_sample_get_buffer (sample));

  return time == NO_TIME ? recorder->next_time : time;
}

const HeifFile *
gst_heif_recorder_first_frame (const GstHeifRecorder *recorder)
{
  return recorder->first_frame;
}

HeifRect
gst_heif_recorder_frame_size (const GstHeifRecorder *recorder)
{
  const HeifFile *frame = recorder->frames->pdata[recorder->frames->len - 1];
  HeifRect size = { 0, 0, 1, 1 };

  gst_heif_measure (
      frame, heif_file_item (frame, HEIF_FRAME_ITEM), &size, NULL);
  return size;
}

gboolean
gst_heif_recorder_flush_regions (
    GstHeifRecorder *recorder, gboolean ends_group, GError **error)
{
  return !recorder->regions ||
      gst_heif_region_recorder_flush (recorder->regions, ends_group, error);
}

void
gst_heif_recorder_describe_regions (GstHeifRecorder *recorder)
{
  if (recorder->regions)
    gst_heif_region_recorder_describe (recorder->regions);
}

gint64
gst_heif_recorder_horizon (const GstHeifRecorder *recorder)
{
  return recorder->regions
      ? gst_heif_region_recorder_horizon (recorder->regions)
      : G_MININT64;
}

static gboolean
frame_rate (const GstCaps *caps, gint *numerator, gint *denominator)
{
  return gst_structure_get_fraction (gst_caps_get_structure (caps, 0),
             "framerate", numerator, denominator) &&
      *numerator > 0;
}

static void
add_track (GstHeifRecorder *recorder, const GstCaps *caps)
{
  const GstHeifOrigin *origin = &recorder->feed->pad->origin;
  guint32 source_id = recorder->frame_item == HEIF_FRAME_ITEM
      ? origin->track
      : origin->alpha_track;
  gboolean is_visual = gst_heif_feed_is_visual (recorder->feed);
  gint numerator = 0;
  gint denominator = 1;

  /* A multiple of the rate makes every frame last a whole number of ticks. */
  guint32 timescale = frame_rate (caps, &numerator, &denominator) &&
          VARIABLE_TIMESCALE % numerator != 0
      ? (guint32) numerator * (guint32) ((LEAST_TIMESCALE - 1) / numerator + 1)
      : VARIABLE_TIMESCALE;
  HeifTrack *track = recorder->track = gst_heif_draft_add_track (
      recorder->draft, source_id, is_visual ? "pict" : "soun", timescale);

  if (is_visual && !gst_heif_feed_serves (recorder->feed) &&
      recorder->frame_item == HEIF_FRAME_ITEM)
    recorder->regions =
        gst_heif_region_recorder_new (recorder->draft, recorder->feed, track);
  if (recorder->regions &&
      recorder->draft->settings.integrity != GST_HEIF_INTEGRITY_NONE)
    recorder->digests = heif_digests_new ();
  gst_heif_import_track (recorder->draft, origin, source_id, track->id);
  recorder->keeps_timeline = gst_structure_has_name (
      gst_caps_get_structure (caps, 0), GST_HEIF_PICTURE_CAPS);
}

/* Parsers add fields as they learn them, which changes nothing in the file. */
static gboolean
needs_new_entry (const GstCaps *old, const GstCaps *caps)
{
  static const gchar *const fields[] = { "codec_data", "stream-format", "width",
    "height", "pixel-aspect-ratio", "colorimetry", "rate", "channels",
    "format" };
  const GstStructure *before = gst_caps_get_structure (old, 0);
  const GstStructure *now = gst_caps_get_structure (caps, 0);

  for (guint i = 0; i < G_N_ELEMENTS (fields); i++) {
    const GValue *a = gst_structure_get_value (before, fields[i]);
    const GValue *b = gst_structure_get_value (now, fields[i]);

    if (a && b && gst_value_compare (a, b) != GST_VALUE_EQUAL)
      return TRUE;
  }
  return gst_structure_get_name_id (before) != gst_structure_get_name_id (now);
}

static gboolean
add_entry (GstHeifRecorder *recorder, GstSample *sample, GError **error)
{
  const GstCaps *caps = gst_sample_get_caps (sample);
  const gchar *stream_format = gst_structure_get_string (
      gst_caps_get_structure (caps, 0), "stream-format");
  gboolean in_band = g_strcmp0 (stream_format, "hev1") == 0 ||
      g_strcmp0 (stream_format, "avc3") == 0;
  HeifTrack *track = recorder->track;

  if (recorder->described ||
      (track->entries->len > 0 &&
          recorder->draft->settings.fragment_duration > 0))
    return (in_band &&
               heif_is (
                   ((const HeifSampleEntry *) track->entries->pdata[0])->type,
                   stream_format)) ||
        heif_fail (error, UNSUPPORTED,
            "the format changes, and a fragmented file has its headers at the "
            "start; for HEVC and AVC use stream-format hev1 or avc3");
  if (track->entries->len == HEIF_MAX_SAMPLE_ENTRIES)
    return heif_fail (error, LIMIT,
        "the format changes more often than the limit of %d times",
        HEIF_MAX_SAMPLE_ENTRIES);

  if (recorder->feed->kind > GST_HEIF_FEED_AUDIO)
    return gst_heif_add_data_entry (track, caps, error);
  if (!heif_track_is_visual (track)) {
    const HeifSampleEntry *entry =
        track->entries->len == 0 || heif_track_pcm_frame_size (track) == 0
        ? gst_heif_add_audio_entry (track, caps, error)
        : NULL;

    if (!entry && error && !*error)
      heif_set_error (error, UNSUPPORTED,
          "the format of raw audio changes; put audioconvert and audioresample "
          "before heifmux");
    if (entry && track->entries->len == 1)
      track->timescale = entry->rate;
    return entry != NULL;
  }

  HeifFile *frame =
      gst_heif_picture_file (recorder->draft, recorder->feed, sample, error);
  if (!frame)
    return FALSE;
  g_ptr_array_add (recorder->frames, frame);
  if (!recorder->first_frame)
    recorder->first_frame =
        gst_heif_picture_file (recorder->draft, recorder->feed, sample, NULL);

  const HeifItem *item = heif_file_item (frame, recorder->frame_item);
  if (!item)
    return heif_fail (error, MALFORMED,
        "the frames have an alpha plane that their caps do not describe");
  heif_track_add_entry (
      track, in_band ? heif_fourcc (stream_format) : item->type);
  return TRUE;
}

static void
allow_for_priming (
    const GstHeifRecorder *recorder, GstBuffer *buffer, Timing *timing)
{
  const GstAudioClippingMeta *clipping = heif_track_is_visual (recorder->track)
      ? NULL
      : gst_buffer_get_audio_clipping_meta (buffer);

  if (!clipping || clipping->format != GST_FORMAT_DEFAULT ||
      MAX (clipping->start, clipping->end) > recorder->track->timescale)
    return;

  gint64 start =
      heif_ticks_to_time ((gint64) clipping->start, recorder->track->timescale);
  timing->dts = timing->pts -= start;
  timing->duration += start +
      heif_ticks_to_time ((gint64) clipping->end, recorder->track->timescale);
}

static Timing
timing_of (const GstHeifRecorder *recorder, const GstSegment *segment,
    GstBuffer *buffer)
{
  const HeifTrack *track = recorder->track;
  guint frame_size = heif_track_pcm_frame_size (track);
  Timing timing = { .dts = gst_heif_decode_time (segment, buffer),
    .pts = gst_heif_running_time (segment, GST_BUFFER_PTS (buffer)),
    .duration = FALLBACK_DURATION };
  gint numerator = 0;
  gint denominator = 1;

  if (timing.dts == NO_TIME)
    timing.dts = recorder->next_time;
  if (timing.pts == NO_TIME)
    timing.pts = timing.dts;

  if (frame_size > 0)
    timing.duration = heif_ticks_to_time (
        (gint64) (gst_buffer_get_size (buffer) / frame_size), track->timescale);
  else if (GST_BUFFER_DURATION_IS_VALID (buffer))
    timing.duration =
        (gint64) ((gdouble) MIN (GST_BUFFER_DURATION (buffer), HEIF_FOREVER) /
            ABS (segment->rate));
  else if (frame_rate (recorder->caps, &numerator, &denominator))
    timing.duration = (gint64) gst_util_uint64_scale_int_round (
        GST_SECOND, denominator, numerator);
  else if (recorder->last_interval > 0)
    timing.duration =
        heif_ticks_to_time (recorder->last_interval, track->timescale);

  timing.shown_from = timing.pts;
  timing.shown_to = timing.pts + timing.duration;
  allow_for_priming (recorder, buffer, &timing);
  return timing;
}

static GstHeifRun *
last_run (const GstHeifRecorder *recorder)
{
  return &g_array_index (recorder->runs, GstHeifRun, recorder->runs->len - 1);
}

void
gst_heif_recorder_extend (GstHeifRecorder *recorder, gint64 time)
{
  HeifTrack *track = recorder->track;
  GstHeifRun *run = last_run (recorder);

  run->shown_to = MAX (run->shown_to, time);
  track->end_cts = track->end_dts = MAX (
      track->end_dts, gst_heif_ticks (time, track->timescale) + run->offset);
}

static gboolean
jumps (const GstHeifRecorder *recorder, const GstSegment *segment,
    GstBuffer *buffer, const Timing *timing)
{
  if (recorder->runs->len == 0)
    return TRUE;
  if (recorder->draft->settings.fragment_duration > 0 ||
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT))
    return FALSE;
  if (recorder->keeps_timeline)
    return GST_BUFFER_IS_DISCONT (buffer);

  const GstHeifRun *run = last_run (recorder);
  gint64 recorded = heif_ticks_to_time (
      recorder->track->end_dts - run->offset, recorder->track->timescale);
  if (heif_track_pcm_frame_size (recorder->track) > 0 &&
      timing->dts - recorded > (gint64) PCM_TOLERANCE)
    return TRUE;
  return (segment->base != recorder->segment.base ||
             segment->start != recorder->segment.start) &&
      (timing->pts < (gint64) segment->base || run->shown_to > run->stop);
}

static void
follow_segment (GstHeifRecorder *recorder, const GstSegment *segment,
    GstBuffer *buffer, const Timing *timing)
{
  const HeifTrack *track = recorder->track;
  gint64 stop = gst_heif_running_time (segment, segment->stop);

  if (jumps (recorder, segment, buffer, timing)) {
    GstHeifRun run = { G_MAXINT64, G_MININT64, 0,
      MAX (track->end_dts, track->end_cts) -
          gst_heif_ticks (timing->dts, track->timescale),
      track->n_samples };

    g_array_append_val (recorder->runs, run);
  }

  GstHeifRun *run = last_run (recorder);
  run->stop = stop == NO_TIME ? HEIF_FOREVER : stop;
  if (!GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DECODE_ONLY)) {
    run->shown_from =
        MIN (run->shown_from, MAX (timing->shown_from, (gint64) segment->base));
    run->shown_to = MAX (run->shown_to, timing->shown_to);
  }
  recorder->segment = *segment;
}

/* Samples hold no temporal delimiter. */
static GstBuffer *
stored_form (const GstHeifRecorder *recorder, GstBuffer *buffer)
{
  gsize skipped = 0;

  if (gst_heif_codec_of_caps (recorder->caps) == heif_codec (HEIF_CODEC_AV1)) {
    g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (buffer);
    g_autoptr (GBytes) stripped = heif_av1_strip_delimiter (bytes);

    skipped = g_bytes_get_size (bytes) - g_bytes_get_size (stripped);
  }
  /* A pool may have few buffers, and wants this one back. */
  return gst_buffer_copy_region (buffer,
      GST_BUFFER_COPY_MEMORY | (buffer->pool ? GST_BUFFER_COPY_DEEP : 0),
      skipped, gst_buffer_get_size (buffer) - skipped);
}

static gboolean
add_sample (GstHeifRecorder *recorder, const GstSegment *segment,
    GstBuffer *buffer, GError **error)
{
  HeifTrack *track = recorder->track;
  guint frame_size = heif_track_pcm_frame_size (track);
  Timing timing = timing_of (recorder, segment, buffer);
  g_autoptr (GstBuffer) stored = stored_form (recorder, buffer);
  gsize size = gst_buffer_get_size (stored);

  if (size > G_MAXUINT32 || (frame_size > 0 && size % frame_size != 0))
    return heif_fail (error, UNSUPPORTED,
        "a buffer of %" G_GSIZE_FORMAT
        " bytes is no sample that a track can hold",
        size);
  follow_segment (recorder, segment, buffer, &timing);

  const GstHeifRun *run = last_run (recorder);
  gint64 dts = MAX (gst_heif_ticks (timing.dts, track->timescale) + run->offset,
      recorder->last_dts + 1);
  gint64 duration = frame_size > 0
      ? (gint64) (size / frame_size)
      : MAX (gst_heif_ticks (timing.pts + timing.duration, track->timescale) -
                gst_heif_ticks (timing.pts, track->timescale),
            1);
  gint64 offset = heif_track_is_visual (track)
      ? gst_heif_ticks (timing.pts, track->timescale) + run->offset - dts
      : 0;

  /* PCM has no times of its own, but a fragment can begin at the true one. */
  if (frame_size > 0 &&
      (track->n_samples > 0 ||
          dts - track->end_dts <
              gst_heif_ticks (PCM_TOLERANCE, track->timescale)))
    dts = track->end_dts;
  if (MAX (duration, dts - MAX (recorder->last_dts, 0)) > G_MAXUINT32 ||
      ABS (offset) > G_MAXINT32)
    return heif_fail (error, UNSUPPORTED,
        "the timestamps jump by more than a track can hold");

  /* Fragments have no edits to leave out what leads up to a cut. */
  gboolean outside = recorder->draft->settings.fragment_duration > 0 &&
      heif_track_is_visual (track) &&
      (timing.shown_to <= (gint64) segment->base || timing.pts >= run->stop);
  gboolean hidden =
      outside || GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DECODE_ONLY);
  gboolean sync = recorder->feed->kind == GST_HEIF_FEED_AUDIO ||
      !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  guint64 place = 0;

  if (recorder->digests) {
    g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (stored);

    heif_digests_add (recorder->digests, track, track->n_samples, bytes);
  }
  track->end_dts = dts;
  recorder->last_interval =
      recorder->last_dts >= 0 ? dts - recorder->last_dts : 0;
  recorder->last_dts = dts;
  recorder->next_time = timing.dts + timing.duration;
  return recorder->draft->keep (
             recorder->draft->keep_data, track, stored, &place, error) &&
      heif_track_append (recorder->draft->file, track, place, (guint32) size,
          (guint64) duration, hidden ? HEIF_HIDDEN_OFFSET : (gint32) offset,
          track->entries->len, sync, error) &&
      (!recorder->regions ||
          gst_heif_region_recorder_add (recorder->regions, recorder->caps,
              buffer, timing.pts, timing.duration, error));
}

static gboolean
record (GstHeifRecorder *recorder, GstSample *sample, GstBuffer *buffer,
    GError **error)
{
  GstCaps *caps = gst_sample_get_caps (sample);
  const GstSegment *segment = gst_sample_get_segment (sample);

  if (segment->rate < 0)
    return heif_fail (
        error, UNSUPPORTED, "coded frames cannot be recorded backwards");
  if (!recorder->track)
    add_track (recorder, caps);
  if (caps != recorder->caps) {
    if ((!recorder->caps || needs_new_entry (recorder->caps, caps)) &&
        !add_entry (recorder, sample, error))
      return FALSE;
    gst_caps_replace (&recorder->caps, caps);
  }
  return add_sample (recorder, segment, buffer, error);
}

gboolean
gst_heif_recorder_add (
    GstHeifRecorder *recorder, GstSample *sample, GError **error)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstVideoCodecAlphaMeta *meta =
      gst_buffer_get_video_codec_alpha_meta (buffer);

  if (!record (recorder, sample, buffer, error))
    return FALSE;
  if (!meta)
    return TRUE;
  if (!recorder->keeps_timeline)
    return heif_fail (error, UNSUPPORTED,
        "an alpha plane in a meta of a coded stream is not stored; give it a "
        "pad with the role alpha");

  if (!recorder->alpha) {
    recorder->alpha = gst_heif_recorder_new (recorder->draft, recorder->feed);
    recorder->alpha->frame_item = HEIF_FRAME_ALPHA_ITEM;
  }
  return record (recorder->alpha, sample, meta->buffer, error);
}
