/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcodeditem.h"

#include "format/heif-av1.h"
#include "gstheifbytes.h"
#include "gstheifcaps.h"
#include "gstheifraw.h"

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
