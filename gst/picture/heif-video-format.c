/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-video-format.h"

#if G_BYTE_ORDER == G_LITTLE_ENDIAN
#define NATIVE(name) GST_VIDEO_FORMAT_##name##LE
#else
#define NATIVE(name) GST_VIDEO_FORMAT_##name##BE
#endif

/* From coarse to fine. */
static const GstVideoFormat formats[] = {
  GST_VIDEO_FORMAT_GRAY8,
  NATIVE (GRAY16_),
  GST_VIDEO_FORMAT_I420,
  GST_VIDEO_FORMAT_Y42B,
  GST_VIDEO_FORMAT_Y444,
  NATIVE (I420_10),
  NATIVE (I422_10),
  NATIVE (Y444_10),
  NATIVE (I420_12),
  NATIVE (I422_12),
  NATIVE (Y444_12),
  NATIVE (Y444_16),
  GST_VIDEO_FORMAT_A420,
  GST_VIDEO_FORMAT_AYUV,
  NATIVE (A420_10),
  NATIVE (A422_10),
  NATIVE (A444_10),
  GST_VIDEO_FORMAT_AYUV64,
  GST_VIDEO_FORMAT_GBR,
  NATIVE (GBR_10),
  NATIVE (GBR_12),
  GST_VIDEO_FORMAT_GBRA,
  NATIVE (GBRA_10),
  NATIVE (GBRA_12),
  GST_VIDEO_FORMAT_ARGB64,
};

static gboolean
holds (const GstVideoFormatInfo *info, const HeifPixelFormat *format)
{
  if (info->depth[0] < format->depth ||
      (format->alpha && !GST_VIDEO_FORMAT_INFO_HAS_ALPHA (info)))
    return FALSE;
  if (format->gray)
    return TRUE;
  if (format->encoding.matrix == HEIF_MATRIX_RGB)
    return GST_VIDEO_FORMAT_INFO_IS_RGB (info);
  return GST_VIDEO_FORMAT_INFO_IS_YUV (info) &&
      info->w_sub[1] <= format->sub_x && info->h_sub[1] <= format->sub_y;
}

GstVideoFormat
heif_video_format_for (const HeifPixelFormat *format)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (holds (gst_video_format_get_info (formats[i]), format))
      return formats[i];
  }
  return GST_VIDEO_FORMAT_UNKNOWN;
}

GstCaps *
heif_video_format_caps (void)
{
  return gst_video_make_raw_caps (formats, G_N_ELEMENTS (formats));
}
