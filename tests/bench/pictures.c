/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decoding and encoding stills. */

#include <glib/gstdio.h>
#include <gst/app/app.h>
#include <gst/video/video.h>
#include <math.h>

#include "bench.h"

#define VAST_PIXELS 100000000

static GstSample *
decoded (const gchar *path)
{
  g_autoptr (GstElement) pipeline =
      gst_parse_launch (text ("filesrc location=\"%s\" ! heifdemux "
                              "select=primary ! heifdec ! appsink name=out",
                            path),
          NULL);
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "out");

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  GstSample *sample =
      gst_app_sink_try_pull_preroll (GST_APP_SINK (sink), 60 * GST_SECOND);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (!sample)
    g_error ("%s gives no picture", path);
  return sample;
}

static GstVideoInfo
info_of (const gchar *path)
{
  g_autoptr (GstSample) sample = decoded (path);
  GstVideoInfo info;

  gst_video_info_from_caps (&info, gst_sample_get_caps (sample));
  return info;
}

static void
measure_process (const gchar *name, const gchar *path)
{
  Contender both[] = {
    { "", run_command,
        text ("gst-launch-1.0 -q filesrc location=\"%s\" ! decodebin ! y4menc "
              "! filesink location=%s",
            path, scratch ("ours.y4m")),
        0 },
    { "heif-convert", run_command,
        text ("heif-convert \"%s\" %s", path, scratch ("theirs.y4m")), 0 },
  };

  race (both, G_N_ELEMENTS (both), 11);
  report (text ("%s to Y4M, whole process", name), both[0].median, both[1].name,
      both[1].median, "ms", 0.6);
}

void
measure_still (const gchar *path)
{
  static gboolean is_first = TRUE;
  g_autofree gchar *name = g_path_get_basename (path);
  GstVideoInfo info = info_of (path);
  gboolean is_avif = g_str_has_suffix (path, ".avif");
  gboolean is_vast = (gint64) info.width * info.height > VAST_PIXELS;
  const gchar *whole = text (
      "filesrc location=\"%s\" ! heifdemux select=primary ! heifdec ! fakesink",
      path);
  const gchar *part =
      text ("filesrc location=\"%s\" ! heifdemux select=primary "
            "crop=%d,%d,1920,1080 ! heifdec ! fakesink",
          path, info.width / 4 * 2, info.height / 4 * 2);
  Contender all[] = {
    { "", run_pipeline, whole, 0 },
    { is_avif ? "libavif" : "libheif",
        is_avif ? decode_with_libavif : decode_with_libheif, path, 0 },
    { "the limit", decode_tiles, is_avif ? NULL : load_tiles (path), 0 },
    { "", run_pipeline, part, 0 },
  };

  race (all, is_avif ? 2 : is_vast ? 4 : 3, is_vast ? 5 : 15);
  if (!is_avif)
    report (name, all[0].median, all[2].name, all[2].median, "ms",
        is_vast ? 1.4 : 1.15);
  report (name, all[0].median, all[1].name, all[1].median, "ms",
      is_avif       ? 1
          : is_vast ? 0.25
                    : 0.55);
  if (is_vast && !is_avif) {
    report (text ("%s, peak memory", name), peak_memory (whole),
        "the allowance", 400, "MB", 1);
    report (text ("1920x1080 of %s", name), all[3].median, "the whole",
        all[0].median, "ms", 0.05);
    report (text ("1920x1080 of %s, peak memory", name), peak_memory (part),
        "the allowance", 100, "MB", 1);
  }
  if (is_first && !is_avif)
    measure_process (name, path);
  is_first = FALSE;
}

static gdouble
luma_psnr (GstSample *original, const gchar *path)
{
  g_autoptr (GstSample) copy = decoded (path);
  GstSample *samples[] = { original, copy };
  GstVideoFrame frames[2];
  gdouble sum = 0;

  for (guint i = 0; i < 2; i++) {
    GstVideoInfo info;

    if (!gst_video_info_from_caps (&info, gst_sample_get_caps (samples[i])) ||
        !gst_video_frame_map (&frames[i], &info,
            gst_sample_get_buffer (samples[i]), GST_MAP_READ))
      g_error ("%s cannot be compared", path);
  }
  for (gssize y = 0; y < frames[0].info.height; y++) {
    const guint8 *a =
        (const guint8 *) frames[0].data[0] + y * frames[0].info.stride[0];
    const guint8 *b =
        (const guint8 *) frames[1].data[0] + y * frames[1].info.stride[0];

    for (gint x = 0; x < frames[0].info.width; x++)
      sum += (a[x] - b[x]) * (a[x] - b[x]);
  }
  gdouble psnr = 10 *
      log10 (255.0 * 255 * frames[0].info.width * frames[0].info.height /
          MAX (sum, 1));
  gst_video_frame_unmap (&frames[0]);
  gst_video_frame_unmap (&frames[1]);
  return psnr;
}

static gdouble
kilobytes (const gchar *path)
{
  GStatBuf status;

  return g_stat (path, &status) == 0 ? (gdouble) status.st_size / 1000 : 0;
}

/* heif-enc is run at qualities on both sides of our size, and its figures are
 * interpolated in the logarithm of the size. */
void
measure_encoding (const gchar *photo)
{
  g_autoptr (GstSample) original = decoded (photo);
  const gchar *input = scratch ("input.y4m");
  const gchar *output = scratch ("theirs.heic");
  Contender runs[3] = { { "", run_command,
      text ("gst-launch-1.0 -q filesrc blocksize=1000000 location=%s ! y4mdec "
            "! heifenc speed=6 ! filesink location=%s",
          input, scratch ("ours.heic")),
      0 } };
  gdouble sizes[2] = { 0 };
  gdouble psnrs[2] = { 0 };

  run_pipeline (text ("filesrc location=\"%s\" ! heifdemux select=primary ! "
                      "heifdec ! y4menc ! filesink location=%s",
      photo, input));
  run_command (runs[0].data);
  gdouble size = kilobytes (scratch ("ours.heic"));
  for (gint quality = 50;
       quality >= 2 && quality <= 98 && (sizes[0] == 0 || sizes[1] == 0);
       quality += sizes[0] == 0 ? -4 : 4) {
    const gchar *command = text (
        "heif-enc -p preset=faster -q %d -o %s %s", quality, output, input);

    run_command (command);
    guint side = kilobytes (output) > size;
    runs[1 + side] = (Contender){ "", run_command, command, 0 };
    sizes[side] = kilobytes (output);
    psnrs[side] = luma_psnr (original, output);
  }
  if (sizes[0] == 0 || sizes[1] == 0)
    g_error ("heif-enc reaches no size like ours");
  race (runs, G_N_ELEMENTS (runs), 3);
  gdouble share = log (size / sizes[0]) / log (sizes[1] / sizes[0]);
  gdouble ours = luma_psnr (original, scratch ("ours.heic"));
  gdouble theirs = psnrs[0] + share * (psnrs[1] - psnrs[0]);
  report (text ("Encoding to %.0f kB, whole process", size), runs[0].median,
      "heif-enc", runs[1].median + share * (runs[2].median - runs[1].median),
      "ms", 1);
  report (
      text ("Its squared error in luma (PSNR %.2f and %.2f dB)", ours, theirs),
      255.0 * 255 / pow (10, ours / 10), "heif-enc",
      255.0 * 255 / pow (10, theirs / 10), "", 1);
}
