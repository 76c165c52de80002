/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws with Cairo and Pango straight into a video frame, a small tile at a
 * time. */

#pragma once

#include <pango/pangocairo.h>

#include "format/heif-error.h"
#include "picture/heif-image.h"

typedef enum
{
  GST_HEIF_REGION_STYLE_OUTLINE,
  GST_HEIF_REGION_STYLE_FILL,
} GstHeifRegionStyle;

/* Colours are ARGB. */
typedef struct
{
  gboolean text;
  gboolean regions;
  gboolean labels;
  GstHeifRegionStyle region_style;
  guint32 region_color; /* 0: one of its own for each */
  guint line_width; /* 0: to suit the frame */
  guint32 text_color;
} GstHeifLook;

typedef struct
{
  gdouble left;
  gdouble top;
  gdouble right;
  gdouble bottom;
} GstHeifBox;

typedef struct
{
  const HeifImage *frame;
  GstHeifLook look;
  PangoContext *context;
  const PangoFontDescription *font;
  cairo_surface_t *tile;
  gdouble effort_left; /* in pixels, so that no file makes one frame take for
                          ever */
  GPtrArray *warnings;
} GstHeifPainter;

typedef void (*GstHeifDrawFunc) (cairo_t *cairo, gconstpointer data);

cairo_surface_t *gst_heif_painter_tile_new (void);

/* FALSE, with a warning, once the frame's effort is spent. */
gboolean gst_heif_painter_spend (GstHeifPainter *painter, gdouble effort);

/* @draw works in the frame's pixels, and is clipped to @box. @effort is what
 * one call of it costs. */
void gst_heif_painter_paint (GstHeifPainter *painter, GstHeifBox box,
    GstHeifDrawFunc draw, gconstpointer data, gdouble effort);

/* A layout of the start of @text, which is never taken for markup. Its size is
 * yet to be set. */
PangoLayout *gst_heif_painter_layout (
    const GstHeifPainter *painter, const gchar *text, glong most_characters);
void gst_heif_layout_set_size (PangoLayout *layout, gdouble pixels);

void gst_heif_set_color (cairo_t *cairo, guint32 color);

/* Black or white, whichever stands out against @color. */
guint32 gst_heif_contrast_color (guint32 color);
