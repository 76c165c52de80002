/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifwriter.h"

#include "format/heif-inflate.h"
#include "format/heif-jpeg.h"
#include "format/heif-timeline.h"
#include "gstheifassemble.h"
#include "gstheiffileinput.h"
#include "gstheifimport.h"
#include "gstheiftextinput.h"
#include "gstheiftextrecorder.h"
#include "stream/gstheifannotationstream.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifraw.h"

/* A fragment ends at a key frame, unless that would make it this much longer or
 * larger. */
#define MOST_FRAGMENT_DURATIONS 4
#define MOST_FRAGMENT_BYTES (256 << 20)

GstHeifWriter *
gst_heif_writer_new (GstAggregator *element, const GstHeifMuxSettings *settings)
{
  GstHeifWriter *writer = g_new0 (GstHeifWriter, 1);

  writer->draft = gst_heif_draft_new (element, settings);
  writer->fragment_start = G_MININT64;
  gst_heif_emitter_init (&writer->emitter, writer->draft);
  return writer;
}

void
gst_heif_writer_free (GstHeifWriter *writer)
{
  gst_heif_emitter_clear (&writer->emitter);
  gst_heif_draft_free (writer->draft);
  g_free (writer);
}

GstHeifFeed *
gst_heif_writer_feed (GstHeifWriter *writer, GstHeifMuxPad *pad)
{
  for (guint i = 0; i < writer->draft->feeds->len; i++) {
    if (((GstHeifFeed *) writer->draft->feeds->pdata[i])->pad == pad)
      return writer->draft->feeds->pdata[i];
  }
  return gst_heif_draft_add_feed (writer->draft, pad, GST_OBJECT_NAME (pad));
}

gint64
gst_heif_writer_horizon (const GstHeifWriter *writer, const GstHeifFeed *feed)
{
  gint64 horizon = G_MININT64;

  for (guint i = 0;
       gst_heif_feed_annotates (feed) && i < writer->draft->feeds->len; i++) {
    const GstHeifFeed *master = writer->draft->feeds->pdata[i];
    guint32 file = feed->pad->origin.file;

    /* Frames of the same file bring these as metas, and their demuxer may have
     * one thread for both. */
    if (master->recorder && (file == 0 || file != master->pad->origin.file))
      horizon = MAX (horizon, gst_heif_recorder_horizon (master->recorder));
  }
  return horizon;
}

gboolean
gst_heif_writer_has_enough (
    const GstHeifWriter *writer, const GstHeifFeed *feed)
{
  const GstHeifFeed *main =
      gst_heif_feed_annotates (feed) && feed->pad->origin.track > 0
      ? gst_heif_draft_main_feed (writer->draft)
      : NULL;

  return feed->complete || (main && main->complete);
}

static void
note_showing (GstHeifDraft *draft, const GstHeifFeed *feed, HeifItem *item,
    GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  HeifRect size = gst_heif_feed_frame_size (feed, gst_sample_get_caps (sample));
  gint64 time = gst_heif_running_time (
      gst_sample_get_segment (sample), GST_BUFFER_PTS (buffer));
  GstHeifShowing showing = { (GstClockTime) (MAX (time, 0) +
                                 heif_cue_slack (
                                     (gint64) GST_BUFFER_DURATION (buffer))),
    gst_heif_annotations_of_picture (
        buffer, (gint) size.width, (gint) size.height, NULL),
    0 };

  g_hash_table_insert (
      draft->showings, item, g_memdup2 (&showing, sizeof showing));
}

static gboolean
add_item (
    GstHeifWriter *writer, GstHeifFeed *feed, GstSample *sample, GError **error)
{
  GstHeifDraft *draft = writer->draft;
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  gboolean whole =
      gst_heif_caps_are_whole_pictures (gst_sample_get_caps (sample));
  HeifItem *item = NULL;

  if (!whole && GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT) &&
      feed->items->len > 0) {
    if (++feed->predicted >= HEIF_MAX_CHAIN)
      return heif_fail (error, LIMIT,
          "items are predicted from each other beyond the limit of %d; use a "
          "video pad for a sequence",
          HEIF_MAX_CHAIN);
    item = gst_heif_import_predicted (
        draft, feed->items->pdata[feed->items->len - 1], buffer, error);
  } else {
    g_autoptr (HeifFile) picture =
        gst_heif_picture_file (draft, feed, sample, error);

    feed->predicted = 0;
    item = picture ? gst_heif_import_picture (draft, picture,
                         whole ? &feed->pad->origin : NULL, error)
                   : NULL;
  }
  if (!item)
    return FALSE;
  g_ptr_array_add (feed->items, item);
  note_showing (draft, feed, item, sample);
  return TRUE;
}

static gboolean
start_recording (GstHeifWriter *writer, GstHeifFeed *feed, GError **error)
{
  g_autoptr (GstSample) held = g_steal_pointer (&feed->held);

  feed->recorder = gst_heif_recorder_new (writer->draft, feed);
  return !held || gst_heif_recorder_add (feed->recorder, held, error);
}

/* A held frame is a still if its stream has ended, and else the start of a
 * sequence. */
static gboolean
settle_held_frames (GstHeifWriter *writer, gboolean all_ended, GError **error)
{
  for (guint i = 0; i < writer->draft->feeds->len; i++) {
    GstHeifFeed *feed = writer->draft->feeds->pdata[i];

    if (!feed->held)
      continue;
    if (!all_ended && !gst_heif_feed_has_ended (writer->draft, feed)) {
      if (!start_recording (writer, feed, error))
        return FALSE;
      continue;
    }

    g_autoptr (GstSample) held = g_steal_pointer (&feed->held);
    if (!add_item (writer, feed, held, error))
      return gst_heif_feed_blame (feed, error);
  }
  return TRUE;
}

static gboolean
record_texts (
    GstHeifWriter *writer, gint64 time, GstHeifTextsStage stage, GError **error)
{
  return gst_heif_file_input_settle (writer->draft, error) &&
      gst_heif_record_texts (writer->draft, time, stage, error);
}

/* @at_key_frame is a feed whose next frame is one, or NULL. */
static gboolean
flush_annotations (GstHeifWriter *writer, gboolean all_ended,
    const GstHeifFeed *at_key_frame, GError **error)
{
  for (guint i = 0; i < writer->draft->feeds->len; i++) {
    const GstHeifFeed *feed = writer->draft->feeds->pdata[i];

    if (feed->recorder &&
        !gst_heif_recorder_flush_regions (
            feed->recorder, all_ended || feed == at_key_frame, error))
      return FALSE;
  }
  return record_texts (writer, writer->fragment_start,
      all_ended ? GST_HEIF_TEXTS_END : GST_HEIF_TEXTS_END_FRAGMENT, error);
}

static gboolean
complete_headers (GstHeifWriter *writer, gboolean all_ended, GError **error)
{
  GstHeifDraft *draft = writer->draft;

  if (!gst_heif_file_input_settle (draft, error) ||
      !settle_held_frames (writer, all_ended, error) ||
      !flush_annotations (writer, all_ended, NULL, error))
    return FALSE;
  draft->file->fragmented =
      draft->settings.fragment_duration > 0 && draft->file->tracks->len > 0;
  writer->has_headers = TRUE;
  if (!gst_heif_describe_tracks (draft, error))
    return FALSE;
  gst_heif_relate_text_tracks (draft);
  return gst_heif_assemble (draft, error);
}

static gboolean
end_fragment_before (GstHeifWriter *writer, const GstHeifFeed *feed,
    GstSample *sample, GError **error)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstHeifFeed *main = gst_heif_draft_main_feed (writer->draft);
  gint64 wanted =
      (gint64) (writer->draft->settings.fragment_duration * GST_MSECOND);
  gint64 time = gst_heif_recorder_time_of (feed->recorder, sample);

  if (wanted == 0)
    return TRUE;
  if (writer->fragment_start == G_MININT64)
    writer->fragment_start =
        MIN (time, gst_heif_recorder_start (feed->recorder));

  gboolean at_key_frame = (!main || !main->recorder || main == feed) &&
      !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  if (time - writer->fragment_start + (gint64) GST_MSECOND / 2 <
          wanted * (at_key_frame ? 1 : MOST_FRAGMENT_DURATIONS) &&
      writer->emitter.sample_bytes < MOST_FRAGMENT_BYTES)
    return TRUE;
  if (!gst_heif_recorder_track (feed->recorder))
    return TRUE;

  writer->fragment_start = time;
  return flush_annotations (writer, FALSE, at_key_frame ? feed : NULL, error) &&
      (writer->has_headers || complete_headers (writer, FALSE, error)) &&
      gst_heif_emitter_push_fragment (&writer->emitter, error);
}

/* With select=all, heifdemux gives an alpha track both on its own pad and with
 * its picture. */
static gboolean
comes_with_another (const GstHeifDraft *draft, const GstHeifOrigin *origin)
{
  for (guint i = 0; origin->track > 0 && i < draft->feeds->len; i++) {
    const GstHeifMuxPad *pad =
        ((const GstHeifFeed *) draft->feeds->pdata[i])->pad;

    if (pad && pad->origin.file == origin->file &&
        pad->origin.alpha_track == origin->track)
      return TRUE;
  }
  return FALSE;
}

static gboolean
add_to_track (
    GstHeifWriter *writer, GstHeifFeed *feed, GstSample *sample, GError **error)
{
  const GstHeifOrigin *origin = &feed->pad->origin;
  const GstHeifMuxSettings *settings = &writer->draft->settings;

  /* One pass of a loop is stored, and the loop with it. */
  if (origin->loop_period > 0 &&
      gst_sample_get_segment (sample)->time >= (guint64) origin->loop_period)
    feed->complete = TRUE;
  if (feed->complete ||
      (!feed->recorder && comes_with_another (writer->draft, origin)))
    return TRUE;

  if (!feed->recorder && !feed->held && feed->kind == GST_HEIF_FEED_VIDEO &&
      settings->track_type == GST_HEIF_TRACK_TYPE_PICTURE) {
    g_autoptr (GstBuffer) copy =
        gst_buffer_copy_deep (gst_sample_get_buffer (sample));

    feed->held = gst_sample_new (copy, gst_sample_get_caps (sample),
        gst_sample_get_segment (sample), NULL);
    return TRUE;
  }
  if (!feed->recorder && !start_recording (writer, feed, error))
    return FALSE;
  return end_fragment_before (writer, feed, sample, error) &&
      record_texts (writer, gst_heif_recorder_time_of (feed->recorder, sample),
          GST_HEIF_TEXTS_GO_ON, error) &&
      gst_heif_recorder_add (feed->recorder, sample, error);
}

static gboolean
add_annotation (GstHeifWriter *writer, GstHeifFeed *feed, GstBuffer *buffer,
    const GstSegment *segment, GError **error)
{
  GstHeifDraft *draft = writer->draft;
  const GstHeifFeed *main = gst_heif_draft_main_feed (draft);
  g_autoptr (GError) cause = NULL;
  guint count = feed->cues.queue.length;

  /* Nothing is left that they could show on. One text stays, to be warned of.
   */
  if (!feed->settings.of &&
      !(feed->texts &&
          (count == 0 ||
              ((const GstHeifCue *) feed->cues.queue.tail->data)->shown)) &&
      main && main->recorder &&
      (main->complete || gst_heif_feed_has_ended (draft, main)) &&
      gst_heif_decode_time (segment, buffer) >
          gst_heif_recorder_horizon (main->recorder))
    return TRUE;
  if ((draft->settings.strip & HEIF_STRIP_ANNOTATIONS) &&
      feed->pad->origin.file == 0)
    heif_warn (draft->file->warnings,
        "strip=annotations leaves out what comes on %s too; add new ones in a "
        "second step",
        feed->name);
  /* No track would ever take these out of the queue. */
  if ((draft->settings.strip & HEIF_STRIP_ANNOTATIONS) ||
      gst_heif_feed_is_too_late (draft, feed))
    return TRUE;
  if (!heif_limits_check (&draft->settings.limits, HEIF_LIMIT_ITEMS, count,
          "number of annotations that wait for their picture", error))
    return FALSE;

  if (!gst_heif_cues_add (
          &feed->cues, segment, feed->pad->caps, buffer, &cause))
    heif_warn (draft->file->warnings, "An annotation on %s is left out: %s",
        feed->name, cause->message);
  return (feed->cues.queue.length == count ||
             gst_heif_text_input_dress (draft, feed, error)) &&
      (gst_heif_feed_is_visual (draft->feeds->pdata[0]) ||
          record_texts (writer, (gint64) MIN (feed->cues.reached, HEIF_FOREVER),
              GST_HEIF_TEXTS_GO_ON, error));
}

/* Raw frames are packed, and JPEG frames may each have metadata of their own to
 * strip. */
static GstBuffer *
stored_form (const GstHeifDraft *draft, const GstHeifFeed *feed,
    GstBuffer *buffer, GError **error)
{
  const GstCaps *caps = feed->pad->caps;
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const gchar *encoding =
      gst_heif_pad_word (gst_heif_encodings, feed->settings.encoding);
  gboolean is_raw = gst_structure_has_name (structure, "video/x-raw");

  if (!is_raw &&
      !((draft->settings.strip & HEIF_STRIP_ANY_METADATA) &&
          (gst_structure_has_name (structure, "image/jpeg") ||
              (g_strcmp0 (gst_structure_get_string (structure, "codec"),
                   "jpeg") == 0 &&
                  !gst_heif_caps_are_whole_pictures (caps)))))
    return gst_buffer_ref (buffer);

  g_autoptr (GBytes) bytes = is_raw
      ? gst_heif_raw_stored_bytes (caps, buffer, error)
      : gst_heif_bytes_of_buffer (buffer);
  g_autoptr (GBytes) stored = !bytes ? NULL
      : !is_raw                      ? heif_jpeg_strip_metadata (bytes)
      : encoding ? heif_content_encode (bytes, encoding, error)
                 : g_bytes_ref (bytes);
  if (!stored)
    return NULL;
  /* A pool may have few buffers, and wants this one back before a fragment
   * ends. */
  GstBuffer *result = buffer->pool && draft->settings.fragment_duration > 0
      ? gst_buffer_new_memdup (
            g_bytes_get_data (stored, NULL), g_bytes_get_size (stored))
      : gst_heif_buffer_of_bytes (stored);
  gst_buffer_copy_into (
      result, buffer, GST_BUFFER_COPY_METADATA, 0, (gsize) -1);
  if (is_raw)
    GST_BUFFER_FLAG_UNSET (result, GST_BUFFER_FLAG_DELTA_UNIT);
  return result;
}

static gboolean
add_metadata (GstHeifDraft *draft, GstHeifFeed *feed, GstBuffer *buffer,
    const GstSegment *segment, GError **error)
{
  HeifItem *item = gst_heif_import_metadata (draft, feed, buffer, error);
  gint64 start = gst_heif_running_time (segment, GST_BUFFER_PTS (buffer));

  if (item && start >= 0 && GST_BUFFER_DURATION_IS_VALID (buffer))
    g_hash_table_insert (draft->showings, item,
        g_memdup2 (&(GstHeifShowing){ (GstClockTime) start, NULL,
                       (GstClockTime) start +
                           MIN (GST_BUFFER_DURATION (buffer), HEIF_FOREVER) },
            sizeof (GstHeifShowing)));
  return item != NULL;
}

/* What a track of metadata holds cannot be looked into. */
static gboolean
is_stripped (const GstHeifDraft *draft, const GstHeifFeed *feed)
{
  if (feed->kind != GST_HEIF_FEED_META ||
      !(draft->settings.strip & HEIF_STRIP_ANY_METADATA))
    return FALSE;
  heif_warn (draft->file->warnings,
      "The metadata track on %s is left out whole, since it may hold what is "
      "to be stripped",
      feed->name);
  return TRUE;
}

static gboolean
dispatch (
    GstHeifWriter *writer, GstHeifFeed *feed, GstBuffer *buffer, GError **error)
{
  GstCaps *caps = feed->pad->caps;
  GstSegment segment = feed->pad->parent.segment;

  if (gst_heif_feed_brings_file (feed))
    return gst_heif_file_input_append (writer->draft, feed, buffer, error);
  if (!caps)
    return heif_fail (error, MALFORMED,
        "the stream has no caps; a HEIF file needs heifdemux before this pad, "
        "and JSON heifjsonparse");
  if (segment.format != GST_FORMAT_TIME)
    gst_segment_init (&segment, GST_FORMAT_TIME);
  if (gst_heif_feed_annotates (feed))
    return add_annotation (writer, feed, buffer, &segment, error);
  if (!feed->complete &&
      !comes_with_another (writer->draft, &feed->pad->origin) &&
      gst_heif_feed_is_too_late (writer->draft, feed))
    return TRUE;

  if (feed->kind == GST_HEIF_FEED_META &&
      !gst_structure_has_field (
          gst_caps_get_structure (caps, 0), "sample-entry"))
    return add_metadata (writer->draft, feed, buffer, &segment, error);
  /* Headers that are in the caps too. */
  if (gst_buffer_get_size (buffer) == 0 || is_stripped (writer->draft, feed) ||
      (feed->kind == GST_HEIF_FEED_AUDIO &&
          GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_HEADER)))
    return TRUE;

  g_autoptr (GstBuffer) kept = stored_form (writer->draft, feed, buffer, error);
  if (!kept)
    return FALSE;
  g_autoptr (GstSample) sample = gst_sample_new (kept, caps, &segment, NULL);
  gboolean makes_items = feed->kind == GST_HEIF_FEED_IMAGE ||
      feed->settings.layout != GST_HEIF_LAYOUT_ITEMS ||
      feed->settings.role == GST_HEIF_ROLE_LAYER ||
      gst_heif_caps_are_whole_pictures (caps);
  if (gst_heif_feed_is_visual (feed) && makes_items)
    return add_item (writer, feed, sample, error);

  /* A recording may be joined between key frames. */
  if (feed->kind == GST_HEIF_FEED_VIDEO && !feed->recorder && !feed->held &&
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT) &&
      feed->pad->origin.track == 0) {
    heif_warn (writer->draft->file->warnings,
        "The frames on %s before its first key frame are left out", feed->name);
    return TRUE;
  }
  return add_to_track (writer, feed, sample, error);
}

gboolean
gst_heif_writer_add (GstHeifWriter *writer, GstHeifMuxPad *pad,
    GstBuffer *buffer, GError **error)
{
  GstHeifFeed *feed = gst_heif_writer_feed (writer, pad);

  if ((GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP) &&
          gst_buffer_get_size (buffer) == 0) ||
      dispatch (writer, feed, buffer, error))
    return TRUE;
  return gst_heif_feed_blame (feed, error);
}

gboolean
gst_heif_writer_finish (GstHeifWriter *writer, GError **error)
{
  if (!(writer->has_headers ? flush_annotations (writer, TRUE, NULL, error)
                            : complete_headers (writer, TRUE, error)))
    return FALSE;
  return (writer->draft->file->fragmented
          ? gst_heif_emitter_push_fragment
          : gst_heif_emitter_finish) (&writer->emitter, error);
}
