/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* heifmux: tracks, fragments, and the bins that drive a muxer. */

#include <gio/gio.h>
#include <glib/gstdio.h>
#include <gst/pbutils/encoding-profile.h>

#include "support/support.h"

#define X264                                                             \
  "x264enc pass=quant quantizer=2 qp-min=0 key-int-max=4 b-adapt=false " \
  "option-string=scenecut=0"
#define NINE "0@0 1@100 2@200 3@300 4@400 5@500 6@600 7@700 8@800"

static const gchar *
reordered (guint count)
{
  return text ("%s ! " X264 " bframes=2", numbered_frames (count, 64, 64));
}

static const gchar *
probe (const gchar *path, const gchar *entries)
{
  return run_program (
      "ffprobe -v error %s -of default=nw=1:nk=1 %s", entries, path);
}

GST_START_TEST (a_sequence_has_a_cover_that_shares_its_bytes_and_a_true_ccst)
{
  const gchar *path = written ("out", "%s ! heifmux",
      __i__
          ? reordered (9)
          : text ("%s ! " X264 " key-int-max=1", numbered_frames (9, 64, 64)));
  GBytes *file = load (path);
  GBytes *iloc = find_box (file, "iloc");
  guint64 constraints = number_at (find_box (file, "ccst"), 12, 1);

  fail_unless_equals_string (list_frames (decode (path)), NINE);
  fail_unless (
      g_bytes_equal (slice (find_box (find_box (file, "mdia"), "hdlr"), 16, 4),
          pack ("c", "pict")));
  fail_unless (
      find_bytes (iloc,
          pack ("44", (gint) number_at (find_box (file, "stco"), 16, 4),
              (gint) number_at (find_box (file, "stsz"), 20, 4))) > 0);
  /* all_ref_pics_intra, and max_ref_per_pic. */
  fail_unless_equals_int (constraints >> 7, !__i__);
  fail_unless_equals_int ((constraints >> 2 & 15) > 0, __i__);
  fail_unless_equals_int (find_bytes (file, pack ("c", "ctts")) > 0, __i__);
}
GST_END_TEST

GST_START_TEST (a_sink_that_cannot_seek_gets_the_headers_first)
{
  const GPtrArray *parts =
      clean_samples (play ("%s ! heifmux ! " OUT, reordered (9)));
  GBytes *file = pack ("z", 0);

  for (guint i = 0; i < parts->len; i++)
    file = pack ("bb", file, bytes_of_sample (parts->pdata[i]));
  fail_unless_equals_string (
      caps_field (parts->pdata[0], NULL), "image/heif-sequence");
  fail_unless (find_bytes (file, pack ("c", "moov")) <
      find_bytes (file, pack ("c", "mdat")));
  fail_unless_equals_string (
      list_frames (play ("%s ! decodebin ! " OUT, piped (save ("out", file)))),
      NINE);
}
GST_END_TEST

GST_START_TEST (loops_are_counted_and_survive_a_remux)
{
  const gchar *path =
      written ("out", "%s ! heifmux loop-count=2", reordered (3));

  fail_unless_equals_string (
      list_frames (decode (path)), "0@0 1@100 2@200 0@300 1@400 2@500");
  fail_unless_equals_string (
      list_frames (decode (written (
          "again", "filesrc location=%s ! heifdemux ! heifmux", path))),
      "0@0 1@100 2@200 0@300 1@400 2@500");
  fail_unless_equals_string (
      list_frames (decode (written ("once",
          "filesrc location=%s ! heifdemux ! heifmux loop-count=1", path))),
      "0@0 1@100 2@200");

  GBytes *endless =
      load (written ("endless", "%s ! heifmux loop-count=0", reordered (3)));
  fail_unless_equals_int (number_at (find_box (endless, "elst"), 9, 3), 1);
  fail_unless (find_bytes (find_box (endless, "tkhd"), pack ("4", -1)) > 0);
}
GST_END_TEST

GST_START_TEST (seeded_uneven_times_are_kept)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (800 + (guint32) __i__);
  const gchar *path = scratch ("out");
  Run *run =
      prepare ("appsrc name=in format=time "
               "caps=video/x-raw,format=I420,width=64,height=64,framerate=0/1 "
               "! heifenc codec=%s quality=95 key-frame-interval=6 "
               "fragment-duration=%d ! filesink location=%s",
          (const gchar *[]){ "hevc", "av1", "avc" }[__i__ % 3], __i__ / 3 * 500,
          path);
  const gchar *expected = "";
  gint time = 0;

  for (guint i = 0; i < 14; i++) {
    GstBuffer *buffer = gst_buffer_new_wrapped_bytes (
        planes_to_raw (planes_numbered (64, 64, i), "yuv420p"));

    GST_BUFFER_PTS (buffer) = (GstClockTime) time * GST_MSECOND;
    gst_app_src_push_buffer (GST_APP_SRC (element (run, "in")), buffer);
    expected = text ("%s%s%u@%d", expected, i ? " " : "", i, time);
    time += g_rand_int_range (random, 1, 400);
  }
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
  clean_samples (finish (run));
  fail_unless_equals_string (list_frames (decode (path)), expected);
}
GST_END_TEST

GST_START_TEST (new_caps_get_a_new_sample_entry)
{
  const gchar *path =
      written ("out", "%s ! c. %s ! " X264 " ! c. concat name=c ! heifmux",
          reordered (3), numbered_frames (2, 96, 32));
  Run *run = decode (path);

  fail_unless_equals_string (list_frames (run), "0@0 1@100 2@200 0@300 1@400");
  fail_unless_equals_string (
      caps_field (run->samples->pdata[4], "width"), "96");
  fail_unless_equals_int (number_at (find_box (load (path), "stsd"), 12, 4), 2);
}
GST_END_TEST

GST_START_TEST (sound_goes_beside_the_pictures)
{
  static const gchar *const sounds[][2] = { { "avenc_aac ! aacparse", "aac" },
    { "opusenc", "opus" }, { "flacenc ! flacparse", "flac" },
    { "capsfilter caps=audio/x-raw,format=S16LE", "pcm_s16le" } };
  const gchar *path = written ("out.mp4",
      "%s ! queue ! m. audiotestsrc num-buffers=9 samplesperbuffer=4800 ! "
      "audio/x-raw,rate=48000,channels=2 ! %s ! queue ! m. heifmux name=m %s",
      reordered (9), sounds[__i__ % 4][0],
      __i__ < 4 ? "track-type=video" : "fragment-duration=300");
  const gchar *raw = scratch ("sound.raw");

  fail_unless_equals_string (
      list_frames (play ("filesrc location=%s ! %s ! " OUT, path,
          __i__ < 4 ? "qtdemux ! avdec_h264" : "heifdemux ! heifdec")),
      NINE);
  fail_unless_equals_string (probe (path,
                                 "-select_streams a -show_entries "
                                 "stream=codec_name,sample_rate,channels"),
      text ("%s\n48000\n2\n", sounds[__i__ % 4][1]));
  run_program ("ffmpeg -v error -xerror -i %s -f s16le -ac 1 %s", path, raw);
  fail_unless (ABS ((gint) g_bytes_get_size (load (raw)) / 2 - 43200) <=
          (__i__ % 4 < 2 ? 2048 : 0),
      "%d samples", (gint) g_bytes_get_size (load (raw)) / 2);
}
GST_END_TEST

GST_START_TEST (thumbnail_and_depth_tracks_refer_to_their_sequence)
{
  const gchar *path = written ("out",
      "%s ! queue ! m.video_0 %s ! queue ! m.video_1 %s ! queue ! m.video_2 "
      "heifmux name=m video_1::role=thumbnail video_2::role=depth",
      reordered (9), reordered (9), reordered (9));
  GBytes *file = load (path);
  gint main = (gint) number_at (find_box (file, "tkhd"),
      number_at (find_box (file, "tkhd"), 8, 1) ? 28 : 20, 4);

  fail_unless (
      find_bytes (file, box ("tref", "b", box ("thmb", "4", main))) > 0);
  fail_unless (
      find_bytes (file, box ("tref", "b", box ("auxl", "4", main))) > 0);
  fail_unless (find_bytes (file,
                   box ("auxi", "4s", 0,
                       "urn:mpeg:mpegB:cicp:systems:auxiliary:depth")) > 0);
  fail_unless_equals_string (list_frames (decode (path)), NINE);
}
GST_END_TEST

GST_START_TEST (a_live_source_is_recorded_until_it_is_told_to_end)
{
  const gchar *path = scratch ("out");
  Run *run = prepare (
      "videotestsrc is-live=true ! "
      "video/x-raw,format=I420,width=64,height=64,framerate=50/1 ! tee name=t "
      "! queue ! heifenc name=e codec=avc speed=10 ! filesink location=%s "
      "async=false "
      "audiotestsrc is-live=true ! opusenc ! e.audio_0 t. ! queue ! " OUT,
      path);
  guint seen = 0;

  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  while (seen < 30) {
    g_usleep (10000);
    g_mutex_lock (&run->lock);
    seen = run->samples->len;
    g_mutex_unlock (&run->lock);
  }
  gst_element_send_event (run->pipeline, gst_event_new_eos ());
  clean_samples (finish (run));
  fail_unless_equals_string (
      probe (path, "-select_streams v -show_entries stream=nb_frames"),
      text ("%u\n", run->samples->len));
  fail_unless_equals_string (
      probe (path, "-select_streams a -show_entries stream=codec_name"),
      "opus\n");
}
GST_END_TEST

static guint
samples_in_whole_fragments (GBytes *file)
{
  guint count = 0;
  guint announced = 0;

  for (gsize at = 0, size = 0; at + 16 <= g_bytes_get_size (file); at += size) {
    size = number_at (file, at, 4) == 1 ? number_at (file, at + 8, 8)
                                        : number_at (file, at, 4);
    if (size < 8 || at + size > g_bytes_get_size (file))
      break;
    gboolean is_header =
        g_bytes_equal (slice (file, at + 4, 4), pack ("c", "moof"));

    count += announced;
    announced = is_header
        ? (guint) number_at (find_box (slice (file, at, size), "trun"), 12, 4)
        : 0;
  }
  return count;
}

GST_START_TEST (every_finished_fragment_plays_after_a_kill)
{
  const gchar *path = save_text ("killed", "");
  g_auto (GStrv) command = NULL;

  g_shell_parse_argv (text ("%s -q videotestsrc is-live=true pattern=snow ! "
                            "video/x-raw,width=64,height=64,framerate=100/1 ! "
                            "heifenc codec=avc speed=10 key-frame-interval=5 "
                            "fragment-duration=50 ! filesink location=%s",
                          gst_program ("gst-launch-1.0"), path),
      NULL, &command, NULL);

  g_autoptr (GSubprocess) recorder = g_subprocess_newv (
      (const gchar *const *) command, G_SUBPROCESS_FLAGS_NONE, NULL);
  for (guint waits = 0;
       waits < 1200 && samples_in_whole_fragments (load (path)) < 20; waits++)
    g_usleep (50000);
  g_subprocess_force_exit (recorder);
  g_subprocess_wait (recorder, NULL, NULL);

  /* As it was left, and with the last write cut short. */
  for (gsize lost = 0; lost <= 3000; lost += 3000) {
    GBytes *file =
        slice (load (path), 0, g_bytes_get_size (load (path)) - lost);
    guint whole = samples_in_whole_fragments (file);
    Run *run = decode (save ("cut", file));

    fail_unless (whole >= 10);
    fail_if (run->error != NULL, "%s", run->error);
    fail_unless (run->samples->len >= whole, "%u of %u frames",
        run->samples->len, whole);
  }
}
GST_END_TEST

#define LARGE_FRAME (64 << 20)

/* Stands in for a disk: leaves holes where the frames have only zeros. */
static GstPadProbeReturn
write_sparsely (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer file)
{

  const GstSegment *segment = NULL;
  GstMapInfo map;

  if (GST_IS_QUERY (info->data) &&
      GST_QUERY_TYPE (info->data) == GST_QUERY_SEEKING) {
    gst_query_set_seeking (info->data, GST_FORMAT_BYTES, TRUE, 0, -1);
    return GST_PAD_PROBE_HANDLED;
  }
  if (GST_IS_EVENT (info->data) &&
      GST_EVENT_TYPE (info->data) == GST_EVENT_SEGMENT) {
    gst_event_parse_segment (info->data, &segment);
    fail_unless (g_seekable_seek (
        file, (goffset) segment->start, G_SEEK_SET, NULL, NULL));
  }
  if (!GST_IS_BUFFER (info->data) ||
      !gst_buffer_map (info->data, &map, GST_MAP_READ))
    return GST_PAD_PROBE_OK;

  gsize dense = map.size >= LARGE_FRAME ? 4096 : map.size;
  fail_unless (
      g_output_stream_write_all (file, map.data, dense, NULL, NULL, NULL));
  fail_unless (g_seekable_seek (
      file, (goffset) (map.size - dense), G_SEEK_CUR, NULL, NULL));
  gst_buffer_unmap (info->data, &map);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (a_file_may_pass_four_gibibytes)
{
  const Coded *coded = encode_numbered ("jpeg", "yuvj420p", 64, 64, 0, 2, 1);
  const gchar *path = scratch ("large");
  g_autoptr (GFile) location = g_file_new_for_path (path);
  g_autoptr (GFileOutputStream) file =
      g_file_create (location, G_FILE_CREATE_NONE, NULL, NULL);
  GBytes *large = pack ("bz", coded->frames[0].data, LARGE_FRAME);
  Run *run = prepare ("appsrc name=in format=time max-bytes=0 "
                      "caps=image/jpeg,width=64,height=64,framerate=10/1 ! "
                      "heifmux name=m ! fakesink");

  gst_pad_add_probe (element (run, "m")->srcpads->data,
      GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM | GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM |
          GST_PAD_PROBE_TYPE_PUSH,
      write_sparsely, file, NULL);
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  for (guint i = 0; i <= 66; i++) {
    GstBuffer *buffer =
        gst_buffer_new_wrapped_bytes (i < 66 ? large : coded->frames[1].data);

    GST_BUFFER_PTS (buffer) = i * FRAME_TIME;
    gst_app_src_push_buffer (GST_APP_SRC (element (run, "in")), buffer);
  }
  gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
  clean_samples (finish (run));

  const gchar *last = probe (path,
      "-select_streams v:0 -read_intervals 6.6%+1 -show_entries packet=pos");
  fail_unless (g_ascii_strtoull (last, NULL, 10) > G_MAXUINT32, "%s", last);

  Run *reader =
      prepare ("filesrc location=%s ! heifdemux ! heifdec ! " OUT, path);
  preroll (reader);
  fail_unless (gst_element_seek_simple (
      reader->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 66 * FRAME_TIME));
  fail_unless_equals_string (list_frames (finish (reader)), "1@0");
}
GST_END_TEST

GST_START_TEST (encodebin_finds_and_drives_the_muxer)
{
  static const gchar *const profiles[] = { "image/heif:video/x-h265",
    "image/heif-sequence:video/x-h264", "image/avif:video/x-av1" };
  guint count = __i__ ? 5 : 1;
  const gchar *path = scratch ("out");

  run_program ("%s -q %s ! encodebin profile=%s ! filesink location=%s",
      gst_program ("gst-launch-1.0"), numbered_frames (count, 64, 64),
      profiles[__i__], path);

  fail_unless_equals_int (clean_samples (decode (path))->len, count);
}
GST_END_TEST

GST_START_TEST (splitmuxsink_gets_a_whole_file_for_each_part)
{
  clean_samples (play (
      "%s ! splitmuxsink location=%s max-size-time=400000000 %s",
      reordered (12), scratch ("part-%d"),
      __i__ ? "async-finalize=true muxer-factory=heifmux" : "muxer=heifmux"));
  for (guint part = 0; part < 3; part++)
    fail_unless_equals_string (
        list_frames (decode (scratch (text ("part-%u", part)))),
        text ("%u@0 %u@100 %u@200 %u@300", 4 * part, 4 * part + 1, 4 * part + 2,
            4 * part + 3));
}
GST_END_TEST

GST_START_TEST (a_full_disk_ends_a_recording_with_its_cause)
{
  assert_contains (play ("videotestsrc pattern=snow ! jpegenc ! heifmux "
                         "fragment-duration=%d ! filesink location=/dev/full",
                       __i__ * 100)
                       ->error,
      "No space left");
}
GST_END_TEST

GST_START_TEST (a_demuxer_without_a_picture_is_not_awaited_for_ever)
{
  const gchar *sound =
      written ("sound.mp4", "audiotestsrc num-buffers=5 ! avenc_aac ! mp4mux");
  const Run *run =
      play ("filesrc location=%s ! qtdemux ! aacparse ! heifmux ! " OUT, sound);
  const Run *direct =
      play ("audiotestsrc num-buffers=5 ! avenc_aac ! heifmux ! " OUT);

  assert_text (
      run->error ? run->error : "", direct->error ? direct->error : "");
  fail_unless_equals_int (run->samples->len, direct->samples->len);
}
GST_END_TEST

typedef struct
{
  GBytes *file;
  gsize shared;
} Sharing;

static GstPadProbeReturn
count_shared_bytes (
    G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Sharing *sharing = data;
  GstMapInfo map;

  gst_buffer_map (info->data, &map, GST_MAP_READ);
  if ((guintptr) map.data - (guintptr) g_bytes_get_data (sharing->file, NULL) <
      g_bytes_get_size (sharing->file))
    sharing->shared += map.size;
  gst_buffer_unmap (info->data, &map);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (samples_pass_through_both_ends_without_a_copy)
{
  const Coded *coded = encode_numbered ("hvc1", "yuv420p", 64, 48, 0, 12, 4);
  Sharing sharing = {
    movie_bytes (&(Track){ .coded = coded }, 1, HEADERS_FIRST), 0
  };
  Run *run = prepare ("appsrc name=in ! heifdemux ! heifmux track-type=video ! "
                      "filesink name=file location=%s",
      scratch ("out.mp4"));
  gsize media = 0;

  for (guint i = 0; i < coded->count; i++)
    media += g_bytes_get_size (coded->frames[i].data);
  gst_pad_add_probe (element (run, "file")->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER, count_shared_bytes, &sharing, NULL);
  feed (run, sharing.file, g_bytes_get_size (sharing.file));
  gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
  clean_samples (finish (run));
  fail_unless_equals_uint64 (sharing.shared, media);
}
GST_END_TEST

static const gchar *
many_subtitles (void)
{
  const gchar *srt = "";

  for (guint i = 1; i <= 40; i++)
    srt = text (
        "%s%u\n00:00:%02u,000 --> 00:00:%02u,500\nText\n\n", srt, i, i, i);
  return text ("filesrc location=%s ! subparse", save_text ("many.srt", srt));
}

GST_START_TEST (stripped_texts_do_not_pile_up)
{
  const Run *run =
      play ("videotestsrc num-buffers=45 ! "
            "video/x-raw,width=16,height=16,framerate=1/1 ! jpegenc ! "
            "heifmux name=m strip=annotations limit-items=20 ! fakesink %s ! "
            "m.text_0",
          many_subtitles ());

  fail_if (run->error != NULL, "%s", run->error);
  fail_unless_equals_string (run->warnings->str,
      "strip=annotations leaves out what comes on text_0 too; add new ones in "
      "a second step\n");
}
GST_END_TEST

static void
push_seconds (Run *run, GBytes *frame, guint from, guint to)
{
  for (guint i = from; i < to; i++) {
    GstBuffer *buffer = gst_buffer_new_wrapped_bytes (frame);

    GST_BUFFER_PTS (buffer) = i * GST_SECOND;
    gst_app_src_push_buffer (GST_APP_SRC (element (run, "in")), buffer);
  }
}

GST_START_TEST (a_pad_that_comes_after_the_headers_is_warned_of)
{
  GBytes *frame =
      encode_numbered ("jpeg", "yuvj420p", 64, 64, 0, 1, 1)->frames[0].data;
  const gchar *pad = __i__ ? "meta_0" : "text_0";
  Run *run =
      prepare ("appsrc name=in format=time "
               "caps=image/jpeg,width=64,height=64,framerate=1/1 ! "
               "heifmux name=m fragment-duration=1000 limit-items=20 ! " OUT);
  GstElement *late = gst_parse_bin_from_description (__i__
          ? text ("filesrc location=%s ! capsfilter "
                  "caps=meta/x-heif-metadata,item-type=abcd",
                save_text ("note", "note"))
          : many_subtitles (),
      TRUE, NULL);

  gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
  push_seconds (run, frame, 0, 2);
  preroll (run);
  gst_bin_add (GST_BIN (run->pipeline), late);
  fail_unless (gst_element_link_pads (late, NULL, element (run, "m"), pad));
  push_seconds (run, frame, 2, 45);
  gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
  finish (run);
  fail_if (run->error != NULL, "%s", run->error);
  assert_contains (run->warnings->str, text ("%s is left out", pad));
}
GST_END_TEST

static Suite *
recording_suite (void)
{
  Suite *suite = suite_create ("recording");
  TCase *group = add_case (suite, "recording");

  tcase_add_loop_test (group,
      a_sequence_has_a_cover_that_shares_its_bytes_and_a_true_ccst, 0, 2);
  tcase_add_test (group, a_sink_that_cannot_seek_gets_the_headers_first);
  tcase_add_test (group, loops_are_counted_and_survive_a_remux);
  tcase_add_loop_test (group, seeded_uneven_times_are_kept, 0, 6);
  tcase_add_test (group, new_caps_get_a_new_sample_entry);
  tcase_add_loop_test (group, sound_goes_beside_the_pictures, 0, 8);
  tcase_add_test (group, thumbnail_and_depth_tracks_refer_to_their_sequence);
  tcase_add_test (group, a_live_source_is_recorded_until_it_is_told_to_end);
  tcase_add_test (group, every_finished_fragment_plays_after_a_kill);
  tcase_add_test (group, a_file_may_pass_four_gibibytes);
  tcase_add_loop_test (group, encodebin_finds_and_drives_the_muxer, 0, 3);
  tcase_add_loop_test (
      group, splitmuxsink_gets_a_whole_file_for_each_part, 0, 2);
  tcase_add_loop_test (
      group, a_full_disk_ends_a_recording_with_its_cause, 0, 2);
  tcase_add_test (group, samples_pass_through_both_ends_without_a_copy);
  tcase_add_test (group, a_demuxer_without_a_picture_is_not_awaited_for_ever);
  tcase_add_test (group, stripped_texts_do_not_pile_up);
  tcase_add_loop_test (
      group, a_pad_that_comes_after_the_headers_is_warned_of, 0, 2);
  return suite;
}

GST_CHECK_MAIN (recording)
