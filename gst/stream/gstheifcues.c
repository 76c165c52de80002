/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcues.h"

static void
free_cue (gpointer cue)
{
  heif_annotations_free (((GstHeifCue *) cue)->annotations);
  g_free (cue);
}

void
gst_heif_cues_clear (GstHeifCues *cues)
{
  g_queue_clear_full (&cues->queue, free_cue);
  cues->reached = cues->latest_pts = 0;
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

gboolean
gst_heif_cues_add (GstHeifCues *cues, const GstSegment *segment,
    const GstCaps *caps, GstBuffer *buffer, GError **error)
{
  GstHeifCue cue = { .pts = GST_BUFFER_PTS_IS_VALID (buffer)
        ? GST_BUFFER_PTS (buffer)
        : cues->latest_pts };
  gboolean inside = to_running_time (
      segment, cue.pts, GST_BUFFER_DURATION (buffer), &cue.start, &cue.end);
  GstClockTime moment = inside   ? cue.start
      : cue.pts < segment->start ? segment->base
                                 : GST_CLOCK_TIME_NONE;
  gboolean is_later = cue.pts != cues->latest_pts || moment > cues->reached;

  for (GList *link = cues->queue.tail;
       is_later && link && ((GstHeifCue *) link->data)->pts == cues->latest_pts;
       link = link->prev) {
    if (!GST_CLOCK_TIME_IS_VALID (((GstHeifCue *) link->data)->end))
      ((GstHeifCue *) link->data)->end = moment;
  }
  cues->latest_pts = cue.pts;
  cues->reached = MAX (cues->reached, moment);
  if (!inside)
    return TRUE;

  cue.annotations = heif_annotations_new ();
  gboolean whole = gst_heif_annotations_add_stream_buffer (
      cue.annotations, caps, buffer, &cue.as_decoded, error);
  g_queue_push_tail (&cues->queue, g_memdup2 (&cue, sizeof cue));
  return whole;
}

void
gst_heif_cues_pass_gap (GstHeifCues *cues, const GstSegment *segment,
    GstClockTime pts, GstClockTime duration)
{
  GstClockTime start = 0;
  GstClockTime end = 0;

  if (to_running_time (segment, pts, duration, &start, &end))
    cues->reached = MAX (cues->reached,
        GST_CLOCK_TIME_IS_VALID (end) ? end : start + HEIF_CUE_SLACK + 1);
}

guint
gst_heif_cues_drop_past (GstHeifCues *cues, GstClockTime time)
{
  guint unseen = 0;

  for (GList *link = cues->queue.head, *next = NULL;
       link && ((GstHeifCue *) link->data)->start <= time; link = next) {
    const GstHeifCue *cue = link->data;

    next = link->next;
    if (cue->end <= time) {
      unseen += !cue->shown && !heif_annotations_are_empty (cue->annotations);
      free_cue (link->data);
      g_queue_delete_link (&cues->queue, link);
    }
  }
  return unseen;
}

gboolean
gst_heif_cues_collect (GstHeifCues *cues, GstClockTime time,
    GstHeifUpstream *upstream, HeifAnnotations *annotations)
{
  gboolean any = FALSE;

  for (const GList *link = cues->queue.head;
       link && ((GstHeifCue *) link->data)->start <= time; link = link->next) {
    GstHeifCue *cue = link->data;

    if (cue->end <= time)
      continue;

    g_autoptr (HeifAnnotations) copy = heif_annotations_new ();
    heif_annotations_merge (copy, cue->annotations);
    gst_heif_upstream_apply (cue->as_decoded ? upstream : NULL, copy);
    heif_annotations_take_all (annotations, copy);
    any = cue->shown = TRUE;
  }
  return any;
}
