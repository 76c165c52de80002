/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcaps.h"

#include <gst/pbutils/pbutils.h>

#include "gstheifbytes.h"

static const gchar *const media_types[HEIF_N_CODECS] = {
  [HEIF_CODEC_HEVC] = "video/x-h265",
  [HEIF_CODEC_AVC] = "video/x-h264",
  [HEIF_CODEC_AV1] = "video/x-av1",
  [HEIF_CODEC_JPEG] = "image/jpeg",
  [HEIF_CODEC_JPEG2000] = "image/x-jpc",
  [HEIF_CODEC_VVC] = "video/x-h266",
  [HEIF_CODEC_LAYERED_HEVC] = "video/x-lhevc",
  [HEIF_CODEC_UNCOMPRESSED] = "video/x-raw",
};

gboolean
gst_heif_answer_caps_query (GstQuery *query, const gchar *taken)
{
  GstCaps *asked = NULL;

  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS &&
      GST_QUERY_TYPE (query) != GST_QUERY_ACCEPT_CAPS)
    return FALSE;

  g_autoptr (GstCaps) caps = gst_caps_from_string (taken);
  if (GST_QUERY_TYPE (query) == GST_QUERY_ACCEPT_CAPS) {
    gst_query_parse_accept_caps (query, &asked);
    gst_query_set_accept_caps_result (
        query, gst_caps_can_intersect (asked, caps));
    return TRUE;
  }

  gst_heif_offer_caps (query, caps);
  return TRUE;
}

void
gst_heif_offer_caps (GstQuery *query, GstCaps *caps)
{
  GstCaps *filter = NULL;

  gst_query_parse_caps (query, &filter);
  g_autoptr (GstCaps) result = filter
      ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
      : gst_caps_ref (caps);
  gst_query_set_caps_result (query, result);
}

const gchar *
gst_heif_media_type (const HeifCodec *codec)
{
  return media_types[codec->id];
}

const HeifCodec *
gst_heif_codec_of_caps (const GstCaps *caps)
{
  for (guint i = 0; i < HEIF_N_CODECS; i++) {
    if (gst_structure_has_name (
            gst_caps_get_structure (caps, 0), media_types[i]))
      return heif_codec ((HeifCodecId) i);
  }
  return NULL;
}

static void
describe_jpeg2000 (GstCaps *caps, const HeifCodedFormat *format)
{
  static const gchar *const samplings[] = { "GRAYSCALE", "YCbCr-4:2:0",
    "YCbCr-4:2:2", "YCbCr-4:4:4" };
  gboolean gray = format->chroma == HEIF_CHROMA_MONO;
  gboolean rgb =
      format->chroma == HEIF_CHROMA_444 && format->colour.matrix == 0;
  const gchar *with_alpha = rgb ? "RGBA" : "YCbCrA-4:4:4:4";
  const gchar *without_alpha = rgb ? "RGB" : samplings[format->chroma];

  gst_caps_set_simple (caps, "sampling", G_TYPE_STRING,
      format->has_alpha ? with_alpha : without_alpha, "colorspace",
      G_TYPE_STRING,
      gray      ? "GRAY"
          : rgb ? "sRGB"
                : "sYUV",
      NULL);
}

static GstCaps *
codec_caps (
    const HeifCodec *codec, GBytes *config, const HeifCodedFormat *format)
{
  static const gchar *const av1_profiles[] = { "main", "high", "professional" };
  GstCaps *caps = gst_caps_new_empty_simple (media_types[codec->id]);
  HeifReader record = heif_reader_of (config);

  if (format->width > 0)
    gst_caps_set_simple (caps, "width", G_TYPE_INT, (gint) format->width,
        "height", G_TYPE_INT, (gint) format->height, NULL);

  if (codec->id == HEIF_CODEC_HEVC && record.left > 12) {
    gst_codec_utils_h265_caps_set_level_tier_and_profile (
        caps, record.data + 1, 12);
  } else if (codec->id == HEIF_CODEC_AVC && record.left > 3) {
    gst_codec_utils_h264_caps_set_level_and_profile (caps, record.data + 1, 3);
  } else if (codec->id == HEIF_CODEC_AV1) {
    gst_caps_set_simple (caps, "stream-format", G_TYPE_STRING, "obu-stream",
        "alignment", G_TYPE_STRING, "tu", NULL);
    if (record.left > 1 && record.data[1] >> 5 < 3)
      gst_caps_set_simple (caps, "profile", G_TYPE_STRING,
          av1_profiles[record.data[1] >> 5], NULL);
  } else if (codec->id == HEIF_CODEC_JPEG) {
    gst_caps_set_simple (caps, "parsed", G_TYPE_BOOLEAN, TRUE, NULL);
  } else if (codec->id == HEIF_CODEC_JPEG2000) {
    describe_jpeg2000 (caps, format);
  }
  return caps;
}

static void
set_nal_format (
    GstCaps *caps, const HeifCodec *codec, const gchar *stream_format)
{
  if (codec->id == HEIF_CODEC_HEVC || codec->id == HEIF_CODEC_AVC ||
      codec->id == HEIF_CODEC_VVC)
    gst_caps_set_simple (caps, "stream-format", G_TYPE_STRING, stream_format,
        "alignment", G_TYPE_STRING, "au", NULL);
}

GstCaps *
gst_heif_stored_caps (const HeifCodec *codec, HeifFourcc type, GBytes *config,
    const HeifCodedFormat *format)
{
  GstCaps *caps = codec_caps (codec, config, format);

  set_nal_format (
      caps, codec, heif_is (type, "avc1") ? "avc" : HEIF_NAME (type));
  if (config && codec->needs_config)
    gst_heif_set_bytes_field (
        gst_caps_get_structure (caps, 0), "codec_data", config);
  return caps;
}

GstCaps *
gst_heif_decoder_caps (
    const HeifCodec *codec, GBytes *config, const HeifCodedFormat *format)
{
  GstCaps *caps = codec_caps (codec, config, format);

  set_nal_format (caps, codec, "byte-stream");
  return caps;
}

GstVideoColorimetry
gst_heif_colorimetry (HeifCicp colour)
{
  GstVideoColorimetry colorimetry = {
    colour.full_range ? GST_VIDEO_COLOR_RANGE_0_255
                      : GST_VIDEO_COLOR_RANGE_16_235,
    gst_video_color_matrix_from_iso (colour.matrix),
    gst_video_transfer_function_from_iso (colour.transfer),
    gst_video_color_primaries_from_iso (colour.primaries),
  };

  if (colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN)
    colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  if (colorimetry.transfer == GST_VIDEO_TRANSFER_UNKNOWN)
    colorimetry.transfer = GST_VIDEO_TRANSFER_SRGB;
  if (colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN)
    colorimetry.primaries = GST_VIDEO_COLOR_PRIMARIES_BT709;
  return colorimetry;
}

HeifCicp
gst_heif_cicp_of_caps (const GstCaps *caps)
{
  const gchar *text = gst_structure_get_string (
      gst_caps_get_structure (caps, 0), "colorimetry");
  GstVideoColorimetry colorimetry;

  if (!text || !gst_video_colorimetry_from_string (&colorimetry, text))
    return HEIF_CICP_NONE;
  return (HeifCicp){
    (guint16) gst_video_color_primaries_to_iso (colorimetry.primaries),
    (guint16) gst_video_transfer_function_to_iso (colorimetry.transfer),
    (guint16) gst_video_color_matrix_to_iso (colorimetry.matrix),
    colorimetry.range != GST_VIDEO_COLOR_RANGE_UNKNOWN,
    colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255,
  };
}

void
gst_heif_set_light_levels (GstCaps *caps, const HeifPlan *plan)
{
  HeifReader clli = heif_plan_property (plan, "clli");
  HeifReader mdcv = heif_plan_property (plan, "mdcv");
  GstVideoMasteringDisplayInfo display = { 0 };
  GstVideoContentLightLevel levels = { 0 };

  levels.max_content_light_level = heif_read_u16 (&clli);
  levels.max_frame_average_light_level = heif_read_u16 (&clli);
  if (!clli.overrun)
    gst_video_content_light_level_add_to_caps (&levels, caps);
  for (guint i = 0; i < 4; i++) {
    GstVideoMasteringDisplayInfoCoordinates *point =
        i < 3 ? &display.display_primaries[(i + 1) % 3] : &display.white_point;

    point->x = heif_read_u16 (&mdcv);
    point->y = heif_read_u16 (&mdcv);
  }
  display.max_display_mastering_luminance = heif_read_u32 (&mdcv);
  display.min_display_mastering_luminance = heif_read_u32 (&mdcv);
  if (!mdcv.overrun)
    gst_video_mastering_display_info_add_to_caps (&display, caps);
}

GstVideoMultiviewMode
gst_heif_view_of (const HeifFile *file, guint32 id)
{
  const HeifGroup *pair = heif_file_group_of (file, "ster", id);

  if (!pair || pair->members->len != 2)
    return GST_VIDEO_MULTIVIEW_MODE_NONE;
  return g_array_index (pair->members, guint32, 0) == id
      ? GST_VIDEO_MULTIVIEW_MODE_LEFT
      : GST_VIDEO_MULTIVIEW_MODE_RIGHT;
}
