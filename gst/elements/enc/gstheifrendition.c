/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifrendition.h"

#include "format/heif-error.h"
#include "stream/gstheifraw.h"

/* What level 5 of HEVC and AV1, and so a phone's decoder, takes in one piece.
 */
#define MOST_UNTILED_PIXELS 8912896
#define MOST_UNTILED_SIDE 8192
#define USUAL_TILE 512
/* ISO/IEC 23000-22, 7.3.11.4.2 */
#define LEAST_TILE 64
#define MOST_TILES_A_SIDE 255

static const GstVideoFormat formats[][3] = {
  { GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_Y42B, GST_VIDEO_FORMAT_Y444 },
  { GST_VIDEO_FORMAT_I420_10LE, GST_VIDEO_FORMAT_I422_10LE,
      GST_VIDEO_FORMAT_Y444_10LE },
  { GST_VIDEO_FORMAT_I420_12LE, GST_VIDEO_FORMAT_I422_12LE,
      GST_VIDEO_FORMAT_Y444_12LE },
};
static const GstVideoFormat gbr_formats[] = { GST_VIDEO_FORMAT_GBR,
  GST_VIDEO_FORMAT_GBR_10LE, GST_VIDEO_FORMAT_GBR_12LE };

static gint
divide_up (gint value, gint divisor)
{
  return (value - 1) / divisor + 1;
}

static GstHeifEncChroma
chroma_of (const GstVideoInfo *info)
{
  if (GST_VIDEO_INFO_IS_GRAY (info))
    return GST_HEIF_ENC_CHROMA_420;
  return info->finfo->w_sub[1] == 0 ? GST_HEIF_ENC_CHROMA_444
      : info->finfo->h_sub[1] == 0  ? GST_HEIF_ENC_CHROMA_422
                                    : GST_HEIF_ENC_CHROMA_420;
}

/* The row of the format tables. */
static gboolean
choose_depth (const GstHeifEncSettings *settings, const GstVideoInfo *input,
    GstHeifEncChroma chroma, guint *row, GError **error)
{
  const GstHeifEncoder *encoder = gst_heif_encoder_of (settings->codec);
  guint depth = GST_VIDEO_INFO_COMP_DEPTH (input, 0);

  *row = depth <= 8 ? 0 : depth <= 10 || !settings->lossless ? 1 : 2;
  if (depth <= 12 && gst_heif_encoder_takes (encoder, formats[*row][chroma]))
    return TRUE;
  if (settings->lossless)
    return heif_fail (error, SETTINGS,
        "lossless: %s cannot keep all %u bits of %s", encoder->encoder, depth,
        GST_VIDEO_INFO_NAME (input));
  if (!gst_heif_encoder_takes (encoder, formats[*row][chroma]))
    *row = 0;
  return TRUE;
}

static GstVideoColorimetry
choose_colorimetry (const GstHeifEncSettings *settings,
    const GstVideoInfo *input, gboolean exact, gboolean still)
{
  GstVideoColorimetry colorimetry = input->colorimetry;

  if (colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN)
    colorimetry.primaries = GST_VIDEO_COLOR_PRIMARIES_BT709;
  if (colorimetry.transfer == GST_VIDEO_TRANSFER_UNKNOWN)
    colorimetry.transfer = GST_VIDEO_TRANSFER_SRGB;
  if (colorimetry.range == GST_VIDEO_COLOR_RANGE_UNKNOWN)
    colorimetry.range = GST_VIDEO_INFO_IS_YUV (input)
        ? GST_VIDEO_COLOR_RANGE_16_235
        : GST_VIDEO_COLOR_RANGE_0_255;

  if (exact && GST_VIDEO_INFO_IS_RGB (input)) {
    colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_RGB;
  } else if (settings->codec == GST_HEIF_ENC_JPEG) {
    colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
    colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;
  } else if (!GST_VIDEO_INFO_IS_YUV (input) ||
      colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN) {
    colorimetry.matrix =
        colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020
        ? GST_VIDEO_COLOR_MATRIX_BT2020
        : GST_VIDEO_COLOR_MATRIX_BT601;
    /* Players of video often overlook the full range. */
    if (!still && !exact)
      colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
  }
  return colorimetry;
}

/* 0 for a picture in one piece. */
static gint
choose_tile (const GstHeifEncSettings *settings, gint width, gint height,
    gboolean needs_even)
{
  gint longest = MAX (width, height);
  gint tile = settings->tile_size;

  if (tile == GST_HEIF_ENC_AUTOMATIC_TILES) {
    gboolean large =
        (gint64) width * height > MOST_UNTILED_PIXELS && !needs_even;

    tile = large || longest > MOST_UNTILED_SIDE ? USUAL_TILE : 0;
  }
  if (tile == 0)
    return 0;
  tile = MAX (tile, LEAST_TILE);
  tile = GST_ROUND_UP_2 (MAX (tile, divide_up (longest, MOST_TILES_A_SIDE)));
  return longest > tile ? tile : 0;
}

static gboolean
describe (GstVideoInfo *info, GstVideoFormat format, gint width, gint height,
    const GstVideoColorimetry *colorimetry, const GstVideoInfo *input)
{
  if (!gst_video_info_set_format (info, format, (guint) width, (guint) height))
    return FALSE;
  info->colorimetry = *colorimetry;
  if (GST_VIDEO_INFO_IS_YUV (info) &&
      colorimetry->matrix == GST_VIDEO_COLOR_MATRIX_RGB)
    info->colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  info->chroma_site = GST_VIDEO_INFO_IS_YUV (input)
      ? input->chroma_site
      : GST_VIDEO_CHROMA_SITE_JPEG;
  info->par_n = input->par_n;
  info->par_d = input->par_d;
  /* The encoders want a rate; the times in the file come from the buffers. */
  info->fps_n = input->fps_n > 0 ? input->fps_n : 25;
  info->fps_d = input->fps_n > 0 ? input->fps_d : 1;
  return TRUE;
}

static gint
shrink (gint side, const GstVideoInfo *input, guint longest)
{
  guint64 scaled = longest
      ? gst_util_uint64_scale_round ((guint64) side, longest,
            (guint64) MAX (input->width, input->height))
      : (guint64) side;

  return (gint) MAX (scaled, 1);
}

/* A format that cannot be stored becomes one that holds all of it. */
static gboolean
plan_uncompressed (GstHeifRendition *rendition,
    const GstHeifEncSettings *settings, const GstVideoInfo *input,
    guint longest, GError **error)
{
  GstVideoFormat format = GST_VIDEO_INFO_FORMAT (input);

  if (!gst_heif_raw_can_store (format))
    format = input->finfo->unpack_format == GST_VIDEO_FORMAT_ARGB64
        ? GST_VIDEO_FORMAT_RGBA64_LE
        : input->finfo->unpack_format;
  *rendition = (GstHeifRendition){ .exact = !longest,
    .colorimetry = choose_colorimetry (settings, input, TRUE, TRUE) };
  if (!describe (&rendition->whole, format,
          shrink (input->width, input, longest),
          shrink (input->height, input, longest), &rendition->colorimetry,
          input))
    return heif_fail (error, LIMIT,
        "a picture of %dx%d is too large to convert", input->width,
        input->height);
  rendition->coded = rendition->whole;
  return TRUE;
}

gboolean
gst_heif_rendition_plan (GstHeifRendition *rendition,
    const GstHeifEncSettings *settings, const GstVideoInfo *input,
    guint longest, gboolean still, GError **error)
{
  const GstHeifEncoder *encoder = gst_heif_encoder_of (settings->codec);
  gint width = shrink (input->width, input, longest);
  gint height = shrink (input->height, input, longest);
  GstHeifEncChroma chroma =
      settings->lossless ? chroma_of (input) : settings->chroma;
  guint row = 0;

  if (settings->codec == GST_HEIF_ENC_UNCOMPRESSED)
    return plan_uncompressed (rendition, settings, input, longest, error);
  if (settings->lossless && settings->codec == GST_HEIF_ENC_JPEG)
    return heif_fail (error, SETTINGS,
        "lossless: JPEG has no such mode here; choose another codec");

  /* AVIF readers refuse a grid or a crop that cuts through a chroma sample. */
  gboolean splits_chroma = settings->codec == GST_HEIF_ENC_AV1 &&
      chroma != GST_HEIF_ENC_CHROMA_444 &&
      (width % 2 || (height % 2 && chroma == GST_HEIF_ENC_CHROMA_420));
  gint tile = still && !longest
      ? choose_tile (settings, width, height, splits_chroma)
      : 0;
  if (splits_chroma && (tile > 0 || MIN (width, height) < encoder->least_size))
    chroma = GST_HEIF_ENC_CHROMA_444;
  if (!choose_depth (settings, input, chroma, &row, error))
    return FALSE;

  gint coded_width =
      tile ? CLAMP (width, LEAST_TILE, tile) : MAX (width, encoder->least_size);
  gint coded_height = tile ? CLAMP (height, LEAST_TILE, tile)
                           : MAX (height, encoder->least_size);
  if (tile || encoder->needs_whole_chroma) {
    coded_width = GST_ROUND_UP_2 (coded_width);
    coded_height = GST_ROUND_UP_2 (coded_height);
  }

  *rendition =
      (GstHeifRendition){ .columns =
                              tile ? (guint) divide_up (width, coded_width) : 0,
        .rows = tile ? (guint) divide_up (height, coded_height) : 0,
        .exact = settings->lossless && !longest };
  rendition->colorimetry =
      choose_colorimetry (settings, input, rendition->exact, still);
  gboolean gbr = rendition->colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_RGB;
  return (describe (&rendition->whole,
              gbr ? gbr_formats[row] : formats[row][chroma], width, height,
              &rendition->colorimetry, input) &&
             describe (&rendition->coded, formats[row][chroma], coded_width,
                 coded_height, &rendition->colorimetry, input)) ||
      heif_fail (error, LIMIT, "a picture of %dx%d is too large to convert",
          width, height);
}

GstHeifRendition
gst_heif_rendition_for_alpha (
    const GstHeifRendition *colour, const GstHeifEncSettings *settings)
{
  GstHeifRendition alpha = *colour;
  guint row = (GST_VIDEO_INFO_COMP_DEPTH (&colour->coded, 0) - 8) / 2;
  /* The stock encoders have no 4:0:0, so flat chroma goes along. */
  GstVideoFormat format = settings->codec == GST_HEIF_ENC_AV1
      ? GST_VIDEO_INFO_FORMAT (&colour->coded)
      : formats[row][GST_HEIF_ENC_CHROMA_420];

  alpha.colorimetry = (GstVideoColorimetry){ GST_VIDEO_COLOR_RANGE_0_255,
    GST_VIDEO_COLOR_MATRIX_BT601, GST_VIDEO_TRANSFER_SRGB,
    GST_VIDEO_COLOR_PRIMARIES_BT709 };
  describe (&alpha.whole, format, colour->whole.width, colour->whole.height,
      &alpha.colorimetry, &colour->coded);
  describe (&alpha.coded, format, colour->coded.width, colour->coded.height,
      &alpha.colorimetry, &colour->coded);
  return alpha;
}

gboolean
gst_heif_rendition_is_padded (const GstHeifRendition *rendition)
{
  return rendition->whole.width != rendition->coded.width ||
      rendition->whole.height != rendition->coded.height;
}
