/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifplain.h"

#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifraw.h"
#include "stream/gstheiftags.h"

static gboolean
overrides (guint wanted, guint coded)
{
  return coded != HEIF_CICP_UNSPECIFIED && wanted != coded;
}

static gboolean
colour_is_plain (const HeifNode *node)
{
  const HeifCodedFormat *format = &node->coded->format;
  HeifCicp wanted = node->colour;
  GstVideoColorMatrix matrix = gst_video_color_matrix_from_iso (wanted.matrix);

  if (wanted.full_range != format->colour.full_range ||
      overrides (wanted.primaries, format->colour.primaries) ||
      overrides (wanted.transfer, format->colour.transfer))
    return FALSE;
  if (wanted.matrix == HEIF_CICP_UNSPECIFIED)
    return TRUE;
  return matrix > GST_VIDEO_COLOR_MATRIX_RGB &&
      (format->colour.matrix == HEIF_CICP_UNSPECIFIED ||
          matrix == gst_video_color_matrix_from_iso (format->colour.matrix));
}

static gboolean
is_plain (const HeifNode *node)
{
  const HeifCoded *coded = node->coded;

  if (!coded || coded->chain->len > 1 ||
      coded->codec->id == HEIF_CODEC_LAYERED_HEVC)
    return FALSE;
  /* Readers of raw video take grey and RGB for full range. */
  if (coded->raw)
    return !heif_properties_find (coded->item->properties, "cmpC") &&
        (coded->format.chroma == HEIF_CHROMA_MONO ||
                    coded->format.colour.matrix == 0
                ? node->colour.full_range
                : node->colour.matrix == HEIF_CICP_UNSPECIFIED ||
                    gst_video_color_matrix_from_iso (node->colour.matrix) >
                        GST_VIDEO_COLOR_MATRIX_RGB);
  if (!coded->codec->probe)
    return TRUE;
  return coded->width == coded->format.width &&
      coded->height == coded->format.height &&
      coded->layers.operating_point == 0 &&
      coded->layers.layer == HEIF_ANY_LAYER &&
      !heif_properties_find (coded->item->properties, "a1lx") &&
      (coded->format.chroma != HEIF_CHROMA_MONO || coded->format.depth == 8) &&
      colour_is_plain (node);
}

static void
set_shape (GstCaps *caps, const HeifPlan *plan, gint64 width, gint64 height)
{
  guint32 horizontal = 1;
  guint32 vertical = 1;

  heif_plan_pixel_aspect (plan, &horizontal, &vertical);
  gst_caps_set_simple (caps, "width", G_TYPE_INT, (gint) width, "height",
      G_TYPE_INT, (gint) height, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
  if (horizontal <= G_MAXINT && vertical <= G_MAXINT)
    gst_caps_set_simple (caps, "pixel-aspect-ratio", GST_TYPE_FRACTION,
        (gint) horizontal, (gint) vertical, NULL);
}

static GstCaps *
raw_caps (const HeifCoded *coded)
{
  GstVideoFormat format =
      gst_heif_raw_format_of (coded->raw, coded->width, coded->height);

  return format == GST_VIDEO_FORMAT_UNKNOWN
      ? NULL
      : gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING,
            gst_video_format_to_string (format), "interlace-mode",
            G_TYPE_STRING, "progressive", NULL);
}

GstCaps *
gst_heif_plain_caps (const HeifPlan *plan)
{
  const HeifNode *node = plan->root;
  const HeifCoded *coded = node->coded;
  HeifCicp code_points = node->colour;
  GstCaps *caps = !is_plain (node) ? NULL
      : coded->raw                 ? raw_caps (coded)
                   : gst_heif_stored_caps (coded->codec, coded->item->type,
                         coded->config, &coded->format);

  if (!caps)
    return NULL;
  if (coded->raw && coded->format.colour.matrix == 0)
    code_points.matrix = 0;
  GstVideoColorimetry colorimetry = gst_heif_colorimetry (code_points);
  g_autofree gchar *colour = gst_video_colorimetry_to_string (&colorimetry);
  set_shape (caps, plan, node->width, node->height);
  if (coded->codec->probe || coded->raw)
    gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, colour, NULL);
  gst_heif_set_light_levels (caps, plan);
  return caps;
}

void
gst_heif_set_view (GstCaps *caps, const HeifFile *file, guint32 id)
{
  GstVideoMultiviewMode view = gst_heif_view_of (file, id);

  if (caps && view != GST_VIDEO_MULTIVIEW_MODE_NONE)
    gst_caps_set_simple (caps, "multiview-mode", G_TYPE_STRING,
        gst_video_multiview_mode_to_caps_string (view), "multiview-flags",
        GST_TYPE_VIDEO_MULTIVIEW_FLAGSET, GST_VIDEO_MULTIVIEW_FLAGS_NONE,
        GST_FLAG_SET_MASK_EXACT, NULL);
}

static const HeifCodec *
main_codec (const HeifPlan *plan)
{
  return plan->codecs
      ? heif_codec ((HeifCodecId) g_bit_nth_lsf (plan->codecs, -1))
      : NULL;
}

GstCaps *
gst_heif_picture_caps (const HeifPlan *plan, gint64 width, gint64 height)
{
  GstCaps *caps = gst_caps_new_empty_simple (GST_HEIF_PICTURE_CAPS);
  const HeifCodec *codec = main_codec (plan);

  if (codec)
    gst_caps_set_simple (caps, "codec", G_TYPE_STRING, codec->nick, NULL);

  set_shape (caps, plan, width, height);
  return caps;
}

static GstBuffer *
raw_buffer (const GstCaps *caps, GstBuffer *data, GError **error)
{
  GstVideoInfo info;

  if (gst_video_info_from_caps (&info, caps) &&
      gst_buffer_get_size (data) >= info.size) {
    gst_buffer_resize (data, 0, (gssize) info.size);
    return data;
  }
  heif_set_error (error, MALFORMED,
      "uncC: the data has %" G_GSIZE_FORMAT " bytes, too few for its size",
      gst_buffer_get_size (data));
  gst_buffer_unref (data);
  return NULL;
}

GstBuffer *
gst_heif_plain_buffer (const HeifCoded *coded, const GstCaps *caps,
    GstBuffer *data, GError **error)
{
  if (coded->raw)
    return raw_buffer (caps, data, error);
  return coded->codec->id == HEIF_CODEC_JPEG && coded->config
      ? gst_buffer_append (gst_heif_buffer_of_bytes (coded->config), data)
      : data;
}

void
gst_heif_add_picture_tags (GstTagList *tags, const HeifPlan *plan)
{
  const HeifCodec *codec = main_codec (plan);

  if (codec)
    gst_tag_list_add (
        tags, GST_TAG_MERGE_REPLACE, GST_TAG_VIDEO_CODEC, codec->name, NULL);
  gst_heif_tags_add_profile (tags, plan);
  /* Whatever turns there are, heifdec makes them. */
  gst_tag_list_add (
      tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION, "rotate-0", NULL);
}
