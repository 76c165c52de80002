/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcache.h"

/* Smaller buffers are joined, so that their headers cannot outweigh them. */
#define SMALL_CHUNK 1024

typedef struct
{
  guint64 offset; /* the key */
  guint64 end;
  GstBuffer *buffer;
  GList link;
} Chunk;

static gint
compare_offsets (gconstpointer a, gconstpointer b)
{
  guint64 first = *(const guint64 *) a;
  guint64 second = *(const guint64 *) b;

  return (first > second) - (first < second);
}

void
gst_heif_cache_init (GstHeifCache *cache)
{
  *cache = (GstHeifCache){ g_tree_new (compare_offsets), G_QUEUE_INIT, 0 };
}

static void
drop (GstHeifCache *cache, Chunk *chunk)
{
  g_tree_remove (cache->chunks, chunk);
  g_queue_unlink (&cache->arrivals, &chunk->link);
  cache->bytes -= chunk->end - chunk->offset;
  gst_buffer_unref (chunk->buffer);
  g_free (chunk);
}

void
gst_heif_cache_clear (GstHeifCache *cache)
{
  gst_heif_cache_drop_before (cache, G_MAXUINT64);
  g_clear_pointer (&cache->chunks, g_tree_unref);
}

static Chunk *
chunk_at (const GstHeifCache *cache, guint64 offset)
{
  GTreeNode *after = g_tree_upper_bound (cache->chunks, &offset);
  GTreeNode *node =
      after ? g_tree_node_previous (after) : g_tree_node_last (cache->chunks);
  Chunk *chunk = node ? g_tree_node_value (node) : NULL;

  return chunk && offset < chunk->end ? chunk : NULL;
}

guint64
gst_heif_cache_reach (const GstHeifCache *cache, guint64 offset, guint64 end)
{
  const Chunk *chunk = NULL;

  while (offset < end && (chunk = chunk_at (cache, offset)))
    offset = chunk->end;
  return MIN (offset, end);
}

static void
insert (GstHeifCache *cache, guint64 offset, GstBuffer *buffer)
{
  gsize size = gst_buffer_get_size (buffer);
  Chunk *chunk =
      size < SMALL_CHUNK && offset > 0 ? chunk_at (cache, offset - 1) : NULL;

  cache->bytes += size;
  if (chunk && chunk->end - chunk->offset < SMALL_CHUNK) {
    chunk->buffer = gst_buffer_append (chunk->buffer, buffer);
    chunk->end += size;
    return;
  }
  chunk = g_new (Chunk, 1);
  *chunk = (Chunk){ offset, offset + size, buffer, { .data = chunk } };
  g_tree_insert (cache->chunks, chunk, chunk);
  g_queue_push_tail_link (&cache->arrivals, &chunk->link);
}

void
gst_heif_cache_add (GstHeifCache *cache, guint64 offset, GstBuffer *buffer)
{
  guint64 end = offset + gst_buffer_get_size (buffer);

  for (guint64 start = gst_heif_cache_reach (cache, offset, end); start < end;
       start = gst_heif_cache_reach (cache, start, end)) {
    GTreeNode *next = g_tree_upper_bound (cache->chunks, &start);
    guint64 stop = next
        ? MIN (((const Chunk *) g_tree_node_value (next))->offset, end)
        : end;

    insert (cache, start,
        gst_buffer_copy_region (buffer, GST_BUFFER_COPY_MEMORY,
            (gsize) (start - offset), (gsize) (stop - start)));
  }
  gst_buffer_unref (buffer);
}

GstBuffer *
gst_heif_cache_read (const GstHeifCache *cache, guint64 offset, gsize size)
{
  const Chunk *chunk = chunk_at (cache, offset);

  if (size == 0 || !chunk)
    return gst_buffer_new ();
  if (offset + size <= chunk->end)
    return gst_buffer_copy_region (chunk->buffer, GST_BUFFER_COPY_MEMORY,
        (gsize) (offset - chunk->offset), size);

  guint8 *data = g_malloc (size);
  for (gsize done = 0; chunk && done < size;
       chunk = chunk_at (cache, chunk->end))
    done += gst_buffer_extract (chunk->buffer,
        (gsize) (offset + done - chunk->offset), data + done, size - done);
  return gst_buffer_new_wrapped (data, size);
}

void
gst_heif_cache_drop_before (GstHeifCache *cache, guint64 offset)
{
  GTreeNode *first = NULL;

  while ((first = g_tree_node_first (cache->chunks)) &&
      ((const Chunk *) g_tree_node_value (first))->end <= offset)
    drop (cache, g_tree_node_value (first));
}

void
gst_heif_cache_shrink (
    GstHeifCache *cache, guint64 bytes, guint64 start, guint64 end)
{
  for (GList *link = cache->arrivals.head; link && cache->bytes > bytes;) {
    Chunk *chunk = link->data;

    link = link->next;
    if (chunk->end <= start || chunk->offset >= end)
      drop (cache, chunk);
  }
}
