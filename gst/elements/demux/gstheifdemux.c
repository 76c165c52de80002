/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifdemux: properties, the sink pad and the life cycle. */

#include "config.h"

#include "gstheifdemux.h"

#include "elements/gstheifelements.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifdemuxers.h"
#include "stream/gstheiflimits.h"
#include "stream/gstheifmember.h"
#include "stream/gstheifmessage.h"

enum
{
  PROP_SELECT = 1,
  PROP_REPEAT,
  PROP_PROGRESSIVE,
  PROP_MAX_SIZE,
  PROP_CROP,
  PROP_REGION_MOTION,
  PROP_ALLOW_EXTERNAL,
  PROP_FIRST_LIMIT,
};

static const glong offsets[PROP_FIRST_LIMIT] = {
  [PROP_SELECT] = offsetof (GstHeifDemux, select),
  [PROP_REPEAT] = offsetof (GstHeifDemux, repeat),
  [PROP_PROGRESSIVE] = offsetof (GstHeifDemux, progressive),
  [PROP_MAX_SIZE] = offsetof (GstHeifDemux, max_size),
  [PROP_CROP] = offsetof (GstHeifDemux, crop),
  [PROP_REGION_MOTION] = offsetof (GstHeifDemux, region_motion),
  [PROP_ALLOW_EXTERNAL] = offsetof (GstHeifDemux, allows_external),
};

G_DEFINE_TYPE (GstHeifDemux, gst_heif_demux, GST_TYPE_ELEMENT);

/* Above heifdec, which takes whole files too. */
GST_ELEMENT_REGISTER_DEFINE (
    heifdemux, "heifdemux", GST_RANK_PRIMARY + 1, gst_heif_demux_get_type ());

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_HEIF_FILE_CAPS));

static void
reset (GstHeifDemux *self)
{
  GST_OBJECT_LOCK (self);
  self->exposed = self->has_tracks = self->upstream_has_time = FALSE;
  self->duration = -1;
  self->last_seek = GST_SEQNUM_INVALID;
  gst_segment_init (&self->published_segment, GST_FORMAT_TIME);
  gst_clear_tag_list (&self->upstream_tags);
  GST_OBJECT_UNLOCK (self);

  gst_heif_demux_remove_pads (self);
  gst_heif_demuxer_set_settled (GST_ELEMENT (self), FALSE);
  g_clear_pointer (&self->streams, g_ptr_array_unref);
  gst_heif_session_close (&self->session);
  gst_heif_options_clear (&self->session.options);
  self->session = (GstHeifSession){ .element = GST_ELEMENT (self),
    .input = &self->input,
    .seqnum = gst_util_seqnum_next (),
    .duration = -1 };
  gst_segment_init (&self->session.segment, GST_FORMAT_TIME);
  self->snap = GST_SEEK_FLAG_NONE;
  self->upstream_flushed = self->may_end = FALSE;
}

void
gst_heif_demux_pause (GstHeifDemux *self)
{
  GST_OBJECT_LOCK (self);
  if (self->reading)
    gst_task_pause (self->task);
  GST_OBJECT_UNLOCK (self);
}

GRecMutex *
gst_heif_demux_task_lock (GstHeifDemux *self)
{
  return self->input.pulls ? GST_PAD_GET_STREAM_LOCK (self->sinkpad)
                           : &self->task_lock;
}

void
gst_heif_demux_publish_segment (GstHeifDemux *self)
{
  GST_OBJECT_LOCK (self);
  self->published_segment = self->session.segment;
  GST_OBJECT_UNLOCK (self);
}

/* In push mode the first buffer does this, so that upstream's segment, tags and
 * headers are there before it. */
static gboolean
start_reader (GstHeifDemux *self)
{
  GST_OBJECT_LOCK (self);
  if (!self->reading && self->active)
    self->reading = gst_task_start (self->task);
  gboolean reading = self->reading;
  GST_OBJECT_UNLOCK (self);
  return reading;
}

static GstFlowReturn
sink_chain (G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (parent);

  start_reader (self);
  return gst_heif_input_chain (&self->input, buffer);
}

static void
keep_tags (GstHeifDemux *self, GstEvent *event)
{
  GstTagList *tags = NULL;

  gst_event_parse_tag (event, &tags);
  GST_OBJECT_LOCK (self);
  gst_tag_list_take (&self->upstream_tags,
      gst_tag_list_merge (self->upstream_tags, tags, GST_TAG_MERGE_REPLACE));
  GST_OBJECT_UNLOCK (self);
}

static void
warn_of_second_file (GstHeifDemux *self, GstEvent *stream_start)
{
  g_autofree gchar *current = gst_pad_get_stream_id (self->sinkpad);
  const gchar *next = NULL;

  gst_event_parse_stream_start (stream_start, &next);
  GST_OBJECT_LOCK (self);
  gboolean is_second = self->reading && !self->upstream_has_time && current &&
      g_strcmp0 (current, next) != 0;
  GST_OBJECT_UNLOCK (self);
  if (is_second)
    gst_heif_post_warning (GST_ELEMENT (self),
        "A second file is left out: heifdemux reads one, and heifdec by itself "
        "any number of stills");
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (parent);
  gboolean own =
      self->input.pulls || gst_heif_input_event (&self->input, event);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_SEGMENT:
      if (!own)
        gst_heif_demux_follow_upstream (self, event);
      break;
    case GST_EVENT_EOS:
      if (!self->input.pulls)
        start_reader (self);
      break;
    case GST_EVENT_STREAM_START:
      if (!self->input.pulls)
        warn_of_second_file (self, event);
      break;
    case GST_EVENT_TAG:
      keep_tags (self, event);
      break;
    default:
      /* Serialized events have no place among streams that another thread gives
       * out. */
      if (!GST_EVENT_IS_SERIALIZED (event))
        return gst_pad_event_default (pad, parent, event);
      break;
  }
  gst_event_unref (event);
  return TRUE;
}

/* Any MP4 may be linked by hand, but a template that said so would take them
 * all from qtdemux. */
static gboolean
sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (gst_heif_answer_caps_query (query,
          GST_HEIF_FILE_CAPS
          "; video/quicktime; audio/x-m4a; application/x-3gp"))
    return TRUE;
  return !GST_QUERY_IS_SERIALIZED (query) &&
      gst_pad_query_default (pad, parent, query);
}

static gboolean
sink_activate_mode (G_GNUC_UNUSED GstPad *pad, GstObject *parent,
    GstPadMode mode, gboolean active)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (parent);
  gboolean pulls = mode == GST_PAD_MODE_PULL;

  GST_OBJECT_LOCK (self);
  self->active = active;
  self->reading = FALSE;
  GST_OBJECT_UNLOCK (self);

  if (!active) {
    gst_task_stop (self->task);
    gst_heif_input_set_flushing (&self->input, TRUE);
    gst_heif_input_interrupt (&self->input, TRUE);
    return gst_task_join (self->task);
  }

  HeifLimits limits = gst_heif_limits_copy (self, &self->limits);
  gst_heif_input_open (&self->input, pulls, &limits);
  gst_task_set_lock (self->task, gst_heif_demux_task_lock (self));
  return !pulls || start_reader (self);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (element);
  GstStateChangeReturn result = GST_ELEMENT_CLASS (gst_heif_demux_parent_class)
                                    ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    /* A seek may still be on its way out. */
    GST_PAD_STREAM_LOCK (self->sinkpad);
    g_rec_mutex_lock (&self->task_lock);
    reset (self);
    gst_heif_input_close (&self->input);
    g_rec_mutex_unlock (&self->task_lock);
    GST_PAD_STREAM_UNLOCK (self->sinkpad);
  }
  return result;
}

static gboolean
send_event (GstElement *element, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    return gst_heif_demux_seek (GST_HEIF_DEMUX (element), event);
  return GST_ELEMENT_CLASS (gst_heif_demux_parent_class)
      ->send_event (element, event);
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (object);

  GST_OBJECT_LOCK (self);
  if (id < PROP_FIRST_LIMIT)
    gst_heif_member_set (G_STRUCT_MEMBER_P (self, offsets[id]), value);
  else
    self->limits.value[id - PROP_FIRST_LIMIT] = g_value_get_uint64 (value);
  GST_OBJECT_UNLOCK (self);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (object);

  GST_OBJECT_LOCK (self);
  if (id < PROP_FIRST_LIMIT)
    gst_heif_member_get (G_STRUCT_MEMBER_P (self, offsets[id]), value);
  else
    g_value_set_uint64 (value, self->limits.value[id - PROP_FIRST_LIMIT]);
  GST_OBJECT_UNLOCK (self);
}

static void
finalize (GObject *object)
{
  GstHeifDemux *self = GST_HEIF_DEMUX (object);

  gst_object_unref (self->task);
  g_rec_mutex_clear (&self->task_lock);
  gst_flow_combiner_free (self->flows);
  gst_heif_input_finalize (&self->input);
  g_free (self->select);
  g_free (self->crop);
  G_OBJECT_CLASS (gst_heif_demux_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;

  g_object_class_install_property (klass, PROP_SELECT,
      g_param_spec_string ("select", "Select",
          "Streams to give out: auto, all, or a comma-separated list of "
          "primary, images, thumbnail, alpha, depth, gainmap, audio, text, "
          "regions, metadata, item:N and track:N",
          "auto", flags));
  g_object_class_install_property (klass, PROP_REPEAT,
      g_param_spec_enum ("repeat", "Repeat",
          "How often a looping sequence plays", gst_heif_repeat_get_type (),
          HEIF_REPEAT_FINITE, flags));
  g_object_class_install_property (klass, PROP_PROGRESSIVE,
      g_param_spec_boolean ("progressive", "Progressive",
          "Give a frame for each step of refinement of a still, as its bytes "
          "arrive",
          FALSE, flags));
  g_object_class_install_property (klass, PROP_MAX_SIZE,
      g_param_spec_uint ("max-size", "Maximum size",
          "Use the smallest stored rendition whose longer side reaches this "
          "many pixels (0: the picture itself)",
          0, G_MAXINT, 0, flags));
  g_object_class_install_property (klass, PROP_CROP,
      g_param_spec_string ("crop", "Crop",
          "Part of the displayed picture to give out, as x,y,width,height; "
          "only the tiles under it are read",
          NULL, flags));
  g_object_class_install_property (klass, PROP_REGION_MOTION,
      g_param_spec_enum ("region-motion", "Region motion",
          "Layout of the samples of 'rgan' tracks, for writers that use one of "
          "the proposed ones; no field tells them apart",
          gst_heif_region_motion_get_type (), HEIF_MOTION_NONE, flags));
  g_object_class_install_property (klass, PROP_ALLOW_EXTERNAL,
      g_param_spec_boolean ("allow-external", "Allow external",
          "Read data that a local file keeps in other files of its own folder",
          FALSE, flags));
  gst_heif_limits_install (klass, PROP_FIRST_LIMIT);
}

static void
gst_heif_demux_class_init (GstHeifDemuxClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  element_class->send_event = send_event;

  install_properties (object_class);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_heif_demux_add_pad_templates (element_class);
  gst_element_class_set_static_metadata (element_class, "HEIF and AVIF demuxer",
      "Codec/Demuxer",
      "Gives out the pictures, sequences, sound and annotations of HEIF, HEIC "
      "and AVIF files",
      HEIF_AUTHOR);
}

static void
gst_heif_demux_init (GstHeifDemux *self)
{
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  gst_pad_set_activate_function (self->sinkpad, gst_heif_input_activate);
  gst_pad_set_activatemode_function (self->sinkpad, sink_activate_mode);
  gst_pad_set_chain_function (self->sinkpad, sink_chain);
  gst_pad_set_event_function (self->sinkpad, sink_event);
  gst_pad_set_query_function (self->sinkpad, sink_query);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);

  self->select = g_strdup ("auto");
  self->task = gst_task_new (gst_heif_demux_loop, self, NULL);
  self->flows = gst_flow_combiner_new ();
  gst_object_set_name (GST_OBJECT (self->task), "heifdemux:sink");
  g_rec_mutex_init (&self->task_lock);
  heif_limits_init (&self->limits);
  gst_heif_input_init (&self->input, self->sinkpad);
  reset (self);
}
