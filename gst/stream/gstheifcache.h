/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bytes that a source has pushed and that are still held, by offset. */

#pragma once

#include <gst/gst.h>

typedef struct
{
  GTree *chunks; /* by offset; none overlap */
  GQueue arrivals; /* the oldest first */
  guint64 bytes;
} GstHeifCache;

void gst_heif_cache_init (GstHeifCache *cache);
void gst_heif_cache_clear (GstHeifCache *cache);

/* Takes @buffer. What is held already stays. */
void gst_heif_cache_add (
    GstHeifCache *cache, guint64 offset, GstBuffer *buffer);

/* The first offset from @offset on that is not held, or @end. */
guint64 gst_heif_cache_reach (
    const GstHeifCache *cache, guint64 offset, guint64 end);

/* For a range that is held. It shares the memory when it lies in one chunk. */
GstBuffer *gst_heif_cache_read (
    const GstHeifCache *cache, guint64 offset, gsize size);

void gst_heif_cache_drop_before (GstHeifCache *cache, guint64 offset);

/* Drops the oldest chunks outside @start to @end until at most @bytes are held.
 */
void gst_heif_cache_shrink (
    GstHeifCache *cache, guint64 bytes, guint64 start, guint64 end);
