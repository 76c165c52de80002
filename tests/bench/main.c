/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures the plugins and their peers in turn, and prints a table. */

#include "bench.h"

static const gchar *folder;
static guint misses;

const gchar *
text (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *result = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return g_intern_string (result);
}

const gchar *
scratch (const gchar *name)
{
  return text ("%s/%s", folder, name);
}

void
run_pipeline (gconstpointer description)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);

  if (!error) {
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
    g_autoptr (GstMessage) end =
        gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
            GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR)
      gst_message_parse_error (end, &error, NULL);
    gst_element_set_state (pipeline, GST_STATE_NULL);
  }
  if (error)
    g_error ("%s: %s", (const gchar *) description, error->message);
}

void
run_command (gconstpointer command)
{
  g_autofree gchar *output = NULL;
  g_autofree gchar *complaints = NULL;
  gint status = -1;

  if (!g_spawn_command_line_sync (
          command, &output, &complaints, &status, NULL) ||
      status != 0)
    g_error ("%s: %s", (const gchar *) command,
        complaints ? complaints : "it cannot be started");
}

/* A child would count the memory of this process too, so GNU time stands
 * between. */
gdouble
peak_memory (const gchar *description)
{
  g_autofree gchar *kibibytes = NULL;

  run_command (text (
      "time -f %%M -o %s gst-launch-1.0 -q %s", scratch ("peak"), description));
  g_file_get_contents (scratch ("peak"), &kibibytes, NULL, NULL);
  return g_ascii_strtod (kibibytes, NULL) * 1024 / 1e6;
}

static gint
compare_times (gconstpointer a, gconstpointer b)
{
  return (*(const gdouble *) a > *(const gdouble *) b) -
      (*(const gdouble *) a < *(const gdouble *) b);
}

void
race (Contender *contenders, guint count, guint rounds)
{
  g_autofree gdouble *times = g_new (gdouble, (gsize) count * rounds);

  for (guint round = 0; round <= rounds; round++) {
    for (gsize i = 0; i < count; i++) {
      gint64 start = g_get_monotonic_time ();

      contenders[i].run (contenders[i].data);
      times[i * rounds + MAX (round, 1) - 1] =
          (gdouble) (g_get_monotonic_time () - start) / 1000;
    }
  }
  for (gsize i = 0; i < count; i++) {
    qsort (times + i * rounds, rounds, sizeof (gdouble), compare_times);
    contenders[i].median = times[i * rounds + rounds / 2];
  }
}

void
report (const gchar *work, gdouble ours, const gchar *peer, gdouble theirs,
    const gchar *unit, gdouble most)
{
  gboolean holds = ours <= most * theirs;

  misses += !holds;
  g_print ("| %s | %.4g %s | %s: %.4g %s | %.2f | %.2f | %s |\n", work, ours,
      unit, peer, theirs, unit, ours / theirs, most, holds ? "yes" : "NO");
}

static const gchar *
make_photo (const gchar *name, const gchar *properties)
{
  run_pipeline (text ("videotestsrc num-buffers=1 pattern=snow ! "
                      "video/x-raw,format=I420,width=504,height=378 ! "
                      "videoscale method=lanczos "
                      "! video/x-raw,width=4032,height=3024 ! heifenc speed=9 "
                      "%s ! filesink location=%s",
      properties, scratch (name)));
  return scratch (name);
}

static gboolean
wants (const gchar *part)
{
  return !g_getenv ("BENCH_ONLY") || strstr (g_getenv ("BENCH_ONLY"), part);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL);
  if (argc < 2) {
    g_printerr ("Use tests/bench/run.sh\n");
    return 2;
  }
  folder = argv[1];
  const gchar *photo = argc > 2 ? argv[2] : make_photo ("generated.heic", "");

  g_print ("| Work | Ours | Against | Ratio | At most | Holds "
           "|\n|---|---|---|---|---|---|\n");
  if (wants ("stills")) {
    measure_still (photo);
    for (gint i = 3; i < argc; i++)
      measure_still (argv[i]);
    if (argc == 2)
      measure_still (make_photo ("generated.avif", "codec=av1 tile-size=0"));
  }
  if (wants ("containers"))
    measure_containers ();
  if (wants ("rendering"))
    measure_rendering ();
  if (wants ("encoding"))
    measure_encoding (photo);
  if (wants ("scaling"))
    measure_scaling ();
  g_print ("\n%u targets are missed\n", misses);
  return 0;
}
