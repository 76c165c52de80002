/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiffigure.h"

#include <math.h>

#define SHAPE_EFFORT 500
/* Cairo's coordinates have 24 bits. */
#define FAR 4e6

static gdouble
near (gdouble coordinate)
{
  return CLAMP (coordinate, -FAR, FAR);
}

gboolean
gst_heif_figure_init (GstHeifFigure *figure, const GstHeifPainter *painter,
    const HeifRegion *region)
{
  HeifBounds bounds = heif_region_bounds (region);
  gdouble across = (gdouble) painter->width / region->space_width;
  gdouble down = (gdouble) painter->height / region->space_height;
  gdouble line_width = painter->look.line_width
      ? painter->look.line_width
      : MAX (round (MAX (painter->width, painter->height) / 400.0), 2);
  gdouble margin = region->points || region->shape == HEIF_SHAPE_POINT
      ? 1.5 * line_width + 1
      : 0;
  HeifEdges box = { (gdouble) bounds.left * painter->width /
        region->space_width,
    (gdouble) bounds.top * painter->height / region->space_height,
    (gdouble) bounds.right * painter->width / region->space_width,
    (gdouble) bounds.bottom * painter->height / region->space_height };

  *figure = (GstHeifFigure){ region, across, down, box,
    { box.left - margin, box.top - margin, box.right + margin,
        box.bottom + margin },
    line_width };
  return box.right > MAX (box.left, 0) && box.bottom > MAX (box.top, 0) &&
      box.left < painter->width && box.top < painter->height;
}

gdouble
gst_heif_figure_effort (const GstHeifFigure *figure)
{
  const HeifRegion *region = figure->region;

  return SHAPE_EFFORT + (region->points ? 20.0 * region->points->len : 0) +
      (region->mask ? (gdouble) region->mask->width * region->mask->height / 2
                    : 0);
}

static void
trace (const GstHeifFigure *figure, cairo_t *cairo)
{
  const HeifRegion *region = figure->region;
  HeifEdges box = { near (figure->box.left), near (figure->box.top),
    near (figure->box.right), near (figure->box.bottom) };

  cairo_set_line_join (cairo, CAIRO_LINE_JOIN_ROUND);
  cairo_set_line_cap (cairo, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_width (cairo, figure->line_width);
  if (gst_heif_figure_is_box (figure)) {
    cairo_rectangle (
        cairo, box.left, box.top, box.right - box.left, box.bottom - box.top);
  } else if (region->points) {
    for (guint i = 0; i < MAX (region->points->len, 2); i++) {
      HeifPoint point =
          g_array_index (region->points, HeifPoint, i % region->points->len);

      cairo_line_to (cairo, near ((point.x + 0.5) * figure->across),
          near ((point.y + 0.5) * figure->down));
    }
    if (region->shape == HEIF_SHAPE_POLYGON)
      cairo_close_path (cairo);
  } else {
    gdouble least =
        region->shape == HEIF_SHAPE_POINT ? 1.5 * figure->line_width : 0.5;

    cairo_save (cairo);
    cairo_translate (
        cairo, (box.left + box.right) / 2, (box.top + box.bottom) / 2);
    cairo_scale (cairo, MAX ((box.right - box.left) / 2, least),
        MAX ((box.bottom - box.top) / 2, least));
    cairo_arc (cairo, 0, 0, 1, 0, 2 * G_PI);
    cairo_restore (cairo);
  }
}

static HeifRect
rect_of (HeifArea area, gint margin)
{
  return (HeifRect){ area.x - margin, area.y - margin, area.width + 2 * margin,
    area.height + 2 * margin };
}

static cairo_surface_t *
render_mask (
    const GstHeifFigure *figure, HeifRect area, HeifMaskSampling sampling)
{
  cairo_surface_t *surface = cairo_image_surface_create (
      CAIRO_FORMAT_A8, (gint) area.width, (gint) area.height);
  guint8 *data = cairo_image_surface_get_data (surface);

  if (data)
    heif_mask_render (figure->region->mask, figure->box, sampling, area, data,
        (gsize) cairo_image_surface_get_stride (surface));
  return surface;
}

/* Takes @surface. */
static void
paint_through (cairo_t *cairo, cairo_surface_t *surface, HeifRect area)
{
  cairo_surface_mark_dirty (surface);
  cairo_mask_surface (cairo, surface, (gdouble) area.x, (gdouble) area.y);
  cairo_surface_destroy (surface);
}

static gboolean
is_distorted (const GstHeifFigure *figure)
{
  return MIN (figure->box.left, figure->box.top) < -FAR ||
      MAX (figure->box.right, figure->box.bottom) > FAR;
}

void
gst_heif_figure_fill (const GstHeifFigure *figure, cairo_t *cairo,
    HeifArea area, HeifMaskSampling sampling)
{
  const HeifRegion *region = figure->region;

  if (region->mask) {
    HeifRect part = heif_rect_intersect (rect_of (area, 0),
        (HeifRect){ (gint64) near (floor (figure->box.left)),
            (gint64) near (floor (figure->box.top)),
            (gint64) (near (figure->box.right) - near (figure->box.left)) + 2,
            (gint64) (near (figure->box.bottom) - near (figure->box.top)) +
                2 });

    if (!heif_rect_is_empty (part))
      paint_through (cairo, render_mask (figure, part, sampling), part);
    return;
  }
  if (sampling == HEIF_MASK_COVERING && is_distorted (figure)) {
    cairo_paint (cairo);
    return;
  }

  trace (figure, cairo);
  if (region->shape != HEIF_SHAPE_POLYLINE)
    cairo_fill_preserve (cairo);

  /* The units that the edge runs through belong to the region (11.2.1). */
  gdouble unit = hypot (figure->across, figure->down) + 1;
  if (sampling == HEIF_MASK_COVERING)
    cairo_set_line_width (cairo,
        region->shape == HEIF_SHAPE_POLYLINE ? MAX (unit, figure->line_width)
                                             : unit);
  if (sampling == HEIF_MASK_COVERING || region->shape == HEIF_SHAPE_POLYLINE)
    cairo_stroke (cairo);
  cairo_new_path (cairo);
}

/* Each of @count values becomes the least within @radius, in time that does not
 * grow with that. */
static void
erode_line (guint8 *line, gsize step, gint count, gint radius, guint8 *rising,
    guint8 *falling)
{
  gint window = 2 * radius + 1;

  for (gint i = 0, j = count - 1; i < count; i++, j--) {
    guint8 forwards = line[(gsize) i * step];
    guint8 backwards = line[(gsize) j * step];

    rising[i] = i % window == 0 ? forwards : MIN (forwards, rising[i - 1]);
    falling[j] = i == 0 || (j + 1) % window == 0
        ? backwards
        : MIN (backwards, falling[j + 1]);
  }
  for (gint i = radius; i < count - radius; i++)
    line[(gsize) i * step] = MIN (falling[i - radius], rising[i + radius]);
}

/* What is above half of the highest value, with an edge of one pixel however
 * soft the mask is. */
static void
sharpen (guint8 *data, gsize stride, gint width, gint height)
{
  g_autofree guint8 *soft = g_memdup2 (data, stride * (gsize) height);
  gint highest = 1;

  for (gsize i = 0; i < stride * (gsize) height; i++)
    highest = MAX (highest, soft[i]);
  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++) {
      const guint8 *at = soft + (gsize) y * stride + x;
      gint across = ABS (*(at + (x + 1 < width)) - *(at - (x > 0)));
      gint down = ABS (
          *(at + (y + 1 < height ? stride : 0)) - *(at - (y > 0 ? stride : 0)));

      data[(gsize) y * stride + (gsize) x] = (guint8) CLAMP (
          128 + (2 * *at - highest) * 255 / MAX (MAX (across, down), 1), 0,
          255);
    }
  }
}

/* Leaves a band of @radius inside the contour. */
static void
keep_contour (guint8 *data, gsize stride, gint width, gint height, gint radius)
{
  g_autofree guint8 *lines = g_malloc0 (2 * (gsize) MAX (width, height));
  gsize size = stride * (gsize) height;

  sharpen (data, stride, width, height);
  g_autofree guint8 *inner = g_memdup2 (data, size);
  for (gint y = 0; y < height; y++)
    erode_line (inner + (gsize) y * stride, 1, width, radius, lines,
        lines + MAX (width, height));
  for (gint x = 0; x < width; x++)
    erode_line (
        inner + x, stride, height, radius, lines, lines + MAX (width, height));
  for (gsize i = 0; i < size; i++)
    data[i] = (guint8) (data[i] - inner[i]);
}

void
gst_heif_figure_outline (
    const GstHeifFigure *figure, cairo_t *cairo, HeifArea area)
{
  const HeifRegion *region = figure->region;

  if (region->mask) {
    HeifRect around = rect_of (area, (gint) figure->line_width);
    cairo_surface_t *surface = render_mask (figure, around, HEIF_MASK_SMOOTH);

    if (cairo_image_surface_get_data (surface))
      keep_contour (cairo_image_surface_get_data (surface),
          (gsize) cairo_image_surface_get_stride (surface), (gint) around.width,
          (gint) around.height, (gint) figure->line_width);
    paint_through (cairo, surface, around);
    return;
  }

  trace (figure, cairo);
  if (region->shape == HEIF_SHAPE_POINT) {
    cairo_fill (cairo);
    return;
  }
  /* The line lies inside the region, so that it shows at the edge of the frame
   * too. */
  if (!region->points) {
    cairo_clip_preserve (cairo);
    cairo_set_line_width (cairo, 2 * figure->line_width);
  }
  cairo_stroke (cairo);
}
