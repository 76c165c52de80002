/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Completes the headers of recorded tracks: sample entries, roles, edits and
 * loops. */

#include <gst/tag/tag.h>

#include "format/heif-camera.h"
#include "format/heif-timeline.h"
#include "format/heif-track-picture.h"
#include "gstheifcaption.h"
#include "gstheifderive.h"
#include "gstheifimport.h"
#include "gstheifmuxcamera.h"
#include "gstheifmuxtags.h"
#include "gstheifrecorderprivate.h"

#define ANY_NUMBER_OF_REFERENCES 15

/* ISO/IEC 23008-12, 7.2.3. Only what the sync samples prove is claimed. */
static HeifProperty
coding_constraints (const HeifTrack *track, gboolean complete)
{
  gboolean from_intra = complete;

  for (guint i = 1; i < track->n_samples; i++)
    from_intra &= track->samples[i].sync || track->samples[i - 1].sync;

  GByteArray *body = heif_full_body_new ();
  heif_write_u32 (body,
      (from_intra ? 1U << 31 : 0) | 1U << 30 |
          (complete && track->all_sync ? 0U : ANY_NUMBER_OF_REFERENCES) << 26);
  return heif_property_new ("ccst", body, FALSE);
}

static void
set_geometry (
    HeifTrack *track, const HeifItem *item, const HeifFraming *framing)
{
  HeifView view =
      heif_view_undo (heif_view_of (framing->part), framing->turn, 0, 0);
  guint32 horizontal = 1;
  guint32 vertical = 1;

  heif_pasp_find (item->properties, &horizontal, &vertical);
  track->width = (guint32) MIN (
      gst_util_uint64_scale_round (
          (guint64) framing->part.width << 16, horizontal, vertical),
      G_MAXUINT32);
  track->height = (guint32) framing->part.height << 16;
  /* libavif scales the frames to this size before it crops them. */
  if (heif_is (item->type, "av01") && !heif_is (track->handler, "vide")) {
    track->width = (guint32) framing->width << 16;
    track->height = (guint32) framing->height << 16;
  }
  memcpy (track->matrix,
      (gint32[]){ view.xx * HEIF_RATE_ONE, view.xy * HEIF_RATE_ONE,
          view.yx * HEIF_RATE_ONE, view.yy * HEIF_RATE_ONE },
      sizeof track->matrix);
}

/* The same that is done to a still. @size gets what is shown before the muxer's
 * own edit, whose crop is for a picture of @master_size if that is known. */
static gboolean
frame_as_shown (const GstHeifRecorder *recorder, HeifFile *frame,
    const GstHeifFeed *master, HeifRect master_size, HeifRect *size,
    GError **error)
{
  const GstHeifMuxSettings *settings = &recorder->draft->settings;
  g_autoptr (GHashTable) done = g_hash_table_new (NULL, NULL);
  HeifItem *item = heif_file_item (frame, HEIF_FRAME_ITEM);

  if (recorder->feed->settings.role <= GST_HEIF_ROLE_THUMBNAIL)
    gst_heif_add_tagged_profile (recorder->draft, recorder->feed, item);
  if (!gst_heif_write_camera (recorder->feed, item, error))
    return FALSE;
  if (recorder->draft->settings.strip & HEIF_STRIP_GPS)
    heif_camera_strip_place (item->properties);
  if (!gst_heif_trim_padding (frame, item, recorder->feed, error) ||
      !heif_reframe_picture (frame, item,
          &(HeifReframe){
              .turn = gst_heif_tagged_turn (recorder->draft, master) },
          done, error) ||
      !gst_heif_measure (frame, item, size, error))
    return FALSE;

  /* A mask stays whole, and its region moves. */
  HeifReframe edit = { recorder->track->is_mask ? (HeifRect){ 0 }
                                                : settings->crop,
    gst_heif_turn_of (settings->direction), FALSE };
  if (!heif_rect_is_empty (master_size) && !heif_rect_is_empty (edit.crop))
    edit.crop = heif_rect_scale (heif_rect_intersect (edit.crop, master_size),
        master_size.width, master_size.height, size->width, size->height);
  g_hash_table_remove_all (done);
  return heif_reframe_picture (frame, item, &edit, done, error);
}

static gboolean
fill_entry (const GstHeifRecorder *recorder, guint index, HeifAuxiliary kind,
    GError **error)
{
  const HeifFile *frame = recorder->frames->pdata[index];
  const HeifItem *item = heif_file_item (frame, recorder->frame_item);
  HeifTrack *track = recorder->track;
  HeifSampleEntry *entry = track->entries->pdata[index];
  HeifFraming framing;

  if (!heif_item_framing (frame, item, &framing, error))
    return FALSE;
  if (MAX (framing.width, framing.height) > G_MAXUINT16)
    return heif_fail (error, UNSUPPORTED,
        "a track cannot hold frames of more than 65535 pixels a side");

  entry->width = (guint) framing.width;
  entry->height = (guint) framing.height;
  /* Players of MP4 know JPEG by QuickTime's name. */
  if (heif_is (entry->type, "jpeg") && !heif_is (track->handler, "vide"))
    entry->type = heif_fourcc ("mjpg");
  if (heif_is (entry->type, "unci"))
    entry->type = heif_fourcc ("uncv");
  for (guint i = 0; i < item->properties->len; i++) {
    const HeifProperty *property =
        &g_array_index (item->properties, HeifProperty, i);

    if (!heif_is_any (property->type, "ispe pixi auxC irot imir"))
      heif_properties_add_copy (entry->boxes, property);
  }
  /* FFmpeg would take the size of a cropped track for an aspect ratio. */
  if (heif_properties_find (entry->boxes, "clap") &&
      !heif_properties_find (entry->boxes, "pasp"))
    heif_properties_add (entry->boxes, heif_pasp_new (1, 1));
  if (!heif_is (track->handler, "vide"))
    heif_properties_add (entry->boxes,
        coding_constraints (track, !recorder->draft->file->fragmented));
  if (kind != HEIF_AUXILIARY_NONE)
    heif_properties_add (entry->boxes,
        heif_auxiliary_new (
            "auxi", kind, heif_codec_of_item (item)->id == HEIF_CODEC_HEVC));
  if (index == 0)
    set_geometry (track, item, &framing);
  return TRUE;
}

static void
refer (HeifTrack *track, const gchar *type, guint32 id)
{
  if (id > 0 && !heif_references_include (track->references, type, id))
    g_array_append_vals (
        track->references, &(HeifReference){ heif_fourcc (type), id }, 1);
}

static void
restore_relations (const GstHeifRecorder *recorder)
{
  const GstHeifOrigin *origin = &recorder->feed->pad->origin;
  HeifReader references = heif_reader_of (origin->references);

  recorder->track->enabled = origin->enabled;
  recorder->track->alternate_group = origin->alternate_group;
  for (HeifReference reference; references.left >= sizeof reference;
       heif_reader_skip (&references, sizeof reference)) {
    memcpy (&reference, references.data, sizeof reference);
    refer (recorder->track, HEIF_NAME (reference.type),
        gst_heif_imported_track (recorder->draft, origin, reference.id));
  }
}

static HeifAuxiliary
auxiliary_kind (const GstHeifRecorder *recorder)
{
  GstHeifRole role = recorder->feed->settings.role;

  if (recorder->frame_item == HEIF_FRAME_ALPHA_ITEM ||
      role == GST_HEIF_ROLE_ALPHA)
    return HEIF_AUXILIARY_ALPHA;
  if (role == GST_HEIF_ROLE_DEPTH)
    return HEIF_AUXILIARY_DEPTH;
  return heif_references_have (recorder->track->references, "auxl")
      ? recorder->feed->pad->origin.auxiliary
      : HEIF_AUXILIARY_NONE;
}

static gboolean
describe_visual (GstHeifRecorder *recorder, const GstHeifFeed *master,
    HeifRect master_size, GError **error)
{
  HeifTrack *track = recorder->track;
  HeifAuxiliary kind = auxiliary_kind (recorder);
  gboolean is_video =
      recorder->draft->settings.track_type == GST_HEIF_TRACK_TYPE_VIDEO;

  track->handler = heif_fourcc (kind != HEIF_AUXILIARY_NONE ? "auxv"
          : is_video                                        ? "vide"
                                                            : "pict");
  for (guint i = 0; i < recorder->frames->len; i++) {
    HeifRect size;

    if (!frame_as_shown (recorder, recorder->frames->pdata[i], master,
            master_size, &size, error) ||
        !fill_entry (recorder, i, kind, error))
      return FALSE;
    if (i == 0)
      recorder->size = size;
  }
  if (!recorder->alpha)
    return TRUE;

  refer (recorder->alpha->track, "auxl", track->id);
  if (heif_references_have (
          heif_file_item (recorder->first_frame, HEIF_FRAME_ITEM)->references,
          "prem"))
    refer (track, "prem", recorder->alpha->track->id);
  return describe_visual (recorder->alpha, master, master_size, error);
}

static void
set_language (const GstHeifRecorder *recorder)
{
  const GstTagList *tags = recorder->feed->pad->tags;
  HeifTrack *track = recorder->track;
  g_autofree gchar *own = g_steal_pointer (&track->language_tag);
  const gchar *tag = recorder->feed->settings.language
      ? recorder->feed->settings.language
      : own;

  if (!tag &&
      !(tags &&
          gst_tag_list_peek_string_index (
              tags, GST_TAG_LANGUAGE_CODE, 0, &tag)))
    return;
  g_autofree gchar *primary =
      g_ascii_strdown (tag, (gssize) strcspn (tag, "-_"));
  const gchar *code = strlen (primary) == 3
      ? primary
      : gst_tag_get_language_code_iso_639_2T (primary);
  if (code && strspn (code, G_CSET_a_2_z) == 3)
    g_strlcpy (track->language, code, sizeof track->language);
  /* 'mdhd' has no room for a region or a script. */
  if (strchr (tag, '-') || !track->language[0] ||
      (recorder->feed->texts && strlen (tag) == 2))
    track->language_tag = g_strdup (tag);
}

static const GstHeifFeed *
master_or_self (const GstHeifRecorder *recorder, GError **error)
{
  return gst_heif_feed_serves (recorder->feed)
      ? gst_heif_draft_master_of (recorder->draft, recorder->feed, error)
      : recorder->feed;
}

static gboolean
relate (const GstHeifRecorder *recorder, GError **error)
{
  const GstHeifFeed *feed = recorder->feed;
  const GstHeifFeed *master = master_or_self (recorder, error);
  HeifTrack *track = recorder->track;

  if (!master)
    return FALSE;
  if (!master->recorder)
    return heif_fail (error, SETTINGS,
        "it is a sequence, and %s, which it belongs to, is a still",
        master->name);

  if (feed->pad->origin.track > 0)
    restore_relations (recorder);
  track->is_mask = feed->settings.role == GST_HEIF_ROLE_MASK;
  track->enabled &= !feed->settings.hidden && !track->is_mask;
  set_language (recorder);
  if (feed->kind == GST_HEIF_FEED_META &&
      !heif_references_have (track->references, "cdsc")) {
    const GstHeifFeed *frames =
        gst_heif_draft_master_of (recorder->draft, feed, NULL);

    refer (track, "cdsc",
        frames && frames->recorder ? frames->recorder->track->id : 0);
  }
  if (master != feed && !track->is_mask)
    refer (track,
        feed->settings.role == GST_HEIF_ROLE_THUMBNAIL ? "thmb" : "auxl",
        master->recorder->track->id);
  if (feed->settings.role == GST_HEIF_ROLE_ALPHA &&
      feed->settings.premultiplied)
    refer (master->recorder->track, "prem", track->id);
  return TRUE;
}

static const GstHeifRecorder *
find_served (const GPtrArray *recorders, const GstHeifRecorder *recorder)
{
  const GArray *references = recorder->track->references;

  for (guint i = 0; i < recorders->len; i++) {
    const GstHeifRecorder *other = recorders->pdata[i];

    if (heif_references_include (references, "auxl", other->track->id) ||
        heif_references_include (references, "thmb", other->track->id))
      return other;
  }
  return NULL;
}

/* The sequence that the muxer's crop is meant for. A thumbnail may have alpha
 * of its own, and a source's references may go round. */
static const GstHeifRecorder *
find_whole (const GPtrArray *recorders, const GstHeifRecorder *recorder)
{
  for (guint i = 0; i < recorders->len && find_served (recorders, recorder);
       i++)
    recorder = find_served (recorders, recorder);
  return recorder;
}

/* A sequence is measured before what serves it is cropped in proportion. */
static gboolean
describe_visuals (const GPtrArray *recorders, gboolean serving, GError **error)
{
  for (guint i = 0; i < recorders->len; i++) {
    GstHeifRecorder *recorder = recorders->pdata[i];
    const GstHeifRecorder *whole = find_whole (recorders, recorder);

    if (gst_heif_feed_is_visual (recorder->feed) &&
        (whole != recorder) == serving &&
        !describe_visual (recorder, master_or_self (recorder, NULL),
            serving ? whole->size : (HeifRect){ 0 }, error))
      return gst_heif_feed_blame (recorder->feed, error);
  }
  return TRUE;
}

static void
add_edit (HeifTrack *track, gint64 duration, gint64 media_time)
{
  g_array_append_vals (track->edits,
      &(HeifEdit){ (guint64) duration, media_time, HEIF_RATE_ONE }, 1);
  track->duration += (guint64) duration;
}

static void
add_edits (const GstHeifRecorder *recorder, gint64 origin)
{
  const HeifFile *file = recorder->draft->file;
  HeifTrack *track = recorder->track;

  for (guint i = 0; i < recorder->runs->len; i++) {
    const GstHeifRun *run = &g_array_index (recorder->runs, GstHeifRun, i);

    if (run->shown_from >= MIN (run->shown_to, run->stop))
      continue;

    gint64 gap = gst_heif_ticks (run->shown_from - origin, file->timescale) -
        (gint64) track->duration;
    if (gap > 0)
      add_edit (track, gap, -1);

    gint64 duration = gst_heif_ticks (MIN (run->shown_to, run->stop) - origin,
                          file->timescale) -
        (gint64) track->duration;
    if (duration > 0)
      add_edit (track, file->fragmented ? 0 : duration,
          MAX (gst_heif_ticks (run->shown_from, track->timescale) + run->offset,
              0));
  }
  if (recorder->alpha)
    add_edits (recorder->alpha, origin);
}

/* With the muxer's own count, all tracks repeat together. */
static void
add_loop (const GstHeifRecorder *recorder, guint64 longest)
{
  const HeifFile *file = recorder->draft->file;
  const GstHeifFeed *main =
      recorder->feed->texts ? gst_heif_draft_main_feed (recorder->draft) : NULL;
  const GstHeifOrigin *origin =
      &(main && main->pad ? main : recorder->feed)->pad->origin;
  gint count = recorder->draft->settings.loop_count;
  HeifTrack *track = recorder->track;
  guint64 period = count == GST_HEIF_LOOP_AS_SOURCE
      ? (guint64) gst_heif_ticks (origin->loop_period, file->timescale)
      : longest;

  track->repeats =
      count == GST_HEIF_LOOP_AS_SOURCE ? origin->loop_period > 0 : count != 1;
  if (track->repeats) {
    if (period > track->duration && !file->fragmented)
      add_edit (track, (gint64) (period - track->duration), -1);
    if (count == GST_HEIF_LOOP_AS_SOURCE)
      track->duration = origin->loop_end < 0
          ? HEIF_INDEFINITE
          : (guint64) gst_heif_ticks (origin->loop_end, file->timescale);
    else
      track->duration = count == 0 || file->fragmented
          ? HEIF_INDEFINITE
          : period * (guint64) count;
  } else if (file->fragmented) {
    track->duration = 0;
  }
  if (recorder->alpha)
    add_loop (recorder->alpha, longest);
}

static GPtrArray *
list_recorders (const GstHeifDraft *draft)
{
  GPtrArray *recorders = g_ptr_array_new ();

  /* A picture comes before what serves it. */
  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < draft->feeds->len; i++) {
      const GstHeifFeed *feed = draft->feeds->pdata[i];

      if (feed->recorder && gst_heif_feed_serves (feed) == (pass == 1))
        g_ptr_array_add (recorders, feed->recorder);
    }
  }
  return recorders;
}

/* A recording begins with its first sample; a demuxed file may begin with a
 * pause. */
static gint64
find_origin (const GPtrArray *recorders)
{
  gint64 origin = HEIF_FOREVER;

  for (guint i = 0; i < recorders->len; i++) {
    const GstHeifRecorder *recorder = recorders->pdata[i];

    origin = MIN (origin,
        recorder->keeps_timeline
            ? 0
            : g_array_index (recorder->runs, GstHeifRun, 0).shown_from);
  }
  return origin;
}

gboolean
gst_heif_describe_tracks (GstHeifDraft *draft, GError **error)
{
  g_autoptr (GPtrArray) recorders = list_recorders (draft);
  HeifFile *file = draft->file;
  gint64 origin = find_origin (recorders);
  guint64 longest = 0;

  for (guint i = 0; i < recorders->len; i++) {
    GstHeifRecorder *recorder = recorders->pdata[i];

    if (i == 0)
      file->timescale = recorder->track->timescale;
    if (!relate (recorder, error))
      return gst_heif_feed_blame (recorder->feed, error);
    recorder->described = TRUE;
    add_edits (recorder, origin);
    longest = MAX (longest, recorder->track->duration);
  }
  if (!describe_visuals (recorders, FALSE, error) ||
      !describe_visuals (recorders, TRUE, error))
    return FALSE;
  for (guint i = 0; i < recorders->len; i++)
    add_loop (recorders->pdata[i], longest);
  for (guint i = 0; i < file->tracks->len; i++)
    file->duration = MAX (
        file->duration, ((const HeifTrack *) file->tracks->pdata[i])->duration);
  return TRUE;
}
