/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifraw.h"

#include "gstheifbytes.h"

#define PLANES HEIF_INTERLEAVE_COMPONENT
#define PIXELS HEIF_INTERLEAVE_PIXEL
#define PAIRS HEIF_INTERLEAVE_MIXED
#define GROUPS HEIF_INTERLEAVE_MULTI_Y
#define LITTLE HEIF_RAW_LITTLE_ENDIAN

typedef struct
{
  GstVideoFormat format;
  HeifInterleave interleave;
  const gchar *letters;
  guint flags;
  guint block_size;
} Form;

#define FORM(name, letters, interleave, flags, block_size)          \
  {                                                                 \
    GST_VIDEO_FORMAT_##name, interleave, letters, flags, block_size \
  }

static const Form forms[] = {
  FORM (I420, "YUV", PLANES, 0, 0),
  FORM (YV12, "YVU", PLANES, 0, 0),
  FORM (Y42B, "YUV", PLANES, 0, 0),
  FORM (Y444, "YUV", PLANES, 0, 0),
  FORM (Y41B, "YUV", PLANES, 0, 0),
  FORM (A420, "YUVA", PLANES, 0, 0),
  FORM (NV12, "YUV", PAIRS, 0, 0),
  FORM (NV21, "YVU", PAIRS, 0, 0),
  FORM (NV16, "YUV", PAIRS, 0, 0),
  FORM (YUY2, "YUYV", GROUPS, 0, 0),
  FORM (UYVY, "UYVY", GROUPS, 0, 0),
  FORM (YVYU, "YVYU", GROUPS, 0, 0),
  FORM (AYUV, "AYUV", PIXELS, 0, 0),
  FORM (v308, "YUV", PIXELS, 0, 0),
  FORM (RGB, "RGB", PIXELS, 0, 0),
  FORM (BGR, "BGR", PIXELS, 0, 0),
  FORM (RGBA, "RGBA", PIXELS, 0, 0),
  FORM (BGRA, "BGRA", PIXELS, 0, 0),
  FORM (ARGB, "ARGB", PIXELS, 0, 0),
  FORM (ABGR, "ABGR", PIXELS, 0, 0),
  FORM (RGBx, "RGBx", PIXELS, 0, 0),
  FORM (BGRx, "BGRx", PIXELS, 0, 0),
  FORM (xRGB, "xRGB", PIXELS, 0, 0),
  FORM (xBGR, "xBGR", PIXELS, 0, 0),
  FORM (GBR, "GBR", PLANES, 0, 0),
  FORM (GBRA, "GBRA", PLANES, 0, 0),
  FORM (GRAY8, "M", PLANES, 0, 0),
  FORM (GRAY16_BE, "M", PLANES, 0, 0),
  FORM (GRAY16_LE, "M", PLANES, LITTLE, 0),
  FORM (I420_10LE, "YUV", PLANES, LITTLE, 0),
  FORM (I422_10LE, "YUV", PLANES, LITTLE, 0),
  FORM (Y444_10LE, "YUV", PLANES, LITTLE, 0),
  FORM (I420_12LE, "YUV", PLANES, LITTLE, 0),
  FORM (I422_12LE, "YUV", PLANES, LITTLE, 0),
  FORM (Y444_12LE, "YUV", PLANES, LITTLE, 0),
  FORM (Y444_16LE, "YUV", PLANES, LITTLE, 0),
  FORM (GBR_10LE, "GBR", PLANES, LITTLE, 0),
  FORM (GBR_12LE, "GBR", PLANES, LITTLE, 0),
  FORM (RGBA64_BE, "RGBA", PIXELS, 0, 0),
  FORM (RGBA64_LE, "RGBA", PIXELS, LITTLE, 0),
  FORM (
      AYUV64, "AYUV", PIXELS, G_BYTE_ORDER == G_LITTLE_ENDIAN ? LITTLE : 0, 0),
  FORM (P010_10LE, "YUV", PAIRS,
      HEIF_RAW_PAD_LOW | HEIF_RAW_BLOCK_LITTLE_ENDIAN, 2),
  FORM (v210, "UYVY", GROUPS,
      HEIF_RAW_BLOCK_LITTLE_ENDIAN | HEIF_RAW_BLOCK_REVERSED, 4),
};

gboolean
gst_heif_raw_map (GstVideoFrame *frame, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags, GError **error)
{
  gsize size = gst_buffer_get_size (buffer);

  if ((gst_buffer_get_video_meta (buffer) || size >= info->size) &&
      gst_video_frame_map (frame, info, buffer, flags))
    return TRUE;
  return heif_fail (error, MALFORMED,
      "a buffer of %" G_GSIZE_FORMAT
      " bytes does not hold the frame that the caps describe%s",
      size, flags & GST_MAP_WRITE ? ", or cannot be written to" : "");
}

static const Form *
find_form (GstVideoFormat format)
{
  for (guint i = 0; i < G_N_ELEMENTS (forms); i++) {
    if (forms[i].format == format)
      return &forms[i];
  }
  return NULL;
}

gboolean
gst_heif_raw_can_store (GstVideoFormat format)
{
  return find_form (format) != NULL;
}

GstCaps *
gst_heif_raw_caps_new (void)
{
  GstVideoFormat formats[G_N_ELEMENTS (forms)];

  for (guint i = 0; i < G_N_ELEMENTS (forms); i++)
    formats[i] = forms[i].format;
  return gst_video_make_raw_caps (formats, G_N_ELEMENTS (formats));
}

/* Readers disagree on how the rows of subsampled planes are aligned, so those
 * are written without padding. */
static HeifRawConfig
config_of (const Form *form, const GstVideoInfo *info, gboolean for_writing)
{
  const GstVideoFormatInfo *format = info->finfo;
  HeifRawConfig config = { .interleave = form->interleave,
    .block_size = form->block_size,
    .flags = form->flags,
    .sampling = format->w_sub[1] == 2 ? HEIF_SAMPLING_411
        : format->h_sub[1]            ? HEIF_SAMPLING_420
        : format->w_sub[1]            ? HEIF_SAMPLING_422
                                      : HEIF_SAMPLING_444 };
  gboolean has_small_planes =
      config.sampling != HEIF_SAMPLING_444 && form->interleave != GROUPS;

  heif_raw_config_set_components (
      &config, form->letters, format->depth[0], form->flags & LITTLE ? 2 : 0);
  if (form->format == GST_VIDEO_FORMAT_v210)
    config.row_align = 128;
  else if (!for_writing ||
      (!has_small_planes && info->width * format->pixel_stride[0] % 4 != 0))
    config.row_align = 4;
  return config;
}

static gboolean
parse (const GstCaps *caps, GstVideoInfo *info, HeifRawConfig *config,
    GError **error)
{
  const Form *form = gst_video_info_from_caps (info, caps)
      ? find_form (GST_VIDEO_INFO_FORMAT (info))
      : NULL;

  if (!form ||
      GST_VIDEO_INFO_INTERLACE_MODE (info) > GST_VIDEO_INTERLACE_MODE_MIXED)
    return heif_fail (error, UNSUPPORTED,
        "raw video of this kind cannot be stored; put videoconvert before "
        "heifmux");
  *config = config_of (form, info, TRUE);
  return TRUE;
}

gboolean
gst_heif_raw_config_of_caps (
    const GstCaps *caps, HeifRawConfig *config, GError **error)
{
  GstVideoInfo info;

  return parse (caps, &info, config, error);
}

/* The bytes of a row that hold samples, in the plane of @component. What
 * follows them may be anything that was in memory. */
static gsize
used_bytes (const GstVideoInfo *info, guint component)
{
  gsize width = (gsize) GST_VIDEO_INFO_COMP_WIDTH (info, component);

  if (GST_VIDEO_INFO_FORMAT (info) == GST_VIDEO_FORMAT_v210)
    return (width + 5) / 6 * 16;
  if (find_form (GST_VIDEO_INFO_FORMAT (info))->interleave == GROUPS)
    width = GST_ROUND_UP_2 (width);
  return width * (gsize) GST_VIDEO_INFO_COMP_PSTRIDE (info, component);
}

/* Pairs of pixels leave a luma sample over in a row of odd width. */
static gboolean
has_spare_luma (const GstVideoInfo *info)
{
  return info->width % 2 == 1 && GST_VIDEO_INFO_COMP_PSTRIDE (info, 0) == 2 &&
      find_form (GST_VIDEO_INFO_FORMAT (info))->interleave == GROUPS;
}

static GBytes *
repack (const GstVideoFrame *frame, const HeifRawLayout *layout)
{
  static const guint rgb_channels[] = { 2, 0, 1, 3 };
  guint8 *data = g_malloc0 ((gsize) layout->size);

  for (guint c = 0, done = 0; c < GST_VIDEO_FRAME_N_COMPONENTS (frame); c++) {
    const HeifRawChannel *channel =
        &layout->channels[GST_VIDEO_INFO_IS_RGB (&frame->info) ? rgb_channels[c]
                                                               : c];
    guint plane = GST_VIDEO_FRAME_COMP_PLANE (frame, c);
    gsize stride = (gsize) GST_VIDEO_FRAME_PLANE_STRIDE (frame, plane);
    gsize used = used_bytes (&frame->info, c);

    for (gsize y = 0; !(done >> plane & 1) &&
         y < (gsize) GST_VIDEO_FRAME_COMP_HEIGHT (frame, c);
         y++)
      memcpy (data + channel->start + y * channel->row_stride,
          (const guint8 *) frame->data[plane] + y * stride,
          MIN ((gsize) MIN (channel->row_stride, stride), used));
    done |= 1U << plane;
  }
  gsize spare_rows =
      has_spare_luma (&frame->info) ? (gsize) frame->info.height : 0;
  for (gsize y = 0; y < spare_rows; y++)
    data[y * layout->channels[0].row_stride + 2 * (gsize) frame->info.width +
        GST_VIDEO_FRAME_COMP_POFFSET (frame, 0)] = 0;
  return g_bytes_new_take (data, (gsize) layout->size);
}

GBytes *
gst_heif_raw_stored_bytes (
    const GstCaps *caps, GstBuffer *frame, GError **error)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (frame);
  g_auto (HeifRawLayout) layout = { 0 };
  HeifRawConfig config;
  GstVideoFrame mapped;
  GstVideoInfo info;

  if (!parse (caps, &info, &config, error) ||
      !heif_raw_layout_init (
          &layout, &config, (guint32) info.width, (guint32) info.height, error))
    return NULL;
  gboolean is_usual = !meta ||
      (memcmp (meta->offset, info.offset, meta->n_planes * sizeof (gsize)) ==
              0 &&
          memcmp (meta->stride, info.stride, meta->n_planes * sizeof (gint)) ==
              0);
  gboolean is_padded =
      used_bytes (&info, 0) < (gsize) info.stride[0] || has_spare_luma (&info);
  if (is_usual && !is_padded && layout.size == info.size &&
      gst_buffer_get_size (frame) >= info.size) {
    g_autoptr (GBytes) whole = gst_heif_bytes_of_buffer (frame);

    if (g_bytes_get_size (whole) >= info.size)
      return g_bytes_new_from_bytes (whole, 0, info.size);
  }
  if (!gst_heif_raw_map (&mapped, &info, frame, GST_MAP_READ, error))
    return NULL;
  mapped.info.height = info.height;
  GBytes *bytes = repack (&mapped, &layout);
  gst_video_frame_unmap (&mapped);
  return bytes;
}

GstVideoFormat
gst_heif_raw_format_of (
    const HeifRawConfig *config, guint32 width, guint32 height)
{
  g_auto (HeifRawLayout) stored = { 0 };

  if (!heif_raw_layout_init (&stored, config, width, height, NULL))
    return GST_VIDEO_FORMAT_UNKNOWN;
  for (guint i = 0; i < G_N_ELEMENTS (forms); i++) {
    g_auto (HeifRawLayout) usual = { 0 };
    GstVideoInfo info;

    if (!gst_video_info_set_format (&info, forms[i].format, width, height) ||
        info.size != stored.size)
      continue;
    HeifRawConfig own = config_of (&forms[i], &info, FALSE);
    if (heif_raw_layout_init (&usual, &own, width, height, NULL) &&
        heif_raw_layouts_equal (&usual, &stored))
      return forms[i].format;
  }
  return GST_VIDEO_FORMAT_UNKNOWN;
}
