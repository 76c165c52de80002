/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifstore.h"

#include <glib/gstdio.h>

#include "format/heif-writer.h"

#define MOST_IN_MEMORY (16 << 20)

static gboolean
fail (const GError *cause, GError **error)
{
  return heif_fail (error, WRITE, "a temporary file in %s cannot be used: %s",
      g_get_tmp_dir (), cause ? cause->message : "it ends early");
}

static GBytes *
read_store (HeifSource *source, guint64 offset, gsize size, GError **error)
{
  GstHeifStore *store = (GstHeifStore *) source;
  g_autoptr (GError) cause = NULL;
  gsize got = 0;

  offset = MIN (offset, source->size);
  size = (gsize) MIN (size, source->size - offset);
  if (!store->file)
    return g_bytes_new (size > 0 ? store->memory->data + offset : NULL, size);

  g_autofree gchar *data = g_malloc (size + 1);
  store->at_end = FALSE;
  if (g_io_channel_seek_position (store->file, (gint64) offset, G_SEEK_SET,
          &cause) == G_IO_STATUS_NORMAL) {
    for (gsize part = 0; got < size &&
         g_io_channel_read_chars (store->file, data + got, size - got, &part,
             &cause) == G_IO_STATUS_NORMAL;)
      got += part;
  }
  if (got == size)
    return g_bytes_new_take (g_steal_pointer (&data), size);
  fail (cause, error);
  return NULL;
}

void
gst_heif_store_init (GstHeifStore *store)
{
  *store = (GstHeifStore){ { read_store, 0 }, g_byte_array_new (), NULL, TRUE };
}

void
gst_heif_store_clear (GstHeifStore *store)
{
  g_clear_pointer (&store->memory, g_byte_array_unref);
  g_clear_pointer (&store->file, g_io_channel_unref);
}

static gboolean
write_file (GstHeifStore *store, const gchar *data, gsize size, GError **error)
{
  g_autoptr (GError) cause = NULL;
  gsize done = 0;

  if (!store->at_end &&
      g_io_channel_seek_position (store->file, 0, G_SEEK_END, &cause) !=
          G_IO_STATUS_NORMAL)
    return fail (cause, error);
  store->at_end = TRUE;
  for (gsize part = 0; done < size &&
       g_io_channel_write_chars (store->file, data + done,
           (gssize) (size - done), &part, &cause) == G_IO_STATUS_NORMAL;)
    done += part;
  return done == size || fail (cause, error);
}

/* The file has no name from the start, so that nothing is left after a crash.
 */
static gboolean
move_to_file (GstHeifStore *store, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree gchar *path = NULL;
  gint descriptor = g_file_open_tmp ("gst-heif-XXXXXX", &path, &cause);

  if (descriptor < 0)
    return fail (cause, error);
  g_unlink (path);
  store->file = g_io_channel_unix_new (descriptor);
  g_io_channel_set_close_on_unref (store->file, TRUE);
  g_io_channel_set_encoding (store->file, NULL, NULL);
  g_io_channel_set_buffered (store->file, FALSE);

  g_autoptr (GByteArray) memory = g_steal_pointer (&store->memory);
  return write_file (store, (const gchar *) memory->data, memory->len, error);
}

gboolean
gst_heif_store_append (GstHeifStore *store, GBytes *bytes, GError **error)
{
  gsize size = g_bytes_get_size (bytes);

  if (!store->file && store->source.size + size > MOST_IN_MEMORY &&
      !move_to_file (store, error))
    return FALSE;
  if (store->file &&
      !write_file (store, g_bytes_get_data (bytes, NULL), size, error))
    return FALSE;
  if (!store->file)
    heif_write_bytes (store->memory, bytes);
  store->source.size += size;
  return TRUE;
}
