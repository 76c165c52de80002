/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifsplitter.h"

#include "format/heif-brand.h"
#include "format/heif-container.h"
#include "format/heif-item-data.h"
#include "stream/gstheifbytes.h"

typedef struct
{
  HeifSource source;
  GstHeifSplitter *splitter;
} Gathered;

static GBytes *
read_gathered (HeifSource *source, guint64 offset, gsize size, GError **error)
{
  GstHeifSplitter *splitter = ((Gathered *) source)->splitter;

  if (offset + size <= splitter->bytes->len)
    return g_bytes_new (splitter->bytes->data + offset, size);
  splitter->needed = offset + size;
  heif_set_error (error, INTERRUPTED, "more is to come");
  return NULL;
}

/* Whole means that all items are there. A file that cannot be read is left to
 * the decoder, which says why. */
static gboolean
is_whole (GstHeifSplitter *splitter)
{
  Gathered gathered = { { read_gathered, HEIF_SIZE_UNKNOWN }, splitter };
  g_autoptr (GError) error = NULL;

  if (splitter->bytes->len < splitter->needed)
    return FALSE;

  g_autoptr (HeifFile) file =
      heif_file_open (&gathered.source, &splitter->limits, &error);
  if (!file)
    return !heif_error_is_fatal (error);

  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];
    HeifItemPlace place = { .end = G_MAXUINT64 };

    if (item->other_file)
      continue;
    if (!heif_item_locate (file, item, &place, NULL))
      place.end = G_MAXUINT64;
    splitter->needed = MAX (splitter->needed, place.end);
  }
  return splitter->bytes->len >= splitter->needed;
}

GstBuffer *
gst_heif_splitter_finish (GstHeifSplitter *splitter)
{
  if (!splitter->bytes)
    return NULL;

  g_autoptr (GBytes) bytes =
      g_byte_array_free_to_bytes (g_steal_pointer (&splitter->bytes));
  GstBuffer *file = gst_heif_buffer_of_bytes (bytes);
  gst_buffer_copy_into (file, splitter->first,
      GST_BUFFER_COPY_TIMESTAMPS | GST_BUFFER_COPY_META, 0, (gsize) -1);
  gst_heif_splitter_clear (splitter);
  return file;
}

void
gst_heif_splitter_clear (GstHeifSplitter *splitter)
{
  g_clear_pointer (&splitter->bytes, g_byte_array_unref);
  gst_clear_buffer (&splitter->first);
  splitter->needed = 0;
  splitter->in_trailer = FALSE;
}

gboolean
gst_heif_splitter_push (
    GstHeifSplitter *splitter, GstBuffer *buffer, GQueue *files, GError **error)
{
  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (buffer);
  HeifReader data = heif_reader_of (bytes);

  if (heif_sniff (data.data, data.left) != HEIF_FAMILY_OTHER) {
    if (splitter->bytes)
      g_queue_push_tail (files, gst_heif_splitter_finish (splitter));
    splitter->in_trailer = FALSE;
  }
  if (splitter->in_trailer || data.left == 0)
    return TRUE;

  if (!splitter->bytes) {
    splitter->bytes = g_byte_array_new ();
    splitter->first = gst_buffer_ref (buffer);
  }

  guint64 size = (guint64) splitter->bytes->len + data.left;
  if (!heif_limits_check (&splitter->limits, HEIF_LIMIT_BUFFER_BYTES, size,
          "size of a file given to heifdec without heifdemux", error))
    return FALSE;
  if (size > G_MAXINT32)
    return heif_fail (error, UNSUPPORTED,
        "a file above 2 GiB needs heifdemux before heifdec");

  heif_write_data (splitter->bytes, data.data, data.left);
  if (is_whole (splitter)) {
    g_queue_push_tail (files, gst_heif_splitter_finish (splitter));
    splitter->in_trailer = TRUE;
  }
  return TRUE;
}
