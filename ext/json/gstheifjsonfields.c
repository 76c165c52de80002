/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjsonfields.h"

#include <math.h>

#include "format/heif-limits.h"
#include "format/heif-reader.h"

#define BASE64_DIGITS \
  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=\r\n"

JsonNode *
gst_heif_json_take (JsonObject *object, const gchar *name)
{
  JsonNode *member = json_object_get_member (object, name);
  JsonNode *node =
      member && !JSON_NODE_HOLDS_NULL (member) ? json_node_ref (member) : NULL;

  if (member)
    json_object_remove_member (object, name);
  return node;
}

void
gst_heif_json_note_unknown (JsonObject *object, GPtrArray *unknown)
{
  g_autoptr (GList) names = json_object_get_members (object);

  for (const GList *link = names; link; link = link->next)
    heif_warn (unknown, "The JSON field \"%.40s\" is unknown and is ignored",
        (const gchar *) link->data);
}

gboolean
gst_heif_json_number_of (
    JsonNode *node, gdouble least, gdouble most, gdouble *number)
{
  GType type = json_node_get_value_type (node);

  if (type != G_TYPE_INT64 && type != G_TYPE_DOUBLE)
    return FALSE;
  *number = json_node_get_double (node);
  return *number >= least && *number <= most;
}

gboolean
gst_heif_json_numbers_of (JsonNode *node, guint count, gdouble *numbers)
{
  JsonArray *array =
      JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  if (!array || json_array_get_length (array) != count)
    return FALSE;
  for (guint i = 0; i < count; i++) {
    if (!gst_heif_json_number_of (json_array_get_element (array, i), G_MININT32,
            i < 2 ? G_MAXINT32 : G_MAXUINT32, &numbers[i]))
      return FALSE;
  }
  return TRUE;
}

/* Detectors give fractions of a pixel. A box of no whole pixel is more likely
 * in fractions of the picture. */
gboolean
gst_heif_json_box_of (
    JsonNode *node, gint32 *x, gint32 *y, guint32 *width, guint32 *height)
{
  gdouble numbers[4];

  if (!gst_heif_json_numbers_of (node, 4, numbers) || numbers[2] < 1 ||
      numbers[3] < 1)
    return FALSE;
  *x = (gint32) lround (numbers[0]);
  *y = (gint32) lround (numbers[1]);
  *width = (guint32) llround (numbers[2]);
  *height = (guint32) llround (numbers[3]);
  return TRUE;
}

static gboolean
is_text (JsonNode *node)
{
  return json_node_get_value_type (node) == G_TYPE_STRING &&
      g_utf8_validate (json_node_get_string (node), -1, NULL);
}

gboolean
gst_heif_json_take_string (
    JsonObject *object, const gchar *name, gchar **text, GError **error)
{
  g_autoptr (JsonNode) node = gst_heif_json_take (object, name);

  if (!node)
    return TRUE;
  if (!is_text (node))
    return heif_fail (
        error, MALFORMED, "\"%s\" must be a string of valid Unicode", name);
  if (strlen (json_node_get_string (node)) >
      heif_limit_info (HEIF_LIMIT_TEXT_BYTES)->initial)
    return heif_fail (error, LIMIT, "\"%s\" exceeds the limit of 16 MiB", name);
  *text = *json_node_get_string (node) ? json_node_dup_string (node) : NULL;
  return TRUE;
}

gboolean
gst_heif_json_take_whole (
    JsonObject *object, const gchar *name, guint32 *number, GError **error)
{
  g_autoptr (JsonNode) node = gst_heif_json_take (object, name);
  gdouble value = *number;

  if (node &&
      (!gst_heif_json_number_of (node, 0, G_MAXUINT32, &value) ||
          value != floor (value)))
    return heif_fail (error, MALFORMED,
        "\"%s\" must be a whole number from 0 to 4294967295", name);
  *number = (guint32) value;
  return TRUE;
}

gboolean
gst_heif_json_take_flag (
    JsonObject *object, const gchar *name, gboolean *flag, GError **error)
{
  g_autoptr (JsonNode) node = gst_heif_json_take (object, name);

  if (node && json_node_get_value_type (node) != G_TYPE_BOOLEAN)
    return heif_fail (error, MALFORMED, "\"%s\" must be true or false", name);
  if (node)
    *flag = json_node_get_boolean (node);
  return TRUE;
}

gboolean
gst_heif_json_take_base64 (
    JsonObject *object, const gchar *name, GBytes **bytes, GError **error)
{
  g_autoptr (JsonNode) node = gst_heif_json_take (object, name);
  gsize size = 0;

  if (!node)
    return TRUE;

  /* Also without padding, and in the alphabet for URLs. */
  g_autofree gchar *text = is_text (node)
      ? g_strconcat (json_node_get_string (node), "==", NULL)
      : NULL;
  if (text)
    g_strdelimit (g_strdelimit (text, "-", '+'), "_", '/');
  if (!text || text[strspn (text, BASE64_DIGITS)] != '\0')
    return heif_fail (
        error, MALFORMED, "\"%s\" must be a string of Base64", name);

  guchar *data = g_base64_decode (text, &size);
  *bytes = g_bytes_new_take (data, size);
  return TRUE;
}

gboolean
gst_heif_json_take_array (JsonObject *object, const gchar *name,
    JsonNode **holder, JsonArray **array, GError **error)
{
  *holder = gst_heif_json_take (object, name);
  *array = *holder && JSON_NODE_HOLDS_ARRAY (*holder)
      ? json_node_get_array (*holder)
      : NULL;
  return !*holder || *array ||
      heif_fail (error, MALFORMED, "\"%s\" must be an array", name);
}

void
gst_heif_json_set_string (
    JsonObject *object, const gchar *name, const gchar *text)
{
  if (text)
    json_object_set_string_member (object, name, text);
}

void
gst_heif_json_set_base64 (JsonObject *object, const gchar *name, GBytes *bytes)
{
  HeifReader reader = heif_reader_of (bytes);
  g_autofree gchar *text = g_base64_encode (reader.data, reader.left);

  json_object_set_string_member (object, name, text);
}

JsonArray *
gst_heif_json_integers (const gint64 *numbers, guint count)
{
  JsonArray *array = json_array_sized_new (count);

  for (guint i = 0; i < count; i++)
    json_array_add_int_element (array, numbers[i]);
  return array;
}
