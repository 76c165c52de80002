/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifpainter.h"

#include <math.h>

#include "picture/heif-blend.h"
#include "picture/heif-colour.h"

#define TILE 128
#define MAX_FONT_SIZE 4096

cairo_surface_t *
gst_heif_painter_tile_new (void)
{
  return cairo_image_surface_create (CAIRO_FORMAT_ARGB32, TILE, TILE);
}

gboolean
gst_heif_painter_spend (GstHeifPainter *painter, gdouble effort)
{
  painter->effort_left -= effort;
  if (painter->effort_left < 0)
    heif_warn (painter->warnings,
        "Some annotations are not drawn: there are too many for one frame");
  return painter->effort_left >= 0;
}

static HeifArea
find_ink (const guint8 *pixels, gsize stride, HeifArea area)
{
  gint left = area.width;
  gint right = 0;
  gint top = area.height;
  gint bottom = 0;

  for (gint y = 0; y < area.height; y++) {
    const guint32 *row = (const guint32 *) (pixels + (gsize) y * stride);
    gint first = 0;
    gint last = area.width;

    while (first < last && row[first] == 0)
      first++;
    while (last > first && row[last - 1] == 0)
      last--;
    if (first < last) {
      left = MIN (left, first);
      right = MAX (right, last);
      top = MIN (top, y);
      bottom = y + 1;
    }
  }
  return (HeifArea){ left, top, right - left, bottom - top };
}

static void
blend_tile (const GstHeifPainter *painter, HeifArea area)
{
  /* The places of G, B, R and A in one of Cairo's native words. */
  static const guint little[] = { 1, 0, 2, 3 };
  gsize stride = (gsize) cairo_image_surface_get_stride (painter->tile);
  guint8 *pixels = cairo_image_surface_get_data (painter->tile);
  HeifArea ink = find_ink (pixels, stride, area);
  HeifImage layer = { .width = ink.width,
    .height = ink.height,
    .encoding = { HEIF_MATRIX_RGB, TRUE } };

  if (ink.width <= 0)
    return;
  for (guint c = 0; c < HEIF_N_CHANNELS; c++)
    layer.planes[c] = (HeifPlane){ .data = pixels + (gsize) ink.y * stride +
          (gsize) ink.x * 4 +
          (G_BYTE_ORDER == G_LITTLE_ENDIAN ? little[c] : 3 - little[c]),
      .stride = stride,
      .step = 4,
      .depth = 8 };
  heif_image_unpremultiply (&layer);
  heif_blend (painter->frame, &layer, area.x + ink.x, area.y + ink.y);
}

static void
paint_tile (const GstHeifPainter *painter, HeifArea area, GstHeifDrawFunc draw,
    gconstpointer data)
{
  cairo_t *cairo = cairo_create (painter->tile);

  cairo_rectangle (cairo, 0, 0, area.width, area.height);
  cairo_clip (cairo);
  cairo_set_operator (cairo, CAIRO_OPERATOR_CLEAR);
  cairo_paint (cairo);
  cairo_set_operator (cairo, CAIRO_OPERATOR_OVER);
  cairo_translate (cairo, -area.x, -area.y);
  draw (cairo, data);
  cairo_destroy (cairo);

  cairo_surface_flush (painter->tile);
  blend_tile (painter, area);
  cairo_surface_mark_dirty (painter->tile);
}

void
gst_heif_painter_paint (GstHeifPainter *painter, GstHeifBox box,
    GstHeifDrawFunc draw, gconstpointer data, gdouble effort)
{
  gint left = (gint) floor (CLAMP (box.left, 0, painter->frame->width));
  gint top = (gint) floor (CLAMP (box.top, 0, painter->frame->height));
  gint right = (gint) ceil (CLAMP (box.right, 0, painter->frame->width));
  gint bottom = (gint) ceil (CLAMP (box.bottom, 0, painter->frame->height));

  /* Tiles end on multiples of their size, so that none splits a chroma sample.
   */
  for (gint y = top; y < bottom; y = (y / TILE + 1) * TILE) {
    for (gint x = left; x < right; x = (x / TILE + 1) * TILE) {
      HeifArea area = { x, y, MIN ((x / TILE + 1) * TILE, right) - x,
        MIN ((y / TILE + 1) * TILE, bottom) - y };

      if (!gst_heif_painter_spend (painter, effort + area.width * area.height))
        return;
      paint_tile (painter, area, draw, data);
    }
  }
}

PangoLayout *
gst_heif_painter_layout (
    const GstHeifPainter *painter, const gchar *text, glong most_characters)
{
  PangoLayout *layout = pango_layout_new (painter->context);
  const gchar *end = text;

  for (glong i = 0; i < most_characters && *end; i++)
    end = g_utf8_next_char (end);
  while (end > text && g_ascii_isspace (end[-1]))
    end--;
  pango_layout_set_text (layout, text, (gint) (end - text));
  pango_layout_set_font_description (layout, painter->font);
  return layout;
}

void
gst_heif_layout_set_size (PangoLayout *layout, gdouble pixels)
{
  PangoFontDescription *font =
      pango_font_description_copy (pango_layout_get_font_description (layout));

  pango_font_description_set_absolute_size (
      font, round (CLAMP (pixels, 1, MAX_FONT_SIZE)) * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_font_description_free (font);
}

static gdouble
channel (guint32 color, guint shift)
{
  return (color >> shift & 0xff) / 255.0;
}

void
gst_heif_set_color (cairo_t *cairo, guint32 color)
{
  cairo_set_source_rgba (cairo, channel (color, 16), channel (color, 8),
      channel (color, 0), channel (color, 24));
}

guint32
gst_heif_contrast_color (guint32 color)
{
  return 0.3 * channel (color, 16) + 0.59 * channel (color, 8) +
              0.11 * channel (color, 0) >
          0.5
      ? 0xff000000
      : 0xffffffff;
}
