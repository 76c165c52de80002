/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmaskdecoder.h"

#include "format/heif-extract.h"
#include "format/heif-timeline.h"
#include "format/heif-track-picture.h"
#include "gstheiflane.h"
#include "gstheiftiles.h"
#include "picture/heif-colour.h"

/* Frames ask in the order in which they are decoded, which may go back so far.
 */
#define KEPT_MASKS 20

typedef struct
{
  guint index;
  HeifMask *mask;
} Decoded;

/* A mask track on its way through a decoder. */
typedef struct
{
  GstHeifLane lane;
  HeifFile *frame;
  HeifPlan *plan; /* NULL: decoding must begin at a sync sample */
  guint start;
  guint next;
  gint64 latest_cts; /* of what has come out */
  GQueue decoded;
} Reel;

typedef struct
{
  HeifMaskDecoder decoder;
  GstElement *owner;
  GstPad *pad;
  GstHeifHostPool *pool;
  GHashTable *reels; /* by HeifTrack */
} MaskDecoder;

static GstHeifHostPool *
pool_of (MaskDecoder *self)
{
  if (!self->pool)
    self->pool = gst_heif_host_pool_new (self->owner, NULL);
  return self->pool;
}

/* From black to white, whatever the range and depth of the luma. */
static HeifMask *
mask_of_luma (const HeifImage *image)
{
  const HeifPlane *luma = &image->planes[0];
  HeifLevels levels = heif_levels (image, 0);
  guint depth = luma->depth > 8 ? 16 : 8;
  gfloat most = (gfloat) ((1U << depth) - 1);
  gsize size = (gsize) heif_mask_size (
      (guint32) image->width, (guint32) image->height, depth);
  guint8 *data = g_malloc (size);
  g_autoptr (GBytes) samples = g_bytes_new_take (data, size);

  for (gint y = 0; y < image->height; y++) {
    for (gint x = 0; x < image->width; x++) {
      gfloat exact = ((gfloat) heif_pixel_get (luma, x, y) - levels.zero) *
          most / levels.span;
      guint value = (guint) CLAMP (exact + 0.5F, 0, most);

      if (depth == 16)
        *data++ = (guint8) (value >> 8);
      *data++ = (guint8) value;
    }
  }

  HeifMask *mask = heif_mask_new (
      (guint32) image->width, (guint32) image->height, depth, samples);
  mask->deflated = TRUE;
  return mask;
}

static gboolean
check_size (const HeifFile *file, const HeifPlan *plan, GError **error)
{
  return heif_limits_check (&file->limits, HEIF_LIMIT_MASK_BYTES,
      (guint64) (plan->root->width * plan->root->height), "size of a mask",
      error);
}

static HeifMask *
paint (const HeifPlan *plan, GstHeifJobsFunc run, gpointer data, GError **error)
{
  g_auto (HeifImage) image = { 0 };

  return gst_heif_compose_new (&(GstHeifComposer){ .run = run, .data = data },
             plan->root, &image, error)
      ? mask_of_luma (&image)
      : NULL;
}

static HeifMask *
decode_item (HeifMaskDecoder *decoder, const HeifFile *file,
    const HeifItem *item, GError **error)
{
  MaskDecoder *self = (MaskDecoder *) decoder;
  g_autoptr (HeifPlan) plan = heif_plan_new_for_mask (file, item, error);

  if (!plan || !check_size (file, plan, error))
    return NULL;

  /* The tiles are read on several threads, and a source allows one. */
  g_autoptr (GPtrArray) plans = g_ptr_array_new ();
  g_ptr_array_add (plans, plan);
  g_autoptr (HeifFile) copy = heif_extract_part (file, plans, NULL, error);
  g_autoptr (HeifPlan) own = copy
      ? heif_plan_new_for_mask (copy, heif_file_item (copy, item->id), error)
      : NULL;
  if (!own)
    return NULL;

  GstHeifTiles tiles = { pool_of (self), gst_heif_single_stream_new (), copy,
    self->pad, { 0 }, NULL };
  HeifMask *mask = paint (own, gst_heif_tiles_run, &tiles, error);
  if (mask && tiles.passed_over) {
    heif_set_error (error, DECODE, "%s", tiles.passed_over);
    g_clear_pointer (&mask, heif_mask_unref);
  }
  gst_heif_single_stream_free (tiles.single_stream);
  g_free (tiles.passed_over);
  return mask;
}

static void
free_decoded (gpointer decoded)
{
  heif_mask_unref (((Decoded *) decoded)->mask);
  g_free (decoded);
}

static void
stop_reel (Reel *reel)
{
  gst_heif_lane_flush (&reel->lane);
  g_clear_pointer (&reel->plan, heif_plan_free);
  g_clear_pointer (&reel->frame, heif_file_free);
}

static void
free_reel (gpointer data)
{
  Reel *reel = data;

  stop_reel (reel);
  gst_heif_lane_clear (&reel->lane);
  g_queue_clear_full (&reel->decoded, free_decoded);
  g_free (reel);
}

static HeifMask *
find_decoded (const Reel *reel, guint index)
{
  for (const GList *link = reel->decoded.tail; link; link = link->prev) {
    if (((const Decoded *) link->data)->index == index)
      return ((const Decoded *) link->data)->mask;
  }
  return NULL;
}

static void
place_frame (GstHeifJob *jobs, guint count, gpointer frame)
{
  for (guint i = 0; i < count; i++)
    gst_heif_job_place (&jobs[i], frame, &jobs[i].error);
}

/* What only leads up to sample @wanted is not painted. */
static gboolean
collect (Reel *reel, const HeifTrack *track, guint wanted, GError **error)
{
  while (reel->lane.frames.length > 0) {
    g_autoptr (GstHeifRawFrame) frame = g_queue_pop_head (&reel->lane.frames);

    if (frame->number >= track->n_samples)
      continue;

    Decoded decoded = { (guint) frame->number, NULL };
    reel->latest_cts = heif_sample_cts (&track->samples[decoded.index]);
    if (decoded.index + KEPT_MASKS / 2 < wanted)
      continue;
    decoded.mask = paint (reel->plan, place_frame, frame, error);
    if (!decoded.mask)
      return FALSE;
    g_queue_push_tail (&reel->decoded, g_memdup2 (&decoded, sizeof decoded));
  }
  return TRUE;
}

static GBytes *
read_sample (
    const HeifFile *file, const HeifTrack *track, guint index, GError **error)
{
  return heif_source_read (file->source, track->samples[index].offset,
      track->samples[index].size, error);
}

static gboolean
start_reel (Reel *reel, const HeifFile *file, const HeifTrack *track,
    guint sync, GError **error)
{
  stop_reel (reel);
  reel->start = reel->next = sync;
  reel->latest_cts = G_MININT64;
  reel->frame = heif_track_describe_frame (file, track, NULL, sync, error);

  HeifItem *item =
      reel->frame ? heif_file_item (reel->frame, HEIF_FRAME_ITEM) : NULL;
  if (item && (item->data = read_sample (file, track, sync, error)))
    reel->plan = heif_plan_new_for_mask (reel->frame, item, error);
  return reel->plan && check_size (file, reel->plan, error);
}

static gboolean
run_to (Reel *reel, const HeifFile *file, const HeifTrack *track, guint index,
    GError **error)
{
  guint sync = heif_track_sync_before (track, index);
  gboolean is_ahead = reel->plan && sync >= reel->start && sync <= reel->next &&
      track->samples[sync].entry == track->samples[reel->start].entry &&
      heif_sample_cts (&track->samples[index]) > reel->latest_cts;

  if (!is_ahead && !start_reel (reel, file, track, sync, error))
    return FALSE;

  const HeifNode *node = heif_node_first_coded (reel->plan->root);
  while (!find_decoded (reel, index)) {
    const HeifSample *sample =
        reel->next < track->n_samples ? &track->samples[reel->next] : NULL;

    if (!sample || sample->entry != track->samples[reel->start].entry ||
        (reel->next > index && sample->sync &&
            reel->next - index > KEPT_MASKS)) {
      gboolean drained = gst_heif_lane_drain (&reel->lane, node, error) &&
          collect (reel, track, index, error);

      stop_reel (reel);
      return drained &&
          (find_decoded (reel, index) ||
              heif_fail (error, DECODE, "the decoder gives no picture for it"));
    }

    g_autoptr (GBytes) data = read_sample (file, track, reel->next, error);
    if (!data ||
        !gst_heif_lane_push (&reel->lane, node, data, reel->next,
            (GstClockTime) MAX (
                heif_ticks_to_time (heif_sample_cts (sample), track->timescale),
                0),
            sample->sync, error) ||
        !collect (reel, track, index, error))
      return FALSE;
    reel->next++;
    if (reel->latest_cts > heif_sample_cts (&track->samples[index]) &&
        !find_decoded (reel, index))
      return heif_fail (error, DECODE, "the decoder gives no picture for it");
  }
  return TRUE;
}

static HeifMask *
decode_sample (HeifMaskDecoder *decoder, const HeifFile *file,
    const HeifTrack *track, guint index, GError **error)
{
  MaskDecoder *self = (MaskDecoder *) decoder;
  Reel *reel = g_hash_table_lookup (self->reels, track);

  if (!reel) {
    reel = g_new0 (Reel, 1);
    reel->lane.pool = pool_of (self);
    g_hash_table_insert (self->reels, (gpointer) track, reel);
  }
  if (!find_decoded (reel, index)) {
    while (reel->decoded.length > KEPT_MASKS)
      free_decoded (g_queue_pop_head (&reel->decoded));
    if (!run_to (reel, file, track, index, error)) {
      stop_reel (reel);
      g_prefix_error (
          error, "mask track %u, sample %u: ", track->id, index + 1);
      return NULL;
    }
  }
  return heif_mask_ref (find_decoded (reel, index));
}

HeifMaskDecoder *
gst_heif_mask_decoder_new (GstElement *owner, GstPad *pad)
{
  MaskDecoder *self = g_new (MaskDecoder, 1);

  *self = (MaskDecoder){ { decode_item, decode_sample,
                             g_hash_table_new_full (NULL, NULL, NULL,
                                 (GDestroyNotify) heif_mask_unref),
                             0 },
    owner, pad, NULL, g_hash_table_new_full (NULL, NULL, NULL, free_reel) };
  return &self->decoder;
}

void
gst_heif_mask_decoder_free (HeifMaskDecoder *decoder)
{
  MaskDecoder *self = (MaskDecoder *) decoder;

  g_hash_table_unref (decoder->known);
  g_hash_table_unref (self->reels);
  g_clear_pointer (&self->pool, gst_heif_host_pool_free);
  g_free (self);
}
