/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bad input ends in an error that names the cause. */

#include <gst/check/gstharness.h>

#include "support/support.h"

static void
assert_refused (const Still *still, const gchar *cause)
{
  const gchar *path = still_save (still);

  assert_contains (decode (path)->error, cause);
  assert_contains (
      play ("filesrc location=%s ! heifdec ! " OUT, path)->error, cause);
}

GST_START_TEST (broken_structure_is_named)
{
  Coded *coded =
      encode_one ("hvc1", "yuv420p", planes_noise (64, 48, "yuv420p", 1));

  for (guint fault = 0; fault < 11; fault++) {
    static const gchar *const causes[] = { "derived from itself",
      "predicted from itself", "needs 2x2 tiles and has 1", "do not cover",
      "too large", "scheme 'cenc'", "another file", "'hvcC' is missing", "clap",
      "primary item 9", "inside each other" };
    Still *still = still_new ();
    Item *item = add_coded (still, coded, 0);
    Item *other = NULL;

    switch (fault) {
      case 0:
        other = make_primary (still, add_item (still, "iden", NULL));
        add_reference (still, "dimg", other, add_identity (still, other));
        break;
      case 1:
        add_reference (still, "pred", item, item);
        break;
      case 2:
        make_primary (still, add_grid (still, &item, 1, 1, 64, 48))->data =
            pack ("111122", 0, 0, 1, 1, 64, 48);
        break;
      case 3:
        make_primary (still, add_grid (still, &item, 1, 1, 65, 48));
        break;
      case 4:
        make_primary (still, add_grid (still, &item, 1, 1, 40000, 40000));
        break;
      case 5:
        item->protection = 1;
        still->more_boxes = box ("ipro", "42b", 0, 1,
            boxed ("sinf", box ("schm", "4c4", 0, "cenc", 0x10000)));
        break;
      case 6:
        item->data_reference = 1;
        still->more_boxes = boxed ("dinf",
            box ("dref", "44b", 0, 1, box ("url ", "4s", 0, "other.bin")));
        break;
      case 7:
        item->properties->pdata[0] = ispe (64, 48);
        break;
      case 8:
        add_property (item, clap (100, 0, 10, 10, 64, 48), TRUE);
        break;
      case 9:
        still->primary = 9;
        break;
      default:
        item->storage = IN_HOST;
        add_reference (still, "iloc", item, item);
        break;
    }
    assert_refused (still, causes[fault]);
  }
}
GST_END_TEST

GST_START_TEST (a_file_cut_anywhere_says_so)
{
  Still *still = still_of_noise (32, 32, NULL);

  still->meta_last = __i__;
  GBytes *file = still_bytes (still);
  for (gsize size = 0; size < g_bytes_get_size (file);
       size += size < 40 ? 1 : 37) {
    const gchar *path = save ("cut.heic", slice (file, 0, size));

    assert_contains (
        play ("filesrc location=%s ! heifdemux ! heifdec ! " OUT, path)->error,
        "cut short");
    assert_contains (
        play ("%s ! heifdemux ! heifdec ! " OUT, piped (path))->error,
        "cut short");
    assert_contains (play ("filesrc location=%s ! heifdec ! " OUT, path)->error,
        size > 0 ? "cut short" : "empty");
  }
}
GST_END_TEST

GST_START_TEST (a_refusal_reaches_the_application_every_time)
{
  Still *still = still_new ();

  add_property (add_item (still, "qqq1", pack ("z", 4096)), ispe (8, 8), FALSE);

  const gchar *path = still_save (still);
  for (guint i = 0; i < RACES (300); i++)
    assert_contains (
        play ("filesrc location=%s ! %s ! " OUT, path,
            (const gchar *[]){ "decodebin", "decodebin3", "parsebin" }[__i__])
            ->error,
        "qqq1");
}
GST_END_TEST

GST_START_TEST (each_limit_is_named_and_can_be_raised)
{
  Still *still = still_of_identities (17);

  only_sample (decode (still_save (still_of_identities (16))));
  assert_refused (still, "limit-depth");

  const gchar *path = still_save (still);
  only_sample (
      play ("filesrc location=%s ! heifdemux select=primary limit-depth=17 "
            "limit-pixels=3072 limit-items=18 ! heifdec limit-depth=17 ! " OUT,
          path));
  assert_contains (
      list_pads (path, "limit-depth=17 limit-pixels=3071"), "limit-pixels");
  assert_contains (list_pads (path, "limit-items=17"), "limit-items");
  assert_contains (
      list_pads (path, "limit-header-bytes=100"), "limit-header-bytes");
  assert_contains (
      list_pads (movie_save (&(Track){ .coded = encode_numbered ("hvc1",
                                           "yuv420p", 64, 48, 0, 5, 5) },
                     1),
          "limit-samples=4"),
      "limit-samples");
}
GST_END_TEST

GST_START_TEST (nesting_cannot_multiply_the_work)
{
  Still *still = still_of_noise (32, 32, NULL);
  Item *top = still->items->pdata[0];

  /* 16 to the power of 12 uses of one tile, each cropped to a pixel. */
  for (guint level = 0; level < 12; level++) {
    Item *tiles[16];

    for (guint i = 0; i < 16; i++)
      tiles[i] = top;
    top = make_primary (still, add_grid (still, tiles, 4, 4, 1, 1));
  }
  assert_refused (still, "too much work");
}
GST_END_TEST

GST_START_TEST (damaged_coded_data_is_never_shown_in_silence)
{
  Still *still = still_new ();
  Item *item = add_coded (still,
      encode_one (__i__ ? "av01" : "hvc1", "yuv420p",
          planes_noise (128, 128, "yuv420p", 1)),
      0);

  item->data = slice (item->data, 0, g_bytes_get_size (item->data) / 2);
  assert_refused (still, "past the end of the coded data");

  item->data = __i__ ? pack ("bz", slice (item->data, 0, 13), 0)
                     : pack ("42z", 202, 0x2601, 200);
  const Run *run = decode (still_save (still));
  assert_contains (run->error ? run->error : run->warnings->str, "tem 1");
}
GST_END_TEST

GST_START_TEST (mutated_headers_give_an_error_or_frames)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (200 + (guint32) __i__);
  Coded *coded = encode_numbered ("hvc1", "yuv420p", 32, 32, 0, 6, 3);
  Still *still = still_new ();
  Item *tiles[] = { add_coded (still, coded, 0), add_coded (still, coded, 0) };
  Item *grid = make_primary (still,
      add_property (add_property (add_grid (still, tiles, 2, 1, 60, 30),
                        clap (1, 1, 50, 20, 60, 30), TRUE),
          box ("prdi", "42", 3, 2), FALSE));

  add_alpha (still, grid, add_coded (still, coded, 0));
  add_reference (still, "thmb", add_coded (still, coded, 0), grid);
  add_reference (still, "cdsc",
      add_item (
          still, "rgan", pack ("1122112222", 0, 0, 64, 64, 1, 1, 5, 5, 9, 9)),
      grid);

  Track tracks[] = { { .coded = coded,
                         .edits = pack (
                             "bb", edit (200, 100, 1), edit (100, 300, 0)) },
    { .handler = "auxv", .coded = coded, .references = box ("auxl", "4", 1) } };
  GBytes *file =
      __i__ ? movie_bytes (tracks, 2, HEADERS_FIRST) : still_bytes (still);
  gint headers = (gint) find_bytes (file, pack ("c", "mdat"));
  guint shown = 0;

  for (guint round = 0; round < 400; round++) {
    g_autofree guint8 *data =
        g_memdup2 (g_bytes_get_data (file, NULL), g_bytes_get_size (file));

    for (guint i = 0; i <= round % 3; i++)
      data[g_rand_int_range (random, 0, headers)] =
          (guint8) (g_rand_boolean (random) ? g_rand_int (random)
                                            : round % 2 * 0xff);

    const Run *run =
        play ("%s location=%s ! heifdemux select=primary limit-pixels=1000000 "
              "progressive=%d ! heifdec limit-pixels=1000000 ! " OUT,
            round % 2 ? "filesrc" : "pushfilesrc",
            save ("mutant", bytes_of (data, g_bytes_get_size (file))),
            round % 4 / 2);
    fail_unless (run->error || run->samples->len > 0 || run->warnings->len > 0,
        "round %u gave nothing and said nothing", round);
    shown += run->samples->len > 0;
  }
  fail_unless (shown > 50 && shown < 380, "%u were shown", shown);
}
GST_END_TEST

GST_START_TEST (a_missing_converter_is_named)
{
  Run *run = play ("filesrc location=%s ! heifdec ! pngenc ! " OUT,
      still_save (still_of_noise (64, 48, NULL)));

  fail_unless (run->error);
  assert_contains (run->warnings->str, "takes no I420 frames of 64x48");
}
GST_END_TEST

GST_START_TEST (a_picture_that_fails_gives_one_error_from_the_decoder)
{
  Still *still = still_new ();
  GstHarness *harness =
      keep (gst_harness_new ("heifdec"), (GDestroyNotify) gst_harness_teardown);
  g_autoptr (GstBus) bus = gst_bus_new ();
  guint errors = 0;

  add_property (add_item (still, "qqq1", pack ("z", 64)), ispe (8, 8), FALSE);
  gst_element_set_bus (harness->element, bus);
  gst_harness_set_src_caps_str (harness, "image/heif");
  fail_unless_equals_int (
      gst_harness_push (
          harness, gst_buffer_new_wrapped_bytes (still_bytes (still))),
      GST_FLOW_ERROR);
  gst_harness_push_event (harness, gst_event_new_eos ());
  for (GstMessage *message = NULL;
       (message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR)); errors++)
    gst_message_unref (message);
  gst_element_set_bus (harness->element, NULL);
  fail_unless_equals_int (errors, 1);
}
GST_END_TEST

static Suite *
refusals_suite (void)
{
  Suite *suite = suite_create ("refusals");
  TCase *group = add_case (suite, "refusals");

  tcase_add_test (group, broken_structure_is_named);
  tcase_add_loop_test (group, a_file_cut_anywhere_says_so, 0, 2);
  tcase_add_loop_test (
      group, a_refusal_reaches_the_application_every_time, 0, 3);
  tcase_add_test (group, each_limit_is_named_and_can_be_raised);
  tcase_add_test (group, nesting_cannot_multiply_the_work);
  tcase_add_loop_test (
      group, damaged_coded_data_is_never_shown_in_silence, 0, 2);
  tcase_add_loop_test (group, mutated_headers_give_an_error_or_frames, 0, 2);
  tcase_add_test (group, a_missing_converter_is_named);
  tcase_add_test (group, a_picture_that_fails_gives_one_error_from_the_decoder);
  return suite;
}

GST_CHECK_MAIN (refusals)
