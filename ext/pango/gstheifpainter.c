/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifpainter.h"

#include <math.h>

#include "format/heif-text.h"
#include "gstheiffontset.h"
#include "picture/heif-stamp.h"

#define TILE 2048
#define MAX_FONT_SIZE 4096
/* A frame may cost as much as covering it this often, and a small one no less
 * than a large. */
#define EFFORT_IN_FRAMES 32
#define LEAST_EFFORT 2e8
#define FILL_EFFORT 100
#define FONT_SET_EFFORT 1e7
#define MOST_FONT_SETS 4

typedef struct
{
  HeifStamp *by_phase[HEIF_STAMP_PHASES];
} Stamps;

static GQuark
stamps_quark (void)
{
  return g_quark_from_static_string ("gst-heif-stamps");
}

/* People write 0xRRGGBB, and no one wants a colour that cannot be seen. */
static guint32
visible (guint32 color)
{
  return color > 0 && color >> 24 == 0 ? color | 0xff000000 : color;
}

GstHeifPainter *
gst_heif_painter_new (
    const GstHeifOutlet *outlet, const GstHeifLook *look, GPtrArray *warnings)
{
  GstHeifPainter *painter = g_new (GstHeifPainter, 1);

  *painter = (GstHeifPainter){ outlet->info.width, outlet->info.height,
    outlet->attaches ? outlet->scale : 1, *look,
    /* A sink takes compositions for sRGB. */
    .hdr = outlet->attaches
        ? NULL
        : heif_graphic_colours_new (&outlet->info.colorimetry),
    .labels = g_hash_table_new_full (g_str_hash, g_str_equal, g_free,
        (GDestroyNotify) gst_mini_object_unref),
    .font_sets = g_ptr_array_new_with_free_func (
        (GDestroyNotify) gst_heif_font_set_free),
    .lettered = heif_texts_new (),
    .lettering =
        g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref),
    .warnings = warnings };
  painter->look.region_color = visible (look->region_color);
  painter->look.text_color = visible (look->text_color);
  return painter;
}

void
gst_heif_painter_free (GstHeifPainter *painter)
{
  g_clear_object (&painter->system_fonts);
  g_ptr_array_unref (painter->font_sets);
  g_hash_table_unref (painter->labels);
  g_ptr_array_unref (painter->lettered);
  g_ptr_array_unref (painter->lettering);
  g_free (painter->hdr);
  g_free (painter);
}

void
gst_heif_painter_begin (GstHeifPainter *painter, const HeifImage *frame,
    GstVideoOverlayComposition *composition)
{
  painter->frame = frame;
  painter->composition = composition;
  painter->has_obscured = FALSE;
  painter->effort_left =
      MAX (EFFORT_IN_FRAMES * (gdouble) painter->width * painter->height,
          LEAST_EFFORT);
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

HeifArea
gst_heif_painter_area (const GstHeifPainter *painter, HeifEdges box)
{
  gint left = (gint) floor (CLAMP (box.left, 0, painter->width));
  gint top = (gint) floor (CLAMP (box.top, 0, painter->height));

  return (HeifArea){ left, top,
    (gint) ceil (CLAMP (box.right, 0, painter->width)) - left,
    (gint) ceil (CLAMP (box.bottom, 0, painter->height)) - top };
}

/* They end on multiples of their size, so that none splits a chroma sample. */
gboolean
gst_heif_next_tile (HeifArea area, HeifArea *tile)
{
  gint right = area.x + area.width;
  gint bottom = area.y + area.height;
  gboolean wraps = tile->width == 0 || tile->x + tile->width == right;

  tile->y = tile->width == 0 ? area.y
      : wraps                ? tile->y + tile->height
                             : tile->y;
  tile->x = wraps ? area.x : tile->x + tile->width;
  tile->width = MIN ((tile->x / TILE + 1) * TILE, right) - tile->x;
  tile->height = MIN ((tile->y / TILE + 1) * TILE, bottom) - tile->y;
  return tile->width > 0 && tile->height > 0;
}

GstVideoOverlayRectangle *
gst_heif_painter_make (const GstHeifPainter *painter, HeifArea area,
    GstHeifDrawFunc draw, gconstpointer data)
{
  gint width = (gint) ceil (area.width * painter->scale);
  gint height = (gint) ceil (area.height * painter->scale);
  gsize size = (gsize) width * (gsize) height * 4;
  guint32 *pixels = g_malloc0 (size);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (pixels, size);
  cairo_surface_t *surface = cairo_image_surface_create_for_data (
      (guint8 *) pixels, CAIRO_FORMAT_ARGB32, width, height, width * 4);
  cairo_t *cairo = cairo_create (surface);

  cairo_scale (
      cairo, (gdouble) width / area.width, (gdouble) height / area.height);
  cairo_translate (cairo, -area.x, -area.y);
  draw (cairo, area, data);
  cairo_destroy (cairo);
  cairo_surface_finish (surface);
  cairo_surface_destroy (surface);
  if (painter->hdr)
    heif_graphic_colours_apply (painter->hdr, pixels, size / 4);

  gst_buffer_add_video_meta (buffer, GST_VIDEO_FRAME_FLAG_NONE,
      GST_VIDEO_OVERLAY_COMPOSITION_FORMAT_RGB, (guint) width, (guint) height);
  return gst_video_overlay_rectangle_new_raw (buffer, area.x, area.y,
      (guint) area.width, (guint) area.height,
      GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA);
}

static void
free_stamps (gpointer stamps)
{
  for (guint i = 0; i < HEIF_STAMP_PHASES; i++)
    g_clear_pointer (&((Stamps *) stamps)->by_phase[i], heif_stamp_free);
  g_free (stamps);
}

static void
blend (const HeifImage *frame, GstVideoOverlayRectangle *patch, HeifArea area)
{
  Stamps *stamps =
      gst_mini_object_get_qdata (GST_MINI_OBJECT (patch), stamps_quark ());
  GstMapInfo map;

  if (!stamps) {
    stamps = g_new0 (Stamps, 1);
    gst_mini_object_set_qdata (
        GST_MINI_OBJECT (patch), stamps_quark (), stamps, free_stamps);
  }

  HeifStamp **stamp =
      &stamps->by_phase[heif_stamp_phase (frame, area.x, area.y)];
  GstBuffer *pixels = *stamp
      ? NULL
      : gst_video_overlay_rectangle_get_pixels_unscaled_raw (
            patch, GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA);
  if (pixels && gst_buffer_map (pixels, &map, GST_MAP_READ)) {
    *stamp = heif_stamp_new (frame,
        &(HeifGraphic){
            map.data, (gsize) area.width * 4, area.width, area.height },
        area.x, area.y);
    gst_buffer_unmap (pixels, &map);
  }
  if (*stamp)
    heif_stamp_apply (*stamp, frame, area.x, area.y);
}

void
gst_heif_painter_put (const GstHeifPainter *painter,
    GstVideoOverlayRectangle *patch, gint dx, gint dy)
{
  gint x = 0;
  gint y = 0;
  guint width = 0;
  guint height = 0;

  gst_video_overlay_rectangle_get_render_rectangle (
      patch, &x, &y, &width, &height);
  if (!painter->composition) {
    blend (painter->frame, patch,
        (HeifArea){ x + dx, y + dy, (gint) width, (gint) height });
    return;
  }

  /* A sink knows a patch that it has seen, and does not upload it again. */
  g_autoptr (GstVideoOverlayRectangle) moved =
      dx || dy ? gst_video_overlay_rectangle_copy (patch) : NULL;
  if (moved)
    gst_video_overlay_rectangle_set_render_rectangle (
        moved, x + dx, y + dy, width, height);
  gst_video_overlay_composition_add_rectangle (
      painter->composition, moved ? moved : patch);
}

void
gst_heif_painter_paint (GstHeifPainter *painter, HeifEdges box,
    GstHeifDrawFunc draw, gconstpointer data, gdouble effort, GPtrArray *kept)
{
  HeifArea area = gst_heif_painter_area (painter, box);
  /* What the sink gets, or what is kept, stays in memory. */
  gdouble weight =
      painter->scale * painter->scale * (painter->composition || kept ? 4 : 1);

  for (HeifArea tile = { 0 }; gst_heif_next_tile (area, &tile) &&
       gst_heif_painter_spend (
           painter, effort + weight * tile.width * tile.height);) {
    g_autoptr (GstVideoOverlayRectangle) patch =
        gst_heif_painter_make (painter, tile, draw, data);

    gst_heif_painter_put (painter, patch, 0, 0);
    if (kept)
      g_ptr_array_add (kept, g_steal_pointer (&patch));
  }
}

static void
draw_color (cairo_t *cairo, G_GNUC_UNUSED HeifArea area, gconstpointer color)
{
  gst_heif_set_color (cairo, *(const guint32 *) color);
  cairo_paint (cairo);
}

void
gst_heif_painter_fill (GstHeifPainter *painter, HeifEdges box, guint32 color)
{
  HeifArea area = gst_heif_painter_area (painter, box);

  if (painter->composition || painter->frame->planes[HEIF_ALPHA].data)
    gst_heif_painter_paint (
        painter, box, draw_color, &color, FILL_EFFORT, NULL);
  else if (area.width > 0 && area.height > 0 &&
      gst_heif_painter_spend (
          painter, FILL_EFFORT + (gdouble) area.width * area.height / 8))
    heif_stamp_rectangle (painter->frame, area,
        painter->hdr ? heif_graphic_colour (painter->hdr, color) : color);
}

/* The latest in use is the last. NULL if none of @fonts is usable, or there is
 * no time to load them. */
static const GstHeifFontSet *
find_font_set (GstHeifPainter *painter, GPtrArray *fonts)
{
  GPtrArray *sets = painter->font_sets;
  GstHeifFontSet *set = NULL;

  for (guint i = 0; !set && i < sets->len; i++) {
    if (heif_fonts_equal (
            ((const GstHeifFontSet *) sets->pdata[i])->fonts, fonts))
      set = g_ptr_array_steal_index (sets, i);
  }
  if (!set && !gst_heif_painter_spend (painter, FONT_SET_EFFORT))
    return NULL;
  if (sets->len >= MOST_FONT_SETS)
    g_ptr_array_remove_index (sets, 0);
  set = set ? set : gst_heif_font_set_new (fonts, painter->warnings);
  g_ptr_array_add (sets, set);
  return set->map ? set : NULL;
}

PangoLayout *
gst_heif_painter_layout (GstHeifPainter *painter, GPtrArray *fonts)
{
  const GstHeifFontSet *set =
      fonts && fonts->len > 0 ? find_font_set (painter, fonts) : NULL;
  PangoFontDescription *font = pango_font_description_from_string (
      painter->look.font_desc ? painter->look.font_desc : "Sans Bold");
  const gchar *usual = pango_font_description_get_family (font);
  g_autofree gchar *families =
      g_strconcat (set ? set->families->str : "", usual ? usual : "Sans", NULL);
  cairo_font_options_t *options = cairo_font_options_create ();

  /* Fonts take long to find, so that waits until there is something to write.
   */
  if (!set && !painter->system_fonts)
    painter->system_fonts = pango_cairo_font_map_new ();
  PangoContext *context =
      pango_font_map_create_context (set ? set->map : painter->system_fonts);
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style (options, CAIRO_HINT_STYLE_NONE);
  pango_cairo_context_set_font_options (context, options);
  pango_font_description_set_family (font, families);
  /* An embedded font is shown as it was drawn. */
  if (set)
    pango_font_description_unset_fields (
        font, PANGO_FONT_MASK_WEIGHT | PANGO_FONT_MASK_STYLE);
  PangoLayout *layout = pango_layout_new (context);
  pango_layout_set_font_description (layout, font);
  g_object_unref (context);
  cairo_font_options_destroy (options);
  pango_font_description_free (font);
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
