/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws with Cairo and Pango in patches, which are blended into a frame or
 * handed to the sink. */

#pragma once

#include <pango/pangocairo.h>

#include "format/heif-error.h"
#include "format/heif-mask.h"
#include "gstheiflook.h"
#include "gstheifoutlet.h"
#include "picture/heif-graphic-colour.h"
#include "picture/heif-image.h"

/* It lasts while the size and format of the frames and the look stay the same.
 */
typedef struct
{
  gint width;
  gint height;
  gdouble scale; /* pixels of a patch for each of the frame */
  GstHeifLook look;
  HeifGraphicColours *hdr; /* NULL: colours are drawn as they are */
  GPtrArray *font_sets; /* GstHeifFontSet */
  PangoFontMap *system_fonts; /* NULL until it is needed */
  GHashTable *labels; /* patches, by colour and text */
  gsize label_pixels;
  GPtrArray *lettered; /* the HeifText that were drawn last */
  GPtrArray *lettering; /* and their patches */
  GPtrArray *warnings; /* borrowed */

  /* For one frame. Patches go into `frame` if `composition` is NULL. */
  gboolean has_obscured;
  const HeifImage *frame;
  GstVideoOverlayComposition *composition;
  /* In pixels, so that no file makes one frame take for ever. */
  gdouble effort_left;
} GstHeifPainter;

GstHeifPainter *gst_heif_painter_new (
    const GstHeifOutlet *outlet, const GstHeifLook *look, GPtrArray *warnings);
void gst_heif_painter_free (GstHeifPainter *painter);
void gst_heif_painter_begin (GstHeifPainter *painter, const HeifImage *frame,
    GstVideoOverlayComposition *composition);

/* FALSE, with a warning, once the frame's effort is spent. */
gboolean gst_heif_painter_spend (GstHeifPainter *painter, gdouble effort);

/* The whole pixels of the frame that @box touches. */
HeifArea gst_heif_painter_area (const GstHeifPainter *painter, HeifEdges box);

/* Cairo's surfaces are limited, so a large @area goes in tiles. This steps
 * through them from a @tile of all zeros. */
gboolean gst_heif_next_tile (HeifArea area, HeifArea *tile);

/* It works in the frame's pixels, and is clipped to @area. */
typedef void (*GstHeifDrawFunc) (
    cairo_t *cairo, HeifArea area, gconstpointer data);

GstVideoOverlayRectangle *gst_heif_painter_make (const GstHeifPainter *painter,
    HeifArea area, GstHeifDrawFunc draw, gconstpointer data);

/* Shows @patch, moved by so much from where it was made. */
void gst_heif_painter_put (const GstHeifPainter *painter,
    GstVideoOverlayRectangle *patch, gint dx, gint dy);

/* Makes and shows the patches of @box. @effort is what one call of @draw costs.
 * @kept gets them, unless it is NULL. */
void gst_heif_painter_paint (GstHeifPainter *painter, HeifEdges box,
    GstHeifDrawFunc draw, gconstpointer data, gdouble effort, GPtrArray *kept);
void gst_heif_painter_fill (
    GstHeifPainter *painter, HeifEdges box, guint32 color);

/* An empty layout with a context of its own, whose size is yet to be set.
 * @fonts, which may be NULL, come before the system's. */
PangoLayout *gst_heif_painter_layout (
    GstHeifPainter *painter, GPtrArray *fonts);
void gst_heif_layout_set_size (PangoLayout *layout, gdouble pixels);

void gst_heif_set_color (cairo_t *cairo, guint32 color);

/* Black or white, whichever stands out against @color. */
guint32 gst_heif_contrast_color (guint32 color);
