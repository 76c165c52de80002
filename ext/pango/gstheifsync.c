/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifsync.h"

#include "stream/gstheifcaps.h"
#include "stream/gstheifcues.h"
#include "stream/gstheifdemuxers.h"
#include "stream/gstheifmessage.h"

/* A stream that is this many buffers ahead of the video waits for it. Played
 * backwards, a demuxer gives those of a whole group of pictures first. */
#define MAX_AHEAD 128
#define MAX_AHEAD_BACKWARDS 4096
#define POLL_TIME (100 * G_TIME_SPAN_MILLISECOND)

typedef struct
{
  GstHeifSync *sync;
  GstPad *pad;
  GstSegment segment;
  GstHeifCues cues;
  gboolean is_text;
  gboolean knows_liveness;
  gboolean is_live;
  gboolean flushing;
  gboolean ended;
  gboolean is_silent; /* it is not waited for until it speaks again */
  gboolean is_astray; /* it has not followed a seek */
  gint64 heard_at; /* monotonic time */
} Input;

static void
reset_input (Input *input)
{
  gst_heif_cues_clear (&input->cues);
  gst_segment_init (&input->segment, GST_FORMAT_TIME);
  input->flushing = input->ended = input->is_silent = input->is_astray = FALSE;
}

static void
free_input (gpointer input)
{
  reset_input (input);
  g_free (input);
}

void
gst_heif_sync_init (GstHeifSync *sync, GstElement *element)
{
  g_mutex_init (&sync->lock);
  g_cond_init (&sync->changed);
  sync->element = element;
  sync->inputs = g_ptr_array_new ();
}

void
gst_heif_sync_finalize (GstHeifSync *sync)
{
  g_ptr_array_unref (sync->inputs);
  g_mutex_clear (&sync->lock);
  g_cond_clear (&sync->changed);
}

static void
hear (Input *input)
{
  input->is_silent = FALSE;
  input->heard_at = g_get_monotonic_time ();
  g_cond_broadcast (&input->sync->changed);
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *taken)
{
  Input *input = gst_pad_get_element_private (pad);
  GstHeifSync *sync = input->sync;
  g_autoptr (GstBuffer) buffer = taken;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GError) error = NULL;

  g_mutex_lock (&sync->lock);
  gst_heif_cues_add (&input->cues, &input->segment, caps, buffer, &error);
  gst_heif_cues_drop_past (&input->cues, sync->video_time);
  hear (input);
  g_mutex_unlock (&sync->lock);
  if (error)
    gst_heif_post_warning (GST_ELEMENT (parent),
        "An annotation on %s is left out: %s", GST_OBJECT_NAME (pad),
        error->message);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);
  while (!input->flushing && !sync->video_ended &&
      input->cues.queue.length >
          (input->segment.rate > 0 ? MAX_AHEAD : MAX_AHEAD_BACKWARDS) &&
      input->cues.reached > sync->video_time)
    g_cond_wait (&sync->changed, &sync->lock);
  if (input->flushing)
    return GST_FLOW_FLUSHING;
  return sync->video_ended ? GST_FLOW_EOS : GST_FLOW_OK;
}

static gboolean
handle_event (GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstEvent *event)
{
  Input *input = gst_pad_get_element_private (pad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->sync->lock);
  GstClockTime pts = 0;
  GstClockTime duration = 0;
  GstCaps *caps = NULL;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      input->flushing = TRUE;
      break;
    case GST_EVENT_FLUSH_STOP:
      reset_input (input);
      break;
    case GST_EVENT_STREAM_START:
      input->ended = input->knows_liveness = FALSE;
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      input->is_text = !gst_structure_has_name (
          gst_caps_get_structure (caps, 0), GST_HEIF_REGIONS_CAPS);
      break;
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
      input->ended = TRUE;
      break;
    case GST_EVENT_GAP:
      gst_event_parse_gap (event, &pts, &duration);
      gst_heif_cues_pass_gap (&input->cues, &input->segment, pts, duration);
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &input->segment);
      if (input->segment.format != GST_FORMAT_TIME)
        gst_segment_init (&input->segment, GST_FORMAT_TIME);
      input->ended = input->is_astray = FALSE;
      input->cues.reached = MIN (input->cues.reached, input->segment.base);
      break;
    default:
      break;
  }
  hear (input);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
handle_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  return gst_heif_query_is_about_lead (query) ||
      gst_pad_query_default (pad, parent, query);
}

static gboolean
activate_mode (GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstPadMode mode,
    gboolean active)
{
  Input *input = gst_pad_get_element_private (pad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->sync->lock);

  reset_input (input);
  input->flushing = !active;
  input->knows_liveness = input->is_live = FALSE;
  g_cond_broadcast (&input->sync->changed);
  return mode == GST_PAD_MODE_PUSH;
}

/* An annotation stream has nothing to do with what lies downstream. */
static GstIterator *
no_links (G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
  return NULL;
}

void
gst_heif_sync_add_pad (GstHeifSync *sync, GstPad *pad)
{
  Input *input = g_new0 (Input, 1);

  input->sync = sync;
  input->pad = pad;
  reset_input (input);
  gst_pad_set_element_private (pad, input);
  gst_pad_set_chain_function_full (pad, chain, input, free_input);
  gst_pad_set_event_function (pad, handle_event);
  gst_pad_set_query_function (pad, handle_query);
  gst_pad_set_activatemode_function (pad, activate_mode);
  gst_pad_set_iterate_internal_links_function (pad, no_links);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);
  g_ptr_array_add (sync->inputs, input);
}

void
gst_heif_sync_remove_pad (GstHeifSync *sync, GstPad *pad)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

  g_ptr_array_remove (sync->inputs, gst_pad_get_element_private (pad));
  g_cond_broadcast (&sync->changed);
}

void
gst_heif_sync_set_video_flushing (GstHeifSync *sync, gboolean flushing)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

  sync->video_flushing = flushing;
  sync->video_ended = sync->has_given_frame = FALSE;
  sync->video_time = 0;
  g_cond_broadcast (&sync->changed);
}

void
gst_heif_sync_set_video_ended (GstHeifSync *sync, gboolean ended)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

  sync->video_ended = ended;
  g_cond_broadcast (&sync->changed);
}

static void
set_seeking (GstHeifSync *sync, gboolean seeking)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

  sync->seeking = seeking;
  g_cond_broadcast (&sync->changed);
}

static gboolean
seek_stream (G_GNUC_UNUSED GstElement *element, GstPad *pad, gpointer seek)
{
  Input *input = gst_pad_get_element_private (pad);

  if (input && gst_pad_is_linked (pad) &&
      !gst_pad_push_event (pad, gst_event_ref (seek))) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->sync->lock);

    input->is_astray = !input->is_live;
  }
  return TRUE;
}

gboolean
gst_heif_sync_seek (GstHeifSync *sync, GstPad *video, GstEvent *taken)
{
  g_autoptr (GstEvent) seek = taken;
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;

  gst_event_parse_seek (seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  set_seeking (sync, (flags & GST_SEEK_FLAG_FLUSH) != 0);

  gboolean done = gst_pad_push_event (video, gst_event_ref (seek));
  if (done)
    gst_element_foreach_sink_pad (sync->element, seek_stream, seek);
  set_seeking (sync, FALSE);
  return done;
}

static gboolean
learn_liveness (G_GNUC_UNUSED GstElement *element, GstPad *pad, gpointer data)
{
  Input *input = gst_pad_get_element_private (pad);
  GstHeifSync *sync = data;
  gboolean is_live = FALSE;

  g_mutex_lock (&sync->lock);
  gboolean is_known = !input || input->knows_liveness;
  g_mutex_unlock (&sync->lock);

  g_autoptr (GstQuery) query = is_known ? NULL : gst_query_new_latency ();
  if (query && gst_pad_peer_query (pad, query)) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

    gst_query_parse_latency (query, &is_live, NULL, NULL);
    input->is_live = is_live;
    input->knows_liveness = TRUE;
  }
  return TRUE;
}

static gboolean
is_behind (const Input *input)
{
  return g_atomic_pointer_get (&GST_PAD_PEER (input->pad)) &&
      !input->is_astray &&
      (input->flushing ||
          (!input->ended && input->cues.reached <= input->sync->video_time));
}

static gboolean
is_vital (const Input *input, const GstHeifRequest *request)
{
  return request->needs_regions && !input->is_text;
}

static gboolean
has_deadline (const Input *input, const GstHeifRequest *request)
{
  return request->is_live || (input->is_live && !is_vital (input, request));
}

/* The monotonic time until which @input is waited for. */
static gint64
patience_with (Input *input, const GstHeifRequest *request, gint64 since)
{
  if (!is_behind (input) || input->is_silent)
    return 0;
  if (has_deadline (input, request))
    return request->live_deadline;

  gint64 end = request->timeout > 0
      ? MAX (since, input->heard_at) + request->timeout
      : G_MAXINT64;
  input->is_silent = end <= g_get_monotonic_time ();
  return end;
}

static void
wait_for_streams (GstHeifSync *sync, const GstHeifRequest *request)
{
  for (gint64 now = g_get_monotonic_time (), since = now; !sync->video_flushing;
       now = g_get_monotonic_time ()) {
    gint64 end = sync->seeking && sync->inputs->len > 0 && !request->is_live
        ? G_MAXINT64
        : 0;

    /* In a paused pipeline, a stream may be held up by another branch. */
    if (sync->has_given_frame && GST_STATE (sync->element) != GST_STATE_PLAYING)
      since = now;
    for (guint i = 0; i < sync->inputs->len; i++) {
      gint64 own = patience_with (sync->inputs->pdata[i], request, since);

      end = MAX (end, own);
    }
    if (end <= now)
      return;
    g_cond_wait_until (&sync->changed, &sync->lock, MIN (end, now + POLL_TIME));
  }
}

static void
collect_from (
    Input *input, GstHeifRequest *request, HeifAnnotations *annotations)
{
  GstClockTime time = input->sync->video_time;
  const gchar *trouble = input->is_astray ? "has not followed a seek"
      : input->is_silent && is_behind (input)
      ? "is silent for longer than the property timeout allows"
      : NULL;

  gst_heif_cues_drop_past (&input->cues, time);
  guint known = annotations->texts->len;
  gboolean has_cue = !input->is_astray &&
      gst_heif_cues_collect (
          &input->cues, time, request->upstream, annotations);
  /* The other languages of a stream may not be linked. */
  for (guint i = known; i < annotations->texts->len; i++)
    g_clear_pointer (
        &((HeifText *) annotations->texts->pdata[i])->languages, g_free);

  if (trouble && is_vital (input, request) && !annotations->fault)
    annotations->fault = g_strdup_printf (
        "the stream on %s %s", GST_OBJECT_NAME (input->pad), trouble);
  else if (trouble)
    heif_warn (request->warnings,
        "Annotations may be missing: the stream on %s %s",
        GST_OBJECT_NAME (input->pad), trouble);
  request->is_unknown |=
      is_vital (input, request) && is_behind (input) && !has_cue;
}

static void
wait_for_demuxers (GstHeifSync *sync, const GstHeifRequest *request)
{
  gint64 end = request->timeout > 0 ? g_get_monotonic_time () + request->timeout
                                    : G_MAXINT64;

  for (gboolean waits = !sync->has_given_frame && !request->is_live; waits &&
       g_get_monotonic_time () < end &&
       gst_heif_demuxer_is_expected (sync->element);) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

    waits = !sync->video_flushing;
    if (waits)
      g_cond_wait_until (&sync->changed, &sync->lock,
          g_get_monotonic_time () + POLL_TIME / 20);
  }
}

gboolean
gst_heif_sync_collect (
    GstHeifSync *sync, GstHeifRequest *request, HeifAnnotations *annotations)
{
  wait_for_demuxers (sync, request);
  if (sync->element->numsinkpads > 1)
    gst_element_foreach_sink_pad (sync->element, learn_liveness, sync);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);
  if (GST_CLOCK_TIME_IS_VALID (request->time))
    sync->video_time = request->time;
  g_cond_broadcast (&sync->changed);
  wait_for_streams (sync, request);
  for (guint i = 0; i < sync->inputs->len; i++)
    collect_from (sync->inputs->pdata[i], request, annotations);
  sync->has_given_frame = TRUE;
  return !sync->video_flushing;
}
