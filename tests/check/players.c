/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Players and the discoverer, which know nothing of this project. */

#include <gst/pbutils/pbutils.h>

#include "support/support.h"

enum
{
  STILL,
  STILL_WITH_ALPHA,
  SEQUENCE_WITH_SOUND,
  STILL_WITH_SOUND,
  N_KINDS,
};

static const gchar *
make_file (gint kind)
{
  Still *still = still_of_noise (64, 48, NULL);
  Item *picture =
      add_property (still->items->pdata[0], box ("irot", "1", 1), TRUE);
  Item *caption = add_item (still, "mime", pack ("c", "Tide"));
  const gchar *movie = scratch ("movie.heics");

  caption->content_type = "text/plain";
  add_reference (still, "text", caption, picture);
  if (kind == STILL_WITH_ALPHA)
    add_alpha (still, picture,
        add_coded (still,
            encode_one ("hvc1", "gray", planes_noise (64, 48, "gray", 2)), 0));
  if (kind < SEQUENCE_WITH_SOUND)
    return still_save (still);

  run_program ("ffmpeg -v error -f lavfi -i testsrc=48x64:r=10:d=0.5 -f lavfi "
               "-i sine=d=0.5 -pix_fmt yuv420p -c:v libx265 -x265-params "
               "log-level=none %s -c:a aac -brand %s -f mp4 %s",
      kind == STILL_WITH_SOUND ? "-vn" : "",
      kind == STILL_WITH_SOUND ? "mif1" : "msf1", movie);
  if (kind == SEQUENCE_WITH_SOUND)
    return movie;

  picture->storage = caption->storage = IN_IDAT;
  return save ("sounding.heic",
      pack ("bb", load (movie), find_box (still_bytes (still), "meta")));
}

GST_START_TEST (playbin_always_reaches_the_end)
{
  const gchar *path = make_file (__i__ % N_KINDS);

  for (guint round = 0; round < RACES (200); round++) {
    const Run *run = play ("%s uri=file://%s video-sink=\"appsink sync=false\" "
                           "audio-sink=\"fakesink sync=false\"",
        __i__ < N_KINDS ? "playbin" : "playbin3", path);

    fail_unless_equals_int (clean_samples (run)->len,
        __i__ % N_KINDS == SEQUENCE_WITH_SOUND ? 5 : 1);
    fail_unless_equals_string (
        caps_field (run->samples->pdata[0], "width"), "48");
  }
}
GST_END_TEST

GST_START_TEST (the_discoverer_gives_size_duration_and_codec)
{
  g_autoptr (GstDiscoverer) discoverer =
      gst_discoverer_new (60 * GST_SECOND, NULL);
  g_autoptr (GstDiscovererInfo) info = gst_discoverer_discover_uri (
      discoverer, text ("file://%s", make_file (__i__)), NULL);
  gboolean sounds = __i__ >= SEQUENCE_WITH_SOUND;
  g_autofree gchar *codec = NULL;

  fail_unless_equals_int (
      gst_discoverer_info_get_result (info), GST_DISCOVERER_OK);
  fail_unless_equals_uint64 (
      gst_discoverer_info_get_duration (info), sounds ? GST_SECOND / 2 : 0);

  GList *videos = keep (gst_discoverer_info_get_video_streams (info),
      (GDestroyNotify) gst_discoverer_stream_info_list_free);
  GList *audios = keep (gst_discoverer_info_get_audio_streams (info),
      (GDestroyNotify) gst_discoverer_stream_info_list_free);
  fail_unless (
      g_list_length (videos) == 1 && g_list_length (audios) == (guint) sounds);
  fail_unless_equals_int (
      gst_discoverer_video_info_get_width (videos->data), 48);
  fail_unless_equals_int (
      gst_discoverer_video_info_get_height (videos->data), 64);

  fail_unless (gst_tag_list_get_string (
      gst_discoverer_stream_info_get_tags (videos->data), GST_TAG_VIDEO_CODEC,
      &codec));
  assert_contains (codec, "H.265");
}
GST_END_TEST

GST_START_TEST (the_other_autopluggers_and_gst_play_work)
{
  const gchar *path = make_file (__i__);
  gboolean sequence = __i__ == SEQUENCE_WITH_SOUND;
  const Run *run =
      play ("filesrc location=%s ! decodebin3 ! video/x-raw ! " OUT, path);

  fail_unless_equals_int (clean_samples (run)->len, sequence ? 5 : 1);
  fail_unless_equals_string (
      caps_field (
          clean_samples (play ("filesrc location=%s ! parsebin ! "
                               "video/x-h265;image/x-heif-picture ! " OUT,
                             path))
              ->pdata[0],
          NULL),
      sequence ? "video/x-h265" : "image/x-heif-picture");

  assert_contains (run_program ("%s --no-interactive "
                                "--videosink=fakesink --audiosink=fakesink %s",
                       gst_program ("gst-play-1.0"), path),
      "Reached end of play list");
}
GST_END_TEST

GST_START_TEST (the_collection_lists_the_presentation_first)
{
  const Run *run = play (
      "filesrc location=%s ! heifdemux ! " OUT, make_file (STILL_WITH_SOUND));
  g_autoptr (GstStreamCollection) collection = NULL;

  for (guint i = 0; i < run->messages->len && !collection; i++) {
    if (GST_MESSAGE_TYPE (run->messages->pdata[i]) ==
        GST_MESSAGE_STREAM_COLLECTION)
      gst_message_parse_stream_collection (
          run->messages->pdata[i], &collection);
  }
  fail_unless (collection && gst_stream_collection_get_size (collection) == 3);

  GstStream *picture = gst_stream_collection_get_stream (collection, 0);
  GstStream *caption = gst_stream_collection_get_stream (collection, 2);
  fail_unless (gst_stream_get_stream_type (picture) == GST_STREAM_TYPE_VIDEO &&
      gst_stream_get_stream_flags (picture) == GST_STREAM_FLAG_SELECT);
  fail_unless (gst_stream_get_stream_type (caption) == GST_STREAM_TYPE_TEXT &&
      gst_stream_get_stream_flags (caption) == GST_STREAM_FLAG_SPARSE);
  fail_unless (
      strcmp (picture->stream_id,
          gst_stream_collection_get_stream (collection, 1)->stream_id) < 0);
  /* The picture stays for as long as the sound. */
  fail_unless_equals_uint64 (
      GST_BUFFER_DURATION (gst_sample_get_buffer (only_sample (run))),
      GST_SECOND / 2);
}
GST_END_TEST

/* Twenty seconds of frames, more than a player's queues hold. */
static const gchar *
make_long_movie (const gchar *more)
{
  const gchar *path = scratch ("long.heics");

  run_program ("ffmpeg -v error -f lavfi -i testsrc=48x64:r=10:d=20 %s "
               "-pix_fmt yuv420p -c:v libx264 -g 10 -brand msf1 -f mp4 %s",
      more, path);
  return path;
}

static Run *
prepare_player (const gchar *player, const gchar *path)
{
  return prepare ("%s uri=file://%s video-sink=\"appsink sync=false\" "
                  "audio-sink=\"fakesink name=ear sync=false\"",
      player, path);
}

GST_START_TEST (playbin3_plays_on_after_the_last_text)
{
  const gchar *path = make_long_movie (text ("-i %s -c:s mov_text",
      save_text ("cue.srt", "1\n00:00:00,200 --> 00:00:00,500\nTide\n")));

  fail_unless_equals_int (
      clean_samples (finish (prepare_player ("playbin3", path)))->len, 200);
}
GST_END_TEST

GST_START_TEST (playbin3_seeks_past_the_end_of_the_sound)
{
  Run *run = prepare_player (
      "playbin3", make_long_movie ("-f lavfi -i sine=d=0.5 -c:a aac"));

  preroll (run);
  fail_unless (gst_element_seek_simple (
      run->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 5 * GST_SECOND));
  preroll (run);
  fail_unless_equals_int (clean_samples (finish (run))->len, 150);
}
GST_END_TEST

GST_START_TEST (players_choose_the_sound_that_is_enabled)
{
  Run *run = prepare_player (__i__ ? "playbin3" : "playbin",
      make_long_movie ("-f lavfi -i sine=d=1:r=8000 -f lavfi -i "
                       "sine=d=1:r=16000 -map 0 -map 1 -map 2 -c:a aac "
                       "-disposition:a:0 0 -disposition:a:1 default"));
  gint rate = 0;

  preroll (run);
  g_autoptr (GstCaps) caps =
      gst_pad_get_current_caps (element (run, "ear")->sinkpads->data);
  gst_structure_get_int (gst_caps_get_structure (caps, 0), "rate", &rate);
  fail_unless_equals_int (rate, 16000);
  stop (run);
}
GST_END_TEST

static void
ask_for_steps (G_GNUC_UNUSED GstElement *player, GstElement *added)
{
  if (g_str_has_prefix (GST_OBJECT_NAME (added), "heifdemux"))
    g_object_set (added, "progressive", TRUE, NULL);
}

GST_START_TEST (players_show_a_first_step_that_lacks_tiles)
{
  Still *still = still_of_noise (64, 48, NULL);
  Item *tiles[] = { still->items->pdata[0],
    add_coded (still,
        encode_one ("hvc1", "yuv420p", planes_noise (64, 48, "yuv420p", 2)),
        0) };

  add_property (make_primary (still, add_grid (still, tiles, 2, 1, 128, 48)),
      box ("prdi", "4", 2), FALSE);

  Run *run =
      prepare_player (__i__ ? "playbin3" : "playbin", still_save (still));
  g_signal_connect (
      run->pipeline, "element-setup", G_CALLBACK (ask_for_steps), NULL);
  fail_unless_equals_int (clean_samples (finish (run))->len, 2);
}
GST_END_TEST

GST_START_TEST (decodebin3_is_told_that_heifdec_takes_no_ordinary_video)
{
  g_autoptr (GstCaps) video = gst_caps_from_string (
      "video/x-h264, stream-format = avc, alignment = au");
  Run *run = prepare (
      "filesrc location=%s ! decodebin3 name=bin ! " OUT, make_file (STILL));
  g_autoptr (GstElement) alone =
      gst_object_ref_sink (gst_element_factory_make ("heifdec", NULL));
  g_auto (GValue) plugged = G_VALUE_INIT;

  preroll (run);
  g_autoptr (GstIterator) found = gst_bin_iterate_all_by_element_factory_name (
      GST_BIN (run->pipeline), "heifdec");
  fail_unless_equals_int (gst_iterator_next (found, &plugged), GST_ITERATOR_OK);
  fail_if (gst_pad_query_accept_caps (
      GST_ELEMENT (g_value_get_object (&plugged))->sinkpads->data, video));
  fail_unless (gst_pad_query_accept_caps (alone->sinkpads->data, video));
  stop (run);
}
GST_END_TEST

static Suite *
players_suite (void)
{
  Suite *suite = suite_create ("players");
  TCase *group = add_case (suite, "players");

  tcase_add_loop_test (group, playbin_always_reaches_the_end, 0, 2 * N_KINDS);
  tcase_add_loop_test (
      group, the_discoverer_gives_size_duration_and_codec, 0, N_KINDS);
  tcase_add_loop_test (
      group, the_other_autopluggers_and_gst_play_work, 0, N_KINDS);
  tcase_add_test (group, the_collection_lists_the_presentation_first);
  tcase_add_test (group, playbin3_plays_on_after_the_last_text);
  tcase_add_test (group, playbin3_seeks_past_the_end_of_the_sound);
  tcase_add_loop_test (group, players_choose_the_sound_that_is_enabled, 0, 2);
  tcase_add_loop_test (group, players_show_a_first_step_that_lacks_tiles, 0, 2);
  tcase_add_test (
      group, decodebin3_is_told_that_heifdec_takes_no_ordinary_video);
  return suite;
}

GST_CHECK_MAIN (players)
