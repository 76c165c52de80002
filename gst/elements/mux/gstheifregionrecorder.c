/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifregionrecorder.h"

#include "format/heif-region-fit.h"
#include "gstheiflinks.h"
#include "gstheifmuxtags.h"
#include "gstheifregiontrack.h"
#include "stream/gstheifcaps.h"

/* A player that streams the file holds the frames until their regions come. */
#define MOST_FITTED_FRAMES 256

typedef struct
{
  gint64 start; /* ticks */
  gint64 end;
  GstClockTime time; /* for looking up cues */
  gboolean sync;
  HeifRect size;
  HeifAnnotations *carried; /* may be NULL */
} Frame;

struct _GstHeifRegionRecorder
{
  GstHeifDraft *draft;
  GstHeifFeed *feed;
  const HeifTrack *frames;
  GstHeifRegionTrack *track;
  GArray *waiting; /* Frame, by their start */
  gint64 horizon;
  Frame last; /* that has been recorded; without its annotations */
  gboolean has_begun;
  gboolean is_idle; /* no frame has had regions yet */
  HeifRegionSample *standing;
  GArray *batch; /* HeifRegionFrame, to be fitted */
  GHashTable *evolving;
  gboolean batch_is_sync;
};

static void
clear_frame (gpointer frame)
{
  g_clear_pointer (&((Frame *) frame)->carried, heif_annotations_free);
}

GstHeifRegionRecorder *
gst_heif_region_recorder_new (
    GstHeifDraft *draft, GstHeifFeed *feed, const HeifTrack *frames)
{
  GstHeifRegionRecorder *self = g_new (GstHeifRegionRecorder, 1);

  *self = (GstHeifRegionRecorder){ draft, feed, frames,
    gst_heif_region_track_new (draft, frames),
    g_array_new (FALSE, FALSE, sizeof (Frame)), G_MININT64, .is_idle = TRUE,
    .batch = heif_region_frames_new (),
    .evolving = g_hash_table_new (NULL, NULL) };
  g_array_set_clear_func (self->waiting, clear_frame);
  return self;
}

void
gst_heif_region_recorder_free (GstHeifRegionRecorder *self)
{
  gst_heif_region_track_free (self->track);
  g_array_unref (self->waiting);
  g_array_unref (self->batch);
  g_hash_table_unref (self->evolving);
  g_clear_pointer (&self->standing, heif_region_sample_free);
  g_free (self);
}

gint64
gst_heif_region_recorder_horizon (const GstHeifRegionRecorder *self)
{
  return self->horizon;
}

static HeifRect
turned (HeifRect size, HeifTurn turn)
{
  return heif_view_of_change (size, turn).area;
}

/* Cues and masks are for the picture as its tags turn it. */
static void
add_streamed (GstHeifRegionRecorder *self, const Frame *frame,
    HeifAnnotations *annotations)
{
  const GPtrArray *feeds = self->draft->feeds;

  for (guint i = 0; i < feeds->len; i++) {
    GstHeifFeed *feed = feeds->pdata[i];

    if (feed->settings.role == GST_HEIF_ROLE_MASK &&
        gst_heif_feed_belongs_to (self->draft, feed, self->feed))
      gst_heif_add_region_of_mask_pad (feed,
          turned (frame->size, gst_heif_tagged_turn (self->draft, self->feed)),
          annotations);
    if (!gst_heif_feed_brings_regions_of (self->draft, feed, self->feed))
      continue;
    gst_heif_cues_collect (&feed->cues, frame->time, NULL, annotations);
    if (!self->has_begun)
      gst_heif_cues_collect (
          &feed->cues, frame->time, NULL, feed->cover_annotations);

    /* Another sequence that shares the pad may be behind. */
    GstClockTime margin = feed->settings.of && strchr (feed->settings.of, ',')
        ? 10 * GST_SECOND
        : 0;
    if (gst_heif_cues_drop_past (
            &feed->cues, frame->time - MIN (frame->time, margin)) > 0 &&
        gst_aggregator_get_latency (self->draft->element) !=
            GST_CLOCK_TIME_NONE)
      heif_warn (self->draft->file->warnings,
          "Regions on %s came too late for their frames, or lie between them; "
          "the property latency gives them more time",
          feed->name);
  }
}

/* The texts that frames carry go on the cover, unless they are those of a
 * track. */
static void
leave_timed_texts (const GstHeifRegionRecorder *self, HeifAnnotations *carried)
{
  gboolean has_pad = FALSE;

  if (carried->texts->len == 0 ||
      (!self->has_begun && self->feed->pad->origin.track == 0))
    return;
  for (guint i = 0; i < self->draft->feeds->len; i++)
    has_pad |= gst_heif_feed_brings_texts (self->draft->feeds->pdata[i]);
  if (!has_pad && !(self->draft->settings.strip & HEIF_STRIP_ANNOTATIONS))
    heif_warn (self->draft->file->warnings,
        "The texts on the frames of %s are left out: timed text is recorded "
        "from a text pad",
        self->feed->name);
  g_hash_table_remove_all (carried->known_texts);
  g_ptr_array_set_size (carried->texts, 0);
}

static HeifAnnotations *
gather (GstHeifRegionRecorder *self, Frame *frame)
{
  const GstHeifMuxSettings *settings = &self->draft->settings;
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();

  add_streamed (self, frame, annotations);
  if (frame->carried)
    leave_timed_texts (self, frame->carried);
  if (!self->has_begun && frame->carried)
    heif_annotations_merge (self->feed->cover_annotations, frame->carried);
  if ((!frame->carried && annotations->regions->len == 0) ||
      (settings->strip & HEIF_STRIP_ANNOTATIONS))
    return heif_annotations_new ();

  HeifTurn tagged = gst_heif_tagged_turn (self->draft, self->feed);
  HeifRect shown = turned (frame->size, tagged);
  HeifRect part = heif_rect_intersect (settings->crop, shown);
  HeifAnnotations *all = frame->carried ? g_steal_pointer (&frame->carried)
                                        : heif_annotations_new ();

  heif_annotations_reframe (all,
      &(HeifFraming){
          frame->size.width, frame->size.height, frame->size, tagged });
  heif_annotations_take_all (all, annotations);
  heif_annotations_settle (all, (guint32) shown.width, (guint32) shown.height);
  heif_annotations_reframe (all,
      &(HeifFraming){ shown.width, shown.height,
          heif_rect_is_empty (part) ? shown : part,
          gst_heif_turn_of (settings->direction) });
  return all;
}

static gboolean
write_batch (GstHeifRegionRecorder *self, gint64 end, GError **error)
{
  const GstHeifMuxSettings *settings = &self->draft->settings;

  if (self->batch->len == 0)
    return TRUE;

  /* A reader that comes upon a sync sample of the frames forgets the rest. */
  if (self->batch_is_sync)
    g_hash_table_remove_all (self->evolving);

  HeifRect part =
      heif_rect_is_empty (settings->crop) ? self->last.size : settings->crop;
  HeifRegionFit fit = { settings->region_motion, settings->region_tolerance,
    (gdouble) MAX (part.width, part.height), self->evolving };
  g_autoptr (GArray) samples = heif_region_fit (&fit, self->batch, end);

  g_array_set_size (self->batch, 0);
  for (guint i = 0; i < samples->len; i++) {
    const HeifRegionFrame *sample =
        &g_array_index (samples, HeifRegionFrame, i);

    if (!gst_heif_region_track_append (self->track, sample->sample,
            sample->start, i + 1 < samples->len ? sample[1].start : end,
            i == 0 || settings->region_motion == HEIF_MOTION_INTERPOLATE,
            error))
      return FALSE;
  }
  return TRUE;
}

/* 11.4.2.1 wants a sample at each sync sample. Where every frame is one, that
 * would be of no use, unless motion stops there. */
static gboolean
begins_anew (const GstHeifRegionRecorder *self, const Frame *frame)
{
  return frame->sync &&
      (!self->last.sync ||
          self->draft->settings.region_motion == HEIF_MOTION_EXTRAPOLATE);
}

/* Takes @sample. */
static gboolean
add_to_batch (GstHeifRegionRecorder *self, const Frame *frame,
    HeifRegionSample *sample, GError **error)
{
  gboolean is_full = self->batch->len >= MOST_FITTED_FRAMES ||
      (self->batch->len > 0 &&
          frame->end - g_array_index (self->batch, HeifRegionFrame, 0).start >
              G_MAXINT32);
  gboolean written = !(is_full || begins_anew (self, frame)) ||
      write_batch (self, frame->start, error);

  if (self->batch->len == 0)
    self->batch_is_sync = frame->sync;
  g_array_append_vals (
      self->batch, &(HeifRegionFrame){ frame->start, sample }, 1);
  return written;
}

/* Takes @sample. */
static gboolean
add_standing (GstHeifRegionRecorder *self, const Frame *frame,
    HeifRegionSample *sample, GError **error)
{
  g_autoptr (HeifRegionSample) before = self->standing;

  self->standing = sample;
  if (before && heif_region_samples_equal (before, sample) &&
      !(begins_anew (self, frame) && sample->entries->len > 0) &&
      gst_heif_region_track_extend (self->track, frame->end))
    return TRUE;
  return gst_heif_region_track_append (
      self->track, sample, frame->start, frame->end, TRUE, error);
}

static gboolean
has_other_feeds (const GstHeifRegionRecorder *self)
{
  for (guint i = 0; i < self->draft->feeds->len; i++) {
    const GstHeifFeed *feed = self->draft->feeds->pdata[i];

    if (gst_heif_feed_annotates (feed) ||
        feed->settings.role == GST_HEIF_ROLE_MASK)
      return TRUE;
  }
  return FALSE;
}

static gboolean
record (GstHeifRegionRecorder *self, Frame *frame, GError **error)
{
  gboolean recorded = TRUE;

  if (self->has_begun && frame->start <= self->last.start) {
    if (frame->carried)
      heif_warn (self->draft->file->warnings,
          "The regions of frames that come out of their order are left out");
    return TRUE;
  }

  if (!self->is_idle || frame->carried || has_other_feeds (self)) {
    g_autoptr (HeifAnnotations) annotations = gather (self, frame);
    HeifRegionSample *sample =
        gst_heif_region_track_prepare (self->track, annotations, error);

    self->is_idle = FALSE;
    recorded = sample &&
        (self->draft->settings.region_motion == HEIF_MOTION_NONE
                ? add_standing
                : add_to_batch) (self, frame, sample, error);
  }
  self->last = *frame;
  self->last.carried = NULL;
  self->has_begun = TRUE;
  return recorded;
}

static gboolean
record_before (GstHeifRegionRecorder *self, gint64 ticks, GError **error)
{
  while (self->waiting->len > 0 &&
      g_array_index (self->waiting, Frame, 0).start < ticks) {
    if (!record (self, &g_array_index (self->waiting, Frame, 0), error))
      return FALSE;
    g_array_remove_index (self->waiting, 0);
  }
  return TRUE;
}

gboolean
gst_heif_region_recorder_add (GstHeifRegionRecorder *self, const GstCaps *caps,
    GstBuffer *buffer, gint64 time, gint64 duration, GError **error)
{
  const HeifTrack *frames = self->frames;
  const HeifSample *sample = &frames->samples[frames->n_samples - 1];
  gint64 start = MAX (heif_sample_cts (sample), 0);
  HeifRect size = gst_heif_feed_frame_size (self->feed, caps);

  /* No frame that is still to come is shown before this one is decoded. */
  if (!record_before (self, sample->dts + frames->least_offset, error))
    return FALSE;
  if (sample->hidden)
    return TRUE;

  Frame frame = { start, start + frames->end_dts - sample->dts,
    (GstClockTime) (MAX (time, 0) + heif_cue_slack (duration)), sample->sync,
    size,
    gst_heif_annotations_of_picture (
        buffer, (gint) size.width, (gint) size.height, NULL) };
  guint place = self->waiting->len;

  /* Caps may leave the size to the bitstream. */
  if (heif_rect_is_empty (size))
    frame.size = gst_heif_recorder_frame_size (self->feed->recorder);
  while (place > 0 &&
      g_array_index (self->waiting, Frame, place - 1).start > start)
    place--;
  g_array_insert_val (self->waiting, place, frame);
  self->horizon = MAX (self->horizon, (gint64) frame.time);
  return TRUE;
}

/* A fragmented file cannot add a track later. */
static gboolean
expects_regions (const GstHeifRegionRecorder *self)
{
  const GstHeifDraft *draft = self->draft;
  gboolean expects = draft->settings.region_track &&
      self->feed == gst_heif_draft_main_feed (draft);

  for (guint i = 0;
       draft->settings.fragment_duration > 0 && i < draft->feeds->len; i++) {
    const GstHeifFeed *feed = draft->feeds->pdata[i];

    expects |= gst_heif_feed_brings_regions_of (self->draft, feed, self->feed);
  }
  return expects && !(draft->settings.strip & HEIF_STRIP_ANNOTATIONS);
}

gboolean
gst_heif_region_recorder_flush (
    GstHeifRegionRecorder *self, gboolean ends_group, GError **error)
{
  gboolean is_ordered = self->frames->least_offset == self->frames->most_offset;

  if (!record_before (self,
          ends_group || is_ordered
              ? G_MAXINT64
              : self->frames->end_dts + self->frames->least_offset,
          error) ||
      !write_batch (self, self->last.end, error))
    return FALSE;
  if (!expects_regions (self))
    return TRUE;

  HeifRect shown = turned (gst_heif_recorder_frame_size (self->feed->recorder),
      gst_heif_tagged_turn (self->draft, self->feed));
  HeifRect part = heif_rect_intersect (self->draft->settings.crop, shown);
  HeifRect size = turned (heif_rect_is_empty (part) ? shown : part,
      gst_heif_turn_of (self->draft->settings.direction));

  self->is_idle = FALSE;
  return gst_heif_region_track_reserve (self->track, (guint32) size.width,
      (guint32) size.height, self->last.end, error);
}

void
gst_heif_region_recorder_describe (GstHeifRegionRecorder *self)
{
  gst_heif_region_track_describe (self->track);
}
