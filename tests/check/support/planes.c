/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pictures, and the plainest possible model of what is done to them. */

#include "support.h"

typedef struct
{
  guint depth;
  guint channels;
  gint across; /* pixels for each chroma sample */
  gint down;
} Sampling;

static Sampling
sampling_of (const gchar *name)
{
  return (Sampling){ strstr (name, "10le") ? 10
        : strstr (name, "12le")            ? 12
                                           : 8,
    strstr (name, "gray") ? 1 : 3,
    strstr (name, "420") || strstr (name, "422") ? 2 : 1,
    strstr (name, "420") ? 2 : 1 };
}

Planes *
planes_new (gint width, gint height, guint depth, guint channels)
{
  Planes *planes = keep (g_new (Planes, 1), g_free);

  *planes = (Planes){ width, height, depth, channels,
    keep (g_new0 (guint16, (gsize) width * (gsize) height * 4), g_free) };
  return planes;
}

Planes *
planes_noise (gint width, gint height, const gchar *pixel_format, guint32 seed)
{
  Sampling sampling = sampling_of (pixel_format);
  Planes *planes =
      planes_new (width, height, sampling.depth, sampling.channels);
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);

  for (guint c = 0; c < sampling.channels; c++) {
    for (gint y = 0; y < height; y++) {
      for (gint x = 0; x < width; x++) {
        gint left = c > 0 ? x - x % sampling.across : x;
        gint top = c > 0 ? y - y % sampling.down : y;

        *sample_at (planes, c, x, y) = left == x && top == y
            ? (guint16) g_rand_int_range (random, 0, 1 << sampling.depth)
            : *sample_at (planes, c, left, top);
      }
    }
  }
  return planes;
}

Planes *
planes_flat (gint width, gint height, guint depth, guint first, guint second,
    guint third)
{
  Planes *planes = planes_new (width, height, depth, 3);

  for (gsize i = 0; i < (gsize) width * (gsize) height; i++)
    memcpy (planes->samples + 4 * i,
        (guint16[]){ (guint16) first, (guint16) second, (guint16) third },
        3 * sizeof (guint16));
  return planes;
}

GBytes *
planes_to_raw (const Planes *planes, const gchar *pixel_format)
{
  Sampling sampling = sampling_of (pixel_format);
  GByteArray *raw = g_byte_array_new ();

  for (guint c = 0; c < sampling.channels; c++) {
    for (gint y = 0; y<planes->height; y += c> 0 ? sampling.down : 1) {
      for (gint x = 0; x<planes->width; x += c> 0 ? sampling.across : 1) {
        guint16 value = GUINT16_TO_LE (*sample_at (planes, c, x, y));

        g_byte_array_append (
            raw, (const guint8 *) &value, sampling.depth > 8 ? 2 : 1);
      }
    }
  }
  return keep (
      g_byte_array_free_to_bytes (raw), (GDestroyNotify) g_bytes_unref);
}

/* By GStreamer's own unpacking, whose lines are A, Y, U, V or A, R, G, B. RGB
 * comes out as G, B, R. */
const guint *
unpacked_order (const GstVideoInfo *info)
{
  static const guint yuv[] = { 1, 2, 3, 0 };
  static const guint rgb[] = { 2, 3, 1, 0 };

  return GST_VIDEO_INFO_IS_RGB (info) ? rgb : yuv;
}

Planes *
planes_of_sample (GstSample *sample, guint depth)
{
  GstVideoInfo info;
  GstVideoFrame frame;

  fail_unless (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  fail_unless (gst_video_frame_map (
      &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));

  Planes *planes = planes_new (
      info.width, info.height, depth, GST_VIDEO_INFO_N_COMPONENTS (&info));
  guint bits = gst_video_format_get_info (info.finfo->unpack_format)->depth[0];
  const guint *order = unpacked_order (&info);
  g_autofree guint16 *line = g_new (guint16, 4 * (gsize) (info.width + 16));

  fail_unless (bits >= depth, "%s has fewer than %u bits",
      GST_VIDEO_INFO_NAME (&info), depth);
  for (gint y = 0; y < info.height; y++) {
    info.finfo->unpack_func (info.finfo, GST_VIDEO_PACK_FLAG_TRUNCATE_RANGE,
        line, frame.data, frame.info.stride, 0, y, info.width);
    for (gint x = 0; x < info.width; x++) {
      for (guint c = 0; c < 4; c++) {
        gsize at = 4 * (gsize) x + order[c];

        *sample_at (planes, c, x, y) =
            (guint16) ((bits > 8 ? line[at] : ((const guint8 *) line)[at]) >>
                (bits - depth));
      }
    }
  }
  gst_video_frame_unmap (&frame);
  return planes;
}

static void
copy_pixel (
    Planes *to, gint x, gint y, const Planes *from, gint from_x, gint from_y)
{
  memcpy (sample_at (to, 0, x, y), sample_at (from, 0, from_x, from_y),
      4 * sizeof (guint16));
}

void
planes_paste (Planes *canvas, const Planes *planes, gint x, gint y)
{
  for (gint row = MAX (y, 0); row < MIN (y + planes->height, canvas->height);
       row++) {
    for (gint column = MAX (x, 0);
         column < MIN (x + planes->width, canvas->width); column++)
      copy_pixel (canvas, column, row, planes, column - x, row - y);
  }
}

Planes *
planes_crop (const Planes *planes, gint x, gint y, gint width, gint height)
{
  Planes *part = planes_new (width, height, planes->depth, planes->channels);

  planes_paste (part, planes, -x, -y);
  return part;
}

/* Anticlockwise: the right column becomes the top row. */
Planes *
planes_turn (const Planes *planes, guint quarters)
{
  Planes *turned = planes_new (
      planes->height, planes->width, planes->depth, planes->channels);

  for (gint y = 0; y < turned->height; y++) {
    for (gint x = 0; x < turned->width; x++)
      copy_pixel (turned, x, y, planes, planes->width - 1 - y, x);
  }
  return quarters % 4 == 1 ? turned : planes_turn (turned, quarters + 3);
}

Planes *
planes_mirror (const Planes *planes, guint axis)
{
  Planes *mirrored = planes_new (
      planes->width, planes->height, planes->depth, planes->channels);

  for (gint y = 0; y < planes->height; y++) {
    for (gint x = 0; x < planes->width; x++)
      copy_pixel (mirrored, x, y, planes, axis == 1 ? planes->width - 1 - x : x,
          axis == 0 ? planes->height - 1 - y : y);
  }
  return mirrored;
}

Planes *
planes_with_alpha (const Planes *colour, const Planes *alpha)
{
  Planes *both = planes_crop (colour, 0, 0, colour->width, colour->height);

  both->channels = 4;
  for (gsize i = 0; i < (gsize) both->width * (gsize) both->height; i++)
    both->samples[4 * i + 3] = alpha->samples[4 * i];
  return both;
}

void
assert_planes_match (
    const Planes *actual, const Planes *expected, guint tolerance)
{

  fail_unless (
      actual->width == expected->width && actual->height == expected->height,
      "%dx%d, expected %dx%d", actual->width, actual->height, expected->width,
      expected->height);
  fail_unless (actual->channels >= expected->channels,
      "%u channels, expected %u", actual->channels, expected->channels);

  for (gsize i = 0; i < (gsize) actual->width * (gsize) actual->height * 4;
       i++) {
    if (i % 4 < expected->channels &&
        (guint) ABS (actual->samples[i] - expected->samples[i]) > tolerance)
      ck_abort_msg ("channel %d at %d,%d is %u, expected %u", (gint) (i % 4),
          (gint) (i / 4) % actual->width, (gint) (i / 4) / actual->width,
          actual->samples[i], expected->samples[i]);
  }
}

void
assert_shows (GstSample *sample, const Planes *expected, guint tolerance)
{
  assert_planes_match (
      planes_of_sample (sample, expected->depth), expected, tolerance);
}
