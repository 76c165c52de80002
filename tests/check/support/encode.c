/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Coded pictures from FFmpeg, taken out of its MP4 by qtdemux. */

#include <gst/base/base.h>

#include "support.h"

#define NUMBER_BASE 20
#define NUMBER_STEP 3

static const struct
{
  const gchar *type;
  const gchar *config;
  const gchar *arguments;
} encoders[] = {
  { "hvc1", "hvcC",
      "-c:v libx265 -preset ultrafast -tag:v hvc1 -x265-params "
      "lossless=1:log-level=none:info=0:scenecut=0:pools=none" },
  { "hev1", "hvcC",
      "-c:v libx265 -preset ultrafast -x265-params "
      "lossless=1:log-level=none:info=0:scenecut=0:pools=none:repeat-headers="
      "1" },
  { "avc1", "avcC", "-c:v libx264 -qp 0 -sc_threshold 0" },
  { "av01", "av1C", "-c:v libaom-av1 -cpu-used 8 -aom-params lossless=1" },
  { "jpeg", NULL, "-c:v mjpeg -q:v 1 -qmin 1" },
};

Coded *
encode (const gchar *codec, const gchar *pixel_format, Planes *const *pictures,
    guint count, const gchar *options)
{
  Coded *coded = keep (g_new (Coded, 1), g_free);
  GBytes *raw = NULL;
  guint e = 0;

  while (
      e + 1 < G_N_ELEMENTS (encoders) && !g_str_equal (encoders[e].type, codec))
    e++;
  for (guint i = 0; i < count; i++)
    raw = pack ("bb", raw, planes_to_raw (pictures[i], pixel_format));

  const gchar *movie = scratch ("encoded.mp4");
  run_program ("ffmpeg -v error -y -f rawvideo -r 10 -pix_fmt %s -s %dx%d -i "
               "%s %s%s -movflags +faststart -f %s %s",
      pixel_format, pictures[0]->width, pictures[0]->height, save ("raw", raw),
      encoders[e].arguments, options, encoders[e].config ? "mp4" : "mov",
      movie);

  GPtrArray *samples =
      clean_samples (play ("filesrc location=%s ! qtdemux ! " OUT, movie));
  GstClockTime origin =
      GST_BUFFER_PTS (gst_sample_get_buffer (samples->pdata[0]));

  fail_unless_equals_int (samples->len, count);
  *coded = (Coded){ codec,
    encoders[e].config ? find_box (load (movie), encoders[e].config) : NULL,
    pictures[0]->width, pictures[0]->height, count,
    keep (g_new (Frame, count), g_free) };
  for (guint i = 0; i < count; i++) {
    GstBuffer *buffer = gst_sample_get_buffer (samples->pdata[i]);

    coded->frames[i] = (Frame){ bytes_of_sample (samples->pdata[i]), (gint) i,
      (gint) ((GST_BUFFER_PTS (buffer) - origin + FRAME_TIME / 2) / FRAME_TIME),
      !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT) };
  }
  return coded;
}

Coded *
encode_one (const gchar *codec, const gchar *pixel_format, Planes *picture)
{
  return encode (codec, pixel_format, &picture, 1, "");
}

Coded *
encode_numbered (const gchar *codec, const gchar *pixel_format, gint width,
    gint height, guint first, guint count, guint group)
{
  g_autofree Planes **pictures = g_new (Planes *, count);
  const gchar *options = text (" -g %u -keyint_min %u", group, group);

  for (guint i = 0; i < count; i++)
    pictures[i] = planes_numbered (width, height, first + i);
  if (codec[0] == 'h')
    options = text (":keyint=%u:min-keyint=%u:bframes=%u:b-adapt=0:open-gop=%d",
        group, group, MIN (group - 1, 3), codec[1] == 'e');
  /* x264 has no B frames when it is lossless. */
  if (g_str_equal (codec, "avc1"))
    options = text ("%s -qp 2 -bf 2 -b_strategy 0", options);
  return encode (codec, pixel_format, pictures, count, options);
}

Planes *
planes_numbered (gint width, gint height, guint number)
{
  return planes_flat (
      width, height, 8, NUMBER_BASE + NUMBER_STEP * number, 128, 128);
}

gint
frame_number (GstSample *sample)
{
  return (*sample_at (planes_of_sample (sample, 8), 0, 4, 4) - NUMBER_BASE +
             NUMBER_STEP / 2) /
      NUMBER_STEP;
}

static GBytes *
obu (guint type, gint spatial_id, GBytes *payload)
{
  gsize size = g_bytes_get_size (payload);
  GBytes *header = spatial_id < 0 ? pack ("1", type << 3 | 2)
                                  : pack ("11", type << 3 | 6, spatial_id << 3);

  return pack ("b111b", header, (gint) (size & 0x7f) | 0x80,
      (gint) (size >> 7 & 0x7f) | 0x80, (gint) (size >> 14), payload);
}

/* AV1, 5.5.1: puts two operating points in place of libaom's one. */
static GBytes *
with_two_operating_points (GBytes *header)
{
  GstBitReader reader;
  GstBitWriter writer;

  gst_bit_reader_init (&reader, g_bytes_get_data (header, NULL),
      (guint) g_bytes_get_size (header));
  gst_bit_writer_init (&writer);
  fail_unless_equals_int (
      gst_bit_reader_get_bits_uint32_unchecked (&reader, 24), 0);
  guint32 level = gst_bit_reader_get_bits_uint32_unchecked (&reader, 5);
  guint64 points = (guint64) 1 << 34 | (guint64) (0x301 << 5 | level) << 17 |
      (0x101 << 5 | level);
  for (gint bit = 45; bit >= 0; bit--)
    gst_bit_writer_put_bits_uint8 (&writer, points >> bit & 1, 1);
  while (gst_bit_reader_get_remaining (&reader) > 0)
    gst_bit_writer_put_bits_uint8 (
        &writer, gst_bit_reader_get_bits_uint8_unchecked (&reader, 1), 1);
  gst_bit_writer_align_bytes (&writer, 0);

  GBytes *result = bytes_of (
      gst_bit_writer_get_data (&writer), gst_bit_writer_get_size (&writer) / 8);
  gst_bit_writer_reset (&writer);
  return result;
}

static GBytes *
as_layer (GBytes *unit, gint spatial_id)
{
  const guint8 *data = g_bytes_get_data (unit, NULL);
  GBytes *layer = NULL;

  for (gsize at = 0; at < g_bytes_get_size (unit);) {
    guint type = data[at++] >> 3 & 15;
    gsize size = 0;

    for (guint shift = 0; shift == 0 || data[at - 1] & 0x80; shift += 7)
      size |= (gsize) (data[at++] & 0x7f) << shift;
    layer = pack ("bb", layer,
        type == 1
            ? obu (type, -1, with_two_operating_points (slice (unit, at, size)))
            : obu (type, spatial_id, slice (unit, at, size)));
    at += size;
  }
  return layer;
}

Coded *
encode_layers (Planes *base, Planes *enhanced, gsize *base_size)
{
  Coded *coded = encode ("av01", "yuv420p", (Planes *[]){ base, enhanced }, 2,
      " -lag-in-frames 0");
  GBytes *lower = as_layer (coded->frames[0].data, 0);

  *base_size = g_bytes_get_size (lower);
  coded->config = boxed ("av1C", slice (coded->config, 8, 4));
  coded->frames[0].data =
      pack ("bb", lower, as_layer (coded->frames[1].data, 1));
  coded->count = 1;
  return coded;
}
