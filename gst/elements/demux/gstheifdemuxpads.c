/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demuxer's source pads: naming, starting, and their queries and events. */

#include "format/heif-brand.h"
#include "format/heif-container.h"
#include "format/heif-extract.h"
#include "gstheifaudiocaps.h"
#include "gstheifdemux.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifdebug.h"

#define GST_CAT_DEFAULT gst_heif_demux_debug

#define PICTURE_CAPS                                                   \
  "video/x-h265; video/x-h264; video/x-av1; image/jpeg; image/x-jpc; " \
  "video/x-h266; video/x-raw; " GST_HEIF_PICTURE_CAPS

static GstStaticPadTemplate templates[] = {
  GST_STATIC_PAD_TEMPLATE ("image_%u", GST_PAD_SRC, GST_PAD_SOMETIMES,
      GST_STATIC_CAPS (PICTURE_CAPS)),
  GST_STATIC_PAD_TEMPLATE ("video_%u", GST_PAD_SRC, GST_PAD_SOMETIMES,
      GST_STATIC_CAPS (PICTURE_CAPS)),
  GST_STATIC_PAD_TEMPLATE ("audio_%u", GST_PAD_SRC, GST_PAD_SOMETIMES,
      GST_STATIC_CAPS (GST_HEIF_AUDIO_CAPS)),
  GST_STATIC_PAD_TEMPLATE ("text_%u", GST_PAD_SRC, GST_PAD_SOMETIMES,
      GST_STATIC_CAPS (GST_HEIF_TEXT_CAPS "; text/x-raw; " GST_HEIF_TTML_CAPS)),
  GST_STATIC_PAD_TEMPLATE ("region_%u", GST_PAD_SRC, GST_PAD_SOMETIMES,
      GST_STATIC_CAPS (GST_HEIF_REGIONS_CAPS)),
  GST_STATIC_PAD_TEMPLATE ("meta_%u", GST_PAD_SRC, GST_PAD_SOMETIMES,
      GST_STATIC_CAPS (GST_HEIF_METADATA_CAPS)),
};

void
gst_heif_demux_add_pad_templates (GstElementClass *klass)
{
  for (guint i = 0; i < G_N_ELEMENTS (templates); i++)
    gst_element_class_add_static_pad_template (klass, &templates[i]);
}

static gboolean
query_caps (GstPad *pad, GstQuery *query)
{
  g_autoptr (GstCaps) offered = gst_heif_pad_offered_caps (pad);

  if (offered)
    gst_heif_offer_caps (query, offered);
  return offered != NULL;
}

static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (parent);
  GstFormat format = GST_FORMAT_UNDEFINED;

  GST_OBJECT_LOCK (self);
  gint64 duration = self->duration;
  GstSegment segment = self->published_segment;
  gboolean upstream_has_time = self->upstream_has_time;
  GST_OBJECT_UNLOCK (self);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      return query_caps (pad, query);
    case GST_QUERY_POSITION:
      gst_query_parse_position (query, &format, NULL);
      if (format == GST_FORMAT_TIME)
        gst_query_set_position (query, format, (gint64) segment.position);
      return format == GST_FORMAT_TIME;
    case GST_QUERY_DURATION:
      gst_query_parse_duration (query, &format, NULL);
      if (format == GST_FORMAT_TIME && upstream_has_time &&
          gst_pad_peer_query (self->sinkpad, query))
        return TRUE;
      if (format == GST_FORMAT_TIME && duration >= 0)
        gst_query_set_duration (query, format, duration);
      return format == GST_FORMAT_TIME && duration >= 0;
    case GST_QUERY_SEEKING:
      gst_query_parse_seeking (query, &format, NULL, NULL, NULL);
      if (format == GST_FORMAT_TIME && upstream_has_time &&
          gst_pad_peer_query (self->sinkpad, query))
        return TRUE;
      gst_query_set_seeking (query, format,
          format == GST_FORMAT_TIME && gst_heif_demux_is_seekable (self), 0,
          format == GST_FORMAT_TIME ? duration : -1);
      return TRUE;
    case GST_QUERY_SEGMENT:
      gst_query_set_segment (query, segment.rate, GST_FORMAT_TIME,
          (gint64) segment.start,
          segment.stop == GST_CLOCK_TIME_NONE ? duration
                                              : (gint64) segment.stop);
      return TRUE;
    default:
      return gst_pad_query_default (pad, parent, query);
  }
}

static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    return gst_heif_demux_seek (GST_HEIF_DEMUX (parent), event);
  return gst_pad_event_default (pad, parent, event);
}

static guint
upstream_group (GstHeifDemux *self)
{
  g_autoptr (GstEvent) start =
      gst_pad_get_sticky_event (self->sinkpad, GST_EVENT_STREAM_START, 0);
  guint group = 0;

  return start && gst_event_parse_group_id (start, &group)
      ? group
      : gst_util_group_id_next ();
}

static GstTagList *
global_tags (GstHeifDemux *self)
{
  const HeifFile *file = self->session.file;

  GST_OBJECT_LOCK (self);
  GstTagList *tags = self->upstream_tags
      ? gst_tag_list_copy (self->upstream_tags)
      : gst_tag_list_new_empty ();
  GST_OBJECT_UNLOCK (self);

  gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, GST_TAG_CONTAINER_FORMAT,
      heif_file_has_brand (file, "avif avis") ? "AVIF"
          : heif_file_claims_items (file) || heif_file_has_brand (file, "msf1")
          ? "HEIF"
          : "ISO MP4",
      NULL);
  gst_tag_list_set_scope (tags, GST_TAG_SCOPE_GLOBAL);
  return tags;
}

/* decodebin sorts its pads by stream id, and playbin plays the first of each
 * kind. */
static gint
precedence (const GstHeifDemux *self, const GstHeifStream *stream)
{
  if (stream == self->streams->pdata[0])
    return 0;
  return stream->origin.alternate_group != 0 && !stream->origin.enabled ? 2 : 1;
}

static void
make_pad (GstHeifDemux *self, GstHeifStream *stream, guint group)
{
  g_autofree gchar *template_name = g_strconcat (stream->kind, "_%u", NULL);
  const HeifFile *file = self->session.file;
  guint32 number = stream->is_track
      ? stream->id
      : heif_item_number (file, heif_file_item (file, stream->id));
  g_autofree gchar *name = g_strdup_printf ("%s_%u", stream->kind, number);

  stream->pad = gst_object_ref_sink (gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), template_name), name));
  gst_pad_set_query_function (stream->pad, src_query);
  gst_pad_set_event_function (stream->pad, src_event);
  gst_pad_set_active (stream->pad, TRUE);

  g_autofree gchar *id =
      gst_pad_create_stream_id_printf (stream->pad, GST_ELEMENT (self),
          "%d-%s-%010u", precedence (self, stream), stream->kind, number);
  GstEvent *start = gst_event_new_stream_start (id);

  stream->description =
      gst_stream_new (id, stream->caps, stream->type, stream->flags);
  gst_stream_set_tags (stream->description, stream->tags);
  gst_event_set_stream (start, stream->description);
  gst_event_set_stream_flags (start, stream->flags);
  gst_event_set_group_id (start, group);
  gst_pad_push_event (stream->pad, start);
  gst_heif_stream_set_caps (stream, gst_caps_ref (stream->caps),
      stream->other_caps ? gst_caps_ref (stream->other_caps) : NULL);
}

/* No muxer gets the streams of a player, and cropped pictures are not those of
 * the file. */
static void
note_origins (GstHeifDemux *self)
{
  const GstHeifSession *session = &self->session;

  if (session->options.will_decode || session->options.crops ||
      session->options.progressive)
    return;

  g_autoptr (HeifFile) outline = session->file->items->len > 0
      ? heif_extract_outline (session->file)
      : NULL;
  g_autoptr (GBytes) bytes = outline ? heif_file_write (outline, NULL) : NULL;
  guint32 file = gst_util_seqnum_next ();

  for (guint i = 0; i < self->streams->len; i++) {
    GstHeifStream *stream = self->streams->pdata[i];

    stream->origin.file = file;
    stream->origin.outline = bytes ? g_bytes_ref (bytes) : NULL;
    *(stream->is_track ? &stream->origin.track : &stream->origin.item) =
        stream->id;
  }
}

void
gst_heif_demux_expose (GstHeifDemux *self)
{
  g_autoptr (GstTagList) tags = global_tags (self);
  g_autofree gchar *upstream_id = gst_pad_get_stream_id (self->sinkpad);
  g_autoptr (GstStreamCollection) collection =
      gst_stream_collection_new (upstream_id);
  guint group = upstream_group (self);
  guint types = 0;

  note_origins (self);

  for (guint i = 0; i < self->streams->len; i++) {
    GstHeifStream *stream = self->streams->pdata[i];
    gboolean first_of_type =
        !(types & stream->type) && !(stream->flags & GST_STREAM_FLAG_SPARSE);

    types |= stream->type;
    if (first_of_type)
      stream->flags |= GST_STREAM_FLAG_SELECT;
    stream->global_tags = gst_tag_list_ref (tags);
    make_pad (self, stream, group);
    gst_stream_collection_add_stream (
        collection, gst_object_ref (stream->description));
  }

  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_stream_collection (GST_OBJECT (self), collection));
  for (guint i = 0; i < self->streams->len; i++) {
    GstHeifStream *stream = self->streams->pdata[i];

    gst_pad_push_event (
        stream->pad, gst_event_new_stream_collection (collection));
    GST_DEBUG_OBJECT (self, "adding %s with %" GST_PTR_FORMAT,
        GST_OBJECT_NAME (stream->pad), stream->caps);
    gst_flow_combiner_add_pad (self->flows, stream->pad);
    gst_element_add_pad (GST_ELEMENT (self), stream->pad);
    gst_heif_stream_negotiate (stream);
  }

  GST_OBJECT_LOCK (self);
  self->exposed = TRUE;
  GST_OBJECT_UNLOCK (self);
  gst_element_no_more_pads (GST_ELEMENT (self));
}

void
gst_heif_demux_remove_pads (GstHeifDemux *self)
{
  gst_flow_combiner_clear (self->flows);
  for (guint i = 0; self->streams && i < self->streams->len; i++) {
    GstPad *pad = ((GstHeifStream *) self->streams->pdata[i])->pad;

    if (pad) {
      gst_pad_set_active (pad, FALSE);
      gst_element_remove_pad (GST_ELEMENT (self), pad);
    }
  }
}

static gboolean
push_on_pad (G_GNUC_UNUSED GstElement *element, GstPad *pad, gpointer event)
{
  gst_pad_push_event (pad, gst_event_ref (event));
  return TRUE;
}

void
gst_heif_demux_push_event (GstHeifDemux *self, GstEvent *event, guint32 seqnum)
{
  if (gst_event_get_seqnum (event) != seqnum)
    gst_event_set_seqnum (event, seqnum);
  gst_element_foreach_src_pad (GST_ELEMENT (self), push_on_pad, event);
  gst_event_unref (event);
}
