/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "gstheifdraw.h"
#include "gstheiffigure.h"

#define MAX_LABEL_CHARACTERS 200
#define MAX_LABEL_WIDTH 8192
#define KEPT_LABELS 1024
#define KEPT_LABEL_PIXELS (16 << 20)
#define LABEL_EFFORT 50000
#define MASK_CELLS 256
#define FILL_OPACITY 0x66000000
#define SHADE 0xa0000000

typedef struct
{
  GstHeifFigure figure;
  guint32 color;
  gboolean filled;
} Mark;

typedef struct
{
  PangoLayout *layout;
  gdouble padding;
  guint32 color;
} Label;

/* Steps of the golden angle round the hues keep neighbouring ids apart. */
static guint32
own_color (const HeifRegion *region, guint index)
{
  const gchar *label = heif_region_label (region);
  guint32 key = region->id ? region->id
      : label              ? g_str_hash (label) % 1000
                           : index;
  gdouble hue = fmod (0.13 + key * 0.6180339887, 1) * 6;
  gdouble levels[] = { fabs (hue - 3) - 1, 2 - fabs (hue - 2),
    2 - fabs (hue - 4) };
  guint32 color = 0xff;

  for (guint i = 0; i < 3; i++)
    color = color << 8 | (guint32) (40 + 215 * CLAMP (levels[i], 0, 1));
  return color;
}

static void
draw_mark (cairo_t *cairo, HeifArea area, gconstpointer data)
{
  const Mark *mark = data;

  gst_heif_set_color (cairo, mark->color);
  if (mark->filled)
    gst_heif_figure_fill (&mark->figure, cairo, area, HEIF_MASK_SMOOTH);
  else
    gst_heif_figure_outline (&mark->figure, cairo, area);
}

/* On whole pixels, where its edges are sharp and need no drawing. */
static void
paint_box (GstHeifPainter *painter, const Mark *mark)
{
  const HeifEdges *exact = &mark->figure.box;
  gdouble line = mark->figure.line_width;
  HeifEdges box = { round (exact->left), round (exact->top),
    MAX (round (exact->right), round (exact->left) + 1),
    MAX (round (exact->bottom), round (exact->top) + 1) };
  HeifEdges hole = { box.left + line, box.top + line, box.right - line,
    box.bottom - line };
  HeifEdges sides[] = { { box.left, box.top, box.right, hole.top },
    { box.left, hole.bottom, box.right, box.bottom },
    { box.left, hole.top, hole.left, hole.bottom },
    { hole.right, hole.top, box.right, hole.bottom } };

  if (mark->filled || hole.left >= hole.right || hole.top >= hole.bottom) {
    gst_heif_painter_fill (painter, box, mark->color);
    return;
  }
  for (guint i = 0; i < G_N_ELEMENTS (sides); i++)
    gst_heif_painter_fill (painter, sides[i], mark->color);
}

static void
paint_mark (GstHeifPainter *painter, Mark mark)
{
  HeifShape shape = mark.figure.region->shape;

  if (mark.filled && !painter->look.region_color && shape != HEIF_SHAPE_POINT &&
      shape != HEIF_SHAPE_POLYLINE)
    mark.color = (mark.color & 0xffffff) | FILL_OPACITY;
  if (gst_heif_figure_is_box (&mark.figure))
    paint_box (painter, &mark);
  else
    gst_heif_painter_paint (painter, mark.figure.reach, draw_mark, &mark,
        gst_heif_figure_effort (&mark.figure), NULL);
}

static void
draw_label (cairo_t *cairo, G_GNUC_UNUSED HeifArea area, gconstpointer data)
{
  const Label *label = data;

  gst_heif_set_color (cairo, label->color);
  cairo_paint (cairo);
  gst_heif_set_color (cairo, gst_heif_contrast_color (label->color));
  cairo_move_to (cairo, label->padding, 0);
  pango_cairo_show_layout (cairo, label->layout);
}

static GstVideoOverlayRectangle *
make_label (GstHeifPainter *painter, const gchar *text, guint32 color)
{
  g_autoptr (PangoLayout) layout = gst_heif_painter_layout (painter, NULL);
  g_autofree gchar *start = g_strchomp (g_utf8_substring (
      text, 0, MIN (g_utf8_strlen (text, -1), MAX_LABEL_CHARACTERS)));
  pango_layout_set_text (layout, start, -1);
  gdouble size = MAX (MAX (painter->width, painter->height) / 50.0, 12);
  Label label = { layout, round (size / 4), color };
  gint room =
      (gint) MAX (MIN (painter->width, MAX_LABEL_WIDTH) - 2 * label.padding, 1);
  gint width = 0;
  gint height = 0;

  gst_heif_layout_set_size (layout, size);
  pango_layout_set_single_paragraph_mode (layout, TRUE);
  pango_layout_get_pixel_size (layout, &width, &height);
  if (width > room) {
    width = room;
    pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
    pango_layout_set_width (layout, width * PANGO_SCALE);
  }
  return gst_heif_painter_make (painter,
      (HeifArea){ 0, 0, width + 2 * (gint) label.padding,
          CLAMP (height, 1, MAX_LABEL_WIDTH / 4) },
      draw_label, &label);
}

static GstVideoOverlayRectangle *
find_label (GstHeifPainter *painter, const gchar *text, guint32 color)
{
  g_autofree gchar *key =
      g_strdup_printf ("%08x%.*s", color, 4 * MAX_LABEL_CHARACTERS, text);
  GstVideoOverlayRectangle *patch = g_hash_table_lookup (painter->labels, key);
  guint width = 0;
  guint height = 0;

  if (patch || !gst_heif_painter_spend (painter, LABEL_EFFORT))
    return patch;

  patch = make_label (painter, text, color);
  gst_video_overlay_rectangle_get_render_rectangle (
      patch, NULL, NULL, &width, &height);
  painter->label_pixels += (gsize) width * height;
  if (g_hash_table_size (painter->labels) >= KEPT_LABELS ||
      painter->label_pixels > KEPT_LABEL_PIXELS) {
    g_hash_table_remove_all (painter->labels);
    painter->label_pixels = 0;
  }
  g_hash_table_insert (painter->labels, g_steal_pointer (&key), patch);
  return patch;
}

/* A mask may set only a small part of its box, which is often the frame. */
static HeifEdges
anchor_of_mask (const GstHeifFigure *figure)
{
  const HeifMask *mask = figure->region->mask;
  HeifRect cells = { 0, 0, MIN (mask->width, MASK_CELLS),
    MIN (mask->height, MASK_CELLS) };
  gsize count = (gsize) (cells.width * cells.height);
  g_autofree guint8 *values = g_malloc0 (count);
  HeifEdges anchor = figure->box;
  gint64 left = cells.width;
  gint64 top = cells.height;
  guint highest = 0;

  heif_mask_render (mask,
      (HeifEdges){ 0, 0, (gdouble) cells.width, (gdouble) cells.height },
      HEIF_MASK_SMOOTH, cells, values, (gsize) cells.width);
  for (gsize i = 0; i < count; i++)
    highest = MAX (highest, values[i]);
  for (gsize i = 0; i < count; i++) {
    if (2U * values[i] >= highest) {
      left = MIN (left, (gint64) i % cells.width);
      top = MIN (top, (gint64) i / cells.width);
    }
  }
  anchor.left +=
      (anchor.right - anchor.left) * (gdouble) left / (gdouble) cells.width;
  anchor.top +=
      (anchor.bottom - anchor.top) * (gdouble) top / (gdouble) cells.height;
  return anchor;
}

/* Its box, or for a point or line where it is highest. */
static HeifEdges
anchor_of (const GstHeifFigure *figure)
{
  const HeifRegion *region = figure->region;
  HeifEdges anchor =
      region->shape == HEIF_SHAPE_POINT ? figure->reach : figure->box;
  gint64 top = G_MAXINT64;

  for (guint i = 0; region->points && i < region->points->len; i++) {
    HeifPoint point = g_array_index (region->points, HeifPoint, i);

    anchor.left = point.y < top ? point.x * figure->across : anchor.left;
    top = MIN (top, point.y);
  }
  return anchor;
}

/* On a tab above the region; inside it where the frame ends there. */
static void
paint_label (GstHeifPainter *painter, const Mark *mark)
{
  GstVideoOverlayRectangle *patch = find_label (painter,
      heif_region_label (mark->figure.region), mark->color | 0xff000000);
  const GstHeifFigure *figure = &mark->figure;
  guint width = 0;
  guint height = 0;

  if (!patch ||
      !gst_video_overlay_rectangle_get_render_rectangle (
          patch, NULL, NULL, &width, &height) ||
      !gst_heif_painter_spend (
          painter, (gdouble) width * height + gst_heif_figure_effort (figure)))
    return;

  HeifEdges box =
      figure->region->mask ? anchor_of_mask (figure) : anchor_of (figure);
  gdouble left =
      MAX (MIN (round (box.left), (gdouble) painter->width - width), 0);
  gdouble top = box.top >= height
      ? round (box.top) - height
      : MAX (MIN (round (box.top), (gdouble) painter->height - height), 0);
  gst_heif_painter_put (painter, patch, (gint) left, (gint) top);
}

typedef struct
{
  const GArray *marks;
  guint32 color;
} Shade;

static void
draw_shade (cairo_t *cairo, HeifArea area, gconstpointer data)
{
  const Shade *shade = data;

  gst_heif_set_color (cairo, shade->color);
  cairo_paint (cairo);
  cairo_set_operator (cairo, CAIRO_OPERATOR_DEST_OUT);
  gst_heif_set_color (cairo, 0xff000000);
  for (guint i = 0; i < shade->marks->len; i++)
    gst_heif_figure_fill (&g_array_index (shade->marks, Mark, i).figure, cairo,
        area, HEIF_MASK_SMOOTH);
}

static void
paint_spotlight (GstHeifPainter *painter, const GArray *marks)
{
  gdouble effort = 0;

  for (guint i = 0; i < marks->len; i++) {
    const GstHeifFigure *figure = &g_array_index (marks, Mark, i).figure;
    HeifArea area = gst_heif_painter_area (painter, figure->reach);

    effort += gst_heif_figure_effort (figure);
    if (!gst_heif_painter_spend (painter, (gdouble) area.width * area.height))
      return;
  }
  gst_heif_painter_paint (painter,
      (HeifEdges){ 0, 0, painter->width, painter->height }, draw_shade,
      &(Shade){ marks,
          painter->look.region_color ? painter->look.region_color : SHADE },
      effort, NULL);
}

void
gst_heif_draw_regions (GstHeifPainter *painter, const GPtrArray *regions)
{
  const GstHeifLook *look = &painter->look;
  gboolean spotlights = look->region_style == GST_HEIF_REGION_STYLE_SPOTLIGHT;
  g_autoptr (GArray) marks =
      g_array_sized_new (FALSE, FALSE, sizeof (Mark), regions->len);

  for (guint i = 0; i < regions->len; i++) {
    Mark mark = { .color = look->region_color && !spotlights
          ? look->region_color
          : own_color (regions->pdata[i], i),
      .filled = look->region_style == GST_HEIF_REGION_STYLE_FILL };

    if (gst_heif_figure_init (&mark.figure, painter, regions->pdata[i]))
      g_array_append_val (marks, mark);
  }
  if (spotlights && marks->len > 0)
    paint_spotlight (painter, marks);
  for (guint i = 0; !spotlights && i < marks->len; i++)
    paint_mark (painter, g_array_index (marks, Mark, i));

  /* Labels go last, so that no shape covers one. */
  for (guint i = 0; look->labels && i < marks->len; i++) {
    if (heif_region_label (g_array_index (marks, Mark, i).figure.region))
      paint_label (painter, &g_array_index (marks, Mark, i));
  }
}
