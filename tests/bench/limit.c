/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The limit of a decoder's speed: its library on tiles that are in memory
 * already, with nothing done to the result. */

#include <libavcodec/avcodec.h>

#include "bench.h"
#include "format/heif-container.h"
#include "format/heif-plan.h"

typedef struct
{
  const GPtrArray *packets;
  gint next;
} Batch;

gconstpointer
load_tiles (const gchar *path)
{
  g_autoptr (GMappedFile) mapped = g_mapped_file_new (path, FALSE, NULL);
  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (mapped);
  GPtrArray *packets = g_ptr_array_new ();
  HeifMemorySource source;
  HeifLimits limits;

  heif_limits_init (&limits);
  heif_memory_source_init (&source, bytes);
  g_autoptr (HeifFile) file = heif_file_open (&source.source, &limits, NULL);
  g_autoptr (HeifPlan) plan = file
      ? heif_plan_new (file, heif_file_item (file, file->primary_id),
            HEIF_PROBE_HEADERS, NULL)
      : NULL;
  if (!plan || plan->codecs != 1U << HEIF_CODEC_HEVC)
    g_error ("%s is neither an HEVC picture nor named .avif", path);
  for (guint i = 0; i < plan->nodes->len; i++) {
    const HeifCoded *coded = ((const HeifNode *) plan->nodes->pdata[i])->coded;
    g_autoptr (GBytes) unit = coded
        ? heif_coded_access_unit (coded, file, coded->chain, 0, NULL)
        : NULL;
    AVPacket *packet = unit ? av_packet_alloc () : NULL;

    if (packet && av_new_packet (packet, (gint) g_bytes_get_size (unit)) == 0) {
      memcpy (
          packet->data, g_bytes_get_data (unit, NULL), (gsize) packet->size);
      g_ptr_array_add (packets, packet);
    }
  }
  return packets;
}

static gpointer
work (gpointer data)
{
  Batch *batch = data;
  const AVCodec *codec = avcodec_find_decoder (AV_CODEC_ID_HEVC);
  AVCodecContext *context = avcodec_alloc_context3 (codec);
  AVFrame *frame = av_frame_alloc ();

  context->thread_count =
      batch->packets->len == 1 ? (gint) g_get_num_processors () : 1;
  context->thread_type = FF_THREAD_SLICE;
  avcodec_open2 (context, codec, NULL);
  for (guint i = 0; (i = (guint) g_atomic_int_add (&batch->next, 1)) <
       batch->packets->len;) {
    if (avcodec_send_packet (context, batch->packets->pdata[i]) < 0)
      g_error ("libavcodec refuses tile %u", i);
    while (avcodec_receive_frame (context, frame) == 0)
      av_frame_unref (frame);
  }
  av_frame_free (&frame);
  avcodec_free_context (&context);
  return NULL;
}

void
decode_tiles (gconstpointer tiles)
{
  g_autoptr (GPtrArray) helpers = g_ptr_array_new ();
  Batch batch = { tiles, 0 };

  for (guint i = 1; i < MIN (g_get_num_processors (), batch.packets->len); i++)
    g_ptr_array_add (helpers, g_thread_new ("tiles", work, &batch));
  work (&batch);
  for (guint i = 0; i < helpers->len; i++)
    g_thread_join (helpers->pdata[i]);
}
