/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "gstheifdraw.h"
#include "gstheiffigure.h"
#include "picture/heif-obscure.h"

#define CELLS_ALONG_A_REGION 7
#define LEAST_CELL 8
#define LEAST_CHOSEN_CELL 4
#define CELLS_ALONG_A_FRAME 16

static HeifObscurer *
obscurer_new (GstHeifPainter *painter, HeifArea area, gdouble cell)
{
  const GstHeifLook *look = &painter->look;

  painter->has_obscured = TRUE;

  return heif_obscurer_new (painter->frame, area,
      look->block_size ? (gint) MAX (look->block_size, LEAST_CHOSEN_CELL)
                       : (gint) CLAMP (cell, LEAST_CELL, G_MAXUINT16),
      look->region_style == GST_HEIF_REGION_STYLE_BLUR);
}

static gboolean
obscure_tile (
    const HeifObscurer *obscurer, const GstHeifFigure *figure, HeifArea tile)
{
  cairo_surface_t *coverage =
      cairo_image_surface_create (CAIRO_FORMAT_A8, tile.width, tile.height);
  cairo_t *cairo = cairo_create (coverage);

  cairo_translate (cairo, -tile.x, -tile.y);
  gst_heif_figure_fill (figure, cairo, tile, HEIF_MASK_COVERING);
  cairo_surface_flush (coverage);

  gboolean drawn = cairo_status (cairo) == CAIRO_STATUS_SUCCESS;
  if (drawn)
    heif_obscurer_apply (obscurer, tile,
        cairo_image_surface_get_data (coverage),
        (gsize) cairo_image_surface_get_stride (coverage));
  cairo_destroy (cairo);
  cairo_surface_destroy (coverage);
  return drawn;
}

static gboolean
obscure (GstHeifPainter *painter, const GstHeifFigure *figure)
{
  HeifArea area = gst_heif_painter_area (painter, figure->reach);
  const HeifEdges *box = &figure->box;

  if (!gst_heif_painter_spend (painter, (gdouble) area.width * area.height))
    return FALSE;

  g_autoptr (HeifObscurer) obscurer = obscurer_new (painter, area,
      MAX (box->right - box->left, box->bottom - box->top) /
          CELLS_ALONG_A_REGION);
  if (gst_heif_figure_is_box (figure)) {
    heif_obscurer_apply (obscurer, area, NULL, 0);
    return TRUE;
  }
  for (HeifArea tile = { 0 }; gst_heif_next_tile (area, &tile);) {
    if (!gst_heif_painter_spend (painter, gst_heif_figure_effort (figure)) ||
        !obscure_tile (obscurer, figure, tile))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_heif_redact (
    GstHeifPainter *painter, const GPtrArray *regions, GError **error)
{
  if (!regions) {
    HeifArea all = heif_image_area (painter->frame);
    g_autoptr (HeifObscurer) obscurer = obscurer_new (painter, all,
        (gdouble) MAX (all.width, all.height) / CELLS_ALONG_A_FRAME);

    heif_obscurer_apply (obscurer, all, NULL, 0);
  }
  for (guint i = 0; regions && i < regions->len; i++) {
    GstHeifFigure figure;

    if (gst_heif_figure_init (&figure, painter, regions->pdata[i]) &&
        !obscure (painter, &figure))
      return heif_fail (error, LIMIT,
          "region %u of %u exceeds the limit on the work for one frame", i + 1,
          regions->len);
  }
  return TRUE;
}
