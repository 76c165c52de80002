/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifannotationfields.h"

#include "gstheifbytes.h"

static const gchar *const shape_names[HEIF_N_SHAPES] = { "point", "rectangle",
  "ellipse", "polygon", "referenced-mask", "inline-mask", "polyline" };

static gint64
integer_of (const GValue *value, gint64 least, gint64 most)
{
  GValue wide = G_VALUE_INIT;

  g_value_init (&wide, G_TYPE_INT64);
  if (!value || !g_value_transform (value, &wide))
    return 0;
  return CLAMP (g_value_get_int64 (&wide), least, most);
}

static gint32
signed_of (const GValue *value)
{
  return (gint32) integer_of (value, G_MININT32, G_MAXINT32);
}

guint32
gst_heif_unsigned_field (const GstStructure *structure, const gchar *field)
{
  return (guint32) integer_of (
      gst_structure_get_value (structure, field), 0, G_MAXUINT32);
}

gchar *
gst_heif_string_field (const GstStructure *structure, const gchar *field)
{
  const gchar *text = gst_structure_get_string (structure, field);

  return text && *text ? g_utf8_make_valid (text, -1) : NULL;
}

static void
set_string (GstStructure *structure, const gchar *field, const gchar *text)
{
  if (text)
    gst_structure_set (structure, field, G_TYPE_STRING, text, NULL);
}

static void
set_size (GstStructure *structure, const gchar *width_field,
    const gchar *height_field, guint width, guint height)
{
  if (width > 0 || height > 0)
    gst_structure_set (structure, width_field, G_TYPE_UINT, width, height_field,
        G_TYPE_UINT, height, NULL);
}

GstStructure *
gst_heif_text_to_structure (const HeifText *text)
{
  GstStructure *structure = gst_structure_new_empty ("text");

  set_string (structure, "text", text->text);
  set_string (structure, "type", text->type);
  set_string (structure, "language", text->language);
  set_size (structure, "space-width", "space-height", text->space_width,
      text->space_height);
  if (text->placed)
    gst_structure_set (
        structure, "x", G_TYPE_INT, text->x, "y", G_TYPE_INT, text->y, NULL);
  set_size (structure, "width", "height", text->width, text->height);
  if (text->font_size > 0)
    gst_structure_set (
        structure, "font-size", G_TYPE_DOUBLE, text->font_size, NULL);
  set_string (structure, "direction", text->direction);
  set_string (structure, "writing-mode", text->writing_mode);
  return structure;
}

HeifText *
gst_heif_text_from_structure (const GstStructure *structure)
{
  HeifText *text = heif_text_new ();
  gchar *content = gst_heif_string_field (structure, "text");
  gchar *type = gst_heif_string_field (structure, "type");

  text->text = content ? content : g_strdup ("");
  text->type = type ? type : g_strdup ("text/plain");
  text->language = gst_heif_string_field (structure, "language");
  text->placed = gst_structure_has_field (structure, "x") ||
      gst_structure_has_field (structure, "y");
  text->space_width = gst_heif_unsigned_field (structure, "space-width");
  text->space_height = gst_heif_unsigned_field (structure, "space-height");
  text->x = signed_of (gst_structure_get_value (structure, "x"));
  text->y = signed_of (gst_structure_get_value (structure, "y"));
  text->width = gst_heif_unsigned_field (structure, "width");
  text->height = gst_heif_unsigned_field (structure, "height");
  if (!gst_structure_get_double (structure, "font-size", &text->font_size) ||
      !(text->font_size > 0 && text->font_size < 256))
    text->font_size = 0;
  text->direction = gst_heif_string_field (structure, "direction");
  text->writing_mode = gst_heif_string_field (structure, "writing-mode");
  return text;
}

static void
append_int (GValue *array, gint number)
{
  GValue value = G_VALUE_INIT;

  g_value_set_int (g_value_init (&value, G_TYPE_INT), number);
  gst_value_array_append_and_take_value (array, &value);
}

GstStructure *
gst_heif_region_to_structure (const HeifRegion *region)
{
  GstStructure *structure = gst_structure_new ("region", "id", G_TYPE_UINT,
      region->id, "shape", G_TYPE_STRING, shape_names[region->shape], NULL);
  gboolean ellipse = region->shape == HEIF_SHAPE_ELLIPSE;

  set_string (structure, "label", region->label);
  set_size (structure, "space-width", "space-height", region->space_width,
      region->space_height);
  if (region->points) {
    GValue points = G_VALUE_INIT;

    gst_value_array_init (&points, 2 * region->points->len);
    for (guint i = 0; i < region->points->len; i++) {
      append_int (&points, g_array_index (region->points, HeifPoint, i).x);
      append_int (&points, g_array_index (region->points, HeifPoint, i).y);
    }
    gst_structure_take_value (structure, "points", &points);
    return structure;
  }

  gst_structure_set (
      structure, "x", G_TYPE_INT, region->x, "y", G_TYPE_INT, region->y, NULL);
  set_size (structure, ellipse ? "radius-x" : "width",
      ellipse ? "radius-y" : "height", region->width, region->height);
  if (region->shape == HEIF_SHAPE_REFERENCED_MASK)
    gst_structure_set (
        structure, "mask-index", G_TYPE_UINT, region->mask_index, NULL);
  if (region->mask)
    gst_heif_set_bytes_field (structure,
        region->mask_deflated ? "deflated-bits" : "bits", region->mask);
  return structure;
}

static void
read_points (const GValue *array, GArray *points)
{
  for (guint i = 0; array && GST_VALUE_HOLDS_ARRAY (array) &&
       i + 1 < gst_value_array_get_size (array);
       i += 2) {
    HeifPoint point = { signed_of (gst_value_array_get_value (array, i)),
      signed_of (gst_value_array_get_value (array, i + 1)) };

    g_array_append_val (points, point);
  }
}

HeifRegion *
gst_heif_region_from_structure (const GstStructure *structure)
{
  guint shape = 0;

  while (shape < HEIF_N_SHAPES &&
      g_strcmp0 (gst_structure_get_string (structure, "shape"),
          shape_names[shape]) != 0)
    shape++;
  if (shape == HEIF_N_SHAPES)
    return NULL;

  g_autoptr (HeifRegion) region = heif_region_new ((HeifShape) shape);
  gboolean ellipse = shape == HEIF_SHAPE_ELLIPSE;

  region->id = gst_heif_unsigned_field (structure, "id");
  region->label = gst_heif_string_field (structure, "label");
  region->space_width = gst_heif_unsigned_field (structure, "space-width");
  region->space_height = gst_heif_unsigned_field (structure, "space-height");
  region->x = signed_of (gst_structure_get_value (structure, "x"));
  region->y = signed_of (gst_structure_get_value (structure, "y"));
  region->width =
      gst_heif_unsigned_field (structure, ellipse ? "radius-x" : "width");
  region->height =
      gst_heif_unsigned_field (structure, ellipse ? "radius-y" : "height");
  region->mask_index = gst_heif_unsigned_field (structure, "mask-index");
  if (region->points)
    read_points (gst_structure_get_value (structure, "points"), region->points);
  if (shape == HEIF_SHAPE_INLINE_MASK) {
    region->mask_deflated =
        gst_structure_has_field (structure, "deflated-bits");
    region->mask = gst_heif_bytes_of_field (
        structure, region->mask_deflated ? "deflated-bits" : "bits");
    if (!region->mask ||
        (!region->mask_deflated &&
            g_bytes_get_size (region->mask) !=
                ((guint64) region->width * region->height + 7) / 8))
      return NULL;
  }
  return g_steal_pointer (&region);
}
