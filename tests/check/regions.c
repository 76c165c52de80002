/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Region items and their JSON, against bytes laid out as the standard says. */

#include "support/support.h"

#define WIDTH 64
#define HEIGHT 48
#define SPACE "'space':[64,48],"

static Item *
add_regions (Still *still, guint count, GBytes *geometries)
{
  Item *item = add_item (
      still, "rgan", pack ("11221b", 0, 0, WIDTH, HEIGHT, count, geometries));

  add_reference (still, "cdsc", item, still->items->pdata[0]);
  return item;
}

static Item *
add_mask (Still *still, guint width, guint height, guint depth, GBytes *data)
{
  Item *mask = add_item (still, "mski", data);

  add_property (mask, ispe (width, height), FALSE);
  add_property (mask, box ("mskC", "41", 0, depth), TRUE);
  return mask;
}

/* RFC 1951, as one stored block. */
static GBytes *
deflated (GBytes *data)
{
  guint size = (guint) g_bytes_get_size (data);

  return pack ("11111b", 1, size, 0, 255 - size, 255, data);
}

static const gchar *
base64 (GBytes *bytes)
{
  return keep (g_base64_encode (
                   g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)),
      g_free);
}

static const gchar *
regions_of (const gchar *path)
{
  return json_of (path, "region_", "");
}

static void
assert_regions (const gchar *path, const gchar *expected)
{
  assert_text (regions_of (path), quoted (text ("{%s}\n", expected)));
}

static const gchar *
annotate (const gchar *json, const gchar *properties)
{
  static guint serial;
  const gchar *still = scratch ("plain.heic");

  if (!g_file_test (still, G_FILE_TEST_EXISTS))
    save ("plain.heic", still_bytes (still_of_noise (WIDTH, HEIGHT, NULL)));
  return written (text ("annotated-%u.heic", serial++),
      "%s ! m. filesrc location=%s ! heifdemux ! heifmux name=m %s",
      from_json (quoted (json)), still, properties);
}

static const GstStructure *
first_region (GstSample *sample)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (
      gst_sample_get_buffer (sample), "GstHeifRegionMeta");

  fail_unless (meta != NULL);
  return gst_value_get_structure (gst_value_array_get_value (
      gst_structure_get_value (gst_custom_meta_get_structure (meta), "regions"),
      0));
}

static GBytes *
mask_of (GstSample *sample)
{
  GstBuffer *mask = gst_value_get_buffer (
      gst_structure_get_value (first_region (sample), "mask"));

  return bytes_of_sample (keep (gst_sample_new (mask, NULL, NULL, NULL),
      (GDestroyNotify) gst_sample_unref));
}

#define EVERY_SHAPE                                                            \
  SPACE "'regions':[{'point':[-3,4]},{'rectangle':[1,2,30,20]},{'ellipse':[9," \
        "8,7,6]},{'polygon':[[0,0],[10,0],[5,-5]]},{'mask':{'box':[2,3,8,4],'" \
        "size':[2,1],'depth':8,'data':'QMA='}},{'mask':{'box':[5,6,3,3],'"     \
        "depth':1,'data':'qoA='}},{'polyline':[[1,1],[2,9]]}]"

static GBytes *
every_geometry (void)
{
  return pack ("122"
               "12222"
               "12222"
               "12222222"
               "12222"
               "12222111"
               "122222",
      0, -3, 4, 1, 1, 2, 30, 20, 2, 9, 8, 7, 6, 3, 3, 0, 0, 10, 0, 5, -5, 4, 2,
      3, 8, 4, 5, 5, 6, 3, 3, 0, 0xaa, 0x80, 6, 2, 1, 1, 2, 9);
}

GST_START_TEST (every_geometry_is_read_and_written_as_the_standard_lays_it_out)
{
  Still *still = still_of_noise (WIDTH, HEIGHT, NULL);
  Item *regions = add_regions (still, 7, every_geometry ());

  add_reference (still, "mask", regions,
      add_mask (still, 2, 1, 8, pack ("11", 0x40, 0xc0)));
  assert_regions (still_save (still), EVERY_SHAPE);

  GBytes *file = load (annotate ("{" EVERY_SHAPE "}", ""));
  fail_unless (find_bytes (file, regions->data) > 0);
  fail_unless (
      g_bytes_equal (find_box (file, "mskC"), box ("mskC", "41", 0, 8)));

  file = load (annotate ("{'regions':[{'rectangle':[-40000,2,3,70000]}]}", ""));
  fail_unless (find_bytes (file,
                   pack ("1144114444", 0, 1, WIDTH, HEIGHT, 1, 1, -40000, 2, 3,
                       70000)) > 0);
}
GST_END_TEST

GST_START_TEST (a_mask_item_has_any_depth_and_may_be_compressed)
{
  static const guint depths[] = { 1, 2, 4, 8, 16, 24 };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (depths); i++) {
    guint depth = depths[i / 2];
    GBytes *data = bytes_of ("\x12\x34\x56\x78\x9a\xbc\xde\xf0\x11\x22\x33\x44"
                             "\x55\x66\x77\x88\x99\xaa",
        (6 * depth + 7) / 8);
    Still *still = still_of_noise (WIDTH, HEIGHT, NULL);
    Item *regions = add_regions (still, 1, pack ("12222", 4, 7, 8, 0, 0));
    Item *mask = add_mask (still, 3, 2, depth, i % 2 ? deflated (data) : data);

    mask->encoding = i % 2 ? "deflate" : NULL;
    add_reference (still, "mask", regions, mask);

    const gchar *path = still_save (still);
    fail_unless (g_bytes_equal (mask_of (only_sample (decode (path))), data));
    assert_contains (
        regions_of (path), quoted (text ("'box':[7,8,3,2],'depth':%u", depth)));
  }
}
GST_END_TEST

GST_START_TEST (a_crop_of_a_coded_mask_costs_all_that_is_decoded)
{
  Still *still = still_of_noise (WIDTH, HEIGHT, NULL);
  Item *whole = add_coded (still,
      encode_one ("hvc1", "gray", planes_noise (128, 128, "gray", 5)), 0);

  for (gint i = 0; i < 4; i++)
    add_reference (still, "mask",
        add_regions (still, 1, pack ("12222", 4, i, 0, 8, 8)),
        add_property (
            add_property (add_identity (still, whole), ispe (128, 128), FALSE),
            clap (2 * i, 0, 8, 8, 128, 128), TRUE));

  const gchar *path = still_save (still);
  only_sample (play (
      "filesrc location=%s ! heifdec limit-mask-bytes=65536 ! " OUT, path));
  assert_contains (
      play ("filesrc location=%s ! heifdec limit-mask-bytes=60000 ! " OUT, path)
          ->warnings->str,
      "limit-mask-bytes");
}
GST_END_TEST

GST_START_TEST (a_coded_mask_keeps_its_soft_values)
{
  Planes *soft = planes_noise (32, 16, "gray", 5);
  Still *still = still_of_noise (WIDTH, HEIGHT, NULL);
  Item *regions = add_regions (still, 1, pack ("12222", 4, 0, 0, 64, 48));
  const Coded *coded = encode_one ("hvc1", "gray", soft);

  add_reference (still, "mask", regions, add_coded (still, coded, 0));
  fail_unless (
      g_bytes_equal (mask_of (only_sample (decode (still_save (still)))),
          planes_to_raw (soft, "gray")));
  fail_unless (g_bytes_equal (
      mask_of (only_sample (
          play ("filesrc location=%s ! heifdec ! " OUT, still_save (still)))),
      planes_to_raw (soft, "gray")));

  /* An edit keeps the coded bytes, and turns them by an item over them. */
  const gchar *turned = written ("turned.heic",
      "filesrc location=%s ! heifdemux ! heifmux video-direction=90l",
      still_save (still));
  fail_unless (find_bytes (load (turned), coded->frames[0].data) > 0);
  fail_unless (g_bytes_equal (mask_of (only_sample (decode (turned))),
      planes_to_raw (planes_turn (soft, 1), "gray")));

  Still *alone = still_new ();
  add_coded (alone, coded, 0);
  const gchar *muxed = written ("muxed.heic",
      "filesrc location=%s ! heifdemux ! m.image_0 filesrc location=%s ! "
      "heifdemux ! m.image_1 heifmux name=m image_1::role=mask "
      "image_1::label=sky",
      still_save (still_of_noise (WIDTH, HEIGHT, NULL)), still_save (alone));
  fail_unless (g_bytes_equal (
      mask_of (only_sample (decode (muxed))), planes_to_raw (soft, "gray")));
  assert_contains (regions_of (muxed),
      quoted ("{'label':'sky','mask':{'box':[0,0,64,48],'size':[32,16]"));
}
GST_END_TEST

GST_START_TEST (a_derived_item_crops_turns_and_mirrors_its_input)
{
  Still *still = still_of_noise (WIDTH, HEIGHT, NULL);
  Item *input = add_item (still, "rgan",
      pack ("11221"
            "12222"
            "1222211",
          0, 0, 100, 80, 2, 1, 30, 20, 10, 5, 5, 20, 10, 4, 2, 0, 0x80));
  Item *derived = add_item (still, "iden", NULL);

  add_property (input, box ("udes", "4ssss", 0, "", "buoy", "", ""), FALSE);
  add_property (derived, clap (20, 10, 60, 40, 100, 80), TRUE);
  add_property (derived, box ("irot", "1", 1), TRUE);
  add_property (derived, box ("imir", "1", 1), TRUE);
  add_reference (still, "drgn", derived, input);
  add_reference (still, "cdsc", derived, still->items->pdata[0]);
  assert_regions (still_save (still),
      "'space':[40,60],'regions':[{'label':'buoy','rectangle':[25,40,5,10]},{'"
      "label':'buoy','mask':{'box':[38,56,2,4],'depth':1,'data':'AQ=='}}]");
}
GST_END_TEST

GST_START_TEST (an_edit_moves_the_regions_or_derives_them)
{
  const gchar *path = annotate ("{'regions':[{'rectangle':[20,10,8,4]},{'mask':"
                                "{'box':[16,8,2,1],'data':'QMA='}}]}",
      "");

  for (guint derives = 0; derives < 2; derives++) {
    const gchar *edited = written (text ("edited-%u.heic", derives),
        "filesrc location=%s ! heifdemux ! heifmux crop=16,8,32,24 "
        "video-direction=180 derive-regions=%u",
        path, derives);

    assert_regions (edited,
        "'space':[32,24],'regions':[{'rectangle':[20,18,8,4]},{'mask':{'box':["
        "30,23,2,1],'depth':8,'data':'wEA='}}]");
    fail_unless_equals_int (
        find_bytes (load (edited), pack ("c", "drgn")) > 0, derives);
    fail_unless_equals_int (
        find_bytes (load (edited), pack ("12222", 1, 20, 10, 8, 4)) > 0,
        derives);
    run_program ("heif-convert %s %s", edited, scratch ("edited.png"));
  }
}
GST_END_TEST

GST_START_TEST (descriptions_metadata_and_links_go_both_ways)
{
  Still *still = still_of_noise (WIDTH, HEIGHT, NULL);
  Item *regions = add_regions (still, 1, pack ("122", 0, 1, 2));
  Item *metadata = add_item (still, "mime", bytes_of ("[1]", 3));
  Item *closeup = add_coded (still,
      encode_one ("hvc1", "yuv420p", planes_noise (16, 16, "yuv420p", 1)), 0);
  const gchar *expected = SPACE
      "'regions':[{'label':'Möwe','description':'in "
      "flight','language':'de','tags':'bird,white','links':['item:4'],'"
      "metadata':[{'type':'application/json','text':'[1]'}],'point':[1,2]}]";

  metadata->content_type = "application/json";
  add_property (regions,
      box ("udes", "4ssss", 0, "de", "Möwe", "in flight", "bird,white"), FALSE);
  add_reference (still, "cdsc", metadata, regions);
  add_reference (still, "eroi", regions, closeup);
  assert_regions (still_save (still), expected);
  assert_regions (copy_every_pad (still_save (still)), expected);

  const gchar *path = written ("linked.heic",
      "%s ! m.image_0 %s ! m.image_1 %s ! m. heifmux name=m "
      "image_1::groups=brst",
      hevc_frame (planes_smooth (WIDTH, HEIGHT, 3)),
      hevc_frame (planes_smooth (WIDTH, HEIGHT, 3)),
      from_json (
          quoted ("{'regions':[{'id':9,'point':[1,2],'links':['image_1','brst']"
                  ",'metadata':[{'type':'Exif','data':'AP8='}]}]}")));
  assert_regions (path,
      SPACE "'regions':[{'id':9,'links':['item:2','group:3'],'metadata':[{'"
            "type':'Exif','data':'AP8='}],'point':[1,2]}]");
  fail_unless (find_bytes (load (path), box ("eroi", "2222", 4, 2, 2, 3)) > 0);
}
GST_END_TEST

GST_START_TEST (pictures_share_an_item_or_take_what_shows_at_their_time)
{
  const gchar *pictures =
      text ("%s ! jpegenc ! m.image_0", numbered_frames (3, WIDTH, HEIGHT));
  const gchar *shared = written ("shared.heif",
      "%s %s ! m.region_0 heifmux name=m region_0::of=image_0", pictures,
      from_json (quoted ("{'regions':[{'point':[1,2]}]}")));
  const gchar *timed =
      written ("timed.heif", "%s %s ! m. heifmux name=m", pictures,
          from_json (quoted ("{'start':0.1,'regions':[{'point':[1,1]}]} "
                             "{'start':0.2,'regions':[{'point':[2,2]}]}")));

  fail_unless (
      find_bytes (load (shared), box ("cdsc", "22222", 4, 3, 1, 2, 3)) > 0);
  for (gint item = 2; item <= 3; item++) {
    gint x = 0;

    gst_structure_get_int (
        first_region (only_sample (
            play ("filesrc location=%s ! heifdemux select=item:%d ! " OUT,
                timed, item))),
        "x", &x);
    fail_unless_equals_int (x, item - 1);
  }
  assert_contains (
      play ("%s %s ! m. heifmux name=m ! fakesink", pictures,
          from_json (quoted ("{'start':5,'regions':[{'point':[1,1]}]}")))
          ->warnings->str,
      "no picture is shown at their time");
}
GST_END_TEST

GST_START_TEST (many_regions_are_split_over_items)
{
  const gchar *list = "{'point':[0,0]}";

  for (gint i = 1; i < 600; i++)
    list = text ("%s,{'point':[%d,%d]}", list, i % 60, i / 60);

  const gchar *path = annotate (text ("{'regions':[%s]}", list), "");
  assert_text (
      list_pads (path, "select=regions"), "region_2 region_3 region_4");
  fail_unless_equals_int (
      gst_buffer_get_n_meta (
          gst_sample_get_buffer (only_sample (decode (path))),
          GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE),
      600);
}
GST_END_TEST

static const gchar *
random_points (GRand *random, gint count, gint reach)
{
  const gchar *list = "";

  for (gint i = 0; i < count; i++) {
    gint x = g_rand_int_range (random, -reach, reach);

    list = text ("%s%s[%d,%d]", list, i ? "," : "", x,
        g_rand_int_range (random, -reach, reach));
  }
  return list;
}

static const gchar *
random_mask (GRand *random, const gchar *place)
{
  static const guint depths[] = { 1, 1, 2, 4, 8, 16, 24 };
  guint depth = depths[g_rand_int_range (random, 0, G_N_ELEMENTS (depths))];
  gint width = g_rand_int_range (random, 1, 12);
  gint height = g_rand_int_range (random, 1, 12);
  gint stretch = g_rand_int_range (random, 1, 3);
  GBytes *data = pack ("");

  for (guint i = 0; i < ((guint) (width * height) * depth + 7) / 8; i++)
    data = pack ("b1", data, g_rand_int_range (random, 0, 256));
  return text ("'mask':{'box':[%s,%d,%d],%s'depth':%u,%s'data':'%s'}", place,
      width * stretch, height,
      stretch > 1 ? text ("'size':[%d,%d],", width, height) : "", depth,
      depth == 1 && stretch == 1 && g_rand_boolean (random) ? "'item':true,"
                                                            : "",
      base64 (data));
}

static const gchar *
random_region (GRand *random, guint shape)
{
  static const gchar *const notes[] = { "", "", "'label':'cat',",
    "'label':'<b> \\'ü\\' \\\\',", "'label':'dog','tags':'a,id:3',",
    "'description':'x','metadata':[{'type':'text/csv','text':'1;2'}]," };
  gint reach = g_rand_int_range (random, 0, 8) ? 100 : 100000;
  gint x = g_rand_int_range (random, -reach, reach);
  const gchar *place =
      text ("%d,%d", x, g_rand_int_range (random, -reach, reach));
  gint width = g_rand_int_range (random, 1, reach);
  const gchar *size =
      text ("%s,%d,%d", place, width, g_rand_int_range (random, 1, reach));
  const gchar *points =
      random_points (random, g_rand_int_range (random, 3, 7), reach);
  const gchar *shapes[] = { text ("'point':[%s]", place),
    text ("'rectangle':[%s]", size), text ("'ellipse':[%s]", size),
    text ("'polygon':[%s]", points), text ("'polyline':[%s]", points),
    random_mask (random, place) };
  guint id = (guint) g_rand_int_range (random, 0, 4);

  return text ("{%s%s%s}",
      id ? text ("'id':%u,", id == 3 ? G_MAXUINT32 : id) : "",
      notes[g_rand_int_range (random, 0, G_N_ELEMENTS (notes))],
      shapes[shape % G_N_ELEMENTS (shapes)]);
}

static const gchar *
without_records (const gchar *json)
{
  g_autoptr (GRegex) frame = g_regex_new (
      "^[^\\n]*?\"regions\":\\[|\\]\\}$", G_REGEX_MULTILINE, 0, NULL);

  return g_strdelimit (
      keep (g_regex_replace_literal (frame, json, -1, 0, "", 0, NULL), g_free),
      "\n", ',');
}

GST_START_TEST (json_comes_back_from_a_still_and_from_a_track)
{
  static const gchar *const ways[] = { "", "track-type=video",
    "region-motion=extrapolate", "region-motion=interpolate" };
  g_autoptr (GRand) random = g_rand_new_with_seed (100 + (guint) __i__);
  const gchar *records = "";
  const gchar *list = NULL;

  for (guint frame = 0; frame < 8; frame++) {
    list = random_region (random, 0);
    for (guint shape = 1; shape < 12; shape++)
      list = text ("%s,%s", list, random_region (random, shape));
    records = text (
        "%s{'start':0.%u,'duration':0.1,'space':[%u,48],'regions':[%s]}\n",
        records, frame, 64 + frame / 3, list);
  }

  assert_text (without_records (
                   regions_of (annotate (text ("{'regions':[%s]}", list), ""))),
      quoted (text ("%s,", list)));
  const gchar *path = written ("track.heics",
      "%s ! m. %s ! jpegenc ! heifmux name=m %s", from_json (quoted (records)),
      numbered_frames (8, WIDTH, HEIGHT), ways[__i__]);

  /* The items of the cover follow the track. */
  assert_text (text ("%.*s", (gint) strlen (records), regions_of (path)),
      quoted (records));
}
GST_END_TEST

GST_START_TEST (a_compressed_mask_is_stored_so_and_comes_back)
{
  const gchar *data = base64 (deflated (pack ("z", 128)));
  const gchar *json = regions_of (
      annotate (text ("{'regions':[{'mask':{'box':[0,0,32,32],'depth':1,'"
                      "compressed':true,'data':'%s'}},{'mask':{'box':[0,0,16,8]"
                      ",'compressed':true,'data':'%s'}}]}",
                    data, data),
          ""));
  const gchar *path = annotate (json, "");

  assert_contains (json, quoted ("'depth':1,'compressed':true"));
  assert_contains (json, quoted ("'depth':8,'compressed':true"));
  assert_text (regions_of (path), json);
  fail_unless (
      find_bytes (load (path), pack ("122221", 5, 0, 0, 32, 32, 1)) > 0 &&
      find_bytes (load (path), pack ("css", "mski", "", "deflate")) > 0);
  fail_unless (
      g_bytes_equal (mask_of (only_sample (decode (path))), pack ("z", 128)));
}
GST_END_TEST

GST_START_TEST (an_error_in_json_names_its_line_and_field)
{
  static const struct
  {
    const gchar *region;
    const gchar *message;
  } cases[] = {
    { "'mask':[1,2]", "'mask' must be an object with a 'box'" },
    { "'mask':{'box':[0,0,2,2]}", "'mask': it needs either 'data' or 'pad'" },
    { "'mask':{'box':[0,0,2,2],'data':'AAAA'}",
        "'mask': 'data' has 3 bytes, and a 'size' of 2x2 with a 'depth' of 8 "
        "needs 4" },
    { "'mask':{'box':[0,0,2,2],'data':'0 1'}",
        "'mask': 'data' must be a string of Base64" },
    { "'mask':{'box':[0,0,2,2],'depth':3,'data':'AA'}",
        "'mask': 'depth' must be 1, 2, 4, 8, 16 or 24" },
    { "'mask':{'box':[0,0,90000,90000],'compressed':true,'data':'AA'}",
        "'mask': size of the masks of one picture" },
    { "'point':[1,2],'links':[5]", "each of 'links' must be a string" },
    { "'point':[1,2],'metadata':[{'text':'x'}]",
        "each of 'metadata' needs a 'type'" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_contains (
        play ("%s ! fakesink",
            from_json (quoted (
                text ("{'regions':[]}\n{'regions':[{%s}]}", cases[i].region))))
            ->error,
        quoted (text ("line 2: region 1: %s", cases[i].message)));
}
GST_END_TEST

static Suite *
regions_suite (void)
{
  Suite *suite = suite_create ("regions");
  TCase *group = add_case (suite, "regions");

  tcase_add_test (
      group, every_geometry_is_read_and_written_as_the_standard_lays_it_out);
  tcase_add_test (group, a_mask_item_has_any_depth_and_may_be_compressed);
  tcase_add_test (group, a_crop_of_a_coded_mask_costs_all_that_is_decoded);
  tcase_add_test (group, a_coded_mask_keeps_its_soft_values);
  tcase_add_test (group, a_derived_item_crops_turns_and_mirrors_its_input);
  tcase_add_test (group, an_edit_moves_the_regions_or_derives_them);
  tcase_add_test (group, descriptions_metadata_and_links_go_both_ways);
  tcase_add_test (
      group, pictures_share_an_item_or_take_what_shows_at_their_time);
  tcase_add_test (group, many_regions_are_split_over_items);
  tcase_add_loop_test (
      group, json_comes_back_from_a_still_and_from_a_track, 0, 4);
  tcase_add_test (group, a_compressed_mask_is_stored_so_and_comes_back);
  tcase_add_test (group, an_error_in_json_names_its_line_and_field);
  return suite;
}

GST_CHECK_MAIN (regions)
