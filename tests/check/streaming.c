/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Push mode: pipes, appsrc and HTTP on the loopback address. */

#include <gio/gio.h>
#include <signal.h>

#include "support/support.h"

#define N_FILES 5
#define READER "heifdemux ! heifdec ! " OUT

static GBytes *
make_file (gint kind)
{
  if (kind < 2) {
    Still *still = still_of_noise (64, 48, NULL);
    Item *tile = still->items->pdata[0];

    tile->extents = 3;
    still->meta_last = kind == 1;
    add_alpha (still,
        make_primary (
            still, add_grid (still, (Item *[]){ tile, tile }, 2, 1, 128, 48)),
        add_coded (still,
            encode_one ("hvc1", "gray", planes_noise (64, 24, "gray", 2)), 0));
    return still_bytes (still);
  }

  Track tracks[] = { { .coded = encode_numbered (
                           "hvc1", "yuv420p", 64, 48, 0, 12, 5),
                         .edits = edit (900, 200, 1),
                         .repeats = TRUE,
                         .duration = 1500 },
    { .handler = "auxv",
        .coded = encode_numbered ("hvc1", "gray", 64, 48, 30, 12, 5),
        .references = box ("auxl", "4", 1) } };
  return movie_bytes (tracks, 2, (Layout) (kind - 2));
}

/* About 5 MB, so that a reader must skip and return rather than wait. */
static GBytes *
make_large_movie (Layout layout)
{
  Planes *picture = planes_noise (320, 240, "yuv420p", 3);
  Coded *coded = encode_one ("hvc1", "yuv420p", picture);
  Frame *frames = keep (g_new (Frame, 20), g_free);

  for (gint i = 0; i < 20; i++)
    frames[i] = (Frame){ coded->frames[0].data, i, i, TRUE };
  coded->frames = frames;
  coded->count = 20;
  return movie_bytes ((Track[]){ { .coded = coded },
                          { .handler = "auxv",
                              .coded = coded,
                              .references = box ("auxl", "4", 1) } },
      2, layout);
}

GST_START_TEST (any_chunk_size_gives_what_pull_mode_gives)
{
  static const gsize sizes[] = { 1, 2, 3, 7, 16, 61, 500, 4096, 1 << 20 };
  GBytes *file = make_file (__i__);
  const Run *expected =
      play ("filesrc location=%s ! " READER, save ("file", file));

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    Run *run = prepare ("appsrc name=in max-bytes=0 ! " READER);

    feed (run, file, sizes[i]);
    gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
    assert_same_frames (finish (run), expected);
  }
}
GST_END_TEST

GST_START_TEST (a_pipe_gives_what_pull_mode_gives)
{
  const gchar *path = save ("file", make_file (__i__));

  assert_same_frames (
      play ("%s ! decodebin ! " OUT, piped (path)), decode (path));
}
GST_END_TEST

GST_START_TEST (a_source_that_cannot_seek_is_held_back_within_the_limit)
{
  const gchar *path = save ("file", make_large_movie ((Layout) __i__));
  const Run *run =
      play ("%s ! heifdemux limit-buffer-bytes=1000000 ! " OUT, piped (path));

  if (__i__ == HEADERS_FIRST) {
    fail_unless_equals_int (clean_samples (run)->len, 20);
  } else {
    assert_contains (run->error, "the source cannot seek");
    assert_contains (run->error, "limit-buffer-bytes");
  }
}
GST_END_TEST

static void
stop_server (gpointer server)
{
  g_subprocess_send_signal (server, SIGTERM);
  g_subprocess_wait (server, NULL, NULL);
  g_object_unref (server);
}

/* Serves the test's folder under /ranges/ and, without range requests, under
 * /whole/. */
static guint
start_server (void)
{
  g_autoptr (GSocketAddress) any_port =
      g_inet_socket_address_new_from_string ("127.0.0.1", 0);
  g_autoptr (GSocket) probe = g_socket_new (
      G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
  g_autoptr (GSocketClient) client =
      g_object_new (G_TYPE_SOCKET_CLIENT, "enable-proxy", FALSE, NULL);
  const gchar *folder = scratch ("");

  fail_unless (g_socket_bind (probe, any_port, TRUE, NULL));
  g_autoptr (GSocketAddress) address = g_socket_get_local_address (probe, NULL);
  guint port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (address));
  g_socket_close (probe, NULL);

  const gchar *config = save_text ("nginx.conf",
      text ("daemon off; master_process off; pid nginx.pid; events {}\n"
            "http { access_log access.log; client_body_temp_path t; "
            "proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; "
            "scgi_temp_path t;\n"
            "server { listen 127.0.0.1:%u; location /ranges/ { alias %s; } "
            "location /whole/ { alias %s; max_ranges 0; } } }\n",
          port, folder, folder));
  fail_unless (
      keep (g_subprocess_new (G_SUBPROCESS_FLAGS_NONE, NULL, "/usr/sbin/nginx",
                "-p", folder, "-e", scratch ("error.log"), "-c", config, NULL),
          stop_server) != NULL);

  g_setenv ("no_proxy", "127.0.0.1", TRUE);
  for (guint attempt = 0; attempt < 1000; attempt++) {
    g_autoptr (GSocketConnection) connection = g_socket_client_connect (
        client, G_SOCKET_CONNECTABLE (address), NULL, NULL);

    if (connection)
      return port;
    g_usleep (10000);
  }
  ck_abort_msg ("nginx does not start");
  return 0;
}

static gboolean
served_a_range (void)
{
  return find_bytes (
             load (scratch ("access.log")), pack ("c1", "\" 20", '6')) >= 0;
}

GST_START_TEST (http_gives_what_pull_mode_gives)
{
  gboolean large = __i__ >= N_FILES;
  const Run *expected = play ("filesrc location=%s ! " READER,
      save ("file",
          large ? make_large_movie ((Layout) (__i__ - N_FILES))
                : make_file (__i__)));
  guint port = start_server ();

  for (guint ranges = 0; ranges < 2; ranges++) {
    const gchar *uri =
        text ("http://127.0.0.1:%u/%s/file", port, ranges ? "ranges" : "whole");

    /* With ranges, nothing need be held back. */
    assert_same_frames (
        play ("souphttpsrc location=%s ! heifdemux %s ! heifdec ! " OUT, uri,
            ranges ? "limit-buffer-bytes=1" : ""),
        expected);
    assert_same_frames (play ("uridecodebin uri=%s ! " OUT, uri), expected);
    assert_same_frames (play ("uridecodebin3 uri=%s ! " OUT, uri), expected);
    if (large)
      fail_unless_equals_int (
          served_a_range (), ranges && __i__ - N_FILES != HEADERS_FIRST);
  }
}
GST_END_TEST

GST_START_TEST (http_seeks_by_range_requests)
{
  save ("file", make_large_movie (HEADERS_LAST));

  guint port = start_server ();
  Run *run =
      prepare ("uridecodebin uri=http://127.0.0.1:%u/ranges/file ! " OUT, port);
  Run *whole =
      prepare ("uridecodebin uri=http://127.0.0.1:%u/whole/file ! " OUT, port);

  preroll (run);
  for (gint64 frame = 3; frame <= 17; frame += 7) {
    fail_unless (gst_element_seek_simple (run->pipeline, GST_FORMAT_TIME,
        GST_SEEK_FLAG_FLUSH, (20 - frame) * (gint64) FRAME_TIME));
    preroll (run);
  }
  fail_unless_equals_int (clean_samples (finish (run))->len, 17);

  preroll (whole);
  fail_if (gst_element_seek_simple (
      whole->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND));
  fail_unless_equals_int (clean_samples (finish (whole))->len, 20);
}
GST_END_TEST

typedef struct
{
  Run *run;
  GBytes *rest; /* the fragments from one second on */
  gboolean sought;
} TimedSource;

static gboolean
note_seek (G_GNUC_UNUSED GstAppSrc *source, guint64 time, gpointer data)
{
  ((TimedSource *) data)->sought = time > 0;
  return TRUE;
}

GST_START_TEST (a_source_that_seeks_in_time_is_left_to_do_so)
{
  const gchar *path = scratch ("pieces.mp4");

  run_program ("ffmpeg -v error -f lavfi -i testsrc=64x48:r=10:d=2 -pix_fmt "
               "yuv420p -c:v libx264 -g 10 -bf 0 -movflags "
               "frag_keyframe+empty_moov+default_base_moof %s",
      path);

  GBytes *file = load (path);
  gsize start = (gsize) find_bytes (file, pack ("c", "moof")) + 4;
  gsize split = start +
      (gsize) find_bytes (slice (file, start, G_MAXSIZE), pack ("c", "moof")) -
      4;
  const GPtrArray *linear =
      clean_samples (play ("filesrc location=%s ! " READER, path));
  TimedSource source = { prepare ("appsrc name=in format=time "
                                  "stream-type=seekable max-bytes=0 ! " READER),
    slice (file, split, G_MAXSIZE), FALSE };
  GstAppSrc *appsrc = GST_APP_SRC (element (source.run, "in"));

  gst_app_src_set_callbacks (
      appsrc, &(GstAppSrcCallbacks){ .seek_data = note_seek }, &source, NULL);
  gst_element_set_state (source.run->pipeline, GST_STATE_PAUSED);
  feed (source.run, slice (file, 0, split), 1000);
  preroll (source.run);
  fail_unless (gst_element_seek_simple (source.run->pipeline, GST_FORMAT_TIME,
                   GST_SEEK_FLAG_FLUSH, 1200 * GST_MSECOND) &&
      source.sought);
  feed (source.run, source.rest, 1000);
  gst_app_src_end_of_stream (appsrc);

  fail_unless_equals_int (clean_samples (finish (source.run))->len, 8);
  assert_shows (source.run->samples->pdata[0],
      planes_of_sample (linear->pdata[12], 8), 0);
  fail_unless_equals_uint64 (
      running_time (source.run->samples->pdata[1]), FRAME_TIME);
}
GST_END_TEST

static void
link_to_decoder (GstElement *decoder, GstPad *pad)
{
  gst_pad_link (pad, decoder->sinkpads->data);
}

GST_START_TEST (
    stopping_at_any_moment_is_safe_and_the_elements_can_be_used_again)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (400);
  const gchar *paths[] = { save ("still", make_file (1)),
    save ("movie", make_file (4)) };
  Run *run = prepare ("filesrc name=in location=%s ! %s heifdemux name=demux "
                      "heifdec name=dec ! " OUT,
      paths[0], __i__ ? "queue !" : "");

  g_signal_connect_swapped (element (run, "demux"), "pad-added",
      G_CALLBACK (link_to_decoder), element (run, "dec"));
  allow_linking_during_state_changes ();
  for (guint round = 0; round < 150; round++) {
    g_object_set (element (run, "in"), "location", paths[round % 2], NULL);
    gst_element_set_state (
        run->pipeline, round % 3 ? GST_STATE_PLAYING : GST_STATE_PAUSED);
    g_usleep ((gulong) g_rand_int_range (random, 0, 8000));
    if (round % 4 == 3)
      gst_element_seek_simple (
          run->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND / 2);
    gst_element_set_state (run->pipeline, GST_STATE_NULL);
  }
  g_ptr_array_set_size (run->samples, 0);
  assert_same_frames (
      finish (run), play ("filesrc location=%s ! " READER, paths[1]));
}
GST_END_TEST

GST_START_TEST (a_second_file_is_not_lost_in_silence)
{
  const gchar *path = still_save (still_of_noise (64, 48, NULL));
  /* The silent appsrc keeps the end from overtaking the warning. */
  Run *run =
      prepare ("filesrc location=%s ! concat name=both ! heifdemux ! " OUT
               " filesrc location=%s ! both. appsrc ! fakesink async=false",
          path, save ("second.heic", load (path)));
  assert_contains (
      play_until (run, GST_MESSAGE_WARNING)->warnings->str, "second file");
  stop (run);
}
GST_END_TEST

static Suite *
streaming_suite (void)
{
  Suite *suite = suite_create ("streaming");
  TCase *group = add_case (suite, "streaming");

  tcase_add_loop_test (
      group, any_chunk_size_gives_what_pull_mode_gives, 0, N_FILES);
  tcase_add_loop_test (group, a_pipe_gives_what_pull_mode_gives, 0, N_FILES);
  tcase_add_loop_test (
      group, a_source_that_cannot_seek_is_held_back_within_the_limit, 0, 3);
  tcase_add_loop_test (group, http_gives_what_pull_mode_gives, 0, N_FILES + 3);
  tcase_add_test (group, http_seeks_by_range_requests);
  tcase_add_test (group, a_source_that_seeks_in_time_is_left_to_do_so);
  tcase_add_loop_test (group,
      stopping_at_any_moment_is_safe_and_the_elements_can_be_used_again, 0, 2);
  tcase_add_test (group, a_second_file_is_not_lost_in_silence);
  return suite;
}

GST_CHECK_MAIN (streaming)
