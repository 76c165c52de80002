/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Uncompressed pictures, low-overhead files and sample transforms. */

#include "support/support.h"

static const gchar *const formats[] = { "I420", "YV12", "Y42B", "Y444", "Y41B",
  "A420", "NV12", "NV21", "NV16", "YUY2", "UYVY", "YVYU", "AYUV", "v308", "RGB",
  "BGR", "RGBA", "BGRA", "ARGB", "ABGR", "RGBx", "xBGR", "GBR", "GBRA", "GRAY8",
  "GRAY16_BE", "GRAY16_LE", "I420_10LE", "I422_12LE", "Y444_16LE", "GBR_10LE",
  "RGBA64_BE", "RGBA64_LE", "AYUV64", "P010_10LE", "v210" };

static const gchar *
bars (const gchar *format, gint width, gint height, guint count)
{
  return text (
      "videotestsrc num-buffers=%u horizontal-speed=2 pattern=colors ! "
      "video/x-raw,format=%s,width=%d,height=%d,framerate=10/1",
      count, format, width, height);
}

/* As GStreamer itself unpacks it, at 8 bits. */
static GBytes *
unpacked (GstSample *sample, guint index)
{
  GByteArray *out = g_byte_array_new ();
  GstVideoFrame frame;
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  fail_unless (gst_video_frame_map (
      &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));
  g_autofree guint16 *line = g_new0 (guint16, 4 * ((gsize) info.width + 48));
  gboolean is_wide =
      gst_video_format_get_info (info.finfo->unpack_format)->bits > 8;
  for (gint y = 0; y < info.height; y++) {
    info.finfo->unpack_func (info.finfo, GST_VIDEO_PACK_FLAG_NONE, line,
        frame.data, frame.info.stride, 0, y, info.width);
    for (gsize i = index; i < 4 * (gsize) info.width; i += 4)
      g_byte_array_append (out,
          &(guint8){
              is_wide ? (guint8) (line[i] >> 8) : ((const guint8 *) line)[i] },
          1);
  }
  gst_video_frame_unmap (&frame);
  return keep (
      g_byte_array_free_to_bytes (out), (GDestroyNotify) g_bytes_unref);
}

static void
assert_same_samples (GstSample *actual, GstSample *expected)
{
  /* The padding of RGBx is unpacked as if it were alpha. */
  for (guint i = strchr (caps_field (expected, "format"), 'x') ? 1 : 0; i < 4;
       i++)
    fail_unless (g_bytes_equal (unpacked (actual, i), unpacked (expected, i)),
        "%s as %s, component %u", caps_field (expected, "format"),
        caps_field (actual, "format"), i);
}

GST_START_TEST (every_format_keeps_its_samples)
{
  const gchar *source = bars (formats[__i__], 48, 10, 1);
  GstSample *original = only_sample (play ("%s ! " OUT, source));
  const gchar *path = written ("out.heif", "%s ! heifmux", source);
  GstSample *direct = only_sample (decode (path));

  fail_unless (find_bytes (load (path), bytes_of_sample (original)) > 0);
  assert_text (caps_field (direct, "format"), formats[__i__]);
  assert_text (caps_field (direct, "width"), "48");
  assert_same_samples (direct, original);
  assert_same_samples (
      only_sample (play ("filesrc location=%s ! heifdec ! " OUT, path)),
      original);

  source = bars (formats[__i__], 14, 7, 1);
  assert_same_samples (only_sample (decode (written ("odd.heif",
                           "%s ! heifenc codec=uncompressed", source))),
      only_sample (play ("%s ! " OUT, source)));
}
GST_END_TEST

GST_START_TEST (the_boxes_are_the_standards)
{
  GBytes *file =
      load (written ("out.heif", "%s ! heifmux", bars ("BGR", 5, 2, 1)));

  fail_unless (g_bytes_equal (
      find_box (file, "cmpd"), box ("cmpd", "4222", 3, 6, 5, 4)));
  fail_unless (g_bytes_equal (find_box (file, "uncC"),
      box ("uncC",
          "444"
          "2111"
          "2111"
          "2111"
          "1111"
          "44444",
          0, 0, 3, 0, 7, 0, 0, 1, 7, 0, 0, 2, 7, 0, 0, 0, 1, 0, 0, 0, 4, 0, 0,
          0)));
}
GST_END_TEST

GST_START_TEST (a_sequence_plays_compressed_or_not)
{
  const gchar *source = bars ("I420", 64, 48, 3);
  const gchar *path =
      written ("out.heifs", "%s ! heifmux name=m video_0::encoding=%s", source,
          (const gchar *[]){ "none", "deflate", "br" }[__i__]);
  const Run *original = play ("%s ! " OUT, source);

  fail_unless (find_box (load (path), "uncv") != NULL);
  fail_unless (
      (find_bytes (load (path), pack ("c", "cmpC")) > 0) == (__i__ > 0));
  const Run *runs[] = { decode (path),
    play ("filesrc location=%s ! heifdemux select=primary ! heifdec ! " OUT,
        copy_every_pad (path)) };
  for (guint i = 0; i < 6; i++) {
    fail_unless_equals_int (clean_samples (runs[i / 3])->len, 3);
    fail_unless_equals_uint64 (
        running_time (runs[i / 3]->samples->pdata[i % 3]), i % 3 * FRAME_TIME);
    assert_same_samples (
        runs[i / 3]->samples->pdata[i % 3], original->samples->pdata[i % 3]);
  }
}
GST_END_TEST

static Run *
show (GBytes *types, GBytes *config, guint width, GBytes *data)
{
  Still *still = still_new ();
  Item *item = add_property (
      add_property (add_item (still, "unci", data), ispe (width, 1), FALSE),
      config, TRUE);

  if (types)
    add_property (item, types, TRUE);
  return decode (still_save (still));
}

static const gchar *
first_pixel (Run *run, guint depth)
{
  const guint16 *pixel =
      sample_at (planes_of_sample (only_sample (run), depth), 0, 0, 0);

  return text ("%u %u %u", pixel[0], pixel[1], pixel[2]);
}

GST_START_TEST (blocks_and_floats_are_unpacked)
{
  GBytes *grey = box ("cmpd", "42", 1, 0);

  /* Cb, Y and Cr from the low end of a little-endian word, above two bits of
   * padding. */
  assert_text (
      first_pixel (
          show (NULL, box ("uncC", "4c", 1 << 24, "v410"), 1,
              pack ("4",
                  GUINT32_SWAP_LE_BE (100U << 2 | 200U << 12 | 300U << 22))),
          10),
      "200 100 300");
  assert_text (first_pixel (show (box ("cmpd", "4222", 3, 4, 5, 6),
                                box ("uncC",
                                    "444"
                                    "2111"
                                    "2111"
                                    "2111"
                                    "1111"
                                    "z",
                                    0, 0, 3, 0, 4, 0, 0, 1, 5, 0, 0, 2, 4, 0, 0,
                                    0, 1, 2, 0, 20),
                                1, pack ("2", 31 << 11 | 21 << 5)),
                   8),
      "85 0 255");
  assert_contains (first_pixel (show (grey,
                                    box ("uncC",
                                        "444"
                                        "2111"
                                        "z",
                                        0, 0, 1, 0, 31, 1, 0, 24),
                                    1, pack ("4", 0x3e800000)),
                       16),
      "16384 ");
  assert_contains (show (grey,
                       box ("uncC",
                           "444"
                           "2111"
                           "z",
                           0, 0, 1, 0, 7, 0, 0, 24),
                       8, pack ("4", 0))
                       ->error,
      "bytes");
  assert_contains (show (box ("cmpd", "42", 1, 10),
                       box ("uncC",
                           "444"
                           "2111"
                           "z",
                           0, 0, 1, 0, 7, 0, 0, 24),
                       4, pack ("4", 0))
                       ->error,
      "cmpd");
}
GST_END_TEST

GST_START_TEST (a_low_overhead_file_stands_for_its_items)
{
  Planes *picture = planes_noise (64, 48, "yuv444p", 1);
  const Coded *coded = encode_one ("hvc1", "yuv444p", picture);
  GBytes *config =
      slice (coded->config, 8, g_bytes_get_size (coded->config) - 8);
  guint64 bits = 0;

  /* Full range, 4:4:4, orientation 6, small sides, 8 bits, and a large
   * configuration. */
  const guint fields[][2] = { { 0x40, 11 }, { 3, 2 }, { 5, 3 }, { 0, 1 },
    { 63, 7 }, { 47, 7 }, { 0, 1 }, { 1, 1 }, { 0, 1 },
    { (guint) g_bytes_get_size (config), 12 },
    { (guint) g_bytes_get_size (coded->frames[0].data) - 1, 15 }, { 0, 3 } };
  for (guint i = 0; i < G_N_ELEMENTS (fields); i++)
    bits = bits << fields[i][1] | fields[i][0];
  GBytes *file = pack ("bb", box ("ftyp", "cc", "mif3", "heic"),
      box ("mini", "8bb", (gint64) bits, config, coded->frames[0].data));
  const gchar *path = save ("mini.heif", file);

  assert_shows (only_sample (decode (path)), planes_turn (picture, 3), 0);
  assert_shows (
      only_sample (
          play ("filesrc location=%s blocksize=100 ! heifdec ! " OUT, path)),
      planes_turn (picture, 3), 0);
  assert_shows (only_sample (decode (copy_every_pad (path))),
      planes_turn (picture, 3), 0);
  assert_contains (
      decode (save ("cut.heif", slice (file, 0, 200)))->error, "mini");
}
GST_END_TEST

static Run *
transform (GBytes *program, Planes *high, Planes *low)
{
  Still *still = still_new ();
  Item *inputs[] = { add_coded (still, encode_one ("hvc1", "gray", high), 0),
    add_coded (still, encode_one ("hvc1", "gray", low), 0) };
  Item *sato = add_property (
      add_property (add_item (still, "sato", program), ispe (64, 48), FALSE),
      box ("pixi", "411", 0, 1, 16), FALSE);

  for (guint i = 0; i < 2; i++)
    add_property (inputs[i], nclx (1, 13, 6, TRUE), FALSE);
  add_references (still, "dimg", sato, inputs, 2);
  return play (
      "filesrc location=%s ! heifdemux select=item:%u ! heifdec ! " OUT,
      still_save (still), sato->id);
}

GST_START_TEST (a_sample_transform_gives_sixteen_bits)
{
  Planes *high = planes_noise (64, 48, "gray", 1);
  Planes *low = planes_noise (64, 48, "gray", 2);
  Planes *joined = planes_of_sample (
      only_sample (transform (pack ("11"
                                    "14"
                                    "1111",
                                  2, 5, 0, 256, 1, 130, 2, 133),
          high, low)),
      16);
  /* In 8-bit arithmetic the product stops at 127. */
  Planes *saturated =
      planes_of_sample (only_sample (transform (pack ("11"
                                                      "11"
                                                      "11"
                                                      "1",
                                                    0, 3, 0, 100, 0, 2, 130),
                            high, low)),
          16);

  for (gint i = 0; i < 64 * 48; i++)
    fail_unless_equals_int (*sample_at (joined, 0, i % 64, i / 64),
        *sample_at (high, 0, i % 64, i / 64) << 8 |
            *sample_at (low, 0, i % 64, i / 64));
  fail_unless_equals_int (*sample_at (saturated, 0, 0, 0), 127);
  assert_contains (
      transform (pack ("1111", 2, 2, 1, 128), high, low)->error, "sato");
}
GST_END_TEST

static Suite *
uncompressed_suite (void)
{
  Suite *suite = suite_create ("uncompressed");
  TCase *group = add_case (suite, "uncompressed");

  tcase_add_loop_test (
      group, every_format_keeps_its_samples, 0, G_N_ELEMENTS (formats));
  tcase_add_test (group, the_boxes_are_the_standards);
  tcase_add_loop_test (group, a_sequence_plays_compressed_or_not, 0, 3);
  tcase_add_test (group, blocks_and_floats_are_unpacked);
  tcase_add_test (group, a_low_overhead_file_stands_for_its_items);
  tcase_add_test (group, a_sample_transform_gives_sixteen_bits);
  return suite;
}

GST_CHECK_MAIN (uncompressed)
