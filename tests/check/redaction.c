/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Blur and pixelate leave nothing of a region, or let no frame through. */

#include <gst/check/gstharness.h>

#include "support/support.h"

#define WIDTH 96
#define HEIGHT 64
#define CHECKERS "videotestsrc pattern=checkers-1"
#define SMALL "video/x-raw,width=96,height=64,framerate=10/1"

/* In fine checkers each pixel differs greatly from the next, and means do not.
 */
static gboolean
is_hidden (const Planes *before, const Planes *after, gint x, gint y)
{
  return ABS (*sample_at (before, 0, x, y) - *sample_at (after, 0, x, y)) > 20;
}

static gboolean
is_inside (guint shape, gint x, gint y)
{
  gboolean inside[] = { x == 50 && y == 31,
    x >= 11 && x < 42 && y >= 7 && y < 28,
    (x - 48) * (x - 48) * 400 + (y - 30) * (y - 30) * 900 <= 360000,
    x >= 10 && y >= 10 && x + y <= 60, x == y && x >= 5 && x <= 40,
    x >= 40 && x < 60 && y >= 21 && y < 41 };

  return inside[shape];
}

GST_START_TEST (every_pixel_of_every_shape_is_replaced)
{
  static const gchar *const shapes[] = { "'point':[50,31]",
    "'rectangle':[11,7,31,21]", "'ellipse':[48,30,30,20]",
    "'polygon':[[10,10],[50,10],[10,50]]", "'polyline':[[5,5],[40,40]]",
    "'mask':{'box':[20,21,60,20],'size':[3,1],'data':'AAEA'}" };
  static const gchar *const formats[] = { "I420", "NV12", "YUY2", "I420_10LE",
    "P010_10LE", "RGB", "BGRA" };
  const gchar *source =
      text (CHECKERS " num-buffers=1 ! " SMALL ",format=%s", formats[__i__]);
  const Planes *before =
      planes_of_sample (only_sample (play ("%s ! " OUT, source)), 8);

  for (guint i = 0; i < 2 * G_N_ELEMENTS (shapes); i++) {
    const Planes *after = planes_of_sample (
        only_sample (play ("%s ! heifrender name=r region-style=%s ! " OUT
                           " %s ! r.",
            source, i % 2 ? "blur" : "pixelate",
            from_json (quoted (
                text ("{'regions':[{'label':'a name',%s}]}", shapes[i / 2]))))),
        8);

    for (gint y = 0; y < HEIGHT; y++) {
      for (gint x = 0; x < WIDTH; x++) {
        gboolean is_near = FALSE;

        for (gint n = 0; n < 11 * 11; n++)
          is_near |= is_inside (i / 2, x + n % 11 - 5, y + n / 11 - 5);
        if (is_inside (i / 2, x, y) ? !is_hidden (before, after, x, y)
                                    : !is_near &&
                    *sample_at (before, 0, x, y) != *sample_at (after, 0, x, y))
          fail ("%s is wrong at %d,%d", shapes[i / 2], x, y);
      }
    }
  }
}
GST_END_TEST

static const gchar *
broken_file (guint kind)
{
  Still *still = still_of_noise (WIDTH, HEIGHT, NULL);
  GBytes *geometries[] = { pack ("1", 9), pack ("122", 1, 1, 1),
    pack ("12222", 4, 1, 1, 8, 8), pack ("1222214z", 5, 1, 1, 8, 8, 1, 4, 4),
    pack ("1222214z", 5, 0, 0, 65535, 65535, 1, 4, 4) };

  if (kind < G_N_ELEMENTS (geometries)) {
    add_reference (still, "cdsc",
        add_item (still, "rgan",
            pack ("11221"
                  "122b",
                0, 0, WIDTH, HEIGHT, 2, 0, 5, 5, geometries[kind])),
        still->items->pdata[0]);
    return still_save (still);
  }
  return movie_save (
      (Track[]){ { .coded = encode_numbered (
                       "hvc1", "yuv420p", WIDTH, HEIGHT, 0, 1, 1) },
          { .handler = "meta",
              .coded = samples_of (pack ("441", 1, 1, 1), NULL),
              .entry = kind == 7
                  ? pack ("")
                  : box ("rgan", "z2b", 6, 1,
                        kind == 5 ? box ("rgaC", "422", 0, WIDTH, HEIGHT)
                                  : NULL),
              .references = box ("cdsc", "4", 1) } },
      2);
}

GST_START_TEST (unreadable_regions_cost_a_warning_or_stop_the_redaction)
{
  static const gchar *const causes[] = {
    "item 2: region 2 of 2: geometry type 9",
    "item 2: region 2 of 2: its geometry runs past",
    "region 2 of 2: 'mask' reference 1 leads to no item",
    "region 2 of 2: the compressed data is damaged", "limit-mask-bytes",
    "track 2, sample 1: region 1 of 1", "rgaC: the reference space",
    "track 2: stsd"
  };
  const gchar *path = broken_file ((guint) __i__);
  const Run *drawn =
      play ("filesrc location=%s ! decodebin ! heifrender ! " OUT, path);
  const Run *hidden = play ("filesrc location=%s ! decodebin ! videoscale ! "
                            "heifrender region-style=blur ! " OUT,
      path);

  fail_unless (!drawn->error && drawn->samples->len == 1);
  assert_contains (drawn->warnings->str, causes[__i__]);
  assert_contains (hidden->error, "is not passed on");
  assert_contains (hidden->error, causes[__i__]);
  fail_unless_equals_int (hidden->samples->len, 0);

  if (__i__ < 7) {
    hidden =
        play (CHECKERS " num-buffers=1 ! " SMALL
                       " ! heifrender name=r region-style=pixelate ! " OUT
                       " filesrc location=%s ! heifdemux select=regions ! r.",
            path);
    assert_contains (hidden->error, causes[__i__]);
    fail_unless_equals_int (hidden->samples->len, 0);
  }
}
GST_END_TEST

#define SILENT "appsrc format=time caps=meta/x-heif-regions"

GST_START_TEST (a_silent_stream_stalls_nothing_and_shows_nothing_by_mistake)
{
  const gchar *source = CHECKERS " num-buffers=3 %s ! " SMALL
                                 ",format=I420 ! heifrender name=r %s ! " OUT
                                 " " SILENT " %s ! r.";
  g_auto (GStrv) parts = g_strsplit (source, "%s", -1);
  const Planes *clear = planes_of_sample (
      only_sample (
          play (CHECKERS " num-buffers=1 ! " SMALL ",format=I420 ! " OUT)),
      8);

  for (guint i = 0; i < 8; i++) {
    gboolean live_video = i & 1;
    gboolean live_stream = i & 2;
    gboolean redacts = i & 4;
    const Run *run = play ("%s%s%s%s timeout=200%s%s%s", parts[0],
        live_video ? "is-live=true" : "", parts[1],
        redacts ? "region-style=blur" : "", parts[2],
        live_stream ? "is-live=true" : "", parts[3]);

    if (redacts && !live_video) {
      assert_contains (run->error, "is silent for longer than");
      fail_unless_equals_int (run->samples->len, 0);
      continue;
    }
    fail_unless (
        !run->error && run->samples->len == 3, "case %u: %s", i, run->error);
    fail_unless_equals_int (
        is_hidden (clear, planes_of_sample (run->samples->pdata[2], 8), 40, 40),
        redacts != 0);
    fail_unless_equals_int (run->warnings->len > 0, redacts || i == 0);
  }
}
GST_END_TEST

GST_START_TEST (a_stream_that_cannot_follow_a_seek_stops_the_redaction)
{
  Run *run = prepare (CHECKERS
      " ! " SMALL " ! heifrender name=r region-style=blur ! " OUT " %s ! r.",
      from_json (quoted ("{'regions':[{'point':[1,1]}]}")));

  preroll (run);
  gst_element_seek (run->pipeline, -1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_SET, GST_SECOND);
  assert_contains (finish (run)->error, "has not followed a seek");
}
GST_END_TEST

static GstBuffer *
render_for_overlay_sink (const gchar *style, GstBuffer *frame)
{
  GstHarness *harness =
      gst_harness_new_with_padnames ("heifrender", "video_sink", "src");
  g_autoptr (GstStructure) window = gst_structure_new ("window", "width",
      G_TYPE_UINT, 2 * WIDTH, "height", G_TYPE_UINT, 2 * HEIGHT, NULL);

  gst_util_set_object_arg (G_OBJECT (harness->element), "region-style", style);
  gst_harness_add_propose_allocation_meta (
      harness, GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, window);
  gst_harness_set_caps_str (harness, SMALL ",format=GRAY8",
      "video/x-raw(memory:SystemMemory, meta:GstVideoOverlayComposition); "
      "video/x-raw");

  GstBuffer *result =
      gst_harness_push_and_pull (harness, gst_buffer_ref (frame));
  gst_harness_teardown (harness);
  return keep (result, (GDestroyNotify) gst_mini_object_unref);
}

GST_START_TEST (a_sink_gets_a_composition_but_never_the_pixels_to_hide)
{
  GstSample *sample = only_sample (
      play (CHECKERS " num-buffers=1 ! " SMALL ",format=GRAY8 ! " OUT));
  g_autoptr (GstBuffer) frame =
      gst_buffer_copy_deep (gst_sample_get_buffer (sample));
  GBytes *pixels = bytes_of_sample (sample);

  gst_buffer_add_video_region_of_interest_meta (
      frame, "region", 10, 12, 30, 20);
  GstBuffer *filled = render_for_overlay_sink ("fill", frame);
  GstVideoOverlayRectangle *patch =
      gst_video_overlay_composition_get_rectangle (
          gst_buffer_get_video_overlay_composition_meta (filled)->overlay, 0);
  gint x = 0;
  guint width = 0;

  fail_unless (gst_buffer_memcmp (filled, 0, g_bytes_get_data (pixels, NULL),
                   g_bytes_get_size (pixels)) == 0);
  gst_video_overlay_rectangle_get_render_rectangle (
      patch, &x, NULL, &width, NULL);
  fail_unless (x == 10 && width == 30);
  fail_unless_equals_int (
      gst_buffer_get_video_meta (
          gst_video_overlay_rectangle_get_pixels_unscaled_raw (
              patch, GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA))
          ->width,
      60);

  GstBuffer *blurred = render_for_overlay_sink ("blur", frame);
  fail_if (gst_buffer_get_video_overlay_composition_meta (blurred));
  fail_if (gst_buffer_memcmp (blurred, 0, g_bytes_get_data (pixels, NULL),
               g_bytes_get_size (pixels)) == 0);
  fail_unless (gst_buffer_memcmp (frame, 0, g_bytes_get_data (pixels, NULL),
                   g_bytes_get_size (pixels)) == 0);
}
GST_END_TEST

/* The picture is gray with one white rectangle, and that is its region. */
GST_START_TEST (a_region_stays_on_its_pixels_through_stock_filters)
{
  static const gchar *const filters[] = {
    "videoscale method=0 add-borders=false ! "
    "video/x-raw,width=192,height=64,pixel-aspect-ratio=1/1",
    "videoscale method=0 ! "
    "video/x-raw,width=192,height=256,pixel-aspect-ratio=1/1",
    "videoscale method=0 ! "
    "video/x-raw,width=400,height=128,pixel-aspect-ratio=1/1",
    "videocrop left=14 top=4 right=30",
    "videocrop left=-1 right=-1 ! video/x-raw,width=60",
    "videobox left=-8 top=6", "videoflip video-direction=90r",
    "videoflip video-direction=90l", "videoflip video-direction=180",
    "videoflip method=horizontal-flip", "videoflip video-direction=vert",
    "videoflip video-direction=ul-lr", "videoflip video-direction=ur-ll",
    "videocrop left=10 ! queue ! videoflip video-direction=90r ! videoscale "
    "method=0 ! video/x-raw,width=128,height=172 ! ( videocrop top=6 )"
  };
  Planes *picture = planes_flat (WIDTH, HEIGHT, 8, 128, 128, 128);

  planes_paste (picture, planes_flat (24, 12, 8, 235, 128, 128), 20, 10);
  Still *still = still_new ();
  add_coded (still, encode_one ("hvc1", "yuv444p", picture), 0);
  add_reference (still, "cdsc",
      add_item (still, "rgan",
          pack ("11221"
                "12222",
              0, 0, WIDTH / 4, HEIGHT / 2, 1, 1, 5, 5, 6, 6)),
      still->items->pdata[0]);

  const gchar *path = still_save (still);
  for (guint i = 0; i < G_N_ELEMENTS (filters); i++) {
    const gchar *filtered =
        text ("filesrc location=%s ! heifdemux name=d d.image_1 ! heifdec ! "
              "videoconvert ! video/x-raw,format=RGBx ! %s",
            path, filters[i]);
    const Planes *plain =
        planes_of_sample (only_sample (play ("%s ! " OUT, filtered)), 8);
    const gchar *rewritten = written (text ("filtered-%u.heif", i),
        "%s ! videoconvert ! heifenc codec=jpeg", filtered);
    const Run *runs[] = { play ("%s ! heifrender name=r region-style=fill "
                                "region-color=0xffff0000 ! " OUT
                                " d.region_2 ! r.",
                              filtered),
      play ("filesrc location=%s ! heifdec ! videoconvert ! "
            "video/x-raw,format=RGBx ! heifrender region-style=fill "
            "region-color=0xffff0000 ! " OUT,
          rewritten) };

    for (guint r = 0; r < G_N_ELEMENTS (runs); r++) {
      const Planes *drawn = planes_of_sample (only_sample (runs[r]), 8);

      for (gint n = 0; n < plain->width * plain->height; n++) {
        const guint16 *pixel =
            sample_at (drawn, 0, n % plain->width, n / plain->width);

        if ((*sample_at (plain, 0, n % plain->width, n / plain->width) > 200) !=
            (pixel[2] == 255 && pixel[0] == 0))
          fail ("%s, way %u: wrong at %d,%d", filters[i], r, n % plain->width,
              n / plain->width);
      }
    }
  }
}
GST_END_TEST

static Suite *
redaction_suite (void)
{
  Suite *suite = suite_create ("redaction");
  TCase *group = add_case (suite, "redaction");

  tcase_add_loop_test (group, every_pixel_of_every_shape_is_replaced, 0, 7);
  tcase_add_loop_test (
      group, unreadable_regions_cost_a_warning_or_stop_the_redaction, 0, 8);
  tcase_add_test (
      group, a_silent_stream_stalls_nothing_and_shows_nothing_by_mistake);
  tcase_add_test (
      group, a_stream_that_cannot_follow_a_seek_stops_the_redaction);
  tcase_add_test (
      group, a_sink_gets_a_composition_but_never_the_pixels_to_hide);
  tcase_add_test (group, a_region_stays_on_its_pixels_through_stock_filters);
  return suite;
}

GST_CHECK_MAIN (redaction)
