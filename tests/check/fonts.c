/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Embedded fonts, from a pad's property to the frame. */

#include "support/support.h"

#define FONTS "/usr/share/fonts/truetype/dejavu/"
#define SERIF FONTS "DejaVuSerif.ttf"
#define CAPTION "{\"text\":\"Hamburg\",\"box\":[10,10,300,80]}"

static const gchar *
with_font (const gchar *font, const gchar *properties)
{
  return written ("out.heic",
      "%s ! heifmux name=m text_0::font=%s %s %s ! m.text_0 m.",
      hevc_frame (planes_flat (320, 240, 8, 128, 128, 128)), font, properties,
      from_json (CAPTION));
}

static Run *
render (const gchar *path, const gchar *properties)
{
  return play ("filesrc location=%s ! decodebin ! videoconvert ! "
               "video/x-raw,format=RGBA ! heifrender %s ! " OUT,
      path, properties);
}

static GBytes *
in_installed_font (const gchar *description)
{
  const gchar *path = written ("plain.heic", "%s ! heifmux name=m %s ! m. m.",
      hevc_frame (planes_flat (320, 240, 8, 128, 128, 128)),
      from_json (CAPTION));

  return bytes_of_sample (
      only_sample (render (path, text ("font-desc=\"%s\"", description))));
}

static const gchar *
as_woff2 (void)
{
  run_program ("woff2_compress %s", save ("font.ttf", load (SERIF)));
  return scratch ("font.woff2");
}

GST_START_TEST (an_embedded_font_draws_as_the_installed_one)
{
  const gchar *path = with_font (__i__ == 1 ? as_woff2 () : SERIF,
      __i__ == 2       ? "text_0::compress-font=true"
          : __i__ == 3 ? "text_0::encoding=gzip"
                       : "");
  GBytes *pixels = bytes_of_sample (only_sample (render (path, "")));

  fail_unless ((g_bytes_get_size (load (path)) <
                   g_bytes_get_size (load (SERIF))) == (__i__ > 0));
  fail_unless (g_bytes_equal (pixels, in_installed_font ("DejaVu Serif")));
  fail_if (g_bytes_equal (pixels, in_installed_font ("Sans")));
}
GST_END_TEST

GST_START_TEST (fonts_of_one_file_do_not_reach_the_next)
{
  for (guint i = 0; i < 4; i++) {
    const gchar *path =
        with_font (i % 2 ? FONTS "DejaVuSansMono.ttf" : SERIF, "");

    fail_unless (
        g_bytes_equal (bytes_of_sample (only_sample (render (path, ""))),
            in_installed_font (i % 2 ? "DejaVu Sans Mono" : "DejaVu Serif")));
  }
}
GST_END_TEST

GST_START_TEST (a_damaged_font_costs_a_warning)
{
  Run *run = render (
      with_font (
          save ("cut.ttf", slice (load (__i__ ? as_woff2 () : SERIF), 0, 3000)),
          ""),
      "");

  assert_contains (run->warnings->str, "is not used");
  fail_unless (g_bytes_equal (bytes_of_sample (run->samples->pdata[0]),
      in_installed_font ("Sans Bold")));
}
GST_END_TEST

/* The table of hints gives way to an 'fvar' with one axis. */
static const gchar *
with_named_instances (gint count)
{
  GBytes *font = load (SERIF);
  gsize entry = (gsize) find_bytes (font, pack ("c", "fpgm"));
  GBytes *table = pack ("4222222c44422", 1 << 16, 16, 2, 1, 20, count, 8,
      "wght", 100 << 16, 400 << 16, 2000 << 16, 0, 2);

  for (gint i = 0; i < count; i++)
    table = pack ("b224", table, 2, 0, (400 + i) << 16);
  return save ("variable.ttf",
      pack ("bc444bb", slice (font, 0, entry), "fvar", 0,
          (gint) g_bytes_get_size (font), (gint) g_bytes_get_size (table),
          slice (font, entry + 16, G_MAXSIZE), table));
}

GST_START_TEST (a_font_with_too_many_named_instances_is_not_used)
{
  only_sample (render (with_font (with_named_instances (8), ""), ""));

  Run *run = render (with_font (with_named_instances (1025), ""), "");
  assert_contains (run->warnings->str, "too many faces");
  fail_unless (g_bytes_equal (bytes_of_sample (run->samples->pdata[0]),
      in_installed_font ("Sans Bold")));
}
GST_END_TEST

GST_START_TEST (a_wrong_font_file_is_named)
{
  const gchar *fonts[] = { scratch ("absent.ttf"),
    save_text ("words.ttf", "no font at all") };

  for (guint i = 0; i < G_N_ELEMENTS (fonts); i++)
    assert_contains (
        play ("%s ! heifmux name=m text_0::font=%s ! fakesink %s ! m.text_0",
            hevc_frame (planes_flat (64, 48, 8, 1, 2, 3)), fonts[i],
            from_json (CAPTION))
            ->error,
        fonts[i]);
}
GST_END_TEST

GST_START_TEST (a_compressed_font_comes_back_as_an_attachment)
{
  const gchar *path =
      with_font (FONTS "DejaVuSans.ttf", "text_0::compress-font=true");
  Run *run = play ("filesrc location=%s ! heifdemux select=text ! " OUT, path);
  g_autoptr (GstSample) attachment = NULL;

  fail_unless (find_bytes (load (path), pack ("c", "act3")) > 0);
  for (guint i = 0; i < run->messages->len && !attachment; i++) {
    g_autoptr (GstTagList) tags = NULL;

    if (GST_MESSAGE_TYPE (run->messages->pdata[i]) == GST_MESSAGE_TAG)
      gst_message_parse_tag (run->messages->pdata[i], &tags);
    if (tags)
      gst_tag_list_get_sample (tags, GST_TAG_ATTACHMENT, &attachment);
  }
  fail_unless (attachment);
  assert_text (
      gst_structure_get_string (gst_sample_get_info (attachment), "mimetype"),
      "font/ttf");

  GBytes *original = load (FONTS "DejaVuSans.ttf");
  GBytes *restored = bytes_of_sample (attachment);
  fail_unless_equals_uint64 (
      number_at (restored, 4, 2), number_at (original, 4, 2));
  for (gsize entry = 12; entry < 12 + 16 * number_at (original, 4, 2);
       entry += 16)
    fail_unless (
        g_bytes_equal (slice (original, number_at (original, entry + 8, 4),
                           number_at (original, entry + 12, 4)),
            slice (restored, number_at (restored, entry + 8, 4),
                number_at (restored, entry + 12, 4))));
}
GST_END_TEST

GST_START_TEST (a_font_track_serves_its_text_track)
{
  const gchar *path = written ("out.heics",
      GRAY " num-buffers=3 ! " FRAME
           " ! jpegenc ! heifmux name=m text_0::font=" SERIF
           " %s ! m.text_0 m.",
      from_json ("{\"start\":0.1,\"duration\":0.1,\"text\":\"Hamburg\"}"));
  const gchar *bare = written ("bare.heics",
      GRAY " num-buffers=3 ! " FRAME " ! jpegenc ! heifmux name=m %s ! m. m.",
      from_json ("{\"start\":0.1,\"duration\":0.1,\"text\":\"Hamburg\"}"));

  fail_unless (find_bytes (load (path), pack ("c", "fdsm")) > 0 &&
      find_box (load (path), "fntC"));
  assert_same_frames (
      render (path, ""), render (bare, "font-desc=\"DejaVu Serif\""));
  assert_same_frames (render (copy_every_pad (path), ""),
      render (bare, "font-desc=\"DejaVu Serif\""));
}
GST_END_TEST

static Suite *
fonts_suite (void)
{
  Suite *suite = suite_create ("fonts");
  TCase *group = add_case (suite, "fonts");

  tcase_add_loop_test (
      group, an_embedded_font_draws_as_the_installed_one, 0, 4);
  tcase_add_test (group, fonts_of_one_file_do_not_reach_the_next);
  tcase_add_loop_test (group, a_damaged_font_costs_a_warning, 0, 2);
  tcase_add_test (group, a_font_with_too_many_named_instances_is_not_used);
  tcase_add_test (group, a_wrong_font_file_is_named);
  tcase_add_test (group, a_compressed_font_comes_back_as_an_attachment);
  tcase_add_test (group, a_font_track_serves_its_text_track);
  return suite;
}

GST_CHECK_MAIN (fonts)
