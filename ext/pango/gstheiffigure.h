/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A region in the pixels of a frame. */

#pragma once

#include "format/heif-region.h"
#include "gstheifpainter.h"

typedef struct
{
  const HeifRegion *region;
  gdouble across; /* pixels for each unit of the region's space */
  gdouble down;
  HeifEdges box;
  HeifEdges reach; /* of its lines too */
  gdouble line_width;
} GstHeifFigure;

/* The region needs its space. FALSE if it lies outside the frame. */
gboolean gst_heif_figure_init (GstHeifFigure *figure,
    const GstHeifPainter *painter, const HeifRegion *region);

/* What drawing it costs, besides the pixels. */
gdouble gst_heif_figure_effort (const GstHeifFigure *figure);

/* A mask that is missing stands for all of its box. */
static inline gboolean
gst_heif_figure_is_box (const GstHeifFigure *figure)
{
  return figure->region->shape == HEIF_SHAPE_RECTANGLE ||
      (heif_region_is_mask (figure->region) && !figure->region->mask);
}

/* These paint @area with Cairo's source. With HEIF_MASK_COVERING, no pixel that
 * the region touches is left out. */
void gst_heif_figure_fill (const GstHeifFigure *figure, cairo_t *cairo,
    HeifArea area, HeifMaskSampling sampling);
void gst_heif_figure_outline (
    const GstHeifFigure *figure, cairo_t *cairo, HeifArea area);
