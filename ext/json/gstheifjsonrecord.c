/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjsonrecord.h"

#include <json-glib/json-glib.h>
#include <math.h>

#include "format/heif-limits.h"

#define MAX_SECONDS 1e9

typedef struct
{
  const gchar *name;
  HeifShape shape;
  const gchar *form;
} ShapeField;

static const ShapeField shape_fields[] = {
  { "point", HEIF_SHAPE_POINT, "[x, y]" },
  { "rectangle", HEIF_SHAPE_RECTANGLE, "[x, y, width, height]" },
  { "ellipse", HEIF_SHAPE_ELLIPSE, "[x, y, rx, ry]" },
  { "polygon", HEIF_SHAPE_POLYGON, "at least three [x, y] in an array" },
  { "polyline", HEIF_SHAPE_POLYLINE, "at least two [x, y] in an array" },
};

/* Members are taken out as they are read, so that what is left is unknown. null
 * counts as absent. */
static JsonNode *
take (JsonObject *object, const gchar *name)
{
  JsonNode *member = json_object_get_member (object, name);
  JsonNode *node =
      member && !JSON_NODE_HOLDS_NULL (member) ? json_node_ref (member) : NULL;

  if (member)
    json_object_remove_member (object, name);
  return node;
}

static void
note_unknown (JsonObject *object, GPtrArray *unknown)
{
  g_autoptr (GList) names = json_object_get_members (object);

  for (const GList *link = names; link; link = link->next)
    heif_warn (unknown, "The JSON field \"%.40s\" is unknown and is ignored",
        (const gchar *) link->data);
}

static gboolean
number_of (JsonNode *node, gdouble least, gdouble most, gdouble *number)
{
  GType type = json_node_get_value_type (node);

  if (type != G_TYPE_INT64 && type != G_TYPE_DOUBLE)
    return FALSE;
  *number = json_node_get_double (node);
  return *number >= least && *number <= most;
}

static gboolean
numbers_of (JsonNode *node, guint count, gdouble *numbers)
{
  JsonArray *array =
      JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  if (!array || json_array_get_length (array) != count)
    return FALSE;
  for (guint i = 0; i < count; i++) {
    if (!number_of (json_array_get_element (array, i), G_MININT32, G_MAXINT32,
            &numbers[i]))
      return FALSE;
  }
  return TRUE;
}

static gboolean
take_string (
    JsonObject *object, const gchar *name, gchar **text, GError **error)
{
  g_autoptr (JsonNode) node = take (object, name);

  if (!node)
    return TRUE;
  if (json_node_get_value_type (node) != G_TYPE_STRING ||
      !g_utf8_validate (json_node_get_string (node), -1, NULL))
    return heif_fail (
        error, MALFORMED, "\"%s\" must be a string of valid Unicode", name);
  if (strlen (json_node_get_string (node)) >
      heif_limit_info (HEIF_LIMIT_TEXT_BYTES)->initial)
    return heif_fail (error, LIMIT, "\"%s\" exceeds the limit of 16 MiB", name);
  *text = *json_node_get_string (node) ? json_node_dup_string (node) : NULL;
  return TRUE;
}

static gboolean
take_time (
    JsonObject *object, const gchar *name, GstClockTime *time, GError **error)
{
  g_autoptr (JsonNode) node = take (object, name);
  gdouble seconds = 0;

  if (!node)
    return TRUE;
  if (!number_of (node, 0, MAX_SECONDS, &seconds))
    return heif_fail (error, MALFORMED,
        "\"%s\" must be a number of seconds, not below 0", name);
  *time = (GstClockTime) llround (seconds * GST_SECOND);
  return TRUE;
}

static gboolean
take_space (JsonObject *object, guint32 space[2], GError **error)
{
  g_autoptr (JsonNode) node = take (object, "space");
  gdouble sides[2];

  if (!node)
    return TRUE;
  if (!numbers_of (node, 2, sides) || sides[0] < 1 || sides[1] < 1)
    return heif_fail (
        error, MALFORMED, "\"space\" must be [width, height], each at least 1");
  space[0] = (guint32) lround (sides[0]);
  space[1] = (guint32) lround (sides[1]);
  return TRUE;
}

/* Detectors give fractions of a pixel. A box of no whole pixel is more likely
 * in fractions of the picture. */
static gboolean
box_of (JsonNode *node, gint32 *x, gint32 *y, guint32 *width, guint32 *height)
{
  gdouble numbers[4];

  if (!numbers_of (node, 4, numbers) || numbers[2] < 1 || numbers[3] < 1)
    return FALSE;
  *x = (gint32) lround (numbers[0]);
  *y = (gint32) lround (numbers[1]);
  *width = (guint32) lround (numbers[2]);
  *height = (guint32) lround (numbers[3]);
  return TRUE;
}

static gboolean
point_of (JsonNode *node, gint32 *x, gint32 *y)
{
  gdouble numbers[2];

  if (!numbers_of (node, 2, numbers))
    return FALSE;
  *x = (gint32) lround (numbers[0]);
  *y = (gint32) lround (numbers[1]);
  return TRUE;
}

static gboolean
geometry_of (JsonNode *node, HeifRegion *region)
{
  if (region->shape == HEIF_SHAPE_POINT)
    return point_of (node, &region->x, &region->y);
  if (!region->points)
    return box_of (
        node, &region->x, &region->y, &region->width, &region->height);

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

static HeifRegion *
take_geometry (JsonObject *object, GError **error)
{
  g_autoptr (HeifRegion) region = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (shape_fields); i++) {
    const ShapeField *field = &shape_fields[i];
    g_autoptr (JsonNode) node = take (object, field->name);

    if (!node)
      continue;
    if (region) {
      heif_set_error (error, MALFORMED,
          "\"%s\" is a second shape, and a region has one", field->name);
      return NULL;
    }
    region = heif_region_new (field->shape);
    if (!geometry_of (node, region)) {
      heif_set_error (error, MALFORMED,
          "\"%s\" must be %s, as numbers of pixels%s", field->name, field->form,
          region->points || field->shape == HEIF_SHAPE_POINT
              ? ""
              : " with sizes of at least 1");
      return NULL;
    }
  }
  if (!region)
    heif_set_error (error, MALFORMED,
        "a region needs one of \"rectangle\", \"point\", \"ellipse\", "
        "\"polygon\" and \"polyline\"");
  return g_steal_pointer (&region);
}

static gboolean
read_region (JsonNode *node, const guint32 space[2], GPtrArray *regions,
    GPtrArray *unknown, GError **error)
{
  if (!JSON_NODE_HOLDS_OBJECT (node))
    return heif_fail (error, MALFORMED, "a region must be an object");

  JsonObject *object = json_node_get_object (node);
  g_autoptr (JsonNode) id = take (object, "id");
  HeifRegion *region = take_geometry (object, error);
  gdouble number = 0;

  if (!region)
    return FALSE;
  g_ptr_array_add (regions, region);
  if (id &&
      (!number_of (id, 0, G_MAXUINT32, &number) || number != floor (number)))
    return heif_fail (
        error, MALFORMED, "\"id\" must be a whole number from 0 to 4294967295");
  region->id = (guint32) number;
  region->space_width = space[0];
  region->space_height = space[1];
  if (!take_string (object, "label", &region->label, error))
    return FALSE;
  note_unknown (object, unknown);
  return TRUE;
}

static gboolean
read_regions (JsonNode *node, const guint32 space[2], GPtrArray *regions,
    GPtrArray *unknown, GError **error)
{
  if (!JSON_NODE_HOLDS_ARRAY (node))
    return heif_fail (error, MALFORMED, "\"regions\" must be an array");

  JsonArray *array = json_node_get_array (node);
  for (guint i = 0; i < json_array_get_length (array); i++) {
    if (!read_region (json_array_get_element (array, i), space, regions,
            unknown, error)) {
      g_prefix_error (error, "region %u: ", i + 1);
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
read_text (
    JsonObject *object, const guint32 space[2], HeifText *text, GError **error)
{
  g_autoptr (JsonNode) box = take (object, "box");

  if (!take_string (object, "text", &text->text, error) ||
      !take_string (object, "type", &text->type, error) ||
      !take_string (object, "language", &text->language, error))
    return FALSE;
  if (!text->text)
    text->text = g_strdup ("");
  if (!text->type)
    text->type = g_strdup ("text/plain");
  if (!g_regex_match_simple (
          "^text/[a-z0-9.+-]+$", text->type, G_REGEX_DOLLAR_ENDONLY, 0))
    return heif_fail (error, MALFORMED,
        "\"type\" must be a media type such as \"text/plain\", in lower case "
        "and without parameters");
  if (!box)
    return TRUE;

  text->placed = TRUE;
  text->space_width = space[0];
  text->space_height = space[1];
  return box_of (box, &text->x, &text->y, &text->width, &text->height) ||
      heif_fail (error, MALFORMED,
          "\"box\" must be [x, y, width, height], as numbers of pixels with "
          "sizes of at least 1");
}

static gboolean
has (JsonObject *object, const gchar *name)
{
  return json_object_has_member (object, name) &&
      !json_object_get_null_member (object, name);
}

static gboolean
read_object (GstHeifJsonRecord *record, JsonObject *object, GPtrArray *unknown,
    GError **error)
{
  guint32 space[2] = { 0, 0 };

  if (has (object, "text") == has (object, "regions"))
    return heif_fail (error, MALFORMED,
        "a record needs either \"text\" or \"regions\"%s",
        has (object, "text") ? ", and this has both" : "");

  g_autoptr (JsonNode) regions = take (object, "regions");
  if (regions)
    record->regions = heif_regions_new ();
  else
    record->text = heif_text_new ();
  if (!take_time (object, "start", &record->start, error) ||
      !take_time (object, "duration", &record->duration, error) ||
      !take_space (object, space, error) ||
      !(regions ? read_regions (regions, space, record->regions, unknown, error)
                : read_text (object, space, record->text, error)))
    return FALSE;
  note_unknown (object, unknown);
  return TRUE;
}

static guint
count_lines (const gchar *start, const gchar *end)
{
  guint lines = 0;

  for (; start < end; start++)
    lines += *start == '\n';
  return lines;
}

static void
note_line (JsonParser *parser, G_GNUC_UNUSED GError *error, gpointer line)
{
  *(guint *) line = json_parser_get_current_line (parser);
}

gboolean
gst_heif_json_record_read (GstHeifJsonRecord *record, const gchar *json,
    gsize size, guint line, GPtrArray *unknown, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) cause = NULL;
  const gchar *invalid = NULL;
  guint faulty_line = 1;

  *record = (GstHeifJsonRecord){ .duration = GST_CLOCK_TIME_NONE };
  if (!g_utf8_validate_len (json, size, &invalid))
    return heif_fail (error, MALFORMED,
        "line %u: the text is not valid UTF-8; save the file as UTF-8",
        line + count_lines (json, invalid));

  g_signal_connect (parser, "error", G_CALLBACK (note_line), &faulty_line);
  if (!json_parser_load_from_data (parser, json, (gssize) size, &cause)) {
    /* json-glib puts a place before the reason, counted from the start of the
     * record. */
    const gchar *reason = strstr (cause->message, ": ");

    return heif_fail (error, MALFORMED, "line %u: this is not valid JSON (%s)",
        line + MAX (faulty_line, 1) - 1, reason ? reason + 2 : cause->message);
  }
  if (read_object (record, json_node_get_object (json_parser_get_root (parser)),
          unknown, error))
    return TRUE;
  g_prefix_error (error, "line %u: ", line);
  return FALSE;
}

void
gst_heif_json_record_clear (GstHeifJsonRecord *record)
{
  g_clear_pointer (&record->text, heif_text_free);
  g_clear_pointer (&record->regions, g_ptr_array_unref);
}
