/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiflane.h"

#include "elements/gstheifdecoders.h"
#include "stream/gstheifdebug.h"
#include "stream/gstheiflibrarydecoder.h"

#define GST_CAT_DEFAULT gst_heif_dec_debug

typedef struct
{
  GBytes *unit;
  guint32 number;
  GstClockTime pts;
  gboolean key_frame;
} Unit;

static void
free_unit (gpointer data)
{
  g_bytes_unref (((Unit *) data)->unit);
  g_free (data);
}

static void
collect (GstHeifLane *lane)
{
  GstHeifRawFrame *frame = NULL;

  while ((frame = gst_heif_host_pop (lane->host))) {
    g_queue_push_tail (&lane->frames, frame);
    lane->proven = TRUE;
  }
}

void
gst_heif_lane_flush (GstHeifLane *lane)
{
  g_queue_clear_full (&lane->sent, free_unit);
  g_queue_clear_full (&lane->frames, (GDestroyNotify) gst_heif_raw_frame_free);
  if (lane->host)
    gst_heif_host_flush (lane->host);
}

void
gst_heif_lane_clear (GstHeifLane *lane)
{
  gst_heif_lane_flush (lane);
  g_clear_pointer (&lane->host, gst_heif_host_free);
  lane->attempt = 0;
  lane->proven = FALSE;
}

static gboolean
send (GstHeifLane *lane, const HeifNode *node, const GList *first,
    gboolean drain, GError **error)
{
  for (const GList *link = first; link; link = link->next) {
    const Unit *unit = link->data;

    if ((link == first && !gst_heif_host_configure (lane->host, node, error)) ||
        !gst_heif_host_push (lane->host, unit->unit, unit->number, unit->pts,
            unit->key_frame, error))
      return FALSE;
  }
  return !drain || gst_heif_host_drain (lane->host, error);
}

/* Sends the units from @first on. A new decoder gets all that the lane has
 * kept. */
static gboolean
deliver (GstHeifLane *lane, const HeifNode *node, const GList *first,
    gboolean drain, GError **error)
{
  g_autoptr (GError) failure = NULL;

  for (;; lane->attempt++) {
    g_autoptr (GError) cause = NULL;

    if (!lane->host) {
      GstElementFactory *factory = gst_heif_host_pool_factory (
          lane->pool, node->coded, lane->attempt, &cause);

      if (!factory) {
        lane->attempt = 0;
        if (!failure)
          failure = g_steal_pointer (&cause);
        break;
      }
      GST_DEBUG ("trying %s for a sequence", GST_OBJECT_NAME (factory));
      lane->host =
          gst_heif_host_new (factory, g_get_num_processors (), TRUE, &cause);
      first = lane->sent.head;
    }

    gboolean sent = lane->host && send (lane, node, first, drain, &cause);
    if (lane->host)
      collect (lane);
    if (lane->proven ||
        (sent && (drain || lane->sent.length > GST_HEIF_MAX_REORDER)))
      g_queue_clear_full (&lane->sent, free_unit);
    if (sent)
      return TRUE;

    GST_INFO ("a decoder is given up: %s", cause->message);
    g_clear_pointer (&lane->host, gst_heif_host_free);
    gboolean is_final = g_error_matches (cause, HEIF_ERROR, HEIF_ERROR_LIMIT);
    if (!failure)
      failure = g_steal_pointer (&cause);
    if (lane->proven || is_final)
      break;
  }
  g_queue_clear_full (&lane->sent, free_unit);
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  else
    gst_heif_decoders_set_missing (node->coded->codec, error);
  return FALSE;
}

gboolean
gst_heif_lane_push (GstHeifLane *lane, const HeifNode *node, GBytes *data,
    guint32 number, GstClockTime pts, gboolean key_frame, GError **error)
{
  const HeifCoded *coded = node->coded;

  key_frame |= !lane->host;

  if (lane->codec != coded->codec)
    gst_heif_lane_clear (lane);
  lane->codec = coded->codec;
  if (!lane->host && !gst_heif_host_pool_factory (lane->pool, coded, 0, error))
    return FALSE;

  g_autoptr (GByteArray) bytes =
      g_byte_array_sized_new ((guint) g_bytes_get_size (data) + 512);
  if (!coded->codec->to_stream (
          coded->config, key_frame, data, coded->layers, bytes, error))
    return FALSE;

  Unit *unit = g_new (Unit, 1);
  *unit = (Unit){ g_byte_array_free_to_bytes (g_steal_pointer (&bytes)), number,
    pts, key_frame };
  g_queue_push_tail (&lane->sent, unit);
  return deliver (lane, node, lane->sent.tail, FALSE, error);
}

gboolean
gst_heif_lane_drain (GstHeifLane *lane, const HeifNode *node, GError **error)
{
  return !lane->host || deliver (lane, node, NULL, TRUE, error);
}
