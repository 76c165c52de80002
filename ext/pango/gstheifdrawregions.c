/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "gstheifdraw.h"

#define MAX_LABEL_CHARACTERS 200
#define LABEL_EFFORT 50000
#define SHAPE_EFFORT 500
#define FILL_OPACITY 0x66000000
/* Cairo's coordinates have 24 bits. */
#define FAR 4e6

typedef struct
{
  const HeifRegion *region;
  gdouble across; /* pixels for each unit of the region's space */
  gdouble down;
  GstHeifBox box;
  gdouble line_width;
  guint32 color;
  gboolean filled;
} Figure;

typedef struct
{
  PangoLayout *layout;
  gdouble x;
  gdouble y;
  guint32 color;
} Label;

/* Steps of the golden angle round the hues keep neighbouring ids apart. */
static guint32
own_color (const HeifRegion *region, guint index)
{
  guint32 key = region->id ? region->id
      : region->label      ? g_str_hash (region->label) % 1000
                           : index;
  gdouble hue = fmod (0.13 + key * 0.6180339887, 1) * 6;
  gdouble levels[] = { fabs (hue - 3) - 1, 2 - fabs (hue - 2),
    2 - fabs (hue - 4) };
  guint32 color = 0xff;

  for (guint i = 0; i < 3; i++)
    color = color << 8 | (guint32) (40 + 215 * CLAMP (levels[i], 0, 1));
  return color;
}

static gdouble
near (gdouble coordinate)
{
  return CLAMP (coordinate, -FAR, FAR);
}

static Figure
figure_of (const GstHeifPainter *painter, const HeifRegion *region, guint index)
{
  const GstHeifLook *look = &painter->look;
  HeifBounds bounds = heif_region_bounds (region);
  Figure figure = {
    .region = region,
    .across = (gdouble) painter->frame->width / region->space_width,
    .down = (gdouble) painter->frame->height / region->space_height,
    .line_width = look->line_width
        ? look->line_width
        : MAX (round (
                   MAX (painter->frame->width, painter->frame->height) / 400.0),
              2),
    .color =
        look->region_color ? look->region_color : own_color (region, index),
    .filled = look->region_style == GST_HEIF_REGION_STYLE_FILL,
  };

  figure.box = (GstHeifBox){ near ((gdouble) bounds.left * figure.across),
    near ((gdouble) bounds.top * figure.down),
    near ((gdouble) bounds.right * figure.across),
    near ((gdouble) bounds.bottom * figure.down) };
  if (figure.filled && !look->region_color &&
      region->shape != HEIF_SHAPE_POINT && region->shape != HEIF_SHAPE_POLYLINE)
    figure.color = (figure.color & 0xffffff) | FILL_OPACITY;
  return figure;
}

static void
trace (cairo_t *cairo, const Figure *figure)
{
  const HeifRegion *region = figure->region;
  const GstHeifBox *box = &figure->box;

  if (region->shape == HEIF_SHAPE_RECTANGLE) {
    cairo_rectangle (cairo, box->left, box->top, box->right - box->left,
        box->bottom - box->top);
  } else if (region->points) {
    for (guint i = 0; i < region->points->len; i++) {
      HeifPoint point = g_array_index (region->points, HeifPoint, i);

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
        cairo, (box->left + box->right) / 2, (box->top + box->bottom) / 2);
    cairo_scale (cairo, MAX ((box->right - box->left) / 2, least),
        MAX ((box->bottom - box->top) / 2, least));
    cairo_arc (cairo, 0, 0, 1, 0, 2 * G_PI);
    cairo_restore (cairo);
  }
}

static void
draw_figure (cairo_t *cairo, gconstpointer data)
{
  const Figure *figure = data;
  HeifShape shape = figure->region->shape;

  trace (cairo, figure);
  gst_heif_set_color (cairo, figure->color);
  cairo_set_line_join (cairo, CAIRO_LINE_JOIN_ROUND);
  cairo_set_line_cap (cairo, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_width (cairo, figure->line_width);
  if (shape == HEIF_SHAPE_POINT ||
      (figure->filled && shape != HEIF_SHAPE_POLYLINE)) {
    cairo_fill (cairo);
    return;
  }

  /* The line lies inside the region, so that it shows at the edge of the frame
   * too. */
  if (!figure->region->points) {
    cairo_clip_preserve (cairo);
    cairo_set_line_width (cairo, 2 * figure->line_width);
  }
  cairo_stroke (cairo);
}

static void
paint_figure (GstHeifPainter *painter, const Figure *figure)
{
  const HeifRegion *region = figure->region;
  const GstHeifBox *box = &figure->box;
  gdouble margin = region->points || region->shape == HEIF_SHAPE_POINT
      ? 1.5 * figure->line_width + 1
      : 0;
  gdouble effort =
      SHAPE_EFFORT + (region->points ? 20.0 * region->points->len : 0);
  GstHeifBox outer = { box->left - margin, box->top - margin,
    box->right + margin, box->bottom + margin };
  GstHeifBox hole = { ceil (box->left + figure->line_width),
    ceil (box->top + figure->line_width),
    floor (box->right - figure->line_width),
    floor (box->bottom - figure->line_width) };

  if (region->shape != HEIF_SHAPE_RECTANGLE || figure->filled ||
      hole.left >= hole.right || hole.top >= hole.bottom) {
    gst_heif_painter_paint (painter, outer, draw_figure, figure, effort);
    return;
  }

  GstHeifBox sides[] = { { outer.left, outer.top, outer.right, hole.top },
    { outer.left, hole.bottom, outer.right, outer.bottom },
    { outer.left, hole.top, hole.left, hole.bottom },
    { hole.right, hole.top, outer.right, hole.bottom } };
  for (guint i = 0; i < G_N_ELEMENTS (sides); i++)
    gst_heif_painter_paint (painter, sides[i], draw_figure, figure, effort);
}

static void
draw_label (cairo_t *cairo, gconstpointer data)
{
  const Label *label = data;

  gst_heif_set_color (cairo, label->color);
  cairo_paint (cairo);
  gst_heif_set_color (cairo, gst_heif_contrast_color (label->color));
  cairo_move_to (cairo, label->x, label->y);
  pango_cairo_show_layout (cairo, label->layout);
}

/* On a tab above the region; inside it where the frame ends there. */
static void
paint_label (GstHeifPainter *painter, const Figure *figure)
{
  const HeifImage *frame = painter->frame;
  gdouble size = MAX (MAX (frame->width, frame->height) / 50.0, 12);
  gdouble padding = round (size / 4);
  gint width = 0;
  gint height = 0;

  if (!gst_heif_painter_spend (painter, LABEL_EFFORT))
    return;

  g_autoptr (PangoLayout) layout = gst_heif_painter_layout (
      painter, figure->region->label, MAX_LABEL_CHARACTERS);
  gst_heif_layout_set_size (layout, size);
  pango_layout_set_single_paragraph_mode (layout, TRUE);
  pango_layout_get_pixel_size (layout, &width, &height);
  if (width + 2 * padding > frame->width) {
    width = (gint) MAX (frame->width - 2 * padding, 1);
    pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
    pango_layout_set_width (layout, width * PANGO_SCALE);
  }

  gdouble left = floor (
      MAX (MIN (figure->box.left, frame->width - width - 2 * padding), 0));
  gdouble top = floor (figure->box.top >= height
          ? figure->box.top - height
          : MAX (MIN (figure->box.top, frame->height - height), 0));
  Label label = { layout, left + padding, top, figure->color | 0xff000000 };
  gst_heif_painter_paint (painter,
      (GstHeifBox){ left, top, left + width + 2 * padding, top + height },
      draw_label, &label, SHAPE_EFFORT);
}

void
gst_heif_draw_regions (GstHeifPainter *painter, const GPtrArray *regions)
{
  /* Labels go last, so that no shape covers one. */
  for (guint pass = 0; pass < (painter->look.labels ? 2U : 1U); pass++) {
    for (guint i = 0; i < regions->len; i++) {
      const HeifRegion *region = regions->pdata[i];
      Figure figure = figure_of (painter, region, i);

      if (region->shape == HEIF_SHAPE_INLINE_MASK ||
          region->shape == HEIF_SHAPE_REFERENCED_MASK)
        heif_warn (painter->warnings, "Regions that are masks are not drawn");
      else if (figure.box.right <= 0 || figure.box.bottom <= 0 ||
          figure.box.left >= painter->frame->width ||
          figure.box.top >= painter->frame->height)
        continue;
      else if (pass == 0)
        paint_figure (painter, &figure);
      else if (region->label)
        paint_label (painter, &figure);
    }
  }
}
