/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "gstheifdraw.h"

/* More than can be read on any frame. */
#define MAX_CHARACTERS 8192
#define EFFORT_PER_CHARACTER 2000
/* Fractions of the frame's height, or of the font's size. */
#define SUBTITLE_SIZE 0.05
#define SUBTITLE_MARGIN 0.05
#define SMALLEST_SIZE 0.02
#define EDGE_WIDTH 0.06
#define SMALLEST_PIXELS 9
/* Pango measures in 1024ths, in an int. */
#define LONGEST_SIDE 1e6

typedef struct
{
  cairo_path_t *path;
  gdouble edge;
  guint32 color;
} Lettering;

static gdouble
edge_of (gdouble size)
{
  return MAX (size * EDGE_WIDTH, 1);
}

/* The letters have an edge in the opposite shade, so that they read on any
 * picture. */
static void
draw_lettering (cairo_t *cairo, G_GNUC_UNUSED HeifArea area, gconstpointer data)
{
  const Lettering *lettering = data;

  cairo_append_path (cairo, lettering->path);
  cairo_set_line_join (cairo, CAIRO_LINE_JOIN_ROUND);
  cairo_set_line_width (cairo, 2 * lettering->edge);
  gst_heif_set_color (cairo,
      gst_heif_contrast_color (lettering->color) &
          (lettering->color | 0xffffff));
  cairo_stroke_preserve (cairo);
  cairo_set_operator (cairo, CAIRO_OPERATOR_SOURCE);
  gst_heif_set_color (cairo, lettering->color);
  cairo_fill (cairo);
}

static void
set_size_in_box (PangoLayout *layout, gdouble size, HeifEdges box)
{
  gst_heif_layout_set_size (layout, size);
  pango_layout_set_width (layout,
      (gint) (CLAMP (
                  box.right - box.left - 2 * edge_of (size), 1, LONGEST_SIDE) *
          PANGO_SCALE));
}

/* The largest size at which no word is broken and all lines are in the box. */
static gdouble
fit_size (PangoLayout *layout, HeifEdges box, gdouble smallest, gdouble largest)
{
  pango_layout_set_wrap (layout, PANGO_WRAP_WORD);
  while (largest - smallest > MAX (smallest / 32, 1)) {
    gdouble size = round ((smallest + largest) / 2);
    gint width = 0;
    gint height = 0;

    set_size_in_box (layout, size, box);
    pango_layout_get_size (layout, &width, &height);
    if (width <= pango_layout_get_width (layout) &&
        (gdouble) height / PANGO_SCALE <= box.bottom - box.top)
      smallest = size;
    else
      largest = size;
  }
  return smallest;
}

static gdouble
choose_size (const GstHeifPainter *painter, const HeifText *text,
    PangoLayout *layout, HeifEdges box)
{
  gdouble height = painter->height;
  gdouble smallest = round (MAX (height * SMALLEST_SIZE, SMALLEST_PIXELS));
  gdouble box_height = MIN (box.bottom - box.top, height);

  if (text->font_size > 0)
    return MIN (text->font_size, 100) / 100 * height;
  if (pango_font_description_get_size (
          pango_layout_get_font_description (layout)) > 0)
    return (gdouble) pango_font_description_get_size (
               pango_layout_get_font_description (layout)) /
        PANGO_SCALE;

  gdouble largest = text->placed && text->height > 0
      ? box_height
      : MAX (MIN (height, painter->width) * SUBTITLE_SIZE * 1.2, smallest);
  return fit_size (layout, box,
      MAX (MIN (smallest, floor (box_height * 0.8)), 1), round (largest) + 1);
}

static HeifEdges
box_of (const GstHeifPainter *painter, const HeifText *text,
    gdouble subtitle_bottom)
{
  gdouble width = painter->width;
  gdouble height = painter->height;

  if (!text->placed)
    return (HeifEdges){ width * SUBTITLE_MARGIN, 0,
      width * (1 - SUBTITLE_MARGIN), subtitle_bottom };

  gdouble across = width / text->space_width;
  gdouble down = height / text->space_height;
  return (HeifEdges){ text->x * across, text->y * down,
    text->width > 0 ? ((gdouble) text->x + text->width) * across : width,
    text->height > 0 ? ((gdouble) text->y + text->height) * down : height };
}

/* Only the lines that can be seen: a path has no use for the rest. */
static cairo_path_t *
trace_lines (const GstHeifPainter *painter, PangoLayout *layout, gdouble x,
    gdouble y, const HeifEdges *box)
{
  /* Cairo drops glyphs that lie far outside a surface, and this one has no
   * bounds. */
  cairo_surface_t *endless =
      cairo_recording_surface_create (CAIRO_CONTENT_ALPHA, NULL);
  cairo_t *cairo = cairo_create (endless);
  PangoLayoutIter *iter = pango_layout_get_iter (layout);

  do {
    PangoRectangle line;

    pango_layout_iter_get_line_extents (iter, NULL, &line);
    if (y + (gdouble) line.y / PANGO_SCALE >=
        MIN (box->bottom, painter->height))
      break;
    cairo_move_to (cairo, x + (gdouble) line.x / PANGO_SCALE,
        y + (gdouble) pango_layout_iter_get_baseline (iter) / PANGO_SCALE);
    pango_cairo_layout_line_path (
        cairo, pango_layout_iter_get_line_readonly (iter));
  } while (pango_layout_iter_next_line (iter));

  cairo_path_t *path = cairo_copy_path (cairo);
  pango_layout_iter_free (iter);
  cairo_destroy (cairo);
  cairo_surface_destroy (endless);
  return path;
}

static void
set_language (PangoLayout *layout, const gchar *language)
{
  PangoAttrList *attributes = pango_attr_list_new ();
  g_autofree gchar *tag = g_strndup (language, 35);

  pango_attr_list_insert (
      attributes, pango_attr_language_new (pango_language_from_string (tag)));
  pango_layout_set_attributes (layout, attributes);
  pango_attr_list_unref (attributes);
}

static void
draw_text (
    GstHeifPainter *painter, const HeifText *text, gdouble *subtitle_bottom)
{
  HeifEdges box = box_of (painter, text, *subtitle_bottom);

  if (box.left >= painter->width || box.top >= painter->height ||
      box.right <= MAX (box.left, 0) || box.bottom <= MAX (box.top, 0) ||
      box.left < -LONGEST_SIDE || box.top < -LONGEST_SIDE)
    return;
  if (!gst_heif_painter_spend (painter,
          EFFORT_PER_CHARACTER *
              (gdouble) (MIN (strlen (text->text), MAX_CHARACTERS) + 50)))
    return;

  g_autoptr (PangoLayout) layout =
      gst_heif_painter_layout (painter, text->text, MAX_CHARACTERS);
  if (text->language)
    set_language (layout, text->language);
  if (!text->placed)
    pango_layout_set_alignment (layout, PANGO_ALIGN_CENTER);

  gdouble size = choose_size (painter, text, layout, box);
  Lettering lettering = { NULL, edge_of (size), painter->look.text_color };
  PangoRectangle ink;
  PangoRectangle logical;

  pango_layout_set_wrap (layout, PANGO_WRAP_WORD_CHAR);
  set_size_in_box (layout, size, box);
  pango_layout_get_pixel_extents (layout, &ink, &logical);
  if (!text->placed)
    *subtitle_bottom = box.top = MAX (box.bottom - logical.height, 0);

  gdouble x = box.left + lettering.edge;
  gdouble margin = lettering.edge + 1;
  HeifEdges inked = { MAX (box.left, x + ink.x - margin),
    MAX (box.top, box.top + ink.y - margin),
    MIN (box.right, x + ink.x + ink.width + margin),
    MIN (box.bottom, box.top + ink.y + ink.height + margin) };

  lettering.path = trace_lines (painter, layout, x, box.top, &box);
  gst_heif_painter_paint (painter, inked, draw_lettering, &lettering,
      lettering.path->num_data, NULL);
  cairo_path_destroy (lettering.path);
}

void
gst_heif_draw_texts (GstHeifPainter *painter, const GPtrArray *texts)
{
  gdouble subtitle_bottom = painter->height * (1 - SUBTITLE_MARGIN);

  /* Texts without a place stack upwards, so the last goes first. */
  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < texts->len; i++) {
      const HeifText *text = texts->pdata[pass == 0 ? i : texts->len - 1 - i];

      if (text->placed != (pass == 0))
        continue;
      if (g_str_equal (text->type, "text/plain"))
        draw_text (painter, text, &subtitle_bottom);
      else
        heif_warn (painter->warnings,
            "Text of the type %.40s is not drawn: only text/plain is",
            text->type);
    }
  }
}
