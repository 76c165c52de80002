/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifhost.h"

#include "picture/heif-image.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

#define DRAIN_TIMEOUT (30 * G_TIME_SPAN_SECOND)

struct _GstHeifHost
{
  GstElement *element;
  guint threads;
  GstBus *bus;
  GstPad *feed;
  GstPad *collect;
  GstCaps *caps;
  GstCaps *number_caps;
  gboolean needs_segment;
  guint64 last_number;

  /* A hardware decoder may give its frames from a thread of its own. */
  GMutex lock;
  GCond ended;
  GstVideoInfo info;
  GQueue frames;
  gboolean eos;
  GError *failure;
};

void
gst_heif_raw_frame_free (GstHeifRawFrame *frame)
{
  gst_buffer_unref (frame->buffer);
  g_free (frame);
}

static GstFlowReturn
collect_frame (GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstBuffer *buffer)
{
  GstHeifHost *host = gst_pad_get_element_private (pad);
  const GstReferenceTimestampMeta *number =
      gst_buffer_get_reference_timestamp_meta (buffer, host->number_caps);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&host->lock);

  if (!host->info.finfo) {
    gst_buffer_unref (buffer);
    return GST_FLOW_NOT_NEGOTIATED;
  }

  GstHeifRawFrame *frame = g_new (GstHeifRawFrame, 1);
  *frame = (GstHeifRawFrame){ buffer, host->info,
    number ? number->timestamp : host->last_number };
  g_queue_push_tail (&host->frames, frame);
  return GST_FLOW_OK;
}

static gboolean
collect_event (GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstEvent *event)
{
  GstHeifHost *host = gst_pad_get_element_private (pad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&host->lock);
  gboolean handled = TRUE;
  GstCaps *caps = NULL;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    handled = gst_video_info_from_caps (&host->info, caps);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    host->eos = TRUE;
    g_cond_signal (&host->ended);
  }
  gst_event_unref (event);
  return handled;
}

static gboolean
collect_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return gst_pad_query_default (pad, parent, query);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static GstBusSyncReply
catch_error (G_GNUC_UNUSED GstBus *bus, GstMessage *message, gpointer data)
{
  GstHeifHost *host = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&host->lock);
    g_autoptr (GError) error = NULL;

    gst_message_parse_error (message, &error, NULL);
    if (!host->failure)
      host->failure = g_steal_pointer (&error);
    g_cond_signal (&host->ended);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* Fails with the decoder's own message if it has posted one, else with @symptom
 * if that is set. */
static gboolean
check (GstHeifHost *host, const gchar *symptom, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&host->lock);
  const gchar *name = GST_OBJECT_NAME (gst_element_get_factory (host->element));

  /* No other decoder is to be tried on that. */
  if (g_error_matches (host->failure, HEIF_ERROR, HEIF_ERROR_LIMIT))
    return heif_fail (error, LIMIT, "%s", host->failure->message);
  if (host->failure)
    return heif_fail (error, DECODE, "%s: %s", name, host->failure->message);
  return !symptom || heif_fail (error, DECLINED, "%s: %s", name, symptom);
}

static gboolean
link_pads (GstHeifHost *host)
{
  g_autoptr (GstCaps) readable = heif_image_wrappable_caps ();
  g_autoptr (GstPadTemplate) template = gst_object_ref_sink (
      gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, readable));
  g_autoptr (GstPad) sink = gst_element_get_static_pad (host->element, "sink");
  g_autoptr (GstPad) src = gst_element_get_static_pad (host->element, "src");

  host->feed = gst_object_ref_sink (gst_pad_new ("feed", GST_PAD_SRC));
  host->collect =
      gst_object_ref_sink (gst_pad_new_from_template (template, "collect"));
  gst_pad_set_element_private (host->collect, host);
  gst_pad_set_chain_function (host->collect, collect_frame);
  gst_pad_set_event_function (host->collect, collect_event);
  gst_pad_set_query_function (host->collect, collect_query);

  return sink && src &&
      gst_pad_link_full (host->feed, sink, GST_PAD_LINK_CHECK_NOTHING) ==
      GST_PAD_LINK_OK &&
      gst_pad_link_full (src, host->collect, GST_PAD_LINK_CHECK_NOTHING) ==
      GST_PAD_LINK_OK &&
      gst_pad_set_active (host->feed, TRUE) &&
      gst_pad_set_active (host->collect, TRUE);
}

static void
suggest (GstElement *element, const gchar *property, const gchar *value)
{
  if (g_object_class_find_property (G_OBJECT_GET_CLASS (element), property))
    gst_util_set_object_arg (G_OBJECT (element), property, value);
}

GstHeifHost *
gst_heif_host_new (GstElementFactory *factory, guint threads,
    gboolean frame_threads, GError **error)
{
  GstElement *element = gst_element_factory_create (factory, NULL);
  g_autofree gchar *thread_count = g_strdup_printf ("%u", MIN (threads, 64));

  if (!element) {
    heif_set_error (
        error, DECLINED, "%s could not be loaded", GST_OBJECT_NAME (factory));
    return NULL;
  }

  g_autoptr (GstHeifHost) host = g_new0 (GstHeifHost, 1);
  host->element = gst_object_ref_sink (element);
  host->threads = threads;
  host->bus = gst_bus_new ();
  host->number_caps =
      gst_caps_new_empty_simple ("timestamp/x-heif-frame-number");
  host->needs_segment = TRUE;
  g_mutex_init (&host->lock);
  g_cond_init (&host->ended);
  gst_bus_set_sync_handler (host->bus, catch_error, host, NULL);
  gst_element_set_bus (element, host->bus);

  suggest (element, "max-threads", thread_count);
  suggest (element, "frame-threads", frame_threads ? "true" : "false");
  suggest (element, "thread-type", frame_threads ? "auto" : "slice");
  suggest (element, "max-errors", "0");

  gboolean running = link_pads (host) &&
      gst_element_set_state (element, GST_STATE_PLAYING) !=
          GST_STATE_CHANGE_FAILURE &&
      gst_pad_push_event (host->feed, gst_event_new_stream_start ("heif"));
  return check (host, running ? NULL : "it does not start", error)
      ? g_steal_pointer (&host)
      : NULL;
}

void
gst_heif_host_free (GstHeifHost *host)
{
  gst_element_set_state (host->element, GST_STATE_NULL);
  g_queue_clear_full (&host->frames, (GDestroyNotify) gst_heif_raw_frame_free);
  gst_object_unref (host->element);
  gst_object_unref (host->feed);
  gst_object_unref (host->collect);
  gst_object_unref (host->bus);
  gst_clear_caps (&host->caps);
  gst_caps_unref (host->number_caps);
  g_mutex_clear (&host->lock);
  g_cond_clear (&host->ended);
  g_clear_error (&host->failure);
  g_free (host);
}

gboolean
gst_heif_host_is (
    const GstHeifHost *host, GstElementFactory *factory, guint threads)
{
  /* Loading a plugin replaces its factories, so they are compared by name. */
  return host->threads == threads &&
      g_str_equal (GST_OBJECT_NAME (gst_element_get_factory (host->element)),
          GST_OBJECT_NAME (factory));
}

gboolean
gst_heif_host_configure (
    GstHeifHost *host, const HeifNode *node, GError **error)
{
  const HeifCoded *coded = node->coded;
  HeifCodedFormat format = coded->format;

  format.colour = node->colour;
  g_autoptr (GstCaps) caps =
      gst_heif_decoder_caps (coded->codec, coded->config, &format);
  gst_caps_set_simple (
      caps, "max-pixels", G_TYPE_UINT64, coded->most_pixels, NULL);
  if (coded->layers.operating_point > 0)
    gst_caps_set_simple (caps, "operating-point", G_TYPE_INT,
        (gint) coded->layers.operating_point, NULL);
  if (host->caps && gst_caps_is_strictly_equal (host->caps, caps))
    return TRUE;

  gst_caps_replace (&host->caps, caps);
  gboolean accepted = gst_pad_peer_query_accept_caps (host->feed, caps) &&
      gst_pad_push_event (host->feed, gst_event_new_caps (caps));
  return check (
      host, accepted ? NULL : "it does not take this kind of stream", error);
}

gboolean
gst_heif_host_push (GstHeifHost *host, GBytes *unit, guint64 number,
    GstClockTime pts, gboolean key_frame, GError **error)
{
  GstBuffer *buffer = gst_heif_buffer_of_bytes (unit);

  if (host->needs_segment) {
    GstSegment segment;

    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_pad_push_event (host->feed, gst_event_new_segment (&segment));
    host->needs_segment = FALSE;
  }

  /* Decoders mend timestamps that look wrong to them, and leave metas alone. */
  gst_buffer_add_reference_timestamp_meta (
      buffer, host->number_caps, number, GST_CLOCK_TIME_NONE);
  GST_BUFFER_PTS (buffer) = pts;
  if (!key_frame)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  g_mutex_lock (&host->lock);
  host->last_number = number;
  g_mutex_unlock (&host->lock);

  GstFlowReturn flow = gst_pad_push (host->feed, buffer);
  return check (host,
      flow == GST_FLOW_OK ? NULL
          : flow == GST_FLOW_NOT_NEGOTIATED
          ? "it has no format for this picture"
          : "it stopped",
      error);
}

static void
restart (GstHeifHost *host)
{
  gst_pad_push_event (host->feed, gst_event_new_flush_start ());
  gst_pad_push_event (host->feed, gst_event_new_flush_stop (TRUE));
  host->needs_segment = TRUE;
}

gboolean
gst_heif_host_drain (GstHeifHost *host, GError **error)
{
  gint64 deadline = g_get_monotonic_time () + DRAIN_TIMEOUT;

  if (host->needs_segment)
    return TRUE;

  gboolean waiting = gst_pad_push_event (host->feed, gst_event_new_eos ());
  g_mutex_lock (&host->lock);
  while (waiting && !host->eos && !host->failure)
    waiting = g_cond_wait_until (&host->ended, &host->lock, deadline);
  gboolean ended = host->eos;
  host->eos = FALSE;
  g_mutex_unlock (&host->lock);

  restart (host);
  return check (host, ended ? NULL : "it does not finish", error);
}

void
gst_heif_host_flush (GstHeifHost *host)
{
  restart (host);
  g_mutex_lock (&host->lock);
  g_queue_clear_full (&host->frames, (GDestroyNotify) gst_heif_raw_frame_free);
  g_mutex_unlock (&host->lock);
}

GstHeifRawFrame *
gst_heif_host_pop (GstHeifHost *host)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&host->lock);

  return g_queue_pop_head (&host->frames);
}
