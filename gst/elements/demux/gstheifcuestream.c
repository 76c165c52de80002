/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcuestream.h"

#include "format/heif-region-track.h"
#include "format/heif-text-track.h"
#include "format/heif-track-picture.h"
#include "gstheiftextpad.h"
#include "gstheiftrackstream.h"
#include "stream/gstheifannotationstream.h"

typedef struct
{
  GstHeifStream stream;
  HeifCueTrack *cues;
  gboolean is_cropped;
  HeifFraming framing; /* that of the property crop */
  gint64 from; /* what is left to play */
  gint64 to;
  GPtrArray *texts; /* of the moment, still to be pushed */
  HeifMoment moment;
} CueStream;

static GstFlowReturn
push (
    CueStream *self, GstBuffer *buffer, GstCaps *caps, const HeifMoment *moment)
{
  GstHeifStream *stream = &self->stream;

  if (!gst_caps_is_equal (caps, stream->caps))
    gst_heif_stream_set_caps (stream, gst_caps_ref (caps), NULL);
  GST_BUFFER_PTS (buffer) = (GstClockTime) moment->start;
  GST_BUFFER_DURATION (buffer) = (GstClockTime) (moment->end - moment->start);
  return gst_heif_stream_push (stream, buffer);
}

static GstFlowReturn
push_regions (
    CueStream *self, HeifAnnotations *annotations, const HeifMoment *moment)
{
  g_autoptr (GstCaps) caps = NULL;
  GstBuffer *buffer = gst_heif_regions_buffer_new (annotations, TRUE, &caps);

  /* No regions fit any caps. */
  return push (self, buffer,
      annotations->regions->len > 0 ? caps : self->stream.caps, moment);
}

/* A stream must not wait for a fragment while others have something to give. */
static gint64
position_after (const CueStream *self, const HeifMoment *moment)
{
  if (self->stream.session->segment.rate < 0)
    return moment->end;
  return !self->stream.leads &&
          heif_timeline_moment (self->cues->timeline, moment->end)
              .needs_fragment
      ? moment->end
      : moment->start;
}

/* One buffer at a time, since a muxer takes the next only once the other
 * streams have caught up. */
static GstFlowReturn
push_text (CueStream *self)
{
  GstBuffer *buffer = gst_heif_text_pad_buffer (&self->stream, self->texts);
  HeifMoment moment = self->moment;

  g_ptr_array_remove_range (self->texts, 0,
      gst_heif_text_pad_is_raw (&self->stream) ? self->texts->len : 1);
  self->stream.position =
      self->texts->len > 0 && self->stream.session->segment.rate > 0
      ? moment.start
      : position_after (self, &moment);
  return push (self, buffer, self->stream.caps, &moment);
}

static GstFlowReturn
advance (GstHeifStream *stream, GError **error)
{
  CueStream *self = (CueStream *) stream;
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  gboolean backwards = stream->session->segment.rate < 0;
  HeifMoment moment;

  gst_heif_stream_ensure_segment (stream);
  if (self->texts->len > 0)
    return push_text (self);
  if (!gst_pad_is_linked (stream->pad) || self->from >= self->to) {
    stream->ended = TRUE;
    return gst_pad_is_linked (stream->pad) ? GST_FLOW_OK : GST_FLOW_NOT_LINKED;
  }
  if (!heif_cue_track_read (self->cues, backwards ? self->to - 1 : self->from,
          0, &moment, annotations, error))
    return GST_FLOW_ERROR;

  gboolean is_over = !moment.shown && moment.end >= HEIF_FOREVER;
  moment.start = MAX (moment.start, self->from);
  moment.end = MIN (moment.end, self->to);
  if (backwards)
    self->to = moment.start;
  else
    self->from = is_over ? self->to : moment.end;
  if (is_over)
    return GST_FLOW_OK;

  stream->position = position_after (self, &moment);
  if (self->is_cropped)
    heif_annotations_reframe (annotations, &self->framing);
  self->moment = moment;
  g_ptr_array_extend_and_steal (
      self->texts, g_ptr_array_ref (annotations->texts));
  if (self->texts->len > 0)
    return push_text (self);
  if (moment.shown && stream->type != GST_STREAM_TYPE_TEXT)
    return push_regions (self, annotations, &moment);
  gst_heif_stream_push_gap (stream, moment.start, moment.end);
  return GST_FLOW_OK;
}

static void
restart (GstHeifStream *stream)
{
  CueStream *self = (CueStream *) stream;

  gst_heif_session_range (stream->session, &self->from, &self->to);
  g_ptr_array_set_size (self->texts, 0);
  stream->leads = gst_heif_peer_wants_lead (stream->pad);
}

static guint64
lowest_offset (const GstHeifStream *stream)
{
  return heif_cue_track_lowest_offset (((const CueStream *) stream)->cues);
}

static gint64
duration (const GstHeifStream *stream)
{
  return heif_timeline_duration (((const CueStream *) stream)->cues->timeline);
}

static void
clear (GstHeifStream *stream)
{
  g_clear_pointer (&((CueStream *) stream)->cues, heif_cue_track_free);
  g_ptr_array_unref (((CueStream *) stream)->texts);
}

static const GstHeifStreamClass cue_class = { .restart = restart,
  .advance = advance,
  .lowest_offset = lowest_offset,
  .duration = duration,
  .clear = clear };

/* With a crop, they move as they do on the frames' own metas. */
static void
follow_crop (CueStream *self, const HeifTrack *track)
{
  GstHeifSession *session = self->stream.session;
  HeifTrack *source =
      session->options.crops ? heif_track_subject (session->file, track) : NULL;
  g_autoptr (GstHeifStream) frames = source
      ? gst_heif_track_stream_new (session, source, source, NULL, NULL)
      : NULL;

  if (!frames)
    return;

  self->framing = gst_heif_crop_framing (
      gst_heif_track_stream_plan (frames)->root, &session->options.crop);
  self->is_cropped = !heif_rect_is_empty (self->framing.part);
}

GstHeifStream *
gst_heif_cue_stream_new (GstHeifSession *session, HeifTrack *track)
{
  gboolean is_text = heif_track_has_cues (track);
  CueStream *self = gst_heif_stream_new (sizeof *self, &cue_class, session,
      is_text ? "text" : "region", track->id,
      is_text ? GST_STREAM_TYPE_TEXT : GST_STREAM_TYPE_UNKNOWN);
  const HeifSampleEntry *entry = track->entries->pdata[0];
  HeifPlayback playback = gst_heif_session_playback (session);
  HeifRegionConfig config;

  self->texts = heif_texts_new ();
  self->stream.is_track = TRUE;
  self->stream.flags = GST_STREAM_FLAG_SPARSE;
  self->stream.origin.enabled = track->enabled;
  self->stream.origin.alternate_group = track->alternate_group;
  self->cues = (is_text ? heif_text_track_new : heif_region_track_new) (
      &playback, track);
  follow_crop (self, track);
  if (is_text) {
    gst_heif_text_pad_init (&self->stream,
        heif_is (entry->type, "wvtt") ? HEIF_WEBVTT : HEIF_PLAIN_TEXT,
        entry->type);
    gst_heif_text_pad_add_tags (&self->stream, heif_track_language (track),
        heif_text_track_fonts (self->cues));
    return &self->stream;
  }

  /* A broken entry is reported with each of its samples. */
  heif_region_config_read (
      entry->type, entry->boxes, playback.assumed_motion, &config, NULL);
  gst_heif_stream_set_caps (&self->stream,
      gst_heif_regions_caps_new (
          config.space_width, config.space_height, config.wide),
      NULL);
  return &self->stream;
}
