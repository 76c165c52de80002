/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftrackitemstream.h"

#include "format/heif-track-items.h"
#include "gstheifitemstream.h"

/* A loop may have one group for ever. */
#define MOST_MOMENTS_A_BUFFER 1000000

typedef struct
{
  GstHeifStream stream;
  const HeifTrack *track;
  HeifFile *items;
  HeifTimeline *timeline;
  gint64 from; /* what is left to play */
  gint64 to;
  gint64 start; /* of the stretch that ends at `from` */
  GPtrArray *waiting; /* HeifItem, of that stretch */
} TrackItemStream;

static void
find_stretch (TrackItemStream *self)
{
  HeifMoment moment = heif_timeline_moment (self->timeline, self->from);
  gconstpointer group = heif_track_items_group (self->track, moment.index);

  self->start = self->from;
  self->from = moment.end;
  if (!moment.shown)
    return;
  g_ptr_array_unref (self->waiting);
  self->waiting =
      heif_track_items_of_sample (self->items, self->track, moment.index);
  for (guint i = 0; i < MOST_MOMENTS_A_BUFFER && self->from < self->to; i++) {
    moment = heif_timeline_moment (self->timeline, self->from);
    if (!moment.shown ||
        heif_track_items_group (self->track, moment.index) != group)
      break;
    self->from = moment.end;
  }
}

static GstFlowReturn
advance (GstHeifStream *stream, GError **error)
{
  TrackItemStream *self = (TrackItemStream *) stream;
  g_autoptr (GError) cause = NULL;

  gst_heif_stream_ensure_segment (stream);
  if (self->waiting->len == 0) {
    stream->ended = self->from >= self->to || stream->session->segment.rate < 0;
    if (!stream->ended)
      find_stretch (self);
    return GST_FLOW_OK;
  }
  const HeifItem *item = g_ptr_array_steal_index (self->waiting, 0);
  GstBuffer *buffer = gst_heif_metadata_read (self->items, item, &cause);
  if (!buffer)
    return heif_tolerate (stream->session->file->warnings,
               "Metadata is left out", cause, error)
        ? GST_FLOW_OK
        : GST_FLOW_ERROR;
  gst_heif_stream_set_caps (stream, gst_heif_metadata_caps (item), NULL);
  stream->position = self->start;
  GST_BUFFER_PTS (buffer) = (GstClockTime) self->start;
  GST_BUFFER_DURATION (buffer) =
      (GstClockTime) (MIN (self->from, self->to) - self->start);
  return gst_heif_stream_push (stream, buffer);
}

static void
restart (GstHeifStream *stream)
{
  TrackItemStream *self = (TrackItemStream *) stream;

  gst_heif_session_range (stream->session, &self->from, &self->to);
  g_ptr_array_set_size (self->waiting, 0);
}

static void
clear (GstHeifStream *stream)
{
  TrackItemStream *self = (TrackItemStream *) stream;

  heif_file_free (self->items);
  heif_timeline_free (self->timeline);
  g_ptr_array_unref (self->waiting);
}

static const GstHeifStreamClass track_item_class = {
  .restart = restart, .advance = advance, .clear = clear
};

GstHeifStream *
gst_heif_track_item_stream_new (GstHeifSession *session, const HeifTrack *track)
{
  g_autoptr (HeifFile) items = heif_track_items_open (session->file, track);
  guint32 number = heif_track_items_number (session->file, track, items);

  if (number == 0)
    return NULL;
  TrackItemStream *self = gst_heif_stream_new (sizeof *self, &track_item_class,
      session, "meta", number, GST_STREAM_TYPE_UNKNOWN);
  self->stream.is_track = TRUE;
  self->stream.flags = GST_STREAM_FLAG_SPARSE;
  self->track = track;
  self->timeline = gst_heif_session_timeline (session, track);
  self->waiting = g_ptr_array_new ();
  gst_heif_stream_set_caps (
      &self->stream, gst_heif_metadata_caps (items->items->pdata[0]), NULL);
  self->items = g_steal_pointer (&items);
  return &self->stream;
}
