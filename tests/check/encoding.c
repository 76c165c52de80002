/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* heifenc: sizes, formats, tiles, metadata and sequences. */

#include "support/support.h"

#define LOSSY 14

static const gchar *const codecs[] = { "hevc", "av1", "avc", "jpeg" };

static guint
count_boxes (GBytes *file, const gchar *start)
{
  GBytes *needle = bytes_of (start, strlen (start));
  guint count = 0;

  for (gssize at = 0; (at = find_bytes (file, needle)) >= 0; count++)
    file = slice (file, (gsize) at + 1, G_MAXSIZE);
  return count;
}

GST_START_TEST (any_size_comes_back_with_its_alpha)
{
  static const gint sizes[][2] = { { 1, 1 }, { 2, 3 }, { 63, 65 }, { 201, 7 },
    { 130, 128 } };

  for (guint i = 0; i < G_N_ELEMENTS (sizes) * 2; i++) {
    Planes *picture =
        planes_smooth (sizes[i / 2][0], sizes[i / 2][1], 3 + i % 2);

    assert_shows (
        shown (written ("out", "%s ! heifenc codec=%s quality=95",
            raw_frame (picture, i % 2 ? "RGBA" : "RGB"), codecs[__i__])),
        picture, LOSSY);
  }
}
GST_END_TEST

GST_START_TEST (lossless_keeps_every_sample_at_seeded_sizes_and_tilings)
{
  static const struct
  {
    const gchar *codec;
    const gchar *format;
    const gchar *sampling;
  } cases[] = {
    { "hevc", "I420", "yuv420p" },
    { "hevc", "NV12", "yuv420p" },
    { "hevc", "YUY2", "yuv422p" },
    { "hevc", "RGBA", "yuv444p" },
    { "hevc", "I420_10LE", "yuv420p10le" },
    { "hevc", "GBR_12LE", "yuv444p12le" },
    { "hevc", "GRAY8", "gray" },
    { "av1", "I420", "yuv420p" },
    { "av1", "BGRA", "yuv444p" },
    { "av1", "GRAY8", "gray" },
    { "avc", "I420", "yuv420p" },
    { "avc", "RGB", "yuv444p" },
  };
  g_autoptr (GRand) random = g_rand_new_with_seed (700 + (guint32) __i__);

  for (guint round = 0; round < 3; round++) {
    gint width = g_rand_int_range (random, 1, 150);
    gint height = g_rand_int_range (random, 1, 150);
    Planes *picture =
        planes_noise (width, height, cases[__i__].sampling, round);

    if (strchr (cases[__i__].format, 'A') == cases[__i__].format + 3)
      picture =
          planes_with_alpha (picture, planes_noise (width, height, "gray", 9));
    assert_shows (
        only_sample (decode (written ("out",
            "%s ! heifenc codec=%s lossless=true speed=9 tile-size=%d",
            raw_frame (picture, cases[__i__].format), cases[__i__].codec,
            round ? 64 : 0))),
        picture, 0);
  }
}
GST_END_TEST

GST_START_TEST (
    a_large_picture_is_tiled_in_the_main_profile_and_reports_progress)
{
  const gchar *path = scratch ("large.heic");
  Run *run = play ("videotestsrc num-buffers=1 pattern=ball ! "
                   "video/x-raw,width=4032,height=2268 ! heifenc speed=10 "
                   "thumbnail-size=320 ! filesink location=%s",
      path);
  GBytes *file = load (path);
  gint percent = -1;
  guint steps = 0;

  clean_samples (run);
  fail_unless (g_bytes_equal (slice (file, 8, 4), pack ("c", "heic")));
  fail_unless (find_bytes (file, pack ("111122", 0, 0, 4, 7, 4032, 2268)) > 0,
      "there is no grid of 5 rows and 8 columns");
  fail_unless (find_bytes (file, ispe (512, 512)) > 0 &&
      find_bytes (file, ispe (320, 180)) > 0);
  fail_unless_equals_int (count_boxes (file, "pred"), 0);
  fail_unless_equals_int (number_at (find_box (file, "hvcC"), 9, 1), 1);

  for (guint i = 0; i < run->messages->len; i++) {
    gint before = percent;

    if (GST_MESSAGE_TYPE (run->messages->pdata[i]) != GST_MESSAGE_PROGRESS)
      continue;
    gst_structure_get_int (gst_message_get_structure (run->messages->pdata[i]),
        "percent", &percent);
    fail_unless (percent > before);
    steps++;
  }
  fail_unless_equals_int (steps, 41);
  fail_unless_equals_int (percent, 100);
}
GST_END_TEST

GST_START_TEST (quality_trades_size_and_the_same_input_gives_the_same_bytes)
{
  const gchar *source =
      raw_frame (planes_noise (200, 150, "yuv420p", 1), "I420");
  gsize before = 0;

  for (guint quality = 0; quality <= 100; quality += 50) {
    const gchar *pipeline = text (
        "%s ! heifenc codec=%s quality=%u tile-size=128 thumbnail-size=64",
        source, codecs[__i__], quality);
    GBytes *file = load (written ("first", "%s", pipeline));

    fail_unless (
        g_bytes_equal (file, load (written ("second", "%s", pipeline))));
    fail_unless (g_bytes_get_size (file) > before);
    before = g_bytes_get_size (file);
  }
}
GST_END_TEST

GST_START_TEST (a_filter_upstream_can_allocate_as_it_is_told)
{
  fail_unless_equals_string (
      caps_field (
          shown (written ("out",
              "videotestsrc num-buffers=1 ! video/x-raw,width=320,height=240 ! "
              "videoscale ! video/x-raw,width=100,height=75 ! heifenc")),
          "height"),
      "75");
}
GST_END_TEST

GST_START_TEST (an_opaque_picture_gets_no_alpha_item)
{
  GBytes *file = load (written (
      "out", "%s ! heifenc", raw_frame (planes_smooth (64, 64, 3), "RGBA")));

  fail_unless_equals_int (count_boxes (file, "auxC"), 0);
}
GST_END_TEST

GST_START_TEST (hdr_keeps_its_depth_colour_and_light_levels)
{
  const gchar *path = scratch ("hdr.heic");

  /* In another process, since x265enc leaks its copy of the display's data. */
  run_program ("%s -q videotestsrc num-buffers=1 ! "
               "video/"
               "x-raw,format=P010_10LE,colorimetry=bt2100-pq,content-light-"
               "level=(string)1000:400,"
               "mastering-display-info=(string)35400:14600:8500:39850:6550:"
               "2300:15635:16450:10000000:1 ! heifenc ! filesink location=%s",
      gst_program ("gst-launch-1.0"), path);

  GBytes *file = load (path);

  fail_unless (find_bytes (file, nclx (9, 16, 9, FALSE)) > 0);
  fail_unless (find_bytes (file, box ("pixi", "41111", 0, 3, 10, 10, 10)) > 0);
  fail_unless (find_bytes (file, box ("clli", "22", 1000, 400)) > 0);
  fail_unless (find_bytes (file,
                   box ("mdcv", "2222222244", 8500, 39850, 6550, 2300, 35400,
                       14600, 15635, 16450, 10000000, 1)) > 0);
  fail_unless (g_bytes_equal (slice (file, 8, 4), pack ("c", "heix")));
}
GST_END_TEST

GST_START_TEST (a_jpeg_keeps_its_exif_xmp_profile_and_orientation)
{
  /* Exif's orientations, as anticlockwise turns and then a mirror from left to
   * right. */
  static const guint quarters[] = { 0, 0, 2, 2, 3, 3, 1, 1 };
  static const gboolean mirrored[] = { FALSE, TRUE, FALSE, TRUE, TRUE, FALSE,
    TRUE, FALSE };
  static const gchar *const decoders[] = { "jpegdec", "decodebin",
    "jpegparse ! jpegdec", "decodebin3",
    "jpegdec ! heifrender name=r appsrc num-buffers=0 ! r.region_0 r.src",
    "jpegdec", "decodebin", "jpegparse ! jpegdec" };
  Planes *picture = planes_smooth (160, 120, 3);
  GBytes *profile = pack ("4z4ccczczs", 140, 4, 0x02100000, "mntr", "RGB ",
      "XYZ ", 12, "acsp", 92, "profile");
  const gchar *jpeg = written ("in.jpg",
      "%s ! videoconvert ! video/x-raw,format=I420,colorimetry=1:4:7:1 ! "
      "jpegenc quality=98",
      raw_frame (picture, "RGB"));

  run_program ("exiftool -q -m -n -Orientation=%d -Make=Lumen -LensModel=50mm "
               "-XMP-dc:Title=Tide -ICC_Profile<=%s %s",
      __i__ + 1, save ("profile.icc", profile), jpeg);

  const gchar *path = written ("out.heic",
      "filesrc location=%s ! %s ! videoconvert ! heifenc quality=95", jpeg,
      decoders[__i__]);
  Planes *upright =
      quarters[__i__] ? planes_turn (picture, quarters[__i__]) : picture;
  assert_shows (shown (path),
      mirrored[__i__] ? planes_mirror (upright, 1) : upright, LOSSY);
  fail_unless_equals_string (
      run_program (
          "exiftool -n -s3 -Make -LensModel -Title -EXIF:Orientation %s", path),
      text ("Lumen\n50mm\nTide\n%d\n", __i__ + 1));
  fail_unless (
      find_bytes (load (path), box ("colr", "cb", "prof", profile)) > 0);
}
GST_END_TEST

GST_START_TEST (a_picture_that_videoflip_has_turned_is_not_turned_again)
{
  static const gchar *const chains[] = {
    "jpegparse ! jpegdec ! videoflip video-direction=auto",
    "jpegparse ! jpegdec ! videoflip video-direction=90r",
    ("jpegdec ! taginject tags=image-orientation=rotate-90 ! videoflip "
     "video-direction=auto")
  };
  Planes *picture = planes_smooth (160, 120, 3);
  const gchar *jpeg =
      written ("in.jpg", "%s ! jpegenc quality=98", raw_frame (picture, "RGB"));

  if (__i__ < 2)
    run_program ("exiftool -q -m -n -Orientation=6 %s", jpeg);
  assert_shows (shown (written ("out.heic",
                    "filesrc location=%s ! %s ! heifenc quality=95", jpeg,
                    chains[__i__])),
      planes_turn (picture, 3), LOSSY);
}
GST_END_TEST

GST_START_TEST (an_exif_thumbnail_does_not_outlive_its_picture)
{
  const gchar *small = written ("small.jpg", "%s ! jpegenc",
      raw_frame (planes_smooth (32, 24, 3), "RGB"));
  const gchar *jpeg = written (
      "in.jpg", "%s ! jpegenc", raw_frame (planes_smooth (160, 120, 3), "RGB"));
  GBytes *scan = slice (load (small), g_bytes_get_size (load (small)) - 64, 64);

  run_program ("exiftool -q -Make=Lumen -ThumbnailImage<=%s %s", small, jpeg);
  fail_unless (find_bytes (load (jpeg), scan) > 0);

  /* The Exif data of that JPEG, in a HEIF file. */
  Still *still = still_of_noise (32, 32, NULL);
  gsize exif = (gsize) find_bytes (load (jpeg), pack ("c", "Exif"));
  add_reference (still, "cdsc",
      add_item (still, "Exif",
          pack ("4b", 6,
              slice (load (jpeg), exif,
                  number_at (load (jpeg), exif - 2, 2) - 2))),
      still->items->pdata[0]);
  fail_unless (
      find_bytes (
          load (written ("kept.heic",
              "filesrc location=%s ! heifdemux select=primary ! heifmux",
              still_save (still))),
          scan) > 0);

  const gchar *paths[] = { written ("encoded.heic",
                               "filesrc location=%s ! jpegdec ! heifenc", jpeg),
    written ("stripped.heic",
        "filesrc location=%s ! heifdemux select=primary ! heifmux "
        "strip=thumbnails",
        still_save (still)) };
  for (guint i = 0; i < G_N_ELEMENTS (paths); i++) {
    fail_unless (find_bytes (load (paths[i]), scan) < 0);
    assert_text (run_program ("exiftool -s3 -Make -ThumbnailImage -Warning %s",
                     paths[i]),
        "Lumen\n");
  }
}
GST_END_TEST

static const gchar *const padded_inputs[][2] = {
  { "hevc",
      "I420_10LE,colorimetry=bt2100-pq,content-light-level=(string)470:249" },
  { "jpeg", "I420,colorimetry=1:4:7:1" },
  { "jpeg", "RGB" },
  { "uncompressed", "RGB" },
  { "uncompressed", "YUY2" },
  { "uncompressed", "v210" },
  { "uncompressed", "NV12" },
};

GST_START_TEST (nothing_that_was_in_memory_gets_into_a_file)
{
  GBytes *files[2];

  /* These make the C library and the sanitizer fill what they allocate. */
  for (guint i = 0; i < 2; i++) {
    run_program ("env MALLOC_PERTURB_=%u "
                 "ASAN_OPTIONS=malloc_fill_byte=%u:max_malloc_fill_size=99999:"
                 "detect_leaks=0 %s -q videotestsrc num-buffers=1 ! "
                 "video/x-raw,width=67,height=35,format=%s ! heifenc speed=10 "
                 "codec=%s ! filesink location=%s",
        11 + 99 * i, 11 + 99 * i, gst_program ("gst-launch-1.0"),
        padded_inputs[__i__][1], padded_inputs[__i__][0], scratch ("out.heic"));
    files[i] = load (scratch ("out.heic"));
  }
  fail_unless (g_bytes_equal (files[0], files[1]));
  only_sample (decode (scratch ("out.heic")));
}
GST_END_TEST

GST_START_TEST (key_frames_follow_the_fragments)
{
  const gchar *path =
      written ("out.heics", "%s ! heifenc codec=avc fragment-duration=500",
          numbered_frames (12, 64, 48));
  GPtrArray *frames = clean_samples (
      play ("filesrc location=%s ! heifdemux select=primary ! " OUT, path));

  for (guint i = 0, since = 0; i < frames->len; i++) {
    since = GST_BUFFER_FLAG_IS_SET (gst_sample_get_buffer (frames->pdata[i]),
                GST_BUFFER_FLAG_DELTA_UNIT)
        ? since + 1
        : 0;
    fail_unless (since < 5, "frame %u", i);
  }
  fail_unless_equals_int (frames->len, 12);
}
GST_END_TEST

GST_START_TEST (a_name_that_promises_avif_gets_a_warning_without_av1)
{
  assert_contains (play ("videotestsrc num-buffers=1 ! heifenc codec=jpeg ! "
                         "filesink location=%s",
                       scratch ("wrong.AVIF"))
                       ->warnings->str,
      "codec=av1");
}
GST_END_TEST

GST_START_TEST (annotations_come_by_pad_and_by_meta)
{
  const gchar *json = save_text ("regions.json",
      "{\"regions\": [{\"label\": \"ferry\", \"rectangle\": [100, 20, 30, "
      "40]}]}");
  const gchar *by_pad = written ("first.heic",
      "%s ! enc.sink filesrc location=%s ! heifjsonparse ! enc.region_0 "
      "filesrc location=%s ! heifjsonparse ! enc.text_0 heifenc "
      "name=enc text_0::x=12",
      raw_frame (planes_smooth (160, 120, 3), "RGB"), json,
      save_text ("caption", "{\"text\": \"Low tide\"}"));
  const gchar *by_meta = written ("second.avif",
      "filesrc location=%s ! decodebin ! heifenc codec=av1 tile-size=64",
      by_pad);

  for (guint i = 0; i < 2; i++) {
    GBytes *file = load (i ? by_meta : by_pad);

    fail_unless (find_bytes (file,
                     pack ("2211"
                           "2222",
                         160, 120, 1, 1, 100, 20, 30, 40)) > 0);
    fail_unless_equals_int (count_boxes (file, "ferry"), 1);
    fail_unless_equals_int (count_boxes (file, "Low tide"), 1);
  }
}
GST_END_TEST

GST_START_TEST (a_sequence_keeps_its_frames_times_and_odd_size)
{
  Run *run = decode (
      written ("out", "%s ! heifenc codec=%s quality=95 key-frame-interval=4",
          numbered_frames (7, 67, 35), codecs[__i__]));

  fail_unless_equals_string (
      caps_field (clean_samples (run)->pdata[6], "width"), "67");
  fail_unless_equals_string (
      caps_field (run->samples->pdata[6], "height"), "35");
  fail_unless_equals_int (run->samples->len, 7);
  for (guint i = 0; i < 7; i++)
    fail_unless_equals_uint64 (
        running_time (run->samples->pdata[i]), i * FRAME_TIME);
  /* JPEG has the full range, and so other numbers. */
  if (__i__ < 3)
    fail_unless_equals_string (
        list_frames (run), "0@0 1@100 2@200 3@300 4@400 5@500 6@600");
}
GST_END_TEST

GST_START_TEST (
    a_lossless_sequence_is_exact_at_any_length_and_key_frame_interval)
{
  guint count = 2 + (guint) __i__ % 3;
  Planes *frames[4];

  for (guint i = 0; i < count; i++)
    frames[i] = planes_noise (64, 64, "yuv420p", i);

  const GPtrArray *played = clean_samples (decode (written ("out",
      "%s ! heifenc codec=%s lossless=true speed=5 key-frame-interval=%d",
      raw_frames (frames, count, "I420"), codecs[__i__ / 4],
      __i__ % 4 == 3 ? 1 : 60)));
  fail_unless_equals_int (played->len, count);
  fail_unless (
      __i__ % 4 != 3 || count_boxes (load (scratch ("out")), "stss") == 0,
      "not every frame is a key frame");
  for (guint i = 0; i < count; i++)
    assert_shows (played->pdata[i], frames[i], 0);
}
GST_END_TEST

GST_START_TEST (a_sequence_may_change_its_size)
{
  const gchar *path = scratch ("out");
  Run *run = play (
      "concat name=c ! heifenc codec=%s ! filesink location=%s %s ! c. %s ! c.",
      codecs[__i__ / 2], path, numbered_frames (3, 64, 64),
      numbered_frames (2, __i__ % 2 ? 3 : 96, 80));

  fail_if (run->error != NULL, "%s", run->error);

  const GPtrArray *frames = clean_samples (decode (path));
  fail_unless_equals_int (frames->len, 5);
  fail_unless_equals_string (
      caps_field (frames->pdata[4], "width"), __i__ % 2 ? "64" : "96");
  fail_unless_equals_string (run->warnings->str,
      __i__ % 2 ? "Frames of 3x80 are scaled to the 64x64 of the sequence\n"
                : "");
}
GST_END_TEST

GST_START_TEST (what_cannot_be_done_names_its_cause)
{
  static const gchar *const cases[][2] = {
    { "videotestsrc num-buffers=1 ! heifenc codec=jpeg lossless=true",
        "lossless: JPEG" },
    { "videotestsrc num-buffers=1 ! video/x-raw,format=I420_10LE ! heifenc "
      "codec=av1 lossless=true",
        "av1enc cannot keep all 10 bits" },
    { "videotestsrc num-buffers=0 ! heifenc", "without a frame" },
    { "filesrc location=/dev/zero num-buffers=1 ! heifenc", "put a decoder" },
    { "videotestsrc num-buffers=1 ! heifenc crop=1,2,3", "crop" },
    { "fakesrc num-buffers=1 sizetype=fixed sizemax=9 ! "
      "video/x-raw,format=RGB,width=9,height=9,framerate=1/1 ! heifenc",
        "9 bytes does not hold the frame" },
  };

  assert_contains (
      play ("%s ! fakesink", cases[__i__][0])->error, cases[__i__][1]);
}
GST_END_TEST

GST_START_TEST (a_missing_encoder_is_named_and_offered_for_installation)
{
  g_autoptr (GstPluginFeature) feature =
      gst_registry_lookup_feature (gst_registry_get (), "x265enc");

  gst_registry_remove_feature (gst_registry_get (), feature);

  Run *run = play ("videotestsrc num-buffers=1 ! heifenc ! fakesink");
  assert_contains (run->error, "x265enc");
  fail_unless_equals_int (run->missing_plugins, 1);
}
GST_END_TEST

GST_START_TEST (the_encoder_can_be_stopped_at_any_moment_and_used_again)
{
  const gchar *path = scratch ("again");
  const gchar *source = raw_frame (planes_smooth (200, 200, 4), "RGBA");
  Run *run =
      prepare ("%s ! heifenc codec=jpeg tile-size=64 ! filesink location=%s",
          source, path);
  g_autoptr (GRand) random = g_rand_new_with_seed (710);

  allow_linking_during_state_changes ();
  for (guint round = 0; round < 100; round++) {
    gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
    g_usleep ((gulong) g_rand_int_range (random, 0, 9000));
    gst_element_set_state (run->pipeline, GST_STATE_NULL);
  }
  clean_samples (finish (run));
  fail_unless (g_bytes_equal (load (path),
      load (
          written ("fresh", "%s ! heifenc codec=jpeg tile-size=64", source))));
}
GST_END_TEST

static Suite *
encoding_suite (void)
{
  Suite *suite = suite_create ("encoding");
  TCase *group = add_case (suite, "encoding");

  tcase_add_loop_test (group, any_size_comes_back_with_its_alpha, 0, 4);
  tcase_add_loop_test (
      group, lossless_keeps_every_sample_at_seeded_sizes_and_tilings, 0, 12);
  tcase_add_test (
      group, a_large_picture_is_tiled_in_the_main_profile_and_reports_progress);
  tcase_add_loop_test (
      group, quality_trades_size_and_the_same_input_gives_the_same_bytes, 0, 4);
  tcase_add_test (group, a_filter_upstream_can_allocate_as_it_is_told);
  tcase_add_test (group, an_opaque_picture_gets_no_alpha_item);
  tcase_add_test (group, hdr_keeps_its_depth_colour_and_light_levels);
  tcase_add_loop_test (
      group, a_jpeg_keeps_its_exif_xmp_profile_and_orientation, 0, 8);
  tcase_add_loop_test (
      group, a_picture_that_videoflip_has_turned_is_not_turned_again, 0, 3);
  tcase_add_test (group, an_exif_thumbnail_does_not_outlive_its_picture);
  tcase_add_loop_test (group, nothing_that_was_in_memory_gets_into_a_file, 0,
      G_N_ELEMENTS (padded_inputs));
  tcase_add_test (group, key_frames_follow_the_fragments);
  tcase_add_test (group, a_name_that_promises_avif_gets_a_warning_without_av1);
  tcase_add_test (group, annotations_come_by_pad_and_by_meta);
  tcase_add_loop_test (
      group, a_sequence_keeps_its_frames_times_and_odd_size, 0, 4);
  tcase_add_loop_test (group,
      a_lossless_sequence_is_exact_at_any_length_and_key_frame_interval, 0, 12);
  tcase_add_loop_test (group, a_sequence_may_change_its_size, 0, 6);
  tcase_add_loop_test (group, what_cannot_be_done_names_its_cause, 0, 5);
  tcase_add_test (
      group, a_missing_encoder_is_named_and_offered_for_installation);
  tcase_add_test (
      group, the_encoder_can_be_stopped_at_any_moment_and_used_again);
  return suite;
}

GST_CHECK_MAIN (encoding)
