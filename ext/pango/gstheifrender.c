/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plugin heifrender: draws texts and regions on video. */

#include "config.h"

#include "gstheifdraw.h"
#include "gstheifsync.h"
#include "stream/gstheifannotations.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheifpadname.h"

#define DEFAULT_FONT "Sans Bold"
/* A frame may cost as much as covering it this often, and a small one no less
 * than a large. */
#define EFFORT_IN_FRAMES 32
#define LEAST_EFFORT 2e8

enum
{
  PROP_TEXT = 1,
  PROP_REGIONS,
  PROP_LABELS,
  PROP_REGION_STYLE,
  PROP_REGION_COLOR,
  PROP_LINE_WIDTH,
  PROP_FONT_DESC,
  PROP_TEXT_COLOR,
};

G_DECLARE_FINAL_TYPE (
    GstHeifRender, gst_heif_render, GST, HEIF_RENDER, GstElement)

struct _GstHeifRender
{
  GstElement parent;
  GstPad *sinkpad;
  GstPad *srcpad;
  GstHeifSync sync;

  /* Under the object lock. */
  GstHeifLook look;
  gchar *font_desc;

  GstVideoInfo info;
  GstSegment segment;
  gboolean knows_liveness;
  gboolean live;
  PangoContext *context;
  cairo_surface_t *tile;
  GPtrArray *warnings; /* each is posted once */
  guint warnings_posted;
};

G_DEFINE_TYPE (GstHeifRender, gst_heif_render, GST_TYPE_ELEMENT);

static GstStaticPadTemplate annotation_templates[] = {
  GST_HEIF_ANNOTATION_TEMPLATES
};

static GType
region_style_get_type (void)
{
  static const GEnumValue values[] = { { GST_HEIF_REGION_STYLE_OUTLINE,
                                           "A line along the edge", "outline" },
    { GST_HEIF_REGION_STYLE_FILL, "Filled with colour", "fill" },
    { 0, NULL, NULL } };
  static gsize type = 0;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_enum_register_static ("GstHeifRegionStyle", values));
  return type;
}

/* Fonts take long to find, so that waits until there is something to draw. */
static void
prepare_drawing (GstHeifRender *self)
{
  if (self->context)
    return;

  g_autoptr (PangoFontMap) fonts = pango_cairo_font_map_new ();
  cairo_font_options_t *options = cairo_font_options_create ();

  self->tile = gst_heif_painter_tile_new ();
  self->context = pango_font_map_create_context (fonts);
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style (options, CAIRO_HINT_STYLE_NONE);
  pango_cairo_context_set_font_options (self->context, options);
  cairo_font_options_destroy (options);
}

static gboolean
draw (GstHeifRender *self, GstBuffer *buffer,
    const HeifAnnotations *annotations, const GstHeifLook *look)
{
  GstVideoFrame frame;
  HeifImage image;

  if (!gst_video_frame_map (&frame, &self->info, buffer,
          GST_MAP_READWRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF))
    return FALSE;
  heif_image_wrap (&image, &frame);
  prepare_drawing (self);

  GST_OBJECT_LOCK (self);
  PangoFontDescription *font = pango_font_description_from_string (
      self->font_desc ? self->font_desc : DEFAULT_FONT);
  GST_OBJECT_UNLOCK (self);

  GstHeifPainter painter = { &image, *look, self->context, font, self->tile,
    MAX (EFFORT_IN_FRAMES * (gdouble) image.width * image.height, LEAST_EFFORT),
    self->warnings };
  if (look->regions)
    gst_heif_draw_regions (&painter, annotations->regions);
  if (look->text)
    gst_heif_draw_texts (&painter, annotations->texts);
  pango_font_description_free (font);
  gst_video_frame_unmap (&frame);

  for (; self->warnings_posted < self->warnings->len; self->warnings_posted++)
    gst_heif_post_warning (GST_ELEMENT (self), "%s",
        (const gchar *) self->warnings->pdata[self->warnings_posted]);
  return TRUE;
}

/* Live video cannot wait for its annotations. */
static gboolean
is_live (GstHeifRender *self)
{
  if (!self->knows_liveness) {
    g_autoptr (GstQuery) query = gst_query_new_latency ();

    self->live = FALSE;
    if (gst_pad_peer_query (self->sinkpad, query))
      gst_query_parse_latency (query, &self->live, NULL, NULL);
    self->knows_liveness = TRUE;
  }
  return self->live;
}

static GstClockTime
running_time_of (const GstHeifRender *self, GstBuffer *buffer)
{
  if (self->segment.format != GST_FORMAT_TIME ||
      !GST_BUFFER_PTS_IS_VALID (buffer))
    return GST_CLOCK_TIME_NONE;
  return gst_segment_to_running_time (&self->segment, GST_FORMAT_TIME,
      MAX (GST_BUFFER_PTS (buffer), self->segment.start));
}

static GstFlowReturn
chain (G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *input)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);
  g_autoptr (GstBuffer) buffer = input;
  g_autoptr (HeifAnnotations) carried = heif_annotations_new ();
  g_autoptr (HeifAnnotations) all = heif_annotations_new ();

  if (self->info.width == 0)
    return GST_FLOW_NOT_NEGOTIATED;

  gst_heif_annotations_add_metas (carried, buffer);
  heif_annotations_merge (
      all, carried, (guint) self->info.width, (guint) self->info.height);
  if (!gst_heif_sync_collect (&self->sync, running_time_of (self, buffer),
          !is_live (self), all, (guint) self->info.width,
          (guint) self->info.height))
    return GST_FLOW_FLUSHING;

  GST_OBJECT_LOCK (self);
  GstHeifLook look = self->look;
  GST_OBJECT_UNLOCK (self);

  if ((look.text && all->texts->len > 0) ||
      (look.regions && all->regions->len > 0)) {
    buffer = gst_buffer_make_writable (buffer);
    if (!draw (self, buffer, all, &look)) {
      GST_ELEMENT_ERROR (self, STREAM, FORMAT,
          ("the video frame cannot be written to, or is smaller than its caps "
           "say"),
          (NULL));
      return GST_FLOW_ERROR;
    }
  }
  return gst_pad_push (self->srcpad, g_steal_pointer (&buffer));
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);
  GstCaps *caps = NULL;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      if (!gst_video_info_from_caps (&self->info, caps))
        gst_video_info_init (&self->info);
      break;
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
seek_annotations (GstElement *element, GstPad *pad, gpointer event)
{
  if (pad != GST_HEIF_RENDER (element)->sinkpad)
    gst_pad_push_event (pad, gst_event_ref (event));
  return TRUE;
}

static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_SEEK)
    return gst_pad_event_default (pad, parent, event);

  GstHeifRender *self = GST_HEIF_RENDER (parent);
  g_autoptr (GstEvent) seek = gst_event_ref (event);

  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  gst_event_parse_seek (seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  gst_heif_sync_set_seeking (&self->sync, (flags & GST_SEEK_FLAG_FLUSH) != 0);
  gboolean done = gst_pad_push_event (self->sinkpad, event);
  if (done)
    gst_element_foreach_sink_pad (GST_ELEMENT (self), seek_annotations, seek);
  gst_heif_sync_set_seeking (&self->sync, FALSE);
  return done;
}

static GstIterator *
iterate_links (GstPad *pad, GstObject *parent)
{
  GstHeifRender *self = GST_HEIF_RENDER (parent);
  GValue other = G_VALUE_INIT;

  g_value_set_object (g_value_init (&other, GST_TYPE_PAD),
      pad == self->srcpad ? self->sinkpad : self->srcpad);
  GstIterator *iterator = gst_iterator_new_single (GST_TYPE_PAD, &other);
  g_value_unset (&other);
  return iterator;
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
  gst_video_info_init (&self->info);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  g_clear_object (&self->context);
  g_clear_pointer (&self->tile, cairo_surface_destroy);
  g_ptr_array_set_size (self->warnings, 0);
  self->warnings_posted = 0;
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
  GstHeifRender *self = GST_HEIF_RENDER (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_TEXT:
      self->look.text = g_value_get_boolean (value);
      break;
    case PROP_REGIONS:
      self->look.regions = g_value_get_boolean (value);
      break;
    case PROP_LABELS:
      self->look.labels = g_value_get_boolean (value);
      break;
    case PROP_REGION_STYLE:
      self->look.region_style = (GstHeifRegionStyle) g_value_get_enum (value);
      break;
    case PROP_REGION_COLOR:
      self->look.region_color = g_value_get_uint (value);
      break;
    case PROP_LINE_WIDTH:
      self->look.line_width = g_value_get_uint (value);
      break;
    case PROP_TEXT_COLOR:
      self->look.text_color = g_value_get_uint (value);
      break;
    default:
      g_free (self->font_desc);
      self->font_desc = g_value_dup_string (value);
      break;
  }
  GST_OBJECT_UNLOCK (self);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GstHeifRender *self = GST_HEIF_RENDER (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_TEXT:
      g_value_set_boolean (value, self->look.text);
      break;
    case PROP_REGIONS:
      g_value_set_boolean (value, self->look.regions);
      break;
    case PROP_LABELS:
      g_value_set_boolean (value, self->look.labels);
      break;
    case PROP_REGION_STYLE:
      g_value_set_enum (value, (gint) self->look.region_style);
      break;
    case PROP_REGION_COLOR:
      g_value_set_uint (value, self->look.region_color);
      break;
    case PROP_LINE_WIDTH:
      g_value_set_uint (value, self->look.line_width);
      break;
    case PROP_TEXT_COLOR:
      g_value_set_uint (value, self->look.text_color);
      break;
    default:
      g_value_set_string (value, self->font_desc);
      break;
  }
  GST_OBJECT_UNLOCK (self);
}

static void
finalize (GObject *object)
{
  GstHeifRender *self = GST_HEIF_RENDER (object);

  gst_heif_sync_finalize (&self->sync);
  g_ptr_array_unref (self->warnings);
  g_free (self->font_desc);
  G_OBJECT_CLASS (gst_heif_render_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  GParamFlags flags = G_PARAM_READWRITE | G_PARAM_CONSTRUCT |
      G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;

  g_object_class_install_property (klass, PROP_TEXT,
      g_param_spec_boolean ("text", "Text", "Draw texts", TRUE, flags));
  g_object_class_install_property (klass, PROP_REGIONS,
      g_param_spec_boolean ("regions", "Regions", "Draw regions", TRUE, flags));
  g_object_class_install_property (klass, PROP_LABELS,
      g_param_spec_boolean (
          "labels", "Labels", "Draw the labels of regions", TRUE, flags));
  g_object_class_install_property (klass, PROP_REGION_STYLE,
      g_param_spec_enum ("region-style", "Region style",
          "How regions are drawn", region_style_get_type (),
          GST_HEIF_REGION_STYLE_OUTLINE, flags));
  g_object_class_install_property (klass, PROP_REGION_COLOR,
      g_param_spec_uint ("region-color", "Region color",
          "Color of regions as 0xAARRGGBB (0: each gets its own, by its id or "
          "label)",
          0, G_MAXUINT32, 0, flags));
  g_object_class_install_property (klass, PROP_LINE_WIDTH,
      g_param_spec_uint ("line-width", "Line width",
          "Width of outlines in pixels (0: to suit the size of the frame)", 0,
          1000, 0, flags));
  g_object_class_install_property (klass, PROP_FONT_DESC,
      g_param_spec_string ("font-desc", "Font description",
          "Pango font for texts and labels. A size in it, in pixels, replaces "
          "fitting a text to its box",
          DEFAULT_FONT, flags));
  g_object_class_install_property (klass, PROP_TEXT_COLOR,
      g_param_spec_uint ("text-color", "Text color",
          "Color of texts as 0xAARRGGBB", 0, G_MAXUINT32, 0xffffffff, flags));
}

static void
gst_heif_render_class_init (GstHeifRenderClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  g_autoptr (GstCaps) raw_caps = heif_image_wrappable_caps ();

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  element_class->request_new_pad = request_new_pad;
  element_class->release_pad = release_pad;

  install_properties (object_class);
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new (
          "video_sink", GST_PAD_SINK, GST_PAD_ALWAYS, raw_caps));
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, raw_caps));
  for (guint i = 0; i < G_N_ELEMENTS (annotation_templates); i++)
    gst_element_class_add_static_pad_template (
        element_class, &annotation_templates[i]);
  gst_element_class_set_static_metadata (element_class,
      "HEIF annotation renderer", "Filter/Editor/Video",
      "Draws the texts and regions of HEIF pictures on the frames",
      HEIF_AUTHOR);
}

static GstPad *
add_video_pad (
    GstHeifRender *self, const gchar *name, GstPadEventFunction on_event)
{
  GstPad *pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), name), name);

  gst_pad_set_event_function (pad, on_event);
  gst_pad_set_iterate_internal_links_function (pad, iterate_links);
  GST_PAD_SET_PROXY_CAPS (pad);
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
  gst_heif_sync_init (&self->sync);
  self->warnings = heif_warnings_new ();
  reset (self);
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  gst_heif_register_metas ();
  return gst_element_register (
      plugin, "heifrender", GST_RANK_NONE, gst_heif_render_get_type ());
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, heifrender,
    "Draws HEIF annotations with Pango and Cairo", plugin_init, VERSION, "LGPL",
    PACKAGE, HEIF_ORIGIN)
