/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps of progressive rendering, and when each comes out. */

#include "support/support.h"

#define READER "heifdemux progressive=true select=primary ! heifdec ! " OUT
#define SIDE 32
#define BASE 30

static Planes *
shade (gint width, gint height, guint luma)
{
  return planes_flat (width, height, 8, luma, 128, 128);
}

static Item *
add_shade (Still *still, gint width, gint height, guint luma)
{
  return add_coded (
      still, encode_one ("hvc1", "yuv420p", shade (width, height, luma)), 0);
}

/* The luma at the middle of each quarter of each frame, such as "30 30 30
 * 30|100 30 30 30". */
static const gchar *
list_steps (const Run *run)
{
  const gchar *list = "";

  for (guint i = 0; i < clean_samples (run)->len; i++) {
    const Planes *planes = planes_of_sample (run->samples->pdata[i], 8);

    fail_unless (planes->width == 2 * SIDE && planes->height == 2 * SIDE);
    for (gint q = 0; q < 4; q++)
      list = text ("%s%s%u", list,
          q > 0       ? " "
              : i > 0 ? "|"
                      : "",
          *sample_at (
              planes, 0, q % 2 * SIDE + SIDE / 2, q / 2 * SIDE + SIDE / 2));
  }
  return list;
}

static const gchar *
steps_of (const Still *still)
{
  const gchar *path = still_save (still);
  const gchar *pulled =
      list_steps (play ("filesrc location=%s ! " READER, path));

  fail_unless_equals_string (
      list_steps (play ("%s ! " READER, piped (path))), pulled);
  fail_unless_equals_string (list_steps (decode (path)),
      strrchr (pulled, '|') ? strrchr (pulled, '|') + 1 : pulled);
  return pulled;
}

/* A small base, then the tiles 100 to 103 stored in the order 102, 103, 100,
 * 101. */
static Item *
add_tiled (Still *still, gboolean overlay, Item **tiles)
{
  Item *base = add_shade (still, SIDE, SIDE, BASE);
  Item *derived = NULL;

  for (guint i = 0; i < 4; i++)
    tiles[(i + 2) % 4] = add_shade (still, SIDE, SIDE, 100 + (i + 2) % 4);
  if (overlay) {
    derived = add_item (still, "iovl",
        pack ("1122222222222222", 0, 0, 0, 0, 0, 0xffff, 2 * SIDE, 2 * SIDE, 0,
            0, SIDE, 0, 0, SIDE, SIDE, SIDE));
    derived->storage = IN_IDAT;
    add_references (still, "dimg", derived, tiles, 4);
  } else {
    derived = add_grid (still, tiles, 2, 2, 2 * SIDE, 2 * SIDE);
  }
  add_group (still, "prgr", base, derived);
  return make_primary (still, derived);
}

GST_START_TEST (prdi_steps_follow_either_order_and_either_layout)
{
  const struct
  {
    GBytes *prdi;
    const gchar *steps;
  } cases[] = {
    { box ("prdi", "42222", 0, 3, 1, 2, 1),
        "30 30 30 30|30 30 102 30|100 30 102 103|100 101 102 103" },
    { box ("prdi", "42", 2, 4),
        "30 30 30 30|30 30 102 30|30 30 102 103|100 30 102 103|100 101 102 "
        "103" },
    { box ("prdi", "4", 2),
        "30 30 30 30|30 30 102 30|30 30 102 103|100 30 102 103|100 101 102 "
        "103" },
    /* By reference the first tile is third in the file, and the second is the
       last. */
    { box ("prdi", "4", 3), "30 30 30 30|100 30 30 30|100 101 102 103" },
    { box ("prdi", "422", 0, 1, 4), "30 30 30 30|100 101 102 103" },
  };
  Still *still = still_new ();
  Item *tiles[4];
  Item *derived =
      add_property (add_tiled (still, __i__, tiles), cases[0].prdi, FALSE);

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    derived->properties->pdata[derived->properties->len - 1] = cases[i].prdi;
    fail_unless_equals_string (steps_of (still), cases[i].steps);
  }

  derived->properties->pdata[derived->properties->len - 1] = cases[0].prdi;
  add_property (derived, box ("irot", "1", 1), TRUE);
  fail_unless_equals_string (steps_of (still),
      "30 30 30 30|30 30 30 102|30 103 100 102|101 103 100 102");
}
GST_END_TEST

GST_START_TEST (thumbnails_of_tiles_stand_in_for_them)
{
  Still *still = still_new ();
  Item *small[2] = { add_shade (still, 16, 32, 50),
    add_shade (still, 16, 32, 51) };
  Item *tiles[2] = { add_shade (still, SIDE, 2 * SIDE, 100),
    add_shade (still, SIDE, 2 * SIDE, 101) };

  for (guint i = 0; i < 2; i++)
    add_reference (still, "thmb", small[i], tiles[i]);
  make_primary (still,
      add_property (add_grid (still, tiles, 2, 1, 2 * SIDE, 2 * SIDE),
          __i__ ? box ("prdi", "42222", 4, 3, 2, 1, 1)
                : box ("prdi", "42222", 1, 3, 2, 1, 1),
          FALSE));
  fail_unless_equals_string (
      steps_of (still), "50 51 50 51|100 51 100 51|100 101 100 101");
}
GST_END_TEST

GST_START_TEST (without_prgr_alternatives_and_thumbnails_are_steps)
{
  Still *still = still_new ();
  Item *thumbnail = add_shade (still, 16, 16, 30);
  Item *lesser = add_shade (still, SIDE, SIDE, 60);
  Item *picture =
      make_primary (still, add_shade (still, 2 * SIDE, 2 * SIDE, 90));

  fail_unless_equals_string (steps_of (still), "90 90 90 90");
  add_reference (still, "thmb", thumbnail, picture);
  fail_unless_equals_string (steps_of (still), "30 30 30 30|90 90 90 90");
  add_group (still, "altr", picture, lesser);
  fail_unless_equals_string (
      steps_of (still), "30 30 30 30|60 60 60 60|90 90 90 90");

  /* What arrives after something better is no step. */
  g_ptr_array_add (still->items, g_ptr_array_remove_index (still->items, 0));
  fail_unless_equals_string (steps_of (still), "60 60 60 60|90 90 90 90");
}
GST_END_TEST

GST_START_TEST (each_layer_of_av1_is_a_step)
{
  Still *still = still_new ();
  gsize base_size = 0;
  Item *item = add_coded (still,
      encode_layers (shade (2 * SIDE, 2 * SIDE, 40),
          shade (2 * SIDE, 2 * SIDE, 80), &base_size),
      0);

  add_property (item, box ("a1lx", "1222", 0, (gint) base_size, 0, 0), FALSE);
  fail_unless_equals_string (steps_of (still), "40 40 40 40|80 80 80 80");
  add_property (item, box ("lsel", "2", 1), TRUE);
  fail_unless_equals_string (steps_of (still), "80 80 80 80");
}
GST_END_TEST

static gint decoders_made;
static gint units_decoded;

static void
count_decoder (G_GNUC_UNUSED GObject *tracer, G_GNUC_UNUSED GstClockTime time,
    GstElement *made)
{
  decoders_made += g_str_equal (G_OBJECT_TYPE_NAME (made), "GstHeifAvcodecDec");
}

static void
count_unit (G_GNUC_UNUSED GObject *tracer, G_GNUC_UNUSED GstClockTime time,
    GstPad *pad, G_GNUC_UNUSED GstBuffer *buffer)
{
  GstObject *receiver =
      GST_PAD_PEER (pad) ? GST_OBJECT_PARENT (GST_PAD_PEER (pad)) : NULL;

  if (receiver &&
      g_str_equal (G_OBJECT_TYPE_NAME (receiver), "GstHeifAvcodecDec"))
    units_decoded++;
}

GST_START_TEST (a_single_stream_goes_through_one_decoder_once)
{
  Planes *pictures[] = { shade (2 * SIDE, 2 * SIDE, 40),
    shade (2 * SIDE, 2 * SIDE, 60), shade (2 * SIDE, 2 * SIDE, 80) };
  Coded *coded = encode ("hvc1", "yuv420p", pictures, 3, ":bframes=0");
  Still *still = still_new ();
  Item *layers[] = { add_coded (still, coded, 0), add_coded (still, coded, 1),
    add_coded (still, coded, 2) };
  Item *overlay = make_primary (still,
      add_item (still, "iovl",
          pack ("11222222z", 0, 0, 0, 0, 0, 0xffff, 2 * SIDE, 2 * SIDE, 12)));

  overlay->storage = IN_IDAT;
  add_references (still, "dimg", overlay, layers, 3);
  add_reference (still, "pred", layers[1], layers[0]);
  add_reference (still, "pred", layers[2], layers[1]);
  add_property (add_property (overlay, box ("prdi", "4", 3), FALSE),
      box ("sstr", ""), FALSE);
  fail_unless_equals_string (
      steps_of (still), "40 40 40 40|60 60 60 60|80 80 80 80");

  GType type = g_type_register_static_simple (GST_TYPE_TRACER, "Counter",
      sizeof (GstTracerClass), NULL, sizeof (GstTracer), NULL, 0);
  g_autoptr (GstTracer) tracer =
      gst_object_ref_sink (g_object_new (type, NULL));
  gst_tracing_register_hook (tracer, "element-new", G_CALLBACK (count_decoder));
  gst_tracing_register_hook (tracer, "pad-push-pre", G_CALLBACK (count_unit));
  fail_unless_equals_int (
      clean_samples (play ("filesrc location=%s ! " READER, still_save (still)))
          ->len,
      3);
  fail_unless_equals_int (decoders_made, 1);
  fail_unless_equals_int (units_decoded, 3);
}
GST_END_TEST

static guint
frames_so_far (Run *run)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&run->lock);

  return run->samples->len;
}

GST_START_TEST (a_step_comes_out_as_soon_as_its_bytes_are_there)
{
  Still *still = still_new ();
  Item *tiles[4];

  add_property (add_tiled (still, FALSE, tiles), box ("prdi", "4", 2), FALSE);

  GBytes *file = still_bytes (still);
  Run *run =
      prepare ("appsrc name=in ! heifdemux progressive=true ! heifdec ! " OUT);
  gsize fed = 0;
  gsize end = (gsize) find_bytes (file, pack ("c", "mdat")) + 4;

  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  for (guint step = 0; step < 5; step++) {
    end += g_bytes_get_size (((Item *) still->items->pdata[step])->data);
    feed (run, slice (file, fed, end - fed), 10);
    fed = end;
    for (guint waited = 0; frames_so_far (run) <= step && waited < 6000;
         waited++)
      g_usleep (5000);
    fail_unless_equals_int (frames_so_far (run), step + 1);
  }
  fail_unless_equals_int (clean_samples (finish (run))->len, 5);
  /* With a time, a sink would drop it for being late. */
  fail_if (
      GST_BUFFER_PTS_IS_VALID (gst_sample_get_buffer (run->samples->pdata[4])));
}
GST_END_TEST

static Suite *
progressive_suite (void)
{
  Suite *suite = suite_create ("progressive");
  TCase *group = add_case (suite, "progressive");

  tcase_add_loop_test (
      group, prdi_steps_follow_either_order_and_either_layout, 0, 2);
  tcase_add_loop_test (group, thumbnails_of_tiles_stand_in_for_them, 0, 2);
  tcase_add_test (group, without_prgr_alternatives_and_thumbnails_are_steps);
  tcase_add_test (group, each_layer_of_av1_is_a_step);
  tcase_add_test (group, a_single_stream_goes_through_one_decoder_once);
  tcase_add_test (group, a_step_comes_out_as_soon_as_its_bytes_are_there);
  return suite;
}

GST_CHECK_MAIN (progressive)
