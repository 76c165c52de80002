/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifjsonenc: an annotation stream in, JSON Lines out. */

#include "config.h"

#include "gstheifjsonelements.h"
#include "gstheifjsonrecord.h"
#include "stream/gstheifannotationstream.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmessage.h"

#define JSON_LINES_CAPS "application/x-ndjson"

G_DECLARE_FINAL_TYPE (
    GstHeifJsonEnc, gst_heif_json_enc, GST, HEIF_JSON_ENC, GstElement)

struct _GstHeifJsonEnc
{
  GstElement parent;
  GstPad *srcpad;
  GstSegment segment;
};

G_DEFINE_TYPE (GstHeifJsonEnc, gst_heif_json_enc, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (
    heifjsonenc, "heifjsonenc", GST_RANK_NONE, gst_heif_json_enc_get_type ());

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_HEIF_ANNOTATION_CAPS "; " GST_HEIF_RAW_TEXT_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (JSON_LINES_CAPS));

/* Gives @record the stream time of the part of @buffer that is in @segment.
 * FALSE if there is none. An open end stays open. */
static gboolean
set_times (
    GstHeifJsonRecord *record, const GstSegment *segment, GstBuffer *buffer)
{
  gboolean open = !GST_BUFFER_DURATION_IS_VALID (buffer);
  guint64 start = GST_BUFFER_PTS (buffer);
  guint64 end =
      open ? GST_CLOCK_TIME_NONE : start + GST_BUFFER_DURATION (buffer);

  record->duration = GST_BUFFER_DURATION (buffer);
  if (segment->format != GST_FORMAT_TIME || !GST_BUFFER_PTS_IS_VALID (buffer))
    return TRUE;
  if (!gst_segment_clip (segment, GST_FORMAT_TIME, start, end, &start, &end))
    return FALSE;

  GstClockTime time =
      gst_segment_to_stream_time (segment, GST_FORMAT_TIME, start);
  record->start = GST_CLOCK_TIME_IS_VALID (time) ? time : start;
  if (!open)
    record->duration = end - start;
  return TRUE;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *taken)
{
  GstHeifJsonEnc *self = GST_HEIF_JSON_ENC (parent);
  g_autoptr (GstBuffer) buffer = taken;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_auto (GstHeifJsonRecord) record = { .annotations =
                                            heif_annotations_new () };
  g_autoptr (GError) error = NULL;
  gboolean as_decoded = FALSE;

  if (!caps)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!set_times (&record, &self->segment, buffer))
    return GST_FLOW_OK;
  if (!gst_heif_annotations_add_stream_buffer (
          record.annotations, caps, buffer, &as_decoded, &error))
    gst_heif_post_warning (
        GST_ELEMENT (self), "An annotation is left out: %s", error->message);
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP) ||
      (record.annotations->texts->len == 0 &&
          !gst_structure_has_name (
              gst_caps_get_structure (caps, 0), GST_HEIF_REGIONS_CAPS)))
    return GST_FLOW_OK;

  gchar *line = gst_heif_json_record_write (&record);
  GstBuffer *output = gst_buffer_new_wrapped (line, strlen (line));
  gst_buffer_copy_into (
      output, buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  return gst_pad_push (self->srcpad, output);
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifJsonEnc *self = GST_HEIF_JSON_ENC (parent);

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    gst_event_copy_segment (event, &self->segment);
  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return gst_pad_event_default (pad, parent, event);

  g_autoptr (GstCaps) caps = gst_pad_get_pad_template_caps (self->srcpad);
  gst_event_unref (event);
  return gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
}

static void
gst_heif_json_enc_class_init (GstHeifJsonEncClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class,
      "HEIF annotation writer", "Codec/Encoder/Metadata",
      "Turns a stream of texts or of regions into JSON Lines", HEIF_AUTHOR);
}

static void
gst_heif_json_enc_init (GstHeifJsonEnc *self)
{
  GstPad *sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");

  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  gst_pad_set_chain_function (sinkpad, chain);
  gst_pad_set_event_function (sinkpad, sink_event);
  GST_PAD_SET_ACCEPT_TEMPLATE (sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}
