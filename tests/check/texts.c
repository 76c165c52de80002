/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text items: their forms in a file, and how they are drawn. */

#include "support/support.h"

#define RGB "videoconvert ! video/x-raw,format=RGBA"
#define BOX "'space':[320,240],'box':[40,60,200,80]"

static const gchar *
gray_picture (void)
{
  return hevc_frame (planes_flat (320, 240, 8, 128, 128, 128));
}

static GstSample *
drawn (const gchar *json, const gchar *properties)
{
  return only_sample (
      play (GRAY " num-buffers=1 ! " FRAME
                 ",format=RGBA ! heifrender name=r %s ! " OUT " %s ! r.",
          properties, from_json (quoted (json))));
}

static gboolean
look_alike (GstSample *a, GstSample *b)
{
  fail_unless (ink_of (a).pixels > 0);
  return g_bytes_equal (bytes_of_sample (a), bytes_of_sample (b));
}

static Item *
add_text (Still *still, const gchar *type, GBytes *data)
{
  Item *item = add_item (still, "mime", data);

  item->content_type = type;
  add_reference (still, "text", item, still->items->pdata[0]);
  return item;
}

static GBytes *
words (const gchar *string)
{
  return bytes_of (string, strlen (string));
}

GST_START_TEST (every_form_of_the_layout_is_read)
{
  Still *still = still_of_noise (64, 48, NULL);
  Item *draft = add_text (still, "text/plain", words ("a"));
  Item *published =
      add_text (still, "text/plain; charset=\"ISO-8859-1\"", words ("\xe9"));

  add_property (
      draft, box ("txlo", "42222s", 0, 640, 480, 10, -20, "de"), FALSE);
  add_property (draft, ispe (100, 50), FALSE);
  add_property (published,
      box ("txlo", "44444442ss", 1, 70000, 480, 1, 2, 30, 40, 0x0580, "rtl",
          "tbrl"),
      FALSE);
  add_property (published, box ("elng", "4s", 0, "fr-CA"), FALSE);
  add_property (published, box ("irot", "1", 1), TRUE);
  const gchar *json = json_of (still_save (still), "text_", "");
  assert_contains (json,
      quoted (
          "'text':'a','type':'text/"
          "plain','space':[640,480],'box':[10,-20,100,50],'language':'de'"));
  assert_contains (json,
      quoted ("'text':'é','type':'text/"
              "plain','space':[70000,480],'box':[1,2,30,40],'language':'fr-CA',"
              "'font-size':5.5,'direction':'rtl','writing-mode':'tbrl','rotate'"
              ":90"));
}
GST_END_TEST

GST_START_TEST (a_text_file_becomes_an_item_with_the_standards_bytes)
{
  const gchar *path = written ("out.heic",
      "%s ! heifmux name=m text_0::x=40 text_0::y=50 text_0::width=200 "
      "text_0::height=30 text_0::language=en "
      "text_0::font-size=4.5 text_0::text-direction=ltr "
      "text_0::draft-layout=%d "
      "filesrc blocksize=3 location=%s ! m.text_0 m.",
      gray_picture (), __i__,
      save_text ("a.txt", "\xef\xbb\xbf<b>Low</b>\r\ntide \r\n  \r\n"));
  GBytes *file = load (path);

  fail_unless (g_bytes_equal (find_box (file, "txlo"),
      __i__ ? box ("txlo", "42222s", 0, 320, 240, 40, 50, "en")
            : box ("txlo", "42222222ss", 0, 320, 240, 40, 50, 200, 30, 0x0480,
                  "ltr", "")));
  assert_contains (json_of (path, "text_", ""),
      quoted ("{'text':'<b>Low</b>\\ntide','type':'text/plain',"));
  run_program ("heif-convert %s %s", path, scratch ("out.png"));
}
GST_END_TEST

GST_START_TEST (a_file_in_an_unknown_charset_names_the_cure)
{
  const gchar *path = save_text ("a.txt", "caf\xe9");

  assert_contains (
      play ("%s ! heifmux name=m ! fakesink filesrc location=%s ! m.text_0",
          gray_picture (), path)
          ->error,
      "charset=windows-1252");
  assert_contains (json_of (written ("out.heic",
                                "%s ! heifmux name=m filesrc location=%s ! "
                                "text/html,charset=windows-1252 ! m. m.",
                                gray_picture (), path),
                       "text_", ""),
      quoted ("{'text':'café','type':'text/html'}"));
}
GST_END_TEST

GST_START_TEST (encodings_are_written_on_request)
{
  const gchar *encoding = (const gchar *[]){ "gzip", "deflate", "br" }[__i__];
  const gchar *content = keep (g_strnfill (3000, 'x'), g_free);
  const gchar *path = written ("out.heic",
      "%s ! heifmux name=m text_0::encoding=%s filesrc location=%s ! m.text_0 "
      "m.",
      gray_picture (), encoding, save_text ("a.txt", content));

  fail_unless (
      find_bytes (load (path), pack ("ss", "text/plain", encoding)) > 0);
  fail_unless (find_bytes (load (path), words ("xxxxxxxx")) < 0);
  assert_contains (json_of (path, "text_", ""), content);
}
GST_END_TEST

GST_START_TEST (an_inflating_text_stops_at_the_limit)
{
  Still *still = still_of_noise (64, 48, NULL);

  run_program ("sh -c 'yes | head -c 17000000 | gzip > %s'", scratch ("bomb"));
  add_text (still, "text/plain", load (scratch ("bomb")))->encoding = "gzip";
  Run *run = decode (still_save (still));
  fail_unless_equals_int (run->samples->len, 1);
  assert_contains (run->warnings->str, "limit-text-bytes");
}
GST_END_TEST

GST_START_TEST (all_fields_survive_a_file)
{
  const gchar *json =
      quoted ("{'text':'<i>x</i>','type':'text/"
              "html','space':[320,240],'box':[40,60,200,80],'language':'ja','"
              "font-size':7.25,"
              "'direction':'ltr','writing-mode':'tblr','clip':[10,20,100,40],'"
              "rotate':270,'mirror':true,'stretch':[0.5,2.0]}\n");

  assert_text (json_of (written ("out.heic", "%s ! heifmux name=m %s ! m. m.",
                            gray_picture (), from_json (json)),
                   "text_", ""),
      json);
}
GST_END_TEST

GST_START_TEST (markup_is_markup_only_by_its_type)
{
  GstSample *bare = drawn ("{'text':'a & b'," BOX "}", "font-desc=Sans");

  fail_if (look_alike (bare,
      drawn ("{'text':'<span>a &amp; b</span>'," BOX "}", "font-desc=Sans")));
  fail_unless (look_alike (bare,
      drawn ("{'type':'text/html','text':'<title>t</title><script>x()</"
             "script><p> a\\n &amp;  b<img src=x>"
             "<span style=\\'display:none\\'>c</span>'," BOX "}",
          "font-desc=Sans")));
  fail_unless (look_alike (bare,
      drawn ("{'type':'text/vtt','text':'WEBVTT\\n\\n00:00.000 --> "
             "00:01.000\\n<v Ann>a &amp; b\\n'," BOX "}",
          "font-desc=Sans")));
  fail_unless (look_alike (drawn ("{'text':'a & b'," BOX "}",
                               "font-desc=\"Sans Bold\" text-color=0xff00ff00"),
      drawn ("{'type':'text/html','text':'<b style=\\'COLOR: rgb(0, 255, "
             "0)\\'>a &amp; b'," BOX "}",
          "font-desc=Sans")));
}
GST_END_TEST

GST_START_TEST (lines_and_columns_begin_at_their_own_side)
{
#define SMALL "'font-size':6," BOX
  Ink latin = ink_of (drawn ("{'text':'abc'," SMALL "}", ""));
  Ink arabic = ink_of (drawn ("{'text':'سلام'," SMALL "}", ""));
  Ink forced =
      ink_of (drawn ("{'text':'abc','direction':'rtl'," SMALL "}", ""));
  Ink left = ink_of (drawn ("{'text':'12 سلام','align':'left'," SMALL "}", ""));
  Ink from_right =
      ink_of (drawn ("{'text':'abcdef','writing-mode':'tbrl'," SMALL "}", ""));
  Ink from_left =
      ink_of (drawn ("{'text':'abcdef','writing-mode':'tblr'," SMALL "}", ""));

  fail_unless (latin.left < 44 && latin.right < 100 && left.left < 44);
  fail_unless (arabic.left > 180 && arabic.right > 235 && forced.left > 180);
  fail_unless (
      from_right.left > 215 && from_right.top < 65 && from_right.bottom > 100,
      "%s", bounds_of (from_right));
  fail_unless (
      from_left.right < 65 && from_left.top < 65 && from_left.bottom > 100,
      "%s", bounds_of (from_left));
}
GST_END_TEST

GST_START_TEST (a_turned_text_is_the_turned_picture_of_it)
{
#define TURNED                                                                 \
  "{'text':'Fj','space':[320,240],'box':[40,60,120,80],'rotate':%d,'mirror':%" \
  "s}"
  Planes *upright =
      planes_crop (planes_of_sample (drawn (text (TURNED, 0, "false"), ""), 8),
          40, 60, 120, 80);
  Planes *expected = planes_turn (upright, (guint) __i__ % 4);
  Planes *turned = planes_of_sample (
      drawn (text (TURNED, __i__ % 4 * 90, __i__ / 4 ? "true" : "false"), ""),
      8);

  assert_planes_match (
      planes_crop (turned, 40, 60, expected->width, expected->height),
      __i__ / 4 ? planes_mirror (expected, 1) : expected, 48);
}
GST_END_TEST

GST_START_TEST (a_clipped_text_keeps_its_corner)
{
  Ink ink = ink_of (drawn ("{'text':'████','font-size':30," BOX
                           ",'clip':[20,10,30,20],'stretch':[2,1]}",
      ""));

  assert_text (bounds_of (ink), "40,60-100,80");
}
GST_END_TEST

static const gchar *
two_languages (void)
{
  return written ("out.heic", "%s ! heifmux name=m %s ! m. m.", gray_picture (),
      from_json (quoted (
          "{'text':'Tide','language':'en','group':1,'box':[0,0,100,50]}\n"
          "{'text':'Ebbe','language':'de-AT','group':1,'box':[0,100,100,50]}\n"
          "{'text':'2026','box':[200,60,100,30]}")));
}

GST_START_TEST (one_of_the_alternatives_is_drawn)
{
  const gchar *path = two_languages ();
  const gchar *wanted[] = { "", "language=fr", "language=de",
    "language=\"fr,ger,en\"" };

  fail_unless (find_bytes (load (path), words ("altr")) > 0);
  for (guint i = 0; i < G_N_ELEMENTS (wanted); i++) {
    Ink ink = ink_of (only_sample (play (
        "filesrc location=%s ! decodebin ! heifrender %s ! " RGB " ! " OUT,
        path, wanted[i])));

    fail_unless (i < 2 ? ink.top < 50 && ink.bottom <= 90
                       : ink.top >= 60 && ink.bottom > 100,
        "%s", bounds_of (ink));
  }
}
GST_END_TEST

GST_START_TEST (players_show_texts_in_their_place)
{
  const gchar *path = two_languages ();
  GstSample *expected = only_sample (play (
      "filesrc location=%s ! decodebin ! heifrender ! " RGB " ! " OUT, path));

  allow_linking_during_state_changes ();
  for (guint i = 0; i < 25; i++) {
    Run *run = play_in (__i__ % 2 ? "playbin3" : "playbin", path,
        __i__ / 2 ? "video-filter=heifrender" : "");
    Ink ink = ink_of (only_sample (run));

    fail_unless_equals_int (run->missing_plugins, 0);
    assert_text (bounds_of (ink), bounds_of (ink_of (expected)));
  }
}
GST_END_TEST

GST_START_TEST (the_discoverer_lists_texts)
{
  const gchar *report = run_program (
      "%s %s", gst_program ("gst-discoverer-1.0"), two_languages ());

  assert_contains (report, "subtitles #");
  assert_contains (report, "Language: de");
  fail_if (strstr (report, "Missing"));
}
GST_END_TEST

static Suite *
texts_suite (void)
{
  Suite *suite = suite_create ("texts");
  TCase *group = add_case (suite, "texts");

  tcase_add_test (group, every_form_of_the_layout_is_read);
  tcase_add_loop_test (
      group, a_text_file_becomes_an_item_with_the_standards_bytes, 0, 2);
  tcase_add_test (group, a_file_in_an_unknown_charset_names_the_cure);
  tcase_add_loop_test (group, encodings_are_written_on_request, 0, 3);
  tcase_add_test (group, an_inflating_text_stops_at_the_limit);
  tcase_add_test (group, all_fields_survive_a_file);
  tcase_add_test (group, markup_is_markup_only_by_its_type);
  tcase_add_test (group, lines_and_columns_begin_at_their_own_side);
  tcase_add_loop_test (group, a_turned_text_is_the_turned_picture_of_it, 0, 8);
  tcase_add_test (group, a_clipped_text_keeps_its_corner);
  tcase_add_test (group, one_of_the_alternatives_is_drawn);
  tcase_add_loop_test (group, players_show_texts_in_their_place, 0, 4);
  tcase_add_test (group, the_discoverer_lists_texts);
  return suite;
}

GST_CHECK_MAIN (texts)
