/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiflettering.h"

/* Larger pictures of glyphs take too much memory. */
#define LARGEST_COLOR_GLYPH 1024

/* A run of glyphs. */
typedef struct
{
  cairo_path_t *path;
  guint32 color;
  guint32 background; /* 0: none */
  HeifEdges box;
  gdouble baseline;
  PangoGlyphItem *pictures; /* of emoji, in place of the path */
} Piece;

typedef struct
{
  const GstHeifLettering *lettering;
  GArray *pieces;
  HeifEdges inked;
  gdouble effort;
  gboolean is_whole;
} Tracing;

static void
clear_piece (gpointer piece)
{
  cairo_path_destroy (((Piece *) piece)->path);
}

static void
add_box (cairo_t *cairo, HeifEdges box)
{
  cairo_rectangle (
      cairo, box.left, box.top, box.right - box.left, box.bottom - box.top);
}

static void
draw_piece (cairo_t *cairo, const Piece *piece, gdouble edge)
{
  if (piece->pictures && edge == 0) {
    cairo_move_to (cairo, piece->box.left, piece->baseline);
    pango_cairo_show_glyph_string (
        cairo, piece->pictures->item->analysis.font, piece->pictures->glyphs);
    cairo_new_path (cairo);
  } else if (edge > 0 && piece->background) {
    add_box (cairo, piece->box);
    gst_heif_set_color (cairo, piece->background);
    cairo_fill (cairo);
  } else {
    cairo_append_path (cairo, piece->path);
    cairo_set_line_width (cairo, 2 * edge);
    gst_heif_set_color (cairo,
        edge > 0 ? gst_heif_contrast_color (piece->color) : piece->color);
    (edge > 0 ? cairo_stroke : cairo_fill) (cairo);
  }
}

static void
draw (cairo_t *cairo, G_GNUC_UNUSED HeifArea area, gconstpointer data)
{
  const Tracing *tracing = data;
  const GstHeifLettering *lettering = tracing->lettering;

  cairo_save (cairo);
  cairo_transform (cairo, &lettering->matrix);
  add_box (cairo, lettering->clip);
  cairo_clip (cairo);
  cairo_set_line_join (cairo, CAIRO_LINE_JOIN_ROUND);
  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < tracing->pieces->len; i++)
      draw_piece (cairo, &g_array_index (tracing->pieces, Piece, i),
          pass == 0 ? lettering->edge : 0);
  }
  cairo_restore (cairo);
  if (lettering->color >> 24 != 0xff) {
    cairo_set_operator (cairo, CAIRO_OPERATOR_DEST_IN);
    gst_heif_set_color (cairo, lettering->color);
    cairo_paint (cairo);
  }
}

static guint32
color_of (const PangoAttribute *attribute)
{
  const PangoColor *color = &((const PangoAttrColor *) attribute)->color;

  return 0xff000000 | (guint32) (color->red >> 8 << 16) |
      (guint32) (color->green >> 8 << 8) | (guint32) (color->blue >> 8);
}

static void
decorate (
    Tracing *tracing, cairo_t *cairo, const PangoGlyphItem *run, Piece *piece)
{
  gdouble height = piece->box.bottom - piece->box.top;

  for (const GSList *link = run->item->analysis.extra_attrs; link;
       link = link->next) {
    PangoAttrType type = ((const PangoAttribute *) link->data)->klass->type;

    if (type == PANGO_ATTR_FOREGROUND)
      piece->color = color_of (link->data);
    if (type == PANGO_ATTR_BACKGROUND)
      piece->background = color_of (link->data);
    if (type != PANGO_ATTR_UNDERLINE && type != PANGO_ATTR_STRIKETHROUGH)
      continue;
    /* A path of its own, since it would cancel glyphs that wind the other way.
     */
    Piece rule = *piece;
    cairo_rectangle (cairo, piece->box.left,
        piece->baseline +
            height * (type == PANGO_ATTR_UNDERLINE ? 0.08 : -0.27),
        piece->box.right - piece->box.left, MAX (height * 0.05, 1));
    rule.path = cairo_copy_path (cairo);
    rule.pictures = NULL;
    g_array_append_val (tracing->pieces, rule);
    cairo_new_path (cairo);
  }
}

static HeifEdges
edges_of (PangoRectangle rectangle, gdouble shift)
{
  return (HeifEdges){ pango_units_to_double (rectangle.x),
    pango_units_to_double (rectangle.y) + shift,
    pango_units_to_double (rectangle.x) +
        pango_units_to_double (rectangle.width),
    pango_units_to_double (rectangle.y) +
        pango_units_to_double (rectangle.height) + shift };
}

static HeifEdges
join (HeifEdges a, HeifEdges b)
{
  return (HeifEdges){ MIN (a.left, b.left), MIN (a.top, b.top),
    MAX (a.right, b.right), MAX (a.bottom, b.bottom) };
}

static void
trace_run (
    Tracing *tracing, cairo_t *cairo, PangoLayoutIter *iter, gdouble shift)
{
  PangoGlyphItem *run = pango_layout_iter_get_run_readonly (iter);
  guint first_rule = tracing->pieces->len;
  PangoRectangle ink;
  PangoRectangle logical;
  PangoRectangle own;

  if (!run || run->glyphs->num_glyphs == 0 || !run->item->analysis.font)
    return;
  pango_layout_iter_get_run_extents (iter, &ink, &logical);
  /* The run's own baseline leaves out how a column centres it. */
  pango_glyph_string_extents (
      run->glyphs, run->item->analysis.font, NULL, &own);
  Piece piece = { NULL, tracing->lettering->color | 0xff000000, 0,
    edges_of (logical, shift),
    pango_units_to_double (logical.y - own.y) + shift, NULL };
  if (piece.box.top >= tracing->lettering->clip.bottom ||
      piece.box.bottom <= tracing->lettering->clip.top)
    return;
  decorate (tracing, cairo, run, &piece);
  for (guint i = first_rule; i < tracing->pieces->len; i++) {
    g_array_index (tracing->pieces, Piece, i).color = piece.color;
    g_array_index (tracing->pieces, Piece, i).background = piece.background;
  }
  if (run->glyphs->glyphs[0].attr.is_color &&
      piece.box.bottom - piece.box.top < LARGEST_COLOR_GLYPH)
    piece.pictures = run;
  cairo_move_to (cairo, piece.box.left, piece.baseline);
  if (!run->glyphs->glyphs[0].attr.is_color)
    pango_cairo_glyph_string_path (
        cairo, run->item->analysis.font, run->glyphs);
  piece.path = cairo_copy_path (cairo);
  cairo_new_path (cairo);
  g_array_append_val (tracing->pieces, piece);
  tracing->is_whole &= piece.path->status == CAIRO_STATUS_SUCCESS;
  tracing->effort += piece.path->num_data;
  tracing->inked =
      join (tracing->inked, join (piece.box, edges_of (ink, shift)));
}

static void
trace (Tracing *tracing, PangoLayout *layout)
{
  /* Cairo drops glyphs that lie far outside a surface, and this one has no
   * bounds. */
  cairo_surface_t *endless =
      cairo_recording_surface_create (CAIRO_CONTENT_ALPHA, NULL);
  cairo_t *cairo = cairo_create (endless);
  PangoLayoutIter *iter = pango_layout_get_iter (layout);
  const HeifEdges *clip = &tracing->lettering->clip;

  do {
    gint top = 0;
    gint bottom = 0;

    pango_layout_iter_get_line_yrange (iter, &top, &bottom);
    trace_run (tracing, cairo, iter,
        tracing->lettering->stacks_up ? clip->bottom -
                pango_units_to_double (top) - pango_units_to_double (bottom)
                                      : 0);
  } while (pango_layout_iter_next_run (iter));
  pango_layout_iter_free (iter);
  cairo_destroy (cairo);
  cairo_surface_destroy (endless);
}

gboolean
gst_heif_letter (GstHeifPainter *painter, PangoLayout *layout,
    const GstHeifLettering *lettering)
{
  g_autoptr (GArray) pieces = g_array_new (FALSE, FALSE, sizeof (Piece));
  Tracing tracing = { lettering, pieces,
    { G_MAXINT, G_MAXINT, G_MININT, G_MININT }, 0, TRUE };
  gdouble margin = lettering->edge + 1;

  g_array_set_clear_func (pieces, clear_piece);
  trace (&tracing, layout);
  HeifEdges box = { MAX (tracing.inked.left - margin, lettering->clip.left),
    MAX (tracing.inked.top - margin, lettering->clip.top),
    MIN (tracing.inked.right + margin, lettering->clip.right),
    MIN (tracing.inked.bottom + margin, lettering->clip.bottom) };
  if (!tracing.is_whole || box.left >= box.right || box.top >= box.bottom)
    return tracing.is_whole;
  cairo_matrix_transform_point (&lettering->matrix, &box.left, &box.top);
  cairo_matrix_transform_point (&lettering->matrix, &box.right, &box.bottom);
  gst_heif_painter_paint (painter,
      join (box, (HeifEdges){ box.right, box.bottom, box.left, box.top }), draw,
      &tracing, tracing.effort, painter->lettering);
  return TRUE;
}
