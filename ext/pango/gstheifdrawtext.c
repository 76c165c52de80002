/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lays texts out in their boxes. */

#include <math.h>

#include "gstheifdraw.h"
#include "gstheiflanguage.h"
#include "gstheiflettering.h"
#include "gstheifrichtext.h"

#define EFFORT_PER_BYTE 2000
/* Fractions of the frame's height, or of the font's size. */
#define SUBTITLE_SIZE 0.06
#define SUBTITLE_MARGIN 0.05
#define SMALLEST_SIZE 0.02
#define EDGE_WIDTH 0.06
#define SMALLEST_PIXELS 9
/* Pango measures in 1024ths, in an int. */
#define LONGEST_SIDE 1e6

/* Lines run along its length, and follow each other through its depth. */
typedef struct
{
  gdouble length;
  gdouble depth;
  GstHeifLettering lettering;
} Page;

static gdouble
edge_of (gdouble size)
{
  return MAX (size * EDGE_WIDTH, 1);
}

static gboolean
is_vertical (const HeifText *text)
{
  return text->writing_mode && g_str_has_prefix (text->writing_mode, "tb");
}

static void
set_size_on_page (PangoLayout *layout, gdouble size, const Page *page)
{
  gst_heif_layout_set_size (layout, size);
  pango_layout_set_width (layout,
      (gint) (MAX (page->length - 2 * edge_of (size), 1) * PANGO_SCALE));
}

/* The largest size at which no word is broken and all lines are in the box. */
static gdouble
fit_size (
    PangoLayout *layout, const Page *page, gdouble smallest, gdouble largest)
{
  pango_layout_set_wrap (layout, PANGO_WRAP_WORD);
  while (largest - smallest > MAX (smallest / 32, 1)) {
    gdouble size = round ((smallest + largest) / 2);
    gint width = 0;
    gint height = 0;

    set_size_on_page (layout, size, page);
    pango_layout_get_size (layout, &width, &height);
    if (width <= pango_layout_get_width (layout) && height >= 0 &&
        pango_units_to_double (height) <= page->depth)
      smallest = size;
    else
      largest = size;
  }
  return smallest;
}

static gdouble
choose_size (const GstHeifPainter *painter, const HeifText *text,
    PangoLayout *layout, const Page *page)
{
  gdouble height = painter->height;
  gdouble smallest = round (MAX (height * SMALLEST_SIZE, SMALLEST_PIXELS));
  gdouble depth = MIN (page->depth, MAX (height, painter->width));
  gint asked = pango_font_description_get_size (
      pango_layout_get_font_description (layout));
  /* Only a box made for one text says how large that is meant to be. */
  gboolean fills = text->placed &&
      (is_vertical (text) ? text->width : text->height) > 0 && !text->at_bottom;
  /* All lines together must stay within what Pango can measure. */
  gdouble measurable =
      LONGEST_SIDE / 8 / MAX (pango_layout_get_character_count (layout), 1);

  if (text->font_size > 0 || asked > 0)
    return MIN (text->font_size > 0 ? MIN (text->font_size, 100) / 100 * height
                                    : pango_units_to_double (asked),
        MAX (measurable, smallest));
  gdouble largest = fills
      ? MIN (depth, measurable)
      : MAX (MIN (height, painter->width) * SUBTITLE_SIZE, smallest);
  return fit_size (layout, page, MAX (MIN (smallest, floor (depth * 0.8)), 1),
      round (largest) + 1);
}

/* Each call adds a step before those that are there. */
static void
turn_box (cairo_matrix_t *matrix, HeifTurn turn, gdouble width, gdouble height)
{
  HeifView back =
      heif_view_undo (heif_view_of ((HeifRect){ 0, 0, 2, 2 }), turn, 2, 2);
  gboolean swaps = heif_view_transposes (&back);
  cairo_matrix_t step;

  cairo_matrix_init (&step, back.xx, back.xy, back.yx, back.yy, 0, 0);
  cairo_matrix_translate (
      matrix, (swaps ? height : width) / 2, (swaps ? width : height) / 2);
  cairo_matrix_multiply (matrix, &step, matrix);
  cairo_matrix_translate (matrix, -width / 2, -height / 2);
}

static Page
page_of (const GstHeifPainter *painter, const HeifText *text,
    gdouble subtitle_bottom)
{
  gdouble across =
      text->placed ? (gdouble) painter->width / text->space_width : 1;
  gdouble down =
      text->placed ? (gdouble) painter->height / text->space_height : 1;
  gdouble x =
      text->placed ? text->x * across : painter->width * SUBTITLE_MARGIN;
  gdouble y = text->placed ? text->y * down
      : is_vertical (text) ? painter->height * SUBTITLE_MARGIN
                           : 0;
  gdouble width = !text->placed ? painter->width - 2 * x
      : text->width > 0         ? text->width * across
                                : painter->width - x;
  gdouble height = !text->placed ? subtitle_bottom - y
      : text->height > 0         ? text->height * down
                                 : painter->height - y;
  Page page = { width, height,
    { .clip = { 0, 0, width, height }, .color = painter->look.text_color } };
  cairo_matrix_t *matrix = &page.lettering.matrix;
  HeifEdges *clip = &page.lettering.clip;

  cairo_matrix_init_translate (matrix, x, y);
  if (text->placed && !heif_rect_is_empty (text->clip))
    *clip = (HeifEdges){ (gdouble) text->clip.x * across,
      (gdouble) text->clip.y * down,
      (gdouble) (text->clip.x + text->clip.width) * across,
      (gdouble) (text->clip.y + text->clip.height) * down };
  if (text->placed && text->stretch_x > 0 && text->stretch_y > 0)
    cairo_matrix_scale (matrix, text->stretch_x, text->stretch_y);
  if (text->placed)
    turn_box (
        matrix, text->turn, clip->right - clip->left, clip->bottom - clip->top);
  cairo_matrix_translate (matrix, -clip->left, -clip->top);
  if (is_vertical (text)) {
    turn_box (matrix, (HeifTurn){ 3, FALSE }, height, width);
    *clip = (HeifEdges){ clip->top, width - clip->right, clip->bottom,
      width - clip->left };
    page.length = height;
    page.depth = width;
    page.lettering.stacks_up = g_str_equal (text->writing_mode, "tblr");
  }
  return page;
}

static void
set_direction (
    PangoLayout *layout, const HeifText *text, const GstHeifRichText *rich)
{
  PangoContext *context = pango_layout_get_context (layout);
  const gchar *direction = rich->direction ? rich->direction : text->direction;
  const gchar *align = rich->align         ? rich->align
      : text->align                        ? text->align
      : text->placed || is_vertical (text) ? "start"
                                           : "center";
  gboolean is_rtl = g_strcmp0 (direction, "rtl") == 0 ||
      (text->writing_mode && g_str_has_prefix (text->writing_mode, "rl"));
  gboolean is_given = is_rtl || g_strcmp0 (direction, "ltr") == 0;

  pango_context_set_base_dir (
      context, is_rtl ? PANGO_DIRECTION_RTL : PANGO_DIRECTION_LTR);
  pango_context_set_base_gravity (
      context, is_vertical (text) ? PANGO_GRAVITY_EAST : PANGO_GRAVITY_SOUTH);
  pango_layout_set_auto_dir (layout, !is_given);
  /* Where Pango finds the direction itself, its left and right mean start and
   * end. */
  gboolean is_relative =
      g_str_equal (align, "start") || g_str_equal (align, "end");
  gboolean swaps = is_given ? is_rtl && is_relative
                            : !is_relative &&
          pango_layout_get_line_readonly (layout, 0)->resolved_dir ==
              PANGO_DIRECTION_RTL;
  gboolean is_right =
      g_str_equal (align, "right") || g_str_equal (align, "end");
  pango_layout_set_alignment (layout,
      g_str_equal (align, "center") ? PANGO_ALIGN_CENTER
          : is_right != swaps       ? PANGO_ALIGN_RIGHT
                                    : PANGO_ALIGN_LEFT);
}

/* FALSE if the fonts fail. */
static gboolean
draw_in_fonts (GstHeifPainter *painter, const HeifText *text,
    const GstHeifRichText *rich, GPtrArray *fonts, gdouble *subtitle_bottom)
{
  Page page = page_of (painter, text, *subtitle_bottom);
  GstHeifLettering *lettering = &page.lettering;
  gint depth = 0;

  if (MIN (page.length, page.depth) <= 0 ||
      MAX (page.length, page.depth) > LONGEST_SIDE ||
      MAX (fabs (lettering->matrix.x0), fabs (lettering->matrix.y0)) >
          LONGEST_SIDE ||
      !gst_heif_painter_spend (
          painter, EFFORT_PER_BYTE * (gdouble) (rich->words->len + 50)))
    return TRUE;
  g_autoptr (PangoLayout) layout = gst_heif_painter_layout (painter, fonts);
  g_autofree gchar *language =
      text->language ? g_strndup (text->language, 35) : NULL;
  if (language)
    pango_context_set_language (pango_layout_get_context (layout),
        pango_language_from_string (language));
  pango_layout_set_text (layout, rich->words->str, -1);
  pango_layout_set_attributes (layout, rich->attributes);
  set_direction (layout, text, rich);
  gdouble size = choose_size (painter, text, layout, &page);
  pango_layout_set_wrap (layout, PANGO_WRAP_WORD_CHAR);
  set_size_on_page (layout, size, &page);
  pango_layout_get_pixel_size (layout, NULL, &depth);

  gdouble top = (!text->placed || text->at_bottom) && !is_vertical (text)
      ? MAX (page.depth - depth, 0)
      : 0;
  lettering->edge = edge_of (size);
  cairo_matrix_translate (&lettering->matrix, lettering->edge, top);
  lettering->clip = (HeifEdges){ lettering->clip.left - lettering->edge,
    lettering->clip.top - top, lettering->clip.right - lettering->edge,
    lettering->clip.bottom - top };
  if (!gst_heif_letter (painter, layout, lettering))
    return FALSE;
  if (!text->placed && !is_vertical (text))
    *subtitle_bottom = top;
  return TRUE;
}

static void
draw_text (
    GstHeifPainter *painter, const HeifText *text, gdouble *subtitle_bottom)
{
  g_auto (GstHeifRichText) rich = { 0 };

  if (!gst_heif_painter_spend (painter, 16 * (gdouble) strlen (text->text)))
    return;
  if (!gst_heif_rich_text_init (&rich, text)) {
    heif_warn (painter->warnings,
        "Text of the type %.40s is not drawn: only text/plain, text/html and "
        "text/vtt are",
        text->type);
  } else if (rich.words->len > 0 &&
      !draw_in_fonts (painter, text, &rich, text->fonts, subtitle_bottom)) {
    heif_warn (painter->warnings, "A font is not used: its glyphs are damaged");
    draw_in_fonts (painter, text, &rich, NULL, subtitle_bottom);
  }
}

static gboolean
are_lettered (const GstHeifPainter *painter, const GPtrArray *texts)
{
  gboolean same = texts->len == painter->lettered->len;

  for (guint i = 0; same && i < texts->len; i++)
    same = heif_text_equal (texts->pdata[i], painter->lettered->pdata[i]);
  return same;
}

void
gst_heif_draw_texts (GstHeifPainter *painter, const GPtrArray *all)
{
  g_autoptr (GPtrArray) texts =
      gst_heif_choose_language (all, painter->look.language);
  gdouble subtitle_bottom = painter->height * (1 - SUBTITLE_MARGIN);

  if (are_lettered (painter, texts)) {
    for (guint i = 0; i < painter->lettering->len; i++)
      gst_heif_painter_put (painter, painter->lettering->pdata[i], 0, 0);
    return;
  }
  g_ptr_array_set_size (painter->lettered, 0);
  g_ptr_array_set_size (painter->lettering, 0);
  /* Texts without a place stack upwards, so the last goes first. */
  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < texts->len; i++) {
      const HeifText *text = texts->pdata[pass == 0 ? i : texts->len - 1 - i];

      if (text->placed == (pass == 0))
        draw_text (painter, text, &subtitle_bottom);
    }
  }
  for (guint i = 0; i < texts->len; i++)
    g_ptr_array_add (painter->lettered, heif_text_copy (texts->pdata[i]));
}
