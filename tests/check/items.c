/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The structure of items, and which of them the demuxer gives out. */

#include "support/support.h"

GST_START_TEST (every_layout_of_boxes_reads_alike)
{
  Planes *picture = NULL;
  Still *still = still_of_noise (64, 48, &picture);
  Item *item = still->items->pdata[0];

  for (guint version = 0; version < 3; version++) {
    for (guint bits = 0; bits < 32; bits++) {
      still->iloc_version = version;
      still->field_size = bits & 1 ? 8 : 4;
      still->base_offset = (bits & 2) != 0;
      still->wide_ids = (bits & 4) != 0;
      still->wide_indices = still->meta_last = (bits & 8) != 0;
      item->extents = bits % 3 + 1;
      item->storage = version > 0 && bits & 16 ? IN_IDAT : IN_MDAT;
      still->primary = item->id = version == 2 && still->wide_ids ? 70000 : 7;
      assert_shows (only_sample (decode (still_save (still))), picture, 0);
    }
  }
}
GST_END_TEST

GST_START_TEST (data_inside_an_item_of_any_infe_version)
{
  Planes *picture = NULL;
  Still *still = still_of_noise (64, 48, &picture);
  Item *item = still->items->pdata[0];
  Item *host = add_item (still, (const gchar *[]){ "0", "1", "mime" }[__i__],
      pack ("zbz", 5, item->data, 9));

  host->content_type = "application/octet-stream";
  host->extents = 3;
  item->storage = IN_HOST;
  item->host_offset = 5;
  add_reference (still, "iloc", item, host);
  assert_shows (only_sample (decode (still_save (still))), picture, 0);
}
GST_END_TEST

GST_START_TEST (draft_of_2014_is_read_and_rewritten_as_published)
{
  Planes *picture = planes_noise (64, 48, "yuv420p", 2);
  Coded *coded = encode_one ("hvc1", "yuv420p", picture);
  Still *still = still_new ();
  Item *image = add_item (still, "hvc1", coded->frames[0].data);

  still->brands = still->handler = "hevc";
  add_reference (still, "init", image,
      add_item (still, "hvcC", slice (coded->config, 8, G_MAXSIZE)));
  assert_shows (only_sample (decode (still_save (still))), picture, 0);

  GBytes *written = bytes_of_sample (only_sample (play (
      "filesrc location=%s ! heifdemux ! heifmux ! " OUT, still_save (still))));
  fail_unless (find_bytes (find_box (written, "ipco"), coded->config) > 0 &&
      find_bytes (written, ispe (64, 48)) > 0);
  fail_unless (find_bytes (find_box (written, "meta"), pack ("c", "init")) < 0);
}
GST_END_TEST

GST_START_TEST (an_alternative_stands_in)
{
  static const gchar *const causes[] = { "zzzz", "qqq1", "protected", "VVC",
    "L-HEVC", "'wxyz' (rref)" };
  Planes *picture = NULL;
  Still *still = still_of_noise (64, 48, &picture);
  Item *good = still->items->pdata[0];
  Item *bad = make_primary (still,
      add_item (still,
          (const gchar *[]){
              "hvc1", "qqq1", "hvc1", "vvc1", "lhv1", "hvc1" }[__i__],
          good->data));

  add_property (add_property (bad, good->properties->pdata[0], TRUE),
      ispe (64, 48), FALSE);
  if (__i__ == 0)
    add_property (bad, box ("zzzz", "4", 0), TRUE);
  if (__i__ == 5)
    add_property (bad, box ("rref", "41c", 0, 1, "wxyz"), TRUE);
  bad->protection = __i__ == 2;

  const Run *alone = decode (still_save (still));
  assert_contains (alone->error, causes[__i__]);
  fail_unless_equals_int (alone->missing_plugins, __i__ == 3 || __i__ == 4);

  add_group (still, "altr", bad, good);
  for (guint direct = 0; direct < 2; direct++) {
    const Run *run = direct
        ? play ("filesrc location=%s ! heifdec ! " OUT, still_save (still))
        : decode (still_save (still));

    fail_unless (
        !run->error && run->missing_plugins == 0 && run->samples->len == 1);
    assert_contains (run->warnings->str, causes[__i__]);
    assert_shows (run->samples->pdata[0], picture, 0);
  }
}
GST_END_TEST

static Still *
album (void)
{
  Still *still = still_of_noise (64, 64, NULL);
  Item *primary = still->items->pdata[0];
  Coded *gray = encode_one ("hvc1", "gray", planes_noise (32, 32, "gray", 3));
  Item *exif = NULL;

  add_coded (still, gray, 0);
  add_coded (still, gray, 0)->hidden = TRUE;
  add_reference (still, "thmb", add_coded (still, gray, 0), primary);
  add_alpha (still, primary, add_coded (still, gray, 0));
  add_reference (still, "auxl",
      add_property (add_coded (still, gray, 0),
          box ("auxC", "4s", 0, "urn:mpeg:hevc:2015:auxid:2"), TRUE),
      primary);
  add_reference (still, "auxl",
      add_property (add_coded (still, gray, 0),
          box ("auxC", "4s", 0, "urn:com:apple:photo:2020:aux:hdrgainmap"),
          TRUE),
      primary);
  add_reference (still, "cdsc",
      exif = add_item (still, "Exif", pack ("4c", 0, "MM\0*")), primary);
  exif->hidden = TRUE;

  Item *caption = add_item (still, "mime", pack ("c", "Tide"));
  caption->content_type = "text/plain";
  add_reference (still, "text", caption, primary);
  add_reference (still, "cdsc",
      add_item (still, "rgan", pack ("11221122", 0, 0, 64, 64, 1, 0, 5, 5)),
      primary);
  return still;
}

GST_START_TEST (select_chooses_the_pads)
{
  static const gchar *const cases[][2] = {
    { "auto", "image_1 image_2 text_9 region_10" },
    { "primary", "image_1" },
    { "images", "image_1 image_2" },
    { "thumbnail", "image_4" },
    { "alpha,depth", "image_5 image_6" },
    { "gainmap", "image_7" },
    { "metadata,primary", "image_1 meta_8" },
    { "text,regions", "text_9 region_10" },
    { "item:3,item:3", "image_3" },
    { "all",
        "image_1 image_2 image_3 image_4 image_5 image_6 image_7 meta_8 text_9 "
        "region_10" },
    { "item:99", "select: the file has no item 99" },
    { "audio", "select: the file has no stream of the kinds asked for" },
  };
  const gchar *path = still_save (album ());

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    fail_unless_equals_string (
        list_pads (path, text ("select=\"%s\"", cases[i][0])), cases[i][1]);
  assert_contains (list_pads (path, "select=primry"), "'primry' is none of");
  fail_unless (g_bytes_equal (
      bytes_of_sample (only_sample (play (
          "filesrc location=%s ! heifdemux select=metadata ! " OUT, path))),
      pack ("4c", 0, "MM\0*")));
  assert_shows (
      only_sample (
          play ("filesrc location=%s ! heifdemux select=depth ! heifdec ! " OUT,
              path)),
      planes_noise (32, 32, "gray", 3), 20);
}
GST_END_TEST

GST_START_TEST (a_broken_side_item_costs_a_warning)
{
  Planes *picture = NULL;
  Still *still = still_of_noise (64, 48, &picture);
  Item *primary = still->items->pdata[0];
  Item *side = add_item (
      still, __i__ == 0 ? "rgan" : "hvc1", pack ("4z", 0x01000000, 200));

  if (__i__ == 0)
    add_reference (still, "cdsc", side, primary);
  else
    add_alpha (still, primary,
        add_property (add_property (side, primary->properties->pdata[0], TRUE),
            ispe (64, 48), FALSE));

  GBytes *file = still_bytes (still);
  const Run *run = decode (save ("side.heic",
      __i__ == 2 ? slice (file, 0, g_bytes_get_size (file) - 50) : file));
  fail_unless (!run->error && run->samples->len == 1, "%s", run->error);
  assert_contains (run->warnings->str, "item 2");
  assert_shows (run->samples->pdata[0], picture, 0);
}
GST_END_TEST

GST_START_TEST (a_plain_picture_has_its_codecs_caps)
{
  Planes *picture = NULL;
  Still *still = still_of_noise (64, 48, &picture);
  Item *item = still->items->pdata[0];
  const gchar *path = still_save (still);
  GstSample *coded =
      only_sample (play ("filesrc location=%s ! heifdemux ! " OUT, path));

  fail_unless_equals_string (caps_field (coded, NULL), "video/x-h265");
  fail_unless (g_bytes_equal (bytes_of_sample (coded), item->data));
  assert_shows (
      only_sample (play (
          "filesrc location=%s ! heifdemux ! h265parse ! avdec_h265 ! " OUT,
          path)),
      picture, 0);
  assert_shows (
      only_sample (
          play ("filesrc location=%s ! heifdemux ! h265parse ! heifdec ! " OUT,
              path)),
      picture, 0);

  clean_samples (play ("filesrc location=%s ! heifdemux ! h265parse ! mp4mux ! "
                       "filesink location=%s",
      path, scratch ("out.mp4")));
  assert_contains (run_program ("ffprobe -v error -show_entries "
                                "stream=codec_name,width,nb_frames -of csv %s",
                       scratch ("out.mp4")),
      "hevc,64,1");

  add_property (
      item, __i__ ? box ("irot", "1", 1) : nclx (1, 13, 6, TRUE), TRUE);
  fail_unless_equals_string (
      caps_field (only_sample (play ("filesrc location=%s ! heifdemux ! " OUT,
                      still_save (still))),
          NULL),
      "image/x-heif-picture");
}
GST_END_TEST

static const gchar *
found_type (const gchar *name, GBytes *start)
{
  return caps_field (
      clean_samples (
          play ("filesrc location=%s ! typefind ! " OUT,
              save (name, pack ("bb", start, box ("mdat", "z", 4096)))))
          ->pdata[0],
      NULL);
}

GST_START_TEST (types_are_found_by_brand_alone)
{
  static const gchar *const cases[][3] = {
    { "heic", "mif1", "image/heif" },
    { "mif1", "avif", "image/avif" },
    { "avis", "msf1", "image/avif" },
    { "msf1", "iso8", "image/heif-sequence" },
    { "abcd", "mif1", "image/heif" },
    { "isom", "mp41", "video/quicktime" },
    { "mp42", "mif1", "video/quicktime" },
    { "qt  ", "qt  ", "video/quicktime" },
  };
  static const gchar *const names[] = { "a.heic", "a.mp4", "a.mov", "a.jpg",
    "a" };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    for (guint n = 0; n < G_N_ELEMENTS (names); n++)
      fail_unless_equals_string (
          found_type (
              names[n], box ("ftyp", "c4c", cases[i][0], 0, cases[i][1])),
          cases[i][2]);
  }
}
GST_END_TEST

static void
note_element (G_GNUC_UNUSED GstBin *pipeline, G_GNUC_UNUSED GstBin *bin,
    GstElement *added, gpointer names)
{
  g_string_append_printf (names, "%s ", G_OBJECT_TYPE_NAME (added));
}

GST_START_TEST (ordinary_movies_stay_with_stock_elements)
{
  const gchar *path = scratch (__i__ % 2 ? "movie.mov" : "movie.mp4");
  g_autoptr (GString) names = g_string_new (NULL);

  run_program ("ffmpeg -v error -f lavfi -i testsrc=64x48:d=0.2 -pix_fmt "
               "yuv420p -c:v %s %s",
      __i__ % 2 ? "libx264" : "libx265", path);

  Run *run = prepare ("filesrc location=%s ! %s ! " OUT, path,
      __i__ < 2 ? "decodebin" : "decodebin3");
  g_signal_connect (
      run->pipeline, "deep-element-added", G_CALLBACK (note_element), names);
  fail_unless_equals_int (clean_samples (finish (run))->len, 5);
  assert_contains (names->str, "GstQTDemux");
  fail_if (strstr (names->str, "Heif") != NULL, "%s", names->str);
}
GST_END_TEST

GST_START_TEST (a_folder_of_stills_plays_through_heifdec)
{
  Planes *pictures[3];

  for (gint i = 0; i < 3; i++) {
    Still *still = still_of_noise (32 + 16 * i, 64 - 16 * i, &pictures[i]);

    still->meta_last = i == 1;
    save (text ("%d.heic", i),
        pack ("bs", still_bytes (still), "a camera's trailer"));
  }

  GPtrArray *frames =
      clean_samples (play ("multifilesrc location=%s %s ! heifdec ! " OUT,
          scratch ("%d.heic"), __i__ ? "caps=image/heif,framerate=2/1" : ""));
  fail_unless_equals_int (frames->len, 3);
  for (guint i = 0; i < 3; i++)
    assert_shows (frames->pdata[i], pictures[i], 0);
  if (__i__)
    fail_unless_equals_uint64 (running_time (frames->pdata[2]), GST_SECOND);
  assert_shows (
      only_sample (play ("filesrc location=%s blocksize=7 ! heifdec ! " OUT,
          scratch ("1.heic"))),
      pictures[1], 0);
}
GST_END_TEST

#define SHARERS 200
#define SHARED_BYTES (1 << 18)

/* An item whose data is all of @host's. */
static Item *
add_sharer (Still *still, const gchar *type, Item *host)
{
  Item *item = add_item (still, type, host->data);

  item->storage = IN_HOST;
  item->hidden = TRUE;
  add_reference (still, "iloc", item, host);
  return item;
}

static Item *
add_host (Still *still, GBytes *start)
{
  return add_item (still, "blob", pack ("bz", start, SHARED_BYTES));
}

static Item *
add_caption (Still *still, Item *picture)
{
  Item *caption = add_item (still, "mime", pack ("c", "Tide"));

  caption->content_type = "text/plain";
  add_reference (still, "text", caption, picture);
  return caption;
}

static const gchar *
share_among_regions (Still *still, Item *picture)
{
  Item *host = add_host (still, pack ("11221", 0, 0, 32, 32, 0));

  for (guint i = 0; i < SHARERS; i++)
    add_reference (still, "cdsc", add_sharer (still, "rgan", host), picture);
  return "limit-regions=4000";
}

static const gchar *
share_among_masks (Still *still, Item *picture)
{
  Item *host = add_host (still, NULL);

  for (guint i = 0; i < SHARERS; i++) {
    Item *mask =
        add_property (add_sharer (still, "mski", host), ispe (1, 1), FALSE);
    Item *regions = add_item (
        still, "rgan", pack ("1122112222", 0, 0, 32, 32, 1, 4, 0, 0, 8, 8));

    add_property (mask, box ("mskC", "41", 0, 8), TRUE);
    add_reference (still, "mask", regions, mask);
    add_reference (still, "cdsc", regions, picture);
  }
  return "limit-mask-bytes=1000000";
}

static const gchar *
share_among_fonts (Still *still, Item *picture)
{
  /* RFC 1951: one stored block of four bytes. */
  Item *host = add_host (still, pack ("11111c", 1, 4, 0, 251, 255, "true"));

  for (guint i = 0; i < SHARERS; i++) {
    Item *font = add_sharer (still, "mime", host);

    font->content_type = "font/ttf";
    font->encoding = "deflate";
    add_reference (still, "font", add_caption (still, picture), font);
  }
  return "limit-font-bytes=1000000";
}

static const gchar *
share_among_broken_alphas (Still *still, Item *picture)
{
  Item *alpha = add_sharer (still, "jpeg", add_host (still, NULL));
  Item *tiles[SHARERS];

  for (guint i = 0; i < SHARERS; i++) {
    tiles[i] = add_identity (still, picture);
    add_reference (still, "auxl", alpha, tiles[i]);
  }
  add_property (alpha, box ("auxC", "4s", 0, ALPHA_URN), TRUE);
  make_primary (still, add_grid (still, tiles, SHARERS, 1, 32 * SHARERS, 32));
  return "limit-pixels=300000";
}

/* A grid of one tile, with a long description. */
static Item *
add_padded_grid (Still *still, Item *tile)
{
  Item *grid =
      add_item (still, "grid", pack ("422z", 0, 32, 32, (gint) SHARED_BYTES));

  add_reference (still, "dimg", grid, tile);
  return grid;
}

static const gchar *
share_among_clipped_texts (Still *still, Item *picture)
{
  Item *grid = make_primary (still, add_padded_grid (still, picture));

  for (guint i = 0; i < SHARERS; i++)
    add_property (add_property (add_caption (still, grid),
                      box ("txlo", "42222s", 0, 32, 32, 0, 0, ""), FALSE),
        clap (0, 0, 8, 8, 32, 32), TRUE);
  return "limit-text-bytes=8000";
}

static const gchar *
share_among_stand_ins (Still *still, Item *picture)
{
  Item *tiles[SHARERS];

  tiles[0] = add_identity (still, picture);
  for (guint i = 1; i < SHARERS; i++)
    tiles[i] = tiles[0];
  add_reference (still, "thmb", add_padded_grid (still, picture), tiles[0]);
  make_primary (still,
      add_property (add_grid (still, tiles, SHARERS, 1, 32 * SHARERS, 32),
          box ("prdi", "422", 4, 1, 1), FALSE));
  return "progressive=true limit-items=500";
}

static GstPadProbeReturn
count_bytes (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer total)
{
  *(gsize *) total += gst_buffer_get_size (info->data);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (shared_bytes_count_each_time_that_they_are_read)
{
  static const gchar *(*const cases[]) (Still *, Item *) = {
    share_among_regions, share_among_masks, share_among_fonts,
    share_among_broken_alphas, share_among_clipped_texts, share_among_stand_ins
  };
  Still *still = still_of_noise (32, 32, NULL);
  const gchar *limit = cases[__i__](still, still->items->pdata[0]);
  Run *run = prepare ("filesrc name=in location=%s ! heifdemux select=primary "
                      "limit-header-bytes=1000000 %s ! " OUT,
      still_save (still), limit);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (element (run, "in"), "src");
  gsize total = 0;

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, count_bytes, &total, NULL);
  finish (run);
  fail_unless (total > SHARED_BYTES && total / SHARED_BYTES < SHARERS / 4,
      "they were read %u times", (guint) (total / SHARED_BYTES));
}
GST_END_TEST

GST_START_TEST (a_stream_may_end_within_the_stand_in_for_a_tile)
{
  Coded *coded =
      encode_one ("hvc1", "yuv420p", planes_noise (32, 32, "yuv420p", 1));
  Still *still = still_new ();
  Item *stand_in = add_coded (still, coded, 0);
  Item *tile = add_coded (still, coded, 0);

  stand_in->data = pack ("bz", stand_in->data, 1 << 20);
  add_reference (still, "thmb", stand_in, tile);
  make_primary (still,
      add_property (add_grid (still, &tile, 1, 1, 32, 32),
          box ("prdi", "4222", 4, 2, 1, 1), FALSE));
  assert_contains (
      play ("%s ! heifdemux progressive=true select=primary ! heifdec ! " OUT,
          piped (save ("cut.heic", slice (still_bytes (still), 0, 1 << 19))))
          ->error,
      "cut short");
}
GST_END_TEST

GST_START_TEST (a_missing_input_does_not_become_another_item)
{
  Still *still = still_of_noise (32, 32, NULL);
  Item *picture =
      add_property (still->items->pdata[0], box ("irot", "1", 1), TRUE);

  still->wide_ids = TRUE;
  add_reference (still, "thmb",
      add_identity (still, &(Item){ .id = 0x10000 + picture->id }), picture);

  GBytes *copy = bytes_of_sample (only_sample (
      play ("filesrc location=%s ! heifdemux select=primary ! " OUT,
          still_save (still))));
  const Run *run =
      play ("filesrc location=%s ! heifdemux select=item:2 ! heifdec ! " OUT,
          save ("copy.heic", copy));
  fail_unless_equals_int (run->samples->len, 0);
  assert_contains (run->error, "65537 does not exist");
}
GST_END_TEST

GST_START_TEST (xmp_is_stripped_however_its_type_is_spelt)
{
  Still *still = still_of_noise (32, 32, NULL);
  GBytes *position = pack ("s", "<a exif:GPSLatitude='51,30N'/>");
  Item *xmp = add_item (still, "mime", position);

  xmp->content_type =
      __i__ ? "Application/RDF+XML" : "application/rdf+xml; charset=utf-8";
  add_reference (still, "cdsc", xmp, still->items->pdata[0]);
  GBytes *stripped = load (written ("stripped.heic",
      "filesrc location=%s ! heifdemux ! heifmux strip=gps",
      still_save (still)));
  fail_unless (find_bytes (stripped, pack ("c", "51,3")) < 0);
}
GST_END_TEST

GST_START_TEST (the_shape_of_a_pixel_turns_only_after_its_item)
{
  Still *still = still_of_noise (64, 48, NULL);
  Item *inner =
      add_property (still->items->pdata[0], box ("irot", "1", 1), TRUE);
  Item *outer = make_primary (still, add_identity (still, inner));

  g_ptr_array_add (
      (__i__ ? outer : inner)->properties, box ("pasp", "44", 2, 1));
  assert_text (caps_field (only_sample (decode (still_save (still))),
                   "pixel-aspect-ratio"),
      __i__ ? "2/1" : "1/2");
}
GST_END_TEST

static Suite *
items_suite (void)
{
  Suite *suite = suite_create ("items");
  TCase *group = add_case (suite, "items");

  tcase_add_test (group, every_layout_of_boxes_reads_alike);
  tcase_add_loop_test (group, data_inside_an_item_of_any_infe_version, 0, 3);
  tcase_add_test (group, draft_of_2014_is_read_and_rewritten_as_published);
  tcase_add_loop_test (group, an_alternative_stands_in, 0, 6);
  tcase_add_test (group, select_chooses_the_pads);
  tcase_add_loop_test (group, a_broken_side_item_costs_a_warning, 0, 3);
  tcase_add_loop_test (group, a_plain_picture_has_its_codecs_caps, 0, 2);
  tcase_add_test (group, types_are_found_by_brand_alone);
  tcase_add_loop_test (group, ordinary_movies_stay_with_stock_elements, 0, 4);
  tcase_add_loop_test (group, a_folder_of_stills_plays_through_heifdec, 0, 2);
  tcase_add_loop_test (
      group, shared_bytes_count_each_time_that_they_are_read, 0, 6);
  tcase_add_test (group, a_stream_may_end_within_the_stand_in_for_a_tile);
  tcase_add_test (group, a_missing_input_does_not_become_another_item);
  tcase_add_loop_test (group, xmp_is_stripped_however_its_type_is_spelt, 0, 2);
  tcase_add_loop_test (
      group, the_shape_of_a_pixel_turns_only_after_its_item, 0, 2);
  return suite;
}

GST_CHECK_MAIN (items)
