/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Demuxing, muxing and drawing, and how the work grows with the input. */

#include <gst/app/app.h>
#include <gst/video/video.h>

#include "bench.h"

#define SAMPLES 100000
#define FRAMES 1000

/* One buffer over and over, from the calling thread, so that the source costs
 * next to nothing. */
typedef struct
{
  const gchar *description;
  const gchar *caps;
  GstBuffer *buffer;
  guint count;
  gboolean moves_boxes;
} Feed;

static void
add_boxes (GstBuffer *buffer, guint frame)
{
  static const gchar *const labels[] = { "person", "car", "bicycle", "dog",
    "bus" };

  for (guint i = 0; i < 100; i++)
    gst_buffer_add_video_region_of_interest_meta (buffer,
        labels[i % G_N_ELEMENTS (labels)], i % 10 * 170 + frame % 100,
        30 + i / 10 * 90 + frame % 50, 120, 70)
        ->id = (gint) i + 1;
}

static void
run_feed (gconstpointer data)
{
  const Feed *feed = data;
  g_autoptr (GstElement) pipeline = gst_parse_launch (feed->description, NULL);
  g_autoptr (GstElement) first = gst_bin_get_by_name (GST_BIN (pipeline), "in");
  g_autoptr (GstPad) source =
      gst_object_ref_sink (gst_pad_new ("src", GST_PAD_SRC));
  g_autoptr (GstCaps) caps = gst_caps_from_string (feed->caps);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_set_active (source, TRUE);
  gst_pad_link_full (source, first->sinkpads->data, GST_PAD_LINK_CHECK_NOTHING);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  gst_pad_push_event (source, gst_event_new_stream_start ("bench"));
  gst_pad_push_event (source, gst_event_new_caps (caps));
  gst_pad_push_event (source, gst_event_new_segment (&segment));
  for (guint i = 0; i < feed->count; i++) {
    /* A raw frame is writable, as it is when it comes from a decoder. */
    GstMapInfo map;
    gst_buffer_map (feed->buffer, &map, GST_MAP_READ);
    GstBuffer *buffer = gst_buffer_new_wrapped_full (
        0, map.data, map.size, 0, map.size, NULL, NULL);
    gst_buffer_unmap (feed->buffer, &map);

    GST_BUFFER_PTS (buffer) = GST_BUFFER_DTS (buffer) = i * 40 * GST_MSECOND;
    GST_BUFFER_DURATION (buffer) = 40 * GST_MSECOND;
    if (feed->moves_boxes)
      add_boxes (buffer, i);
    if (gst_pad_push (source, buffer) != GST_FLOW_OK)
      g_error ("%s stops at buffer %u", feed->description, i);
  }
  gst_pad_push_event (source, gst_event_new_eos ());
  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
          GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR)
    g_error ("%s fails", feed->description);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

static Feed
first_buffer_of (const gchar *description)
{
  g_autoptr (GstElement) pipeline =
      gst_parse_launch (text ("%s ! appsink name=out", description), NULL);
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "out");

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (GST_APP_SINK (sink));
  g_autofree gchar *caps = gst_caps_to_string (gst_sample_get_caps (sample));
  Feed feed = { NULL, text ("%s", caps),
    gst_buffer_copy_deep (gst_sample_get_buffer (sample)), 0, FALSE };
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return feed;
}

static Feed
fed_to (Feed feed, guint count, const gchar *description)
{
  feed.count = count;
  feed.description = description;
  return feed;
}

static Feed
small_sample (void)
{
  return first_buffer_of (
      "videotestsrc num-buffers=1 pattern=black ! "
      "video/x-raw,format=I420,width=64,height=64,framerate=25/1 ! x265enc "
      "log-level=none option-string=info=0 "
      "! h265parse ! video/x-h265,stream-format=hvc1");
}

void
measure_containers (void)
{
  const gchar *path = scratch ("samples.mp4");
  Feed sample = small_sample ();
  Feed ours = fed_to (sample, SAMPLES,
      text ("identity name=in silent=true ! heifmux track-type=video ! "
            "filesink location=%s",
          scratch ("ours.mp4")));
  Feed theirs = fed_to (sample, SAMPLES,
      text ("identity name=in silent=true ! m.video_0 mp4mux name=m ! filesink "
            "location=%s",
          path));
  Contender all[] = {
    { "", run_feed, &ours, 0 },
    { "mp4mux", run_feed, &theirs, 0 },
    { "", run_pipeline,
        text ("filesrc location=%s ! heifdemux ! fakesink", path), 0 },
    { "qtdemux", run_pipeline,
        text ("filesrc location=%s ! qtdemux ! fakesink", path), 0 },
  };

  race (all, G_N_ELEMENTS (all), 7);
  report ("Muxing 100,000 samples", all[0].median, all[1].name, all[1].median,
      "ms", 0.8);
  report (
      "Demuxing them", all[2].median, all[3].name, all[3].median, "ms", 0.8);
  gst_buffer_unref (sample.buffer);
}

static const gchar *
save (const gchar *name, const gchar *content)
{
  g_file_set_contents (scratch (name), content, -1, NULL);
  return scratch (name);
}

void
measure_rendering (void)
{
#define CAPTION "The ferry leaves the old harbour at six"
  Feed frame = first_buffer_of (
      "videotestsrc num-buffers=1 ! "
      "video/x-raw,format=I420,width=1920,height=1080,framerate=25/1");
  Feed feeds[] = {
    fed_to (frame, FRAMES,
        "identity name=in ! textoverlay font-desc=\"Sans Bold 16\" "
        "text=\"" CAPTION "\" ! fakesink"),
    fed_to (frame, FRAMES,
        text ("identity name=in ! heifrender name=r ! fakesink filesrc "
              "location=%s ! heifjsonparse ! r.",
            save ("caption.json", "{\"text\": \"" CAPTION "\"}"))),
    fed_to (frame, FRAMES, "identity name=in ! heifrender ! fakesink"),
  };
  Contender all[] = { { "textoverlay", run_feed, &feeds[0], 0 },
    { "", run_feed, &feeds[1], 0 }, { "", run_feed, &feeds[2], 0 } };

  feeds[2].moves_boxes = TRUE;
  race (all, G_N_ELEMENTS (all), 5);
  report ("A standing caption on 1080p, a frame", all[1].median / FRAMES,
      all[0].name, all[0].median / FRAMES, "ms", 0.25);
  report ("100 moving labelled boxes, a frame", all[2].median / FRAMES,
      all[0].name, all[0].median / FRAMES, "ms", 1);
  gst_buffer_unref (frame.buffer);
}

static void
compare_sizes (const gchar *work, const gchar *small, const gchar *large)
{
  Contender both[] = { { "", run_pipeline, small, 0 },
    { "", run_pipeline, large, 0 } };

  race (both, G_N_ELEMENTS (both), 5);
  report (work, both[1].median, "a tenth", both[0].median, "ms", 11);
  report (text ("%s, peak memory", work), peak_memory (large), "a tenth",
      peak_memory (small), "MB", 11);
}

static const gchar *
regions_json (guint count, gboolean of_masks)
{
  g_autoptr (GString) json =
      g_string_new ("{\"space\": [4000, 4000], \"regions\": [");

  for (guint i = 0; i < count; i++) {
    g_autofree gchar *bits = g_base64_encode ((const guchar *) &i, sizeof i);

    g_string_append (json, i ? ",\n" : "");
    /* In one place, so that only their bits tell them apart. */
    if (of_masks)
      g_string_append_printf (json,
          "{\"mask\": {\"box\": [0, 0, 32, 1], \"depth\": 1, \"data\": "
          "\"%s\"}}",
          bits);
    else
      g_string_append_printf (
          json, "{\"rectangle\": [%u, %u, 8, 8]}", i % 300 * 12, i / 300 * 12);
  }
  return save (text ("%u.json", count), g_string_append (json, "]}")->str);
}

void
measure_scaling (void)
{
  static const struct
  {
    const gchar *name;
    guint count;
    const gchar *writer;
    const gchar *reader;
  } kinds[] = {
    { "4,000 tiles", 4000,
        "heifmux name=m image_0::layout=grid image_0::columns=40", "heifdec" },
    { "50,000 items", 50000, "heifmux name=m",
        "heifdemux select=primary ! heifdec" },
    { "500,000 samples", 500000, "heifmux name=m", "heifdemux select=primary" },
    { "50,000 regions", 50000, "heifmux name=m",
        "heifdemux select=primary ! heifdec" },
    { "20,000 masks", 20000, "heifmux name=m",
        "heifdemux select=primary ! heifdec" },
  };
  Feed sample = small_sample ();

  for (guint k = 0; k < G_N_ELEMENTS (kinds); k++) {
    gboolean of_masks = strstr (kinds[k].name, "masks") != NULL;
    gboolean of_regions = of_masks || strstr (kinds[k].name, "regions");
    const gchar *readers[2];
    Contender writers[2];
    Feed feeds[2];

    for (guint i = 0; i < 2; i++) {
      guint count = i ? kinds[k].count : kinds[k].count / 10;
      const gchar *path = scratch (text ("scale-%u.heif", i));

      feeds[i] = fed_to (sample, of_regions ? 1 : count,
          text ("%s ! filesink location=%s identity name=in ! m.%s_0 %s",
              kinds[k].writer, path,
              strstr (kinds[k].name, "samples") ? "video" : "image",
              of_regions ? text ("filesrc location=%s ! heifjsonparse ! m.",
                               regions_json (count, of_masks))
                         : ""));
      writers[i] = (Contender){ "", run_feed, &feeds[i], 0 };
      readers[i] = text ("filesrc blocksize=65536 location=%s ! %s ! fakesink",
          path, kinds[k].reader);
    }
    race (writers, 2, 5);
    report (text ("Writing %s", kinds[k].name), writers[1].median, "a tenth",
        writers[0].median, "ms", 11);
    compare_sizes (text ("Reading %s", kinds[k].name), readers[0], readers[1]);
  }
  gst_buffer_unref (sample.buffer);
}
