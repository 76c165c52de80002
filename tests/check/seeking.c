/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every seek lands on the frame that linear playback gives. */

#include "support/support.h"

#define MS GST_MSECOND
#define ACCURATE (GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE)
#define N_MOVIES 7

static const gchar *
make_movie (gint kind)
{
  static const gchar *const codecs[N_MOVIES] = { "hvc1", "hev1", "avc1", "av01",
    "hvc1", "hvc1", "hvc1" };
  Track tracks[2] = { { .coded = encode_numbered (codecs[kind], "yuv420p", 64,
                            48, 0, 16, kind == 5 ? 1 : 5) } };

  if (kind == 4)
    tracks[0] = (Track){ .coded = tracks[0].coded,
      .edits = pack (
          "bbb", edit (400, 700, 1), edit (300, 200, 0), edit (300, 100, 1)),
      .repeats = TRUE,
      .duration = 2500 };
  if (kind == 5)
    tracks[0].edits = pack ("bb", edit (500, 0, 1), edit (800, 400, -1));
  if (kind == 6)
    tracks[1] = (Track){ .handler = "auxv",
      .coded = encode_numbered ("hvc1", "gray", 64, 48, 30, 16, 10),
      .references = box ("auxl", "4", 1) };
  return movie_save (tracks, kind == 6 ? 2 : 1);
}

static void
seek (Run *run, gdouble rate, GstSeekFlags flags, gint64 start, gint64 stop)
{
  fail_unless (gst_element_seek (run->pipeline, rate, GST_FORMAT_TIME, flags,
      GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop));
  if (flags & GST_SEEK_FLAG_FLUSH)
    preroll (run);
}

static GstSample *
prerolled (const Run *run)
{
  return keep (gst_app_sink_pull_preroll (GST_APP_SINK (element (run, "out"))),
      (GDestroyNotify) gst_sample_unref);
}

static GstClockTime
stream_time (GstSample *sample)
{
  return gst_segment_to_stream_time (gst_sample_get_segment (sample),
      GST_FORMAT_TIME, GST_BUFFER_PTS (gst_sample_get_buffer (sample)));
}

static GstSample *
showing_at (const GPtrArray *linear, GstClockTime time)
{
  guint index = 0;

  while (index + 1 < linear->len &&
      running_time (linear->pdata[index + 1]) <= time)
    index++;
  return linear->pdata[index];
}

static gint64
duration_of (const Run *run)
{
  gint64 duration = -1;

  fail_unless (
      gst_element_query_duration (run->pipeline, GST_FORMAT_TIME, &duration));
  return duration;
}

GST_START_TEST (random_seeks_land_where_linear_playback_does)
{
  static const GstSeekFlags snaps[] = { 0, GST_SEEK_FLAG_SNAP_BEFORE,
    GST_SEEK_FLAG_SNAP_AFTER, GST_SEEK_FLAG_SNAP_NEAREST };
  static const gchar *const readers[] = { "decodebin", "heifdemux ! heifdec",
    "queue ! heifdemux ! heifdec" };
  const gchar *path = make_movie (__i__);
  const GPtrArray *linear = clean_samples (decode (path));
  g_autoptr (GRand) random = g_rand_new_with_seed (300 + (guint32) __i__);

  for (guint r = 0; r < G_N_ELEMENTS (readers); r++) {
    Run *run = prepare ("filesrc location=%s ! %s ! " OUT, path, readers[r]);

    preroll (run);
    fail_unless_equals_int64 (duration_of (run),
        (__i__ == 4          ? 2500
                : __i__ == 5 ? 1300
                             : 1600) *
            MS);
    for (guint round = 0; round < 40; round++) {
      gint64 time =
          g_rand_int_range (random, 0, (gint) (duration_of (run) / MS / 25)) *
          (gint64) (25 * MS);
      gboolean accurate = round % 2 == 0;
      gint64 position = -1;

      seek (run, 1,
          accurate ? ACCURATE
                   : GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT |
                  snaps[round / 2 % 4],
          time, -1);

      GstSample *frame = prerolled (run);
      fail_unless (gst_element_query_position (
          run->pipeline, GST_FORMAT_TIME, &position));
      fail_unless_equals_int64 (position, (gint64) stream_time (frame));
      fail_unless (
          accurate ? position == time : round / 2 % 4 >= 2 || position <= time,
          "sought %" G_GINT64_FORMAT ", got %" G_GINT64_FORMAT, time, position);
      assert_shows (frame,
          planes_of_sample (showing_at (linear, (GstClockTime) position), 8),
          0);
    }
    stop (run);
  }
}
GST_END_TEST

GST_START_TEST (key_unit_seeks_snap_as_asked)
{
  static const gint cases[][3] = { { 0, 900, 5 },
    { GST_SEEK_FLAG_SNAP_AFTER, 600, 10 }, { GST_SEEK_FLAG_SNAP_AFTER, 500, 5 },
    { GST_SEEK_FLAG_SNAP_NEAREST, 700, 5 },
    { GST_SEEK_FLAG_SNAP_NEAREST, 800, 10 } };
  Run *run = prepare (
      "filesrc location=%s ! heifdemux ! heifdec ! " OUT, make_movie (0));

  preroll (run);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    seek (run, 1,
        GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT |
            (GstSeekFlags) cases[i][0],
        cases[i][1] * (gint64) MS, -1);
    fail_unless_equals_int (frame_number (prerolled (run)), cases[i][2]);
  }
  seek (run, 2,
      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_TRICKMODE |
          GST_SEEK_FLAG_TRICKMODE_KEY_UNITS,
      0, -1);
  fail_unless_equals_string (
      list_frames (finish (run)), "0@0 5@250 10@500 15@750");
}
GST_END_TEST

GST_START_TEST (a_negative_rate_plays_the_same_frames_backwards)
{
  const gchar *path = make_movie (__i__);
  const GPtrArray *linear = clean_samples (decode (path));

  for (guint by_hand = 0; by_hand < 2; by_hand++) {
    Run *run = prepare ("filesrc location=%s ! %s ! " OUT, path,
        by_hand ? "heifdemux ! heifdec" : "decodebin");

    preroll (run);
    gint64 duration = duration_of (run);
    seek (run, -1, ACCURATE, 0, -1);
    fail_unless_equals_int (clean_samples (finish (run))->len, linear->len);
    for (guint i = 0; i < linear->len; i++) {
      GstSample *forward = linear->pdata[linear->len - 1 - i];

      assert_shows (run->samples->pdata[i], planes_of_sample (forward, 8), 0);
      fail_unless_equals_uint64 (running_time (run->samples->pdata[i]),
          (guint64) duration - running_time (forward) -
              GST_BUFFER_DURATION (gst_sample_get_buffer (forward)));
    }
  }
}
GST_END_TEST

GST_START_TEST (segment_seeks_loop_without_a_gap)
{
  Run *run = prepare ("filesrc location=%s ! %s ! " OUT, make_movie (0),
      (const gchar *[]){ "heifdemux ! heifdec", "queue ! heifdemux ! heifdec",
          "decodebin" }[__i__]);

  preroll (run);
  seek (run, 1, ACCURATE | GST_SEEK_FLAG_SEGMENT, 300 * MS, 600 * MS);
  play_until (run, GST_MESSAGE_SEGMENT_DONE);
  seek (run, 1, GST_SEEK_FLAG_SEGMENT, 1400 * MS, -1);
  play_until (run, GST_MESSAGE_SEGMENT_DONE);
  seek (run, 1, GST_SEEK_FLAG_NONE, 0, 200 * MS);
  fail_unless_equals_string (
      list_frames (finish (run)), "3@0 4@100 5@200 14@300 15@400 0@500 1@600");
}
GST_END_TEST

static GstPadProbeReturn
note_seqnum (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer names)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);

  if (gst_event_get_seqnum (event) == 4242424)
    g_string_append_printf (names, "%s ", GST_EVENT_TYPE_NAME (event));
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (a_seek_is_obeyed_once_and_leaves_its_seqnum)
{
  Run *run = prepare ("filesrc location=%s ! heifdemux ! " OUT, make_movie (3));
  g_autoptr (GString) names = g_string_new (NULL);

  preroll (run);
  gst_pad_add_probe (element (run, "out")->sinkpads->data,
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      note_seqnum, names, NULL);
  for (guint i = 0; i < 2; i++) {
    GstEvent *event = gst_event_new_seek (1, GST_FORMAT_TIME, ACCURATE,
        GST_SEEK_TYPE_SET, GST_SECOND, GST_SEEK_TYPE_NONE, -1);

    gst_event_set_seqnum (event, 4242424);
    fail_unless (gst_element_send_event (run->pipeline, event));
  }
  fail_if (gst_element_seek_simple (
      run->pipeline, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 5));
  fail_unless_equals_int (clean_samples (finish (run))->len, 6);
  fail_unless_equals_string (names->str, "flush-start flush-stop segment eos ");
}
GST_END_TEST

GST_START_TEST (a_still_and_the_end_can_be_sought)
{
  Planes *picture = NULL;
  const gchar *path = still_save (still_of_noise (64, 48, &picture));
  Run *still = prepare ("%s ! decodebin ! " OUT,
      __i__ ? piped (path) : text ("filesrc location=%s", path));

  play_until (still, GST_MESSAGE_EOS);
  fail_unless_equals_int64 (duration_of (still), 0);
  seek (still, 1, ACCURATE, 0, -1);
  fail_unless_equals_int (clean_samples (finish (still))->len, 2);
  assert_shows (still->samples->pdata[1], picture, 0);

  Run *movie = prepare ("filesrc location=%s ! %s decodebin ! " OUT,
      make_movie (0), __i__ ? "queue !" : "");
  preroll (movie);
  seek (movie, 1, ACCURATE, 100 * GST_SECOND, -1);
  fail_unless_equals_int (
      clean_samples (play_until (movie, GST_MESSAGE_EOS))->len, 0);
  seek (movie, 1, ACCURATE, 1500 * MS, -1);
  fail_unless_equals_string (list_frames (finish (movie)), "15@0");
}
GST_END_TEST

GST_START_TEST (a_pipe_says_that_it_cannot_seek)
{
  Run *run = prepare ("%s ! decodebin ! " OUT, piped (make_movie (0)));
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_TIME);
  gboolean seekable = TRUE;

  preroll (run);
  fail_unless (gst_element_query (run->pipeline, query));
  gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
  fail_if (seekable ||
      gst_element_seek_simple (
          run->pipeline, GST_FORMAT_TIME, ACCURATE, GST_SECOND));
  fail_unless_equals_int (clean_samples (finish (run))->len, 16);
}
GST_END_TEST

/* Two seconds of frames; the sound and the text are over before that. */
static const gchar *
make_uneven_movie (void)
{
  const gchar *path = scratch ("uneven.mp4");

  run_program ("ffmpeg -v error -f lavfi -i testsrc=64x48:r=10:d=2 -f lavfi -i "
               "sine=d=0.5 -i %s -pix_fmt yuv420p -c:v libx264 -g 5 -c:a aac "
               "-c:s mov_text %s",
      save_text ("cue.srt", "1\n00:00:01,200 --> 00:00:01,400\nTide\n"), path);
  return path;
}

#define WITH_FRAMES                                                      \
  "filesrc location=%s ! heifdemux name=d d.video_1 ! queue ! fakesink " \
  "d.%s ! queue ! " OUT

GST_START_TEST (a_segment_seek_prerolls_a_stream_that_is_over)
{
  Run *run =
      prepare (WITH_FRAMES, make_uneven_movie (), __i__ ? "text_3" : "audio_2");

  preroll (run);
  seek (run, 1, ACCURATE | GST_SEEK_FLAG_SEGMENT, 1600 * MS, -1);
  fail_unless_equals_int (
      clean_samples (play_until (run, GST_MESSAGE_SEGMENT_DONE))->len, 0);
  stop (run);
}
GST_END_TEST

GST_START_TEST (a_seek_without_a_start_keeps_texts_in_step)
{
  Run *run = prepare (WITH_FRAMES, make_uneven_movie (), "text_3");

  preroll (run);
  seek (run, 1, ACCURATE | GST_SEEK_FLAG_SEGMENT, 0, GST_SECOND);
  play_until (run, GST_MESSAGE_SEGMENT_DONE);
  fail_unless (gst_element_seek (run->pipeline, 1, GST_FORMAT_TIME, ACCURATE,
      GST_SEEK_TYPE_NONE, -1, GST_SEEK_TYPE_SET, -1));
  fail_unless_equals_uint64 (
      running_time (only_sample (finish (run))), 200 * MS);
}
GST_END_TEST

GST_START_TEST (a_seek_that_reads_the_last_fragment_learns_the_duration)
{
  const gchar *path = scratch ("pieces.mp4");

  run_program ("ffmpeg -v error -f lavfi -i testsrc=64x48:r=10:d=2 -pix_fmt "
               "yuv420p -c:v libx264 -g 5 -bf 0 -movflags "
               "frag_keyframe+empty_moov %s",
      path);

  Run *run = prepare ("filesrc location=%s ! queue ! heifdemux ! " OUT, path);
  preroll (run);
  seek (run, -1, ACCURATE, 0, -1);
  fail_unless_equals_int64 (duration_of (run), 2 * GST_SECOND);
  stop (run);
}
GST_END_TEST

static Suite *
seeking_suite (void)
{
  Suite *suite = suite_create ("seeking");
  TCase *group = add_case (suite, "seeking");

  tcase_add_loop_test (
      group, random_seeks_land_where_linear_playback_does, 0, N_MOVIES);
  tcase_add_test (group, key_unit_seeks_snap_as_asked);
  tcase_add_loop_test (
      group, a_negative_rate_plays_the_same_frames_backwards, 0, N_MOVIES);
  tcase_add_loop_test (group, segment_seeks_loop_without_a_gap, 0, 3);
  tcase_add_test (group, a_seek_is_obeyed_once_and_leaves_its_seqnum);
  tcase_add_loop_test (group, a_still_and_the_end_can_be_sought, 0, 2);
  tcase_add_test (group, a_pipe_says_that_it_cannot_seek);
  tcase_add_loop_test (
      group, a_segment_seek_prerolls_a_stream_that_is_over, 0, 2);
  tcase_add_test (group, a_seek_without_a_start_keeps_texts_in_step);
  tcase_add_test (
      group, a_seek_that_reads_the_last_fragment_learns_the_duration);
  return suite;
}

GST_CHECK_MAIN (seeking)
