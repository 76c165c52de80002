/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftrackformat.h"

#include <gst/video/video.h>

#include "elements/gstheifdecoders.h"
#include "format/heif-container.h"
#include "format/heif-extract.h"
#include "format/heif-item-data.h"
#include "gstheifplain.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcamerameta.h"

#define RATE_SAMPLES 256
#define MAX_METADATA_ITEMS 8
#define MAX_METADATA_BYTES (1 << 20)

/* Durations that differ by a tick come of rounding; more is a variable rate. */
static void
set_frame_rate (GstCaps *caps, const HeifTrack *track)
{
  guint count = MIN (track->n_samples, RATE_SAMPLES);
  guint intervals = count > 1 ? count - 1 : 1;
  gint64 total = (count > 1 ? track->samples[count - 1].dts : track->end_dts) -
      track->samples[0].dts;
  gint64 first =
      count > 1 ? track->samples[1].dts - track->samples[0].dts : total;
  gint numerator = 0;
  gint denominator = 1;

  for (guint i = 1; i < count; i++) {
    gint64 difference =
        track->samples[i].dts - track->samples[i - 1].dts - first;

    if (ABS (difference) > (first >= 16 ? 1 : 0))
      return;
  }
  if (total <= 0 || !caps)
    return;
  if (total == first * intervals && first <= G_MAXINT &&
      track->timescale <= G_MAXINT)
    gst_util_fraction_multiply (
        (gint) track->timescale, (gint) first, 1, 1, &numerator, &denominator);
  else
    gst_video_guess_framerate (
        (GstClockTime) MAX (
            heif_ticks_to_time (total, track->timescale) / intervals, 1),
        &numerator, &denominator);
  gst_caps_set_simple (
      caps, "framerate", GST_TYPE_FRACTION, numerator, denominator, NULL);
}

/* They show hidden samples, undo the order and pace of an edit at another rate,
 * and cannot change their codec. A stream keeps its kind of caps, so a later
 * sample entry that might need heifdec counts too. */
static gboolean
suits_stock_decoders (const HeifTrack *track)
{
  const HeifSampleEntry *first = track->entries->pdata[0];

  for (guint i = 0; i < track->edits->len; i++) {
    if (g_array_index (track->edits, HeifEdit, i).rate != HEIF_RATE_ONE &&
        g_array_index (track->edits, HeifEdit, i).media_time >= 0)
      return FALSE;
  }
  for (guint i = 1; i < track->entries->len; i++) {
    const HeifSampleEntry *entry = track->entries->pdata[i];

    if (entry->type != first->type ||
        heif_properties_find (entry->boxes, "clap") ||
        heif_properties_find (entry->boxes, "colr"))
      return FALSE;
  }
  return !track->any_hidden;
}

static gboolean
load_sample (const GstHeifSession *session, HeifFile *frame, guint32 id,
    const HeifTrack *track, guint index, GError **error)
{
  HeifItem *item = heif_file_item (frame, id);

  item->data =
      heif_source_read (heif_sample_source (session->file, track, index),
          track->samples[index].offset, track->samples[index].size, error);
  return item->data != NULL;
}

/* A sequence's Exif and XMP hang on its cover. They go along for a muxer,
 * unless fetching them would make a stream wait. */
static void
add_cover_metadata (
    const GstHeifSession *session, const HeifTrack *track, HeifFile *frame)
{
  const HeifItem *cover =
      heif_file_item (session->file, session->file->primary_id);
  g_autoptr (GArray) ids = cover && !session->options.will_decode &&
          heif_track_role (track) == HEIF_ROLE_IMAGE
      ? heif_references_of (cover->referrers, "cdsc")
      : NULL;

  for (guint i = 0; ids && i < MIN (ids->len, MAX_METADATA_ITEMS); i++) {
    const HeifItem *item =
        heif_file_item (session->file, g_array_index (ids, guint32, i));
    HeifItemPlace place;

    if (heif_item_role (session->file, item) != HEIF_ROLE_METADATA ||
        !heif_item_check (item, NULL) ||
        !heif_item_locate (session->file, item, &place, NULL) ||
        place.size > MAX_METADATA_BYTES ||
        (place.end > track->samples[0].offset &&
            !gst_heif_input_can_return (session->input)))
      continue;

    HeifItem *twin = heif_file_add_item_like (
        frame, heif_file_free_id (frame, HEIF_FRAME_ALPHA_ITEM), item);
    twin->data = heif_item_read (session->file, item, NULL);
    heif_file_add_reference (
        frame, twin, heif_fourcc ("cdsc"), HEIF_FRAME_ITEM);
  }
}

static GBytes *
write_header (
    HeifFile *frame, const HeifNode *root, HeifRect part, GError **error)
{
  g_clear_pointer (
      &heif_file_item (frame, HEIF_FRAME_ITEM)->data, g_bytes_unref);
  frame->primary_id = heif_add_view (
      frame, HEIF_FRAME_ITEM, root, root->width, root->height, part)
                          ->id;
  return heif_file_write (frame, error);
}

gboolean
gst_heif_track_format_init (GstHeifTrackFormat *format,
    const GstHeifSession *session, const HeifTrack *track,
    const HeifTrack *alpha, guint index, const HeifRect *crop, GError **error)
{
  *format =
      (GstHeifTrackFormat){ .frame = heif_track_describe_frame (
                                session->file, track, alpha, index, error) };
  if (!format->frame)
    return FALSE;

  if (load_sample (
          session, format->frame, HEIF_FRAME_ITEM, track, index, error))
    format->plan = heif_plan_new (format->frame,
        heif_file_item (format->frame, HEIF_FRAME_ITEM), HEIF_PROBE_BITSTREAMS,
        error);
  if (!format->plan) {
    g_prefix_error (error, "track %u, sample %u: ", track->id, index + 1);
    return FALSE;
  }

  const HeifNode *root = format->plan->root;
  HeifRect part = gst_heif_crop_framing (root, crop).part;
  if (heif_rect_is_empty (part))
    return heif_fail (error, SETTINGS,
        "crop: it lies outside the frames of track %u", track->id);

  if (index == 0)
    add_cover_metadata (session, track, format->frame);

  g_autoptr (GBytes) header = write_header (format->frame, root, part, error);
  if (!header)
    return FALSE;

  if (format->frame->primary_id == HEIF_FRAME_ITEM &&
      suits_stock_decoders (track))
    format->plain_caps = gst_heif_plain_caps (format->plan);

  /* Stock decoders do not start afresh at the jump of an edit or a loop. */
  if (format->plain_caps && session->options.will_decode &&
      (track->edits->len > 1 || track->repeats ||
          !gst_heif_stock_decoder_will_do (root->coded)))
    gst_clear_caps (&format->plain_caps);

  format->picture_caps =
      gst_heif_picture_caps (format->plan, part.width, part.height);
  gst_heif_set_bytes_field (
      gst_caps_get_structure (format->picture_caps, 0), "codec_data", header);
  gst_heif_set_view (format->plain_caps, session->file, track->id);
  gst_heif_set_view (format->picture_caps, session->file, track->id);
  format->camera = gst_heif_camera_structure_new (
      format->plan, part, session->file->warnings);
  set_frame_rate (format->plain_caps, track);
  set_frame_rate (format->picture_caps, track);
  return TRUE;
}

void
gst_heif_track_format_clear (GstHeifTrackFormat *format)
{
  g_clear_pointer (&format->plan, heif_plan_free);
  g_clear_pointer (&format->frame, heif_file_free);
  gst_clear_caps (&format->plain_caps);
  gst_clear_caps (&format->picture_caps);
  gst_clear_structure (&format->camera);
}
