/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Profiles, light levels, sRGB on request, and gain maps. */

#include <math.h>

#include "support/support.h"

/* Display P3: its primaries under D50, and the curve of sRGB. */
static GBytes *
p3_profile (void)
{
  GBytes *tags = pack ("c4444"
                       "c4444"
                       "c4444"
                       "c4444"
                       "c4444444",
      "XYZ ", 0, 63190, 65536, 54061, "XYZ ", 0, 33759, 15807, -69, "XYZ ", 0,
      19135, 45367, 2745, "XYZ ", 0, 10296, 4363, 51385, "para", 0, 3 << 16,
      157286, 62119, 3417, 5072, 2651);

  return pack ("444ccc"
               "zc"
               "z444z"
               "4"
               "c44c44c44c44"
               "c44c44c44"
               "b",
      328, 0, 0x04000000, "mntr", "RGB ", "XYZ ", 12, "acsp", 28, 63190, 65536,
      54061, 48, 7, "wtpt", 216, 20, "rXYZ", 236, 20, "gXYZ", 256, 20, "bXYZ",
      276, 20, "rTRC", 296, 32, "gTRC", 296, 32, "bTRC", 296, 32, tags);
}

/* Of one colour, stored as RGB so that no matrix blurs the figures. */
static Item *
add_flat (Still *still, guint red, guint green, guint blue)
{
  Item *item = add_item (
      still, "unci", pack ("111111", red, green, blue, red, green, blue));

  return add_property (add_property (item, ispe (2, 1), FALSE),
      box ("uncC", "4c", 1 << 24, "rgb3"), TRUE);
}

static Run *
with_color (const gchar *path, const gchar *color)
{
  return play ("filesrc location=%s ! heifdemux select=primary ! heifdec "
               "color=%s ! " OUT,
      path, color);
}

static void
assert_rgb (GstSample *sample, gint red, gint green, gint blue, gint tolerance)
{
  const guint16 *pixel = sample_at (planes_of_sample (sample, 8), 0, 0, 0);

  fail_unless (ABS (pixel[2] - red) <= tolerance &&
          ABS (pixel[0] - green) <= tolerance &&
          ABS (pixel[1] - blue) <= tolerance,
      "%u %u %u", pixel[2], pixel[0], pixel[1]);
}

GST_START_TEST (a_profile_reaches_caps_and_lcms)
{
  Still *still = still_new ();

  add_property (add_flat (still, 200, 100, 60),
      box ("colr", "cb", "prof", p3_profile ()), FALSE);
  const gchar *path = still_save (still);
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (
      &info, gst_sample_get_caps (only_sample (decode (path)))));
  fail_unless_equals_int (
      info.colorimetry.primaries, GST_VIDEO_COLOR_PRIMARIES_SMPTEEG432);
  assert_rgb (only_sample (play ("filesrc location=%s ! heifdec ! "
                                 "videoconvert ! lcms ! " OUT,
                  path)),
      215, 93, 46, 2);
  assert_rgb (only_sample (with_color (path, "srgb")), 215, 93, 46, 2);
  /* Once converted, it is not converted again. */
  assert_rgb (
      only_sample (play ("filesrc location=%s ! heifdemux ! heifdec color=srgb "
                         "! videoconvert ! lcms ! " OUT,
          path)),
      215, 93, 46, 2);
  fail_unless (
      find_bytes (load (written ("out.heic",
                      "filesrc location=%s ! decodebin ! heifenc", path)),
          p3_profile ()) > 0);
}
GST_END_TEST

GST_START_TEST (light_levels_are_in_caps_until_tones_are_mapped)
{
  Still *still = still_of_noise (64, 48, NULL);

  add_property (still->items->pdata[0], box ("clli", "22", 900, 300), FALSE);
  add_property (still->items->pdata[0],
      box ("mdcv", "2222222244", 3, 4, 5, 6, 1, 2, 7, 8, 10000000, 50), FALSE);
  GstSample *sample = only_sample (decode (still_save (still)));
  assert_contains (caps_field (sample, "content-light-level"), "900:300");
  assert_contains (caps_field (sample, "mastering-display-info"),
      "1:2:3:4:5:6:7:8:10000000:50");
  fail_if (gst_structure_has_field (
      gst_caps_get_structure (gst_sample_get_caps (only_sample (
                                  with_color (still_save (still), "srgb"))),
          0),
      "content-light-level"));
}
GST_END_TEST

static gint
mapped_grey (guint transfer, guint signal)
{
  Still *still = still_new ();

  add_property (add_flat (still, signal, signal, signal),
      nclx (9, transfer, 0, TRUE), FALSE);
  const guint16 *pixel =
      sample_at (planes_of_sample (
                     only_sample (with_color (still_save (still), "srgb")), 8),
          0, 0, 0);
  fail_unless (
      ABS (pixel[0] - pixel[1]) <= 1 && ABS (pixel[0] - pixel[2]) <= 1);
  return pixel[0];
}

GST_START_TEST (tone_mapping_keeps_mid_tones_and_fits_highlights)
{
  /* BT.2408 puts 18% grey at 38% in both systems. Its 26 cd/m2 are 100 in sRGB.
   */
  fail_unless (ABS (mapped_grey (16, 97) - 100) <= 2);
  fail_unless (ABS (mapped_grey (18, 97) - 100) <= 2);
  fail_unless_equals_int (mapped_grey (16, 0), 0);
  fail_unless_equals_int (mapped_grey (18, 255), 255);
  for (guint signal = 140, before = 0; signal <= 180; signal += 10) {
    guint now = (guint) mapped_grey (16, signal);

    fail_unless (now > before && now < 255, "%u: %u", signal, now);
    before = now;
  }
}
GST_END_TEST

/* In cd/m2, of a grey frame in limited-range PQ. */
static gdouble
luminance (const Run *run)
{
  GstSample *sample = run->samples->pdata[0];
  gdouble root =
      pow ((*sample_at (planes_of_sample (sample, 10), 0, 0, 0) - 64) / 876.0,
          32 / 2523.0);

  assert_contains (caps_field (sample, "colorimetry"), "bt2100-pq");
  return 10000 *
      pow ((root - 107 / 128.0) / (2413 / 128.0 - 2392 / 128.0 * root),
          8192 / 1305.0);
}

static const gchar *
with_tmap (guint gamma)
{
  Still *still = still_new ();
  Item *inputs[] = { add_flat (still, 255, 255, 255),
    add_flat (still, 51, 51, 51) };
  Item *tmap = add_item (still, "tmap",
      pack ("1221"
            "4444"
            "4444444444",
          0, 0, 0, 0x40, 0, 1, 3, 1, 0, 1, 5, 1, gamma, 1, 0, 1, 0, 1));

  inputs[1]->hidden = TRUE;
  add_property (tmap, ispe (2, 1), FALSE);
  add_references (still, "dimg", tmap, inputs, 2);
  add_group (still, "altr", tmap, inputs[0]);
  return still_save (still);
}

GST_START_TEST (a_gain_map_is_applied_on_request_and_survives_editing)
{
  const gchar *turned = written ("turned.heif",
      "filesrc location=%s ! heifdemux select=primary ! heifmux "
      "video-direction=90r",
      with_tmap (1));

  /* A fifth of five stops doubles the reference white. */
  fail_unless (fabs (luminance (with_color (with_tmap (1), "hdr")) - 406) < 5);
  fail_unless (fabs (luminance (with_color (turned, "hdr")) - 406) < 5);
  assert_rgb (only_sample (with_color (turned, "native")), 255, 255, 255, 0);
  assert_rgb (
      only_sample (play (
          "filesrc location=%s ! heifdemux select=gainmap ! heifdec ! " OUT,
          turned)),
      51, 51, 51, 0);

  const Run *run = with_color (with_tmap (0), "hdr");
  assert_contains (run->warnings->str, "gamma");
  assert_rgb (run->samples->pdata[0], 255, 255, 255, 0);
}
GST_END_TEST

GST_START_TEST (apples_map_takes_its_headroom_from_the_maker_note)
{
  Still *still = still_new ();
  Item *base = add_flat (still, 255, 255, 255);
  Item *map = add_property (add_flat (still, 255, 255, 255),
      box ("auxC", "4s", 0, "urn:com:apple:photo:2020:aux:hdrgainmap"), TRUE);
  GBytes *note = pack ("s2"
                       "2"
                       "2"
                       "22444"
                       "44",
      "Apple iOS", 1, 0x4d4d, 1, 33, 10, 1, 32, 0, 3, 2);

  add_reference (still, "auxl", map, base);
  assert_contains (
      with_color (still_save (still), "hdr")->warnings->str, "headroom");
  add_reference (still, "cdsc",
      add_item (still, "Exif",
          pack ("4"
                "224"
                "222444"
                "222444"
                "b",
              0, 0x4d4d, 42, 8, 1, 0x8769, 4, 1, 26, 0, 1, 0x927c, 7, 40, 44, 0,
              note)),
      base);
  fail_unless (
      fabs (luminance (with_color (still_save (still), "hdr")) - 8 * 203) < 20);
}
GST_END_TEST

static Suite *
colour_suite (void)
{
  Suite *suite = suite_create ("colour");
  TCase *group = add_case (suite, "colour");

  tcase_add_test (group, a_profile_reaches_caps_and_lcms);
  tcase_add_test (group, light_levels_are_in_caps_until_tones_are_mapped);
  tcase_add_test (group, tone_mapping_keeps_mid_tones_and_fits_highlights);
  tcase_add_test (group, a_gain_map_is_applied_on_request_and_survives_editing);
  tcase_add_test (group, apples_map_takes_its_headroom_from_the_maker_note);
  return suite;
}

GST_CHECK_MAIN (colour)
