/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifencoders.h"

static const GstHeifEncoder encoders[] = {
  /* x265 refuses a picture smaller than its coding tree unit. */
  [GST_HEIF_ENC_HEVC] = { "x265enc", "h265parse",
      "video/x-h265, stream-format = hvc1, alignment = au", 64, TRUE },
  [GST_HEIF_ENC_AV1] = { "av1enc", NULL, "video/x-av1", 4, FALSE },
  [GST_HEIF_ENC_AVC] = { "x264enc", NULL,
      "video/x-h264, stream-format = avc, alignment = au", 16, TRUE },
  [GST_HEIF_ENC_JPEG] = { "jpegenc", NULL, "image/jpeg", 1, FALSE },
  [GST_HEIF_ENC_UNCOMPRESSED] = { "identity", NULL, "video/x-raw", 1, FALSE },
};

/* Points on the way from a quality to a quantizer. */
static const struct
{
  gint quality;
  gint h26x;
  gint av1;
} quantizers[] = {
  { 0, 51, 63 },
  { 50, 30, 36 },
  { 75, 23, 22 },
  { 90, 16, 12 },
  { 100, 4, 1 },
};

const GstHeifEncoder *
gst_heif_encoder_of (GstHeifEncCodec codec)
{
  return &encoders[codec];
}

gboolean
gst_heif_encoder_takes (const GstHeifEncoder *encoder, GstVideoFormat format)
{
  g_autoptr (GstElementFactory) factory =
      gst_element_factory_find (encoder->encoder);
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "format",
      G_TYPE_STRING, gst_video_format_to_string (format), NULL);

  return factory && gst_element_factory_can_sink_any_caps (factory, caps);
}

static gint
quantizer_of (const GstHeifEncSettings *settings)
{
  gboolean av1 = settings->codec == GST_HEIF_ENC_AV1;
  gint quality = (gint) settings->quality;
  guint step = 1;

  if (settings->lossless)
    return 0;
  while (step + 1 < G_N_ELEMENTS (quantizers) &&
      quantizers[step].quality < quality)
    step++;

  gint from = av1 ? quantizers[step - 1].av1 : quantizers[step - 1].h26x;
  gint to = av1 ? quantizers[step].av1 : quantizers[step].h26x;
  return from +
      (to - from) * (quality - quantizers[step - 1].quality) /
      (quantizers[step].quality - quantizers[step - 1].quality);
}

/* From 1, ultrafast, to 10, placebo. */
static gint
preset_of (const GstHeifEncSettings *settings)
{
  return MAX (1, GST_HEIF_ENC_MAX_SPEED - (gint) settings->speed);
}

/* Frames that must all be key frames are forced one by one: an interval of 1
 * would give an intra profile, which phones refuse. */
static void
configure_x265 (GstElement *element, const GstHeifEncSettings *settings,
    gboolean still, gboolean holds_gbr)
{
  g_autoptr (GString) options = g_string_new ("info=0:open-gop=0");

  if (settings->lossless)
    g_string_append (options, ":lossless=1");
  else
    g_string_append_printf (options, still ? ":qp=%d:ipratio=1" : ":crf=%d",
        quantizer_of (settings));
  if (still)
    g_string_append (options, ":bframes=0:rc-lookahead=0:scenecut=0:ref=1");
  /* x265 predicts wrongly at the edge of a picture that is one unit wide. */
  if (!still)
    g_string_append (options, ":ctu=32");
  if (holds_gbr)
    g_string_append (options, ":colormatrix=gbr");
  g_object_set (element, "option-string", options->str, "speed-preset",
      preset_of (settings), NULL);
  gst_util_set_object_arg (G_OBJECT (element), "log-level", "none");
  gst_util_set_object_arg (G_OBJECT (element), "tune", "ssim");
  if (!still)
    g_object_set (element, "key-int-max",
        (gint) MAX (settings->key_frame_interval, 2), NULL);
}

static void
configure_x264 (GstElement *element, const GstHeifEncSettings *settings,
    gboolean still, gboolean holds_gbr)
{
  gst_util_set_object_arg (G_OBJECT (element), "pass",
      still || settings->lossless ? "quant" : "qual");
  g_object_set (element, "quantizer", (guint) MIN (quantizer_of (settings), 50),
      "qp-min", 0U, "vbv-buf-capacity", 0U, "aud", FALSE, "speed-preset",
      preset_of (settings), NULL);
  if (holds_gbr)
    g_object_set (element, "option-string", "colormatrix=GBR", NULL);
  if (still)
    g_object_set (element, "ip-factor", 1.0, "bframes", 0U, NULL);
  else
    g_object_set (element, "key-int-max", settings->key_frame_interval, NULL);
}

/* av1enc has no property for the level of constant quality, so the bounds stand
 * in for it. */
static void
configure_av1 (
    GstElement *element, const GstHeifEncSettings *settings, gboolean still)
{
  guint quantizer = (guint) quantizer_of (settings);

  gst_util_set_object_arg (G_OBJECT (element), "end-usage", "q");
  g_object_set (element, "max-quantizer", quantizer, "min-quantizer", quantizer,
      "cpu-used", (gint) MIN (settings->speed, 9), "keyframe-max-dist",
      still ? 0 : (gint) settings->key_frame_interval, NULL);
  if (still)
    gst_util_set_object_arg (G_OBJECT (element), "usage-profile", "all-intra");
}

void
gst_heif_encoder_configure (GstElement *element,
    const GstHeifEncSettings *settings, gboolean still, gboolean holds_gbr)
{
  switch (settings->codec) {
    case GST_HEIF_ENC_HEVC:
      configure_x265 (element, settings, still, holds_gbr);
      break;
    case GST_HEIF_ENC_AV1:
      configure_av1 (element, settings, still);
      break;
    case GST_HEIF_ENC_AVC:
      configure_x264 (element, settings, still, holds_gbr);
      break;
    case GST_HEIF_ENC_JPEG:
      g_object_set (element, "quality", (gint) settings->quality, NULL);
      break;
    case GST_HEIF_ENC_UNCOMPRESSED:
      break;
  }
}
