/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifjsonenc: an annotation stream or annotated frames in, JSON
 * Lines out. */

#include "config.h"

#include "gstheifjsonelements.h"
#include "gstheifjsonrecord.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifannotationstream.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmessage.h"

#define JSON_LINES_CAPS "application/x-ndjson"
#define STREAM_CAPS GST_HEIF_ANNOTATION_CAPS "; " GST_HEIF_RAW_TEXT_CAPS
#define FRAME_CAPS "video/x-raw(ANY)"

enum
{
  PROP_METAS = 1
};

enum
{
  METAS_NONE,
  METAS_REGIONS,
  METAS_TEXT,
};

static const GEnumValue metas[] = {
  { METAS_NONE, "The input is a stream of texts or of regions", "none" },
  { METAS_REGIONS, "The regions of raw video frames", "regions" },
  { METAS_TEXT, "The texts of raw video frames", "text" },
  { 0, NULL, NULL },
};

G_DECLARE_FINAL_TYPE (
    GstHeifJsonEnc, gst_heif_json_enc, GST, HEIF_JSON_ENC, GstElement)

struct _GstHeifJsonEnc
{
  GstElement parent;
  GstPad *srcpad;
  gint metas; /* atomic */
  GstSegment segment;
  gboolean has_open_regions; /* the latest record has some, and no end */
};

G_DEFINE_TYPE (GstHeifJsonEnc, gst_heif_json_enc, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (
    heifjsonenc, "heifjsonenc", GST_RANK_NONE, gst_heif_json_enc_get_type ());

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (STREAM_CAPS "; " FRAME_CAPS));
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
push_record (
    GstHeifJsonEnc *self, const GstHeifJsonRecord *record, GstBuffer *input)
{
  gchar *line = gst_heif_json_record_write (record);
  GstBuffer *output = gst_buffer_new_wrapped (line, strlen (line));

  gst_buffer_copy_into (
      output, input, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  return gst_pad_push (self->srcpad, output);
}

static GstFlowReturn
push_texts (GstHeifJsonEnc *self, GstHeifJsonRecord *record,
    const HeifAnnotations *all, GstBuffer *input)
{
  GstFlowReturn flow = GST_FLOW_OK;

  for (guint i = 0; flow == GST_FLOW_OK && i < all->texts->len; i++) {
    gst_heif_json_record_clear (record);
    record->annotations = heif_annotations_new ();
    heif_annotations_take_text (
        record->annotations, heif_text_copy (all->texts->pdata[i]));
    flow = push_record (self, record, input);
  }
  return flow;
}

static GstFlowReturn
write_frame (GstHeifJsonEnc *self, GstPad *pad, const GstVideoInfo *info,
    GstHeifJsonRecord *record, GstBuffer *frame)
{
  g_auto (GstHeifUpstream) upstream = { pad, NULL };
  g_autoptr (HeifAnnotations) all = gst_heif_annotations_of_picture (
      frame, info->width, info->height, &upstream);
  guint32 width = 0;
  guint32 height = 0;

  if (!all)
    all = heif_annotations_new ();
  heif_annotations_settle (all, (guint32) info->width, (guint32) info->height);
  if (g_atomic_int_get (&self->metas) == METAS_TEXT)
    return push_texts (self, record, all, frame);

  if (all->fault)
    gst_heif_post_warning (
        GST_ELEMENT (self), "Regions are left out: %s", all->fault);
  if (all->regions->len == 0 && !self->has_open_regions)
    return GST_FLOW_OK;
  for (guint i = 0; i < all->regions->len; i++)
    heif_annotations_take_region (
        record->annotations, heif_region_copy (all->regions->pdata[i]));
  heif_annotations_finest_space (all, &width, &height);
  heif_annotations_rescale_regions (record->annotations, width, height);
  self->has_open_regions =
      all->regions->len > 0 && !GST_CLOCK_TIME_IS_VALID (record->duration);
  return push_record (self, record, frame);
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
  GstVideoInfo info;

  if (!caps)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!set_times (&record, &self->segment, buffer))
    return GST_FLOW_OK;

  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  if (gst_structure_has_name (structure, "video/x-raw"))
    return gst_video_info_from_caps (&info, caps)
        ? write_frame (self, pad, &info, &record, buffer)
        : GST_FLOW_NOT_NEGOTIATED;

  if (!gst_heif_annotations_add_stream_buffer (
          record.annotations, caps, buffer, &as_decoded, &error))
    gst_heif_post_warning (
        GST_ELEMENT (self), "An annotation is left out: %s", error->message);
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP) ||
      (record.annotations->texts->len == 0 &&
          !gst_structure_has_name (structure, GST_HEIF_REGIONS_CAPS)))
    return GST_FLOW_OK;
  return push_record (self, &record, buffer);
}

/* Frames are taken only on request, so that a plain link to a demuxer finds an
 * annotation stream. */
static gboolean
sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  return gst_heif_answer_caps_query (query,
             g_atomic_int_get (&GST_HEIF_JSON_ENC (parent)->metas) == METAS_NONE
                 ? STREAM_CAPS
                 : FRAME_CAPS) ||
      (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION &&
          gst_pad_query_default (pad, parent, query));
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifJsonEnc *self = GST_HEIF_JSON_ENC (parent);

  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START ||
      GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    self->has_open_regions = FALSE;
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    gst_event_copy_segment (event, &self->segment);
  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return gst_pad_event_default (pad, parent, event);

  g_autoptr (GstCaps) caps = gst_pad_get_pad_template_caps (self->srcpad);
  gst_event_unref (event);
  return gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
}

static void
set_property (GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  g_atomic_int_set (
      &GST_HEIF_JSON_ENC (object)->metas, g_value_get_enum (value));
}

static void
get_property (GObject *object, G_GNUC_UNUSED guint id, GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  g_value_set_enum (
      value, g_atomic_int_get (&GST_HEIF_JSON_ENC (object)->metas));
}

static void
gst_heif_json_enc_class_init (GstHeifJsonEncClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  g_object_class_install_property (object_class, PROP_METAS,
      g_param_spec_enum ("metas", "Metas",
          "Take frames, and write all their annotations of this kind",
          g_enum_register_static ("GstHeifJsonMetas", metas), METAS_NONE,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
              GST_PARAM_MUTABLE_READY));

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class,
      "HEIF annotation writer", "Codec/Encoder/Metadata",
      "Turns the texts or the regions of a stream or of frames into JSON Lines",
      HEIF_AUTHOR);
}

static void
gst_heif_json_enc_init (GstHeifJsonEnc *self)
{
  GstPad *sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");

  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  gst_pad_set_chain_function (sinkpad, chain);
  gst_pad_set_event_function (sinkpad, sink_event);
  gst_pad_set_query_function (sinkpad, sink_query);
  gst_element_add_pad (GST_ELEMENT (self), sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}
