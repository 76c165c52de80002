/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demuxer's thread: opens the file, then gives each stream its turn. */

#include "elements/dec/gstheifmaskdecoder.h"
#include "format/heif-container.h"
#include "gstheifautoplug.h"
#include "gstheifdemux.h"
#include "gstheifneighbours.h"
#include "gstheifselect.h"
#include "stream/gstheifdebug.h"
#include "stream/gstheifdemuxers.h"
#include "stream/gstheifmessage.h"

#define GST_CAT_DEFAULT gst_heif_demux_debug

#define MOST_WAITS 1000
#define WAIT_MICROSECONDS 2000

/* Polls, since a player signals neither condition. It gives up in the end, as a
 * stream without buffers never enters one. FALSE when the task is told to pause
 * or stop. */
static gboolean
await_player (
    GstHeifDemux *self, gboolean (*is_ready) (GstElement *, const GPtrArray *))
{
  for (guint waits = 0;
       waits < MOST_WAITS && !is_ready (GST_ELEMENT (self), self->streams);
       waits++) {
    if (gst_task_get_state (self->task) != GST_TASK_STARTED)
      return FALSE;
    g_usleep (WAIT_MICROSECONDS);
  }
  return TRUE;
}

static gboolean
read_options (GstHeifDemux *self, GstHeifOptions *options, GError **error)
{
  gst_heif_options_clear (options);
  options->autoplugged = gst_heif_is_autoplugged (GST_ELEMENT (self));
  options->in_decodebin3 = gst_heif_is_in_decodebin3 (GST_ELEMENT (self));
  options->will_decode =
      options->in_decodebin3 || gst_heif_is_in_decodebin (GST_ELEMENT (self));

  GST_OBJECT_LOCK (self);
  options->repeat = self->repeat;
  options->region_motion = self->region_motion;
  options->progressive = self->progressive;
  options->max_size = self->max_size;
  options->allows_external = self->allows_external;
  gboolean valid =
      gst_heif_options_parse (options, self->select, self->crop, error);
  GST_OBJECT_UNLOCK (self);
  return valid;
}

static void
update_duration (GstHeifDemux *self)
{
  gint64 longest = gst_heif_streams_duration (self->streams);

  self->session.duration = longest;

  GST_OBJECT_LOCK (self);
  gint64 published = longest < HEIF_FOREVER ? longest : -1;
  gboolean changed = self->exposed && self->duration != published;
  self->duration = published;
  GST_OBJECT_UNLOCK (self);
  if (changed)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_duration_changed (GST_OBJECT (self)));
}

static gboolean
open_file (GstHeifDemux *self, GError **error)
{
  GstHeifSession *session = &self->session;

  if (!read_options (self, &session->options, error))
    return FALSE;

  gst_heif_input_query_upstream (&self->input);
  gst_heif_session_close (session);
  session->file =
      heif_file_open (&self->input.source, &self->input.limits, error);
  if (!session->file)
    return FALSE;
  if (session->options.allows_external)
    session->neighbours =
        gst_heif_neighbours_open (self->sinkpad, session->file);
  session->file->mask_decoder = session->mask_decoder =
      gst_heif_mask_decoder_new (GST_ELEMENT (self), self->sinkpad);

  /* From a file all fragments are read now, for the duration; from a stream, as
   * they come. */
  while (session->file->more_fragments &&
      (self->input.pulls || session->file->n_samples == 0)) {
    if (!heif_file_read_fragment (session->file, error))
      return FALSE;
  }
  session->origin =
      session->follows_upstream ? 0 : heif_file_origin (session->file);

  self->streams = gst_heif_select_streams (session, error);
  if (!self->streams)
    return FALSE;

  gboolean has_tracks = FALSE;
  for (guint i = 0; i < self->streams->len; i++)
    has_tracks |= ((const GstHeifStream *) self->streams->pdata[i])->is_track;
  GST_OBJECT_LOCK (self);
  self->has_tracks = has_tracks;
  GST_OBJECT_UNLOCK (self);

  update_duration (self);
  await_player (self, gst_heif_streams_may_start);
  gst_heif_demux_expose (self);
  gst_heif_demuxer_set_settled (GST_ELEMENT (self), TRUE);
  self->needs_restart = TRUE;
  return TRUE;
}

static gboolean
restart (GstHeifDemux *self, GError **error)
{
  gboolean had_more = self->session.file->more_fragments;
  gboolean snapped = gst_heif_demux_snap (self, error);

  if (had_more != self->session.file->more_fragments)
    update_duration (self);
  if (!snapped)
    return FALSE;

  for (guint i = 0; i < self->streams->len; i++)
    gst_heif_stream_restart (self->streams->pdata[i]);
  gst_flow_combiner_reset (self->flows);
  gst_heif_demux_publish_segment (self);
  self->needs_restart = FALSE;
  return TRUE;
}

/* A stream that must be ahead of the next frame of @frames, and is not. */
static GstHeifStream *
find_laggard (GstHeifDemux *self, const GstHeifStream *frames)
{
  gboolean forwards = self->session.segment.rate > 0;
  gint64 time = 0;

  for (guint i = 0; i < self->streams->len; i++) {
    GstHeifStream *stream = self->streams->pdata[i];

    if (stream->leads && !stream->ended && frames->klass->next_time &&
        frames->klass->next_time (frames, &time) &&
        (forwards ? stream->position <=
                    MAX (time, (gint64) self->session.segment.start) +
                        HEIF_CUE_SLACK
                  : stream->position >= time))
      return stream;
  }
  return NULL;
}

/* Annotations go before the picture, which heifrender holds until they are
 * there. Tracks take turns by time. */
static GstHeifStream *
next_stream (GstHeifDemux *self)
{
  gboolean forwards = self->session.segment.rate > 0;
  GstHeifStream *best = NULL;

  for (guint i = 0; i < self->streams->len; i++) {
    GstHeifStream *stream = self->streams->pdata[i];

    if (stream->ended)
      continue;
    if ((stream->flags & GST_STREAM_FLAG_SPARSE) && !stream->is_track &&
        gst_pad_is_linked (stream->pad))
      return stream;
    if (!best ||
        (forwards ? stream->position < best->position
                  : stream->position > best->position))
      best = stream;
  }

  GstHeifStream *laggard = best ? find_laggard (self, best) : NULL;
  return laggard ? laggard : best;
}

static void
release_input (GstHeifDemux *self)
{
  guint64 floor = self->has_tracks ? G_MAXUINT64 : 0;

  if (self->input.pulls)
    return;
  for (guint i = 0; i < self->streams->len; i++) {
    const GstHeifStream *stream = self->streams->pdata[i];

    if (!stream->ended)
      floor = MIN (floor,
          stream->klass->lowest_offset ? stream->klass->lowest_offset (stream)
                                       : 0);
  }
  if (floor < G_MAXUINT64)
    gst_heif_input_release (&self->input, floor);
}

static void
close_stream (GstHeifDemux *self, GstHeifStream *stream)
{
  const GstSegment *segment = &self->session.segment;
  GstFlowReturn last_flow = gst_pad_get_last_flow_return (stream->pad);

  stream->closed = TRUE;
  gst_heif_stream_ensure_segment (stream);

  GstEvent *event = segment->flags & GST_SEGMENT_FLAG_SEGMENT
      ? gst_event_new_segment_done (
            GST_FORMAT_TIME, gst_heif_session_end (&self->session))
      : gst_event_new_eos ();
  gst_event_set_seqnum (event, self->session.seqnum);
  gst_pad_push_event (stream->pad, event);
  /* An unlinked stream must go on counting as one. */
  gst_flow_combiner_update_pad_flow (self->flows, stream->pad, last_flow);
}

static void
close_ended_streams (GstHeifDemux *self, gboolean all)
{
  for (guint i = 0; i < self->streams->len; i++) {
    GstHeifStream *stream = self->streams->pdata[i];

    if (stream->closed || !(stream->ended || all))
      continue;
    if (!self->may_end)
      self->may_end = all
          ? await_player (self, gst_heif_streams_may_end)
          : gst_heif_streams_may_end (GST_ELEMENT (self), self->streams);
    if (!self->may_end)
      return;
    close_stream (self, stream);
  }
}

/* Only the first stream is vital. */
static gboolean
survives (GstHeifDemux *self, GstHeifStream *stream, GError **error)
{
  if (stream == self->streams->pdata[0] || heif_error_is_fatal (*error))
    return FALSE;

  heif_warn (self->session.file->warnings, "The stream %s ends early: %s",
      GST_OBJECT_NAME (stream->pad), (*error)->message);
  g_clear_error (error);
  stream->ended = TRUE;
  return TRUE;
}

/* An ended stream stands in the flow combiner as at its end, or as unlinked. */
static GstFlowReturn
combine (GstHeifDemux *self, GstHeifStream *stream, GstFlowReturn flow)
{
  if (stream->ended && flow == GST_FLOW_OK)
    flow = GST_FLOW_EOS;
  stream->ended |= flow == GST_FLOW_EOS;
  if (flow == GST_FLOW_EOS)
    gst_heif_stream_fill_segment (stream);

  GstFlowReturn combined =
      gst_flow_combiner_update_pad_flow (self->flows, stream->pad, flow);
  if (combined != GST_FLOW_OK && combined != GST_FLOW_EOS)
    return combined;

  gst_heif_post_warnings (GST_ELEMENT (self), self->session.file->warnings);
  close_ended_streams (self, combined == GST_FLOW_EOS);
  return combined;
}

static GstFlowReturn
advance (GstHeifDemux *self, GError **error)
{
  GstHeifSession *session = &self->session;
  GstHeifStream *stream = next_stream (self);

  if (!stream) {
    close_ended_streams (self, TRUE);
    return GST_FLOW_EOS;
  }

  release_input (self);
  gboolean had_more = session->file->more_fragments;
  GstFlowReturn flow = stream->klass->advance (stream, error);
  if (*error && survives (self, stream, error))
    flow = GST_FLOW_OK;
  if (*error)
    return GST_FLOW_ERROR;

  if (had_more != session->file->more_fragments)
    update_duration (self);
  if (stream->is_track && !stream->leads &&
      stream->position >= (gint64) session->segment.start &&
      (guint64) stream->position <= session->segment.stop &&
      stream->position < HEIF_FOREVER) {
    session->segment.position = (guint64) stream->position;
    gst_heif_demux_publish_segment (self);
  }

  return combine (self, stream, flow);
}

static void
post_segment_done (GstHeifDemux *self)
{
  gint64 end = gst_heif_session_end (&self->session);
  GstMessage *message =
      gst_message_new_segment_done (GST_OBJECT (self), GST_FORMAT_TIME, end);

  self->session.segment.position = (guint64) end;
  gst_heif_demux_publish_segment (self);
  gst_message_set_seqnum (message, self->session.seqnum);
  gst_element_post_message (GST_ELEMENT (self), message);
}

static void
stop (GstHeifDemux *self, GstFlowReturn flow, const GError *error)
{
  GST_DEBUG_OBJECT (self, "pausing: %s", gst_flow_get_name (flow));
  gst_heif_demux_pause (self);
  if (flow == GST_FLOW_FLUSHING ||
      g_error_matches (error, HEIF_ERROR, HEIF_ERROR_INTERRUPTED))
    return;

  if (flow == GST_FLOW_EOS &&
      (self->session.segment.flags & GST_SEGMENT_FLAG_SEGMENT)) {
    post_segment_done (self);
    return;
  }

  /* decodebin discards errors from an element that it has only just started,
   * and then waits for ever. It lets those from a pad through. */
  if (error)
    gst_heif_post_error_from (GST_ELEMENT (self),
        self->session.options.autoplugged ? GST_OBJECT (self->sinkpad)
                                          : GST_OBJECT (self),
        error);
  else if (flow != GST_FLOW_EOS)
    gst_heif_post_flow_error (GST_ELEMENT (self), flow);
  if (flow != GST_FLOW_EOS)
    gst_heif_demux_push_event (
        self, gst_event_new_eos (), self->session.seqnum);
  gst_heif_input_finish (&self->input);
}

void
gst_heif_demux_loop (gpointer demux)
{
  GstHeifDemux *self = demux;
  g_autoptr (GError) error = NULL;
  GstFlowReturn flow = GST_FLOW_ERROR;

  if ((self->streams || open_file (self, &error)) &&
      (!self->needs_restart || restart (self, &error))) {
    gst_heif_post_warnings (GST_ELEMENT (self), self->session.file->warnings);
    flow = advance (self, &error);
  }
  if (flow != GST_FLOW_OK)
    stop (self, flow, error);
}
