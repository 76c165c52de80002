/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifmux: coded streams and annotations in, a file out. */

#include "config.h"

#include "elements/gstheifelements.h"
#include "format/heif-timeline.h"
#include "gstheifaudioentry.h"
#include "gstheifmuxproperties.h"
#include "gstheifrecorder.h"
#include "gstheifwriter.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifdemuxers.h"
#include "stream/gstheifmessage.h"
#include "stream/gstheifpads.h"
#include "stream/gstheifraw.h"

#define PAD_WAIT (20 * G_TIME_SPAN_MILLISECOND)

#define MOST_DEMUXER_WAITS 500
#define MOST_PICTURE_WAITS 250

#define VISUAL_CAPS                                                \
  GST_HEIF_PICTURE_CAPS                                            \
  "; "                                                             \
  "video/x-h265, stream-format = { hvc1, hev1 }, alignment = au; " \
  "video/x-h264, stream-format = { avc, avc3 }, alignment = au; "  \
  "video/x-av1, stream-format = obu-stream, alignment = tu; "      \
  "image/jpeg"

G_DECLARE_FINAL_TYPE (GstHeifMux, gst_heif_mux, GST, HEIF_MUX, GstAggregator)

struct _GstHeifMux
{
  GstAggregator parent;
  GstHeifMuxProperties properties; /* under the object lock */
  GCond pad_added;
  gboolean expects_picture;

  GstHeifWriter *writer;
  guint demuxer_waits;
  guint picture_waits;
  guint warnings_posted;
  gboolean finished;
};

static void child_proxy_init (gpointer interface, gpointer data);

G_DEFINE_TYPE_WITH_CODE (GstHeifMux, gst_heif_mux, GST_TYPE_AGGREGATOR,
    G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init)
        G_IMPLEMENT_INTERFACE (GST_TYPE_TAG_SETTER, NULL)
            G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, NULL));
GST_ELEMENT_REGISTER_DEFINE (
    heifmux, "heifmux", GST_RANK_MARGINAL, gst_heif_mux_get_type ());

#define PARENT_CLASS GST_AGGREGATOR_CLASS (gst_heif_mux_parent_class)

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_HEIF_FILE_CAPS "; " GST_HEIF_MP4_CAPS));

static GstStaticPadTemplate sink_templates[] = {
  GST_STATIC_PAD_TEMPLATE ("audio_%u", GST_PAD_SINK, GST_PAD_REQUEST,
      GST_STATIC_CAPS (GST_HEIF_MUX_AUDIO_CAPS)),
  GST_HEIF_ANNOTATION_TEMPLATES (GST_HEIF_MUX_TEXT_CAPS),
  GST_STATIC_PAD_TEMPLATE ("meta_%u", GST_PAD_SINK, GST_PAD_REQUEST,
      GST_STATIC_CAPS (GST_HEIF_METADATA_CAPS)),
};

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

static gint
compare_may_add_pad (gconstpointer value, gconstpointer only_padless)
{
  GstElement *element = g_value_get_object (value);

  if (*(const gboolean *) only_padless && element->numsrcpads > 0)
    return 1;

  for (const GList *link = gst_element_get_pad_template_list (element); link;
       link = link->next) {
    if (GST_PAD_TEMPLATE_PRESENCE (link->data) == GST_PAD_SOMETIMES)
      return 0;
  }
  return 1;
}

static gboolean
pipeline_has_demuxer (GstHeifMux *self, gboolean only_padless)
{
  g_autoptr (GstObject) top = gst_object_ref (self);
  GValue found = G_VALUE_INIT;

  for (GstObject *parent = NULL; (parent = gst_object_get_parent (top));
       top = parent)
    gst_object_unref (top);
  if (!GST_IS_BIN (top))
    return FALSE;

  g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (top));
  gboolean exists = gst_iterator_find_custom (
      elements, compare_may_add_pad, &found, &only_padless);
  if (exists)
    g_value_unset (&found);
  return exists;
}

static gboolean
has_pad (const GPtrArray *pads, const gchar *prefix)
{
  for (guint i = 0; i < pads->len; i++) {
    if (g_str_has_prefix (GST_OBJECT_NAME (pads->pdata[i]), prefix))
      return TRUE;
  }
  return FALSE;
}

void
gst_heif_mux_expect_picture (GstElement *mux)
{
  GST_HEIF_MUX (mux)->expects_picture = TRUE;
}

/* Sound or annotations may be there, or even over, before a demuxer has found
 * its picture and been linked. One that has given other pads may have none. */
static gboolean
awaits_picture_pad (GstHeifMux *self, const GPtrArray *pads)
{
  if (self->writer || has_pad (pads, "video_") || has_pad (pads, "image_"))
    return FALSE;
  if (self->expects_picture)
    return TRUE;

  gboolean is_overdue = self->picture_waits++ >= MOST_PICTURE_WAITS;
  GST_OBJECT_LOCK (self);
  gboolean is_mp4 =
      self->properties.settings.track_type == GST_HEIF_TRACK_TYPE_VIDEO;
  GST_OBJECT_UNLOCK (self);

  /* Sound alone is an ordinary MP4. */
  gboolean may_do_without = is_mp4 && has_pad (pads, "audio_");
  if (!pipeline_has_demuxer (self, is_overdue || may_do_without))
    return FALSE;
  if (may_do_without && self->picture_waits == MOST_PICTURE_WAITS + 1)
    gst_heif_post_warning (GST_ELEMENT (self),
        "The MP4 begins without a picture, since a demuxer has given none in "
        "five seconds; to wait for it, link a queue to video_0");
  return !(may_do_without && is_overdue);
}

/* In short waits, between which the base class can stop or flush. */
static void
wait_for_pad (GstHeifMux *self, const GPtrArray *pads)
{
  GST_OBJECT_LOCK (self);
  if (GST_ELEMENT (self)->numsinkpads == pads->len)
    g_cond_wait_until (&self->pad_added, GST_OBJECT_GET_LOCK (self),
        g_get_monotonic_time () + PAD_WAIT);
  GST_OBJECT_UNLOCK (self);
}

static gboolean
awaits_demuxer (GstHeifMux *self)
{
  return !self->writer && self->demuxer_waits++ < MOST_DEMUXER_WAITS &&
      gst_heif_demuxer_is_expected (GST_ELEMENT (self));
}

static gboolean
start_writer (GstHeifMux *self, GError **error)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_allowed_caps (self->parent.srcpad);
  g_autoptr (GstCaps) own_types = gst_caps_from_string (GST_HEIF_FILE_CAPS);
  GstHeifMuxSettings settings;

  GST_OBJECT_LOCK (self);
  gboolean valid =
      gst_heif_mux_properties_settle (&self->properties, &settings, error);
  GST_OBJECT_UNLOCK (self);

  if (allowed && !gst_caps_is_empty (allowed) &&
      !gst_caps_can_intersect (allowed, own_types))
    settings.track_type = GST_HEIF_TRACK_TYPE_VIDEO;
  if (valid)
    self->writer = gst_heif_writer_new (&self->parent, &settings);
  return valid;
}

/* G_MAXINT64 for a pad without a buffer. */
static gint64
next_time_of (GstAggregatorPad *pad)
{
  g_autoptr (GstBuffer) buffer = gst_aggregator_pad_peek_buffer (pad);

  if (!buffer)
    return G_MAXINT64;
  GST_OBJECT_LOCK (pad);
  gint64 time = gst_heif_decode_time (&pad->segment, buffer);
  GST_OBJECT_UNLOCK (pad);
  return time;
}

static gint64
earliest_time (const GPtrArray *pads)
{
  gint64 earliest = G_MAXINT64;

  for (guint i = 0; i < pads->len; i++) {
    gint64 time = next_time_of (pads->pdata[i]);

    earliest = MIN (earliest, time);
  }
  return earliest;
}

/* Frames are decoded before they are shown, so their annotations may be due
 * ahead of their turn. */
static const GstHeifFeed *
find_overdue (GstHeifMux *self, const GPtrArray *pads)
{
  for (guint i = 0; i < pads->len; i++) {
    const GstHeifFeed *feed =
        gst_heif_writer_feed (self->writer, pads->pdata[i]);

    if (gst_heif_feed_annotates (feed) &&
        next_time_of (&feed->pad->parent) <=
            gst_heif_writer_horizon (self->writer, feed))
      return feed;
  }
  return NULL;
}

/* Every pad that is due gives its buffer, so that a demuxer with one thread for
 * all of them is never kept waiting at the wrong one. */
static gboolean
take_buffers (GstHeifMux *self, const GPtrArray *pads, gboolean timeout,
    gboolean *ended, GError **error)
{
  const GPtrArray *feeds = self->writer->draft->feeds;
  gint64 earliest = earliest_time (pads);

  /* A pad that has only just been added holds the others up, as it would have
   * if it had been there when the base class looked. */
  for (guint i = 0; i < pads->len; i++) {
    if (!timeout && !gst_aggregator_pad_has_buffer (pads->pdata[i]) &&
        !gst_aggregator_pad_is_eos (pads->pdata[i])) {
      *ended = FALSE;
      return TRUE;
    }
  }
  for (guint i = 0; i < pads->len; i++)
    gst_heif_writer_feed (self->writer, pads->pdata[i]);

  const GstHeifFeed *overdue = find_overdue (self, pads);

  /* A copy, since finishing the headers may add a feed. */
  g_autoptr (GPtrArray) order =
      g_ptr_array_copy ((GPtrArray *) feeds, NULL, NULL);
  g_ptr_array_set_free_func (order, NULL);
  for (guint i = 0; i < order->len; i++) {
    const GstHeifFeed *feed = order->pdata[i];

    if (!feed->pad || !g_ptr_array_find ((GPtrArray *) pads, feed->pad, NULL))
      continue;

    gboolean is_due = overdue ? feed == overdue
                              : next_time_of (&feed->pad->parent) <= earliest;
    g_autoptr (GstBuffer) buffer =
        is_due ? gst_aggregator_pad_pop_buffer (&feed->pad->parent) : NULL;
    if (buffer && !gst_heif_writer_add (self->writer, feed->pad, buffer, error))
      return FALSE;
    *ended &= gst_heif_writer_has_enough (self->writer, feed) ||
        gst_aggregator_pad_is_eos (&feed->pad->parent);
  }
  return TRUE;
}

static GstFlowReturn
aggregate (GstAggregator *aggregator, gboolean timeout)
{
  GstHeifMux *self = GST_HEIF_MUX (aggregator);
  g_autoptr (GPtrArray) pads = list_pads (self);
  g_autoptr (GError) error = NULL;
  gboolean ended = TRUE;

  if (self->finished)
    return GST_FLOW_EOS;
  if (awaits_picture_pad (self, pads) || awaits_demuxer (self) ||
      (!self->writer && GST_ELEMENT (self)->numsinkpads != pads->len)) {
    wait_for_pad (self, pads);
    return GST_FLOW_OK;
  }

  if ((self->writer || start_writer (self, &error)) &&
      take_buffers (self, pads, timeout, &ended, &error) && ended)
    self->finished = gst_heif_writer_finish (self->writer, &error);
  for (const GPtrArray *warnings =
           self->writer ? self->writer->draft->file->warnings : NULL;
       warnings && self->warnings_posted < warnings->len;
       self->warnings_posted++)
    gst_heif_post_warning (GST_ELEMENT (self), "%s",
        (const gchar *) warnings->pdata[self->warnings_posted]);
  if (error)
    gst_heif_post_error (GST_ELEMENT (self), error);
  if (error || !self->writer)
    return GST_FLOW_ERROR;

  /* Upstream may have ended, and would report nothing. */
  GstFlowReturn flow = self->writer->emitter.flow;
  if (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_NOT_NEGOTIATED)
    gst_heif_post_flow_error (GST_ELEMENT (self), flow);
  return self->finished ? GST_FLOW_EOS : flow;
}

/* With live sources, a buffer waits no longer than the latency for silent pads.
 */
static GstClockTime
get_next_time (GstAggregator *aggregator)
{
  g_autoptr (GPtrArray) pads = list_pads (GST_HEIF_MUX (aggregator));
  gint64 earliest = earliest_time (pads);

  return earliest == G_MAXINT64 ? GST_CLOCK_TIME_NONE
                                : (GstClockTime) MAX (earliest, 0);
}

static gboolean
sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  if (GST_EVENT_IS_SERIALIZED (event))
    gst_heif_mux_pad_note_event (GST_HEIF_MUX_PAD (pad), event);
  if (GST_EVENT_TYPE (event) != GST_EVENT_TAG &&
      GST_EVENT_TYPE (event) != GST_EVENT_CUSTOM_DOWNSTREAM_STICKY &&
      GST_EVENT_TYPE (event) != GST_EVENT_STREAM_COLLECTION &&
      GST_EVENT_TYPE (event) != GST_EVENT_CUSTOM_DOWNSTREAM)
    return PARENT_CLASS->sink_event (aggregator, pad, event);

  /* These are about one stream, and would get ahead of the file's caps. */
  gst_event_unref (event);
  return TRUE;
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

static GstFlowReturn
flush (GstAggregator *aggregator)
{
  GstHeifMux *self = GST_HEIF_MUX (aggregator);

  g_clear_pointer (&self->writer, gst_heif_writer_free);
  self->demuxer_waits = self->picture_waits = self->warnings_posted = 0;
  self->finished = FALSE;
  return GST_FLOW_OK;
}

static gboolean
stop (GstAggregator *aggregator)
{
  g_autoptr (GPtrArray) pads = list_pads (GST_HEIF_MUX (aggregator));

  flush (aggregator);
  for (guint i = 0; i < pads->len; i++)
    gst_heif_mux_pad_reset (pads->pdata[i]);
  return TRUE;
}

static GstAggregatorPad *
create_new_pad (GstAggregator *aggregator, GstPadTemplate *template,
    const gchar *requested, G_GNUC_UNUSED const GstCaps *caps)
{
  g_autofree gchar *name =
      gst_heif_request_pad_name (GST_ELEMENT (aggregator), template, requested);

  GstAggregatorPad *pad = g_object_new (gst_heif_mux_pad_get_type (), "name",
      name, "direction", GST_PAD_SINK, "template", template, NULL);

  /* av1enc names no stream-format. */
  GST_PAD_SET_ACCEPT_INTERSECT (pad);
  gst_heif_mux_pad_inherit_settings (
      GST_HEIF_MUX_PAD (pad), GST_ELEMENT (aggregator));
  return pad;
}

static void
pad_added (GstElement *element, GstPad *pad)
{
  if (!GST_IS_HEIF_MUX_PAD (pad))
    return;
  gst_child_proxy_child_added (
      GST_CHILD_PROXY (element), G_OBJECT (pad), GST_OBJECT_NAME (pad));
  g_cond_signal (&GST_HEIF_MUX (element)->pad_added);
}

static void
pad_removed (GstElement *element, GstPad *pad)
{
  if (!GST_IS_HEIF_MUX_PAD (pad))
    return;
  if (!GST_HEIF_MUX_PAD (pad)->was_linked)
    gst_heif_mux_pad_leave_settings (GST_HEIF_MUX_PAD (pad), element);
  gst_child_proxy_child_removed (
      GST_CHILD_PROXY (element), G_OBJECT (pad), GST_OBJECT_NAME (pad));
}

static GObject *
get_child_by_index (GstChildProxy *proxy, guint index)
{
  g_autoptr (GPtrArray) pads = list_pads (GST_HEIF_MUX (proxy));

  return index < pads->len ? g_object_ref (pads->pdata[index]) : NULL;
}

static guint
get_children_count (GstChildProxy *proxy)
{
  g_autoptr (GPtrArray) pads = list_pads (GST_HEIF_MUX (proxy));

  return pads->len;
}

static void
child_proxy_init (gpointer interface, G_GNUC_UNUSED gpointer data)
{
  ((GstChildProxyInterface *) interface)->get_child_by_index =
      get_child_by_index;
  ((GstChildProxyInterface *) interface)->get_children_count =
      get_children_count;
}

static void
set_property (GObject *object, guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  GST_OBJECT_LOCK (object);
  gst_heif_mux_properties_set (&GST_HEIF_MUX (object)->properties, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (
    GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GST_OBJECT_LOCK (object);
  gst_heif_mux_properties_get (&GST_HEIF_MUX (object)->properties, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
finalize (GObject *object)
{
  g_cond_clear (&GST_HEIF_MUX (object)->pad_added);
  g_free (GST_HEIF_MUX (object)->properties.crop);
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
  element_class->pad_removed = pad_removed;
  aggregator_class->aggregate = aggregate;
  aggregator_class->get_next_time = get_next_time;
  aggregator_class->sink_event = sink_event;
  aggregator_class->src_event = src_event;
  aggregator_class->flush = flush;
  aggregator_class->stop = stop;
  aggregator_class->create_new_pad = create_new_pad;
  /* The caps follow from the content. */
  aggregator_class->negotiate = NULL;

  gst_heif_mux_properties_install (object_class, TRUE);
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &src_template, GST_TYPE_AGGREGATOR_PAD);
  g_autoptr (GstCaps) visual = gst_caps_merge (
      gst_caps_from_string (VISUAL_CAPS), gst_heif_raw_caps_new ());
  for (guint i = 0; i < 2; i++)
    gst_element_class_add_pad_template (element_class,
        gst_pad_template_new_with_gtype (i == 0 ? "video_%u" : "image_%u",
            GST_PAD_SINK, GST_PAD_REQUEST, visual,
            gst_heif_mux_pad_get_type ()));
  for (guint i = 0; i < G_N_ELEMENTS (sink_templates); i++)
    gst_element_class_add_static_pad_template_with_gtype (
        element_class, &sink_templates[i], gst_heif_mux_pad_get_type ());
  gst_element_class_set_static_metadata (element_class, "HEIF and AVIF muxer",
      "Codec/Muxer",
      "Writes coded pictures, sequences, sound and annotations as HEIF, HEIC "
      "or AVIF",
      HEIF_AUTHOR);
}

static void
gst_heif_mux_init (GstHeifMux *self)
{
  gst_heif_mux_properties_init (&self->properties);
  g_cond_init (&self->pad_added);
}
