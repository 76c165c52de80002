/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifdescribe.h"

#include "picture/heif-colour.h"
#include "picture/heif-video-format.h"
#include "stream/gstheifcaps.h"

static guint
matrix_of (HeifCicp colour)
{
  if (colour.matrix == HEIF_MATRIX_FROM_PRIMARIES &&
      colour.primaries == HEIF_PRIMARIES_BT2020)
    return HEIF_MATRIX_BT2020;
  if (colour.matrix == HEIF_MATRIX_FROM_PRIMARIES &&
      colour.primaries <= HEIF_CICP_UNSPECIFIED)
    return HEIF_MATRIX_BT709;
  return colour.matrix == HEIF_CICP_UNSPECIFIED ||
          colour.matrix == HEIF_MATRIX_RESERVED
      ? HEIF_MATRIX_BT601
      : colour.matrix;
}

HeifEncoding
gst_heif_coded_encoding (const HeifNode *node)
{
  const HeifCoded *coded = node->coded;
  HeifEncoding encoding = { matrix_of (node->colour), node->colour.full_range };

  if (coded->format.chroma == HEIF_CHROMA_MONO)
    encoding.matrix = HEIF_MATRIX_BT601;
  else if ((coded->codec->id == HEIF_CODEC_JPEG || coded->raw) &&
      coded->format.colour.matrix == HEIF_MATRIX_RGB)
    encoding.matrix = HEIF_MATRIX_RGB;
  return encoding;
}

/* Raw caps cannot name YCgCo, and readers take gray and RGB for full range
 * whatever the caps say. */
static void
settle_encoding (HeifPixelFormat *pixels)
{
  if (pixels->encoding.matrix == HEIF_MATRIX_YCGCO)
    pixels->encoding.matrix = HEIF_MATRIX_RGB;
  if (pixels->encoding.matrix == HEIF_MATRIX_RGB)
    pixels->sub_x = pixels->sub_y = 0;
  if (pixels->encoding.matrix == HEIF_MATRIX_RGB || pixels->gray)
    pixels->encoding.full_range = TRUE;
}

static GstHeifDescription
describe_coded (const HeifNode *node)
{
  const HeifCodedFormat *format = &node->coded->format;
  GstHeifDescription description = {
    { format->chroma == HEIF_CHROMA_MONO, FALSE, format->depth,
        format->chroma != HEIF_CHROMA_444, format->chroma <= HEIF_CHROMA_420,
        gst_heif_coded_encoding (node) },
    node->colour,
    format->chroma_at_left,
    format->chroma_at_top,
  };

  settle_encoding (&description.pixels);
  return description;
}

/* The first part with colour sets the encoding; depth and subsampling become
 * the finest of all. */
static void
widen (GstHeifDescription *whole, const GstHeifDescription *part)
{
  guint depth = MAX (whole->pixels.depth, part->pixels.depth);

  if (whole->pixels.depth == 0 || (whole->pixels.gray && !part->pixels.gray)) {
    *whole = *part;
  } else if (!part->pixels.gray) {
    whole->pixels.sub_x = MIN (whole->pixels.sub_x, part->pixels.sub_x);
    whole->pixels.sub_y = MIN (whole->pixels.sub_y, part->pixels.sub_y);
  }
  whole->pixels.depth = depth;
}

static GstHeifDescription
describe_overlay (const HeifNode *node)
{
  GstHeifDescription whole = { .pixels = { .gray = TRUE,
                                   .encoding = { HEIF_MATRIX_BT601, TRUE } },
    .colour = HEIF_CICP_NONE };

  for (guint i = 0; i < node->n_inputs; i++) {
    if (!node->inputs[i].node->has_data && node->has_data)
      continue;

    GstHeifDescription layer = gst_heif_describe (node->inputs[i].node);

    widen (&whole, &layer);
  }
  whole.colour = heif_cicp_merge (node->colour, whole.colour);
  whole.pixels.depth = MAX (whole.pixels.depth, 8);
  whole.pixels.gray &=
      node->fill[0] == node->fill[1] && node->fill[1] == node->fill[2];
  return whole;
}

static GstHeifDescription
describe_piece (const HeifNode *node)
{
  if (node->kind == HEIF_NODE_CODED)
    return describe_coded (node);

  GstHeifDescription description = node->kind == HEIF_NODE_OVERLAY
      ? describe_overlay (node)
      : gst_heif_describe (heif_node_input (node));
  if (node->kind == HEIF_NODE_SAMPLES)
    description.pixels.depth = node->depth;
  /* Alpha weighs each pixel's colour on its own. */
  if (node->kind != HEIF_NODE_SCALE)
    description.pixels.sub_x = description.pixels.sub_y = 0;
  return description;
}

/* Whether pairs of pixels along one axis of the canvas are pairs in the piece
 * too. */
static gboolean
keeps_pairs (gint64 shift, gint64 start, gint64 length, gint64 side)
{
  return shift % 2 == 0 && start % 2 == 0 &&
      ((start + length) % 2 == 0 || start + length == side);
}

static void
orient (GstHeifDescription *description, const HeifView *view,
    const HeifNode *canvas)
{
  GstHeifDescription stored = *description;
  HeifPixelFormat *pixels = &description->pixels;
  gboolean transposed = heif_view_transposes (view);

  pixels->sub_x = transposed ? stored.pixels.sub_y : stored.pixels.sub_x;
  pixels->sub_y = transposed ? stored.pixels.sub_x : stored.pixels.sub_y;
  /* Caps cannot say "at the right", and centred is the nearest to that. */
  description->chroma_at_left =
      (transposed ? stored.chroma_at_top : stored.chroma_at_left) &&
      view->xx + view->yx > 0;
  description->chroma_at_top =
      (transposed ? stored.chroma_at_left : stored.chroma_at_top) &&
      view->xy + view->yy > 0;

  if (!keeps_pairs (transposed ? view->ty : view->tx, view->area.x,
          view->area.width, canvas->width))
    pixels->sub_x = 0;
  if (!keeps_pairs (transposed ? view->tx : view->ty, view->area.y,
          view->area.height, canvas->height))
    pixels->sub_y = 0;
}

GstHeifDescription
gst_heif_describe (const HeifNode *node)
{
  g_autoptr (GArray) pieces = heif_pieces_new ();
  GstHeifDescription whole = { 0 };

  heif_layout (
      node, heif_view_of (heif_node_rect (node)), HEIF_TAKE_COLOUR, pieces);
  for (guint i = 0; i < pieces->len; i++) {
    const HeifPiece *piece = &g_array_index (pieces, HeifPiece, i);

    if (!piece->node->has_data && node->has_data)
      continue;

    GstHeifDescription part = describe_piece (piece->node);

    orient (&part, &piece->view, node);
    widen (&whole, &part);
  }
  whole.pixels.alpha = node->has_alpha;
  return whole;
}

gboolean
gst_heif_describe_video (
    const HeifPlan *plan, GstVideoInfo *info, GError **error)
{
  GstHeifDescription description = gst_heif_describe (plan->root);
  HeifCicp colour = description.colour;
  guint32 horizontal = 1;
  guint32 vertical = 1;

  if (!gst_video_info_set_format (info,
          heif_video_format_for (&description.pixels),
          (guint) plan->root->width, (guint) plan->root->height))
    return heif_fail (
        error, LIMIT, "the picture is too large for a GStreamer video frame");

  colour.matrix = (guint16) description.pixels.encoding.matrix;
  colour.full_range = description.pixels.encoding.full_range;
  info->colorimetry = gst_heif_colorimetry (colour);
  info->chroma_site = GST_VIDEO_CHROMA_SITE_UNKNOWN;
  if (info->finfo->w_sub[1] > 0) {
    info->chroma_site =
        (description.chroma_at_left ? GST_VIDEO_CHROMA_SITE_H_COSITED : 0) |
        (description.chroma_at_top ? GST_VIDEO_CHROMA_SITE_V_COSITED : 0);
    if (!info->chroma_site)
      info->chroma_site = GST_VIDEO_CHROMA_SITE_NONE;
  }

  heif_plan_pixel_aspect (plan, &horizontal, &vertical);
  if (horizontal <= G_MAXINT && vertical <= G_MAXINT)
    gst_util_fraction_multiply (
        (gint) horizontal, (gint) vertical, 1, 1, &info->par_n, &info->par_d);
  return TRUE;
}
