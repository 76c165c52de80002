/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What heifrender draws, where and when. */

#include <gst/check/gstharness.h>

#include "support/support.h"

#define BOX \
  "{\"regions\": [{\"label\": \"ferry\", \"rectangle\": [100, 80, 120, 60]}]}"

static Run *
prepare_drawing (const gchar *json, const gchar *properties, guint frames)
{
  return prepare (GRAY " num-buffers=%u ! " FRAME
                       ",format=RGB ! heifrender name=r %s ! " OUT
                       " filesrc location=%s ! heifjsonparse ! r.",
      frames, properties, save_text ("in.json", json));
}

static GstSample *
draw (const gchar *json, const gchar *properties)
{
  return only_sample (finish (prepare_drawing (json, properties, 1)));
}

GST_START_TEST (a_rectangle_is_outlined_inside_its_edge)
{
  Ink ink = ink_of (draw (BOX, "labels=false line-width=3"));

  fail_unless_equals_string (bounds_of (ink), "100,80-220,140");
  fail_unless_equals_int (ink.pixels, 120 * 60 - 114 * 54);
  fail_unless_equals_int (
      ink_of (draw (BOX, "labels=false region-style=fill")).pixels, 120 * 60);
  fail_unless_equals_string (
      bounds_of (ink_of (draw (BOX, "regions=false"))), "none");
  fail_unless_equals_string (
      bounds_of (ink_of (draw ("{\"space\": [32, 48], \"regions\": "
                               "[{\"rectangle\": [-4, 8, 10, 10]}]}",
          ""))),
      "0,40-60,90");
}
GST_END_TEST

GST_START_TEST (a_label_sits_above_its_region_or_else_inside_the_frame)
{
  Ink ink = ink_of (draw (BOX, ""));

  fail_unless (ink.top < 80 - 10 && ink.top > 80 - 30 && ink.left == 100, "%s",
      bounds_of (ink));
  ink = ink_of (draw ("{\"regions\": [{\"label\": \"a long label\", "
                      "\"rectangle\": [310, 0, 10, 5]}]}",
      ""));
  fail_unless (ink.left < 260 && ink.bottom > 10 && ink.bottom < 30, "%s",
      bounds_of (ink));
}
GST_END_TEST

GST_START_TEST (other_shapes_cover_their_area)
{
  static const struct
  {
    const gchar *shape;
    gdouble area;
  } cases[] = { { "\"ellipse\": [160, 120, 100, 50]", G_PI * 100.5 * 50.5 },
    { "\"polygon\": [[20, 20], [300, 20], [20, 220]]", 280 * 200 / 2.0 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    Ink ink = ink_of (draw (text ("{\"regions\": [{%s}]}", cases[i].shape),
        "region-style=fill region-color=0xffff0000"));

    fail_unless (ABS (ink.pixels - cases[i].area) < cases[i].area / 40,
        "%u pixels, expected %.0f", ink.pixels, cases[i].area);
  }
  fail_unless_equals_string (
      bounds_of (ink_of (
          draw ("{\"regions\": [{\"point\": [50, 60]}]}", "line-width=3"))),
      "46,56-55,65");
}
GST_END_TEST

GST_START_TEST (a_soft_mask_fades_and_a_hard_one_has_a_contour)
{
  const gchar *ramp = quoted ("{'regions':[{'mask':{'box':[0,0,300,100],'size':"
                              "[3,1],'data':'AID/'}}]}");
  const Planes *filled = planes_of_sample (
      draw (ramp, "region-style=fill region-color=0xffffffff"), 8);

  for (gint x = 50; x <= 250; x += 50)
    fail_unless (
        ABS (*sample_at (filled, 0, x, 50) - (128 + 127 * (x - 50) / 200)) <= 1,
        "at %d", x);

  Ink ink = ink_of (draw (quoted ("{'regions':[{'mask':{'box':[10,10,8,8],'"
                                  "depth':1,'data':'//////////8='}}]}"),
      "line-width=2"));
  fail_unless_equals_string (bounds_of (ink), "10,10-18,18");
  fail_unless_equals_int (ink.pixels, 8 * 8 - 4 * 4);
}
GST_END_TEST

GST_START_TEST (a_label_sits_on_what_its_mask_sets)
{
  /* Of 4 by 2 samples over the whole frame, the last but one. */
  Ink ink = ink_of (
      draw (quoted ("{'regions':[{'label':'buoy','mask':{'box':[0,0,320,240],'"
                    "size':[4,2],'depth':1,'data':'Ag=='}}]}"),
          ""));

  fail_unless (
      ink.left > 150 && ink.left < 165 && ink.top > 90 && ink.top < 110, "%s",
      bounds_of (ink));
}
GST_END_TEST

GST_START_TEST (a_colour_without_alpha_is_opaque)
{
  const gchar *inputs[] = { BOX, "{\"text\":\"Ebb\"}" };

  for (guint i = 0; i < G_N_ELEMENTS (inputs); i++)
    fail_unless (g_bytes_equal (
        bytes_of_sample (
            draw (inputs[i], "region-color=0xff0000 text-color=0xffff00")),
        bytes_of_sample (draw (
            inputs[i], "region-color=0xffff0000 text-color=0xffffff00"))));
}
GST_END_TEST

GST_START_TEST (redaction_that_hides_nothing_says_so)
{
  assert_contains (play (GRAY " num-buffers=2 ! " FRAME
                              " ! heifrender region-style=blur ! " OUT)
                       ->warnings->str,
      "Nothing was hidden");
  assert_contains (
      finish (
          prepare_drawing (quoted ("{'regions':[{'rectangle':[900,900,9,9]}]}"),
              "region-style=blur", 1))
          ->warnings->str,
      "Nothing was hidden");
  clean_samples (finish (prepare_drawing (
      quoted ("{'start':0.1,'duration':0.1,'regions':[{'point':[1,1]}]}"),
      "region-style=blur", 3)));
}
GST_END_TEST

/* ITU-R BT.2408, table 1: 58% in PQ and 75% in HLG. */
GST_START_TEST (white_on_hdr_frames_is_the_reference_white)
{
  const gchar *inputs[] = { "{'text':'HHH','font-size':50}",
    "{'regions':[{'rectangle':[8,8,99,99]}]}",
    "{'regions':[{'ellipse':[99,99,50,50]}]}" };

  for (guint i = 0; i < G_N_ELEMENTS (inputs); i++) {
    const Planes *frame = planes_of_sample (
        only_sample (
            play ("videotestsrc pattern=black num-buffers=1 ! " FRAME
                  ",format=Y444_10LE,colorimetry=%s ! heifrender name=r "
                  "region-style=fill region-color=0xffffff ! " OUT " %s ! r.",
                __i__ ? "bt2100-hlg" : "bt2100-pq",
                from_json (quoted (inputs[i])))),
        10);
    gint brightest = 0;

    for (gint p = 0; p < frame->width * frame->height; p++)
      brightest = MAX (
          brightest, *sample_at (frame, 0, p % frame->width, p / frame->width));
    fail_unless (ABS (brightest - (64 + 876 * (__i__ ? 75 : 58) / 100)) <= 3,
        "%d", brightest);
  }
}
GST_END_TEST

GST_START_TEST (a_spotlight_dims_all_else)
{
  const Planes *frame =
      planes_of_sample (draw (BOX, "region-style=spotlight labels=false"), 8);

  fail_unless_equals_int (*sample_at (frame, 0, 100, 80), 128);
  fail_unless (*sample_at (frame, 0, 99, 80) < 64 &&
      *sample_at (frame, 0, 319, 239) < 64);
}
GST_END_TEST

GST_START_TEST (an_id_keeps_its_colour_and_edges_are_smooth)
{
  const Planes *one = planes_of_sample (
      draw (quoted ("{'regions':[{'id':4,'rectangle':[0,0,9,9]},{'id':5,'"
                    "ellipse':[160,120,99,77]}]}"),
          "line-width=4"),
      8);
  const Planes *other =
      planes_of_sample (draw (quoted ("{'regions':[{'id':5,'rectangle':[20,0,9,"
                                      "9]},{'id':4,'rectangle':[0,0,9,9]}]}"),
                            ""),
          8);
  guint partial = 0;

  fail_unless (
      memcmp (sample_at (one, 0, 0, 0), sample_at (other, 0, 0, 0), 6) == 0 &&
      memcmp (sample_at (one, 0, 160, 44), sample_at (other, 0, 20, 0), 6) ==
          0 &&
      memcmp (sample_at (other, 0, 0, 0), sample_at (other, 0, 20, 0), 6) != 0);
  for (gint x = 60; x < 260; x++)
    partial += *sample_at (one, 0, x, 45) != 128 &&
        *sample_at (one, 0, x, 45) != *sample_at (other, 0, 20, 0);
  fail_unless (partial >= 4);
}
GST_END_TEST

GST_START_TEST (the_colour_is_right_in_any_format)
{
  g_autoptr (GstElement) render =
      gst_object_ref_sink (gst_element_factory_make ("heifrender", NULL));
  const GValue *formats = gst_structure_get_value (
      gst_caps_get_structure (
          GST_PAD_TEMPLATE_CAPS (gst_element_get_pad_template (render, "src")),
          0),
      "format");

  fail_unless (gst_value_list_get_size (formats) > 50);
  for (guint i = 0; i < gst_value_list_get_size (formats); i++) {
    const gchar *format =
        g_value_get_string (gst_value_list_get_value (formats, i));
    const GstVideoFormatInfo *info =
        gst_video_format_get_info (gst_video_format_from_string (format));
    GstSample *frame = only_sample (play (GRAY
        " num-buffers=1 ! " FRAME
        ",format=RGB ! videoconvert dither=none ! video/x-raw,format=%s%s ! "
        "heifrender name=r region-style=fill region-color=0x80ff4000 ! "
        "videoconvert dither=none ! video/x-raw,format=RGB ! " OUT
        " filesrc location=%s ! heifjsonparse ! r.",
        format,
        !GST_VIDEO_FORMAT_INFO_IS_YUV (info) ? ""
            : __i__                          ? ",colorimetry=bt709"
                                             : ",colorimetry=1:4:0:0",
        save_text ("in.json", BOX)));
    const guint16 *pixel = sample_at (planes_of_sample (frame, 8), 0, 160, 110);
    gboolean gray = GST_VIDEO_FORMAT_INFO_IS_GRAY (info);

    fail_unless (ABS (pixel[2] - (gray ? 121 : 192)) <= 6 &&
            ABS (pixel[0] - (gray ? 121 : 96)) <= 6 &&
            ABS (pixel[1] - (gray ? 121 : 64)) <= 6,
        "%s: %u, %u, %u", format, pixel[2], pixel[0], pixel[1]);
  }
}
GST_END_TEST

GST_START_TEST (text_fills_its_box_and_stays_in_it)
{
  Ink ink = ink_of (
      draw ("{\"text\": \"Low tide\", \"box\": [40, 170, 260, 50]}", ""));

  fail_unless (ink.left >= 40 && ink.top >= 170 && ink.bottom <= 220 &&
          ink.right <= 300 && ink.right > 180,
      "%s", bounds_of (ink));

  ink =
      ink_of (draw (text ("{\"text\": \"%s\", \"box\": [40, 100, 100, 30]}",
                        (const gchar *) keep (g_strnfill (5000, 'W'), g_free)),
          ""));
  fail_unless (ink.left >= 40 && ink.top >= 100 && ink.bottom <= 130 &&
          ink.right <= 140 && ink.pixels > 1000,
      "%s", bounds_of (ink));

  ink = ink_of (draw ("{\"text\": \"Low tide\"}", ""));
  fail_unless (
      ink.top > 200 && ink.bottom < 240 && ABS (ink.left + ink.right - 320) < 6,
      "%s", bounds_of (ink));
  fail_unless_equals_string (
      bounds_of (ink_of (draw ("{\"text\": \"Low tide\"}", "text=false"))),
      "none");
}
GST_END_TEST

GST_START_TEST (markup_in_text_is_drawn_as_it_stands)
{
  Ink tagged = ink_of (draw (
      "{\"text\": \"<span size='1'>i</span>\"}", "font-desc=\"Sans 16\""));

  fail_unless (tagged.right - tagged.left > 150, "%s", bounds_of (tagged));
}
GST_END_TEST

#define TIMED                                                               \
  "{\"start\": 0.1, \"duration\": 0.2, \"regions\": [{\"rectangle\": [10, " \
  "10, 20, 20]}]}\n"                                                        \
  "{\"start\": 0.4, \"regions\": [{\"rectangle\": [50, 10, 20, "            \
  "20]}]}\n{\"start\": 0.4, \"regions\": [{\"rectangle\": [50, 50, 20, "    \
  "20]}]}\n"                                                                \
  "{\"start\": 0.6, \"regions\": []}"

GST_START_TEST (timed_records_show_on_their_frames_and_after_a_seek)
{
  static const gchar *const expected[] = { "none", "10,10-30,30", "10,10-30,30",
    "none", "50,10-70,70", "50,10-70,70", "none" };
  GPtrArray *frames = clean_samples (finish (prepare_drawing (TIMED, "", 7)));

  fail_unless_equals_int (frames->len, 7);
  for (guint i = 0; i < 7; i++)
    fail_unless_equals_string (
        bounds_of (ink_of (frames->pdata[i])), expected[i]);

  Run *run = prepare_drawing (TIMED, "", 1000);
  preroll (run);
  for (guint i = 0; i < 7; i++) {
    fail_unless (gst_element_seek_simple (run->pipeline, GST_FORMAT_TIME,
        GST_SEEK_FLAG_FLUSH, (gint64) (i * 5 % 7 * FRAME_TIME)));
    preroll (run);
    fail_unless_equals_string (
        bounds_of (ink_of (keep (
            gst_app_sink_pull_preroll (GST_APP_SINK (element (run, "out"))),
            (GDestroyNotify) gst_sample_unref))),
        expected[i * 5 % 7]);
  }
  stop (run);
}
GST_END_TEST

GST_START_TEST (an_annotation_that_arrives_both_ways_is_drawn_once)
{
  const gchar *path = scratch ("annotated.heic");
  const gchar *render =
      "heifrender name=r region-style=fill text-color=0x80ffffff";

  clean_samples (
      play ("filesrc location=%s ! heifdemux ! heifmux name=m ! filesink "
            "location=%s filesrc location=%s ! heifjsonparse ! m. filesrc "
            "location=%s ! heifjsonparse ! m.",
          still_save (still_of_noise (320, 240, NULL)), path,
          save_text ("caption.json", "{\"text\": \"Low tide\"}"),
          save_text ("box.json", BOX)));

  const Run *by_metas =
      play ("filesrc location=%s ! decodebin ! %s ! " OUT, path, render);
  fail_if (g_bytes_equal (bytes_of_sample (only_sample (by_metas)),
      bytes_of_sample (only_sample (decode (path)))));
  assert_same_frames (
      play ("filesrc location=%s ! heifdemux name=d d.image_1 ! heifdec ! %s "
            "! " OUT " d.text_2 ! r. d.region_3 ! r.",
          path, render),
      by_metas);
}
GST_END_TEST

GST_START_TEST (a_frame_with_nothing_to_draw_passes_untouched)
{
  GstHarness *harness =
      gst_harness_new_with_padnames ("heifrender", "video_sink", "src");
  g_autoptr (GstBuffer) frame =
      gst_buffer_new_allocate (NULL, (gsize) 320 * 240, NULL);

  gst_harness_set_src_caps_str (harness, FRAME ",format=GRAY8");

  g_autoptr (GstBuffer) result =
      gst_harness_push_and_pull (harness, gst_buffer_ref (frame));
  fail_unless (result == frame);
  gst_harness_teardown (harness);
}
GST_END_TEST

static Suite *
rendering_suite (void)
{
  Suite *suite = suite_create ("rendering");
  TCase *group = add_case (suite, "rendering");

  tcase_add_test (group, a_rectangle_is_outlined_inside_its_edge);
  tcase_add_test (
      group, a_label_sits_above_its_region_or_else_inside_the_frame);
  tcase_add_test (group, other_shapes_cover_their_area);
  tcase_add_test (group, a_soft_mask_fades_and_a_hard_one_has_a_contour);
  tcase_add_test (group, a_label_sits_on_what_its_mask_sets);
  tcase_add_test (group, a_colour_without_alpha_is_opaque);
  tcase_add_test (group, redaction_that_hides_nothing_says_so);
  tcase_add_loop_test (group, white_on_hdr_frames_is_the_reference_white, 0, 2);
  tcase_add_test (group, a_spotlight_dims_all_else);
  tcase_add_test (group, an_id_keeps_its_colour_and_edges_are_smooth);
  tcase_add_loop_test (group, the_colour_is_right_in_any_format, 0, 2);
  tcase_add_test (group, text_fills_its_box_and_stays_in_it);
  tcase_add_test (group, markup_in_text_is_drawn_as_it_stands);
  tcase_add_test (group, timed_records_show_on_their_frames_and_after_a_seek);
  tcase_add_test (group, an_annotation_that_arrives_both_ways_is_drawn_once);
  tcase_add_test (group, a_frame_with_nothing_to_draw_passes_untouched);
  return suite;
}

GST_CHECK_MAIN (rendering)
