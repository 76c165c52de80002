/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tracks of timed text, against FFmpeg in both directions. */

#include "support/support.h"

#define SRT                                              \
  "1\n00:00:00,200 --> 00:00:00,450\nLow <i>tide</i> & " \
  "mud\n\n2\n00:00:00,700 --> 00:00:01,600\nFähre\nab 3 < 4\n\n"
#define VIDEO                                              \
  GRAY " num-buffers=20 ! " FRAME                          \
       " ! x264enc bframes=2 b-adapt=false key-int-max=5 " \
       "speed-preset=superfast ! h264parse"
#define CUES "..###..#########...."

static const gchar *
subtitles (void)
{
  return text ("filesrc location=%s ! subparse", save_text ("a.srt", SRT));
}

/* A mark for each frame that has ink. */
static const gchar *
inked_frames (const Run *run)
{
  const GPtrArray *samples = clean_samples (run);
  gchar *marks = keep (g_strnfill (samples->len, '.'), g_free);

  for (guint i = 0; i < samples->len; i++)
    marks[i] = ink_of (samples->pdata[i]).pixels > 0 ? '#' : '.';
  return marks;
}

static Run *
render (const gchar *source, const gchar *properties)
{
  return play ("%s ! heifdemux select=primary ! heifdec ! heifrender %s ! "
               "videoconvert ! video/x-raw,format=RGBA ! " OUT,
      source, properties);
}

static Run *
render_file (const gchar *path)
{
  return render (text ("filesrc location=%s", path), "");
}

GST_START_TEST (ffmpeg_reads_our_track)
{
  const gchar *path = written ("out.mp4",
      VIDEO " ! heifmux name=m track-type=video fragment-duration=%d "
            "text_0::language=de %s ! m.text_0 m.",
      __i__ * 1000, subtitles ());
  const gchar *srt = run_program ("ffmpeg -v error -i %s -f srt -", path);

  /* FFmpeg 5.1 gives no subtitle in a fragment a duration. */
  assert_contains (
      srt, __i__ ? "00:00:00,200 -->" : "00:00:00,200 --> 00:00:00,450");
  assert_contains (
      srt, __i__ ? "00:00:00,700 -->" : "00:00:00,700 --> 00:00:01,600");
  assert_contains (srt, "Low <i>tide</i>");
  assert_contains (srt, "Fähre");
  assert_contains (
      run_program ("ffprobe -v error -show_streams -select_streams s %s", path),
      "language=deu");
  assert_text (inked_frames (render_file (path)), CUES);
  assert_text (inked_frames (render (
                   piped (written ("first.mp4",
                       VIDEO " ! heifmux name=m progressive=true %s ! m. m.",
                       subtitles ())),
                   "")),
      CUES);
}
GST_END_TEST

GST_START_TEST (we_draw_ffmpegs_track)
{
  const gchar *path = scratch ("theirs.mp4");

  run_program ("ffmpeg -v error -f lavfi -i color=0x808080:s=320x240:r=10:d=2 "
               "-i %s -c:v libx264 -c:s mov_text %s",
      save_text ("a.srt", SRT), path);
  assert_text (inked_frames (render_file (path)), CUES);
  assert_text (inked_frames (render_file (copy_every_pad (path))), CUES);
  assert_contains (json_of (path, "text_", ""),
      quoted ("{'start':0.2,'duration':0.25,'text':'Low <i>tide</i> &amp; "
              "mud','type':'text/vtt'}"));
  assert_text (
      joined_text (play (
          "filesrc location=%s ! heifdemux select=text ! text/x-raw ! " OUT,
          path)),
      "Low <i>tide</i> &amp; mudFähre\nab 3 &lt; 4");
}
GST_END_TEST

GST_START_TEST (webvtt_samples_are_the_standards)
{
  const gchar *path = written ("out.heics",
      VIDEO " ! heifmux name=m text_0::text-format=wvtt %s ! m.text_0 m.",
      from_json (
          quoted ("{'start':0.1,'duration':0.4,'text':'a<b'}\n{'start':0.3,'"
                  "duration':0.4,'text':'c','box':[32,24,160,0]}")));
  GBytes *first_cue =
      box ("vttc", "b", box ("payl", "b", bytes_of ("a&lt;b", 6)));
  const gchar *settings =
      "line:10.00% position:10.00%,line-left size:50.00% align:start";
  GBytes *second_cue = box ("vttc", "bb",
      box ("sttg", "b", bytes_of (settings, strlen (settings))),
      box ("payl", "1", 'c'));

  fail_unless (
      find_bytes (load (path), pack ("bb", first_cue, second_cue)) > 0);
  fail_unless (find_bytes (load (path), box ("vtte", "b", NULL)) > 0);
  fail_unless (find_bytes (load (path),
                   box ("wvtt", "z2b", 6, 1,
                       box ("vttC", "b", bytes_of ("WEBVTT", 6)))) > 0);
  Run *run = render_file (copy_every_pad (path));
  assert_text (inked_frames (run), ".######.............");
  Ink ink = ink_of (run->samples->pdata[6]);
  fail_unless (
      ink.left >= 32 && ink.left < 40 && ink.top >= 24 && ink.bottom < 50, "%s",
      bounds_of (ink));
}
GST_END_TEST

GST_START_TEST (tracks_in_two_languages_are_alternatives)
{
  const gchar *source = text ("filesrc location=%s",
      written ("out.heics",
          VIDEO " ! heifmux name=m text_0::language=de text_1::language=pt-BR "
                "%s ! m.text_0 %s ! m.text_1 m.",
          subtitles (),
          from_json (quoted ("{'start':0,'duration':0.3,'text':'olá'}"))));

  assert_text (inked_frames (render (source, "")), CUES);
  assert_text (
      inked_frames (render (source, "language=pt")), "###.................");
}
GST_END_TEST

GST_START_TEST (players_show_the_track)
{
  const gchar *path =
      written ("out.heics", VIDEO " ! heifmux name=m %s ! m. m.", subtitles ());

  allow_linking_during_state_changes ();
  assert_text (
      inked_frames (play_in (__i__ ? "playbin3" : "playbin", path, "")), CUES);
}
GST_END_TEST

GST_START_TEST (subtitles_need_no_pictures)
{
  const gchar *path =
      written ("out.mp4", "%s ! heifmux track-type=video", subtitles ());

  assert_contains (run_program ("ffmpeg -v error -i %s -f srt -", path),
      "00:00:00,700 --> 00:00:01,600");
}
GST_END_TEST

GST_START_TEST (text_that_cannot_be_kept_is_warned_of)
{
  const gchar *path =
      written ("out.heics", VIDEO " ! heifmux name=m %s ! m. m.", subtitles ());

  assert_contains (
      play ("filesrc location=%s ! heifdemux ! heifmux ! fakesink", path)
          ->warnings->str,
      "recorded from a text pad");
  assert_contains (
      play (VIDEO " ! heifmux name=m ! fakesink %s ! m.",
          from_json (quoted ("{'start':9,'duration':1,'text':'late'}")))
          ->warnings->str,
      "after the last frame");
}
GST_END_TEST

GST_START_TEST (ttml_passes_through)
{
  const gchar *path = scratch ("theirs.mp4");

  run_program ("ffmpeg -v error -f lavfi -i color=0x808080:s=320x240:r=10:d=2 "
               "-i %s -c:v libx264 -c:s ttml -time_base:s 1:1000 %s",
      save_text ("a.srt", SRT), path);
  const gchar *copy = copy_every_pad (path);
  const gchar *document =
      joined_text (play ("filesrc location=%s ! heifdemux select=text ! "
                         "application/ttml+xml ! " OUT,
          copy));
  assert_contains (document, "Fähre");
  assert_text (document,
      joined_text (
          play ("filesrc location=%s ! qtdemux ! application/ttml+xml ! " OUT,
              path)));
  fail_unless (
      find_box (load (copy), "sthd") && find_box (load (copy), "stpp"));
}
GST_END_TEST

GST_START_TEST (an_alignment_that_tx3g_loses_is_warned_of)
{
  const gchar *graph = VIDEO " ! heifmux name=m ! fakesink ";
  const gchar *right = from_json (
      quoted ("{'start':0,'duration':1,'text':'a','align':'right'}"));

  assert_contains (
      play ("%s %s ! m.", graph, right)->warnings->str, "text-format=wvtt");
  clean_samples (play ("%s %s ! m.", graph,
      from_json (
          quoted ("{'start':0,'duration':1,'text':'a','align':'center'}"))));
  assert_contains (
      json_of (
          written ("out.heics",
              VIDEO
              " ! heifmux name=m text_0::text-format=wvtt %s ! m.text_0 m.",
              right),
          "text_", ""),
      quoted ("'align':'right'"));
}
GST_END_TEST

GST_START_TEST (an_mp4_without_pictures_has_the_caps_of_one)
{
  assert_text (
      caps_field (clean_samples (play ("%s ! heifmux track-type=video ! " OUT,
                                     subtitles ()))
                      ->pdata[0],
          NULL),
      "video/quicktime");
}
GST_END_TEST

GST_START_TEST (a_void_element_does_not_keep_a_style_open)
{
  const gchar *path = written ("out.heic", "%s ! heifmux name=m %s ! m. m.",
      hevc_frame (planes_flat (64, 48, 8, 1, 2, 3)),
      from_json (
          quoted ("{'type':'text/html','text':'<b>Low<img src=x></b> tide'}")));

  assert_text (
      joined_text (play (
          "filesrc location=%s ! heifdemux select=text ! text/x-raw ! " OUT,
          path)),
      "<b>Low</b> tide");
}
GST_END_TEST

static Suite *
subtitles_suite (void)
{
  Suite *suite = suite_create ("subtitles");
  TCase *group = add_case (suite, "subtitles");

  tcase_add_loop_test (group, ffmpeg_reads_our_track, 0, 2);
  tcase_add_test (group, we_draw_ffmpegs_track);
  tcase_add_test (group, webvtt_samples_are_the_standards);
  tcase_add_test (group, tracks_in_two_languages_are_alternatives);
  tcase_add_loop_test (group, players_show_the_track, 0, 2);
  tcase_add_test (group, subtitles_need_no_pictures);
  tcase_add_test (group, text_that_cannot_be_kept_is_warned_of);
  tcase_add_test (group, ttml_passes_through);
  tcase_add_test (group, an_alignment_that_tx3g_loses_is_warned_of);
  tcase_add_test (group, an_mp4_without_pictures_has_the_caps_of_one);
  tcase_add_test (group, a_void_element_does_not_keep_a_style_open);
  return suite;
}

GST_CHECK_MAIN (subtitles)
