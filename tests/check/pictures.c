/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Derived images, transforms, alpha and colour. */

#include "support/support.h"

#define LEAVES 4
#define LEAF_WIDTH 40
#define LEAF_HEIGHT 24

typedef struct
{
  Still *still;
  GRand *random;
  Planes *pictures[LEAVES];
  Coded *coded;
} Forest;

typedef struct
{
  Item *item;
  Planes *picture;
} Tree;

static gint
roll (const Forest *forest, gint least, gint most)
{
  return g_rand_int_range (forest->random, least, most + 1);
}

static Tree
add_crop (const Forest *forest, Tree tree, gint width, gint height)
{
  gint x = roll (forest, 0, tree.picture->width - width);
  gint y = roll (forest, 0, tree.picture->height - height);

  add_property (tree.item,
      clap (x, y, width, height, tree.picture->width, tree.picture->height),
      TRUE);
  return (Tree){ tree.item, planes_crop (tree.picture, x, y, width, height) };
}

static Tree
add_random_transforms (const Forest *forest, Tree tree)
{
  for (gint count = roll (forest, 0, 3); count > 0; count--) {
    gint kind = roll (forest, 0, 2);
    guint value = (guint) roll (forest, 0, kind == 0 ? 3 : 1);

    if (kind == 2) {
      tree = add_crop (forest, tree,
          roll (forest, (tree.picture->width + 1) / 2, tree.picture->width),
          roll (forest, (tree.picture->height + 1) / 2, tree.picture->height));
    } else {
      add_property (
          tree.item, box (kind == 0 ? "irot" : "imir", "1", value), TRUE);
      tree.picture = kind == 0 ? planes_turn (tree.picture, value)
                               : planes_mirror (tree.picture, value);
    }
  }
  return tree;
}

static Tree grow (const Forest *forest, guint depth);

static Tree
grow_grid (const Forest *forest, guint depth)
{
  gint columns = roll (forest, 1, 2);
  gint rows = roll (forest, 1, 2);
  gint width = G_MAXINT;
  gint height = G_MAXINT;
  Tree tiles[4] = { { 0 } };
  Item *items[4];

  for (gint i = 0; i < columns * rows; i++) {
    tiles[i] = grow (forest, depth);
    width = MIN (width, tiles[i].picture->width);
    height = MIN (height, tiles[i].picture->height);
  }

  Planes *picture = planes_new (columns * width - roll (forest, 0, width / 2),
      rows * height - roll (forest, 0, height / 2), forest->pictures[0]->depth,
      3);
  for (gint i = 0; i < columns * rows; i++) {
    items[i] = tiles[i].item;
    planes_paste (picture, add_crop (forest, tiles[i], width, height).picture,
        i % columns * width, i / columns * height);
  }
  return (Tree){ add_grid (forest->still, items, (guint) columns, (guint) rows,
                     (guint) picture->width, (guint) picture->height),
    picture };
}

static Tree
grow_overlay (const Forest *forest, guint depth)
{
  guint bits = forest->pictures[0]->depth;
  Planes *picture = planes_flat (roll (forest, 20, 70), roll (forest, 20, 70),
      bits, 235 << (bits - 8), 128 << (bits - 8), 128 << (bits - 8));
  GBytes *data = pack ("11222222", 0, 0, 0xffff, 0xffff, 0xffff, 0xffff,
      picture->width, picture->height);
  Item *items[2];

  for (guint i = 0; i < 2; i++) {
    Tree layer = grow (forest, depth);
    gint x = roll (forest, -10, 30);
    gint y = roll (forest, -10, 30);

    items[i] = layer.item;
    data = pack ("b22", data, x, y);
    planes_paste (picture, layer.picture, x, y);
  }

  Item *overlay = add_item (forest->still, "iovl", data);
  add_references (forest->still, "dimg", overlay, items, 2);
  return (Tree){ overlay, picture };
}

static Tree
grow (const Forest *forest, guint depth)
{
  gint kind = depth > 0 ? roll (forest, 0, 3) : 0;
  guint leaf = (guint) roll (forest, 0, LEAVES - 1);
  Tree tree = kind == 0
      ? (Tree){ add_coded (forest->still, forest->coded, leaf),
          forest->pictures[leaf] }
      : (kind == 1          ? grow
                : kind == 2 ? grow_grid
                            : grow_overlay) (forest, depth - 1);

  if (kind == 1)
    tree.item = add_identity (forest->still, tree.item);
  return add_random_transforms (forest, tree);
}

GST_START_TEST (random_derivations_match_a_naive_model)
{
  const gchar *format =
      (const gchar *[]){ "yuv420p", "yuv422p10le", "yuv444p" }[__i__];
  g_autoptr (GRand) random = g_rand_new_with_seed (100 + (guint32) __i__);
  Forest forest = { .random = random };

  for (guint i = 0; i < LEAVES; i++)
    forest.pictures[i] = planes_noise (LEAF_WIDTH, LEAF_HEIGHT, format, i);
  forest.coded = encode ("hvc1", format, forest.pictures, LEAVES, ":keyint=1");

  for (guint round = 0; round < 80; round++) {
    forest.still = still_new ();
    forest.still->wide_indices = TRUE;

    Tree tree = grow (&forest, round % 4);
    make_primary (forest.still, tree.item);

    const gchar *path = still_save (forest.still);
    assert_shows (only_sample (decode (path)), tree.picture, 0);

    gint x = roll (&forest, 0, tree.picture->width - 1);
    gint y = roll (&forest, 0, tree.picture->height - 1);
    gint width = roll (&forest, 1, tree.picture->width - x);
    gint height = roll (&forest, 1, tree.picture->height - y);
    assert_shows (
        only_sample (play ("filesrc location=%s ! heifdemux select=primary "
                           "crop=\"%d,%d,%d,%d\" ! heifdec ! " OUT,
            path, x, y, width, height)),
        planes_crop (tree.picture, x, y, width, height), 0);
  }
}
GST_END_TEST

GST_START_TEST (subsampling_stays_wherever_it_can)
{
  Planes *picture = NULL;
  Still *still = still_of_noise (64, 48, &picture);
  Item *item = still->items->pdata[0];

  add_property (item, clap (__i__, 2, 41, 30, 64, 48), TRUE);
  add_property (item, box ("imir", "1", 0), TRUE);

  GstSample *frame = only_sample (decode (still_save (still)));
  fail_unless_equals_string (
      caps_field (frame, "format"), __i__ % 2 ? "Y444" : "I420");
  assert_shows (
      frame, planes_mirror (planes_crop (picture, __i__, 2, 41, 30), 0), 0);
}
GST_END_TEST

GST_START_TEST (scaling_keeps_its_place_among_the_transforms)
{
  Planes *ramp = planes_flat (64, 48, 8, 0, 90, 160);
  Planes *expected = planes_flat (32, 36, 8, 0, 90, 160);
  Still *still = still_new ();

  for (gint i = 0; i < 64 * 48; i++)
    *sample_at (ramp, 0, i % 64, i / 64) =
        (guint16) (20 + i % 64 + 2 * (i / 64));
  for (gint y = 0; y < 36; y++) {
    for (gint x = 0; x < 32; x++)
      *sample_at (expected, 0, x, y) =
          (guint16) (20 + 2 * x + 0.5 + 2 * ((y + 0.5) * 4 / 3 - 0.5) + 0.5);
  }

  Item *item = add_coded (still, encode_one ("hvc1", "yuv420p", ramp), 0);
  /* 48 * 74 / 100 rounds up to 36. */
  add_property (
      add_property (item, box ("iscl", "42222", 0, 1, 2, 74, 100), TRUE),
      box ("irot", "1", 1), TRUE);
  assert_shows (
      only_sample (decode (still_save (still))), planes_turn (expected, 1), 1);
}
GST_END_TEST

GST_START_TEST (alpha_joins_every_format)
{
  static const gchar *const formats[][3] = { { "yuv420p", "gray", "A420" },
    { "yuv422p", "gray", "AYUV" }, { "yuv420p10le", "gray10le", "A420_10LE" },
    { "yuv444p12le", "gray12le", "AYUV64" }, { "yuv420p", "yuv420p", "A420" } };
  const gchar *const *format = formats[__i__];
  Planes *colour = planes_noise (64, 48, format[0], 11);
  Planes *alpha = planes_noise (64, 48, format[1], 12);
  Still *still = still_new ();
  Item *item = add_coded (still, encode_one ("hvc1", format[0], colour), 0);
  Item *plane = add_alpha (still, item,
      add_coded (
          still, encode ("hvc1", format[1], &alpha, 1, " -color_range pc"), 0));

  /* Some writers turn the colour alone, and mean both. */
  add_property (item, box ("irot", "1", 1), TRUE);
  if (__i__ % 2)
    add_property (plane, box ("irot", "1", 1), TRUE);

  GstSample *frame = only_sample (decode (still_save (still)));
  fail_unless_equals_string (caps_field (frame, "format"), format[2]);
  assert_shows (frame, planes_turn (planes_with_alpha (colour, alpha), 1), 0);
}
GST_END_TEST

GST_START_TEST (tiles_bring_their_own_alpha)
{
  Planes *colour = planes_noise (32, 32, "yuv420p", 13);
  Planes *alpha = planes_noise (32, 32, "gray", 14);
  Planes *expected = planes_new (64, 32, 8, 4);
  Coded *coded = encode_one ("hvc1", "yuv420p", colour);
  Still *still = still_new ();
  Item *tiles[] = { add_coded (still, coded, 0), add_coded (still, coded, 0) };

  add_alpha (still, tiles[1],
      add_coded (
          still, encode ("hvc1", "gray", &alpha, 1, " -color_range pc"), 0));
  make_primary (still, add_grid (still, tiles, 2, 1, 64, 32));
  planes_paste (expected,
      planes_with_alpha (colour, planes_flat (32, 32, 8, 255, 0, 0)), 0, 0);
  planes_paste (expected, planes_with_alpha (colour, alpha), 32, 0);
  assert_shows (only_sample (decode (still_save (still))), expected, 0);
}
GST_END_TEST

static Item *
add_flat (Still *still, const gchar *format, gint side, guint depth, guint luma,
    guint blue, guint red)
{
  return add_coded (still,
      encode_one (
          "hvc1", format, planes_flat (side, side, depth, luma, blue, red)),
      0);
}

static Planes *
flat_with_alpha (gint side, guint luma, guint blue, guint red, guint alpha)
{
  return planes_with_alpha (planes_flat (side, side, 8, luma, blue, red),
      planes_flat (side, side, 8, alpha, 0, 0));
}

GST_START_TEST (alpha_is_made_straight_full_range_and_full_size)
{
  Still *still = still_new ();
  Item *item = add_flat (still, "yuv420p", 64, 8, 16 + 50, 128 - 20, 128 + 10);
  /* Half opaque, in limited range and 10 bits. */
  Item *alpha = add_alpha (still, item,
      add_property (add_flat (still, "gray10le", 32, 10, 64 + 438, 0, 0),
          nclx (2, 2, 2, FALSE), FALSE));

  assert_shows (only_sample (decode (still_save (still))),
      flat_with_alpha (64, 66, 108, 138, 128), 0);
  add_reference (still, "prem", item, alpha);
  assert_shows (only_sample (decode (still_save (still))),
      flat_with_alpha (64, 16 + 100, 128 - 40, 128 + 20, 128), 0);
}
GST_END_TEST

GST_START_TEST (an_overlay_blends_layers_of_different_colour)
{
  Still *still = still_new ();
  /* Red in BT.601 at full range, and blue in BT.709 at limited range. */
  Item *red = add_property (add_flat (still, "yuv420p", 32, 8, 76, 85, 255),
      nclx (1, 13, 6, TRUE), FALSE);
  Item *blue = add_property (add_flat (still, "yuv420p", 32, 8, 32, 240, 118),
      nclx (1, 13, 1, FALSE), FALSE);
  Item *overlay = make_primary (still,
      add_item (still, "iovl",
          pack ("112222222222", 0, 0, 0, 0, 0, 0, 48, 32, 0, 0, 16, 0)));
  Planes *expected = planes_new (48, 32, 8, 4);

  add_alpha (still, blue,
      add_property (add_flat (still, "gray", 32, 8, 102, 0, 0),
          nclx (2, 2, 2, TRUE), FALSE));
  add_references (still, "dimg", overlay, (Item *[]){ red, blue }, 2);
  planes_paste (expected, flat_with_alpha (32, 76, 85, 255, 255), 0, 0);
  planes_paste (expected, flat_with_alpha (32, 57, 153, 196, 255), 16, 0);
  planes_paste (expected, flat_with_alpha (32, 29, 255, 107, 102), 32, 0);
  assert_shows (only_sample (decode (still_save (still))), expected, 1);
}
GST_END_TEST

GST_START_TEST (nclx_wins_then_the_bitstream_then_bt601)
{
  const gchar *codec = (const gchar *[]){ "hvc1", "avc1", "av01" }[__i__];
  Planes *picture = planes_noise (64, 48, "yuv420p", 15);
  Coded *silent = encode (codec, "yuv420p", &picture, 1, "");
  Coded *signalled = encode (codec, "yuv420p", &picture, 1,
      " -color_range pc -colorspace bt2020nc -color_primaries bt2020 "
      "-color_trc smpte2084");
  const struct
  {
    Coded *coded;
    GBytes *colr;
    const gchar *colorimetry;
  } cases[] = { { silent, NULL, "2:4:7:1" }, { signalled, NULL, "1:6:14:7" },
    { signalled, nclx (1, 1, 1, FALSE), "bt709" },
    { signalled, nclx (2, 2, 1, TRUE), "1:3:14:7" } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    Still *still = still_new ();
    Item *item = add_coded (still, cases[i].coded, 0);

    if (cases[i].colr)
      add_property (item, cases[i].colr, FALSE);

    GstSample *frame = only_sample (decode (still_save (still)));
    fail_unless_equals_string (
        caps_field (frame, "colorimetry"), cases[i].colorimetry);
    assert_shows (frame, picture, 0);
  }
}
GST_END_TEST

GST_START_TEST (matrices_that_caps_cannot_name_become_rgb)
{
  Still *still = still_new ();
  Item *item = add_flat (still, "yuv444p", 32, 8, 100, 128 + 30, 128 - 50);
  GBytes *colours[] = { nclx (1, 13, 0, TRUE), nclx (1, 13, 8, TRUE),
    nclx (1, 13, 0, FALSE) };
  const guint green_blue_red[][3] = { { 100, 158, 78 }, { 130, 120, 20 },
    { 98, 165, 72 } };

  add_property (item, colours[0], FALSE);
  for (guint i = 0; i < G_N_ELEMENTS (colours); i++) {
    item->properties->pdata[2] = colours[i];

    GstSample *frame = only_sample (decode (still_save (still)));
    fail_unless_equals_string (caps_field (frame, "format"), "GBR");
    assert_shows (frame,
        planes_flat (32, 32, 8, green_blue_red[i][0], green_blue_red[i][1],
            green_blue_red[i][2]),
        0);
  }
  item->properties->pdata[2] = nclx (9, 16, 14, TRUE);
  assert_contains (
      decode (still_save (still))->error, "matrix coefficients 14");
}
GST_END_TEST

GST_START_TEST (the_pixel_shape_turns_with_the_picture)
{
  Still *still = still_of_noise (64, 48, NULL);

  add_property (
      add_property (still->items->pdata[0], box ("pasp", "44", 8, 6), FALSE),
      box ("irot", "1", __i__), TRUE);
  fail_unless_equals_string (
      caps_field (
          only_sample (decode (still_save (still))), "pixel-aspect-ratio"),
      __i__ % 2 ? "3/4" : "4/3");
}
GST_END_TEST

GST_START_TEST (max_size_takes_the_smallest_rendition_that_is_enough)
{
  static const guint cases[][2] = { { 0, 128 }, { 1, 32 }, { 32, 32 },
    { 33, 64 }, { 64, 64 }, { 65, 128 }, { 1000, 128 } };
  Still *still = still_of_noise (128, 128, NULL);

  add_reference (still, "thmb",
      add_flat (still, "yuv420p", 64, 8, 50, 128, 128), still->items->pdata[0]);
  add_group (still, "altr", still->items->pdata[0],
      add_flat (still, "yuv420p", 32, 8, 50, 128, 128));
  /* A letterboxed thumbnail is no stand-in. */
  add_reference (still, "thmb",
      add_coded (still,
          encode_one ("hvc1", "yuv420p", planes_noise (48, 32, "yuv420p", 0)),
          0),
      still->items->pdata[0]);

  const gchar *path = still_save (still);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    fail_unless_equals_string (
        caps_field (
            only_sample (play ("filesrc location=%s ! heifdemux select=primary "
                               "max-size=%u ! heifdec ! " OUT,
                path, cases[i][0])),
            "width"),
        text ("%u", cases[i][1]));
  fail_unless_equals_string (
      caps_field (
          only_sample (play ("filesrc location=%s ! heifdemux select=primary "
                             "max-size=20 crop=\"0,0,64,32\" ! heifdec ! " OUT,
              path)),
          "height"),
      "16");
}
GST_END_TEST

static GstPadProbeReturn
count_bytes (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer total)
{
  *(gsize *) total += gst_buffer_get_size (GST_PAD_PROBE_INFO_BUFFER (info));
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (a_crop_reads_only_the_tiles_under_it)
{
  Planes *tile = planes_noise (256, 256, "yuv420p", 16);
  Coded *coded = encode_one ("hvc1", "yuv420p", tile);
  Still *still = still_new ();
  Item *tiles[16];
  gsize total = 0;

  for (guint i = 0; i < 16; i++)
    tiles[i] = add_coded (still, coded, 0);
  make_primary (still, add_grid (still, tiles, 4, 4, 1024, 1024));

  const gchar *path = still_save (still);
  Run *run = prepare ("filesrc name=in location=%s ! heifdemux "
                      "crop=\"520,520,100,100\" ! heifdec ! " OUT,
      path);
  gst_pad_add_probe (element (run, "in")->srcpads->data,
      GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BUFFER, count_bytes, &total,
      NULL);
  assert_shows (
      only_sample (finish (run)), planes_crop (tile, 8, 8, 100, 100), 0);
  fail_unless (total > 0 && total < 2 * g_bytes_get_size (tiles[0]->data),
      "%" G_GSIZE_FORMAT " bytes were read", total);

  assert_contains (list_pads (path, "crop=\"1024,0,5,5\""),
      "outside the picture, which measures 1024x1024");
  assert_contains (list_pads (path, "crop=\"1,2,3\""), "x,y,width,height");
}
GST_END_TEST

static Suite *
pictures_suite (void)
{
  Suite *suite = suite_create ("pictures");
  TCase *group = add_case (suite, "pictures");

  tcase_add_loop_test (group, random_derivations_match_a_naive_model, 0, 3);
  tcase_add_loop_test (group, subsampling_stays_wherever_it_can, 2, 4);
  tcase_add_test (group, scaling_keeps_its_place_among_the_transforms);
  tcase_add_loop_test (group, alpha_joins_every_format, 0, 5);
  tcase_add_test (group, tiles_bring_their_own_alpha);
  tcase_add_test (group, alpha_is_made_straight_full_range_and_full_size);
  tcase_add_test (group, an_overlay_blends_layers_of_different_colour);
  tcase_add_loop_test (group, nclx_wins_then_the_bitstream_then_bt601, 0, 3);
  tcase_add_test (group, matrices_that_caps_cannot_name_become_rgb);
  tcase_add_loop_test (group, the_pixel_shape_turns_with_the_picture, 0, 2);
  tcase_add_test (group, max_size_takes_the_smallest_rendition_that_is_enough);
  tcase_add_test (group, a_crop_reads_only_the_tiles_under_it);
  return suite;
}

GST_CHECK_MAIN (pictures)
