/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstheifencfront.h"

#include "format/heif-error.h"
#include "gstheifencoding.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheifpads.h"

G_DECLARE_FINAL_TYPE (
    GstHeifEncFront, gst_heif_enc_front, GST, HEIF_ENC_FRONT, GstElement)

struct _GstHeifEncFront
{
  GstElement parent;
  GstPad *sink;
  GstElement *mux;
  GstHeifEncSettle settle;

  GstHeifJpegTap *tap;
  GstHeifEncoding *encoding;
  GstSample *held;
  GstSegment segment;
  GstTagList *tags;
  gboolean failed;
};

G_DEFINE_TYPE (GstHeifEncFront, gst_heif_enc_front, GST_TYPE_ELEMENT)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HEIF_ENC_SINK_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src_%u", GST_PAD_SRC, GST_PAD_SOMETIMES, GST_STATIC_CAPS_ANY);

static GstElement *
owner_of (GstHeifEncFront *self)
{
  return GST_ELEMENT (GST_OBJECT_PARENT (self));
}

static GstFlowReturn
encode (GstHeifEncFront *self, GstSample *sample, gboolean is_only_frame)
{
  g_autoptr (GError) error = NULL;
  GstFlowReturn flow = GST_FLOW_ERROR;

  if (self->failed)
    return GST_FLOW_ERROR;
  if (!self->encoding) {
    GstHeifEncSettings settings = self->settle (owner_of (self));

    if (!self->tap)
      self->tap = gst_heif_jpeg_tap_new (self->sink, TRUE);
    self->encoding = gst_heif_encoding_new (GST_ELEMENT (self), self->mux,
        &settings, is_only_frame && !settings.plain_video);
    if (gst_heif_encoding_start (self->encoding, sample, self->tap, &error))
      gst_heif_encoding_push_tags (self->encoding, self->tags);
  }
  /* Branches that were being made have missed the start of the flush, and
   * nothing would wake a push to them. */
  if (!error)
    flow = gst_heif_pad_is_flushing (self->sink)
        ? GST_FLOW_FLUSHING
        : gst_heif_encoding_push (self->encoding, sample, &error);
  if (error)
    gst_heif_post_error (owner_of (self), error);
  self->failed = error != NULL;
  return flow;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *taken)
{
  GstHeifEncFront *self = GST_HEIF_ENC_FRONT (parent);
  g_autoptr (GstBuffer) buffer = taken;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstSample) first = g_steal_pointer (&self->held);

  if (!caps) {
    gst_heif_post_error (owner_of (self),
        &(GError){ GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
            "The input is not raw video; put a decoder, such as decodebin, "
            "before heifenc" });
    self->failed = TRUE;
    return GST_FLOW_ERROR;
  }
  if (self->encoding && self->encoding->still)
    return GST_FLOW_EOS;

  g_autoptr (GstSample) sample =
      gst_sample_new (buffer, caps, &self->segment, NULL);
  if (!self->encoding && !first) {
    self->held = g_steal_pointer (&sample);
    return GST_FLOW_OK;
  }

  GstFlowReturn flow = first ? encode (self, first, FALSE) : GST_FLOW_OK;
  return flow == GST_FLOW_OK ? encode (self, sample, FALSE) : flow;
}

static void
finish (GstHeifEncFront *self)
{
  g_autoptr (GstSample) only = g_steal_pointer (&self->held);
  GstFlowReturn flow = only ? encode (self, only, TRUE) : GST_FLOW_OK;

  if (self->failed)
    return;
  if (!self->encoding)
    gst_heif_post_error (owner_of (self),
        &(GError){ GST_STREAM_ERROR, GST_STREAM_ERROR_ENCODE,
            "The stream ended without a frame to encode" });
  else if (flow == GST_FLOW_NOT_NEGOTIATED)
    gst_heif_post_flow_error (owner_of (self), flow);
  else
    gst_heif_encoding_end (self->encoding);
}

static void
note_tags (GstHeifEncFront *self, GstEvent *event)
{
  g_autoptr (GstTagList) before = self->tags;
  GstTagList *tags = NULL;

  gst_event_parse_tag (event, &tags);
  self->tags = gst_tag_list_merge (before, tags, GST_TAG_MERGE_REPLACE);
  if (self->encoding && !self->failed)
    gst_heif_encoding_push_tags (self->encoding, self->tags);
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifEncFront *self = GST_HEIF_ENC_FRONT (parent);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      if (self->segment.format != GST_FORMAT_TIME)
        gst_segment_init (&self->segment, GST_FORMAT_TIME);
      break;
    case GST_EVENT_TAG:
      note_tags (self, event);
      break;
    case GST_EVENT_EOS:
      finish (self);
      break;
    case GST_EVENT_FLUSH_STOP:
      g_clear_pointer (&self->held, gst_sample_unref);
      /* For any branch that is younger than the flush. */
      gst_pad_event_default (pad, parent, gst_event_new_flush_start ());
      gst_pad_event_default (pad, parent, gst_event_ref (event));
      if (self->encoding && !self->failed)
        gst_heif_encoding_restart (self->encoding);
      break;
    case GST_EVENT_FLUSH_START:
      gst_pad_event_default (pad, parent, gst_event_ref (event));
      break;
    default:
      if (gst_video_event_is_force_key_unit (event))
        gst_pad_event_default (pad, parent, gst_event_ref (event));
      break;
  }
  gst_event_unref (event);
  return TRUE;
}

static gboolean
propose_allocation (GstQuery *query)
{
  GstCaps *caps = NULL;
  GstVideoInfo info;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return FALSE;
  /* One frame is held while the next is made. */
  gst_query_add_allocation_pool (query, NULL, (guint) info.size, 2, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  g_autoptr (GstCaps) own = gst_pad_get_pad_template_caps (pad);
  GstCaps *filter = NULL;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_ALLOCATION:
      return propose_allocation (query);
    case GST_QUERY_CAPS: {
      gst_query_parse_caps (query, &filter);

      g_autoptr (GstCaps) caps = filter
          ? gst_caps_intersect_full (own, filter, GST_CAPS_INTERSECT_FIRST)
          : gst_caps_ref (own);
      gst_query_set_caps_result (query, caps);
      return TRUE;
    }
    default:
      return gst_pad_query_default (pad, parent, query);
  }
}

GstElement *
gst_heif_enc_front_new (GstElement *mux, GstHeifEncSettle settle)
{
  GstHeifEncFront *self =
      g_object_new (gst_heif_enc_front_get_type (), "name", "front", NULL);

  self->mux = mux;
  self->settle = settle;
  return GST_ELEMENT (self);
}

void
gst_heif_enc_front_start (GstElement *front)
{
  GstHeifEncFront *self = GST_HEIF_ENC_FRONT (front);

  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->failed = FALSE;
  self->tap = gst_heif_jpeg_tap_new (self->sink, FALSE);
}

void
gst_heif_enc_front_stop (GstElement *front)
{
  GstHeifEncFront *self = GST_HEIF_ENC_FRONT (front);

  g_clear_pointer (&self->tap, gst_heif_jpeg_tap_free);
  g_clear_pointer (&self->encoding, gst_heif_encoding_free);
  g_clear_pointer (&self->held, gst_sample_unref);
  gst_clear_tag_list (&self->tags);
}

static void
gst_heif_enc_front_class_init (GstHeifEncFrontClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Front of heifenc",
      "Filter/Video", "Cuts frames up for the encoders", HEIF_AUTHOR);
}

static void
gst_heif_enc_front_init (GstHeifEncFront *self)
{
  self->sink = gst_pad_new_from_static_template (&sink_template, "sink");
  GST_PAD_SET_ACCEPT_TEMPLATE (self->sink);
  gst_pad_set_chain_function (self->sink, chain);
  gst_pad_set_event_function (self->sink, sink_event);
  gst_pad_set_query_function (self->sink, sink_query);
  gst_element_add_pad (GST_ELEMENT (self), self->sink);
}
