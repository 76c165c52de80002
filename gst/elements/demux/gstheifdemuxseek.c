/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Seeking, by the demuxer or by upstream. */

#include "format/heif-container.h"
#include "gstheifdemux.h"
#include "stream/gstheifdebug.h"

#define GST_CAT_DEFAULT gst_heif_demux_debug

gboolean
gst_heif_demux_is_seekable (GstHeifDemux *self)
{
  GST_OBJECT_LOCK (self);
  gboolean exposed = self->exposed;
  gboolean has_tracks = self->has_tracks;
  GST_OBJECT_UNLOCK (self);

  /* The bytes of a still are never let go. */
  return exposed && (!has_tracks || gst_heif_input_can_return (&self->input));
}

static gboolean
read_fragments_past (GstHeifDemux *self, gint64 time, GError **error)
{
  HeifFile *file = self->session.file;

  while (file->more_fragments &&
      gst_heif_session_read_time (&self->session) <= time) {
    if (!heif_file_read_fragment (file, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_heif_demux_snap (GstHeifDemux *self, GError **error)
{
  GstSegment *segment = &self->session.segment;
  GstHeifStream *stream = self->streams->pdata[0];
  gboolean forwards = segment->rate > 0;

  /* Playing backwards starts at the end, which a stream may not have shown yet.
   */
  if (!forwards && segment->stop == GST_CLOCK_TIME_NONE) {
    if (!read_fragments_past (self, HEIF_FOREVER, error))
      return FALSE;
    segment->stop = segment->position = MAX (segment->start,
        (guint64) MAX (gst_heif_streams_duration (self->streams), 0));
  }
  if (!(self->snap & GST_SEEK_FLAG_KEY_UNIT) || !forwards ||
      stream->type != GST_STREAM_TYPE_VIDEO || !stream->klass->find_key_times)
    return TRUE;

  gint64 time = (gint64) MIN (segment->start, HEIF_FOREVER - 1);
  gint64 before = 0;
  gint64 after = 0;
  if (!read_fragments_past (self, time, error) ||
      (self->session.file->more_fragments &&
          !heif_file_read_fragment (self->session.file, error)))
    return FALSE;
  stream->klass->find_key_times (stream, time, &before, &after);

  gboolean nearest =
      (self->snap & GST_SEEK_FLAG_SNAP_NEAREST) == GST_SEEK_FLAG_SNAP_NEAREST;
  gboolean later = (self->snap & GST_SEEK_FLAG_SNAP_AFTER) && after >= 0 &&
      (guint64) after < segment->stop &&
      (!nearest || after - time < time - before);
  segment->start = segment->time = segment->position =
      (guint64) (later ? after : before);
  self->snap = GST_SEEK_FLAG_NONE;
  return TRUE;
}

static void
flush (GstHeifDemux *self, gboolean start, guint32 seqnum)
{
  GstEvent *event =
      start ? gst_event_new_flush_start () : gst_event_new_flush_stop (TRUE);

  gst_event_set_seqnum (event, seqnum);
  if (self->input.pulls)
    gst_pad_push_event (self->sinkpad, gst_event_ref (event));
  gst_heif_demux_push_event (self, event, seqnum);
}

/* Returns with the task's lock held. */
static void
halt (GstHeifDemux *self)
{
  gst_heif_demux_pause (self);
  gst_heif_input_interrupt (&self->input, TRUE);
  g_rec_mutex_lock (gst_heif_demux_task_lock (self));

  /* If the pad is being deactivated meanwhile, no read must wait again. */
  GST_OBJECT_LOCK (self);
  gst_heif_input_interrupt (&self->input, !self->active);
  GST_OBJECT_UNLOCK (self);
}

static void
resume (GstHeifDemux *self)
{
  self->needs_restart = TRUE;
  /* This does nothing once the pad has been deactivated. */
  gst_task_resume (self->task);
  g_rec_mutex_unlock (gst_heif_demux_task_lock (self));
}

static gboolean
apply_seek (
    GstSegment *segment, GstEvent *event, gint64 duration, gboolean *moves)
{
  GstSeekType start_type = GST_SEEK_TYPE_NONE;
  GstSeekType stop_type = GST_SEEK_TYPE_NONE;
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  GstFormat format = GST_FORMAT_UNDEFINED;
  gdouble rate = 1;
  gint64 start = 0;
  gint64 stop = 0;

  gst_event_parse_seek (
      event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (format != GST_FORMAT_TIME || (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE))
    return FALSE;
  if (start_type == GST_SEEK_TYPE_SET)
    start = CLAMP (start, 0, HEIF_FOREVER);
  if (stop_type == GST_SEEK_TYPE_SET && (stop < 0 || stop >= HEIF_FOREVER))
    stop = -1;
  if (stop_type == GST_SEEK_TYPE_END && duration < 0 && stop == 0) {
    stop_type = GST_SEEK_TYPE_SET;
    stop = -1;
  }

  segment->duration = (guint64) duration;
  if (!gst_segment_do_seek (segment, rate, format, flags, start_type,
          (guint64) start, stop_type, (guint64) stop, NULL))
    return FALSE;
  *moves = start_type != GST_SEEK_TYPE_NONE;
  return TRUE;
}

static gboolean
seek_in_file (GstHeifDemux *self, GstEvent *event)
{
  guint32 seqnum = gst_event_get_seqnum (event);
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  gboolean moves = FALSE;

  GST_OBJECT_LOCK (self);
  GstSegment trial = self->published_segment;
  gint64 duration = self->duration;
  GST_OBJECT_UNLOCK (self);

  /* A seek that is refused must leave the playing undisturbed. An endless loop
   * has no end to play back from. */
  if (!gst_heif_demux_is_seekable (self) ||
      !apply_seek (&trial, event, duration, &moves))
    return FALSE;
  if (trial.rate < 0 && trial.stop == GST_CLOCK_TIME_NONE &&
      self->session.options.repeat == HEIF_REPEAT_FILE && duration < 0)
    return FALSE;

  gst_event_parse_seek (event, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  if (flags & GST_SEEK_FLAG_FLUSH)
    flush (self, TRUE, seqnum);
  halt (self);
  if (flags & GST_SEEK_FLAG_FLUSH)
    flush (self, FALSE, seqnum);

  GstSegment *segment = &self->session.segment;
  if (!apply_seek (segment, event, duration, &moves))
    *segment = trial;
  if (segment->rate < 0 && segment->stop == GST_CLOCK_TIME_NONE)
    segment->stop = (guint64) duration;
  self->snap = moves ? flags : GST_SEEK_FLAG_NONE;
  self->session.seqnum = seqnum;
  gst_heif_demux_publish_segment (self);

  if (flags & GST_SEEK_FLAG_SEGMENT) {
    GstMessage *message = gst_message_new_segment_start (
        GST_OBJECT (self), GST_FORMAT_TIME, (gint64) segment->position);

    gst_message_set_seqnum (message, seqnum);
    gst_element_post_message (GST_ELEMENT (self), message);
  }
  resume (self);
  return TRUE;
}

gboolean
gst_heif_demux_seek (GstHeifDemux *self, GstEvent *event)
{
  g_autoptr (GstEvent) seek = event;
  guint32 seqnum = gst_event_get_seqnum (seek);

  /* Each sink sends the same seek. */
  GST_OBJECT_LOCK (self);
  gboolean repeated = seqnum == self->last_seek;
  gboolean upstream_has_time = self->upstream_has_time;
  GST_OBJECT_UNLOCK (self);
  if (repeated)
    return TRUE;

  gboolean done =
      (upstream_has_time &&
          gst_pad_push_event (self->sinkpad, gst_event_ref (seek))) ||
      seek_in_file (self, seek);
  GST_DEBUG_OBJECT (
      self, "%s %" GST_PTR_FORMAT, done ? "made" : "refused", seek);
  if (done) {
    GST_OBJECT_LOCK (self);
    self->last_seek = seqnum;
    GST_OBJECT_UNLOCK (self);
  }
  return done;
}

/* Upstream now sends fragments from elsewhere in the presentation, or else the
 * file again. */
static void
adopt_segment (GstHeifDemux *self, const GstSegment *segment)
{
  GstHeifSession *session = &self->session;
  HeifFile *file = session->file;
  gboolean new_fragments =
      segment->format == GST_FORMAT_TIME && file && file->fragmented;
  guint64 offset = gst_heif_input_restart (
      &self->input, segment->format != GST_FORMAT_BYTES && !new_fragments);

  if (segment->format == GST_FORMAT_TIME)
    session->segment = *segment;
  else
    gst_segment_init (&session->segment, GST_FORMAT_TIME);
  if (!new_fragments)
    return;

  for (guint i = 0; i < file->tracks->len; i++) {
    heif_track_cut (file, file->tracks->pdata[i], 0);
    ((HeifTrack *) file->tracks->pdata[i])->end_cts = 0;
  }
  file->next_box = offset;
  file->more_fragments = TRUE;
}

void
gst_heif_demux_follow_upstream (GstHeifDemux *self, GstEvent *event)
{
  guint32 seqnum = gst_event_get_seqnum (event);
  const GstSegment *segment = NULL;

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START) {
    gst_heif_demux_push_event (self, gst_event_ref (event), seqnum);
    gst_heif_demux_pause (self);
    gst_heif_input_interrupt (&self->input, TRUE);
    return;
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    halt (self);
    self->upstream_flushed = TRUE;
    gst_heif_demux_push_event (self, gst_event_ref (event), seqnum);
    g_rec_mutex_unlock (gst_heif_demux_task_lock (self));
    return;
  }

  gst_event_parse_segment (event, &segment);
  gboolean is_first = gst_task_get_state (self->task) == GST_TASK_STOPPED;
  if (!is_first && !self->upstream_flushed)
    return;

  g_rec_mutex_lock (gst_heif_demux_task_lock (self));
  GST_OBJECT_LOCK (self);
  self->upstream_has_time = segment->format == GST_FORMAT_TIME;
  GST_OBJECT_UNLOCK (self);

  adopt_segment (self, segment);
  if (is_first)
    self->session.follows_upstream =
        segment->format == GST_FORMAT_TIME && segment->start > 0;
  self->session.seqnum = seqnum;
  self->upstream_flushed = FALSE;
  resume (self);
}
