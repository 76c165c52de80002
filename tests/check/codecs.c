/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each codec, depth and subsampling, and the choice of decoder. */

#include <gst/base/base.h>

#include "support/support.h"

static const gchar *const formats[][3] = {
  { "hvc1", "gray", "GRAY8" },
  { "hvc1", "gray10le", "GRAY16_LE" },
  { "hvc1", "gray12le", "GRAY16_LE" },
  { "hvc1", "yuv420p", "I420" },
  { "hvc1", "yuv420p10le", "I420_10LE" },
  { "hvc1", "yuv420p12le", "I420_12LE" },
  { "hvc1", "yuv422p", "Y42B" },
  { "hvc1", "yuv422p10le", "I422_10LE" },
  { "hvc1", "yuv422p12le", "I422_12LE" },
  { "hvc1", "yuv444p", "Y444" },
  { "hvc1", "yuv444p10le", "Y444_10LE" },
  { "hvc1", "yuv444p12le", "Y444_12LE" },
  { "av01", "gray10le", "GRAY16_LE" },
  { "av01", "yuv420p", "I420" },
  { "av01", "yuv422p10le", "I422_10LE" },
  { "av01", "yuv444p12le", "Y444_12LE" },
  { "avc1", "yuv420p", "I420" },
  { "avc1", "yuv422p10le", "I422_10LE" },
  { "avc1", "yuv444p", "Y444" },
};

GST_START_TEST (lossless_pictures_come_back_exactly)
{
  const gchar *const *format = formats[__i__];
  Planes *picture = planes_noise (70, 38, format[1], 4);
  Still *still = still_new ();

  add_property (
      add_coded (still, encode_one (format[0], format[1], picture), 0),
      nclx (1, 13, 6, TRUE), FALSE);

  GstSample *frame = only_sample (decode (still_save (still)));
  fail_unless_equals_string (caps_field (frame, "format"), format[2]);
  assert_shows (frame, picture, 0);

  /* Where a stock decoder cannot stand in unnoticed. */
  assert_shows (
      only_sample (play ("filesrc location=%s ! heifdec decoder=%s ! " OUT,
          still_save (still),
          g_str_equal (format[0], "av01") ? "heifdav1ddec" : "heifavcodecdec")),
      picture, 0);
}
GST_END_TEST

GST_START_TEST (jpeg_keeps_its_subsampling_and_takes_its_prefix)
{
  static const gchar *const samplings[][2] = { { "yuvj420p", "I420" },
    { "yuvj422p", "Y42B" }, { "yuvj444p", "Y444" } };
  Planes *picture = planes_noise (48, 32, samplings[__i__][0], 5);
  Still *still = still_new ();
  Item *item =
      add_coded (still, encode_one ("jpeg", samplings[__i__][0], picture), 0);
  GBytes *whole = item->data;

  add_property (item, boxed ("jpgC", slice (whole, 0, 100)), TRUE);
  item->data = slice (whole, 100, G_MAXSIZE);

  GstSample *frame = only_sample (decode (still_save (still)));
  fail_unless_equals_string (caps_field (frame, "format"), samplings[__i__][1]);
  fail_unless_equals_string (caps_field (frame, "colorimetry"), "1:4:7:1");
  assert_shows (frame, picture, 16);
  fail_unless (
      g_bytes_equal (bytes_of_sample (only_sample (play (
                         "filesrc location=%s ! heifdemux ! image/jpeg ! " OUT,
                         still_save (still)))),
          whole));
}
GST_END_TEST

GST_START_TEST (jpeg_2000_goes_through_the_stock_decoder)
{
  static const gchar *const samplings[] = { "gray", "yuv420p", "yuv444p",
    "yuv422p10le", "gbrp", "gray12le" };
  Planes *picture = planes_noise (48, 32, samplings[__i__], 6);
  Still *still = still_new ();

  run_program ("ffmpeg -v error -f rawvideo -pix_fmt %s -s 48x32 -i %s -c:v "
               "libopenjpeg -format j2k %s",
      samplings[__i__], save ("raw", planes_to_raw (picture, samplings[__i__])),
      scratch ("picture.j2k"));
  Item *item = add_property (
      add_property (add_item (still, "j2k1", load (scratch ("picture.j2k"))),
          box ("j2kH", ""), TRUE),
      ispe (48, 32), FALSE);
  if (__i__ == 2)
    add_property (item, nclx (1, 13, 6, TRUE), FALSE);

  GstSample *frame = only_sample (decode (still_save (still)));
  assert_shows (frame, picture, 0);
  fail_unless_equals_int (
      g_str_equal (caps_field (frame, "format"), "GBR"), __i__ == 4);
}
GST_END_TEST

GST_START_TEST (a_predicted_item_is_decoded_after_its_references)
{
  Planes *pictures[3] = { planes_noise (64, 48, "yuv420p", 7) };
  Still *still = still_new ();
  Item *items[3];

  for (gint i = 1; i < 3; i++) {
    pictures[i] = planes_crop (pictures[i - 1], 0, 0, 64, 48);
    planes_paste (
        pictures[i], planes_noise (16, 16, "yuv420p", (guint32) i), 16 * i, 8);
  }

  Coded *coded = encode (__i__ ? "av01" : "hvc1", "yuv420p", pictures, 3,
      __i__ ? " -lag-in-frames 0" : ":bframes=0");
  for (guint i = 0; i < 3; i++)
    items[i] = add_coded (still, coded, i);
  fail_if (coded->frames[2].sync);
  add_reference (still, "pred", items[1], items[0]);
  add_reference (still, "pred", make_primary (still, items[2]), items[1]);
  assert_shows (only_sample (decode (still_save (still))), pictures[2], 0);
}
GST_END_TEST

GST_START_TEST (av1_layers_are_chosen_by_lsel_and_a1op)
{
  Planes *base = planes_noise (64, 48, "yuv420p", 8);
  Planes *enhanced = planes_crop (base, 2, 2, 64, 48);
  const gchar *decoder = __i__ ? "av1dec" : "heifdav1ddec";
  gsize base_size = 0;
  Coded *coded = encode_layers (base, enhanced, &base_size);
  GBytes *choices[] = { box ("a1lx", "1444", 1, (gint) base_size, 0, 0),
    box ("lsel", "2", 0xffff), box ("lsel", "2", 1), box ("lsel", "2", 0),
    box ("a1op", "1", 1), box ("lsel", "2", 2), box ("a1op", "1", 2) };

  for (guint i = 0; i < G_N_ELEMENTS (choices); i++) {
    Still *still = still_new ();

    add_property (add_coded (still, coded, 0), choices[i], i > 0);

    const Run *run =
        play ("filesrc location=%s ! heifdemux ! heifdec decoder=%s ! " OUT,
            still_save (still), decoder);
    if (i < 5)
      assert_shows (only_sample (run), i < 3 ? enhanced : base, 0);
    else
      assert_contains (run->error, i == 5 ? "no layer 2" : "operating point 2");
  }
}
GST_END_TEST

static void
remove_feature (const gchar *name)
{
  g_autoptr (GstPluginFeature) feature =
      gst_registry_lookup_feature (gst_registry_get (), name);

  if (feature)
    gst_registry_remove_feature (gst_registry_get (), feature);
}

static Still *
grid_of_two (const gchar *codec, Planes **picture)
{
  Planes *tiles[] = { planes_noise (64, 64, "yuv420p", 9),
    planes_noise (64, 64, "yuv420p", 10) };
  Coded *coded = encode (
      codec, "yuv420p", tiles, 2, codec[0] == 'h' ? ":keyint=1" : " -g 1");
  Still *still = still_new ();
  Item *left = add_coded (still, coded, 0);
  Item *right = add_coded (still, coded, 1);

  make_primary (still,
      add_grid (still, (Item *[]){ left, right, right, left, left, right }, 2,
          3, 128, 192));
  *picture = planes_new (128, 192, 8, 3);
  for (gint i = 0; i < 6; i++)
    planes_paste (*picture, tiles[(i + 1) / 2 % 2], i % 2 * 64, i / 2 * 64);
  return still;
}

GST_START_TEST (stock_decoders_serve_when_ours_are_absent)
{
  Planes *picture = NULL;
  const gchar *path = still_save (grid_of_two (
      (const gchar *[]){ "hvc1", "av01", "avc1" }[__i__], &picture));

  remove_feature ("heifavcodecdec");
  remove_feature ("heifdav1ddec");
  assert_shows (only_sample (decode (path)), picture, 0);
}
GST_END_TEST

GST_START_TEST (a_missing_decoder_is_announced)
{
  const gchar *path = still_save (still_of_noise (64, 48, NULL));
  const Run *named = play (
      "filesrc location=%s ! heifdemux ! heifdec decoder=nosuchdec ! " OUT,
      path);

  assert_contains (named->error, "nosuchdec");
  fail_unless_equals_int (named->missing_plugins, 1);

  g_autoptr (GstCaps) hevc = gst_caps_new_empty_simple ("video/x-h265");
  GList *decoders = gst_element_factory_list_get_elements (
      GST_ELEMENT_FACTORY_TYPE_DECODER, GST_RANK_NONE);
  for (const GList *link = decoders; link; link = link->next) {
    if (gst_element_factory_can_sink_any_caps (link->data, hevc) &&
        !g_str_has_suffix (GST_OBJECT_NAME (link->data), "bin"))
      remove_feature (GST_OBJECT_NAME (link->data));
  }
  gst_plugin_feature_list_free (decoders);

  const Run *run = decode (path);
  assert_contains (run->error, "a decoder for H.265 (HEVC) is missing");
  fail_unless_equals_int (run->missing_plugins, 1);
}
GST_END_TEST

static gint hardware_calls;

static GstFlowReturn
refuse_frame (GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
  g_atomic_int_inc (&hardware_calls);
  gst_video_decoder_release_frame (decoder, frame);
  GST_ELEMENT_ERROR (decoder, RESOURCE, BUSY, ("no device"), (NULL));
  return GST_FLOW_ERROR;
}

static void
broken_hardware_class_init (gpointer klass, G_GNUC_UNUSED gpointer data)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE (
      "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-h265"));
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("video/x-raw"));

  gst_element_class_add_static_pad_template (klass, &sink);
  gst_element_class_add_static_pad_template (klass, &src);
  gst_element_class_set_static_metadata (
      klass, "Broken", "Codec/Decoder/Video/Hardware", "Fails", "Tests");
  GST_VIDEO_DECODER_CLASS (klass)->handle_frame = refuse_frame;
}

GST_START_TEST (hardware_that_outranks_software_is_tried_first)
{
  GType type = g_type_register_static_simple (GST_TYPE_VIDEO_DECODER,
      "BrokenHardware", sizeof (GstVideoDecoderClass),
      broken_hardware_class_init, sizeof (GstVideoDecoder), NULL, 0);
  Planes *picture = NULL;
  const gchar *still = still_save (grid_of_two ("hvc1", &picture));
  const gchar *movie = movie_save (
      &(Track){ .coded = encode_numbered ("hvc1", "yuv420p", 64, 48, 0, 3, 3) },
      1);

  gst_element_register (NULL, "brokenhardware",
      __i__ ? GST_RANK_PRIMARY + 1 : GST_RANK_PRIMARY, type);
  assert_shows (only_sample (decode (still)), picture, 0);
  /* Once for each worker at most, and not once for each tile. */
  fail_unless (
      __i__ ? hardware_calls >= 1 && hardware_calls <= 2 : hardware_calls == 0,
      "%d calls", hardware_calls);
  fail_unless_equals_string (
      list_frames (
          play ("filesrc location=%s ! heifdemux ! heifdec ! " OUT, movie)),
      "0@0 1@100 2@200");
}
GST_END_TEST

/* H.264, 7.3.2.1.1: x264's parameter set up to vui_parameters_present_flag,
 * where b is a bit and e an Exp-Golomb code. */
static GBytes *
without_vui (GBytes *config)
{
  gsize size = number_at (config, 14, 2);
  guint8 *set =
      keep (g_memdup2 (g_bytes_get_data (slice (config, 16, size), NULL), size),
          g_free);
  GstBitReader reader;

  gst_bit_reader_init (&reader, set, (guint) size);
  gst_bit_reader_skip (&reader, 32);
  for (const gchar *field = "eeeebbeeeebeebbb"; *field; field++) {
    guint zeros = 0;

    while (
        !gst_bit_reader_get_bits_uint8_unchecked (&reader, 1) && *field == 'e')
      zeros++;
    gst_bit_reader_skip (&reader, zeros);
  }

  guint flag = gst_bit_reader_get_pos (&reader);
  fail_unless (set[flag / 8] & 0x80 >> flag % 8);
  GST_WRITE_UINT16_BE (set + flag / 8,
      (guint16) ((set[flag / 8] & 0xff00 >> flag % 8) << 8 |
          0x4000 >> flag % 8));
  size = (flag + 1) / 8 + 1;
  return box ("avcC", "b2bb", slice (config, 8, 6), (gint) size,
      bytes_of (set, size),
      slice (config, 16 + number_at (config, 14, 2), G_MAXSIZE));
}

GST_START_TEST (avc_that_does_not_announce_its_reordering_loses_no_frame)
{
  Planes *pictures[12];
  const gchar *expected = "0@0";

  for (guint i = 0; i < G_N_ELEMENTS (pictures); i++) {
    pictures[i] = planes_numbered (64, 48, i);
    expected = i ? text ("%s %u@%u", expected, i, 100 * i) : expected;
  }

  Coded *coded = encode ("avc1", "yuv420p", pictures, G_N_ELEMENTS (pictures),
      " -qp 2 -bf 3 -b_strategy 0 -b-pyramid normal");
  coded->config = without_vui (coded->config);
  assert_text (
      list_frames (play ("filesrc location=%s ! heifdemux ! heifdec ! " OUT,
          movie_save (&(Track){ .handler = "pict", .coded = coded }, 1))),
      expected);
}
GST_END_TEST

GST_START_TEST (a_frame_that_needs_no_change_is_not_copied)
{
  Planes *picture = planes_noise (70, 38, "yuv420p", 6);
  Coded *coded = encode_one (__i__ ? "av01" : "hvc1", "yuv420p", picture);
  const gchar *pipeline =
      "heifdemux select=primary ! heifdec ! fakevideosink name=sink";
  g_autoptr (GstSample) shared = NULL;
  Still *still = still_new ();

  add_coded (still, coded, 0);
  Run *run = prepare ("filesrc location=%s ! %s", still_save (still), pipeline);
  preroll (run);
  g_object_get (element (run, "sink"), "last-sample", &shared, NULL);
  stop (run);
  fail_unless (GST_MEMORY_IS_READONLY (
      gst_buffer_peek_memory (gst_sample_get_buffer (shared), 0)));
  assert_shows (shared, picture, 0);

  /* This sink knows only the usual strides. */
  GstSample *copied = only_sample (decode (still_save (still)));
  fail_unless_equals_int (
      gst_buffer_get_size (gst_sample_get_buffer (copied)), 72 * 38 * 3 / 2);
  assert_shows (copied, picture, 0);
}
GST_END_TEST

GST_START_TEST (drawing_on_a_frame_leaves_the_decoders_references_alone)
{
  Planes *flat = planes_flat (128, 128, 8, 126, 128, 128);
  Coded *coded = encode (__i__ ? "av01" : "hvc1", "yuv420p",
      (Planes *[]){ flat, flat, flat, flat, flat, flat }, 6, "");
  GPtrArray *frames = clean_samples (
      play ("filesrc location=%s ! heifdemux ! heifdec ! heifrender name=r "
            "region-style=fill ! videoconvert ! video/x-raw,format=RGB ! " OUT
            " %s ! r.",
          movie_save (&(Track){ .handler = "pict", .coded = coded }, 1),
          from_json (quoted ("{'start':0,'duration':0.1,'regions':[{'rectangle'"
                             ":[0,0,64,64]}]}"))));

  fail_unless_equals_int (frames->len, 6);
  for (guint i = 0; i < frames->len; i++)
    fail_unless_equals_int (ink_of (frames->pdata[i]).pixels > 0, i == 0);
}
GST_END_TEST

static Suite *
codecs_suite (void)
{
  Suite *suite = suite_create ("codecs");
  TCase *group = add_case (suite, "codecs");

  tcase_add_loop_test (
      group, lossless_pictures_come_back_exactly, 0, G_N_ELEMENTS (formats));
  tcase_add_loop_test (
      group, jpeg_keeps_its_subsampling_and_takes_its_prefix, 0, 3);
  tcase_add_loop_test (group, jpeg_2000_goes_through_the_stock_decoder, 0, 6);
  tcase_add_loop_test (
      group, a_predicted_item_is_decoded_after_its_references, 0, 2);
  tcase_add_loop_test (group, av1_layers_are_chosen_by_lsel_and_a1op, 0, 2);
  tcase_add_loop_test (group, stock_decoders_serve_when_ours_are_absent, 0, 3);
  tcase_add_test (group, a_missing_decoder_is_announced);
  tcase_add_loop_test (
      group, hardware_that_outranks_software_is_tried_first, 0, 2);
  tcase_add_test (
      group, avc_that_does_not_announce_its_reordering_loses_no_frame);
  tcase_add_loop_test (group, a_frame_that_needs_no_change_is_not_copied, 0, 2);
  tcase_add_loop_test (
      group, drawing_on_a_frame_leaves_the_decoders_references_alone, 0, 2);
  return suite;
}

GST_CHECK_MAIN (codecs)
