/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What other programs make of the files that we write. */

#include <gio/gio.h>
#include <signal.h>
#include <unistd.h>

#include "support/support.h"

#define LOSSY 14

static const struct
{
  const gchar *options;
  gint width;
  gint height;
  guint channels;
  guint quarters;
} stills[] = {
  { "", 160, 120, 3, 0 },
  { "", 161, 121, 4, 0 },
  { "tile-size=64", 200, 130, 4, 0 },
  { "tile-size=64", 201, 131, 3, 0 },
  { "lossless=true", 90, 70, 4, 0 },
  { "chroma=yuv444 thumbnail-size=64", 160, 120, 3, 0 },
  { "progressive=true tile-size=64 thumbnail-size=32", 160, 120, 3, 0 },
  { "video-direction=90l", 160, 120, 4, 1 },
  { "", 1, 1, 3, 0 },
};

#define STILLS G_N_ELEMENTS (stills)

static const gchar *
write_still (guint index, const gchar *codec, Planes **expected)
{
  Planes *picture = planes_smooth (
      stills[index].width, stills[index].height, stills[index].channels);

  *expected = stills[index].quarters
      ? planes_turn (picture, stills[index].quarters)
      : picture;
  return written (
      text ("still-%u.%s", index, g_str_equal (codec, "av1") ? "avif" : "heic"),
      "%s ! heifenc codec=%s quality=95 %s", raw_frame (picture, "RGBA"), codec,
      stills[index].options);
}

static guint
tolerance_of (guint index)
{
  return strstr (stills[index].options, "lossless") ? 0 : LOSSY;
}

GST_START_TEST (heif_convert_shows_our_stills)
{
  guint index = (guint) __i__ / 2;
  Planes *expected = NULL;

  run_program ("heif-convert %s %s",
      write_still (index, __i__ % 2 ? "av1" : "hevc", &expected),
      scratch ("out.png"));
  assert_planes_match (
      planes_of_png (scratch ("out.png")), expected, tolerance_of (index));
}
GST_END_TEST

/* avifdec neither turns nor crops, so the last two stills are not for it. */
GST_START_TEST (avifdec_shows_our_stills)
{
  Planes *expected = NULL;

  run_program ("avifdec %s %s", write_still ((guint) __i__, "av1", &expected),
      scratch ("out.png"));
  assert_planes_match (planes_of_png (scratch ("out.png")), expected,
      tolerance_of ((guint) __i__));
}
GST_END_TEST

static const gchar *
write_animation (void)
{
  Planes *frames[3];

  for (guint i = 0; i < G_N_ELEMENTS (frames); i++)
    frames[i] =
        planes_with_alpha (planes_flat (64, 48, 8, 40, 200, 60 + 60 * i),
            planes_flat (64, 48, 8, 255 - 50 * i, 0, 0));
  return written ("animation.avif",
      "%s ! heifenc codec=av1 quality=100 loop-count=3",
      raw_frames (frames, 3, "RGBA"));
}

GST_START_TEST (avifdec_plays_our_animation)
{
  const gchar *path = write_animation ();
  const gchar *report = run_program ("avifdec --info %s", path);

  assert_contains (report, "3 frames");
  assert_contains (report, "Decoded frame [2] [pts 0.20");
  assert_contains (report, "[duration 0.10");
  run_program ("avifdec --index 2 %s %s", path, scratch ("out.png"));
  assert_planes_match (planes_of_png (scratch ("out.png")),
      planes_with_alpha (planes_flat (64, 48, 8, 40, 200, 180),
          planes_flat (64, 48, 8, 155, 0, 0)),
      3);
}
GST_END_TEST

GST_START_TEST (avifdec_plays_a_cropped_animation_and_finds_its_metadata)
{
  const gchar *tagged = written ("tagged.avif",
      "%s ! taginject tags=artist=Lumen ! heifenc codec=av1",
      raw_frames (
          (Planes *[]){ planes_smooth (64, 48, 4), planes_smooth (64, 48, 4) },
          2, "RGBA"));
  const gchar *path = written ("cropped.avif",
      "filesrc location=%s ! heifdemux ! heifmux crop=10,10,50,30", tagged);
  const gchar *report = run_program ("avifdec --info %s", path);

  assert_contains (report, "Decoded frame [1]");
  assert_contains (report, "X: 10, Y: 10, W: 50, H: 30");
  fail_unless (
      g_regex_match_simple ("XMP Metadata +: Present.*Exif Metadata +: Present",
          report, G_REGEX_DOTALL | G_REGEX_CASELESS, 0),
      "%s", report);
  fail_unless_equals_string (
      caps_field (clean_samples (decode (path))->pdata[1], "width"), "50");
  fail_unless_equals_string (
      caps_field (
          clean_samples (decode (path))->pdata[1], "pixel-aspect-ratio"),
      "1/1");
  fail_unless (
      find_bytes (
          load (written ("bare.avif",
              "filesrc location=%s ! heifdemux ! heifmux strip=exif+xmp",
              path)),
          bytes_of ("Lumen", 5)) < 0);
}
GST_END_TEST

GST_START_TEST (a_crop_that_avifdec_would_refuse_gets_a_warning)
{
  assert_contains (play ("%s ! heifenc codec=av1 crop=11,10,20,20 ! fakesink",
                       raw_frame (planes_smooth (64, 48, 3), "RGB"))
                       ->warnings->str,
      "use even numbers");
}
GST_END_TEST

GST_START_TEST (ffmpeg_does_not_stretch_a_cropped_video)
{
  fail_unless_equals_string (
      run_program ("ffprobe -v error -show_entries stream=sample_aspect_ratio "
                   "-of default=nw=1:nk=1 %s",
          written ("movie", "%s ! heifenc track-type=video crop=0,0,64,32",
              numbered_frames (3, 64, 64))),
      "1:1\n");
}
GST_END_TEST

GST_START_TEST (ffmpeg_shows_our_avif_still)
{
  Planes *expected = NULL;

  run_program ("ffmpeg -v error -i %s %s", write_still (0, "av1", &expected),
      scratch ("out.png"));
  assert_planes_match (planes_of_png (scratch ("out.png")), expected, LOSSY);
}
GST_END_TEST

GST_START_TEST (ffmpeg_plays_our_sequences_and_videos)
{
  static const gchar *const codecs[] = { "hevc", "avc", "av1" };
  static const gchar *const options[] = { "", "track-type=video",
    "fragment-duration=300", "track-type=video fragment-duration=300",
    "progressive=true" };
  const gchar *path = written ("movie",
      "%s ! heifenc codec=%s quality=95 key-frame-interval=5 %s",
      numbered_frames (9, 64, 64), codecs[__i__ % 3], options[__i__ / 3]);
  const gchar *raw = scratch ("frames.yuv");

  fail_unless_equals_string (
      run_program ("ffprobe -v error -select_streams v:0 -show_entries "
                   "frame=pts_time -of default=nw=1:nk=1 %s",
          path),
      "0.000000\n0.100000\n0.200000\n0.300000\n0.400000\n0.500000\n0.600000\n0."
      "700000\n0.800000\n");
  run_program ("ffmpeg -v error -xerror -i %s -f rawvideo %s", path, raw);
  fail_unless_equals_string (
      list_frames (play ("filesrc location=%s ! rawvideoparse width=64 "
                         "height=64 framerate=10/1 ! " OUT,
          raw)),
      "0@0 1@100 2@200 3@300 4@400 5@500 6@600 7@700 8@800");
}
GST_END_TEST

GST_START_TEST (exiftool_reads_the_tags_that_were_set)
{
  const gchar *path = scratch ("tagged");
  Run *run = prepare ("%s ! taginject tags=\"device-model=M7\" ! heifenc "
                      "name=enc codec=%s ! filesink location=%s",
      raw_frame (planes_smooth (80, 70, 3), "RGB"), __i__ ? "av1" : "hevc",
      path);

  gst_tag_setter_add_tags (GST_TAG_SETTER (element (run, "enc")),
      GST_TAG_MERGE_REPLACE, GST_TAG_ARTIST, "Fish & <chips>", GST_TAG_TITLE,
      "Ebbe über Föhr", GST_TAG_GEO_LOCATION_LATITUDE, 54.5,
      GST_TAG_GEO_LOCATION_LONGITUDE, -8.25, NULL);
  clean_samples (finish (run));
  fail_unless_equals_string (
      run_program ("exiftool -n -s3 -EXIF:Artist -EXIF:Model -XMP:Creator "
                   "-XMP:Title -Composite:GPSPosition -ImageSize -Warning %s",
          path),
      "Fish & <chips>\nM7\nFish & <chips>\nEbbe über Föhr\n54.5 -8.25\n80 "
      "70\n");
}
GST_END_TEST

/* Logs the size, the loops, and each frame's time and pixel at 40,30. */
static const gchar page[] =
    "<script>(async () => { let said = '';"
    " try { for (const file of [%s]) {"
    "  const decoder = new ImageDecoder({type: 'image/avif', data: "
    "Uint8Array.from(atob(file), c => c.charCodeAt(0))});"
    "  await decoder.tracks.ready; await decoder.completed;"
    "  const track = decoder.tracks.selectedTrack;"
    "  for (let i = 0; i < track.frameCount; i++) {"
    "   const {image} = await decoder.decode({frameIndex: i});"
    "   const pen = new OffscreenCanvas(64, 64).getContext('2d');"
    "   pen.drawImage(image, 0, 0);"
    "   said += [image.displayWidth, image.displayHeight, track.animated ? "
    "track.repetitionCount : 0,"
    "    image.timestamp / 1000, ...pen.getImageData(40, 30, 1, "
    "1).data].join(' ') + ' ';"
    " } } } catch (error) { said += error; }"
    " console.log('SAID ' + said); })()</script>";

static const gchar *
ask_chromium (const gchar *files)
{
  g_autoptr (GSubprocess) browser = g_subprocess_new (
      G_SUBPROCESS_FLAGS_STDERR_PIPE | G_SUBPROCESS_FLAGS_STDOUT_SILENCE, NULL,
      "timeout", "120", "chromium", "--headless", "--disable-gpu",
      "--enable-logging=stderr", "--disable-background-networking",
      "--disable-component-update", "--disable-dev-shm-usage",
      "--host-resolver-rules=MAP * ~NOTFOUND",
      /* The page is our own, and containers seldom allow the sandbox. */
      "--no-sandbox", text ("--user-data-dir=%s", scratch ("profile")),
      text ("file://%s", save_text ("page.html", text (page, files))), NULL);
  const gchar *said = NULL;

  fail_unless (browser != NULL);

  /* To the end, which comes when every process of the browser has gone. */
  g_autoptr (GDataInputStream) log =
      g_data_input_stream_new (g_subprocess_get_stderr_pipe (browser));
  for (gchar *line = NULL;
       (line = keep (
            g_data_input_stream_read_line (log, NULL, NULL, NULL), g_free));) {
    if (!said && (said = strstr (line, "SAID ")))
      g_subprocess_send_signal (browser, SIGTERM);
  }
  g_subprocess_wait (browser, NULL, NULL);
  fail_unless (said != NULL, "Chromium did not run the page");
  return said + strlen ("SAID ");
}

static void
expect_frame (const gchar **said, const Planes *expected, gint repeats,
    gint milliseconds, gboolean stretches_alpha)
{
  gint alpha = *sample_at (expected, 3, 40, 30);
  const gint wanted[] = { expected->width, expected->height, repeats,
    milliseconds, *sample_at (expected, 2, 40, 30),
    *sample_at (expected, 0, 40, 30), *sample_at (expected, 1, 40, 30),
    stretches_alpha ? MIN ((alpha - 16) * 255 / 219, 255) : alpha };
  const gchar *start = *said;

  for (guint i = 0; i < G_N_ELEMENTS (wanted); i++) {
    gchar *end = NULL;
    gint64 value = g_ascii_strtoll (*said, &end, 10);

    fail_unless (end != *said && ABS (value - wanted[i]) <= (i < 4 ? 0 : 5),
        "number %u should be %d in: %s", i, wanted[i], start);
    *said = end;
  }
}

static const gchar *
as_literal (const gchar *path)
{
  GBytes *file = load (path);

  return text ("'%s',",
      (const gchar *) keep (g_base64_encode (g_bytes_get_data (file, NULL),
                                g_bytes_get_size (file)),
          g_free));
}

GST_START_TEST (chromium_shows_our_stills_alpha_and_animation)
{
  Planes *expected[STILLS - 1];
  const gchar *files = "";

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++)
    files =
        text ("%s%s", files, as_literal (write_still (i, "av1", &expected[i])));

  /* Debian's build takes a still's alpha for limited range. A file by avifenc
   * tells whether this one does. */
  Planes *control = planes_with_alpha (
      planes_flat (64, 48, 8, 64, 32, 192), planes_flat (64, 48, 8, 204, 0, 0));
  run_program ("avifenc %s %s",
      written ("control.png", "%s ! pngenc", raw_frame (control, "RGBA")),
      scratch ("control.avif"));

  const gchar *said =
      ask_chromium (text ("%s%s%s", as_literal (scratch ("control.avif")),
          files, as_literal (write_animation ())));
  gboolean stretches_alpha =
      g_regex_match_simple ("^(\\d+ ){7}219 ", said, 0, 0);
  expect_frame (&said, control, 0, 0, stretches_alpha);
  for (guint i = 0; i < G_N_ELEMENTS (expected); i++)
    expect_frame (&said, expected[i], 0, 0, stretches_alpha);
  for (guint i = 0; i < 3; i++)
    expect_frame (&said,
        planes_with_alpha (planes_flat (64, 48, 8, 40, 200, 60 + 60 * i),
            planes_flat (64, 48, 8, 255 - 50 * i, 0, 0)),
        2, 100 * (gint) i, FALSE);
}
GST_END_TEST

static Suite *
readers_suite (void)
{
  Suite *suite = suite_create ("readers");
  TCase *group = add_case (suite, "readers");

  tcase_add_loop_test (group, heif_convert_shows_our_stills, 0, 2 * STILLS);
  tcase_add_loop_test (group, avifdec_shows_our_stills, 0, STILLS - 2);
  tcase_add_test (group, avifdec_plays_our_animation);
  tcase_add_test (
      group, avifdec_plays_a_cropped_animation_and_finds_its_metadata);
  tcase_add_test (group, a_crop_that_avifdec_would_refuse_gets_a_warning);
  tcase_add_test (group, ffmpeg_does_not_stretch_a_cropped_video);
  tcase_add_test (group, ffmpeg_shows_our_avif_still);
  tcase_add_loop_test (group, ffmpeg_plays_our_sequences_and_videos, 0, 15);
  tcase_add_loop_test (group, exiftool_reads_the_tags_that_were_set, 0, 2);
  tcase_add_test (group, chromium_shows_our_stills_alpha_and_animation);
  return suite;
}

GST_CHECK_MAIN (readers)
