/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifannotationfields.h"

#include "gstheifbytes.h"

static const gchar *const shape_names[HEIF_N_SHAPES] = { "point", "rectangle",
  "ellipse", "polygon", "referenced-mask", "inline-mask", "polyline" };

static gboolean
is_array (const GValue *value)
{
  return value && GST_VALUE_HOLDS_ARRAY (value);
}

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

gint32
gst_heif_signed_field (const GstStructure *structure, const gchar *field)
{
  return signed_of (gst_structure_get_value (structure, field));
}

gchar *
gst_heif_string_field (const GstStructure *structure, const gchar *field)
{
  const gchar *text = gst_structure_get_string (structure, field);

  return text && *text ? g_utf8_make_valid (text, -1) : NULL;
}

void
gst_heif_set_string_field (
    GstStructure *structure, const gchar *field, const gchar *text)
{
  if (text)
    gst_structure_set (structure, field, G_TYPE_STRING, text, NULL);
}

gboolean
gst_heif_flag_field (const GstStructure *structure, const gchar *field)
{
  gboolean flag = FALSE;

  return gst_structure_get_boolean (structure, field, &flag) && flag;
}

void
gst_heif_array_take_structure (GValue *array, GstStructure *structure)
{
  GValue value = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&value, GST_TYPE_STRUCTURE), structure);
  gst_value_array_append_and_take_value (array, &value);
}

const GstStructure *
gst_heif_array_structure (const GValue *array, guint index)
{
  const GValue *entry =
      is_array (array) && index < gst_value_array_get_size (array)
      ? gst_value_array_get_value (array, index)
      : NULL;

  return entry && GST_VALUE_HOLDS_STRUCTURE (entry) ? g_value_get_boxed (entry)
                                                    : NULL;
}

void
gst_heif_set_size_fields (GstStructure *structure, const gchar *width_field,
    const gchar *height_field, guint width, guint height)
{
  if (width > 0 || height > 0)
    gst_structure_set (structure, width_field, G_TYPE_UINT, width, height_field,
        G_TYPE_UINT, height, NULL);
}

static void
append_int (GValue *array, gint number)
{
  GValue value = G_VALUE_INIT;

  g_value_set_int (g_value_init (&value, G_TYPE_INT), number);
  gst_value_array_append_and_take_value (array, &value);
}

static void
set_note (GstStructure *structure, const HeifNote *note)
{
  GValue links = G_VALUE_INIT;
  GValue metadata = G_VALUE_INIT;

  gst_heif_set_string_field (structure, "label", note->words.name);
  gst_heif_set_string_field (structure, "description", note->words.description);
  gst_heif_set_string_field (structure, "language", note->words.language);
  gst_heif_set_string_field (structure, "tags", note->words.tags);

  for (guint i = 0; i < note->links->len; i++) {
    GValue link = G_VALUE_INIT;

    g_value_set_string (
        g_value_init (&link, G_TYPE_STRING), note->links->pdata[i]);
    gst_value_array_append_and_take_value (
        i ? &links : gst_value_array_init (&links, 0), &link);
  }
  if (note->links->len > 0)
    gst_structure_take_value (structure, "links", &links);

  for (guint i = 0; i < note->metadata->len; i++) {
    const HeifMetadata *one = &g_array_index (note->metadata, HeifMetadata, i);
    GstStructure *entry =
        gst_structure_new ("metadata", "type", G_TYPE_STRING, one->type, NULL);

    gst_heif_set_bytes_field (entry, "data", one->data);
    gst_heif_array_take_structure (
        i ? &metadata : gst_value_array_init (&metadata, 0), entry);
  }
  if (note->metadata->len > 0)
    gst_structure_take_value (structure, "metadata", &metadata);
}

static HeifNote *
note_of (const GstStructure *structure)
{
  const GValue *links = gst_structure_get_value (structure, "links");
  const GstStructure *entry = NULL;
  HeifNote *note = heif_note_new ();

  note->words =
      (HeifDescription){ gst_heif_string_field (structure, "language"),
        gst_heif_string_field (structure, "label"),
        gst_heif_string_field (structure, "description"),
        gst_heif_string_field (structure, "tags") };
  for (guint i = 0; is_array (links) && i < gst_value_array_get_size (links);
       i++) {
    const GValue *link = gst_value_array_get_value (links, i);

    if (G_VALUE_HOLDS_STRING (link) && g_value_get_string (link))
      g_ptr_array_add (
          note->links, g_utf8_make_valid (g_value_get_string (link), -1));
  }
  for (guint i = 0; (entry = gst_heif_array_structure (
                         gst_structure_get_value (structure, "metadata"), i));
       i++) {
    g_autofree gchar *type = gst_heif_string_field (entry, "type");
    g_autoptr (GBytes) data = gst_heif_bytes_of_field (entry, "data");

    if (data)
      heif_note_add_metadata (note,
          heif_metadata_type_is_valid (type) ? type
                                             : "application/octet-stream",
          data);
  }
  return heif_note_finish (note);
}

GstStructure *
gst_heif_region_to_structure (const HeifRegion *region)
{
  GstStructure *structure = gst_structure_new ("region", "id", G_TYPE_UINT,
      region->id, "shape", G_TYPE_STRING, shape_names[region->shape], NULL);
  gboolean ellipse = region->shape == HEIF_SHAPE_ELLIPSE;
  const HeifMask *mask = region->mask;

  if (region->note)
    set_note (structure, region->note);
  gst_heif_set_size_fields (structure, "space-width", "space-height",
      region->space_width, region->space_height);
  if (region->points) {
    GValue points = G_VALUE_INIT;

    gst_value_array_init (&points, 2 * region->points->len);
    for (guint i = 0; i < 2 * region->points->len; i++)
      append_int (&points, (gint) heif_region_parameter (region, i));
    gst_structure_take_value (structure, "points", &points);
    return structure;
  }

  gst_structure_set (
      structure, "x", G_TYPE_INT, region->x, "y", G_TYPE_INT, region->y, NULL);
  gst_heif_set_size_fields (structure, ellipse ? "radius-x" : "width",
      ellipse ? "radius-y" : "height", region->width, region->height);
  gst_heif_set_string_field (structure, "mask-source", region->mask_source);
  if (mask) {
    gst_heif_set_bytes_field (structure, "mask", mask->samples);
    gst_heif_set_size_fields (
        structure, "mask-width", "mask-height", mask->width, mask->height);
    gst_structure_set (structure, "mask-depth", G_TYPE_UINT, mask->depth,
        "mask-compressed", G_TYPE_BOOLEAN, mask->deflated, NULL);
  }
  return structure;
}

static void
read_points (const GValue *array, GArray *points)
{
  for (guint i = 0;
       is_array (array) && i + 1 < gst_value_array_get_size (array); i += 2) {
    HeifPoint point = { signed_of (gst_value_array_get_value (array, i)),
      signed_of (gst_value_array_get_value (array, i + 1)) };

    g_array_append_val (points, point);
  }
}

static guint32
unsigned_or (
    const GstStructure *structure, const gchar *field, guint32 otherwise)
{
  return gst_structure_has_field (structure, field)
      ? gst_heif_unsigned_field (structure, field)
      : otherwise;
}

gboolean
gst_heif_region_complete (
    HeifRegion *region, const GstStructure *structure, GError **error)
{
  region->note = note_of (structure);
  if (!heif_region_is_mask (region) || region->mask)
    return TRUE;

  g_autoptr (GBytes) samples = gst_heif_bytes_of_field (structure, "mask");
  gboolean is_inline = region->shape == HEIF_SHAPE_INLINE_MASK;
  guint32 width = unsigned_or (structure, "mask-width", region->width);
  guint32 height = unsigned_or (structure, "mask-height", region->height);
  guint depth = unsigned_or (structure, "mask-depth", is_inline ? 1 : 8);

  region->mask_source = gst_heif_string_field (structure, "mask-source");
  if (!samples && !is_inline)
    return TRUE;
  if (!samples || width == 0 || height == 0 ||
      !heif_mask_depth_is_valid (depth) ||
      g_bytes_get_size (samples) != heif_mask_size (width, height, depth))
    return heif_fail (error, MALFORMED,
        "its mask does not hold %ux%u samples of %u bits", width, height,
        depth);

  region->mask = heif_mask_new (width, height, depth, samples);
  region->mask->deflated = gst_heif_flag_field (structure, "mask-compressed");
  if (depth != 1 || width != region->width || height != region->height)
    region->shape = HEIF_SHAPE_REFERENCED_MASK;
  return TRUE;
}

HeifRegion *
gst_heif_region_from_structure (const GstStructure *structure, GError **error)
{
  guint shape = 0;

  while (shape < HEIF_N_SHAPES &&
      g_strcmp0 (gst_structure_get_string (structure, "shape"),
          shape_names[shape]) != 0)
    shape++;
  if (shape == HEIF_N_SHAPES) {
    heif_set_error (error, MALFORMED, "its shape is missing or unknown");
    return NULL;
  }

  g_autoptr (HeifRegion) region = heif_region_new ((HeifShape) shape);
  gboolean ellipse = shape == HEIF_SHAPE_ELLIPSE;

  region->id = gst_heif_unsigned_field (structure, "id");
  region->space_width = gst_heif_unsigned_field (structure, "space-width");
  region->space_height = gst_heif_unsigned_field (structure, "space-height");
  if (region->points) {
    read_points (gst_structure_get_value (structure, "points"), region->points);
  } else {
    region->x = gst_heif_signed_field (structure, "x");
    region->y = gst_heif_signed_field (structure, "y");
    region->width =
        gst_heif_unsigned_field (structure, ellipse ? "radius-x" : "width");
    region->height =
        gst_heif_unsigned_field (structure, ellipse ? "radius-y" : "height");
  }
  return gst_heif_region_complete (region, structure, error)
      ? g_steal_pointer (&region)
      : NULL;
}
