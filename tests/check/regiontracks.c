/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Region tracks: the standard's layout, the two for motion, and detectors'
 * metas. */

#include <math.h>

#include "support/support.h"

#define WIDTH 64
#define HEIGHT 48
#define REORDERED \
  "x264enc bframes=3 b-adapt=false key-int-max=12 speed-preset=superfast"

/* Each frame's regions of interest, as "label#id:x,y", with bars between. */
static const gchar *
boxes_of (const Run *run)
{
  GString *list = g_string_new (NULL);

  fail_if (run->error != NULL, "%s", run->error);
  for (guint i = 0; i < run->samples->len; i++) {
    gpointer state = NULL;
    const GstVideoRegionOfInterestMeta *roi = NULL;

    g_string_append (list, i ? "|" : "");
    while ((roi = (gpointer) gst_buffer_iterate_meta_filtered (
                gst_sample_get_buffer (run->samples->pdata[i]), &state,
                GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)))
      g_string_append_printf (list, "%s#%d:%u,%u ",
          g_quark_to_string (roi->roi_type), roi->id, roi->x, roi->y);
  }
  return keep (g_string_free (list, FALSE), g_free);
}

static Run *
demux (const gchar *source, const gchar *properties)
{
  return play (
      "%s ! heifdemux select=primary %s ! heifdec ! " OUT, source, properties);
}

static const gchar *
file (const gchar *path)
{
  return text ("filesrc location=%s", path);
}

static const gchar *
with_regions (guint frames, guint group, Track regions)
{
  regions.handler = "meta";
  regions.entry =
      box ("rgan", "z2b", 6, 1, box ("rgaC", "422", 0, WIDTH, HEIGHT));
  regions.references = pack ("bb", box ("cdsc", "4", 1), regions.references);
  return movie_save ((Track[]){ { .coded = encode_numbered ("hvc1", "yuv420p",
                                      WIDTH, HEIGHT, 0, frames, group) },
                         regions },
      2);
}

GST_START_TEST (labels_and_links_come_through_the_sample_groups)
{
  GBytes *udes = pack ("ssss", "", "gull", "", "");
  GBytes *regm = pack ("4"
                       "42"
                       "1c4"
                       "1c4",
      1, 7, 2, 1, "udes", 1, 0, "anot", 1);
  const gchar *path = with_regions (6, 6,
      (Track){ .coded = samples_of (pack ("4"
                                          "4122"
                                          "4122",
                                        2, 7, 0, 1, 1, 8, 0, 2, 2),
                   pack ("4", 0), pack ("44122z", 1, 7, 0, 3, 3, 4), NULL),
          .ticks = 200,
          .references = box ("anot", "4", 1),
          .tables = pack ("bbb", box ("sgpd", "4c4b", 0, "udes", 1, udes),
              box ("sgpd", "4c44b", 1 << 24, "regm",
                  (gint) g_bytes_get_size (regm), 1, regm),
              box ("sbgp", "4c444", 0, "regm", 1, 1, 1)) });
  const gchar *expected = "gull#7:1,1 region#8:2,2 |gull#7:1,1 region#8:2,2 "
                          "|||region#7:3,3 |region#7:3,3 ";

  assert_text (boxes_of (decode (path)), expected);
  assert_text (boxes_of (decode (copy_every_pad (path))), expected);
  assert_contains (json_of (path, "region_", ""),
      quoted ("{'start':0.0,'duration':0.2,'space':[64,48],'regions':[{'id':7,'"
              "label':'gull','links':['track:1'],'point':[1,1]},"));
  assert_contains (json_of (copy_every_pad (path), "region_", ""),
      quoted ("'links':['track:1']"));
}
GST_END_TEST

GST_START_TEST (another_writers_extrapolation_is_read_on_request)
{
  /* 1 moves 8 units in a sample's time until it is ended, 2 until a sync
   * sample, 3 stands for one sample. */
  const gchar *path = with_regions (8, 6,
      (Track){ .ticks = 200,
          .coded = samples_of (pack ("4"
                                     "4112222"
                                     "4112222"
                                     "41122",
                                   3, 1, 0, 0x80, 10, 10, 8 * 256, 0, 2, 0,
                                   0x80, 30, 30, 0, -2 * 256, 3, 0, 0, 5, 5),
              pack ("4", 0), pack ("4411", 1, 1, 7, 0), pack ("4", 0), NULL) });

  assert_text (boxes_of (demux (file (path), "region-motion=extrapolate")),
      "region#1:10,10 region#2:30,30 region#3:5,5 |region#1:14,10 "
      "region#2:30,29 region#3:5,5 |region#1:18,10 region#2:30,28 "
      "|region#1:22,10 region#2:30,27 |region#2:30,26 |region#2:30,25 ||");
}
GST_END_TEST

GST_START_TEST (another_writers_interpolation_is_read_on_request)
{
  const gchar *path = with_regions (6, 6,
      (Track){ .ticks = 200,
          .coded = samples_of (pack ("124122", 0, 1, 1, 0, 10, 10),
              pack ("124122", 1, 1, 1, 0, 20, 14),
              pack ("124122", 0, 1, 1, 0, 40, 40), NULL) });

  assert_text (boxes_of (demux (file (path), "region-motion=interpolate")),
      "region#1:10,10 |region#1:15,12 |region#1:20,14 |region#1:20,14 "
      "|region#1:40,40 |region#1:40,40 ");
}
GST_END_TEST

static const gchar *
detections (guint frame)
{
  return frame % 7 == 5 || frame < 2
      ? ""
      : text ("ship#%u:%u,3 face#0:1,%u car#0:2,2 ", 1 + frame / 10, frame,
            frame);
}

static GstPadProbeReturn
detect (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
    G_GNUC_UNUSED gpointer data)
{
  GstBuffer *frame = info->data = gst_buffer_make_writable (info->data);
  guint number = (guint) (GST_BUFFER_PTS (frame) / FRAME_TIME);

  if (number % 7 != 5 && number >= 2) {
    gst_buffer_add_video_region_of_interest_meta (
        frame, "ship", number, 3, 8, 6)
        ->id = 1 + (gint) number / 10;
    gst_buffer_add_video_region_of_interest_meta (
        frame, "face", 1, number, 4, 4);
    gst_buffer_add_video_region_of_interest_meta (frame, "car", 2, 2, 4, 4);
  }
  return GST_PAD_PROBE_OK;
}

static const gchar *
expected_detections (guint count)
{
  const gchar *list = "";

  for (guint i = 1; i < count; i++)
    list = text ("%s|%s", list, detections (i));
  return list;
}

static const gchar *
record_detections (const gchar *writer)
{
  const gchar *path = scratch ("detections");
  Run *run = prepare (
      "%s ! identity name=detector ! videoconvert ! %s ! filesink location=%s",
      numbered_frames (30, WIDTH, HEIGHT), writer, path);

  gst_pad_add_probe (element (run, "detector")->srcpads->data,
      GST_PAD_PROBE_TYPE_BUFFER, detect, NULL, NULL);
  clean_samples (finish (run));
  return path;
}

GST_START_TEST (a_detectors_metas_become_regions)
{
  static const gchar *const writers[] = { "heifenc",
    "heifenc codec=jpeg progressive=true", "heifenc codec=av1 speed=9",
    REORDERED " ! h264parse ! heifmux",
    REORDERED " ! heifmux fragment-duration=1000",
    REORDERED
    " ! heifmux track-type=video region-motion=extrapolate region-tolerance=0",
    REORDERED " ! heifmux fragment-duration=1000 region-motion=interpolate "
              "region-tolerance=0" };
  const gchar *path = record_detections (writers[__i__]);
  g_auto (GStrv) frames =
      g_strsplit (boxes_of (demux (file (path), "")), "|", -1);

  /* Extrapolated regions come in the order in which they were set going. */
  fail_unless_equals_int (g_strv_length (frames), 30);
  for (guint i = 0; i < 30; i++) {
    g_auto (GStrv) boxes = g_strsplit (detections (i), " ", -1);

    fail_unless (strlen (frames[i]) == strlen (detections (i)),
        "frame %u has %s", i, frames[i]);
    for (guint b = 0; boxes[b]; b++)
      assert_contains (frames[i], boxes[b]);
  }
  assert_text (
      boxes_of (demux (piped (path), "")), boxes_of (demux (file (path), "")));
}
GST_END_TEST

GST_START_TEST (an_mp4_with_regions_plays_anywhere)
{
  const gchar *path =
      record_detections (REORDERED " ! heifmux track-type=video");
  const gchar *masked = written ("masked.mp4",
      "%s ! m. %s ! heifenc name=m codec=avc track-type=video",
      from_json (
          quoted ("{'regions':[{'mask':{'box':[0,0,2,1],'data':'QMA='}}]}")),
      numbered_frames (30, WIDTH, HEIGHT));

  for (guint i = 0; i < 2; i++) {
    assert_contains (
        run_program ("ffmpeg -v error -xerror -i %s -progress - -f null -",
            i ? masked : path),
        "frame=30\n");
    assert_contains (
        run_program (
            "ffprobe -v error -show_entries stream=codec_tag_string -of csv %s",
            i ? masked : path),
        "stream,rgan");
    fail_unless_equals_int (
        play ("filesrc location=%s ! qtdemux name=d d.video_0 ! " OUT,
            i ? masked : path)
            ->samples->len,
        30);
  }
  assert_contains (json_of (masked, "region_", ""), "QMA=");
  fail_unless (
      find_bytes (find_box (load (masked), "ftyp"), pack ("c", "unif")) > 0);

  const gchar *copy = written ("copy.heics",
      "filesrc location=%s ! heifdemux name=d d.video_1 ! m. d.region_2 ! m. "
      "heifmux name=m",
      path);
  assert_text (boxes_of (decode (copy)), expected_detections (30));
}
GST_END_TEST

GST_START_TEST (a_track_has_the_standards_boxes)
{
  GBytes *bytes = load (
      written ("track.heics", "%s ! m. %s ! " REORDERED " ! heifmux name=m",
          from_json (quoted (
              "{'regions':[{'id':100,'label':'gull','rectangle':[1,2,3,4]}]}")),
          numbered_frames (4, WIDTH, HEIGHT)));
  GBytes *expected[] = { box ("rgan", "z2b", 6, 1,
                             box ("rgaC", "422", 0x102, WIDTH, HEIGHT)),
    boxed ("tref", box ("cdsc", "4", 1)), box ("nmhd", "4", 0),
    pack ("4412222", 1, 100, 1, 1, 2, 3, 4),
    box ("sgpd",
        "4c444"
        "4421c4",
        1 << 24, "regm", 0, 1, 19, 1, 100, 1, 1, "udes", 1),
    box ("sgpd", "4c444ssss", 1 << 24, "udes", 0, 1, 8, "", "gull", "", "") };

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++)
    fail_unless (find_bytes (bytes, expected[i]) > 0, "part %u is missing", i);
}
GST_END_TEST

static gdouble
glide (guint frame, guint side)
{
  return (gdouble[]){ 20 + frame * 1.37, 900 - frame * 0.83, 200 + frame * 0.1,
    100 }[side];
}

GST_START_TEST (fitted_motion_is_ten_times_smaller_and_within_a_pixel)
{
  static const gchar *const motions[] = { "none", "extrapolate",
    "interpolate" };
  const gchar *video = written ("plain.mp4",
      "videotestsrc pattern=black num-buffers=900 ! "
      "video/x-raw,width=1920,height=1080,framerate=30/1 ! videoscale method=0 "
      "! video/x-raw,width=64,height=36 ! x264enc key-int-max=60 "
      "speed-preset=ultrafast ! heifmux track-type=video");
  g_autoptr (GString) json = g_string_new (NULL);
  gsize sizes[3];

  /* The space is 30 times as fine as the picture, and so is the tolerance. */
  for (guint i = 0; i < 900; i++)
    g_string_append_printf (json,
        "{\"start\":%u.%03u,\"space\":[1920,1080],\"regions\":[{\"id\":1,"
        "\"rectangle\":[%ld,%ld,%ld,%ld]}]}\n",
        i / 30, (i % 30 * 1000 + 15) / 30, lround (glide (i, 0)),
        lround (glide (i, 1)), lround (glide (i, 2)), lround (glide (i, 3)));

  for (guint m = 0; m < G_N_ELEMENTS (motions); m++) {
    const gchar *path = written (motions[m],
        "%s ! m. filesrc location=%s ! heifdemux ! heifmux name=m "
        "track-type=video region-motion=%s region-tolerance=0.0334",
        from_json (json->str), video, motions[m]);
    GPtrArray *samples = clean_samples (
        play ("filesrc location=%s ! heifdemux select=regions ! " OUT, path));

    sizes[m] = g_bytes_get_size (load (path)) - g_bytes_get_size (load (video));
    fail_unless_equals_int (samples->len, 900);
    for (guint i = 0; i < 900; i++) {
      GBytes *sample = bytes_of_sample (samples->pdata[i]);

      for (guint side = 0; side < 4; side++) {
        glong edge = (glong) (number_at (sample, 9 + 2 * side, 2) +
            (side > 1 ? number_at (sample, 5 + 2 * side, 2) : 0));

        fail_unless (
            ABS (edge - lround (glide (i, side)) -
                (side > 1 ? lround (glide (i, side - 2)) : 0)) <= (m ? 1 : 0),
            "%s: frame %u, edge %u", motions[m], i, side);
      }
    }
    g_print (
        "region-motion=%s: %" G_GSIZE_FORMAT " bytes\n", motions[m], sizes[m]);
    fail_unless (m == 0 || sizes[m] * 10 <= sizes[0]);
  }
}
GST_END_TEST

GST_START_TEST (a_mask_track_gives_each_frame_its_mask)
{
  const gchar *path = written ("masks.heics",
      "%s ! jpegenc ! m.video_0 %s ! videoconvert ! " REORDERED
      " pass=quant quantizer=10 ! queue ! m.video_1 heifmux name=m "
      "video_1::role=mask",
      GRAY " num-buffers=30 ! " FRAME, numbered_frames (30, WIDTH, HEIGHT));
  const gchar *paths[] = { path, copy_every_pad (path),
    written ("items.heics",
        "filesrc location=%s ! heifdemux select=primary ! heifmux", path) };
  GPtrArray *masks = clean_samples (play (
      "filesrc location=%s ! heifdemux select=track:1 ! heifdec ! " OUT, path));

  assert_text (
      list_pads (path, "select=primary,regions"), "video_2 region_3 region_7");
  fail_if (find_bytes (load (paths[1]), pack ("c", "mski")) > 0 &&
      find_bytes (load (paths[2]), pack ("c", "mski")) < 0);
  for (guint p = 0; p < G_N_ELEMENTS (paths); p++) {
    GPtrArray *frames = clean_samples (
        play ("%s ! decodebin ! videoconvert ! video/x-raw,format=RGB ! "
              "heifrender region-style=fill region-color=0xffffffff ! " OUT,
            p ? file (paths[p]) : piped (path)));

    fail_unless_equals_int (frames->len, 30);
    for (guint i = 0; i < 30; i++) {
      gint luma = *sample_at (planes_of_sample (masks->pdata[i], 8), 0, 8, 8);
      gint drawn =
          *sample_at (planes_of_sample (frames->pdata[i], 8), 0, 42, 42);

      fail_unless (
          ABS (drawn - (128 + 127 * CLAMP (luma - 16, 0, 219) / 219)) <= 2,
          "file %u, frame %u: %d for %d", p, i, drawn, luma);
    }
  }
}
GST_END_TEST

GST_START_TEST (streams_and_metas_agree_at_any_place_and_rate)
{
  const gchar *path = record_detections (
      REORDERED " ! heifmux loop-count=2 region-motion=extrapolate");
  const gchar *render = "heifrender name=r region-style=fill "
                        "region-color=0x80ff0000 labels=false";

  for (guint way = 0; way < 3; way++) {
    /* Without queues, one thread brings both. */
    Run *runs[] = { prepare ("filesrc location=%s ! heifdemux select=primary ! "
                             "heifdec ! %s ! " OUT,
                        path, render),
      prepare ("filesrc location=%s ! heifdemux name=d d.video_1 ! heifdec ! "
               "%s ! " OUT " d.region_2 ! r.",
          path, render) };

    for (guint i = 0; i < 2; i++) {
      preroll (runs[i]);
      fail_unless (way == 0 ||
          gst_element_seek (runs[i]->pipeline, way == 1 ? 1 : -1,
              GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
              GST_SEEK_TYPE_SET, 17 * FRAME_TIME, GST_SEEK_TYPE_SET,
              45 * FRAME_TIME));
      fail_unless_equals_int (
          clean_samples (finish (runs[i]))->len, way ? 28 : 60);
    }
    assert_same_frames (runs[1], runs[0]);
  }
  fail_unless_equals_int (strlen (boxes_of (decode (path))),
      2 * strlen (expected_detections (30)) + 1);
}
GST_END_TEST

GST_START_TEST (regions_follow_a_turn_and_a_crop_of_the_sequence)
{
  const gchar *path =
      record_detections ("taginject tags=image-orientation=rotate-90 ! heifenc "
                         "codec=jpeg crop=0,0,46,60");

  assert_contains (json_of (path, "region_", ""),
      quoted ("{'start':0.2,'duration':0.1,'space':[46,60],'regions':[{'id':1,'"
              "label':'ship','rectangle':[39,2,6,8]}"));
  assert_contains (json_of (path, "region_", "crop=30,0,16,16"),
      quoted ("'space':[16,16],'regions':[{'id':1,'label':'ship','rectangle':["
              "9,2,6,8]}"));
  assert_contains (
      boxes_of (demux (file (path), "crop=30,0,16,16")), "||ship#1:9,2 ");
  assert_text (
      list_pads (record_detections ("heifenc codec=jpeg strip=annotations"),
          "select=all"),
      "video_1 image_2");
}
GST_END_TEST

GST_START_TEST (a_fragmented_file_needs_its_track_from_the_start)
{
  Run *run = prepare ("%s ! identity name=detector ! jpegenc ! heifmux "
                      "fragment-duration=100 ! fakesink",
      numbered_frames (5, WIDTH, HEIGHT));

  gst_pad_add_probe (element (run, "detector")->srcpads->data,
      GST_PAD_PROBE_TYPE_BUFFER, detect, NULL, NULL);
  assert_contains (finish (run)->warnings->str, "set region-track=true");
  assert_text (
      boxes_of (decode (record_detections (
          "jpegenc ! heifmux fragment-duration=100 region-track=true"))),
      expected_detections (30));
}
GST_END_TEST

static Suite *
regiontracks_suite (void)
{
  Suite *suite = suite_create ("regiontracks");
  TCase *group = add_case (suite, "regiontracks");

  tcase_add_test (group, labels_and_links_come_through_the_sample_groups);
  tcase_add_test (group, another_writers_extrapolation_is_read_on_request);
  tcase_add_test (group, another_writers_interpolation_is_read_on_request);
  tcase_add_loop_test (group, a_detectors_metas_become_regions, 0, 7);
  tcase_add_test (group, an_mp4_with_regions_plays_anywhere);
  tcase_add_test (group, a_track_has_the_standards_boxes);
  tcase_add_test (group, fitted_motion_is_ten_times_smaller_and_within_a_pixel);
  tcase_add_test (group, a_mask_track_gives_each_frame_its_mask);
  tcase_add_test (group, streams_and_metas_agree_at_any_place_and_rate);
  tcase_add_test (group, regions_follow_a_turn_and_a_crop_of_the_sequence);
  tcase_add_test (group, a_fragmented_file_needs_its_track_from_the_start);
  return suite;
}

GST_CHECK_MAIN (regiontracks)
