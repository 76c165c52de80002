/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "heif-image.h"

#include <string.h>

#ifdef HAVE_MADV_HUGEPAGE
#include <sys/mman.h>
#endif

#define ROW_ALIGNMENT 16
#define HUGE_PAGE ((guintptr) 2 << 20)

void
heif_prefer_huge_pages (G_GNUC_UNUSED gpointer data, G_GNUC_UNUSED gsize size)
{
#ifdef HAVE_MADV_HUGEPAGE
  guintptr start = GST_ROUND_UP_N ((guintptr) data, HUGE_PAGE);
  guintptr end = GST_ROUND_DOWN_N ((guintptr) data + size, HUGE_PAGE);

  if (data && start < end)
    madvise ((gpointer) start, end - start, MADV_HUGEPAGE);
#endif
}

HeifArea
heif_plane_area (const HeifPlane *plane, HeifArea area)
{
  gint x = area.x >> plane->sub_x;
  gint y = area.y >> plane->sub_y;

  return (HeifArea){ x, y, ((area.x + area.width - 1) >> plane->sub_x) + 1 - x,
    ((area.y + area.height - 1) >> plane->sub_y) + 1 - y };
}

gboolean
heif_image_alloc (
    HeifImage *image, gint width, gint height, const HeifPixelFormat *format)
{
  gsize offsets[HEIF_N_CHANNELS] = { 0 };
  guint64 size = 0;

  *image = (HeifImage){
    .width = width, .height = height, .encoding = format->encoding
  };
  for (guint c = 0; c < HEIF_N_CHANNELS; c++) {
    HeifPlane *plane = &image->planes[c];
    gboolean chroma = c == 1 || c == 2;

    if (chroma ? format->gray : c == HEIF_ALPHA && !format->alpha)
      continue;
    *plane = (HeifPlane){ .step = format->depth > 8 ? 2 : 1,
      .depth = format->depth,
      .sub_x = chroma ? format->sub_x : 0,
      .sub_y = chroma ? format->sub_y : 0 };

    HeifArea samples = heif_plane_area (plane, heif_image_area (image));
    plane->stride = GST_ROUND_UP_N (
        (gsize) samples.width * plane->step, (gsize) ROW_ALIGNMENT);
    offsets[c] = (gsize) size;
    size += (guint64) plane->stride * (guint64) samples.height;
  }

  image->storage = size <= G_MAXSSIZE ? g_try_malloc ((gsize) size) : NULL;
  heif_prefer_huge_pages (image->storage, (gsize) size);
  for (guint c = 0; image->storage && c < HEIF_N_CHANNELS; c++) {
    if (image->planes[c].step > 0)
      image->planes[c].data = (guint8 *) image->storage + offsets[c];
  }
  return image->storage != NULL;
}

void
heif_image_clear (HeifImage *image)
{
  g_free (image->storage);
  *image = (HeifImage){ 0 };
}

static gboolean
can_wrap (GstVideoFormat format)
{
  const GstVideoFormatInfo *info = gst_video_format_get_info (format);
  gboolean little_endian = G_BYTE_ORDER == G_LITTLE_ENDIAN;

  if (info->n_components == 0 ||
      (info->flags &
          (GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_PALETTE |
              GST_VIDEO_FORMAT_FLAG_TILED)))
    return FALSE;
  /* GStreamer 1.22 describes VYUY with the offsets of UYVY. */
  if (format == GST_VIDEO_FORMAT_VYUY)
    return FALSE;
  if (info->depth[0] > 8 && GST_VIDEO_FORMAT_INFO_IS_LE (info) != little_endian)
    return FALSE;

  for (guint c = 0; c < info->n_components; c++) {
    guint bits = info->depth[c] > 8 ? 16 : 8;

    if (info->depth[c] < 8 || info->depth[c] + info->shift[c] > bits ||
        info->pixel_stride[c] <= 0)
      return FALSE;
    if (c > 0 && info->plane[c] == info->plane[0] &&
        info->poffset[c] == info->poffset[0])
      return FALSE;
  }
  return TRUE;
}

GstCaps *
heif_image_wrappable_caps (void)
{
  g_autoptr (GArray) wrappable =
      g_array_new (FALSE, FALSE, sizeof (GstVideoFormat));
  guint count = 0;
  const GstVideoFormat *formats = gst_video_formats_raw (&count);

  for (guint i = 0; i < count; i++) {
    if (can_wrap (formats[i]))
      g_array_append_val (wrappable, formats[i]);
  }
  return gst_video_make_raw_caps (
      (const GstVideoFormat *) wrappable->data, wrappable->len);
}

void
heif_image_wrap (HeifImage *image, GstVideoFrame *frame)
{
  static const guint rgb_channels[] = { 2, 0, 1, HEIF_ALPHA };
  const GstVideoFormatInfo *info = frame->info.finfo;
  const GstVideoColorimetry *colorimetry = &frame->info.colorimetry;
  gboolean rgb = GST_VIDEO_FORMAT_INFO_IS_RGB (info);
  gboolean named = colorimetry->matrix > GST_VIDEO_COLOR_MATRIX_RGB;

  *image = (HeifImage){ .width = GST_VIDEO_FRAME_WIDTH (frame),
    .height = GST_VIDEO_FRAME_HEIGHT (frame) };
  image->encoding.matrix = rgb ? HEIF_MATRIX_RGB
      : named ? gst_video_color_matrix_to_iso (colorimetry->matrix)
              : HEIF_MATRIX_BT601;
  image->encoding.full_range =
      colorimetry->range == GST_VIDEO_COLOR_RANGE_0_255 ||
      (colorimetry->range == GST_VIDEO_COLOR_RANGE_UNKNOWN &&
          !GST_VIDEO_FORMAT_INFO_IS_YUV (info));

  for (guint c = 0; c < MIN (info->n_components, HEIF_N_CHANNELS); c++) {
    /* GStreamer 1.22 gives the offset of V in P010 and its kin in samples, not
     * bytes. */
    guint correction = info->depth[c] > 8 ? info->poffset[c] % 2 : 0;

    image->planes[rgb ? rgb_channels[c] : c] = (HeifPlane){
      (guint8 *) frame->data[info->plane[c]] + info->poffset[c] + correction,
      (gsize) GST_VIDEO_FRAME_COMP_STRIDE (frame, c),
      (gsize) info->pixel_stride[c],
      info->depth[c],
      info->shift[c],
      info->w_sub[c],
      info->h_sub[c],
    };
  }
}

HeifPixelFormat
heif_image_format (const HeifImage *image)
{
  const HeifPlane *planes = image->planes;

  return (HeifPixelFormat){ heif_image_is_gray (image),
    planes[HEIF_ALPHA].data != NULL, planes[0].depth, planes[1].sub_x,
    planes[1].sub_y, image->encoding };
}

void
heif_plane_fill (const HeifPlane *plane, HeifArea area, guint value)
{
  HeifArea samples = heif_plane_area (plane, area);

  for (gint y = 0; y < samples.height; y++) {
    guint8 *at = heif_plane_at (plane, samples.x, samples.y + y);

    if (plane->step == 1) {
      memset (at, (gint) value, (gsize) samples.width);
      continue;
    }
    for (gint x = 0; x < samples.width; x++, at += plane->step)
      heif_sample_set (plane, at, value);
  }
}
