/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiflook.h"

#include "stream/gstheifmember.h"

enum
{
  PROP_TEXT = 1,
  PROP_REGIONS,
  PROP_LABELS,
  PROP_REGION_STYLE,
  PROP_REGION_COLOR,
  PROP_LINE_WIDTH,
  PROP_BLOCK_SIZE,
  PROP_FONT_DESC,
  PROP_TEXT_COLOR,
  PROP_LANGUAGE,
  PROP_LATENCY,
  PROP_TIMEOUT,
  N_PROPERTIES,
};

static const glong offsets[N_PROPERTIES] = {
  [PROP_TEXT] = offsetof (GstHeifLook, text),
  [PROP_REGIONS] = offsetof (GstHeifLook, regions),
  [PROP_LABELS] = offsetof (GstHeifLook, labels),
  [PROP_REGION_COLOR] = offsetof (GstHeifLook, region_color),
  [PROP_LINE_WIDTH] = offsetof (GstHeifLook, line_width),
  [PROP_BLOCK_SIZE] = offsetof (GstHeifLook, block_size),
  [PROP_FONT_DESC] = offsetof (GstHeifLook, font_desc),
  [PROP_TEXT_COLOR] = offsetof (GstHeifLook, text_color),
  [PROP_REGION_STYLE] = offsetof (GstHeifLook, region_style),
  [PROP_LANGUAGE] = offsetof (GstHeifLook, language),
  [PROP_LATENCY] = offsetof (GstHeifLook, latency),
  [PROP_TIMEOUT] = offsetof (GstHeifLook, timeout),
};

static const GEnumValue styles[] = {
  { GST_HEIF_REGION_STYLE_OUTLINE, "A line along the edge", "outline" },
  { GST_HEIF_REGION_STYLE_FILL, "Filled with color", "fill" },
  { GST_HEIF_REGION_STYLE_BLUR, "Blurred beyond recognition", "blur" },
  { GST_HEIF_REGION_STYLE_PIXELATE, "Replaced by large blocks", "pixelate" },
  { GST_HEIF_REGION_STYLE_SPOTLIGHT, "All else is dimmed", "spotlight" },
  { 0, NULL, NULL },
};

void
gst_heif_look_install (GObjectClass *klass)
{
  GParamFlags flags = G_PARAM_READWRITE | G_PARAM_CONSTRUCT |
      G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;
  GParamSpec *specs[N_PROPERTIES] = {
    [PROP_TEXT] =
        g_param_spec_boolean ("text", "Text", "Draw texts", TRUE, flags),
    [PROP_REGIONS] = g_param_spec_boolean (
        "regions", "Regions", "Draw regions", TRUE, flags),
    [PROP_LABELS] = g_param_spec_boolean ("labels", "Labels",
        "Draw the labels of regions, unless those are blurred or pixelated",
        TRUE, flags),
    [PROP_REGION_STYLE] = g_param_spec_enum ("region-style", "Region style",
        "How regions are drawn",
        g_enum_register_static ("GstHeifRegionStyle", styles),
        GST_HEIF_REGION_STYLE_OUTLINE, flags),
    [PROP_REGION_COLOR] = g_param_spec_uint ("region-color", "Region color",
        "Color of regions, or of the shade around a spotlight, as 0xAARRGGBB "
        "or 0xRRGGBB (0: each gets its own, by its id or label)",
        0, G_MAXUINT32, 0, flags),
    [PROP_LINE_WIDTH] = g_param_spec_uint ("line-width", "Line width",
        "Width of outlines in pixels (0: to suit the size of the frame)", 0,
        1000, 0, flags),
    [PROP_BLOCK_SIZE] = g_param_spec_uint ("block-size", "Block size",
        "Pixels that blur and pixelate merge, along a side; raised to at least "
        "4 (0: a seventh of the region, and at least 8)",
        0, G_MAXUINT16, 0, flags),
    [PROP_FONT_DESC] = g_param_spec_string ("font-desc", "Font description",
        "Pango font for texts and labels. A size in it, in pixels, replaces "
        "fitting a text to its box",
        "Sans Bold", flags),
    [PROP_TEXT_COLOR] = g_param_spec_uint ("text-color", "Text color",
        "Color of texts as 0xAARRGGBB or 0xRRGGBB", 0, G_MAXUINT32, 0xffffffff,
        flags),
    [PROP_LANGUAGE] = g_param_spec_string ("language", "Language",
        "Languages to prefer among alternative texts, as a comma-separated "
        "list of tags (unset: the file's first)",
        NULL, flags),
    [PROP_LATENCY] = g_param_spec_uint ("latency", "Latency",
        "Milliseconds by which a live annotation stream may lag behind the "
        "frames",
        0, 60000, 0, flags),
    [PROP_TIMEOUT] = g_param_spec_uint ("timeout", "Timeout",
        "Milliseconds after which a stream that is not live counts as silent "
        "(0: never)",
        0, G_MAXINT, 10000, flags),
  };

  g_object_class_install_properties (klass, N_PROPERTIES, specs);
}

void
gst_heif_look_set (GstHeifLook *look, guint id, const GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value))
    G_STRUCT_MEMBER (const gchar *, look, offsets[id]) =
        g_intern_string (g_value_get_string (value));
  else
    gst_heif_member_set (G_STRUCT_MEMBER_P (look, offsets[id]), value);
  look->serial++;
}

void
gst_heif_look_get (const GstHeifLook *look, guint id, GValue *value)
{
  gst_heif_member_get (G_STRUCT_MEMBER_P (look, offsets[id]), value);
}
