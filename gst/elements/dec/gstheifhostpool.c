/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifhostpool.h"

#include "elements/gstheifdecoders.h"

struct _GstHeifHostPool
{
  GstElement *owner;
  gchar *decoder_name;

  GMutex lock;
  guint32 listed; /* a bit for each codec */
  guint32 reported;
  GList *factories[HEIF_N_CODECS];
  GQueue idle; /* the latest used first */
};

GstHeifHostPool *
gst_heif_host_pool_new (GstElement *owner, const gchar *decoder_name)
{
  GstHeifHostPool *pool = g_new0 (GstHeifHostPool, 1);

  pool->owner = owner;
  pool->decoder_name = g_strdup (decoder_name);
  g_mutex_init (&pool->lock);
  return pool;
}

void
gst_heif_host_pool_free (GstHeifHostPool *pool)
{
  g_queue_clear_full (&pool->idle, (GDestroyNotify) gst_heif_host_free);
  for (guint i = 0; i < HEIF_N_CODECS; i++)
    gst_plugin_feature_list_free (pool->factories[i]);
  g_mutex_clear (&pool->lock);
  g_free (pool->decoder_name);
  g_free (pool);
}

GstElementFactory *
gst_heif_host_pool_factory (GstHeifHostPool *pool, const HeifCoded *coded,
    guint attempt, GError **error)
{
  const HeifCodec *codec = coded->codec;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pool->lock);
  guint32 bit = 1U << codec->id;
  guint seen = 0;

  if (!(pool->listed & bit))
    pool->factories[codec->id] =
        gst_heif_decoders_list (codec, pool->decoder_name);
  pool->listed |= bit;
  for (const GList *link = pool->factories[codec->id]; link;
       link = link->next) {
    if (gst_heif_decoder_suits (link->data, coded) && seen++ == attempt)
      return link->data;
  }
  if (attempt > 0)
    return NULL;

  gboolean first_report = !(pool->reported & bit);
  pool->reported |= bit;
  g_clear_pointer (&locker, g_mutex_locker_free);
  if (first_report)
    gst_heif_decoders_post_missing (pool->owner, codec, pool->decoder_name);
  if (pool->decoder_name)
    heif_set_error (error, NO_DECODER,
        "the decoder '%s' is missing, or does not decode this %u-bit %s "
        "picture",
        pool->decoder_name, coded->format.depth, codec->name);
  else
    gst_heif_decoders_set_missing (codec, error);
  return NULL;
}

GstHeifHost *
gst_heif_host_pool_take (GstHeifHostPool *pool, GstElementFactory *factory,
    guint threads, GError **error)
{
  GstHeifHost *host = NULL;

  g_mutex_lock (&pool->lock);
  for (GList *link = pool->idle.head; link; link = link->next) {
    if (gst_heif_host_is (link->data, factory, threads)) {
      host = link->data;
      g_queue_delete_link (&pool->idle, link);
      break;
    }
  }
  g_mutex_unlock (&pool->lock);
  return host ? host : gst_heif_host_new (factory, threads, FALSE, error);
}

void
gst_heif_host_pool_give (GstHeifHostPool *pool, GstHeifHost *host)
{
  g_mutex_lock (&pool->lock);
  g_queue_push_head (&pool->idle, host);
  GstHeifHost *spare = pool->idle.length > 2 * g_get_num_processors () + 2
      ? g_queue_pop_tail (&pool->idle)
      : NULL;
  g_mutex_unlock (&pool->lock);
  if (spare)
    gst_heif_host_free (spare);
}
