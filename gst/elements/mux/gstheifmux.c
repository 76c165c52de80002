/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifmux: a coded picture and its annotations in, a file out. */

#include "config.h"

#include <gst/base/gstaggregator.h>

#include "elements/gstheifelements.h"
#include "elements/gstheiflimits.h"
#include "format/heif-brand.h"
#include "format/heif-container.h"
#include "gstheifmuxstill.h"
#include "stream/gstheifannotations.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheifpadname.h"

#define PAD_WAIT (20 * G_TIME_SPAN_MILLISECOND)

enum
{
  PROP_FIRST_LIMIT = 1,
};

G_DECLARE_FINAL_TYPE (
    GstHeifMuxPad, gst_heif_mux_pad, GST, HEIF_MUX_PAD, GstAggregatorPad)

struct _GstHeifMuxPad
{
  GstAggregatorPad parent;
  GstCaps *caps; /* of the buffer at the head of the queue */
  GstBuffer *picture;
  HeifAnnotations *annotations;
  gboolean has_warned;
};

G_DEFINE_TYPE (GstHeifMuxPad, gst_heif_mux_pad, GST_TYPE_AGGREGATOR_PAD);

G_DECLARE_FINAL_TYPE (GstHeifMux, gst_heif_mux, GST, HEIF_MUX, GstAggregator)

struct _GstHeifMux
{
  GstAggregator parent;
  HeifLimits limits; /* under the object lock */
  GCond pad_added;
};

G_DEFINE_TYPE (GstHeifMux, gst_heif_mux, GST_TYPE_AGGREGATOR);
GST_ELEMENT_REGISTER_DEFINE (
    heifmux, "heifmux", GST_RANK_MARGINAL, gst_heif_mux_get_type ());

#define PARENT_CLASS GST_AGGREGATOR_CLASS (gst_heif_mux_parent_class)

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_HEIF_STILL_CAPS "; " GST_HEIF_AVIF_CAPS));

static GstStaticPadTemplate sink_templates[] = {
  GST_STATIC_PAD_TEMPLATE ("video_%u", GST_PAD_SINK, GST_PAD_REQUEST,
      GST_STATIC_CAPS (GST_HEIF_PICTURE_CAPS
          "; "
          "video/x-h265, stream-format = hvc1, alignment = au; "
          "video/x-h264, stream-format = avc, alignment = au; "
          "video/x-av1, stream-format = obu-stream, alignment = tu; "
          "image/jpeg")),
  GST_HEIF_ANNOTATION_TEMPLATES,
};

static void
reset_pad (GstHeifMuxPad *pad)
{
  gst_clear_buffer (&pad->picture);
  g_clear_pointer (&pad->annotations, heif_annotations_free);
  pad->has_warned = FALSE;
}

static GstFlowReturn
flush_pad (GstAggregatorPad *pad, G_GNUC_UNUSED GstAggregator *aggregator)
{
  reset_pad (GST_HEIF_MUX_PAD (pad));
  return GST_FLOW_OK;
}

static void
finalize_pad (GObject *object)
{
  reset_pad (GST_HEIF_MUX_PAD (object));
  gst_clear_caps (&GST_HEIF_MUX_PAD (object)->caps);
  G_OBJECT_CLASS (gst_heif_mux_pad_parent_class)->finalize (object);
}

static void
gst_heif_mux_pad_class_init (GstHeifMuxPadClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize_pad;
  GST_AGGREGATOR_PAD_CLASS (klass)->flush = flush_pad;
}

static void
gst_heif_mux_pad_init (G_GNUC_UNUSED GstHeifMuxPad *pad)
{
}

static gboolean
is_picture_pad (GstHeifMuxPad *pad)
{
  return g_str_has_prefix (GST_OBJECT_NAME (pad), "video_");
}

static gboolean
take_buffer (
    GstHeifMux *self, GstHeifMuxPad *pad, GstBuffer *buffer, GError **error)
{
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP) &&
      gst_buffer_get_size (buffer) == 0)
    return TRUE;

  if (is_picture_pad (pad)) {
    if (!pad->caps)
      return heif_fail (error, MALFORMED, "the picture has no caps");
    if (pad->picture ||
        (!gst_heif_codec_of_caps (pad->caps) &&
            gst_structure_has_field (
                gst_caps_get_structure (pad->caps, 0), "codec_data")))
      return heif_fail (error, UNSUPPORTED,
          "heifmux writes one still, and the stream on %s is a sequence",
          GST_OBJECT_NAME (pad));
    pad->picture = gst_buffer_ref (buffer);
    return TRUE;
  }

  GstClockTime start = gst_segment_to_running_time (
      &pad->parent.segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (GST_CLOCK_TIME_IS_VALID (start) && start > 0) {
    if (!pad->has_warned)
      gst_heif_post_warning (GST_ELEMENT (self),
          "A still has no time, so annotations that start after 0 s are left "
          "out");
    pad->has_warned = TRUE;
    return TRUE;
  }
  if (!pad->annotations)
    pad->annotations = heif_annotations_new ();
  return gst_heif_annotations_add_stream_buffer (
      pad->annotations, pad->caps, buffer, error);
}

static GPtrArray *
list_pads (GstHeifMux *self)
{
  GPtrArray *pads = g_ptr_array_new_with_free_func (gst_object_unref);

  GST_OBJECT_LOCK (self);
  for (const GList *link = GST_ELEMENT (self)->sinkpads; link;
       link = link->next)
    g_ptr_array_add (pads, gst_object_ref (link->data));
  GST_OBJECT_UNLOCK (self);
  return pads;
}

static GstFlowReturn
push_file (GstHeifMux *self, const HeifFile *file, GError **error)
{
  g_autoptr (GBytes) bytes = heif_file_write (file, error);
  g_autoptr (GstCaps) caps = gst_caps_new_empty_simple (
      heif_file_has_brand (file, "avif") ? GST_HEIF_AVIF_CAPS
                                         : GST_HEIF_STILL_CAPS);
  GstFlowReturn flow = GST_FLOW_OK;
  GstSegment segment;

  if (!bytes)
    return GST_FLOW_ERROR;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_aggregator_update_segment (&self->parent, &segment);
  gst_aggregator_set_src_caps (&self->parent, caps);
  flow = gst_aggregator_finish_buffer (
      &self->parent, gst_heif_buffer_of_bytes (bytes));
  /* Upstream has ended, and reports nothing more. */
  if (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_NOT_NEGOTIATED)
    GST_ELEMENT_FLOW_ERROR (self, flow);
  return flow == GST_FLOW_OK ? GST_FLOW_EOS : flow;
}

static gint
compare_may_add_pad (gconstpointer value, G_GNUC_UNUSED gconstpointer data)
{
  GstElement *element = g_value_get_object (value);

  for (const GList *link = gst_element_get_pad_template_list (element); link;
       link = link->next) {
    if (GST_PAD_TEMPLATE_PRESENCE (link->data) == GST_PAD_SOMETIMES)
      return 0;
  }
  return 1;
}

static gboolean
pipeline_has_demuxer (GstHeifMux *self)
{
  g_autoptr (GstObject) top = gst_object_ref (self);
  GValue found = G_VALUE_INIT;

  for (GstObject *parent = NULL; (parent = gst_object_get_parent (top));
       top = parent)
    gst_object_unref (top);
  if (!GST_IS_BIN (top))
    return FALSE;

  g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (top));
  gboolean exists =
      gst_iterator_find_custom (elements, compare_may_add_pad, &found, NULL);
  if (exists)
    g_value_unset (&found);
  return exists;
}

/* A short annotation file ends before a demuxer has found its picture and been
 * linked. */
static GstFlowReturn
await_picture_pad (GstHeifMux *self, guint known_pads, GError **error)
{
  if (!pipeline_has_demuxer (self)) {
    heif_set_error (error, SETTINGS,
        "heifmux has annotations but no picture: nothing is linked to a video "
        "pad");
    return GST_FLOW_ERROR;
  }

  /* In short waits, between which the base class can stop or flush. */
  GST_OBJECT_LOCK (self);
  if (GST_ELEMENT (self)->numsinkpads == known_pads)
    g_cond_wait_until (&self->pad_added, GST_OBJECT_GET_LOCK (self),
        g_get_monotonic_time () + PAD_WAIT);
  GST_OBJECT_UNLOCK (self);
  return GST_FLOW_OK;
}

static GstFlowReturn
finish (GstHeifMux *self, const GPtrArray *pads, GError **error)
{
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  HeifLimits limits = gst_heif_limits_copy (self, &self->limits);
  const GstHeifMuxPad *picture = NULL;

  for (guint i = 0; i < pads->len; i++) {
    GstHeifMuxPad *pad = pads->pdata[i];

    if (pad->annotations)
      heif_annotations_merge (annotations, pad->annotations, 0, 0);
    if (!is_picture_pad (pad))
      continue;
    if (picture || !pad->picture) {
      heif_set_error (error, UNSUPPORTED,
          picture ? "heifmux writes one still, and %s brings a second"
                  : "the stream on %s has ended without a picture",
          GST_OBJECT_NAME (pad));
      return GST_FLOW_ERROR;
    }
    picture = pad;
  }
  if (!picture)
    return await_picture_pad (self, pads->len, error);

  g_autoptr (HeifFile) file = gst_heif_mux_still (
      picture->caps, picture->picture, annotations, &limits, error);
  return file ? push_file (self, file, error) : GST_FLOW_ERROR;
}

static GstFlowReturn
aggregate (GstAggregator *aggregator, G_GNUC_UNUSED gboolean timeout)
{
  GstHeifMux *self = GST_HEIF_MUX (aggregator);
  g_autoptr (GPtrArray) pads = list_pads (self);
  g_autoptr (GError) error = NULL;
  gboolean ended = TRUE;

  for (guint i = 0; i < pads->len && !error; i++) {
    g_autoptr (GstBuffer) buffer =
        gst_aggregator_pad_pop_buffer (pads->pdata[i]);

    if (buffer)
      take_buffer (self, pads->pdata[i], buffer, &error);
    ended &= gst_aggregator_pad_is_eos (pads->pdata[i]);
  }

  GstFlowReturn flow =
      ended && !error ? finish (self, pads, &error) : GST_FLOW_OK;
  if (error)
    gst_heif_post_error (GST_ELEMENT (self), error);
  return error ? GST_FLOW_ERROR : flow;
}

static gboolean
sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  GstCaps *caps = NULL;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    gst_caps_replace (&GST_HEIF_MUX_PAD (pad)->caps, caps);
  }
  return PARENT_CLASS->sink_event (aggregator, pad, event);
}

/* A seek would start the file over in the middle of its output. */
static gboolean
src_event (GstAggregator *aggregator, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_SEEK)
    return PARENT_CLASS->src_event (aggregator, event);
  gst_event_unref (event);
  return FALSE;
}

static GstAggregatorPad *
create_new_pad (GstAggregator *aggregator, GstPadTemplate *template,
    const gchar *requested, G_GNUC_UNUSED const GstCaps *caps)
{
  g_autofree gchar *name =
      gst_heif_request_pad_name (GST_ELEMENT (aggregator), template, requested);

  return g_object_new (gst_heif_mux_pad_get_type (), "name", name, "direction",
      GST_PAD_SINK, "template", template, NULL);
}

static void
pad_added (GstElement *element, G_GNUC_UNUSED GstPad *pad)
{
  g_cond_signal (&GST_HEIF_MUX (element)->pad_added);
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GST_OBJECT_LOCK (object);
  GST_HEIF_MUX (object)->limits.value[id - PROP_FIRST_LIMIT] =
      g_value_get_uint64 (value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  g_value_set_uint64 (value,
      gst_heif_limits_copy (object, &GST_HEIF_MUX (object)->limits)
          .value[id - PROP_FIRST_LIMIT]);
}

static void
finalize (GObject *object)
{
  g_cond_clear (&GST_HEIF_MUX (object)->pad_added);
  G_OBJECT_CLASS (gst_heif_mux_parent_class)->finalize (object);
}

static void
gst_heif_mux_class_init (GstHeifMuxClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  element_class->pad_added = pad_added;
  aggregator_class->aggregate = aggregate;
  aggregator_class->sink_event = sink_event;
  aggregator_class->src_event = src_event;
  aggregator_class->create_new_pad = create_new_pad;
  /* The caps follow from the finished file. */
  aggregator_class->negotiate = NULL;

  gst_heif_limits_install (object_class, PROP_FIRST_LIMIT);
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &src_template, GST_TYPE_AGGREGATOR_PAD);
  for (guint i = 0; i < G_N_ELEMENTS (sink_templates); i++)
    gst_element_class_add_static_pad_template_with_gtype (
        element_class, &sink_templates[i], gst_heif_mux_pad_get_type ());
  gst_element_class_set_static_metadata (element_class, "HEIF and AVIF muxer",
      "Codec/Muxer",
      "Writes a coded picture with its text and regions as HEIF, HEIC or AVIF",
      HEIF_AUTHOR);
}

static void
gst_heif_mux_init (GstHeifMux *self)
{
  heif_limits_init (&self->limits);
  g_cond_init (&self->pad_added);
}
