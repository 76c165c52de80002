/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* heifmux: the structures of stills, checked against the bytes that ISO/IEC
 * 23008-12 asks for. */

#include "support/support.h"

static Planes *
noise (guint32 seed)
{
  return planes_noise (64, 64, "yuv420p", seed);
}

static const gchar *
three_pictures (void)
{
  return hevc_frames ((Planes *[]){ noise (1), noise (2), noise (3) }, 3);
}

static GstSample *
picture_on (const gchar *path, const gchar *pad)
{
  return only_sample (play (
      "filesrc location=%s ! heifdemux name=d select=all d.%s ! heifdec ! " OUT,
      path, pad));
}

static gboolean
has_brand (GBytes *file, const gchar *brand)
{
  return find_bytes (slice (find_box (file, "ftyp"), 16, G_MAXSIZE),
             pack ("c", brand)) >= 0;
}

static gssize
position_of (GBytes *file, const gchar *type)
{
  return find_bytes (file, pack ("c", type));
}

GST_START_TEST (one_frame_makes_a_still_with_the_brands_and_properties_of_miaf)
{
  static const gchar *const cases[][3] = {
    { "x265enc log-level=none ! h265parse", "heic", "hvc1" },
    { "av1enc cpu-used=8", "avif", "av01" },
    { "av1enc cpu-used=8 ! av1parse", "avif", "av01" },
    { "x264enc", "avci", "avc1" },
    { "jpegenc", "jpeg", "jpeg" },
  };
  const gchar *pipeline =
      text ("videotestsrc num-buffers=1 ! "
            "video/x-raw,format=I420,width=96,height=64 ! %s ! heifmux",
          cases[__i__][0]);
  GBytes *file = load (written ("first", "%s", pipeline));

  fail_unless (has_brand (file, cases[__i__][1]) && has_brand (file, "mif1") &&
      has_brand (file, "miaf"));
  fail_unless (g_bytes_equal (find_box (file, "infe"),
      box ("infe", "422cs", 2 << 24, 1, 0, cases[__i__][2], "")));
  fail_unless (
      g_bytes_equal (find_box (file, "pitm"), box ("pitm", "42", 0, 1)));
  fail_unless (g_bytes_equal (find_box (file, "ispe"), ispe (96, 64)));
  fail_unless (g_bytes_equal (
      find_box (file, "pixi"), box ("pixi", "41111", 0, 3, 8, 8, 8)));
  fail_unless (position_of (file, "moov") < 0 &&
      position_of (file, "meta") < position_of (file, "mdat"));
  fail_unless_equals_string (
      caps_field (shown (scratch ("first")), "width"), "96");
  fail_unless (g_bytes_equal (file, load (written ("second", "%s", pipeline))));
}
GST_END_TEST

GST_START_TEST (
    an_image_pad_makes_a_collection_with_groups_and_a_chosen_primary)
{
  const gchar *path = written ("out.heic",
      "%s ! m.image_0 %s ! m.image_1 %s ! m.image_2 heifmux name=m "
      "image_0::groups=brst,xyzw image_1::primary=true image_1::groups=xyzw "
      "image_1::base=brst image_2::hidden=true image_2::base=image_1",
      three_pictures (), hevc_frame (noise (4)), hevc_frame (noise (5)));
  GBytes *file = load (path);
  GBytes *burst = find_box (file, "brst");
  guint64 primary = number_at (find_box (file, "pitm"), 12, 2);

  assert_shows (only_sample (decode (path)), noise (4), 0);
  fail_unless_equals_string (list_pads (path, "select=all"),
      "image_2 image_1 image_3 image_4 image_5");
  assert_shows (picture_on (path, "image_5"), noise (3), 0);
  fail_unless_equals_int (number_at (burst, 16, 4), 3);
  fail_unless_equals_int (number_at (find_box (file, "xyzw"), 16, 4), 4);
  fail_unless (find_bytes (file,
                   box ("base", "222", (gint) primary, 1,
                       (gint) number_at (burst, 12, 4))) > 0);
  fail_unless (has_brand (file, "unif"));
  fail_unless (find_bytes (file, pack ("c4", "infe", 2 << 24 | 1)) > 0,
      "no item is hidden");
  assert_contains (
      run_program ("heif-convert %s %s", path, scratch ("out.y4m")),
      "4 images");
}
GST_END_TEST

GST_START_TEST (tiles_make_a_grid)
{
  Planes *tiles[6];
  Planes *whole = planes_new (170, 100, 8, 3);

  for (guint i = 0; i < 6; i++) {
    tiles[i] = noise (i);
    planes_paste (whole, tiles[i], (gint) i % 3 * 64, (gint) i / 3 * 64);
  }

  const gchar *path = written ("out.heic",
      "%s ! m.image_0 heifmux name=m image_0::layout=grid image_0::width=170 "
      "image_0::height=100",
      hevc_frames (tiles, 6));
  assert_shows (only_sample (decode (path)), whole, 0);
  fail_unless (
      find_bytes (load (path), pack ("111122", 0, 0, 1, 2, 170, 100)) > 0);
  fail_unless (g_bytes_equal (find_box (load (path), "dimg"),
      box ("dimg", "22222222", 7, 6, 1, 2, 3, 4, 5, 6)));
}
GST_END_TEST

GST_START_TEST (layers_make_an_overlay)
{
  const gchar *path = written ("out.heic",
      "%s ! m.image_0 %s ! m.image_1 heifmux name=m image_0::role=layer "
      "image_1::role=layer image_1::x=-10 image_1::y=20 canvas-width=64 "
      "canvas-height=64 canvas-color=0xff102030",
      hevc_frame (noise (1)), hevc_frame (noise (2)));
  Planes *whole = noise (1);

  planes_paste (whole, noise (2), -10, 20);
  assert_shows (only_sample (decode (path)), whole, 0);
  fail_unless (find_bytes (load (path),
                   pack ("11"
                         "2222"
                         "22"
                         "2222",
                       0, 0, 0x1010, 0x2020, 0x3030, 0xffff, 64, 64, 0, 0, -10,
                       20)) > 0);
}
GST_END_TEST

GST_START_TEST (thumbnail_alpha_and_depth_belong_to_their_picture)
{
  const gchar *path = written ("out.heic",
      "%s ! m.image_0 %s ! m.image_1 %s ! m.image_2 %s ! m.image_3 heifmux "
      "name=m image_1::role=thumbnail image_2::role=alpha "
      "image_2::colorimetry=1:4:7:1 image_3::role=depth",
      hevc_frame (planes_noise (128, 128, "yuv420p", 1)),
      hevc_frame (noise (2)),
      hevc_frame (planes_noise (128, 128, "yuv420p", 3)),
      hevc_frame (noise (4)));
  const gchar *report = run_program ("heif-info %s", path);

  assert_contains (report, "thumbnail: 64x64");
  assert_contains (report, "alpha channel: yes");
  assert_contains (report, "depth channel: yes");
  assert_shows (only_sample (decode (path)),
      planes_with_alpha (planes_noise (128, 128, "yuv420p", 1),
          planes_noise (128, 128, "yuv420p", 3)),
      0);
}
GST_END_TEST

/* videoflip says what each tag means. */
GST_START_TEST (the_orientation_tag_becomes_transforms)
{
  const gchar *tag = text ("taginject tags=image-orientation=%srotate-%d",
      __i__ < 4 ? "" : "flip-", __i__ % 4 * 90);
  Planes *picture = planes_noise (96, 64, "yuv420p", 1);
  const gchar *path =
      written ("out.heic", "%s ! %s ! heifmux", hevc_frame (picture), tag);

  assert_shows (only_sample (decode (path)),
      planes_of_sample (
          only_sample (play ("%s ! %s ! videoflip video-direction=auto ! " OUT,
              raw_frame (picture, "I420"), tag)),
          8),
      0);
}
GST_END_TEST

GST_START_TEST (a_progressive_file_has_its_thumbnail_first_and_refines_by_rows)
{
  Planes *picture = planes_noise (128, 192, "yuv420p", 1);
  const gchar *path = written ("out.heic",
      "%s ! heifenc lossless=true tile-size=64 thumbnail-size=48 "
      "progressive=true",
      raw_frame (picture, "I420"));
  GBytes *file = load (path);
  const GPtrArray *steps = clean_samples (
      play ("filesrc location=%s ! heifdemux progressive=true ! heifdec ! " OUT,
          path));

  fail_unless (position_of (file, "prgr") > 0 &&
      position_of (file, "altr") > 0 && position_of (file, "prdi") > 0);
  fail_unless (position_of (file, "prdi") < position_of (file, "mdat"));
  fail_unless_equals_int (steps->len, 4);
  assert_shows (steps->pdata[3], picture, 0);

  Run *early =
      prepare ("appsrc name=in ! heifdemux progressive=true ! heifdec ! " OUT);
  feed (early, slice (file, 0, g_bytes_get_size (file) / 4), 4096);
  preroll (early);
  stop (early);
}
GST_END_TEST

GST_START_TEST (inter_coded_steps_make_a_single_stream_overlay)
{
  Planes *frames[] = { noise (1), noise (2), noise (3) };
  const gchar *path = written ("out.heic",
      "%s ! x265enc log-level=none "
      "option-string=lossless=1:bframes=0:scenecut=0:ctu=32 ! h265parse ! "
      "m.image_0 "
      "heifmux name=m image_0::layout=steps progressive=true",
      raw_frames (frames, 3, "I420"));
  const GPtrArray *steps = clean_samples (
      play ("filesrc location=%s ! heifdemux progressive=true ! heifdec ! " OUT,
          path));

  fail_unless (position_of (load (path), "sstr") > 0 &&
      position_of (load (path), "iovl") > 0);
  fail_unless_equals_int (steps->len, 3);
  for (guint i = 0; i < 3; i++)
    assert_shows (steps->pdata[i], frames[i], 0);
}
GST_END_TEST

GST_START_TEST (wrong_settings_and_failed_writes_name_their_cause)
{
  static const gchar *const cases[][2] = {
    { "image_0::layout=grid image_0::columns=2 ! fakesink",
        "image_0: 3 tiles do not fill a grid of 2 columns" },
    { "image_0::groups=ster ! fakesink", "needs two pictures, and has 3" },
    { "image_0::groups=burst ! fakesink",
        "'burst' does not begin with a type of four characters" },
    { "image_0::base=image_9 ! fakesink", "'image_9' is neither" },
    { "image_0::role=alpha ! fakesink", "picture" },
    { "image_0::colorimetry=mauve ! fakesink", "'mauve'" },
    { "image_0::width=65 ! fakesink", "exceed" },
    { "crop=64,0,10,10 ! fakesink", "crop" },
    { "video-direction=custom ! fakesink", "video-direction" },
    { "limit-items=2 ! fakesink", "limit-items" },
    { "! filesink location=/dev/full", "No space left" },
  };

  assert_contains (play ("%s ! m.image_0 heifmux name=m %s", three_pictures (),
                       cases[__i__][0])
                       ->error,
      cases[__i__][1]);
}
GST_END_TEST

GST_START_TEST (unusable_caps_and_data_name_their_cause)
{
  static const gchar *const cases[][2] = {
    { "video/x-h265,stream-format=hvc1,alignment=au", "codec_data" },
    { "video/x-av1,stream-format=obu-stream,alignment=tu", "sequence header" },
    { "image/jpeg", "JPEG" },
  };

  assert_contains (play ("fakesrc num-buffers=%d sizetype=fixed sizemax=40 "
                         "filltype=zero ! %s ! heifmux ! fakesink",
                       1 + __i__ % 2, cases[__i__ / 2][0])
                       ->error,
      cases[__i__ / 2][1]);
}
GST_END_TEST

/* GstMemory counts its mappings in 8 bits. The frames share theirs, and that of
 * their codec_data. */
GST_START_TEST (one_buffer_may_make_hundreds_of_pictures)
{
  Planes *planes = planes_smooth (64, 48, 3);
  GstSample *frame = only_sample (play ("%s ! " OUT,
      __i__ % 2 ? hevc_frame (planes) : raw_frame (planes, "RGB")));
  Run *run = prepare ("appsrc name=in format=time ! m.%s_0 heifmux name=m %s ! "
                      "filesink location=%s",
      __i__ < 2 ? "image" : "video",
      __i__ < 4 ? "progressive=true" : "fragment-duration=60000",
      scratch ("out.heif"));
  GstAppSrc *source = GST_APP_SRC (element (run, "in"));

  gst_app_src_set_caps (source, gst_sample_get_caps (frame));
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  for (guint i = 0; i < 600; i++) {
    GstBuffer *copy = gst_buffer_copy (gst_sample_get_buffer (frame));

    GST_BUFFER_PTS (copy) = GST_BUFFER_DTS (copy) = i * FRAME_TIME;
    gst_app_src_push_buffer (source, copy);
  }
  gst_app_src_end_of_stream (source);
  clean_samples (finish (run));

  GBytes *file = load (scratch ("out.heif"));
  GBytes *picture = bytes_of_sample (frame);
  guint count = 0;
  for (gssize at = 0; (at = find_bytes (file, picture)) >= 0; count++)
    file = slice (file, (gsize) at + g_bytes_get_size (picture), G_MAXSIZE);
  /* A fragmented file has its own copy of the cover. */
  fail_unless_equals_int (count, 600 + (__i__ >= 4));
}
GST_END_TEST

#define EARLY_SOUND "audiotestsrc num-buffers=3 ! avenc_aac"

/* An MP4 may do without pictures, and must not when they are only late. */
GST_START_TEST (an_mp4_waits_for_a_late_picture)
{
  const gchar *movie = written ("in.mov", "%s ! jpegenc ! qtmux faststart=true",
      numbered_frames (3, 64, 48));
  Run *run = prepare (
      "appsrc name=in ! qtdemux %s name=m track-type=video ! filesink "
      "location=%s %s ! m.",
      __i__ / 2 ? "! jpegdec ! heifenc codec=jpeg" : "! heifmux",
      scratch ("out.mp4"),
      __i__ % 2 ? EARLY_SOUND
                : text ("filesrc location=%s ! subparse",
                      save_text ("in.srt",
                          "1\n00:00:00,000 --> 00:00:00,200\nLow tide\n\n")));

  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  g_usleep (200000);
  feed (run, load (movie), 100000);
  clean_samples (finish (run));
  assert_text (run_program ("ffprobe -v error -select_streams v -show_entries "
                            "stream=nb_frames -of csv %s",
                   scratch ("out.mp4")),
      "stream,3\n");
}
GST_END_TEST

GST_START_TEST (an_mp4_with_sound_warns_when_it_stops_waiting)
{
  const Run *run = play (
      EARLY_SOUND " ! heifmux track-type=video ! " OUT " appsrc ! qtdemux");

  assert_contains (run->warnings->str, "begins without a picture");
  fail_unless (run->error == NULL && run->samples->len > 0);
}
GST_END_TEST

static Suite *
muxing_suite (void)
{
  Suite *suite = suite_create ("muxing");
  TCase *group = add_case (suite, "muxing");

  tcase_add_loop_test (group,
      one_frame_makes_a_still_with_the_brands_and_properties_of_miaf, 0, 5);
  tcase_add_test (
      group, an_image_pad_makes_a_collection_with_groups_and_a_chosen_primary);
  tcase_add_test (group, tiles_make_a_grid);
  tcase_add_test (group, layers_make_an_overlay);
  tcase_add_test (group, thumbnail_alpha_and_depth_belong_to_their_picture);
  tcase_add_loop_test (group, the_orientation_tag_becomes_transforms, 0, 8);
  tcase_add_test (
      group, a_progressive_file_has_its_thumbnail_first_and_refines_by_rows);
  tcase_add_test (group, inter_coded_steps_make_a_single_stream_overlay);
  tcase_add_loop_test (
      group, wrong_settings_and_failed_writes_name_their_cause, 0, 11);
  tcase_add_loop_test (group, unusable_caps_and_data_name_their_cause, 0, 6);
  tcase_add_loop_test (group, one_buffer_may_make_hundreds_of_pictures, 0, 6);
  tcase_add_loop_test (group, an_mp4_waits_for_a_late_picture, 0, 4);
  tcase_add_test (group, an_mp4_with_sound_warns_when_it_stops_waiting);
  return suite;
}

GST_CHECK_MAIN (muxing)
