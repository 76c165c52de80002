/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifsync.h"

#include "stream/gstheifannotations.h"
#include "stream/gstheifmessage.h"

/* A stream that is this many buffers ahead of the video waits for it. */
#define MAX_AHEAD 64

typedef struct
{
  GstClockTime start;
  GstClockTime end; /* none: until a later one starts */
  HeifAnnotations *annotations;
} Cue;

typedef struct
{
  GstHeifSync *sync;
  GstPad *pad;
  GstSegment segment;
  GQueue cues;
  GstClockTime reached; /* nothing that starts before this will come */
  GstClockTime latest_pts;
  gboolean flushing;
  gboolean ended;
} Input;

static void
free_cue (gpointer cue)
{
  heif_annotations_free (((Cue *) cue)->annotations);
  g_free (cue);
}

static void
reset_input (Input *input)
{
  g_queue_clear_full (&input->cues, free_cue);
  gst_segment_init (&input->segment, GST_FORMAT_TIME);
  input->reached = input->latest_pts = 0;
  input->flushing = input->ended = FALSE;
}

static void
free_input (gpointer input)
{
  reset_input (input);
  g_free (input);
}

void
gst_heif_sync_init (GstHeifSync *sync)
{
  g_mutex_init (&sync->lock);
  g_cond_init (&sync->changed);
  sync->inputs = g_ptr_array_new ();
}

void
gst_heif_sync_finalize (GstHeifSync *sync)
{
  g_ptr_array_unref (sync->inputs);
  g_mutex_clear (&sync->lock);
  g_cond_clear (&sync->changed);
}

/* FALSE when the stretch lies outside the segment. An open end stays open. */
static gboolean
to_running_time (const GstSegment *segment, GstClockTime pts,
    GstClockTime duration, GstClockTime *start, GstClockTime *end)
{
  gboolean open = !GST_CLOCK_TIME_IS_VALID (duration);
  guint64 first = 0;
  guint64 last = 0;

  if (!gst_segment_clip (segment, GST_FORMAT_TIME, pts,
          open ? GST_CLOCK_TIME_NONE : pts + duration, &first, &last))
    return FALSE;
  *start = gst_segment_to_running_time (
      segment, GST_FORMAT_TIME, segment->rate > 0 ? first : last);
  *end = open ? GST_CLOCK_TIME_NONE
              : gst_segment_to_running_time (
                    segment, GST_FORMAT_TIME, segment->rate > 0 ? last : first);
  if (!GST_CLOCK_TIME_IS_VALID (*start))
    *start = segment->base;
  return TRUE;
}

static void
drop_past_cues (Input *input, GstClockTime time)
{
  for (GList *link = input->cues.head;
       link && ((Cue *) link->data)->start <= time;) {
    GList *next = link->next;

    if (((Cue *) link->data)->end <= time) {
      free_cue (link->data);
      g_queue_delete_link (&input->cues, link);
    }
    link = next;
  }
}

/* Takes @annotations. */
static void
add_cue (Input *input, GstBuffer *buffer, HeifAnnotations *annotations)
{
  GstClockTime pts = GST_BUFFER_PTS_IS_VALID (buffer) ? GST_BUFFER_PTS (buffer)
                                                      : input->latest_pts;
  Cue cue = { .annotations = annotations };
  gboolean inside = to_running_time (
      &input->segment, pts, GST_BUFFER_DURATION (buffer), &cue.start, &cue.end);
  GstClockTime moment = inside     ? cue.start
      : pts < input->segment.start ? input->segment.base
                                   : GST_CLOCK_TIME_NONE;

  for (GList *link = input->cues.tail; pts > input->latest_pts && link;
       link = link->prev) {
    if (!GST_CLOCK_TIME_IS_VALID (((Cue *) link->data)->end))
      ((Cue *) link->data)->end = moment;
  }
  input->latest_pts = pts;
  input->reached = MAX (input->reached, moment);
  drop_past_cues (input, input->sync->video_time);
  if (inside)
    g_queue_push_tail (&input->cues, g_memdup2 (&cue, sizeof cue));
  else
    heif_annotations_free (annotations);
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  Input *input = gst_pad_get_element_private (pad);
  GstHeifSync *sync = input->sync;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GError) error = NULL;
  HeifAnnotations *annotations = heif_annotations_new ();

  if (!gst_heif_annotations_add_stream_buffer (
          annotations, caps, buffer, &error))
    gst_heif_post_warning (GST_ELEMENT (parent),
        "An annotation on %s is left out: %s", GST_OBJECT_NAME (pad),
        error->message);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);
  add_cue (input, buffer, annotations);
  gst_buffer_unref (buffer);
  g_cond_broadcast (&sync->changed);

  while (!input->flushing && !sync->video_ended &&
      input->cues.length > MAX_AHEAD && input->reached > sync->video_time)
    g_cond_wait (&sync->changed, &sync->lock);
  if (input->flushing)
    return GST_FLOW_FLUSHING;
  return sync->video_ended ? GST_FLOW_EOS : GST_FLOW_OK;
}

static void
pass_gap (Input *input, GstEvent *event)
{
  GstClockTime pts = 0;
  GstClockTime duration = 0;
  GstClockTime start = 0;
  GstClockTime end = 0;

  gst_event_parse_gap (event, &pts, &duration);
  if (to_running_time (&input->segment, pts, duration, &start, &end))
    input->reached =
        MAX (input->reached, GST_CLOCK_TIME_IS_VALID (end) ? end : start + 1);
}

static gboolean
handle_event (GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstEvent *event)
{
  Input *input = gst_pad_get_element_private (pad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->sync->lock);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      input->flushing = TRUE;
      break;
    case GST_EVENT_FLUSH_STOP:
      reset_input (input);
      break;
    case GST_EVENT_STREAM_START:
      input->ended = FALSE;
      break;
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
      input->ended = TRUE;
      break;
    case GST_EVENT_GAP:
      pass_gap (input, event);
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &input->segment);
      if (input->segment.format != GST_FORMAT_TIME)
        gst_segment_init (&input->segment, GST_FORMAT_TIME);
      input->ended = FALSE;
      input->reached = MIN (input->reached, input->segment.base);
      break;
    default:
      break;
  }
  g_cond_broadcast (&input->sync->changed);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
activate_mode (GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstPadMode mode,
    gboolean active)
{
  Input *input = gst_pad_get_element_private (pad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&input->sync->lock);

  reset_input (input);
  input->flushing = !active;
  g_cond_broadcast (&input->sync->changed);
  return mode == GST_PAD_MODE_PUSH;
}

static void
handle_unlink (GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
  g_cond_broadcast (
      &((Input *) gst_pad_get_element_private (pad))->sync->changed);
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
  gst_pad_set_activatemode_function (pad, activate_mode);
  gst_pad_set_unlink_function (pad, handle_unlink);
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
  sync->video_ended = FALSE;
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

void
gst_heif_sync_set_seeking (GstHeifSync *sync, gboolean seeking)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

  sync->seeking = seeking;
  g_cond_broadcast (&sync->changed);
}

static gboolean
all_have_passed (const GstHeifSync *sync)
{
  if (sync->seeking && sync->inputs->len > 0)
    return FALSE;
  for (guint i = 0; i < sync->inputs->len; i++) {
    const Input *input = sync->inputs->pdata[i];

    if (g_atomic_pointer_get (&GST_PAD_PEER (input->pad)) &&
        (input->flushing ||
            (!input->ended && input->reached <= sync->video_time)))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_heif_sync_collect (GstHeifSync *sync, GstClockTime time, gboolean waits,
    HeifAnnotations *annotations, guint width, guint height)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sync->lock);

  if (GST_CLOCK_TIME_IS_VALID (time))
    sync->video_time = time;
  g_cond_broadcast (&sync->changed);
  while (waits && !sync->video_flushing && !all_have_passed (sync))
    g_cond_wait_until (&sync->changed, &sync->lock,
        g_get_monotonic_time () + G_TIME_SPAN_SECOND);

  for (guint i = 0; i < sync->inputs->len; i++) {
    Input *input = sync->inputs->pdata[i];

    drop_past_cues (input, sync->video_time);
    for (const GList *link = input->cues.head;
         link && ((Cue *) link->data)->start <= sync->video_time;
         link = link->next)
      heif_annotations_merge (
          annotations, ((Cue *) link->data)->annotations, width, height);
  }
  return !sync->video_flushing;
}
