/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcaps.h"

#include <gst/pbutils/pbutils.h>

#include "format/heif-av1.h"
#include "gstheifbytes.h"
#include "gstheifraw.h"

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

static HeifCicp
colour_of_stream (
    const GstCaps *caps, const HeifCodec *codec, const HeifCodedFormat *format)
{
  HeifCicp colour = gst_heif_cicp_of_caps (caps);

  /* Encoders pass on the colorimetry of RGB input that they converted. */
  if (colour.matrix == 0 && format->colour.matrix != 0 &&
      (codec->id == HEIF_CODEC_JPEG || format->chroma != HEIF_CHROMA_444))
    colour.matrix = HEIF_CICP_UNSPECIFIED;
  return heif_cicp_merge (colour, format->colour);
}

static void
add_light_levels (GArray *properties, const GstCaps *caps)
{
  GstVideoMasteringDisplayInfo display;
  GstVideoContentLightLevel levels;

  if (gst_video_content_light_level_from_caps (&levels, caps)) {
    GByteArray *body = g_byte_array_new ();

    heif_write_u16 (body, levels.max_content_light_level);
    heif_write_u16 (body, levels.max_frame_average_light_level);
    heif_properties_add (properties, heif_property_new ("clli", body, FALSE));
  }
  if (gst_video_mastering_display_info_from_caps (&display, caps)) {
    GByteArray *body = g_byte_array_new ();

    /* The box has green, blue, red and white; caps begin with red. */
    for (guint i = 0; i < 4; i++) {
      const GstVideoMasteringDisplayInfoCoordinates *point = i < 3
          ? &display.display_primaries[(i + 1) % 3]
          : &display.white_point;

      heif_write_u16 (body, point->x);
      heif_write_u16 (body, point->y);
    }
    heif_write_u32 (body, display.max_display_mastering_luminance);
    heif_write_u32 (body, display.min_display_mastering_luminance);
    heif_properties_add (properties, heif_property_new ("mdcv", body, FALSE));
  }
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

static void
describe_item (HeifFile *file, HeifItem *item, const GstCaps *caps,
    const HeifCodedFormat *format, HeifCicp colour)
{
  gint horizontal = 1;
  gint vertical = 1;

  heif_properties_add (item->properties,
      heif_pixi_new ((format->chroma == HEIF_CHROMA_MONO ? 1U : 3U) +
              (format->has_alpha && heif_is (item->type, "unci")),
          format->depth));
  heif_properties_add (item->properties, heif_nclx_new (colour));
  if (gst_structure_get_fraction (gst_caps_get_structure (caps, 0),
          "pixel-aspect-ratio", &horizontal, &vertical) &&
      horizontal != vertical)
    heif_properties_add (item->properties,
        heif_pasp_new ((guint32) horizontal, (guint32) vertical));
  add_light_levels (item->properties, caps);
  file->primary_id = item->id;
}

static HeifItem *
add_raw_item (HeifFile *file, const GstCaps *caps, GBytes *data, GError **error)
{
  HeifCodedFormat format;
  HeifRawConfig config;
  GstVideoInfo info;

  if (!gst_heif_raw_config_of_caps (caps, &config, error) ||
      !gst_video_info_from_caps (&info, caps))
    return NULL;
  HeifItem *item = heif_file_add_item (
      file, heif_file_free_id (file, 0), heif_fourcc ("unci"));
  /* Caps without colorimetry mean GStreamer's usual one. */
  g_autoptr (GstCaps) complete = gst_video_info_to_caps (&info);
  item->data = g_bytes_ref (data);
  heif_raw_config_write (&config, item->properties);
  heif_properties_add (item->properties,
      heif_ispe_new ((guint32) info.width, (guint32) info.height));
  if (!heif_raw_config_read (item->properties, &config, &format, error))
    return NULL;
  HeifCicp colour =
      heif_cicp_merge (gst_heif_cicp_of_caps (complete), format.colour);
  colour.full_range |= !GST_VIDEO_INFO_IS_YUV (&info);
  describe_item (file, item, caps, &format, colour);
  return item;
}

HeifItem *
gst_heif_add_coded_item (
    HeifFile *file, const GstCaps *caps, GBytes *data, GError **error)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const HeifCodec *codec = gst_heif_codec_of_caps (caps);
  g_autoptr (GBytes) config = gst_heif_bytes_of_field (structure, "codec_data");
  HeifCodedFormat format;

  if (codec->id == HEIF_CODEC_UNCOMPRESSED)
    return add_raw_item (file, caps, data, error);
  if (!config &&
      (codec->id == HEIF_CODEC_HEVC || codec->id == HEIF_CODEC_AVC)) {
    heif_set_error (error, UNSUPPORTED,
        "the caps %s have no codec_data; put %s before this element",
        gst_structure_get_name (structure),
        codec->id == HEIF_CODEC_HEVC ? "h265parse" : "h264parse");
    return NULL;
  }

  /* Encoders in 1.22 give no 'av1C', or one that is not true to the stream. */
  GBytes *av1_config = codec->id == HEIF_CODEC_AV1
      ? heif_av1_config_new (data, config ? NULL : error)
      : NULL;
  if (codec->id == HEIF_CODEC_AV1 && !av1_config && !config)
    return NULL;
  if (av1_config) {
    g_bytes_unref (config);
    config = av1_config;
  }
  if (!heif_codec_probe (codec, config, data, &format, error))
    return NULL;

  HeifItem *item = heif_file_add_item (
      file, heif_file_free_id (file, 0), heif_fourcc (codec->types));
  item->data = codec->id == HEIF_CODEC_AV1 ? heif_av1_strip_delimiter (data)
                                           : g_bytes_ref (data);
  if (config)
    heif_properties_add_copy (item->properties,
        &(HeifProperty){ heif_fourcc (codec->config_type), config, TRUE });

  gint width = (gint) format.width;
  gint height = (gint) format.height;
  if (codec->id == HEIF_CODEC_AV1 || width == 0)
    gst_structure_get (structure, "width", G_TYPE_INT, &width, "height",
        G_TYPE_INT, &height, NULL);
  heif_properties_add (
      item->properties, heif_ispe_new ((guint32) width, (guint32) height));
  describe_item (
      file, item, caps, &format, colour_of_stream (caps, codec, &format));
  return item;
}
