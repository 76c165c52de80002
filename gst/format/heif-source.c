/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-source.h"

static GBytes *
read_memory (HeifSource *source, guint64 offset, gsize size,
    G_GNUC_UNUSED GError **error)
{
  HeifMemorySource *memory = (HeifMemorySource *) source;

  offset = MIN (offset, source->size);
  return g_bytes_new_from_bytes (
      memory->bytes, (gsize) offset, (gsize) MIN (size, source->size - offset));
}

void
heif_memory_source_init (HeifMemorySource *source, GBytes *bytes)
{
  *source =
      (HeifMemorySource){ { read_memory, g_bytes_get_size (bytes) }, bytes };
}

static void
set_cut_short (guint64 offset, guint64 size, GError **error)
{
  heif_set_error (error, TRUNCATED,
      "the file is cut short: %" G_GUINT64_FORMAT
      " bytes at offset %" G_GUINT64_FORMAT " run past the end of the file",
      size, offset);
}

gboolean
heif_source_check (
    const HeifSource *source, guint64 offset, guint64 size, GError **error)
{
  guint64 end = MIN (source->size, (guint64) G_MAXINT64);

  if (offset <= end && size <= end - offset)
    return TRUE;
  set_cut_short (offset, size, error);
  return FALSE;
}

GBytes *
heif_source_read (
    HeifSource *source, guint64 offset, guint64 size, GError **error)
{
  if (!heif_source_check (source, offset, size, error))
    return NULL;
  if (size == 0)
    return g_bytes_new (NULL, 0);
  if (size > G_MAXINT32) {
    heif_set_error (error, UNSUPPORTED,
        "a single run of %" G_GUINT64_FORMAT " bytes is too large to read",
        size);
    return NULL;
  }

  g_autoptr (GBytes) bytes = source->read (source, offset, (gsize) size, error);
  if (bytes && g_bytes_get_size (bytes) < size) {
    set_cut_short (offset, size, error);
    return NULL;
  }
  return g_steal_pointer (&bytes);
}
