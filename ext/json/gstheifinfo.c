/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifinfo: a file in, one JSON document of what it holds out. */

#include "config.h"

#include "format/heif-container.h"
#include "gstheifjsonelements.h"
#include "gstheifjsonreport.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifinput.h"
#include "stream/gstheiflimits.h"
#include "stream/gstheifmessage.h"

enum
{
  PROP_FIRST_LIMIT = 1
};

G_DECLARE_FINAL_TYPE (GstHeifInfo, gst_heif_info, GST, HEIF_INFO, GstElement)

struct _GstHeifInfo
{
  GstElement parent;
  GstPad *sinkpad;
  GstPad *srcpad;
  GstHeifInput input;

  /* Under the object lock. */
  HeifLimits limits;
  gboolean active;
  /* In push mode it waits for upstream's thread, so it cannot be the pad's
   * task. */
  GThread *reader;
};

G_DEFINE_TYPE (GstHeifInfo, gst_heif_info, GST_TYPE_ELEMENT);
GST_ELEMENT_REGISTER_DEFINE (
    heifinfo, "heifinfo", GST_RANK_NONE, gst_heif_info_get_type ());

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_HEIF_FILE_CAPS "; video/quicktime"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("application/json"));

static GstFlowReturn
push_report (GstHeifInfo *self, JsonObject *report)
{
  g_autoptr (JsonNode) root =
      json_node_init_object (json_node_alloc (), report);
  g_autofree gchar *json = json_to_string (root, TRUE);
  g_autofree gchar *id =
      gst_pad_create_stream_id (self->srcpad, GST_ELEMENT (self), NULL);
  g_autoptr (GstCaps) caps = gst_static_pad_template_get_caps (&src_template);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_pad_push_event (self->srcpad, gst_event_new_stream_start (id));
  gst_pad_push_event (self->srcpad, gst_event_new_caps (caps));
  gst_pad_push_event (self->srcpad, gst_event_new_segment (&segment));
  return gst_pad_push (self->srcpad,
      gst_buffer_new_wrapped (
          g_strconcat (json, "\n", NULL), strlen (json) + 1));
}

static gpointer
read_file (gpointer data)
{
  GstHeifInfo *self = data;
  g_autoptr (GError) fault = NULL;
  g_autoptr (GError) error = NULL;

  gst_heif_input_query_upstream (&self->input);
  g_autoptr (HeifFile) file =
      heif_file_open (&self->input.source, &self->input.limits, &fault);
  g_autoptr (JsonObject) report = gst_heif_json_report (file, fault, &error);
  gst_heif_input_finish (&self->input);

  GstFlowReturn flow = report ? push_report (self, report) : GST_FLOW_FLUSHING;
  if (error && error->code != HEIF_ERROR_INTERRUPTED)
    gst_heif_post_error (GST_ELEMENT (self), error);
  if (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_NOT_NEGOTIATED)
    gst_heif_post_flow_error (GST_ELEMENT (self), flow);
  if (flow != GST_FLOW_FLUSHING)
    gst_pad_push_event (self->srcpad, gst_event_new_eos ());
  return NULL;
}

static void
start_reader (GstHeifInfo *self)
{
  GST_OBJECT_LOCK (self);
  if (self->active && !self->reader)
    self->reader = g_thread_new ("heifinfo", read_file, self);
  GST_OBJECT_UNLOCK (self);
}

static GstFlowReturn
chain (G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  start_reader (GST_HEIF_INFO (parent));
  return gst_heif_input_chain (&GST_HEIF_INFO (parent)->input, buffer);
}

static gboolean
sink_event (G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifInfo *self = GST_HEIF_INFO (parent);

  if (!self->input.pulls)
    gst_heif_input_event (&self->input, event);
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    start_reader (self);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
activate_mode (G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstPadMode mode,
    gboolean active)
{
  GstHeifInfo *self = GST_HEIF_INFO (parent);
  HeifLimits limits = gst_heif_limits_copy (self, &self->limits);

  GST_OBJECT_LOCK (self);
  self->active = active;
  GThread *reader = g_steal_pointer (&self->reader);
  GST_OBJECT_UNLOCK (self);

  if (active) {
    gst_heif_input_open (&self->input, mode == GST_PAD_MODE_PULL, &limits);
  } else {
    gst_heif_input_set_flushing (&self->input, TRUE);
    gst_heif_input_interrupt (&self->input, TRUE);
  }
  if (reader)
    g_thread_join (reader);
  if (mode == GST_PAD_MODE_PULL)
    start_reader (self);
  return TRUE;
}

/* Neither side has anything to do with the other's caps, seeks or buffers. */
static GstIterator *
no_links (G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
  return NULL;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstStateChangeReturn result = GST_ELEMENT_CLASS (gst_heif_info_parent_class)
                                    ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_heif_input_close (&GST_HEIF_INFO (element)->input);
  return result;
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GST_OBJECT_LOCK (object);
  GST_HEIF_INFO (object)->limits.value[id - PROP_FIRST_LIMIT] =
      g_value_get_uint64 (value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  g_value_set_uint64 (value,
      gst_heif_limits_copy (object, &GST_HEIF_INFO (object)->limits)
          .value[id - PROP_FIRST_LIMIT]);
}

static void
finalize (GObject *object)
{
  gst_heif_input_finalize (&GST_HEIF_INFO (object)->input);
  G_OBJECT_CLASS (gst_heif_info_parent_class)->finalize (object);
}

static void
gst_heif_info_class_init (GstHeifInfoClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  gst_heif_limits_install (object_class, PROP_FIRST_LIMIT);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "HEIF file report",
      "Filter/Analyzer",
      "Describes all that a HEIF, HEIC or AVIF file holds, as JSON",
      HEIF_AUTHOR);
}

static void
gst_heif_info_init (GstHeifInfo *self)
{
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_activate_function (self->sinkpad, gst_heif_input_activate);
  gst_pad_set_activatemode_function (self->sinkpad, activate_mode);
  gst_pad_set_chain_function (self->sinkpad, chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  gst_pad_set_iterate_internal_links_function (self->sinkpad, no_links);
  gst_pad_set_iterate_internal_links_function (self->srcpad, no_links);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
  heif_limits_init (&self->limits);
  gst_heif_input_init (&self->input, self->sinkpad);
}
