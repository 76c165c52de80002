/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftrackstream.h"

#include <gst/pbutils/pbutils.h>
#include <gst/video/video.h>

#include "format/heif-container.h"
#include "format/heif-cursor.h"
#include "gstheifaudiocaps.h"
#include "gstheifframecues.h"
#include "gstheifframetags.h"
#include "gstheifplain.h"
#include "gstheiftrackformat.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcamerameta.h"
#include "stream/gstheifcaps.h"

typedef struct
{
  GstHeifStream stream;
  HeifTrack *track;
  HeifTrack *alpha;
  GPtrArray *cues; /* of a visual track */
  GstHeifFrameTags *frame_tags; /* the same */
  gboolean crops;
  HeifRect crop;

  HeifTimeline *timeline;
  HeifCursor cursor;
  guint entries; /* of the track and its alpha, which the caps are for */
  GstHeifTrackFormat format;
  GstClockTime stop; /* of the segment being played */
  gboolean discontinuous;
  /* A sample was needed that lies past the end of its edit. */
  gboolean overshoots;
} TrackStream;

static guint
entries_of (const TrackStream *self, guint index)
{
  return (guint) self->track->samples[index].entry << 16 |
      (self->alpha ? (guint) self->alpha->samples[index].entry : 0);
}

/* The samples go out as they are, and the caps have the sample entry. */
static GstCaps *
data_caps (const HeifTrack *track, const HeifSampleEntry *entry)
{
  GstCaps *caps = heif_is (entry->type, "stpp")
      ? gst_caps_new_empty_simple (GST_HEIF_TTML_CAPS)
      : gst_caps_new_simple (GST_HEIF_METADATA_CAPS, "sample-entry",
            G_TYPE_STRING, HEIF_NAME (entry->type), NULL);

  if (heif_track_is_exif (track))
    gst_caps_set_simple (caps, "item-type", G_TYPE_STRING, "Exif", NULL);
  if (entry->fields && g_bytes_get_size (entry->fields) > 0)
    gst_heif_set_bytes_field (
        gst_caps_get_structure (caps, 0), "codec_data", entry->fields);
  return caps;
}

static gboolean
set_other_caps (TrackStream *self, guint index, GError **error)
{
  const HeifSampleEntry *entry =
      self->track->entries->pdata[self->track->samples[index].entry];

  if (!heif_sample_entry_check (self->track, entry, error))
    return FALSE;
  GstCaps *caps = self->stream.type == GST_STREAM_TYPE_AUDIO
      ? gst_heif_audio_caps (self->track, entry, error)
      : data_caps (self->track, entry);
  if (caps)
    gst_heif_stream_set_caps (&self->stream, caps, NULL);
  return caps != NULL;
}

static gboolean
set_visual_caps (TrackStream *self, guint index, GError **error)
{
  GstHeifStream *stream = &self->stream;
  g_auto (GstHeifTrackFormat) format = { 0 };

  if (!gst_heif_track_format_init (&format, stream->session, self->track,
          self->alpha, index, self->crops ? &self->crop : NULL, error))
    return FALSE;

  gboolean plain =
      format.plain_caps && !gst_heif_stream_sends_pictures (stream);
  if (stream->caps && !gst_heif_stream_sends_pictures (stream) && !plain)
    return heif_fail (error, UNSUPPORTED,
        "track %u changes to a form that needs heifdec; link heifdemux to it "
        "directly",
        self->track->id);

  gst_heif_stream_set_caps (stream,
      gst_caps_ref (plain ? format.plain_caps : format.picture_caps),
      plain && !stream->session->options.autoplugged
          ? gst_caps_ref (format.picture_caps)
          : NULL);
  gst_heif_track_format_clear (&self->format);
  self->format = format;
  format = (GstHeifTrackFormat){ 0 };
  return TRUE;
}

static gboolean
update_caps (TrackStream *self, guint index, GError **error)
{
  if (self->stream.caps && entries_of (self, index) == self->entries)
    return TRUE;
  if (!(heif_track_is_visual (self->track) ? set_visual_caps : set_other_caps) (
          self, index, error))
    return FALSE;
  self->entries = entries_of (self, index);
  return TRUE;
}

static GstBuffer *
read_sample (const TrackStream *self, const HeifTrack *track, guint index,
    GError **error)
{
  const HeifSample *sample = &track->samples[index];
  GstHeifInput *input = self->stream.session->input;
  HeifSource *source =
      heif_sample_source (self->stream.session->file, track, index);

  if (source != &input->source) {
    g_autoptr (GBytes) bytes =
        heif_source_read (source, sample->offset, sample->size, error);

    return bytes ? gst_heif_buffer_of_bytes (bytes) : NULL;
  }

  if (!heif_source_check (&input->source, sample->offset, sample->size, error))
    return NULL;

  g_autoptr (GstBuffer) buffer =
      gst_heif_input_read (input, sample->offset, sample->size, error);
  if (buffer && gst_buffer_get_size (buffer) < sample->size) {
    heif_set_error (error, TRUNCATED, "the file is cut short");
    return NULL;
  }
  return buffer ? gst_buffer_make_writable (g_steal_pointer (&buffer)) : NULL;
}

static GstBuffer *
read_frame (TrackStream *self, guint index, GError **error)
{
  g_autoptr (GstBuffer) buffer = update_caps (self, index, error)
      ? read_sample (self, self->track, index, error)
      : NULL;

  if (buffer && self->frame_tags) {
    gst_heif_frame_tags_check (self->frame_tags, index, buffer);
    gst_heif_camera_attach (self->format.camera, buffer);
  }
  if (buffer && self->alpha) {
    GstBuffer *alpha = read_sample (self, self->alpha, index, error);

    if (!alpha)
      return NULL;
    gst_buffer_add_video_codec_alpha_meta (buffer, alpha);
  }
  if (buffer && self->format.plan &&
      !gst_heif_stream_sends_pictures (&self->stream))
    return gst_heif_plain_buffer (self->format.plan->root->coded,
        self->stream.caps, g_steal_pointer (&buffer), error);
  return g_steal_pointer (&buffer);
}

static void
stamp (TrackStream *self, const HeifStep *step, GstBuffer *buffer)
{
  GST_BUFFER_PTS (buffer) = (GstClockTime) step->pts;
  GST_BUFFER_DTS (buffer) = (GstClockTime) step->dts;
  GST_BUFFER_DURATION (buffer) =
      step->duration > 0 ? (GstClockTime) step->duration : GST_CLOCK_TIME_NONE;
  GST_BUFFER_OFFSET (buffer) = GST_BUFFER_OFFSET_END (buffer) =
      GST_BUFFER_OFFSET_NONE;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  if (self->discontinuous)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  if (!step->sync)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  if (self->track->samples[step->index].hidden)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DECODE_ONLY);
  self->discontinuous = FALSE;
}

/* Stock decoders answer GST_FLOW_EOS for a frame that they clip at the end of
 * an edit, and all do so when playing backwards. */
static GstFlowReturn
judge_flow (const TrackStream *self, GstFlowReturn flow)
{
  gboolean may_be_clipping = self->overshoots &&
      !gst_heif_stream_sends_pictures (&self->stream) &&
      !heif_cursor_is_in_last_span (&self->cursor);

  return flow == GST_FLOW_EOS && (may_be_clipping || self->cursor.backwards)
      ? GST_FLOW_OK
      : flow;
}

static gint64
reorder_delay (const HeifTrack *track, guint index)
{
  return heif_ticks_to_time (
      (gint64) track->samples[index].cts_offset - track->samples[0].cts_offset,
      track->timescale);
}

/* The alpha track may order its frames in its own way, which a muxer must know.
 */
static void
stamp_alpha (const TrackStream *self, guint index, GstBuffer *buffer)
{
  GstBuffer *alpha = gst_buffer_get_video_codec_alpha_meta (buffer)->buffer;

  gst_buffer_copy_into (alpha, buffer,
      GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  GST_BUFFER_PTS (alpha) = (GstClockTime) MAX (
      (gint64) GST_BUFFER_PTS (buffer) + reorder_delay (self->alpha, index) -
          reorder_delay (self->track, index),
      0);
}

static gboolean
annotate (const TrackStream *self, const HeifStep *step, GstBuffer *buffer,
    GError **error)
{
  HeifFraming framing = gst_heif_crop_framing (
      self->format.plan->root, self->crops ? &self->crop : NULL);
  /* An edit may begin within a frame. */
  gint64 time = MAX (step->pts - self->stream.bias, self->cursor.span.start);

  return gst_heif_frame_tags_update (
             self->frame_tags, step->index, time, error) &&
      gst_heif_frame_cues_attach (self->stream.session, self->cues, time,
          step->duration, &framing, buffer, error);
}

static GstFlowReturn
push_sample (TrackStream *self, const HeifStep *step, GError **error)
{
  GstHeifSession *session = self->stream.session;
  gboolean only_keys =
      (session->segment.flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS) &&
      heif_track_is_visual (self->track);
  g_autoptr (GError) cause = NULL;

  self->discontinuous |= step->discontinuous || only_keys;
  self->stream.position =
      (step->dts >= 0 ? step->dts : step->pts) - self->stream.bias;
  if ((only_keys && !step->sync) || self->track->samples[step->index].size == 0)
    return GST_FLOW_OK;

  GstBuffer *buffer = read_frame (self, step->index, &cause);
  if (!buffer && cause->code == HEIF_ERROR_TRUNCATED) {
    heif_warn (session->file->warnings,
        "Track %u ends early: the file is cut short in sample %u of %u",
        self->track->id, step->index + 1, self->track->n_samples);
    heif_track_cut (session->file, self->track, step->index);
    session->file->more_fragments = FALSE;
    return GST_FLOW_OK;
  }
  if (!buffer) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return GST_FLOW_ERROR;
  }
  if (self->cues && !annotate (self, step, buffer, error)) {
    gst_buffer_unref (buffer);
    return GST_FLOW_ERROR;
  }
  stamp (self, step, buffer);
  if (self->alpha)
    stamp_alpha (self, step->index, buffer);
  self->overshoots |= (GstClockTime) step->pts >= self->stop;
  return judge_flow (self, gst_heif_stream_push (&self->stream, buffer));
}

static GstFlowReturn
advance (GstHeifStream *stream, GError **error)
{
  TrackStream *self = (TrackStream *) stream;

  for (;;) {
    HeifStep step = heif_cursor_next (&self->cursor);

    switch (step.kind) {
      case HEIF_STEP_SAMPLE:
        return push_sample (self, &step, error);
      case HEIF_STEP_NEEDS_FRAGMENT:
        /* Other streams may need their turn before this one has samples again.
         */
        stream->position = MAX (
            stream->position, gst_heif_session_read_time (stream->session));
        return heif_file_read_fragment (stream->session->file, error)
            ? GST_FLOW_OK
            : GST_FLOW_ERROR;
      case HEIF_STEP_SPAN:
        self->stop = (GstClockTime) (step.end + step.bias);
        self->discontinuous = TRUE;
        gst_heif_stream_push_segment (stream, step.start,
            step.end < HEIF_FOREVER ? step.end : -1, step.bias);
        break;
      default:
        stream->ended = TRUE;
        return GST_FLOW_OK;
    }
  }
}

static void
restart (GstHeifStream *stream)
{
  TrackStream *self = (TrackStream *) stream;
  gint64 from = 0;
  gint64 to = 0;

  gst_heif_session_range (stream->session, &from, &to);
  heif_cursor_init (&self->cursor, self->timeline, self->alpha, from, to,
      stream->session->segment.rate < 0);
  self->overshoots = FALSE;
}

static guint64
lowest_offset (const GstHeifStream *stream)
{
  const TrackStream *self = (const TrackStream *) stream;
  const HeifFile *file = stream->session->file;
  guint64 frames = heif_cursor_lowest_offset (&self->cursor);
  guint64 cues = gst_heif_frame_cues_lowest_offset (self->cues);

  guint64 tags = self->frame_tags
      ? gst_heif_frame_tags_lowest_offset (self->frame_tags)
      : G_MAXUINT64;

  frames = MIN (frames, tags);
  return MIN (
      MIN (frames, cues), file->more_fragments ? file->next_box : G_MAXUINT64);
}

static gboolean
next_time (const GstHeifStream *stream, gint64 *time)
{
  HeifCursor ahead = ((const TrackStream *) stream)->cursor;
  HeifStep step;

  do
    step = heif_cursor_next (&ahead);
  while (step.kind == HEIF_STEP_SPAN);
  *time = MAX (step.pts - ahead.bias, ahead.span.start);
  return step.kind == HEIF_STEP_SAMPLE;
}

static gint64
duration (const GstHeifStream *stream)
{
  return heif_timeline_duration (((const TrackStream *) stream)->timeline);
}

static void
find_key_times (
    GstHeifStream *stream, gint64 time, gint64 *before, gint64 *after)
{
  const TrackStream *self = (TrackStream *) stream;

  heif_cursor_find_key_times (self->timeline, self->alpha, time, before, after);
}

static void
clear (GstHeifStream *stream)
{
  TrackStream *self = (TrackStream *) stream;

  g_clear_pointer (&self->timeline, heif_timeline_free);
  g_clear_pointer (&self->cues, g_ptr_array_unref);
  g_clear_pointer (&self->frame_tags, gst_heif_frame_tags_free);
  gst_heif_track_format_clear (&self->format);
}

static const GstHeifStreamClass track_class = { restart, advance, lowest_offset,
  duration, find_key_times, clear, next_time };

static gboolean
await_samples (HeifFile *file, const HeifTrack *track, GError **error)
{
  while (track->n_samples == 0 && file->more_fragments) {
    if (!heif_file_read_fragment (file, error))
      return FALSE;
  }
  return track->n_samples > 0 ||
      heif_fail (error, TRUNCATED,
          "track %u is empty or cut short: it has no samples", track->id);
}

static gboolean
check_alpha (HeifFile *file, const HeifTrack *track, const HeifTrack *alpha,
    GError **error)
{
  if (!await_samples (file, alpha, error))
    return FALSE;
  if (!file->fragmented && alpha->n_samples < track->n_samples)
    return heif_fail (error, MALFORMED,
        "track %u has %u samples for the %u of track %u", alpha->id,
        alpha->n_samples, track->n_samples, track->id);

  g_autoptr (HeifFile) frame =
      heif_track_describe_frame (file, alpha, NULL, 0, error);
  return frame &&
      heif_source_check (heif_sample_source (file, alpha, 0),
          alpha->samples[0].offset, alpha->samples[0].size, error);
}

static void
describe_origin (TrackStream *self)
{
  const HeifTimeline *timeline = self->timeline;
  const HeifTrack *track = self->track;
  HeifRole role = heif_track_role (track);

  self->stream.origin = (GstHeifOrigin){
    .alpha_track = self->alpha ? self->alpha->id : 0,
    .auxiliary = role == HEIF_ROLE_ALPHA
        ? HEIF_AUXILIARY_ALPHA
        : heif_auxiliary_find (
              ((const HeifSampleEntry *) track->entries->pdata[0])->boxes,
              "auxi"),
    .is_mask = track->is_mask && role == HEIF_ROLE_PART,
    .enabled = track->enabled,
    .alternate_group = track->alternate_group,
    .references = g_bytes_new (track->references->data,
        track->references->len * sizeof (HeifReference)),
    .loop_period = MAX (timeline->endless_period,
        timeline->end > timeline->period ? timeline->period : 0),
    .loop_end = timeline->endless_period > 0 || timeline->end >= HEIF_FOREVER
        ? -1
        : timeline->end,
  };
}

static void
add_tags (TrackStream *self)
{
  GstTagList *tags = self->stream.tags;

  if (self->format.plan)
    gst_heif_add_picture_tags (tags, self->format.plan);
  else if (self->stream.type == GST_STREAM_TYPE_AUDIO)
    gst_pb_utils_add_codec_description_to_tag_list (
        tags, GST_TAG_AUDIO_CODEC, self->stream.caps);
  if (self->track->language[0])
    gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, GST_TAG_LANGUAGE_CODE,
        self->track->language, NULL);
}

GstHeifStream *
gst_heif_track_stream_new (GstHeifSession *session, HeifTrack *track,
    const HeifTrack *master, const HeifRect *crop, GError **error)
{
  gboolean visual = heif_track_is_visual (track);
  HeifRole role = heif_track_role (track);
  g_autoptr (GstHeifStream) stream =
      gst_heif_stream_new (sizeof (TrackStream), &track_class, session,
          visual ? "video" : heif_role_pad_kind (role), track->id,
          visual                        ? GST_STREAM_TYPE_VIDEO
              : role == HEIF_ROLE_AUDIO ? GST_STREAM_TYPE_AUDIO
              : role == HEIF_ROLE_TEXT  ? GST_STREAM_TYPE_TEXT
                                        : GST_STREAM_TYPE_UNKNOWN);
  TrackStream *self = (TrackStream *) stream;
  g_autoptr (GError) cause = NULL;

  if (!visual && role == HEIF_ROLE_PART) {
    heif_set_error (error, UNSUPPORTED,
        "track %u is of the kind '%s', which is not supported", track->id,
        HEIF_NAME (track->handler));
    return NULL;
  }
  if (!await_samples (session->file, track, error))
    return NULL;

  stream->is_track = TRUE;
  stream->flags = visual || role == HEIF_ROLE_AUDIO ? GST_STREAM_FLAG_NONE
                                                    : GST_STREAM_FLAG_SPARSE;
  self->track = track;
  self->alpha = visual ? heif_track_alpha (session->file, track) : NULL;
  self->crops = crop != NULL;
  self->crop = crop ? *crop : (HeifRect){ 0 };
  if (self->alpha && !check_alpha (session->file, track, self->alpha, &cause)) {
    self->alpha = NULL;
    if (!heif_tolerate (session->file->warnings,
            "The sequence is shown without its alpha plane", cause, error))
      return NULL;
  }
  if (!update_caps (self, 0, error))
    return NULL;

  self->timeline = gst_heif_session_timeline (session, track);
  self->cues = visual ? gst_heif_frame_cues_new (session, master) : NULL;
  self->frame_tags = visual ? gst_heif_frame_tags_new (stream, track) : NULL;
  add_tags (self);
  describe_origin (self);
  return g_steal_pointer (&stream);
}

const HeifPlan *
gst_heif_track_stream_plan (const GstHeifStream *stream)
{
  return ((const TrackStream *) stream)->format.plan;
}
