/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements as a whole: every stream demuxed, decoded and drawn; then a
 * report, and a copy. */

#include <gst/app/app.h>
#include <sanitizer/lsan_interface.h>

#include "fuzz.h"

#define LIMITS                                                         \
  "limit-pixels=262144 limit-samples=100000 limit-mask-bytes=1000000 " \
  "limit-font-bytes=1000000 limit-text-bytes=100000"

/* A small file may well play for years. */
#define ENOUGH_BUFFERS 40

static const gchar *const picture_branches[] = {
  "heifdec " LIMITS " ! heifrender ! fakesink async=false",
  "heifdec color=srgb " LIMITS
  " ! heifrender region-style=blur ! fakesink async=false",
  "heifdec color=hdr " LIMITS
  " ! heifrender region-style=spotlight ! fakesink async=false",
};

typedef struct
{
  GBytes *input;
  GstElement *pipeline;
  gsize offset;
  gint buffers;
} Trial;

static void
need_data (GstAppSrc *source, guint length, gpointer data)
{
  Trial *trial = data;
  gsize size = g_bytes_get_size (trial->input);

  if (trial->offset >= size) {
    gst_app_src_end_of_stream (source);
    return;
  }
  g_autoptr (GBytes) part = g_bytes_new_from_bytes (
      trial->input, trial->offset, MIN (length, size - trial->offset));
  trial->offset += g_bytes_get_size (part);
  gst_app_src_push_buffer (source, gst_buffer_new_wrapped_bytes (part));
}

static gboolean
seek_data (G_GNUC_UNUSED GstAppSrc *source, guint64 offset, gpointer trial)
{
  ((Trial *) trial)->offset = (gsize) offset;
  return TRUE;
}

static GstPadProbeReturn
count (G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstPadProbeInfo *info,
    gpointer data)
{
  Trial *trial = data;

  if (g_atomic_int_add (&trial->buffers, 1) == ENOUGH_BUFFERS)
    gst_element_post_message (trial->pipeline, gst_message_new_eos (NULL));
  return GST_PAD_PROBE_OK;
}

static void
take_pad (GstElement *demux, GstPad *pad, gpointer data)
{
  Trial *trial = data;
  gboolean is_picture = g_str_has_prefix (GST_OBJECT_NAME (pad), "image") ||
      g_str_has_prefix (GST_OBJECT_NAME (pad), "video");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, count, trial, NULL);
  if (g_str_equal (GST_OBJECT_NAME (demux), "linked"))
    return;
  GstElement *branch = gst_parse_bin_from_description (is_picture
          ? picture_branches[g_bytes_get_size (trial->input) %
                G_N_ELEMENTS (picture_branches)]
          : "fakesink async=false",
      TRUE, NULL);
  gst_bin_add (GST_BIN (trial->pipeline), branch);
  gst_element_set_state (branch, GST_STATE_PLAYING);
  gst_pad_link (pad, branch->sinkpads->data);
}

static void
play (GBytes *input, const gchar *rest)
{
  gsize size = g_bytes_get_size (input);
  g_autofree gchar *description = g_strdup_printf (
      "appsrc name=in size=%" G_GSIZE_FORMAT " stream-type=%s ! %s", size,
      size % 2 ? "random-access" : "stream", rest);
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, NULL);
  g_autoptr (GstElement) source =
      gst_bin_get_by_name (GST_BIN (pipeline), "in");
  Trial trial = { input, pipeline, 0, 0 };
  g_autoptr (GstPad) peer = gst_pad_get_peer (source->srcpads->data);

  gst_app_src_set_callbacks (GST_APP_SRC (source),
      &(GstAppSrcCallbacks){ .need_data = need_data, .seek_data = seek_data },
      &trial, NULL);
  g_signal_connect (
      GST_OBJECT_PARENT (peer), "pad-added", G_CALLBACK (take_pad), &trial);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  gst_message_unref (gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR));

  /* First, so that no branch is added while the pipeline stops. */
  gst_element_set_state (
      GST_ELEMENT (GST_OBJECT_PARENT (peer)), GST_STATE_NULL);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

void
fuzz_one (GBytes *input)
{
  if (!gst_is_initialized ()) {
    /* The registry leaks on purpose. */
    __lsan_disable ();
    gst_init (NULL, NULL);
    __lsan_enable ();
    /* A thread that is ending during a leak check seems to lose its memory. */
    g_thread_pool_set_max_unused_threads (-1);
    g_thread_pool_set_max_idle_time (0);
  }
  play (input,
      g_bytes_get_size (input) % 4 < 2
          ? "heifdemux select=all " LIMITS
          : "heifdemux select=all progressive=true " LIMITS);
  play (input, "heifinfo " LIMITS " ! fakesink");
  play (input,
      "heifdemux name=linked select=primary " LIMITS
      " ! heifmux video-direction=90r strip=gps ! fakesink");
}
