/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The outlines of a text that has been laid out. They have an edge in the
 * opposite shade, so that they read on any picture. */

#pragma once

#include "gstheifpainter.h"

typedef struct
{
  cairo_matrix_t matrix; /* from the layout to the frame */
  HeifEdges clip; /* in the layout */
  gboolean stacks_up; /* the first line is the lowest */
  gdouble edge;
  guint32 color;
} GstHeifLettering;

/* FALSE, and nothing is drawn, if the fonts give no outlines. */
gboolean gst_heif_letter (GstHeifPainter *painter, PangoLayout *layout,
    const GstHeifLettering *lettering);
