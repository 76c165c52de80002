/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcutter.h"

#include "format/heif-error.h"

#define BLOCK_WIDTH 16

/* As 16 bits. @line has room for the unpacked pixels. */
static void
read_alpha (const GstVideoFrame *frame, gint y, guint16 *line, guint16 *alpha)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  gboolean wide = gst_video_format_get_info (format->unpack_format)->bits > 8;

  format->unpack_func (format, GST_VIDEO_PACK_FLAG_NONE, line, frame->data,
      frame->info.stride, 0, y, frame->info.width);
  for (gsize x = 0; x < (gsize) frame->info.width; x++)
    alpha[x] =
        wide ? line[x * 4] : (guint16) (((const guint8 *) line)[x * 4] * 257);
}

static guint16 *
new_line (const GstVideoFrame *frame)
{
  return g_new0 (guint16, ((gsize) frame->info.width + 8) * 4);
}

gboolean
gst_heif_frame_is_opaque (const GstVideoFrame *frame)
{
  g_autofree guint16 *line = new_line (frame);
  g_autofree guint16 *alpha = new_line (frame);

  for (gint y = 0; y < frame->info.height; y++) {
    read_alpha (frame, y, line, alpha);
    for (gint x = 0; x < frame->info.width; x++) {
      if (alpha[x] != G_MAXUINT16)
        return FALSE;
    }
  }
  return TRUE;
}

static guint8 *
row_of (const GstVideoFrame *frame, guint plane, gint y)
{
  return (guint8 *) frame->data[plane] +
      (gsize) y * (gsize) frame->info.stride[plane];
}

/* Cleared, so that no padding brings old memory into a file. */
static gboolean
map_new (GstVideoFrame *frame, const GstVideoInfo *info)
{
  gsize size = info->size + BLOCK_WIDTH;
  gpointer data = g_try_malloc0 (size);
  g_autoptr (GstBuffer) buffer = data
      ? gst_buffer_new_wrapped_full (0, data, size, 0, info->size, data, g_free)
      : NULL;

  return buffer && gst_video_frame_map (frame, info, buffer, GST_MAP_WRITE);
}

static GstBuffer *
unmap_new (GstVideoFrame *frame)
{
  GstBuffer *buffer = gst_buffer_ref (frame->buffer);

  gst_video_frame_unmap (frame);
  return buffer;
}

/* In the format of @like and the size of @frame. */
static gboolean
alpha_as_luma (
    const GstVideoFrame *frame, const GstVideoInfo *like, GstVideoFrame *luma)
{
  guint depth = GST_VIDEO_INFO_COMP_DEPTH (like, 0);
  g_autofree guint16 *line = new_line (frame);
  g_autofree guint16 *alpha = new_line (frame);
  GstVideoInfo info;

  if (!gst_video_info_set_format (&info, GST_VIDEO_INFO_FORMAT (like),
          (guint) frame->info.width, (guint) frame->info.height))
    return FALSE;
  info.colorimetry = like->colorimetry;
  if (!map_new (luma, &info))
    return FALSE;

  for (guint plane = 0; plane < 3; plane++) {
    for (gint y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT (luma, plane); y++) {
      guint8 *row = row_of (luma, plane, y);

      if (plane == 0)
        read_alpha (frame, y, line, alpha);
      for (gint x = 0; x < GST_VIDEO_FRAME_COMP_WIDTH (luma, plane); x++) {
        guint16 value =
            (guint16) ((plane == 0 ? alpha[x] : 0x8000) >> (16 - depth));

        if (depth == 8)
          row[x] = (guint8) value;
        else
          GST_WRITE_UINT16_LE (row + 2 * (gsize) x, value);
      }
    }
  }
  return TRUE;
}

static GstVideoConverter *
new_converter (const GstHeifRendition *rendition, const GstVideoInfo *input)
{
  GstVideoInfo from = *input;
  GstVideoInfo to = rendition->whole;
  GstStructure *config = gst_structure_new ("converter",
      GST_VIDEO_CONVERTER_OPT_THREADS, G_TYPE_UINT, g_get_num_processors (),
      GST_VIDEO_CONVERTER_OPT_DITHER_METHOD, GST_TYPE_VIDEO_DITHER_METHOD,
      GST_VIDEO_DITHER_NONE, NULL);

  if (rendition->exact ||
      (from.finfo->w_sub[1] == to.finfo->w_sub[1] &&
          from.finfo->h_sub[1] == to.finfo->h_sub[1] &&
          from.width == to.width && from.height == to.height))
    gst_structure_set (config, GST_VIDEO_CONVERTER_OPT_CHROMA_MODE,
        GST_TYPE_VIDEO_CHROMA_MODE, GST_VIDEO_CHROMA_MODE_NONE, NULL);
  /* Without dither this changes no sample, but it rules out the fast paths,
   * which filter. */
  if (rendition->exact)
    gst_structure_set (config, GST_VIDEO_CONVERTER_OPT_DITHER_QUANTIZATION,
        G_TYPE_UINT, 2, NULL);
  if (!GST_VIDEO_INFO_IS_RGB (&from) &&
      (GST_VIDEO_INFO_IS_GRAY (&from) ||
          from.colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN))
    from.colorimetry.matrix = to.colorimetry.matrix;
  /* The converter refuses to change either. */
  to.fps_n = from.fps_n;
  to.fps_d = from.fps_d;
  from.interlace_mode = to.interlace_mode;
  return gst_video_converter_new (&from, &to, config);
}

static gboolean
is_ready (const GstVideoInfo *input, const GstVideoInfo *wanted)
{
  return input->finfo == wanted->finfo && input->width == wanted->width &&
      input->height == wanted->height &&
      input->colorimetry.range == wanted->colorimetry.range &&
      input->colorimetry.matrix == wanted->colorimetry.matrix &&
      memcmp (input->stride, wanted->stride,
          input->finfo->n_planes * sizeof (gint)) == 0 &&
      memcmp (input->offset, wanted->offset,
          input->finfo->n_planes * sizeof (gsize)) == 0;
}

static GstBuffer *
convert (GstHeifCutter *cutter, const GstVideoFrame *frame)
{
  GstVideoFrame whole;

  gboolean ready = is_ready (&frame->info, &cutter->rendition.whole);

  if (ready && cutter->needs_margin && frame->info.width % BLOCK_WIDTH != 0) {
    if (!map_new (&whole, &cutter->rendition.whole))
      return NULL;
    gst_video_frame_copy (&whole, frame);
    return unmap_new (&whole);
  }
  /* An encoder keeps frames for long, and a pool may have few. */
  if (ready)
    return gst_buffer_copy_region (frame->buffer,
        GST_BUFFER_COPY_MEMORY |
            (frame->buffer->pool ? GST_BUFFER_COPY_DEEP : 0),
        0, (gsize) -1);

  if (cutter->converter &&
      !gst_video_info_is_equal (&cutter->input, &frame->info))
    g_clear_pointer (&cutter->converter, gst_video_converter_free);
  if (!cutter->converter)
    cutter->converter = new_converter (&cutter->rendition, &frame->info);
  cutter->input = frame->info;
  if (!cutter->converter || !map_new (&whole, &cutter->rendition.whole))
    return NULL;
  gst_video_converter_frame (cutter->converter, frame, &whole);
  return unmap_new (&whole);
}

gboolean
gst_heif_cutter_load (
    GstHeifCutter *cutter, const GstVideoFrame *frame, GError **error)
{
  GstVideoFrame luma;

  gst_clear_buffer (&cutter->whole);
  if (!cutter->takes_alpha) {
    cutter->whole = convert (cutter, frame);
  } else if (alpha_as_luma (frame, &cutter->rendition.whole, &luma)) {
    cutter->whole = convert (cutter, &luma);
    gst_video_frame_unmap (&luma);
  }
  return cutter->whole ||
      heif_fail (error, UNSUPPORTED,
          "a picture of %dx%d in %s cannot be converted for the encoder",
          frame->info.width, frame->info.height,
          GST_VIDEO_INFO_NAME (&frame->info));
}

static void
cut_plane (const GstVideoFrame *whole, GstVideoFrame *tile, guint plane,
    guint column, guint row)
{
  gsize sample = (gsize) GST_VIDEO_FRAME_COMP_PSTRIDE (tile, plane);
  gsize width = (gsize) GST_VIDEO_FRAME_COMP_WIDTH (tile, plane);
  gint height = GST_VIDEO_FRAME_COMP_HEIGHT (tile, plane);
  gsize left = column * width;
  gsize present =
      MIN (width, (gsize) GST_VIDEO_FRAME_COMP_WIDTH (whole, plane) - left);
  gint last_row = GST_VIDEO_FRAME_COMP_HEIGHT (whole, plane) - 1;

  for (gint y = 0; y < height; y++) {
    guint8 *to = row_of (tile, plane, y);

    memcpy (to,
        row_of (whole, plane, MIN ((gint) row * height + y, last_row)) +
            left * sample,
        present * sample);
    for (gsize x = present; x < width; x++)
      memcpy (to + x * sample, to + (present - 1) * sample, sample);
  }
}

GstBuffer *
gst_heif_cutter_cut (const GstHeifCutter *cutter, guint tile)
{
  const GstHeifRendition *rendition = &cutter->rendition;
  guint columns = MAX (rendition->columns, 1);
  GstVideoFrame whole;
  GstVideoFrame part;

  if (!gst_heif_rendition_is_padded (rendition))
    return gst_buffer_copy (cutter->whole);
  if (!gst_video_frame_map (
          &whole, &rendition->whole, cutter->whole, GST_MAP_READ))
    return NULL;

  gboolean mapped = map_new (&part, &rendition->coded);
  for (guint plane = 0; mapped && plane < 3; plane++)
    cut_plane (&whole, &part, plane, tile % columns, tile / columns);
  gst_video_frame_unmap (&whole);
  return mapped ? unmap_new (&part) : NULL;
}

void
gst_heif_cutter_clear (GstHeifCutter *cutter)
{
  g_clear_pointer (&cutter->converter, gst_video_converter_free);
  gst_clear_buffer (&cutter->whole);
}
