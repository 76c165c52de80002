/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifjsonparse: JSON in, an annotation stream out. */

#include "config.h"

#include "gstheifjsonelements.h"
#include "gstheifjsonrecord.h"
#include "gstheifjsonsplitter.h"
#include "stream/gstheifannotationstream.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmessage.h"

G_DECLARE_FINAL_TYPE (
    GstHeifJsonParse, gst_heif_json_parse, GST, HEIF_JSON_PARSE, GstElement)

struct _GstHeifJsonParse
{
  GstElement parent;
  GstPad *sinkpad;
  GstPad *srcpad;

  /* Under the object lock: what the last seek asked for. */
  GstSegment segment;
  guint32 seqnum;

  GstHeifJsonSplitter *splitter;
  GstCaps *caps;
  gboolean has_segment;
  guint64 bytes_read;
  GstClockTime latest_start;
  GstClockTime latest_end; /* none while the latest record is open */
  GstFlowReturn flow;
  GPtrArray *unknown_fields;
  guint fields_reported;
};

G_DEFINE_TYPE (GstHeifJsonParse, gst_heif_json_parse, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (heifjsonparse, "heifjsonparse", GST_RANK_NONE,
    gst_heif_json_parse_get_type ());

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HEIF_ANNOTATION_CAPS));

static void
ensure_segment (GstHeifJsonParse *self)
{
  if (self->has_segment)
    return;

  GST_OBJECT_LOCK (self);
  GstEvent *event = gst_event_new_segment (&self->segment);
  gst_event_set_seqnum (event, self->seqnum);
  GST_OBJECT_UNLOCK (self);
  gst_pad_push_event (self->srcpad, event);
  self->has_segment = TRUE;
}

static gboolean
check_record (GstHeifJsonParse *self, const GstHeifJsonRecord *record,
    guint line, GError **error)
{
  gboolean was_text = self->caps &&
      gst_structure_has_name (
          gst_caps_get_structure (self->caps, 0), GST_HEIF_TEXT_CAPS);

  if (self->caps && was_text != (record->annotations->texts->len > 0))
    return heif_fail (error, MALFORMED,
        "line %u: this record has %s after records with %s; give each kind a "
        "file of its own",
        line, was_text ? "\"regions\"" : "\"text\"",
        was_text ? "\"text\"" : "\"regions\"");
  return record->start >= self->latest_start ||
      heif_fail (error, MALFORMED,
          "line %u: \"start\" is earlier than in the record before; sort the "
          "records by time",
          line);
}

static gboolean
push_record (
    const gchar *json, gsize size, guint line, gpointer data, GError **error)
{
  GstHeifJsonParse *self = data;
  g_auto (GstHeifJsonRecord) record = { 0 };
  g_autoptr (GstCaps) caps = NULL;

  if (!gst_heif_json_record_read (
          &record, json, size, line, self->unknown_fields, error) ||
      !check_record (self, &record, line, error))
    return FALSE;
  for (; self->fields_reported < self->unknown_fields->len;
       self->fields_reported++)
    gst_heif_post_warning (GST_ELEMENT (self), "%s (line %u)",
        (const gchar *) self->unknown_fields->pdata[self->fields_reported],
        line);

  GstBuffer *buffer = record.annotations->texts->len > 0
      ? gst_heif_text_buffer_new (
            record.annotations->texts->pdata[0], FALSE, &caps)
      : gst_heif_regions_buffer_new (record.annotations, FALSE, &caps);
  if (!self->caps || !gst_caps_is_equal (self->caps, caps))
    gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
  gst_caps_replace (&self->caps, caps);
  ensure_segment (self);

  GST_BUFFER_PTS (buffer) = self->latest_start = record.start;
  GST_BUFFER_DURATION (buffer) = record.duration;
  self->latest_end = GST_CLOCK_TIME_IS_VALID (record.duration)
      ? record.start + record.duration
      : GST_CLOCK_TIME_NONE;
  self->flow = gst_pad_push (self->srcpad, buffer);
  return self->flow == GST_FLOW_OK;
}

static void
fail (GstHeifJsonParse *self, const GError *error)
{
  gst_heif_post_error (GST_ELEMENT (self), error);
  self->flow = GST_FLOW_ERROR;
}

static GstFlowReturn
chain (G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstHeifJsonParse *self = GST_HEIF_JSON_PARSE (parent);
  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (buffer);
  g_autoptr (GError) error = NULL;

  gst_buffer_unref (buffer);
  self->bytes_read += g_bytes_get_size (bytes);
  if (self->flow == GST_FLOW_OK)
    gst_heif_json_splitter_push (self->splitter, bytes, &error);
  if (error)
    fail (self, error);
  return self->flow;
}

static void
rewind_input (GstHeifJsonParse *self)
{
  g_clear_pointer (&self->splitter, gst_heif_json_splitter_free);
  self->splitter = gst_heif_json_splitter_new (push_record, self);
  self->has_segment = FALSE;
  self->bytes_read = self->latest_start = 0;
  self->latest_end = GST_CLOCK_TIME_NONE;
  self->flow = GST_FLOW_OK;
}

/* Ending a recording stops its sources wherever they are. A file that has been
 * read to its end, or a record for a still, is at fault itself. */
static gboolean
was_stopped (GstHeifJsonParse *self)
{
  gboolean is_timed =
      self->latest_start > 0 || GST_CLOCK_TIME_IS_VALID (self->latest_end);
  gint64 size = 0;

  return is_timed &&
      (!gst_pad_peer_query_duration (self->sinkpad, GST_FORMAT_BYTES, &size) ||
          size <= 0 || (guint64) size > self->bytes_read);
}

/* Redaction must not take the frames after the cut for ones without regions. */
static void
mark_cut (GstHeifJsonParse *self, const GError *cause)
{
  g_autoptr (HeifAnnotations) unknown = heif_annotations_new ();
  g_autoptr (GstCaps) caps = NULL;

  gst_heif_post_warning (
      GST_ELEMENT (self), "The input was stopped: %s", cause->message);
  if (!gst_structure_has_name (
          gst_caps_get_structure (self->caps, 0), GST_HEIF_REGIONS_CAPS))
    return;
  unknown->fault = g_strdup (cause->message);

  GstBuffer *buffer = gst_heif_regions_buffer_new (unknown, FALSE, &caps);
  GST_BUFFER_PTS (buffer) = GST_CLOCK_TIME_IS_VALID (self->latest_end)
      ? self->latest_end
      : self->latest_start;
  gst_pad_push (self->srcpad, buffer);
}

/* After an error the end is held back, or a muxer would write a file that lacks
 * the rest. */
static gboolean
finish (GstHeifJsonParse *self)
{
  g_autoptr (GError) error = NULL;

  if (self->flow == GST_FLOW_OK)
    gst_heif_json_splitter_finish (self->splitter, &error);
  if (error && g_error_matches (error, HEIF_ERROR, HEIF_ERROR_TRUNCATED) &&
      was_stopped (self))
    mark_cut (self, error);
  else if (error)
    fail (self, error);
  if (self->flow == GST_FLOW_ERROR)
    return FALSE;
  if (!self->caps)
    gst_heif_post_warning (
        GST_ELEMENT (self), "The JSON input holds no record");
  ensure_segment (self);
  return TRUE;
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifJsonParse *self = GST_HEIF_JSON_PARSE (parent);
  GstEventType type = GST_EVENT_TYPE (event);

  /* A gap needs caps and a segment, and only a record tells the caps. */
  if (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT ||
      type == GST_EVENT_TAG || (type == GST_EVENT_GAP && !self->caps) ||
      (type == GST_EVENT_EOS && !finish (self))) {
    gst_event_unref (event);
    return TRUE;
  }
  if (type == GST_EVENT_GAP)
    ensure_segment (self);
  if (type == GST_EVENT_FLUSH_STOP)
    rewind_input (self);
  if (type == GST_EVENT_STREAM_START) {
    event = gst_event_make_writable (event);
    gst_event_set_stream_flags (event, GST_STREAM_FLAG_SPARSE);
  }
  return gst_pad_event_default (pad, parent, event);
}

/* The records have no index, so a seek reads them all again. */
static gboolean
seek (GstHeifJsonParse *self, GstEvent *event)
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
  if (format != GST_FORMAT_TIME || rate < 0 || !(flags & GST_SEEK_FLAG_FLUSH))
    return FALSE;

  GST_OBJECT_LOCK (self);
  GstSegment old_segment = self->segment;
  guint32 old_seqnum = self->seqnum;
  gboolean valid = gst_segment_do_seek (&self->segment, rate, format, flags,
      start_type, (guint64) start, stop_type, (guint64) stop, NULL);
  if (valid)
    self->seqnum = gst_event_get_seqnum (event);
  GST_OBJECT_UNLOCK (self);
  if (!valid)
    return FALSE;

  GstEvent *to_start = gst_event_new_seek (1, GST_FORMAT_BYTES,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_NONE, -1);
  gst_event_set_seqnum (to_start, gst_event_get_seqnum (event));
  if (gst_pad_push_event (self->sinkpad, to_start))
    return TRUE;

  GST_OBJECT_LOCK (self);
  self->segment = old_segment;
  self->seqnum = old_seqnum;
  GST_OBJECT_UNLOCK (self);
  return FALSE;
}

static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_SEEK)
    return gst_pad_event_default (pad, parent, event);

  gboolean done = seek (GST_HEIF_JSON_PARSE (parent), event);
  gst_event_unref (event);
  return done;
}

static void
reset (GstHeifJsonParse *self)
{
  rewind_input (self);
  gst_clear_caps (&self->caps);
  g_ptr_array_set_size (self->unknown_fields, 0);
  self->fields_reported = 0;
  GST_OBJECT_LOCK (self);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->seqnum = gst_util_seqnum_next ();
  GST_OBJECT_UNLOCK (self);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_heif_json_parse_parent_class)
          ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    reset (GST_HEIF_JSON_PARSE (element));
  return result;
}

static void
finalize (GObject *object)
{
  GstHeifJsonParse *self = GST_HEIF_JSON_PARSE (object);

  gst_heif_json_splitter_free (self->splitter);
  g_ptr_array_unref (self->unknown_fields);
  G_OBJECT_CLASS (gst_heif_json_parse_parent_class)->finalize (object);
}

static void
gst_heif_json_parse_class_init (GstHeifJsonParseClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  element_class->change_state = change_state;
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class,
      "HEIF annotation parser", "Codec/Parser/Metadata",
      "Turns JSON into a stream of texts or of regions", HEIF_AUTHOR);
}

static void
gst_heif_json_parse_init (GstHeifJsonParse *self)
{
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_chain_function (self->sinkpad, chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  gst_pad_set_event_function (self->srcpad, src_event);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
  self->unknown_fields = heif_warnings_new ();
  reset (self);
}
