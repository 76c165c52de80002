/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifrender: draws texts and regions on video. */

#include "config.h"

#include "gstheifdraw.h"
#include "gstheifrender.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifdebug.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheifpads.h"
#include "stream/gstheifraw.h"

#define GST_CAT_DEFAULT gst_heif_render_debug

G_DEFINE_TYPE (GstHeifRender, gst_heif_render, GST_TYPE_ELEMENT);

static GstStaticPadTemplate annotation_templates[] = {
  GST_HEIF_ANNOTATION_TEMPLATES (GST_HEIF_RAW_TEXT_CAPS)
};

static GstHeifLook
look_of (GstHeifRender *self)
{
  GST_OBJECT_LOCK (self);
  GstHeifLook look = self->look;
  GST_OBJECT_UNLOCK (self);
  return look;
}

static gboolean
negotiate (GstHeifRender *self, GstCaps *caps)
{
  gst_pad_check_reconfigure (self->srcpad);
  g_clear_pointer (&self->painter, gst_heif_painter_free);
  if (caps && gst_heif_outlet_negotiate (&self->outlet, self->srcpad, caps))
    return TRUE;
  gst_pad_mark_reconfigure (self->srcpad);
  return FALSE;
}

/* Upstream's own patches stay under ours. */
static GstVideoOverlayComposition *
take_composition (GstBuffer *buffer)
{
  GstVideoOverlayCompositionMeta *meta =
      gst_buffer_get_video_overlay_composition_meta (buffer);
  GstVideoOverlayComposition *composition =
      meta && gst_video_overlay_composition_n_rectangles (meta->overlay) > 0
      ? gst_video_overlay_composition_copy (meta->overlay)
      : gst_video_overlay_composition_new (NULL);

  if (meta)
    gst_buffer_remove_video_overlay_composition_meta (buffer, meta);
  return composition;
}

/* @hidden are the regions to redact, and NULL hides the whole frame. */
static gboolean
draw (GstHeifRender *self, GstBuffer *buffer,
    const HeifAnnotations *annotations, const GPtrArray *hidden,
    const GstHeifLook *look, GError **error)
{
  const GstHeifOutlet *outlet = &self->outlet;
  gboolean redacts =
      gst_heif_look_redacts (look) && (!hidden || hidden->len > 0);
  gboolean maps = redacts || !outlet->attaches;
  GstVideoFrame frame;
  HeifImage image;

  if (maps && !outlet->can_blend)
    return heif_fail (error, UNSUPPORTED,
        "frames of this kind cannot be changed; put videoconvert, or a "
        "download to system memory, before heifrender");

  g_autoptr (GstVideoOverlayComposition) composition =
      outlet->attaches ? take_composition (buffer) : NULL;
  if (maps &&
      !gst_heif_raw_map (&frame, &outlet->info, buffer,
          GST_MAP_READWRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF, error))
    return FALSE;
  if (maps) {
    heif_image_wrap (&image, &frame);
    image.width = outlet->info.width;
    image.height = outlet->info.height;
  }

  if (self->painter && self->painter->look.serial != look->serial)
    g_clear_pointer (&self->painter, gst_heif_painter_free);
  if (!self->painter)
    self->painter = gst_heif_painter_new (outlet, look, self->warnings);
  gst_heif_painter_begin (self->painter, maps ? &image : NULL, composition);

  gboolean safe = !redacts || gst_heif_redact (self->painter, hidden, error);
  self->has_hidden |= self->painter->has_obscured;
  if (look->regions && !gst_heif_look_redacts (look))
    gst_heif_draw_regions (self->painter, annotations->regions);
  if (look->text) {
    gst_heif_draw_texts (self->painter, annotations->texts);
    gst_heif_mark_texts_drawn (buffer);
  }

  if (maps)
    gst_video_frame_unmap (&frame);
  if (composition &&
      gst_video_overlay_composition_n_rectangles (composition) > 0)
    gst_buffer_add_video_overlay_composition_meta (buffer, composition);
  return safe;
}

static void
learn_liveness (GstHeifRender *self)
{
  g_autoptr (GstQuery) query =
      self->knows_liveness ? NULL : gst_query_new_latency ();

  if (!query)
    return;
  self->is_live = FALSE;
  self->upstream_latency = 0;
  if (gst_pad_peer_query (self->sinkpad, query))
    gst_query_parse_latency (
        query, &self->is_live, &self->upstream_latency, NULL);
  self->knows_liveness = TRUE;
}

/* The monotonic time at which a live frame must go on. */
static gint64
live_deadline (GstHeifRender *self, GstClockTime time, guint latency)
{
  GstClockTime now = latency > 0
      ? gst_element_get_current_running_time (GST_ELEMENT (self))
      : GST_CLOCK_TIME_NONE;

  if (!GST_CLOCK_TIME_IS_VALID (now) || !GST_CLOCK_TIME_IS_VALID (time))
    return 0;

  gint64 ahead = MIN (GST_CLOCK_DIFF (now, time + self->upstream_latency), 0) /
      (gint64) GST_USECOND;
  return g_get_monotonic_time () + ahead + latency * G_TIME_SPAN_MILLISECOND;
}

static GstHeifRequest
request_for (GstHeifRender *self, GstBuffer *buffer, const GstHeifLook *look)
{
  GstClockTime time = self->segment.format == GST_FORMAT_TIME &&
          GST_BUFFER_PTS_IS_VALID (buffer)
      ? gst_segment_to_running_time (&self->segment, GST_FORMAT_TIME,
            MAX (GST_BUFFER_PTS (buffer), self->segment.start))
      : GST_CLOCK_TIME_NONE;
  GstClockTime slack =
      (GstClockTime) heif_cue_slack ((gint64) GST_BUFFER_DURATION (buffer));

  learn_liveness (self);
  /* The slack is later in the stream, which is earlier when it runs backwards.
   */
  if (GST_CLOCK_TIME_IS_VALID (time))
    time = self->segment.rate > 0
        ? time + (GstClockTime) ((gdouble) slack / self->segment.rate)
        : time -
            MIN (time, (GstClockTime) ((gdouble) slack / -self->segment.rate));
  return (GstHeifRequest){ .time = time,
    .is_live = self->is_live,
    .needs_regions = gst_heif_look_redacts (look),
    .live_deadline = live_deadline (self, time, look->latency),
    .timeout = look->timeout * G_TIME_SPAN_MILLISECOND,
    .warnings = self->warnings };
}

static GstFlowReturn
annotate (GstHeifRender *self, GstBuffer **buffer, GError **error)
{
  const GstVideoInfo *info = &self->outlet.info;
  GstHeifLook look = look_of (self);
  GstHeifRequest request = request_for (self, *buffer, &look);
  g_auto (GstHeifUpstream) upstream = { self->sinkpad, NULL };
  g_autoptr (HeifAnnotations) all = self->follows_player
      ? NULL
      : gst_heif_annotations_of_picture (
            *buffer, info->width, info->height, &upstream);

  /* The player's video-filter may be a heifrender. */
  look.text &= !self->follows_player || !gst_heif_texts_are_drawn (*buffer);
  if (!all)
    all = heif_annotations_new ();
  request.upstream = &upstream;
  if (!gst_heif_sync_collect (&self->sync, &request, all))
    return GST_FLOW_FLUSHING;
  heif_annotations_settle (all, (guint32) info->width, (guint32) info->height);
  GST_LOG_OBJECT (self, "%u texts and %u regions at %" GST_TIME_FORMAT,
      all->texts->len, all->regions->len, GST_TIME_ARGS (request.time));

  if (request.needs_regions && all->fault) {
    heif_set_error (
        error, MALFORMED, "its regions could not all be read: %s", all->fault);
    return GST_FLOW_ERROR;
  }
  if (request.is_unknown)
    heif_warn (self->warnings,
        "Whole frames are obscured, since a live stream has not said in time "
        "where their regions are; the property latency gives it longer");

  gboolean hides_all =
      request.needs_regions && (request.is_unknown || all->pending);
  self->has_redacted |= request.needs_regions;
  if (!hides_all && !(look.text && all->texts->len > 0) &&
      !(look.regions && all->regions->len > 0))
    return GST_FLOW_OK;
  *buffer = gst_buffer_make_writable (*buffer);
  return draw (
             self, *buffer, all, hides_all ? NULL : all->regions, &look, error)
      ? GST_FLOW_OK
      : GST_FLOW_ERROR;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *taken)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);
  g_autoptr (GstBuffer) buffer = taken;
  g_autoptr (GError) error = NULL;

  if (gst_pad_needs_reconfigure (self->srcpad) ||
      self->outlet.info.width == 0) {
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

    if (!negotiate (self, caps))
      return gst_heif_flow_of_refusal (self->srcpad);
  }

  GstFlowReturn flow = annotate (self, &buffer, &error);
  for (; self->warnings_posted < self->warnings->len; self->warnings_posted++)
    gst_heif_post_warning (GST_ELEMENT (self), "%s",
        (const gchar *) self->warnings->pdata[self->warnings_posted]);
  if (error) {
    g_prefix_error (&error,
        "The frame at %" GST_TIME_FORMAT " is not passed on: ",
        GST_TIME_ARGS (GST_BUFFER_PTS (buffer)));
    gst_heif_post_error (GST_ELEMENT (self), error);
  }
  return flow == GST_FLOW_OK
      ? gst_pad_push (self->srcpad, g_steal_pointer (&buffer))
      : flow;
}

/* Another demuxer or a filter may have dropped the regions on their way. */
static void
warn_if_nothing_was_hidden (GstHeifRender *self)
{
  if (self->has_redacted && !self->has_hidden)
    gst_heif_post_warning (GST_ELEMENT (self),
        "Nothing was hidden, since no region lay within a frame; check their "
        "space, and read an MP4 with heifdemux");
  self->has_redacted = self->has_hidden = FALSE;
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);
  GstCaps *caps = NULL;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS: {
      gst_event_parse_caps (event, &caps);

      gboolean negotiated = negotiate (self, caps);
      gst_event_unref (event);
      return negotiated;
    }
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      break;
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      gst_heif_sync_set_video_flushing (
          &self->sync, GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START);
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_EOS:
      warn_if_nothing_was_hidden (self);
      self->knows_liveness = FALSE;
      gst_heif_sync_set_video_ended (
          &self->sync, GST_EVENT_TYPE (event) == GST_EVENT_EOS);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);

  return GST_EVENT_TYPE (event) == GST_EVENT_SEEK
      ? gst_heif_sync_seek (&self->sync, self->sinkpad, event)
      : gst_pad_event_default (pad, parent, event);
}

static void
add_latency (GstHeifRender *self, GstQuery *query)
{
  GstClockTime own = look_of (self).latency * GST_MSECOND;
  GstClockTime least = 0;
  GstClockTime most = 0;
  gboolean is_live = FALSE;

  gst_query_parse_latency (query, &is_live, &least, &most);
  gst_query_set_latency (query, is_live, least + own,
      GST_CLOCK_TIME_IS_VALID (most) ? most + own : most);
}

static gboolean
query_video (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);
  guint index = 0;

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS) {
    g_autoptr (GstCaps) caps = gst_heif_outlet_query_caps (
        pad == self->srcpad ? self->sinkpad : self->srcpad);

    gst_heif_offer_caps (query, caps);
    return TRUE;
  }
  if (!gst_pad_query_default (pad, parent, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY)
    add_latency (self, query);
  /* A crop that is left to the sink would move the picture under the drawing.
   */
  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION &&
      gst_query_find_allocation_meta (
          query, GST_VIDEO_CROP_META_API_TYPE, &index))
    gst_query_remove_nth_allocation_meta (query, index);
  return TRUE;
}

static GstIterator *
iterate_links (GstPad *pad, GstObject *parent)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);
  g_auto (GValue) other = G_VALUE_INIT;

  g_value_set_object (g_value_init (&other, GST_TYPE_PAD),
      pad == self->srcpad ? self->sinkpad : self->srcpad);
  return gst_iterator_new_single (GST_TYPE_PAD, &other);
}

static gboolean
activate_mode (G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstPadMode mode,
    gboolean active)
{
  gst_heif_sync_set_video_flushing (&GST_HEIF_RENDER (parent)->sync, !active);
  return mode == GST_PAD_MODE_PUSH;
}

static GstPad *
request_new_pad (GstElement *element, GstPadTemplate *template,
    const gchar *requested, G_GNUC_UNUSED const GstCaps *caps)
{
  GstHeifRender *self = GST_HEIF_RENDER (element);
  g_autofree gchar *name =
      gst_heif_request_pad_name (element, template, requested);
  g_autoptr (GstPad) pad =
      gst_object_ref_sink (gst_pad_new_from_template (template, name));

  gst_heif_sync_add_pad (&self->sync, pad);
  if (gst_element_add_pad (element, pad))
    return pad;
  gst_heif_sync_remove_pad (&self->sync, pad);
  return NULL;
}

static void
release_pad (GstElement *element, GstPad *pad)
{
  gst_pad_set_active (pad, FALSE);
  gst_heif_sync_remove_pad (&GST_HEIF_RENDER (element)->sync, pad);
  gst_element_remove_pad (element, pad);
}

static void
reset (GstHeifRender *self)
{
  gst_video_info_init (&self->outlet.info);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  g_clear_pointer (&self->painter, gst_heif_painter_free);
  g_ptr_array_set_size (self->warnings, 0);
  self->warnings_posted = 0;
  self->has_redacted = self->has_hidden = FALSE;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstStateChangeReturn result = GST_ELEMENT_CLASS (gst_heif_render_parent_class)
                                    ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    reset (GST_HEIF_RENDER (element));
  return result;
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifLook *look = &GST_HEIF_RENDER (object)->look;

  GST_OBJECT_LOCK (object);
  guint latency = look->latency;
  gst_heif_look_set (look, id, value);
  gboolean changes_latency = look->latency != latency;
  GST_OBJECT_UNLOCK (object);
  if (changes_latency)
    gst_element_post_message (
        GST_ELEMENT (object), gst_message_new_latency (GST_OBJECT (object)));
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifLook look = look_of (GST_HEIF_RENDER (object));

  gst_heif_look_get (&look, id, value);
}

static void
finalize (GObject *object)
{
  GstHeifRender *self = GST_HEIF_RENDER (object);

  gst_heif_sync_finalize (&self->sync);
  g_ptr_array_unref (self->warnings);
  G_OBJECT_CLASS (gst_heif_render_parent_class)->finalize (object);
}

static void
gst_heif_render_class_init (GstHeifRenderClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  g_autoptr (GstCaps) raw_caps = gst_heif_outlet_template_caps ();

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  element_class->request_new_pad = request_new_pad;
  element_class->release_pad = release_pad;
  gst_heif_look_install (object_class);

  /* A source with any caps gets the first template, once the video is linked.
   */
  for (guint i = 0; i < G_N_ELEMENTS (annotation_templates); i++)
    gst_element_class_add_static_pad_template (
        element_class, &annotation_templates[i]);
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new (
          "video_sink", GST_PAD_SINK, GST_PAD_ALWAYS, raw_caps));
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, raw_caps));
  gst_element_class_set_static_metadata (element_class,
      "HEIF annotation renderer", "Filter/Editor/Video",
      "Draws the texts and regions of HEIF pictures on the frames, or hides "
      "the regions",
      HEIF_AUTHOR);
}

static GstPad *
add_video_pad (
    GstHeifRender *self, const gchar *name, GstPadEventFunction on_event)
{
  GstPad *pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), name), name);

  gst_pad_set_event_function (pad, on_event);
  gst_pad_set_query_function (pad, query_video);
  gst_pad_set_iterate_internal_links_function (pad, iterate_links);
  GST_PAD_SET_PROXY_ALLOCATION (pad);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return pad;
}

static void
gst_heif_render_init (GstHeifRender *self)
{
  self->sinkpad = add_video_pad (self, "video_sink", sink_event);
  self->srcpad = add_video_pad (self, "src", src_event);
  gst_pad_set_chain_function (self->sinkpad, chain);
  gst_pad_set_activatemode_function (self->sinkpad, activate_mode);
  gst_heif_sync_init (&self->sync, GST_ELEMENT (self));
  self->warnings = heif_warnings_new ();
  reset (self);
}
