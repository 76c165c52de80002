/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sources for the muxer and the encoder, and ways to see what they wrote. */

#include "support.h"

Planes *
planes_smooth (gint width, gint height, guint channels)
{
  Planes *planes = planes_new (width, height, 8, channels);
  gint across = MAX (width, 100);
  gint down = MAX (height, 100);

  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++) {
      *sample_at (planes, 0, x, y) = (guint16) (40 + 160 * x / across);
      *sample_at (planes, 1, x, y) = (guint16) (60 + 140 * y / down);
      *sample_at (planes, 2, x, y) =
          (guint16) (210 - 80 * x / across - 40 * y / down);
      *sample_at (planes, 3, x, y) =
          (guint16) (channels == 4 ? 250 - 180 * y / down : 255);
    }
  }
  return planes;
}

Planes *
planes_of_png (const gchar *path)
{
  return planes_of_sample (
      only_sample (play ("filesrc location=%s ! pngdec ! videoconvert "
                         "dither=none ! video/x-raw,format=RGBA ! " OUT,
          path)),
      8);
}

static GBytes *
pack_frame (const Planes *planes, const GstVideoInfo *info)
{
  const guint *order = unpacked_order (info);
  guint bits = gst_video_format_get_info (info->finfo->unpack_format)->depth[0];
  g_autofree guint16 *line = g_new0 (guint16, 4 * (gsize) (info->width + 16));
  guint8 *data = keep (g_malloc0 (info->size), g_free);
  gpointer starts[GST_VIDEO_MAX_PLANES];

  for (guint p = 0; p < GST_VIDEO_MAX_PLANES; p++)
    starts[p] = data + info->offset[p];
  for (gint y = 0; y < info->height; y++) {
    for (gsize i = 0; i < 4 * (gsize) info->width; i++) {
      guint16 value = *sample_at (planes, i % 4, (gint) (i / 4), y);
      gsize at = i / 4 * 4 + order[i % 4];

      if (bits > 8)
        line[at] = (guint16) (value << (bits - planes->depth));
      else
        ((guint8 *) line)[at] = (guint8) value;
    }
    info->finfo->pack_func (info->finfo, GST_VIDEO_PACK_FLAG_NONE, line, 0,
        starts, info->stride, info->chroma_site, y, info->width);
  }
  return bytes_of (data, info->size);
}

const gchar *
raw_frames (Planes *const *frames, guint count, const gchar *format)
{
  static guint serial;
  const gchar *pattern = scratch (text ("raw-%u-%%d", serial));
  GstVideoInfo info;

  gst_video_info_set_format (&info, gst_video_format_from_string (format),
      (guint) frames[0]->width, (guint) frames[0]->height);
  for (guint i = 0; i < count; i++)
    save (text ("raw-%u-%u", serial, i), pack_frame (frames[i], &info));
  serial++;
  return text ("multifilesrc location=%s stop-index=%u ! rawvideoparse "
               "format=%d width=%d height=%d framerate=10/1",
      pattern, count - 1, GST_VIDEO_INFO_FORMAT (&info), info.width,
      info.height);
}

const gchar *
raw_frame (Planes *frame, const gchar *format)
{
  return raw_frames (&frame, 1, format);
}

const gchar *
hevc_frames (Planes *const *frames, guint count)
{
  static guint serial;
  const gchar *chains = "";

  /* An encoder for each, since x265's lossless intra streams are broken. */
  serial++;
  for (guint i = 0; i < count; i++)
    chains = text (
        "%s%s ! x265enc log-level=none option-string=lossless=1:bframes=0 ! "
        "h265parse ! video/x-h265,stream-format=hvc1 ! joint%u. ",
        chains, raw_frame (frames[i], "I420"), serial);
  return text ("%s concat name=joint%u", chains, serial);
}

const gchar *
hevc_frame (Planes *frame)
{
  return hevc_frames (&frame, 1);
}

const gchar *
numbered_frames (guint count, gint width, gint height)
{
  Planes **frames = keep (g_new (Planes *, count), g_free);

  for (guint i = 0; i < count; i++)
    frames[i] = planes_numbered (width, height, i);
  return raw_frames (frames, count, "I420");
}

const gchar *
written (const gchar *name, const gchar *format, ...)
{
  const gchar *path = scratch (name);
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *description = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  clean_samples (play ("%s ! filesink location=%s", description, path));
  return path;
}

GstSample *
shown (const gchar *path)
{
  return only_sample (play ("filesrc location=%s ! decodebin ! videoconvert "
                            "dither=none ! video/x-raw,format=RGBA ! " OUT,
      path));
}

static void
link_to_muxer (G_GNUC_UNUSED GstElement *demux, GstPad *pad, gpointer mux)
{
  g_autoptr (GstPad) sink =
      gst_element_request_pad_simple (mux, GST_OBJECT_NAME (pad));

  fail_unless (sink && gst_pad_link (pad, sink) == GST_PAD_LINK_OK,
      "the muxer does not take %s", GST_OBJECT_NAME (pad));
}

const gchar *
copy_every_pad (const gchar *path)
{
  const gchar *copy = scratch ("every-pad");
  Run *run = prepare ("filesrc location=%s ! heifdemux name=d select=all "
                      "heifmux name=m ! filesink location=%s",
      path, copy);

  g_signal_connect (element (run, "d"), "pad-added", G_CALLBACK (link_to_muxer),
      element (run, "m"));
  finish (run);
  fail_if (run->error != NULL, "%s: %s", path, run->error);
  return copy;
}
