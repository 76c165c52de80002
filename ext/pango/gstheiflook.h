/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of heifrender. */

#pragma once

#include <gst/gst.h>

typedef enum
{
  GST_HEIF_REGION_STYLE_OUTLINE,
  GST_HEIF_REGION_STYLE_FILL,
  GST_HEIF_REGION_STYLE_BLUR,
  GST_HEIF_REGION_STYLE_PIXELATE,
  GST_HEIF_REGION_STYLE_SPOTLIGHT,
} GstHeifRegionStyle;

/* Colours are ARGB, and strings are interned. */
typedef struct
{
  gboolean text;
  gboolean regions;
  gboolean labels;
  GstHeifRegionStyle region_style;
  guint region_color; /* 0: one of its own for each */
  guint line_width; /* 0: to suit the frame */
  guint block_size; /* 0: to suit the region */
  const gchar *font_desc;
  guint text_color;
  const gchar *language;
  guint latency; /* milliseconds */
  guint timeout;
  guint serial; /* changes with any of them */
} GstHeifLook;

static inline gboolean
gst_heif_look_redacts (const GstHeifLook *look)
{
  return look->regions &&
      (look->region_style == GST_HEIF_REGION_STYLE_BLUR ||
          look->region_style == GST_HEIF_REGION_STYLE_PIXELATE);
}

void gst_heif_look_install (GObjectClass *klass);
void gst_heif_look_set (GstHeifLook *look, guint id, const GValue *value);
void gst_heif_look_get (const GstHeifLook *look, guint id, GValue *value);
