/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random state changes, seeks, flushes and pads during flow leave no leak and
 * no deadlock. */

#include "support/support.h"

#define ROUNDS 250

/* A GstBin that stops forgets a link that is under way, and may then take its
 * graph for a loop. So no link begins while the pipeline stops. */
static GMutex link_lock;
static gboolean is_stopping;

static void
link_again (G_GNUC_UNUSED GstElement *demux, GstPad *pad, gpointer next)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&link_lock);

  if (!is_stopping)
    gst_pad_link (pad, GST_ELEMENT (next)->sinkpads->data);
}

static void
set_stopping (gboolean value)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&link_lock);

  is_stopping = value;
}

static void
change_state (const Run *run, GstState state)
{
  set_stopping (state < GST_STATE_PAUSED);
  gst_element_set_state (run->pipeline, state);
  set_stopping (FALSE);
}

static void
seek_somewhere (GstElement *pipeline, GRand *random)
{
  static const gdouble rates[] = { 1, 1, 4, -1 };
  static const GstSeekFlags flags[] = { GST_SEEK_FLAG_ACCURATE,
    GST_SEEK_FLAG_KEY_UNIT, GST_SEEK_FLAG_SEGMENT };
  gdouble rate = rates[g_rand_int_range (random, 0, G_N_ELEMENTS (rates))];
  GstSeekFlags flag = flags[g_rand_int_range (random, 0, G_N_ELEMENTS (flags))];

  gst_element_seek (pipeline, rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | flag,
      GST_SEEK_TYPE_SET, g_rand_int_range (random, 0, 500) * GST_MSECOND,
      GST_SEEK_TYPE_SET, 600 * GST_MSECOND);
}

static void
flush_from (GstElement *source)
{
  GstPad *pad = source->srcpads->data;
  GstPad *sink = source->sinkpads->data;

  gst_pad_push_event (pad, gst_event_new_flush_start ());
  GST_PAD_STREAM_LOCK (sink);
  g_autoptr (GstEvent) segment =
      gst_pad_get_sticky_event (sink, GST_EVENT_SEGMENT, 0);
  gst_pad_push_event (pad, gst_event_new_flush_stop (TRUE));
  if (segment)
    gst_pad_store_sticky_event (pad, segment);
  GST_PAD_STREAM_UNLOCK (sink);
}

/* The element named `subject` gains and loses a pad, and the one named `tap`
 * flushes what follows it. */
static void
torment (Run *run, guint32 seed, gboolean seeks)
{
  static const GstState states[] = { GST_STATE_NULL, GST_STATE_READY,
    GST_STATE_PAUSED, GST_STATE_PLAYING, GST_STATE_PLAYING, GST_STATE_PLAYING };
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  g_autoptr (GstPad) extra = NULL;
  GstElement *subject = element (run, "subject");

  for (guint round = 0; round < ROUNDS; round++) {
    gint action = g_rand_int_range (random, 0, 8);

    if (action < 4) {
      change_state (
          run, states[g_rand_int_range (random, 0, G_N_ELEMENTS (states))]);
    } else if (action == 4 || (action == 5 && !seeks)) {
      flush_from (element (run, "tap"));
    } else if (action == 5) {
      seek_somewhere (run->pipeline, random);
    } else if (extra) {
      gst_element_release_request_pad (subject, extra);
      gst_clear_object (&extra);
    } else {
      extra = gst_element_request_pad_simple (
          subject, action == 6 ? "text_%u" : "region_%u");
      fail_unless (extra != NULL);
    }
    g_usleep ((gulong) g_rand_int_range (random, 0, 3000));
  }
  if (extra)
    gst_element_release_request_pad (subject, extra);
  change_state (run, GST_STATE_NULL);
  g_ptr_array_set_size (run->samples, 0);
}

/* The tracer warns of what is left as the process ends, and a warning fails the
 * test. */
static void
assert_leaks_are_traced (void)
{
  GList *tracers = gst_tracing_get_active_tracers ();

  fail_unless (tracers != NULL);
  g_list_free_full (tracers, gst_object_unref);
}

GST_START_TEST (playback_survives_and_plays_a_second_file)
{
  static const gchar *const names[] = { "regions-motion-interpolate.heics",
    "still-progressive.heic", "sequence-fragments.heics" };
  Run *run = prepare (
      "%s name=source location=%s/0.1/%s ! heifdemux name=demux select=primary "
      "progressive=true "
      "identity name=tap ! heifdec ! heifrender name=subject ! " OUT,
      __i__ % 2 ? "pushfilesrc" : "filesrc", RELEASED_FOLDER, names[__i__ / 2]);

  g_signal_connect (element (run, "demux"), "pad-added",
      G_CALLBACK (link_again), element (run, "tap"));
  torment (run, 40 + (guint32) __i__, TRUE);

  g_object_set (element (run, "source"), "location",
      movie_save (&(Track){ .coded = encode_numbered (
                                "hvc1", "yuv420p", 64, 48, 0, 4, 2) },
          1),
      NULL);
  assert_text (list_frames (finish (run)), "0@0 1@100 2@200 3@300");
  assert_leaks_are_traced ();
}
GST_END_TEST

GST_START_TEST (recording_survives_and_writes_a_second_file)
{
  static const gchar *const writers[] = {
    "jpegenc ! heifmux name=subject",
    "heifmux name=subject fragment-duration=200",
    "heifenc name=subject codec=jpeg thumbnail-size=16",
    "heifenc name=subject codec=uncompressed fragment-duration=200",
  };
  Run *run =
      prepare ("videotestsrc name=source ! "
               "video/x-raw,format=I420,width=32,height=32,framerate=10/1 "
               "! identity name=tap sleep-time=200 ! %s ! filesink location=%s",
          writers[__i__], scratch ("out.heifs"));

  torment (run, 50 + (guint32) __i__, FALSE);
  g_object_set (element (run, "source"), "num-buffers", 7, NULL);
  clean_samples (finish (run));
  assert_leaks_are_traced ();
  fail_unless_equals_int (
      clean_samples (decode (scratch ("out.heifs")))->len, 7);
}
GST_END_TEST

static Suite *
lifecycle_suite (void)
{
  Suite *suite = suite_create ("lifecycle");
  TCase *group = add_case (suite, "lifecycle");

  tcase_add_loop_test (group, playback_survives_and_plays_a_second_file, 0, 6);
  tcase_add_loop_test (
      group, recording_survives_and_writes_a_second_file, 0, 4);
  return suite;
}

GST_CHECK_MAIN (lifecycle)
