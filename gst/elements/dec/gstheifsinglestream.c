/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifsinglestream.h"

#include "format/heif-item-data.h"

typedef struct
{
  guint32 id;
  guint64 size;
  GstHeifRawFrame *frame;
} Sent;

struct _GstHeifSingleStream
{
  GstHeifHost *host; /* NULL once drained */
  GArray *sent;
};

static void
clear_sent (gpointer sent)
{
  g_clear_pointer (&((Sent *) sent)->frame, gst_heif_raw_frame_free);
}

GstHeifSingleStream *
gst_heif_single_stream_new (void)
{
  GstHeifSingleStream *stream = g_new0 (GstHeifSingleStream, 1);

  stream->sent = g_array_new (FALSE, FALSE, sizeof (Sent));
  g_array_set_clear_func (stream->sent, clear_sent);
  return stream;
}

static void
reset (GstHeifSingleStream *stream)
{
  g_array_set_size (stream->sent, 0);
  g_clear_pointer (&stream->host, gst_heif_host_free);
}

void
gst_heif_single_stream_free (GstHeifSingleStream *stream)
{
  reset (stream);
  g_array_unref (stream->sent);
  g_free (stream);
}

static Sent
sent_of (const HeifFile *file, const HeifItem *item)
{
  HeifItemPlace place = { 0 };

  heif_item_locate (file, item, &place, NULL);
  return (Sent){ item->id, place.size, NULL };
}

static gboolean
can_continue (const GstHeifSingleStream *stream, const HeifFile *file,
    const GPtrArray *items, guint index)
{
  for (guint i = 0; i <= index && i < stream->sent->len; i++) {
    Sent wanted = sent_of (file, items->pdata[i]);

    if (wanted.id != g_array_index (stream->sent, Sent, i).id ||
        wanted.size != g_array_index (stream->sent, Sent, i).size)
      return FALSE;
  }
  return stream->host || index < stream->sent->len;
}

static GstHeifRawFrame *
collect (GstHeifSingleStream *stream, guint index)
{
  GstHeifRawFrame *frame = NULL;

  while (stream->host && (frame = gst_heif_host_pop (stream->host))) {
    if (frame->number < stream->sent->len &&
        !g_array_index (stream->sent, Sent, frame->number).frame)
      g_array_index (stream->sent, Sent, frame->number).frame = frame;
    else
      gst_heif_raw_frame_free (frame);
  }
  return index < stream->sent->len
      ? g_array_index (stream->sent, Sent, index).frame
      : NULL;
}

static gboolean
advance (GstHeifSingleStream *stream, const HeifFile *file,
    const HeifNode *node, guint index, GError **error)
{
  const GPtrArray *items = node->stream;

  while (stream->host && !collect (stream, index)) {
    guint next = stream->sent->len;

    if (next >= items->len ||
        (next > index && !heif_item_has_data (items->pdata[next]))) {
      gboolean drained = gst_heif_host_drain (stream->host, error);

      collect (stream, index);
      g_clear_pointer (&stream->host, gst_heif_host_free);
      return drained;
    }

    g_autoptr (GBytes) unit =
        heif_coded_access_unit (node->coded, file, items, next, error);
    Sent sent = sent_of (file, items->pdata[next]);
    g_array_append_val (stream->sent, sent);
    if (!unit ||
        !gst_heif_host_push (
            stream->host, unit, next, next * GST_SECOND, next == 0, error))
      return FALSE;
  }
  return TRUE;
}

GstHeifRawFrame *
gst_heif_single_stream_decode (GstHeifSingleStream *stream,
    GstElementFactory *factory, const HeifFile *file, const HeifNode *node,
    GError **error)
{
  gboolean ready = TRUE;
  guint index = 0;

  g_ptr_array_find ((GPtrArray *) node->stream, node->item, &index);
  if (!can_continue (stream, file, node->stream, index)) {
    reset (stream);
    stream->host =
        gst_heif_host_new (factory, g_get_num_processors (), FALSE, error);
    ready = stream->host && gst_heif_host_configure (stream->host, node, error);
  }
  if (ready && advance (stream, file, node, index, error)) {
    if (collect (stream, index))
      return collect (stream, index);
    heif_set_error (
        error, DECODE, "%s gives no picture for it", GST_OBJECT_NAME (factory));
  }
  reset (stream);
  return NULL;
}
