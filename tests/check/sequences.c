/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tracks, edit lists and sound, played from start to end. */

#include "support/support.h"

static const gchar *const codecs[] = { "hvc1", "hev1", "avc1", "av01", "jpeg" };

static Coded *
numbered (const gchar *codec, guint count, guint group)
{
  return encode_numbered (codec,
      g_str_equal (codec, "jpeg") ? "yuvj420p" : "yuv420p", 64, 48, 0, count,
      group);
}

/* The same by decodebin and by hand. */
static void
assert_plays (const Track *tracks, guint count, const gchar *expected)
{
  const gchar *path = movie_save (tracks, count);
  const Run *runs[] = { decode (path),
    play ("filesrc location=%s ! heifdemux ! heifdec ! " OUT, path) };

  for (guint i = 0; i < G_N_ELEMENTS (runs); i++) {
    clean_samples (runs[i]);
    fail_unless_equals_string (list_frames (runs[i]), expected);
  }
}

GST_START_TEST (every_codec_plays_in_order)
{
  Track track = { .handler = __i__ % 2 ? "vide" : "pict",
    .coded = numbered (codecs[__i__], 8, 5) };

  /* The NAL codecs must really reorder. */
  fail_unless (__i__ > 2 || track.coded->frames[1].pts > 1);
  if (!track.coded->config) {
    track.entry_boxes =
        boxed ("jpgC", slice (track.coded->frames[0].data, 0, 20));
    for (guint i = 0; i < 8; i++)
      track.coded->frames[i].data =
          slice (track.coded->frames[i].data, 20, G_MAXSIZE);
  }
  assert_plays (&track, 1, "0@0 1@100 2@200 3@300 4@400 5@500 6@600 7@700");
  fail_unless_equals_string (
      caps_field (
          decode (movie_save (&track, 1))->samples->pdata[0], "framerate"),
      "10/1");
}
GST_END_TEST

GST_START_TEST (edits_cut_hold_and_leave_gaps)
{
  Coded *coded = numbered (codecs[__i__], 12, 5);
  const struct
  {
    GBytes *edits;
    const gchar *frames;
  } cases[] = {
    { edit (300, 200, 1), "2@0 3@100 4@200" },
    { edit (200, 250, 1), "2@0 3@50 4@150" },
    { edit (0, 900, 1), "9@0 10@100 11@200" },
    { pack ("bb", edit (500, -1, 1), edit (200, 0, 1)), "0@500 1@600" },
    { pack ("bbb", edit (200, 800, 1), edit (300, -1, 1), edit (200, 100, 1)),
        "8@0 9@100 1@500 2@600" },
    { pack ("bbb", edit (100, 0, 1), edit (1000, 200, 0), edit (100, 700, 1)),
        "0@0 2@100 7@1100" },
    { pack ("bb", edit (100, 400, 1), edit (100, 400, 1)), "4@0 4@100" },
    { edit (200, 300, 2), "3@0 4@50 5@100 6@150" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_plays (&(Track){ .coded = coded, .edits = cases[i].edits }, 1,
        cases[i].frames);

  GstSample *held = only_sample (decode (movie_save (
      &(Track){ .coded = coded, .edits = edit (2000, 300, 0) }, 1)));
  fail_unless_equals_int (frame_number (held), 3);
  fail_unless_equals_uint64 (
      GST_BUFFER_DURATION (gst_sample_get_buffer (held)), 2 * GST_SECOND);
}
GST_END_TEST

GST_START_TEST (only_sync_samples_can_be_reversed)
{
  Coded *intra = numbered ("hvc1", 4, 1);

  assert_plays (&(Track){ .coded = intra,
                    .edits = pack ("bb", edit (400, 0, 1), edit (400, 0, -1)) },
      1, "0@0 1@100 2@200 3@300 3@400 2@500 1@600 0@700");
  assert_plays (&(Track){ .coded = intra, .edits = edit (300, 300, -1) }, 1,
      "3@0 2@100 1@200");

  const Run *run = decode (movie_save (
      &(Track){ .coded = numbered ("hvc1", 4, 4), .edits = edit (200, 0, -1) },
      1));
  fail_unless_equals_string (list_frames (run), "0@0 1@100");
  assert_contains (run->warnings->str, "plays forwards");
}
GST_END_TEST

GST_START_TEST (repeat_decides_how_often_a_loop_plays)
{
  Track track = { .coded = numbered ("hvc1", 2, 2),
    .edits = edit (200, 0, 1),
    .repeats = TRUE,
    .duration = 500 };
  const gchar *finite = movie_save (&track, 1);

  assert_plays (&track, 1, "0@0 1@100 0@200 1@300 0@400");
  fail_unless_equals_string (
      list_frames (
          play ("filesrc location=%s ! heifdemux repeat=once ! heifdec ! " OUT,
              finite)),
      "0@0 1@100");

  track.duration = G_MAXUINT32;
  assert_plays (&track, 1, "0@0 1@100");
  fail_unless_equals_string (
      list_frames (play ("filesrc location=%s ! heifdemux repeat=file ! "
                         "heifdec ! identity eos-after=8 ! " OUT,
          movie_save (&track, 1))),
      "0@0 1@100 0@200 1@300 0@400 1@500 0@600");
}
GST_END_TEST

GST_START_TEST (hidden_samples_are_decoded_but_not_shown)
{
  assert_plays (&(Track){ .coded = numbered ("av01", 4, 4), .hidden = 1 | 4 },
      1, "1@100 3@300");
}
GST_END_TEST

GST_START_TEST (a_second_sample_entry_changes_size_or_codec)
{
  Track track = { .coded = numbered ("hvc1", 3, 3),
    .second =
        encode_numbered (__i__ ? "av01" : "hvc1", "yuv420p", 96, 64, 3, 3, 3) };

  assert_plays (&track, 1, "0@0 1@100 2@200 3@300 4@400 5@500");

  GPtrArray *frames = decode (movie_save (&track, 1))->samples;
  fail_unless_equals_string (caps_field (frames->pdata[2], "width"), "64");
  fail_unless_equals_string (caps_field (frames->pdata[3], "width"), "96");
}
GST_END_TEST

GST_START_TEST (crop_matrix_and_pixel_shape_apply)
{
  Planes *picture = planes_noise (64, 48, "yuv420p", 1);
  Planes *cropped = planes_crop (picture, 3, 4, 40, 30);
  Track track = { .coded = encode_one ("hvc1", "yuv420p", picture),
    .entry_boxes =
        pack ("bb", clap (3, 4, 40, 30, 64, 48), box ("pasp", "44", 2, 1)) };
  const struct
  {
    gint matrix[4];
    Planes *shown;
  } cases[] = {
    { { 1, 0, 0, 1 }, cropped },
    { { 0, 1, -1, 0 }, planes_turn (cropped, 3) },
    { { -1, 0, 0, -1 }, planes_turn (cropped, 2) },
    { { 0, -1, 1, 0 }, planes_turn (cropped, 1) },
    { { -1, 0, 0, 1 }, planes_mirror (cropped, 1) },
    { { 1, 0, 0, -1 }, planes_mirror (cropped, 0) },
    { { 0, 1, 1, 0 }, planes_mirror (planes_turn (cropped, 1), 0) },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    memcpy (track.matrix, cases[i].matrix, sizeof track.matrix);

    GstSample *frame = only_sample (decode (movie_save (&track, 1)));
    assert_shows (frame, cases[i].shown, 0);
    fail_unless_equals_string (caps_field (frame, "pixel-aspect-ratio"),
        track.matrix[0] ? "2/1" : "1/2");
  }
  assert_shows (
      only_sample (play (
          "filesrc location=%s ! heifdemux crop=\"1,2,10,20\" ! heifdec ! " OUT,
          movie_save (&track, 1))),
      planes_crop (cases[6].shown, 1, 2, 10, 20), 0);
}
GST_END_TEST

GST_START_TEST (alpha_follows_its_frame_whatever_its_own_order)
{
  Track tracks[] = { { .coded = numbered ("hvc1", 10, 5) },
    { .handler = "auxv",
        .coded = encode_numbered ("av01", "gray", 64, 48, 20, 10, 5),
        .references = box ("auxl", "4", 1),
        .entry_boxes = box ("auxi", "4s", 0, ALPHA_URN) } };

  tracks[0].edits = edit (500, 200, 1);
  assert_plays (tracks, 2, "2@0 3@100 4@200 5@300 6@400");

  GPtrArray *frames = decode (movie_save (tracks, 2))->samples;
  GPtrArray *alphas = clean_samples (
      play ("filesrc location=%s ! heifdemux select=alpha ! heifdec ! " OUT,
          movie_save (tracks, 2)));
  for (guint i = 0; i < frames->len; i++)
    fail_unless_equals_int (
        *sample_at (planes_of_sample (frames->pdata[i], 8), 3, 0, 0),
        *sample_at (planes_of_sample (alphas->pdata[i + 2], 8), 0, 0, 0));
}
GST_END_TEST

GST_START_TEST (thumbnails_and_alternatives_are_chosen_among)
{
  Coded *unknown = numbered ("hvc1", 2, 2);
  Track tracks[] = { { .coded = encode_numbered (
                           "hvc1", "yuv420p", 32, 24, 10, 2, 2),
                         .references = box ("thmb", "4", 3) },
    { .coded = unknown, .alternate_group = 1 },
    { .coded = encode_numbered ("avc1", "yuv420p", 64, 48, 5, 2, 2),
        .alternate_group = 1,
        .disabled = TRUE } };

  assert_plays (tracks, 3, "0@0 1@100");
  fail_unless_equals_string (
      list_pads (movie_save (tracks, 3), ""), "video_2 video_3");
  fail_unless_equals_string (
      list_pads (movie_save (tracks, 3), "select=\"track:3,thumbnail\""),
      "video_3 video_1");

  unknown->type = "qqq1";
  const Run *run = decode (movie_save (tracks, 3));
  fail_unless_equals_string (list_frames (run), "5@0 6@100");
  assert_contains (run->warnings->str, "qqq1");
  fail_unless_equals_string (
      list_frames (
          play ("filesrc location=%s ! heifdemux max-size=30 ! heifdec ! " OUT,
              movie_save (tracks, 3))),
      "10@0 11@100");
}
GST_END_TEST

GST_START_TEST (a_cut_sequence_plays_what_is_whole)
{
  Coded *coded = numbered ("av01", 6, 6);
  GBytes *file = movie_bytes (&(Track){ .coded = coded }, 1, HEADERS_FIRST);
  const gchar *path = save ("cut.heics",
      slice (file, 0,
          g_bytes_get_size (file) - g_bytes_get_size (coded->frames[5].data) -
              1));
  const Run *run =
      __i__ ? play ("%s ! decodebin ! " OUT, piped (path)) : decode (path);

  fail_unless_equals_string (list_frames (run), "0@0 1@100 2@200 3@300");
  assert_contains (run->warnings->str, "cut short in sample 5 of 6");
}
GST_END_TEST

static GBytes *
joined (const Run *run)
{
  GBytes *all = NULL;

  for (guint i = 0; i < clean_samples (run)->len; i++)
    all = pack ("bb", all, bytes_of_sample (run->samples->pdata[i]));
  return all;
}

GST_START_TEST (sound_decodes_as_ffmpeg_decodes_it)
{
  static const struct
  {
    const gchar *arguments;
    gint tolerance;
  } cases[] = { { "aac -f mp4", 2 }, { "libopus -f mp4", 600 },
    { "flac -strict -2 -f mp4", 0 }, { "pcm_s16le -f mov", 0 },
    { "pcm_s16be -f mov", 0 }, { "pcm_s24le -f mov", 1 },
    { "pcm_f32be -f mov", 1 },
    { "pcm_s16le -movflags empty_moov -frag_duration 200000 -f mov", 0 } };
  const gchar *path = scratch ("sound");

  run_program (
      "ffmpeg -v error -f lavfi -i testsrc=64x48:r=10:d=1 -f lavfi -i "
      "sine=r=48000:d=1 -ac 2 -pix_fmt yuv420p -c:v libx264 -c:a %s %s",
      cases[__i__].arguments, path);
  run_program (
      "ffmpeg -v error -i %s -vn -f s16le %s", path, scratch ("expected"));
  fail_unless_equals_string (list_pads (path, ""), "video_1 audio_2");

  GBytes *ours = joined (
      play ("filesrc location=%s ! heifdemux select=audio ! decodebin ! "
            "audioconvert dithering=none ! audio/x-raw,format=S16LE ! " OUT,
          path));
  const gint16 *actual = g_bytes_get_data (ours, NULL);
  const gint16 *expected = g_bytes_get_data (load (scratch ("expected")), NULL);

  fail_unless (ABS ((gint) g_bytes_get_size (ours) - 48000 * 4) <= 48 * 4,
      "%" G_GSIZE_FORMAT " bytes", g_bytes_get_size (ours));
  for (guint i = 0; i < 2 * 47000; i++) {
    if (ABS (actual[i] - expected[i]) > cases[__i__].tolerance)
      ck_abort_msg ("sample %u is %d, expected %d", i, actual[i], expected[i]);
  }
}
GST_END_TEST

GST_START_TEST (fragments_play_like_a_plain_movie)
{
  static const gchar *const layouts[] = { "frag_keyframe+delay_moov",
    "frag_keyframe+delay_moov+default_base_moof",
    "frag_every_frame+delay_moov+omit_tfhd_offset",
    "frag_keyframe+delay_moov+separate_moof",
    "frag_keyframe+empty_moov+negative_cts_offsets" };
  const gchar *plain = scratch ("plain.mp4");
  const gchar *pieces = scratch ("pieces.mp4");

  run_program ("ffmpeg -v error -f lavfi -i testsrc=64x48:r=10:d=2 -f lavfi -i "
               "sine=d=2 -pix_fmt yuv420p -c:v libx264 -g 6 -c:a aac %s",
      plain);
  run_program ("ffmpeg -v error -i %s %s -c copy -movflags %s %s", plain,
      __i__ == 4 ? "-an" : "", layouts[__i__], pieces);

  const Run *expected =
      play ("filesrc location=%s ! heifdemux ! heifdec ! " OUT, plain);
  fail_unless_equals_int (expected->samples->len, 20);
  assert_same_frames (
      play ("filesrc location=%s ! heifdemux ! heifdec ! " OUT, pieces),
      expected);
  assert_same_frames (
      play ("%s ! heifdemux limit-buffer-bytes=20000 ! heifdec ! " OUT,
          piped (pieces)),
      expected);

  GBytes *file = load (pieces);
  const Run *cut = play ("filesrc location=%s ! heifdemux ! heifdec ! " OUT,
      save ("cut.mp4", slice (file, 0, g_bytes_get_size (file) * 2 / 3)));
  fail_unless (!cut->error && cut->samples->len >= 6 && cut->samples->len < 20,
      "%u frames", cut->samples->len);
  assert_contains (cut->warnings->str, "cut short");
}
GST_END_TEST

static Suite *
sequences_suite (void)
{
  Suite *suite = suite_create ("sequences");
  TCase *group = add_case (suite, "sequences");

  tcase_add_loop_test (
      group, every_codec_plays_in_order, 0, G_N_ELEMENTS (codecs));
  tcase_add_loop_test (group, edits_cut_hold_and_leave_gaps, 0, 4);
  tcase_add_test (group, only_sync_samples_can_be_reversed);
  tcase_add_test (group, repeat_decides_how_often_a_loop_plays);
  tcase_add_test (group, hidden_samples_are_decoded_but_not_shown);
  tcase_add_loop_test (
      group, a_second_sample_entry_changes_size_or_codec, 0, 2);
  tcase_add_test (group, crop_matrix_and_pixel_shape_apply);
  tcase_add_test (group, alpha_follows_its_frame_whatever_its_own_order);
  tcase_add_test (group, thumbnails_and_alternatives_are_chosen_among);
  tcase_add_loop_test (group, a_cut_sequence_plays_what_is_whole, 0, 2);
  tcase_add_loop_test (group, sound_decodes_as_ffmpeg_decodes_it, 0, 8);
  tcase_add_loop_test (group, fragments_play_like_a_plain_movie, 0, 5);
  return suite;
}

GST_CHECK_MAIN (sequences)
