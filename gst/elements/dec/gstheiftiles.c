/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftiles.h"

#include "elements/gstheifdecoders.h"
#include "stream/gstheifdebug.h"
#include "stream/gstheifpads.h"

#define GST_CAT_DEFAULT gst_heif_dec_debug

/* Hardware has few sessions, and gains nothing from more. */
#define HARDWARE_WORKERS 2

typedef struct
{
  GstHeifTiles *tiles;
  GstHeifJob *jobs;
  guint count;
  guint threads; /* of each decoder */
  gint next;
  gint failed;
} Batch;

static void
keep_frame (GstHeifHost *host, guint64 number, GstHeifRawFrame **kept)
{
  GstHeifRawFrame *frame = NULL;

  while ((frame = gst_heif_host_pop (host))) {
    if (frame->number == number && !*kept)
      *kept = frame;
    else
      gst_heif_raw_frame_free (frame);
  }
}

static GstHeifRawFrame *
decode_chain (const Batch *batch, GstElementFactory *factory,
    const HeifNode *node, GError **error)
{
  const GPtrArray *chain = node->coded->chain;
  g_autoptr (GstHeifHost) host = gst_heif_host_pool_take (
      batch->tiles->pool, factory, batch->threads, error);
  g_autoptr (GstHeifRawFrame) frame = NULL;

  if (!host || !gst_heif_host_configure (host, node, error))
    return NULL;

  for (guint i = 0; i < chain->len; i++) {
    g_autoptr (GBytes) unit = heif_coded_access_unit (
        node->coded, batch->tiles->file, chain, i, error);

    if (!unit ||
        !gst_heif_host_push (host, unit, i, i * GST_SECOND, i == 0, error))
      return NULL;
    keep_frame (host, chain->len - 1, &frame);
  }
  if (!gst_heif_host_drain (host, error))
    return NULL;
  keep_frame (host, chain->len - 1, &frame);
  if (!frame) {
    heif_set_error (
        error, DECODE, "%s gives no picture for it", GST_OBJECT_NAME (factory));
    return NULL;
  }
  gst_heif_host_pool_give (batch->tiles->pool, g_steal_pointer (&host));
  return g_steal_pointer (&frame);
}

static gboolean
try_decoder (const Batch *batch, GstElementFactory *factory,
    const GstHeifJob *job, GError **error)
{
  const HeifNode *node = job->piece.node;
  g_autoptr (GstHeifRawFrame) own =
      node->stream ? NULL : decode_chain (batch, factory, node, error);
  GstHeifRawFrame *frame = node->stream
      ? gst_heif_single_stream_decode (batch->tiles->single_stream, factory,
            batch->tiles->file, node, error)
      : own;

  return frame && gst_heif_job_place (job, frame, error);
}

/* Software that fails where other software succeeds has most likely met damage,
 * which the other hides. */
static void
note_fall_back (
    GstHeifTiles *tiles, const GstHeifJob *job, const GError *failure)
{
  gchar *note = g_strdup_printf (
      "Item %u may be shown damaged: another decoder was used after %s",
      job->piece.node->item->id, failure->message);

  if (!g_atomic_pointer_compare_and_exchange (&tiles->passed_over, NULL, note))
    g_free (note);
}

static void
run_job (const Batch *batch, GstHeifJob *job)
{
  const HeifCoded *coded = job->piece.node->coded;
  gint *good_attempt = &batch->tiles->good_attempts[coded->codec->id];
  guint attempt =
      gst_heif_job_is_vital (job) ? (guint) g_atomic_int_get (good_attempt) : 0;
  GstElementFactory *factory = NULL;
  gboolean software_failed = FALSE;

  if (attempt > 0 &&
      !gst_heif_host_pool_factory (batch->tiles->pool, coded, attempt, NULL))
    attempt = 0;
  for (; (factory = gst_heif_host_pool_factory (
              batch->tiles->pool, coded, attempt, &job->error));
       attempt++) {
    g_autoptr (GError) cause = NULL;

    if (try_decoder (batch, factory, job, &cause)) {
      GST_DEBUG_OBJECT (batch->tiles->pad, "item %u is decoded by %s",
          coded->item->id, GST_OBJECT_NAME (factory));
      if (software_failed)
        note_fall_back (batch->tiles, job, job->error);
      else if (gst_heif_job_is_vital (job))
        g_atomic_int_set (good_attempt, (gint) attempt);
      g_clear_error (&job->error);
      return;
    }

    GST_INFO_OBJECT (batch->tiles->pad, "item %u is not decoded: %s",
        coded->item->id, cause->message);

    gboolean declined = cause->code == HEIF_ERROR_DECLINED ||
        gst_heif_decoder_is_hardware (factory);
    gboolean is_final =
        cause->code != HEIF_ERROR_DECODE && cause->code != HEIF_ERROR_DECLINED;
    if (is_final || !software_failed) {
      g_clear_error (&job->error);
      job->error = g_steal_pointer (&cause);
    }
    if (is_final)
      return;
    software_failed |= !declined;
  }
  if (job->error->code != HEIF_ERROR_NO_DECODER)
    g_prefix_error (
        &job->error, "item %u cannot be decoded: ", coded->item->id);
}

static void
take_job (Batch *batch, GstHeifJob *job)
{
  gboolean flushing = gst_heif_pad_is_flushing (batch->tiles->pad);

  if (flushing)
    heif_set_error (&job->error, INTERRUPTED, "flushing");
  else if (job->piece.node->coded->raw)
    gst_heif_job_unpack (job, batch->tiles->file, &job->error);
  else
    run_job (batch, job);
  if (job->error && (flushing || gst_heif_job_is_vital (job)))
    g_atomic_int_set (&batch->failed, TRUE);
}

static gpointer
work (gpointer data)
{
  Batch *batch = data;

  while (!g_atomic_int_get (&batch->failed)) {
    guint index = (guint) g_atomic_int_add (&batch->next, 1);

    if (index >= batch->count)
      break;
    if (!batch->jobs[index].piece.node->stream)
      take_job (batch, &batch->jobs[index]);
  }
  return NULL;
}

void
gst_heif_tiles_run (GstHeifJob *jobs, guint count, gpointer tiles)
{
  guint cores = g_get_num_processors ();
  /* With few pieces, some cores would idle while the largest finishes. */
  Batch batch = { tiles, jobs, count,
    MIN ((2 * cores + count - 1) / count, cores), 0, FALSE };
  GstElementFactory *first = jobs[0].piece.node->coded->raw
      ? NULL
      : gst_heif_host_pool_factory (
            batch.tiles->pool, jobs[0].piece.node->coded, 0, NULL);
  guint workers = MIN (count,
      first && gst_heif_decoder_is_hardware (first) ? HARDWARE_WORKERS : cores);
  g_autoptr (GPtrArray) helpers = g_ptr_array_new ();

  for (guint i = 1; i < workers; i++) {
    GThread *helper = g_thread_try_new ("heif-tiles", work, &batch, NULL);

    if (helper)
      g_ptr_array_add (helpers, helper);
  }
  for (guint i = 0; i < count && !g_atomic_int_get (&batch.failed); i++) {
    if (jobs[i].piece.node->stream)
      take_job (&batch, &jobs[i]);
  }
  work (&batch);
  for (guint i = 0; i < helpers->len; i++)
    g_thread_join (helpers->pdata[i]);
}
