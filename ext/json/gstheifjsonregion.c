/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjsonregion.h"

#include <math.h>

#include "format/heif-inflate.h"

#define BYTE_DEPTH 8

typedef struct
{
  const gchar *name;
  HeifShape shape;
  const gchar *form;
} ShapeField;

static const ShapeField shape_fields[] = {
  { "point", HEIF_SHAPE_POINT, "[x, y], as numbers of pixels" },
  { "rectangle", HEIF_SHAPE_RECTANGLE,
      "[x, y, width, height], as numbers of pixels with sizes of at least 1" },
  { "ellipse", HEIF_SHAPE_ELLIPSE,
      "[x, y, rx, ry], as numbers of pixels with sizes of at least 1" },
  { "polygon", HEIF_SHAPE_POLYGON,
      "at least three [x, y] in an array, as numbers of pixels" },
  { "polyline", HEIF_SHAPE_POLYLINE,
      "at least two [x, y] in an array, as numbers of pixels" },
  { "mask", HEIF_SHAPE_REFERENCED_MASK,
      "an object with a \"box\" of [x, y, width, height], as numbers of pixels "
      "with sizes of at least 1" },
};

static gboolean
point_of (JsonNode *node, gint32 *x, gint32 *y)
{
  gdouble numbers[2];

  if (!gst_heif_json_numbers_of (node, 2, numbers))
    return FALSE;
  *x = (gint32) lround (numbers[0]);
  *y = (gint32) lround (numbers[1]);
  return TRUE;
}

static gboolean
geometry_of (JsonNode *node, HeifRegion *region)
{
  g_autoptr (JsonNode) box =
      heif_region_is_mask (region) && JSON_NODE_HOLDS_OBJECT (node)
      ? gst_heif_json_take (json_node_get_object (node), "box")
      : NULL;

  if (region->shape == HEIF_SHAPE_POINT)
    return point_of (node, &region->x, &region->y);
  if (!region->points)
    return (box || !heif_region_is_mask (region)) &&
        gst_heif_json_box_of (box ? box : node, &region->x, &region->y,
            &region->width, &region->height);

  JsonArray *array =
      JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;
  for (guint i = 0; array && i < json_array_get_length (array); i++) {
    HeifPoint point;

    if (!point_of (json_array_get_element (array, i), &point.x, &point.y))
      return FALSE;
    g_array_append_val (region->points, point);
  }
  return region->points->len >= (region->shape == HEIF_SHAPE_POLYGON ? 3U : 2U);
}

static gboolean
read_samples (HeifRegion *region, GBytes *data, const gdouble size[2],
    guint depth, gboolean compressed, HeifAllowance *allowance, GError **error)
{
  guint32 width = (guint32) size[0];
  guint32 height = (guint32) size[1];
  guint64 bytes = heif_mask_size (width, height, depth);

  if (!heif_mask_depth_is_valid (depth))
    return heif_fail (
        error, MALFORMED, "\"depth\" must be 1, 2, 4, 8, 16 or 24");
  if (!heif_allowance_spend (allowance, HEIF_LIMIT_MASK_BYTES, bytes,
          "size of the masks of one picture", error))
    return FALSE;

  g_autoptr (GBytes) samples = compressed
      ? heif_content_decode (
            data, "deflate", allowance->limits, HEIF_LIMIT_MASK_BYTES, error)
      : g_bytes_ref (data);
  if (!samples) {
    g_prefix_error (error, "\"data\": ");
    return FALSE;
  }
  if (g_bytes_get_size (samples) != bytes)
    return heif_fail (error, MALFORMED,
        "\"data\" has %" G_GSIZE_FORMAT
        " bytes, and a \"size\" of %ux%u with a \"depth\" of %u needs "
        "%" G_GUINT64_FORMAT,
        g_bytes_get_size (samples), width, height, depth, bytes);

  region->mask = heif_mask_new (width, height, depth, samples);
  region->mask->deflated = compressed;
  return TRUE;
}

static gboolean
read_mask (JsonObject *object, HeifRegion *region, HeifAllowance *allowance,
    GError **error)
{
  g_autoptr (JsonNode) size_node = gst_heif_json_take (object, "size");
  g_autoptr (GBytes) data = NULL;
  gdouble size[2] = { region->width, region->height };
  guint32 depth = BYTE_DEPTH;
  gboolean compressed = FALSE;
  gboolean is_item = FALSE;

  if (size_node &&
      (!gst_heif_json_numbers_of (size_node, 2, size) || size[0] < 1 ||
          size[1] < 1))
    return heif_fail (
        error, MALFORMED, "\"size\" must be [width, height], each at least 1");
  if (!gst_heif_json_take_whole (object, "depth", &depth, error) ||
      !gst_heif_json_take_flag (object, "compressed", &compressed, error) ||
      !gst_heif_json_take_flag (object, "item", &is_item, error) ||
      !gst_heif_json_take_base64 (object, "data", &data, error) ||
      !gst_heif_json_take_string (object, "pad", &region->mask_source, error))
    return FALSE;
  if (!data == !region->mask_source)
    return heif_fail (error, MALFORMED, "it needs either \"data\" or \"pad\"");
  if (data &&
      !read_samples (region, data, size, depth, compressed, allowance, error))
    return FALSE;
  if (data && !is_item && depth == 1 && region->mask->width == region->width &&
      region->mask->height == region->height)
    region->shape = HEIF_SHAPE_INLINE_MASK;
  return TRUE;
}

static HeifRegion *
take_geometry (JsonObject *object, HeifAllowance *allowance, GPtrArray *unknown,
    GError **error)
{
  g_autoptr (HeifRegion) region = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (shape_fields); i++) {
    const ShapeField *field = &shape_fields[i];
    g_autoptr (JsonNode) node = gst_heif_json_take (object, field->name);

    if (!node)
      continue;
    if (region) {
      heif_set_error (error, MALFORMED,
          "\"%s\" is a second shape, and a region has one", field->name);
      return NULL;
    }
    region = heif_region_new (field->shape);
    if (!geometry_of (node, region)) {
      heif_set_error (
          error, MALFORMED, "\"%s\" must be %s", field->name, field->form);
      return NULL;
    }
    if (!heif_region_is_mask (region))
      continue;
    if (!read_mask (json_node_get_object (node), region, allowance, error)) {
      g_prefix_error (error, "\"mask\": ");
      return NULL;
    }
    gst_heif_json_note_unknown (json_node_get_object (node), unknown);
  }
  if (!region)
    heif_set_error (error, MALFORMED,
        "a region needs one of \"rectangle\", \"point\", \"ellipse\", "
        "\"polygon\", \"polyline\" and \"mask\"");
  return g_steal_pointer (&region);
}

static gboolean
read_metadata (
    JsonNode *node, HeifNote *note, GPtrArray *unknown, GError **error)
{
  JsonObject *object =
      JSON_NODE_HOLDS_OBJECT (node) ? json_node_get_object (node) : NULL;
  g_autofree gchar *type = NULL;
  g_autofree gchar *text = NULL;
  g_autoptr (GBytes) data = NULL;

  if (object &&
      !(gst_heif_json_take_string (object, "type", &type, error) &&
          gst_heif_json_take_string (object, "text", &text, error) &&
          gst_heif_json_take_base64 (object, "data", &data, error)))
    return FALSE;
  if (!heif_metadata_type_is_valid (type) || !text == !data)
    return heif_fail (error, MALFORMED,
        "each of \"metadata\" needs a \"type\" such as \"application/json\", "
        "and either \"text\" or \"data\"");
  if (text)
    data = g_bytes_new (text, strlen (text));
  heif_note_add_metadata (note, type, data);
  gst_heif_json_note_unknown (object, unknown);
  return TRUE;
}

static gboolean
take_note (
    JsonObject *object, HeifRegion *region, GPtrArray *unknown, GError **error)
{
  g_autoptr (HeifNote) note = heif_note_new ();
  g_autoptr (JsonNode) links_holder = NULL;
  g_autoptr (JsonNode) metadata_holder = NULL;
  JsonArray *links = NULL;
  JsonArray *metadata = NULL;

  if (!gst_heif_json_take_string (object, "label", &note->words.name, error) ||
      !gst_heif_json_take_string (
          object, "description", &note->words.description, error) ||
      !gst_heif_json_take_string (
          object, "language", &note->words.language, error) ||
      !gst_heif_json_take_string (object, "tags", &note->words.tags, error) ||
      !gst_heif_json_take_array (
          object, "links", &links_holder, &links, error) ||
      !gst_heif_json_take_array (
          object, "metadata", &metadata_holder, &metadata, error))
    return FALSE;

  for (guint i = 0; links && i < json_array_get_length (links); i++) {
    if (json_node_get_value_type (json_array_get_element (links, i)) !=
        G_TYPE_STRING)
      return heif_fail (error, MALFORMED,
          "each of \"links\" must be a string such as \"item:5\" or "
          "\"image_1\"");
    g_ptr_array_add (note->links,
        g_utf8_make_valid (json_array_get_string_element (links, i), -1));
  }
  for (guint i = 0; metadata && i < json_array_get_length (metadata); i++) {
    if (!read_metadata (
            json_array_get_element (metadata, i), note, unknown, error))
      return FALSE;
  }
  region->note = heif_note_finish (g_steal_pointer (&note));
  return TRUE;
}

static HeifRegion *
read_region (JsonNode *node, HeifAllowance *allowance, GPtrArray *unknown,
    GError **error)
{
  if (!JSON_NODE_HOLDS_OBJECT (node)) {
    heif_set_error (error, MALFORMED, "a region must be an object");
    return NULL;
  }

  JsonObject *object = json_node_get_object (node);
  g_autoptr (HeifRegion) region =
      take_geometry (object, allowance, unknown, error);
  if (!region || !gst_heif_json_take_whole (object, "id", &region->id, error) ||
      !take_note (object, region, unknown, error))
    return NULL;
  gst_heif_json_note_unknown (object, unknown);
  return g_steal_pointer (&region);
}

gboolean
gst_heif_json_read_regions (JsonNode *node, const guint32 space[2],
    HeifAnnotations *annotations, GPtrArray *unknown, GError **error)
{
  HeifLimits limits;
  HeifAllowance allowance = { .limits = &limits };

  if (!JSON_NODE_HOLDS_ARRAY (node))
    return heif_fail (error, MALFORMED, "\"regions\" must be an array");

  JsonArray *array = json_node_get_array (node);
  heif_limits_init (&limits);
  for (guint i = 0; i < json_array_get_length (array); i++) {
    HeifRegion *region = read_region (
        json_array_get_element (array, i), &allowance, unknown, error);

    if (!region) {
      g_prefix_error (error, "region %u: ", i + 1);
      return FALSE;
    }
    region->space_width = space[0];
    region->space_height = space[1];
    heif_annotations_take_region (annotations, region);
  }
  return TRUE;
}

static JsonObject *
write_mask (const HeifRegion *region)
{
  JsonObject *object = json_object_new ();
  const HeifMask *mask = region->mask;

  gst_heif_json_set_integers (
      object, "box", region->x, region->y, region->width, region->height);
  if (!mask) {
    json_object_set_string_member (object, "pad", region->mask_source);
    return object;
  }

  g_autoptr (GBytes) data = mask->deflated
      ? heif_content_encode (mask->samples, "deflate", NULL)
      : g_bytes_ref (mask->samples);
  gboolean has_own_size =
      mask->width != region->width || mask->height != region->height;
  if (has_own_size)
    gst_heif_json_set_integers (object, "size", mask->width, mask->height);
  json_object_set_int_member (object, "depth", mask->depth);
  if (mask->deflated)
    json_object_set_boolean_member (object, "compressed", TRUE);
  if (region->shape == HEIF_SHAPE_REFERENCED_MASK && mask->depth == 1 &&
      !has_own_size)
    json_object_set_boolean_member (object, "item", TRUE);
  gst_heif_json_set_base64 (object, "data", data);
  return object;
}

/* A file may hold shapes too slight for their kind. They become the kind that
 * covers the same. */
static void
write_geometry (JsonObject *object, const HeifRegion *region)
{
  HeifBounds bounds = heif_region_bounds (region);
  guint points = region->points ? region->points->len : 0;

  if (region->shape == HEIF_SHAPE_POINT || points == 1) {
    gst_heif_json_set_integers (object, "point", bounds.left, bounds.top);
  } else if (points > 0) {
    JsonArray *array = json_array_sized_new (points);

    for (guint i = 0; i < points; i++)
      json_array_add_array_element (array,
          gst_heif_json_integers (
              (gint64[]){ heif_region_parameter (region, 2 * i),
                  heif_region_parameter (region, 2 * i + 1) },
              2));
    json_object_set_array_member (object,
        region->shape == HEIF_SHAPE_POLYGON && points > 2 ? "polygon"
                                                          : "polyline",
        array);
  } else if (region->shape == HEIF_SHAPE_ELLIPSE && region->width > 0 &&
      region->height > 0) {
    gst_heif_json_set_integers (
        object, "ellipse", region->x, region->y, region->width, region->height);
  } else if (region->mask || region->mask_source) {
    json_object_set_object_member (object, "mask", write_mask (region));
  } else {
    gst_heif_json_set_integers (object, "rectangle", bounds.left, bounds.top,
        bounds.right - bounds.left, bounds.bottom - bounds.top);
  }
}

static JsonObject *
write_metadata (const HeifMetadata *metadata)
{
  HeifReader bytes = heif_reader_of (metadata->data);
  JsonObject *object = json_object_new ();
  g_autofree gchar *text = bytes.left > 0 &&
          g_utf8_validate_len ((const gchar *) bytes.data, bytes.left, NULL)
      ? g_strndup ((const gchar *) bytes.data, bytes.left)
      : NULL;

  json_object_set_string_member (object, "type", metadata->type);
  if (text)
    json_object_set_string_member (object, "text", text);
  else
    gst_heif_json_set_base64 (object, "data", metadata->data);
  return object;
}

static void
write_note (JsonObject *object, const HeifNote *note)
{
  JsonArray *links = note->links->len > 0 ? json_array_new () : NULL;
  JsonArray *metadata = note->metadata->len > 0 ? json_array_new () : NULL;

  gst_heif_json_set_string (object, "label", note->words.name);
  gst_heif_json_set_string (object, "description", note->words.description);
  gst_heif_json_set_string (object, "language", note->words.language);
  gst_heif_json_set_string (object, "tags", note->words.tags);
  for (guint i = 0; i < note->links->len; i++)
    json_array_add_string_element (links, note->links->pdata[i]);
  if (links)
    json_object_set_array_member (object, "links", links);
  for (guint i = 0; i < note->metadata->len; i++)
    json_array_add_object_element (metadata,
        write_metadata (&g_array_index (note->metadata, HeifMetadata, i)));
  if (metadata)
    json_object_set_array_member (object, "metadata", metadata);
}

JsonArray *
gst_heif_json_write_regions (const GPtrArray *regions)
{
  JsonArray *array = json_array_sized_new (regions->len);

  for (guint i = 0; i < regions->len; i++) {
    const HeifRegion *region = regions->pdata[i];
    HeifBounds bounds = heif_region_bounds (region);

    if (bounds.right <= bounds.left || bounds.bottom <= bounds.top)
      continue;

    JsonObject *object = json_object_new ();
    if (region->id > 0)
      json_object_set_int_member (object, "id", region->id);
    if (region->note)
      write_note (object, region->note);
    write_geometry (object, region);
    json_array_add_object_element (array, object);
  }
  return array;
}
