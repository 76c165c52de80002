/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs pipelines, and keeps what they give. */

#include <glib/gstdio.h>
#include <gst/pbutils/pbutils.h>

#include "support.h"

#define PATIENCE (60 * GST_SECOND)

static GstFlowReturn
take_sample (GstAppSink *sink, gpointer data)
{
  Run *run = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&run->lock);

  if (!sample)
    return GST_FLOW_OK;

  /* A copy lets pools have their buffers back. */
  g_autoptr (GstBuffer) buffer =
      gst_buffer_copy_deep (gst_sample_get_buffer (sample));
  g_ptr_array_add (run->samples,
      gst_sample_new (buffer, gst_sample_get_caps (sample),
          gst_sample_get_segment (sample), NULL));
  return GST_FLOW_OK;
}

void
stop (Run *run)
{
  if (run->pipeline)
    gst_element_set_state (run->pipeline, GST_STATE_NULL);
  gst_clear_object (&run->pipeline);
}

/* GstBin says this of any pad that is linked while it sorts its children. */
void
allow_linking_during_state_changes (void)
{
  gst_check_add_log_filter ("GStreamer", G_LOG_LEVEL_WARNING,
      g_regex_new ("^loop detected in the graph", 0, 0, NULL), NULL, NULL,
      NULL);
}

static void
free_run (gpointer data)
{
  Run *run = data;

  stop (run);
  g_ptr_array_unref (run->samples);
  g_ptr_array_unref (run->messages);
  g_string_free (run->warnings, TRUE);
  g_mutex_clear (&run->lock);
  g_free (run);
}

Run *
prepare (const gchar *format, ...)
{
  g_autoptr (GError) error = NULL;
  Run *run = keep (g_new0 (Run, 1), free_run);
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *description = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  run->samples =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);
  run->messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_message_unref);
  run->warnings = g_string_new (NULL);
  g_mutex_init (&run->lock);
  run->pipeline = gst_parse_launch (description, &error);
  fail_if (error != NULL, "%s: %s", description, error ? error->message : "");
  gst_object_ref_sink (run->pipeline);

  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (run->pipeline), "out");
  if (!sink &&
      g_object_class_find_property (
          G_OBJECT_GET_CLASS (run->pipeline), "video-sink"))
    g_object_get (run->pipeline, "video-sink", &sink, NULL);
  if (GST_IS_APP_SINK (sink))
    gst_app_sink_set_callbacks (GST_APP_SINK (sink),
        &(GstAppSinkCallbacks){ .new_sample = take_sample }, run, NULL);
  return run;
}

GstElement *
element (const Run *run, const gchar *name)
{
  GstElement *found = gst_bin_get_by_name (GST_BIN (run->pipeline), name);

  fail_unless (found != NULL, "there is no element %s", name);
  gst_object_unref (found);
  return found;
}

static void
wait_for (Run *run, GstMessageType awaited)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (run->pipeline);

  for (GstMessageType type = GST_MESSAGE_UNKNOWN; type != awaited &&
       type != GST_MESSAGE_EOS && type != GST_MESSAGE_ERROR;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, PATIENCE);
    g_autoptr (GError) error = NULL;

    fail_unless (message != NULL, "the pipeline hangs");
    type = GST_MESSAGE_TYPE (message);
    if (type == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, &error, NULL);
      run->error = text ("%s", error->message);
    } else if (type == GST_MESSAGE_WARNING) {
      gst_message_parse_warning (message, &error, NULL);
      g_string_append_printf (run->warnings, "%s\n", error->message);
    } else if (type == GST_MESSAGE_STREAM_COLLECTION ||
        type == GST_MESSAGE_TAG || type == GST_MESSAGE_ELEMENT ||
        type == GST_MESSAGE_PROGRESS) {
      run->missing_plugins += gst_is_missing_plugin_message (message);
      /* Without its source, which would keep the pipeline. */
      GstMessage *copy = gst_message_copy (message);
      gst_clear_object (&GST_MESSAGE_SRC (copy));
      g_ptr_array_add (run->messages, copy);
    }
  }
}

Run *
play_until (Run *run, GstMessageType awaited)
{
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  wait_for (run, awaited);
  return run;
}

Run *
finish (Run *run)
{
  stop (play_until (run, GST_MESSAGE_EOS));
  return run;
}

void
preroll (Run *run)
{
  gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (
      gst_element_get_state (run->pipeline, NULL, NULL, PATIENCE),
      GST_STATE_CHANGE_SUCCESS);
}

static void
close_pipe (gpointer descriptor)
{
  g_close (GPOINTER_TO_INT (descriptor), NULL);
}

const gchar *
piped (const gchar *path)
{
  gint output = -1;

  fail_unless (g_spawn_async_with_pipes (NULL,
      (gchar *[]){ (gchar *) "cat", (gchar *) path, NULL }, NULL,
      G_SPAWN_SEARCH_PATH | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, NULL, NULL,
      &output, NULL, NULL));
  keep (GINT_TO_POINTER (output), close_pipe);
  return text ("fdsrc fd=%d", output);
}

Run *
decode (const gchar *path)
{
  return play ("filesrc location=%s ! decodebin ! video/x-raw ! " OUT, path);
}

GPtrArray *
clean_samples (const Run *run)
{
  fail_if (run->error != NULL, "error: %s", run->error);
  fail_if (run->warnings->len > 0, "warning: %s", run->warnings->str);
  fail_unless_equals_int (run->missing_plugins, 0);
  return run->samples;
}

GstSample *
only_sample (const Run *run)
{
  fail_unless_equals_int (clean_samples (run)->len, 1);
  return run->samples->pdata[0];
}

GBytes *
bytes_of_sample (GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  gpointer data = NULL;
  gsize size = 0;

  gst_buffer_extract_dup (
      buffer, 0, gst_buffer_get_size (buffer), &data, &size);
  return keep (g_bytes_new_take (data, size), (GDestroyNotify) g_bytes_unref);
}

const gchar *
caps_field (GstSample *sample, const gchar *field)
{
  const GstStructure *structure =
      gst_caps_get_structure (gst_sample_get_caps (sample), 0);
  const GValue *value =
      field ? gst_structure_get_value (structure, field) : NULL;

  if (!field)
    return gst_structure_get_name (structure);
  if (!value)
    return "";
  return G_VALUE_HOLDS_STRING (value)
      ? g_value_get_string (value)
      : keep (gst_value_serialize (value), g_free);
}

GstClockTime
running_time (GstSample *sample)
{
  const GstSegment *segment = gst_sample_get_segment (sample);
  GstBuffer *buffer = gst_sample_get_buffer (sample);

  return gst_segment_to_running_time (segment, GST_FORMAT_TIME,
      GST_BUFFER_PTS (buffer) +
          (segment->rate < 0 ? GST_BUFFER_DURATION (buffer) : 0));
}

const gchar *
list_frames (const Run *run)
{
  GString *list = g_string_new (NULL);

  fail_if (run->error != NULL, "error: %s", run->error);
  for (guint i = 0; i < run->samples->len; i++)
    g_string_append_printf (list, "%s%d@%d", i > 0 ? " " : "",
        frame_number (run->samples->pdata[i]),
        (gint) ((running_time (run->samples->pdata[i]) + GST_MSECOND / 2) /
            GST_MSECOND));
  return keep (g_string_free (list, FALSE), g_free);
}

static void
drain_pad (GstElement *demux, GstPad *pad, gpointer names)
{
  GstElement *sink =
      gst_element_factory_make_full ("fakesink", "async", FALSE, NULL);
  g_autoptr (GstPad) sinkpad = gst_element_get_static_pad (sink, "sink");

  g_string_append_printf (names, "%s%s", ((GString *) names)->len ? " " : "",
      GST_OBJECT_NAME (pad));
  gst_bin_add (GST_BIN (GST_OBJECT_PARENT (demux)), sink);
  gst_element_set_state (sink, GST_STATE_PLAYING);
  gst_pad_link (pad, sinkpad);
}

const gchar *
list_pads (const gchar *path, const gchar *properties)
{
  Run *run = prepare (
      "filesrc location=%s ! heifdemux name=demux %s", path, properties);
  GString *names = g_string_new (NULL);

  g_signal_connect (
      element (run, "demux"), "pad-added", G_CALLBACK (drain_pad), names);
  finish (run);
  keep (names->str, g_free);
  const gchar *list = g_string_free (names, FALSE);
  return run->error ? run->error : list;
}

void
feed (Run *run, GBytes *bytes, gsize chunk)
{
  for (gsize at = 0; at < g_bytes_get_size (bytes); at += chunk) {
    g_autoptr (GBytes) part = g_bytes_new_from_bytes (
        bytes, at, MIN (chunk, g_bytes_get_size (bytes) - at));

    gst_app_src_push_buffer (
        GST_APP_SRC (element (run, "in")), gst_buffer_new_wrapped_bytes (part));
  }
}

void
assert_same_frames (const Run *actual, const Run *expected)
{
  fail_unless_equals_int (
      clean_samples (actual)->len, clean_samples (expected)->len);
  fail_unless (expected->samples->len > 0);
  for (guint i = 0; i < expected->samples->len; i++) {
    GstSample *a = actual->samples->pdata[i];
    GstSample *b = expected->samples->pdata[i];

    fail_unless (
        gst_caps_is_equal (gst_sample_get_caps (a), gst_sample_get_caps (b)),
        "the caps of frame %u differ", i);
    if (g_str_equal (caps_field (a, NULL), "video/x-raw"))
      assert_shows (a, planes_of_sample (b, 8), 0);
    else
      fail_unless (g_bytes_equal (bytes_of_sample (a), bytes_of_sample (b)),
          "buffer %u differs", i);
    fail_unless_equals_uint64 (running_time (a), running_time (b));
  }
}
