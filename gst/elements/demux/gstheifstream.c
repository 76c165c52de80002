/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifstream.h"

#include "elements/dec/gstheifmaskdecoder.h"
#include "stream/gstheifcaps.h"

#define OFFERED_CAPS "gst-heif-offered-caps"

void
gst_heif_session_close (GstHeifSession *session)
{
  g_clear_pointer (&session->mask_decoder, gst_heif_mask_decoder_free);
  g_clear_pointer (&session->file, heif_file_free);
  g_clear_pointer (&session->neighbours, g_hash_table_unref);
}

gint64
gst_heif_session_read_time (const GstHeifSession *session)
{
  return MAX (heif_file_read_time (session->file) - session->origin, 0);
}

HeifPlayback
gst_heif_session_playback (const GstHeifSession *session)
{
  return (HeifPlayback){ session->file, session->options.repeat,
    session->origin, session->options.region_motion };
}

HeifTimeline *
gst_heif_session_timeline (
    const GstHeifSession *session, const HeifTrack *track)
{
  return heif_timeline_new (
      session->file, track, session->options.repeat, session->origin);
}

void
gst_heif_session_range (const GstHeifSession *session, gint64 *from, gint64 *to)
{
  const GstSegment *segment = &session->segment;
  gboolean backwards = segment->rate < 0;

  *from = (gint64) MIN (
      segment->start + (backwards ? 0 : segment->offset), HEIF_FOREVER);
  *to = (gint64) MIN (
      segment->stop - (backwards ? segment->offset : 0), HEIF_FOREVER);
}

gint64
gst_heif_session_end (const GstHeifSession *session)
{
  const GstSegment *segment = &session->segment;

  if (segment->rate < 0)
    return (gint64) segment->start;
  if (segment->stop != GST_CLOCK_TIME_NONE)
    return (gint64) segment->stop;
  return session->duration >= 0 && session->duration < HEIF_FOREVER
      ? MAX (session->duration, (gint64) segment->start)
      : (gint64) segment->position;
}

gint64
gst_heif_streams_duration (const GPtrArray *streams)
{
  gint64 longest = 0;

  for (guint i = 0; i < streams->len; i++) {
    const GstHeifStream *stream = streams->pdata[i];
    gint64 duration =
        stream->klass->duration ? stream->klass->duration (stream) : 0;

    if (duration < 0)
      return duration;
    longest = MAX (longest, duration);
  }
  return longest;
}

gpointer
gst_heif_stream_new (gsize size, const GstHeifStreamClass *klass,
    GstHeifSession *session, const gchar *kind, guint32 id, GstStreamType type)
{
  GstHeifStream *stream = g_malloc0 (size);

  *stream = (GstHeifStream){ .klass = klass,
    .session = session,
    .kind = kind,
    .id = id,
    .type = type,
    .tags = gst_tag_list_new_empty () };
  return stream;
}

void
gst_heif_stream_free (GstHeifStream *stream)
{
  if (stream->klass->clear)
    stream->klass->clear (stream);
  gst_clear_caps (&stream->caps);
  gst_clear_caps (&stream->other_caps);
  gst_clear_tag_list (&stream->tags);
  gst_clear_tag_list (&stream->global_tags);
  gst_heif_origin_clear (&stream->origin);
  gst_clear_object (&stream->description);
  gst_clear_object (&stream->pad);
  g_free (stream);
}

void
gst_heif_stream_restart (GstHeifStream *stream)
{
  stream->ended = stream->closed = FALSE;
  stream->has_segment = stream->has_given = FALSE;
  stream->position =
      stream->session->segment.rate > 0 ? G_MININT64 : G_MAXINT64;
  if (stream->klass->restart)
    stream->klass->restart (stream);
}

static gpointer
ref_caps (gpointer caps, G_GNUC_UNUSED gpointer data)
{
  return caps ? gst_caps_ref (caps) : NULL;
}

GstCaps *
gst_heif_pad_offered_caps (GstPad *pad)
{
  return g_object_dup_data (G_OBJECT (pad), OFFERED_CAPS, ref_caps, NULL);
}

void
gst_heif_stream_set_caps (
    GstHeifStream *stream, GstCaps *caps, GstCaps *other_caps)
{
  gst_caps_take (&stream->caps, caps);
  gst_caps_take (&stream->other_caps, other_caps);
  if (!stream->pad)
    return;

  GstCaps *offered = other_caps
      ? gst_caps_merge (gst_caps_copy (caps), gst_caps_ref (other_caps))
      : gst_caps_ref (caps);
  g_object_set_data_full (G_OBJECT (stream->pad), OFFERED_CAPS, offered,
      (GDestroyNotify) gst_mini_object_unref);
  gst_stream_set_caps (stream->description, caps);
  gst_pad_push_event (stream->pad, gst_event_new_caps (caps));
}

void
gst_heif_stream_negotiate (GstHeifStream *stream)
{
  if (!stream->other_caps)
    return;

  g_autoptr (GstCaps) wanted = gst_pad_peer_query_caps (stream->pad, NULL);
  if (!(stream->type == GST_STREAM_TYPE_TEXT
              ? gst_caps_can_intersect (wanted, stream->caps)
              : gst_caps_is_any (wanted)) &&
      gst_caps_can_intersect (wanted, stream->other_caps))
    gst_heif_stream_set_caps (
        stream, g_steal_pointer (&stream->other_caps), NULL);
}

gboolean
gst_heif_stream_sends_pictures (const GstHeifStream *stream)
{
  return stream->caps &&
      gst_structure_has_name (
          gst_caps_get_structure (stream->caps, 0), GST_HEIF_PICTURE_CAPS);
}

void
gst_heif_stream_push_segment (
    GstHeifStream *stream, gint64 start, gint64 end, gint64 bias)
{
  const GstSegment *whole = &stream->session->segment;
  GstSegment segment = *whole;
  guint64 base = gst_segment_to_running_time (
      whole, GST_FORMAT_TIME, (guint64) (whole->rate > 0 ? start : end));

  segment.base = base != GST_CLOCK_TIME_NONE ? base : whole->base;
  segment.offset = 0;
  segment.time = (guint64) start;
  segment.start = (guint64) (start + bias);
  segment.stop = end < 0 ? GST_CLOCK_TIME_NONE : (guint64) (end + bias);
  segment.position = whole->rate > 0 ? segment.start : segment.stop;
  segment.duration = GST_CLOCK_TIME_NONE;

  GstEvent *event = gst_event_new_segment (&segment);
  gst_event_set_seqnum (event, stream->session->seqnum);
  gst_pad_push_event (stream->pad, event);
  stream->has_segment = TRUE;
  stream->bias = bias;

  if (stream->global_tags) {
    if (stream->origin.file > 0)
      gst_pad_push_event (
          stream->pad, gst_heif_origin_event_new (&stream->origin));
    gst_pad_push_event (stream->pad,
        gst_event_new_tag (g_steal_pointer (&stream->global_tags)));
    if (!gst_tag_list_is_empty (stream->tags))
      gst_pad_push_event (
          stream->pad, gst_event_new_tag (gst_tag_list_ref (stream->tags)));
  }
}

void
gst_heif_stream_push_tags (GstHeifStream *stream, const GstTagList *more)
{
  g_autoptr (GstTagList) tags =
      gst_tag_list_merge (more, stream->tags, GST_TAG_MERGE_REPLACE);

  gst_stream_set_tags (stream->description, tags);
  gst_pad_push_event (stream->pad, gst_event_new_tag (g_steal_pointer (&tags)));
}

void
gst_heif_stream_ensure_segment (GstHeifStream *stream)
{
  gint64 from = 0;
  gint64 to = 0;

  if (stream->has_segment)
    return;
  gst_heif_session_range (stream->session, &from, &to);
  /* Decoders clip a frame that begins where the segment stops. */
  gst_heif_stream_push_segment (
      stream, from, to < HEIF_FOREVER ? MAX (to, from + 1) : -1, 0);
}

GstFlowReturn
gst_heif_stream_push (GstHeifStream *stream, GstBuffer *buffer)
{
  gst_heif_stream_ensure_segment (stream);
  stream->has_given = TRUE;
  return gst_pad_push (stream->pad, buffer);
}

void
gst_heif_stream_push_gap (GstHeifStream *stream, gint64 start, gint64 end)
{
  gst_heif_stream_ensure_segment (stream);
  stream->has_given = TRUE;
  gst_pad_push_event (stream->pad,
      gst_event_new_gap ((GstClockTime) MAX (start + stream->bias, 0),
          end > start ? (GstClockTime) (end - start) : GST_CLOCK_TIME_NONE));
}

/* A sink needs something to preroll on, and an overlay needs to know that no
 * text will follow. EOS does both, but a segment seek ends without it, and
 * decodebin3 holds it back until all streams have ended. */
void
gst_heif_stream_fill_segment (GstHeifStream *stream)
{
  const GstHeifSession *session = stream->session;
  gboolean eos_is_late = session->options.in_decodebin3;
  gboolean has_no_eos =
      (session->segment.flags & GST_SEGMENT_FLAG_SEGMENT) != 0;
  gint64 from = 0;
  gint64 to = 0;

  if (stream->has_given ? !(eos_is_late && stream->type == GST_STREAM_TYPE_TEXT)
                        : !(eos_is_late || has_no_eos))
    return;

  gst_heif_session_range (session, &from, &to);
  if (session->duration >= 0)
    to = MIN (to, session->duration);
  /* It starts with the last buffer, since one that starts where the segment
   * stops would be clipped. */
  if (session->segment.rate > 0)
    from = MAX (from, MIN (stream->position, to - 1));
  else
    to = MIN (to, stream->position);
  gst_heif_stream_push_gap (stream, from, to);
}
