/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From JSON into a file, and out again as streams and metas. */

#include <gst/check/gstharness.h>

#include "support/support.h"

#define CAPTION                                                                  \
  "{\"text\": \"Grüße <b>&\", \"space\": [640, 480], \"box\": [-8, 400, 300, " \
  "50], \"language\": \"de\"}\n"
#define BOXES                                                                 \
  "{\"regions\": [{\"id\": 7, \"label\": \"ferry\", \"rectangle\": [10, 20, " \
  "30, 16]}, {\"point\": [1, 2]}, {\"ellipse\": [3, 4, 5, 6]}]}\n"

static const gchar *
json_source (const gchar *json)
{
  static guint serial;

  return text ("filesrc location=%s ! heifjsonparse",
      save_text (text ("%u.json", serial++), json));
}

static const gchar *
annotate (const gchar *photo, const gchar *caption, const gchar *boxes)
{
  const gchar *path = text ("%s.annotated.heic", photo);

  clean_samples (play ("filesrc location=%s ! heifdemux ! heifmux name=m ! "
                       "filesink location=%s %s ! m. %s ! m.",
      photo, path, json_source (caption), json_source (boxes)));
  return path;
}

static guint
count_bytes (GBytes *haystack, GBytes *needle)
{
  gssize at = find_bytes (haystack, needle);

  return at < 0
      ? 0
      : 1 + count_bytes (slice (haystack, (gsize) at + 1, G_MAXSIZE), needle);
}

GST_START_TEST (items_are_written_as_the_standard_says)
{
  GBytes *file = load (
      annotate (still_save (still_of_noise (64, 48, NULL)), CAPTION, BOXES));
  GBytes *expected[] = {
    box ("infe", "422csss", 2 << 24 | 1, 2, 0, "mime", "", "text/plain", ""),
    box ("txlo", "42222222ss", 0, 640, 480, -8, 400, 300, 50, 0, "", ""),
    ispe (300, 50),
    box ("elng", "4s", 0, "de"),
    box ("text", "222", 2, 1, 1),
    bytes_of ("Grüße <b>&", strlen ("Grüße <b>&")),
    box ("infe", "422cs", 2 << 24 | 1, 3, 0, "rgan", ""),
    box ("udes", "4ssss", 0, "", "ferry", "", "id:7"),
    box ("cdsc", "222", 3, 1, 1),
    pack ("1122112222", 0, 0, 64, 48, 1, 1, 10, 20, 30, 16),
    pack ("1122112212222", 0, 0, 64, 48, 2, 0, 1, 2, 2, 3, 4, 5, 6),
  };

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++)
    fail_unless (
        count_bytes (file, expected[i]) == 1, "piece %u is not there once", i);
}
GST_END_TEST

GST_START_TEST (large_values_widen_the_fields_and_many_regions_take_more_items)
{
  const gchar *regions = "{\"point\": [0, 0]}";

  for (guint i = 1; i < 300; i++)
    regions = text ("%s, {\"point\": [%u, 0]}", regions, i == 299 ? 70000 : i);

  GBytes *file = load (annotate (still_save (still_of_noise (64, 48, NULL)),
      "{\"text\": \"far\", \"space\": [100000, 10], \"box\": [1, 2, 3, 4]}",
      text ("{\"regions\": [%s]}", regions)));
  fail_unless (find_bytes (file,
                   box ("txlo", "44444442ss", 1, 100000, 10, 1, 2, 3, 4, 0, "",
                       "")) > 0);
  fail_unless (
      find_bytes (file, pack ("11221122", 0, 0, 64, 48, 255, 0, 0, 0)) > 0);
  fail_unless (
      find_bytes (file, pack ("11441144", 0, 1, 64, 48, 45, 0, 255, 0)) > 0);
}
GST_END_TEST

GST_START_TEST (the_photo_survives_and_another_reader_agrees)
{
  Still *still = still_of_noise (64, 64, NULL);
  Item *tile = still->items->pdata[0];
  Item *other = add_coded (still,
      encode_one ("hvc1", "yuv420p", planes_noise (64, 64, "yuv420p", 2)), 0);
  Item *grid = make_primary (
      still, add_grid (still, (Item *[]){ tile, other }, 2, 1, 120, 60));
  Item *exif = add_item (still, "Exif", pack ("4c42", 0, "MM\0*", 8, 0));

  add_property (add_property (grid, box ("abcd", "s", "not understood"), FALSE),
      box ("irot", "1", 3), TRUE);
  add_reference (still, "cdsc", exif, grid);

  const gchar *photo = still_save (still);
  const gchar *annotated = annotate (photo, CAPTION, BOXES);
  GBytes *kept[] = { tile->data, other->data, exif->data,
    box ("abcd", "s", "not understood") };

  for (guint i = 0; i < G_N_ELEMENTS (kept); i++)
    fail_unless (
        find_bytes (load (annotated), kept[i]) > 0, "piece %u is lost", i);
  assert_same_frames (decode (annotated), decode (photo));
  run_program ("heif-convert %s %s", photo, scratch ("before.y4m"));
  run_program ("heif-convert %s %s", annotated, scratch ("after.y4m"));
  fail_unless (g_bytes_equal (
      load (scratch ("before.y4m")), load (scratch ("after.y4m"))));

  /* The same again changes nothing, though each now arrives in the picture, as
   * a meta and as a stream. */
  fail_unless (g_bytes_equal (
      find_box (load (annotate (annotated, CAPTION, BOXES)), "mdat"),
      find_box (load (annotated), "mdat")));
}
GST_END_TEST

GST_START_TEST (a_stream_from_an_encoder_becomes_a_still)
{
  static const gchar *const cases[][3] = { { "x265enc ! h265parse", "heic",
                                               "heif-convert" },
    { "av1enc cpu-used=5 ! av1parse", "avif", "avifdec" },
    { "jpegenc quality=98", "heif", NULL } };
  const gchar *source = "videotestsrc num-buffers=1 pattern=solid-color "
                        "foreground-color=0xff3080c0 ! "
                        "video/x-raw,format=I420,width=128,height=96";
  const gchar *path = scratch (text ("new.%s", cases[__i__][1]));
  const Planes *original =
      planes_of_sample (only_sample (play ("%s ! " OUT, source)), 8);

  clean_samples (play ("%s ! %s ! heifmux ! filesink location=%s", source,
      cases[__i__][0], path));
  assert_shows (only_sample (decode (path)), original, 3);
  if (cases[__i__][2]) {
    run_program ("%s %s %s", cases[__i__][2], path, scratch ("other.png"));
    assert_shows (only_sample (play ("filesrc location=%s ! pngdec ! " OUT,
                      scratch ("other.png"))),
        planes_flat (128, 96, 8, 0x80, 0xc0, 0x30), 5);
  }
}
GST_END_TEST

static const gchar *
first_entry (GstSample *sample, const gchar *name, const gchar *field)
{
  GstCustomMeta *meta =
      gst_buffer_get_custom_meta (gst_sample_get_buffer (sample), name);

  fail_unless (meta != NULL, "there is no %s", name);
  return keep (gst_structure_to_string (
                   gst_value_get_structure (gst_value_array_get_value (
                       gst_structure_get_value (
                           gst_custom_meta_get_structure (meta), field),
                       0))),
      g_free);
}

GST_START_TEST (annotations_come_out_as_metas)
{
  static const gchar *const readers[] = { "decodebin", "heifdec",
    "heifdemux ! h265parse ! avdec_h265",
    "decodebin ! videoconvert ! video/x-raw,format=RGB" };
  GstSample *frame = only_sample (play ("filesrc location=%s ! %s ! " OUT,
      annotate (still_save (still_of_noise (64, 48, NULL)), CAPTION, BOXES),
      readers[__i__]));
  const GstVideoRegionOfInterestMeta *roi =
      gst_buffer_get_video_region_of_interest_meta_id (
          gst_sample_get_buffer (frame), 7);

  assert_contains (first_entry (frame, "GstHeifTextMeta", "texts"),
      "type=(string)text/plain, language=(string)de, space-width=(uint)640, "
      "space-height=(uint)480, x=(int)-8, y=(int)400, width=(uint)300, "
      "height=(uint)50;");
  fail_unless_equals_string (
      first_entry (frame, "GstHeifRegionMeta", "regions"),
      "region, id=(uint)7, shape=(string)rectangle, label=(string)ferry, "
      "space-width=(uint)64, space-height=(uint)48, x=(int)10, y=(int)20, "
      "width=(uint)30, height=(uint)16;");
  fail_unless (
      roi && roi->x == 10 && roi->y == 20 && roi->w == 30 && roi->h == 16);
  fail_unless_equals_string (g_quark_to_string (roi->roi_type), "ferry");
  fail_unless_equals_int (gst_buffer_get_n_meta (gst_sample_get_buffer (frame),
                              GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE),
      3);
}
GST_END_TEST

GST_START_TEST (annotations_come_out_as_streams_and_follow_a_crop)
{
  const gchar *path =
      annotate (still_save (still_of_noise (64, 48, NULL)), CAPTION, BOXES);
  GstSample *caption = only_sample (
      play ("filesrc location=%s ! heifdemux name=d d.text_2 ! " OUT, path));
  GstSample *boxes = only_sample (
      play ("filesrc location=%s ! heifdemux name=d d.region_3 ! " OUT, path));

  fail_unless_equals_string (caps_field (caption, NULL), "meta/x-heif-text");
  fail_unless (g_bytes_equal (bytes_of_sample (caption),
      bytes_of ("Grüße <b>&", strlen ("Grüße <b>&"))));
  fail_unless_equals_string (
      keep (gst_caps_to_string (gst_sample_get_caps (boxes)), g_free),
      "meta/x-heif-regions, field-size=(int)16, space-width=(int)64, "
      "space-height=(int)48");
  fail_unless (g_bytes_equal (
      bytes_of_sample (boxes), pack ("4412222", 1, 7, 1, 10, 20, 30, 16)));

  const gchar *cropped =
      text ("filesrc location=%s ! heifdemux crop=\"8,12,40,30\" name=d", path);
  fail_unless (g_bytes_equal (
      bytes_of_sample (only_sample (play ("%s d.region_3 ! " OUT, cropped))),
      pack ("4412222", 1, 7, 1, 2, 8, 30, 16)));
  assert_contains (
      first_entry (only_sample (play ("%s ! heifdec ! " OUT, cropped)),
          "GstHeifRegionMeta", "regions"),
      "space-width=(uint)40, space-height=(uint)30, x=(int)2, y=(int)8,");
}
GST_END_TEST

GST_START_TEST (stored_text_becomes_utf8)
{
  const gchar *plain = save_text ("plain", "Grüße");
  GBytes *gzip = NULL;

  run_program ("gzip -n %s", plain);
  gzip = load (text ("%s.gz", plain));

  const struct
  {
    const gchar *type;
    const gchar *encoding;
    GBytes *data;
  } cases[] = {
    { "text/plain", "gzip", gzip },
    { "text/plain", "deflate", slice (gzip, 10, g_bytes_get_size (gzip) - 18) },
    { "text/plain", NULL, pack ("111s", 0xef, 0xbb, 0xbf, "Grüße") },
    { "text/plain", NULL, pack ("222222", 0xfeff, 'G', 'r', 0xfc, 0xdf, 'e') },
    { "Text/Plain; charset=\"ISO-8859-1\"", NULL,
        pack ("11111", 'G', 'r', 0xfc, 0xdf, 'e') },
  };
  Still *still = still_of_noise (64, 48, NULL);
  Item *item = add_item (still, "mime", NULL);

  add_reference (still, "text", item, still->items->pdata[0]);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    item->content_type = cases[i].type;
    item->encoding = cases[i].encoding;
    item->data = cases[i].data;
    fail_unless (
        g_bytes_equal (bytes_of_sample (only_sample (play (
                           "filesrc location=%s ! heifdemux select=text ! " OUT,
                           still_save (still)))),
            bytes_of ("Grüße", strlen ("Grüße"))),
        "case %u", i);
  }

  item->content_type = "text/plain";
  assert_contains (decode (still_save (still))->warnings->str,
      "item 2: the text is not valid UTF-8");
  item->encoding = "gzip";
  item->data = gzip;
  assert_contains (
      play ("filesrc location=%s ! heifdemux limit-text-bytes=6 ! " OUT,
          still_save (still))
          ->warnings->str,
      "limit-text-bytes");
}
GST_END_TEST

GST_START_TEST (json_reads_alike_however_it_is_saved)
{
  const gchar *one =
      "{\"start\": 1, \"duration\": 0.5, \"text\": \"a } \\\" ü\"}";
  const gchar *two =
      "{\"start\": 2e0, \"text\": \"\\ud83d\\ude00\", \"box\": null}";
  const gchar *lines = text ("%s\n%s\n", one, two);
  gsize size = 0;
  const gchar *wide = keep (
      g_convert (lines, -1, "UTF-16", "UTF-8", NULL, &size, NULL), g_free);
  const gchar *paths[] = { save_text ("a", lines),
    save_text ("b", text ("\xef\xbb\xbf%s\r\n\r\n%s", one, two)),
    save_text ("c", text ("[\n  %s,\n  %s\n]", one, two)),
    save ("d", bytes_of (wide, size)) };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (paths); i++) {
    GPtrArray *samples = clean_samples (
        play ("filesrc location=%s blocksize=%d ! heifjsonparse ! " OUT,
            paths[i / 2], i % 2 ? 1 : 4096));

    fail_unless_equals_int (samples->len, 2);
    fail_unless (g_bytes_equal (
        bytes_of_sample (samples->pdata[0]), bytes_of ("a } \" ü", 8)));
    fail_unless (
        g_bytes_equal (bytes_of_sample (samples->pdata[1]), bytes_of ("😀", 4)));
    fail_unless_equals_uint64 (
        GST_BUFFER_DURATION (gst_sample_get_buffer (samples->pdata[0])),
        GST_SECOND / 2);
    fail_unless_equals_uint64 (
        running_time (samples->pdata[1]), 2 * GST_SECOND);
  }
}
GST_END_TEST

GST_START_TEST (json_errors_name_the_line_and_the_field)
{
  static const gchar *const cases[][2] = {
    { "\n\n{\"regions\": [{\"rectangle\": [1, 2, 3]}]}",
        "line 3: region 1: \"rectangle\" must be [x, y, width, height]" },
    { "{\"regions\": [{\"rectangle\": [0.1, 0.2, 0.3, 0.4]}]}",
        "sizes of at least 1" },
    { "{\"regions\": [{\"id\": \"a\", \"point\": [1, 2]}]}", "\"id\" must be" },
    { "{\"text\": \"a\"}\n{\"regions\": []}",
        "line 2: this record has \"regions\" after" },
    { "{\"text\": 5}", "\"text\" must be a string" },
    { "{\"text\": \"a\", \"start\": 2}\r\n{\"text\": \"a\", \"start\": 1}",
        "line 2: \"start\" is earlier" },
    { "{\n\"text\": \"a\"\n\"box\": 1}", "line 2: this is not valid JSON" },
    { "{\"text\": \"Gr\xfc\"}", "line 1: the text is not valid UTF-8" },
    { "{\"text\": \"a\"}\n{\"text\": \"a\"",
        "line 2: the record that begins here is not closed" },
    { "x,y,width\n", "line 1: a record must be a JSON object" },
  };
  const gchar *photo = still_save (still_of_noise (64, 48, NULL));

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const Run *run = play (
        "filesrc location=%s ! heifdemux ! heifmux name=m ! " OUT " %s ! m.",
        photo, json_source (cases[i][0]));

    assert_contains (run->error, cases[i][1]);
    fail_unless_equals_int (run->samples->len, 0);
  }
  assert_contains (
      play ("%s ! " OUT, json_source ("{\"text\": \"a\", \"bx\": []}"))
          ->warnings->str,
      "\"bx\" is unknown");
}
GST_END_TEST

GST_START_TEST (the_muxer_waits_for_a_late_picture_but_not_for_none)
{
  Run *run =
      prepare ("appsrc name=in ! heifdemux ! heifmux name=m ! " OUT " %s ! m.",
          json_source (CAPTION));

  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  g_usleep (100000);
  feed (run, still_bytes (still_of_noise (64, 48, NULL)), 1000);
  fail_unless (find_bytes (bytes_of_sample (only_sample (finish (run))),
                   pack ("c", "txlo")) > 0);

  assert_contains (play ("%s ! heifmux ! " OUT, json_source (CAPTION))->error,
      "brought a picture");
}
GST_END_TEST

GST_START_TEST (a_text_file_ends_when_its_pad_is_released)
{
  Run *run = prepare (GRAY " num-buffers=1 ! jpegenc ! heifmux name=m ! " OUT);
  g_autoptr (GstPad) pad =
      gst_element_request_pad_simple (element (run, "m"), "text_0");
  g_autoptr (GstQuery) drain = gst_query_new_drain ();
  GstSegment segment;

  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_pad_send_event (pad, gst_event_new_stream_start ("text"));
  gst_pad_send_event (pad, gst_event_new_segment (&segment));
  gst_pad_chain (pad, gst_buffer_new_memdup ("Low tide", 8));
  gst_pad_query (pad, drain);
  gst_element_release_request_pad (element (run, "m"), pad);
  fail_unless (find_bytes (bytes_of_sample (only_sample (finish (run))),
                   bytes_of ("Low tide", 8)) > 0);
}
GST_END_TEST

#define TIMED                                          \
  "{\"start\": 0, \"duration\": 1, \"text\": \"a\"}\n" \
  "{\"start\": 1, \"duration\": 2, \"text\": \"b\"}\n" \
  "{\"start\": 3, \"duration\": 2, \"text\": \"c\"}\n" \
  "{\"start\": 5, \"duration\": 1, \"text\": \"d\"}\n"

GST_START_TEST (json_is_cut_to_the_segment)
{
  Run *run = prepare ("%s ! heifjsonenc ! " OUT, json_source (TIMED));

  preroll (run);
  fail_unless (gst_element_seek (run->pipeline, 1, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 2 * GST_SECOND, GST_SEEK_TYPE_SET,
      4 * GST_SECOND));
  assert_text (joined_text (finish (run)),
      quoted ("{'start':2.0,'duration':1.0,'text':'b','type':'text/plain'}\n"
              "{'start':3.0,'duration':1.0,'text':'c','type':'text/plain'}\n"));
}
GST_END_TEST

GST_START_TEST (a_seek_that_json_input_refuses_changes_nothing)
{
  Run *run = prepare ("appsrc name=in ! heifjsonparse name=p ! " OUT);

  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  fail_if (gst_pad_send_event (element (run, "p")->srcpads->data,
      gst_event_new_seek (1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
          GST_SEEK_TYPE_SET, 4 * GST_SECOND, GST_SEEK_TYPE_NONE, -1)));
  feed (run, bytes_of (TIMED, strlen (TIMED)), 1000);
  gst_app_src_end_of_stream (GST_APP_SRC (element (run, "in")));
  assert_text (joined_text (finish (run)), "abcd");
}
GST_END_TEST

GST_START_TEST (json_input_may_begin_with_a_gap)
{
  GstHarness *harness = keep (
      gst_harness_new ("heifjsonparse"), (GDestroyNotify) gst_harness_teardown);
  GString *order = g_string_new (NULL);

  gst_harness_set_src_caps_str (harness, "application/x-ndjson");
  gst_harness_push_event (harness, gst_event_new_gap (0, GST_SECOND));
  gst_harness_push (harness, gst_buffer_new_memdup (TIMED, strlen (TIMED)));
  gst_harness_push_event (
      harness, gst_event_new_gap (6 * GST_SECOND, GST_SECOND));
  for (GstEvent *event = NULL; (event = gst_harness_try_pull_event (harness));
       gst_event_unref (event))
    g_string_append_printf (order, "%s ", GST_EVENT_TYPE_NAME (event));
  assert_text (keep (g_string_free (order, FALSE), g_free),
      "stream-start caps segment gap ");
}
GST_END_TEST

GST_START_TEST (all_annotations_of_a_picture_come_back_from_its_frame)
{
  const gchar *regions =
      quoted ("{'space':[64,48],'regions':[{'label':'a','point':[1,2]},{'label'"
              ":'b','rectangle':[3,4,5,6]}]}\n");
  const gchar *texts = quoted (
      "{'text':'one','box':[0,0,9,9]}\n{'text':'two','box':[0,9,9,9]}\n");
  const gchar *path =
      written ("out.heic", "%s ! heifmux name=m %s ! m. %s ! m. m.",
          hevc_frame (planes_flat (64, 48, 8, 1, 2, 3)), from_json (regions),
          from_json (texts));

  assert_text (
      joined_text (play (
          "filesrc location=%s ! decodebin ! heifjsonenc metas=regions ! " OUT,
          path)),
      regions);

  Run *run = play (
      "filesrc location=%s ! decodebin ! heifjsonenc metas=text ! " OUT, path);
  fail_unless_equals_int (run->samples->len, 2);
  assert_contains (joined_text (run), quoted ("'one'"));
  assert_contains (joined_text (run), quoted ("'two'"));
}
GST_END_TEST

GST_START_TEST (frames_give_a_record_each_while_they_have_regions)
{
  const gchar *path = written ("out.heics",
      GRAY " num-buffers=4 ! " FRAME " ! jpegenc ! heifmux name=m %s ! m. m.",
      from_json (quoted (
          "{'start':0.1,'duration':0.2,'regions':[{'id':7,'point':[1,2]}]}")));

  assert_text (
      joined_text (play (
          "filesrc location=%s ! decodebin ! heifjsonenc metas=regions ! " OUT,
          path)),
      quoted ("{'start':0.1,'duration':0.1,'space':[320,240],'regions':[{'id':"
              "7,'point':[1,2]}]}\n"
              "{'start':0.2,'duration':0.1,'space':[320,240],'regions':[{'id':"
              "7,'point':[1,2]}]}\n"));
}
GST_END_TEST

GST_START_TEST (a_source_that_is_stopped_within_a_record_costs_no_recording)
{
  const gchar *whole =
      quoted ("{'start':0,'duration':0.1,'regions':[{'point':[1,2]}]}\n");
  const gchar *json = save_text ("in.json",
      text ("%s%s", whole,
          quoted (
              "{'start':0.1,'duration':0.1,'regions':[{'point':[3,4]}]}\n")));
  const gchar *cut =
      save ("cut.json", slice (load (json), 0, strlen (whole) + 9));
  const gchar *video = GRAY " num-buffers=3 ! " FRAME;
  const gchar *sources[2];

  for (guint i = 0; i < 2; i++)
    sources[i] = __i__
        ? piped (cut)
        : text ("filesrc location=%s num-buffers=1 blocksize=%zu", json,
              strlen (whole) + 9);

  Run *run = play ("%s ! jpegenc ! heifmux name=m ! filesink location=%s %s ! "
                   "heifjsonparse ! m.",
      video, scratch ("out.heics"), sources[0]);
  fail_if (run->error != NULL, "%s", run->error);
  assert_contains (run->warnings->str, "was stopped: line 2");
  fail_unless_equals_int (
      clean_samples (decode (scratch ("out.heics")))->len, 3);

  run = play ("%s ! heifrender name=r region-style=blur ! " OUT
              " %s ! heifjsonparse ! r.",
      video, sources[1]);
  assert_contains (run->error, "The frame at 0:00:00.1");
  assert_contains (
      play ("filesrc location=%s ! heifjsonparse ! " OUT, cut)->error,
      "is not closed");
}
GST_END_TEST

GST_START_TEST (stripping_warns_that_it_takes_new_annotations_too)
{
  assert_contains (
      play (GRAY
          " num-buffers=1 ! " FRAME
          " ! jpegenc ! heifmux name=m strip=annotations ! fakesink %s ! m.",
          from_json (quoted ("{'text':'a'}")))
          ->warnings->str,
      "leaves out what comes on text_0");
}
GST_END_TEST

GST_START_TEST (layout_that_an_item_cannot_hold_costs_a_warning)
{
  static const gchar *const cases[][2] = {
    { "'box':[0,0,9,9],'align':'right'", "loses align" },
    { "'box':[0,0,9,9],'at-bottom':true", "loses align" },
    { "'font-size':30", "only with a box" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_contains (
        play (GRAY " num-buffers=1 ! " FRAME
                   " ! jpegenc ! heifmux name=m ! fakesink %s ! m.",
            from_json (quoted (text ("{'text':'a',%s}", cases[i][0]))))
            ->warnings->str,
        cases[i][1]);
}
GST_END_TEST

static Suite *
annotations_suite (void)
{
  Suite *suite = suite_create ("annotations");
  TCase *group = add_case (suite, "annotations");

  tcase_add_test (group, items_are_written_as_the_standard_says);
  tcase_add_test (
      group, large_values_widen_the_fields_and_many_regions_take_more_items);
  tcase_add_test (group, the_photo_survives_and_another_reader_agrees);
  tcase_add_loop_test (group, a_stream_from_an_encoder_becomes_a_still, 0, 3);
  tcase_add_loop_test (group, annotations_come_out_as_metas, 0, 4);
  tcase_add_test (group, annotations_come_out_as_streams_and_follow_a_crop);
  tcase_add_test (group, stored_text_becomes_utf8);
  tcase_add_test (group, json_reads_alike_however_it_is_saved);
  tcase_add_test (group, json_errors_name_the_line_and_the_field);
  tcase_add_test (group, the_muxer_waits_for_a_late_picture_but_not_for_none);
  tcase_add_test (group, a_text_file_ends_when_its_pad_is_released);
  tcase_add_test (group, json_is_cut_to_the_segment);
  tcase_add_test (group, a_seek_that_json_input_refuses_changes_nothing);
  tcase_add_test (group, json_input_may_begin_with_a_gap);
  tcase_add_test (group, all_annotations_of_a_picture_come_back_from_its_frame);
  tcase_add_test (group, frames_give_a_record_each_while_they_have_regions);
  tcase_add_loop_test (
      group, a_source_that_is_stopped_within_a_record_costs_no_recording, 0, 2);
  tcase_add_test (group, stripping_warns_that_it_takes_new_annotations_too);
  tcase_add_test (group, layout_that_an_item_cannot_hold_costs_a_warning);
  return suite;
}

GST_CHECK_MAIN (annotations)
