/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties and cameras in a file's report. */

#include "format/heif-icc.h"
#include "gstheifjsonreport.h"

/* Those that are nothing but numbers: the bytes before them, and the name and
 * size of each. */
static const struct
{
  const gchar *type;
  guint skip;
  const gchar *names[3];
  guint size;
  guint32 mask;
} plain[] = {
  { "ispe", 4, { "width", "height" }, 4, G_MAXUINT32 },
  { "pasp", 0, { "horizontal", "vertical" }, 4, G_MAXUINT32 },
  { "irot", 0, { "quarters" }, 1, 3 },
  { "imir", 0, { "axis" }, 1, 1 },
  { "clli", 0, { "max-content", "max-average" }, 2, G_MAXUINT16 },
  { "lsel", 0, { "layer" }, 2, G_MAXUINT16 },
  { "a1op", 0, { "operating-point" }, 1, G_MAXUINT8 },
  { "pixi", 4, { "channels", "depth" }, 1, G_MAXUINT8 },
};

#define LONGEST_WORDS 4096

static void
set_colour (JsonObject *object, const GArray *alone)
{
  HeifCicp colour = heif_colour_find (alone);

  json_object_set_boolean_member (
      object, "icc", heif_icc_find (alone).left > 0);
  json_object_set_int_member (object, "primaries", colour.primaries);
  json_object_set_int_member (object, "transfer", colour.transfer);
  json_object_set_int_member (object, "matrix", colour.matrix);
  if (colour.has_range)
    json_object_set_boolean_member (object, "full-range", colour.full_range);
}

static void
set_words (
    JsonObject *object, const HeifProperty *property, const GArray *alone)
{
  g_auto (HeifDescription) description = { 0 };
  g_autofree gchar *language = heif_elng_find (alone);
  g_autofree gchar *alternative = heif_altt_find (alone);
  g_autoptr (GDateTime) time = heif_is_any (property->type, "crtt mdft")
      ? heif_time_find (alone, HEIF_NAME (property->type))
      : NULL;
  g_autofree gchar *when = time ? g_date_time_format_iso8601 (time) : NULL;
  HeifReader body = heif_reader_of (property->body);

  heif_reader_skip (&body, 4);
  g_autofree gchar *urn = heif_is_any (property->type, "auxC auxi")
      ? heif_read_string (&body)
      : NULL;
  heif_udes_find (alone, &description);
  gst_heif_json_set_string (object, "urn", urn);
  gst_heif_json_set_string (
      object, "language", language ? language : description.language);
  gst_heif_json_set_string (object, "name", description.name);
  gst_heif_json_set_string (object, "description", description.description);
  gst_heif_json_set_string (object, "tags", description.tags);
  gst_heif_json_set_string (object, "text", alternative);
  gst_heif_json_set_string (object, "time", when);
}

JsonArray *
gst_heif_json_properties (const GArray *properties)
{
  JsonArray *array = json_array_new ();

  for (guint i = 0; i < properties->len; i++) {
    const HeifProperty *property = &g_array_index (properties, HeifProperty, i);
    g_autoptr (GArray) alone = heif_properties_new ();
    JsonObject *object = json_object_new ();

    heif_properties_add_copy (alone, property);
    json_object_set_string_member (object, "type", HEIF_NAME (property->type));
    json_object_set_boolean_member (object, "essential", property->essential);
    json_object_set_int_member (
        object, "bytes", (gint64) g_bytes_get_size (property->body));
    for (guint k = 0; k < G_N_ELEMENTS (plain); k++) {
      HeifReader body = heif_property_body (alone, plain[k].type);

      heif_reader_skip (&body, plain[k].skip);
      for (guint n = 0; plain[k].names[n] && body.left >= plain[k].size; n++)
        json_object_set_int_member (object, plain[k].names[n],
            (gint64) (heif_read_uint (&body, plain[k].size) & plain[k].mask));
    }
    if (heif_is (property->type, "colr"))
      set_colour (object, alone);
    if (g_bytes_get_size (property->body) <= LONGEST_WORDS)
      set_words (object, property, alone);
    json_array_add_object_element (array, object);
  }
  return array;
}

/* For numbers, and arrays and structures of them. */
static JsonNode *
node_of (const GValue *value)
{
  JsonNode *node = json_node_alloc ();

  if (GST_VALUE_HOLDS_STRUCTURE (value)) {
    g_autoptr (JsonObject) object =
        gst_heif_json_of_structure (gst_value_get_structure (value));

    return json_node_init_object (node, object);
  }
  if (!GST_VALUE_HOLDS_ARRAY (value))
    return G_VALUE_HOLDS_UINT (value)
        ? json_node_init_int (node, g_value_get_uint (value))
        : json_node_init_double (node, g_value_get_double (value));
  g_autoptr (JsonArray) array = json_array_new ();
  for (guint i = 0; i < gst_value_array_get_size (value); i++)
    json_array_add_element (
        array, node_of (gst_value_array_get_value (value, i)));
  return json_node_init_array (node, array);
}

JsonObject *
gst_heif_json_of_structure (const GstStructure *structure)
{
  JsonObject *object = json_object_new ();

  for (guint i = 0; i < (guint) gst_structure_n_fields (structure); i++) {
    const gchar *name = gst_structure_nth_field_name (structure, i);

    json_object_set_member (
        object, name, node_of (gst_structure_get_value (structure, name)));
  }
  return object;
}
