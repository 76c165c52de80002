/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints the regions of a file, and writes it again with one more on each
 * frame. */

/* cc regions.c -o regions $(pkg-config --cflags --libs gstreamer-video-1.0) */

#include <gst/video/video.h>
#include <locale.h>

static void
print_regions (GstBuffer *frame)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (frame, "GstHeifRegionMeta");
  const GValue *regions = meta
      ? gst_structure_get_value (
            gst_custom_meta_get_structure (meta), "regions")
      : NULL;

  for (guint i = 0; regions && i < gst_value_array_get_size (regions); i++) {
    const GstStructure *region =
        gst_value_get_structure (gst_value_array_get_value (regions, i));
    const gchar *label = gst_structure_get_string (region, "label");

    g_print ("%" GST_TIME_FORMAT " %s %s\n",
        GST_TIME_ARGS (GST_BUFFER_PTS (frame)),
        gst_structure_get_string (region, "shape"),
        label ? label : "(no label)");
  }
}

/* A detector would do its work here. heifenc stores the regions that the frame
 * has already, and those that it gains. */
static GstPadProbeReturn
on_frame (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
    G_GNUC_UNUSED gpointer data)
{
  GstBuffer *frame = gst_buffer_make_writable (info->data);

  print_regions (frame);
  gst_buffer_add_video_region_of_interest_meta (frame, "corner", 0, 0, 32, 32)
      ->id = 1000;
  info->data = frame;
  return GST_PAD_PROBE_OK;
}

static void
set_location (GstElement *pipeline, const gchar *name, const gchar *path)
{
  g_autoptr (GstElement) element =
      gst_bin_get_by_name (GST_BIN (pipeline), name);

  g_object_set (element, "location", path, NULL);
}

static void
run (GstElement *pipeline, GError **error)
{
  g_autoptr (GstElement) decoder =
      gst_bin_get_by_name (GST_BIN (pipeline), "decoder");
  g_autoptr (GstPad) frames = gst_element_get_static_pad (decoder, "src");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  gst_pad_add_probe (frames, GST_PAD_PROBE_TYPE_BUFFER, on_frame, NULL, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR)
    gst_message_parse_error (end, error, NULL);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  setlocale (LC_ALL, "");
  gst_init (&argc, &argv);
  if (argc != 3) {
    g_printerr ("usage: %s INPUT OUTPUT\n", argv[0]);
    return 2;
  }
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("filesrc name=in ! heifdemux select=primary ! heifdec "
                        "name=decoder ! heifenc ! filesink name=out",
          &error);
  if (!error) {
    set_location (pipeline, "in", argv[1]);
    set_location (pipeline, "out", argv[2]);
    run (pipeline, &error);
  }
  if (error)
    g_printerr ("%s\n", error->message);
  return error ? 1 : 0;
}
