/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjsonrecord.h"

#include <math.h>

#include "gstheifjsonfields.h"
#include "gstheifjsonregion.h"
#include "gstheifjsontext.h"

#define MAX_SECONDS 1e9

static gboolean
take_time (
    JsonObject *object, const gchar *name, GstClockTime *time, GError **error)
{
  g_autoptr (JsonNode) node = gst_heif_json_take (object, name);
  gdouble seconds = 0;

  if (!node)
    return TRUE;
  if (!gst_heif_json_number_of (node, 0, MAX_SECONDS, &seconds))
    return heif_fail (error, MALFORMED,
        "\"%s\" must be a number of seconds, not below 0", name);
  *time = (GstClockTime) llround (seconds * GST_SECOND);
  return TRUE;
}

static gboolean
take_space (JsonObject *object, guint32 space[2], GError **error)
{
  g_autoptr (JsonNode) node = gst_heif_json_take (object, "space");
  gdouble sides[2];

  if (!node)
    return TRUE;
  if (!gst_heif_json_numbers_of (node, 2, sides) || sides[0] < 1 ||
      sides[1] < 1)
    return heif_fail (
        error, MALFORMED, "\"space\" must be [width, height], each at least 1");
  space[0] = (guint32) lround (sides[0]);
  space[1] = (guint32) lround (sides[1]);
  return TRUE;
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

  g_autoptr (JsonNode) regions = gst_heif_json_take (object, "regions");
  g_autoptr (HeifText) text = regions ? NULL : heif_text_new ();
  if (!take_time (object, "start", &record->start, error) ||
      !take_time (object, "duration", &record->duration, error) ||
      !take_space (object, space, error) ||
      !(regions
              ? gst_heif_json_read_regions (
                    regions, space, record->annotations, unknown, error)
              : gst_heif_json_read_text (object, space, text, unknown, error)))
    return FALSE;
  if (text)
    heif_annotations_take_text (record->annotations, g_steal_pointer (&text));
  gst_heif_json_note_unknown (object, unknown);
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

  *record =
      (GstHeifJsonRecord){ 0, GST_CLOCK_TIME_NONE, heif_annotations_new () };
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

/* json-glib would print 0.04 with 17 digits. */
static void
append_time (GString *line, const gchar *name, GstClockTime time)
{
  g_string_append_printf (line,
      "\"%s\":%" G_GUINT64_FORMAT ".%09" G_GUINT64_FORMAT, name,
      time / GST_SECOND, time % GST_SECOND);
  while (line->str[line->len - 1] == '0' && line->str[line->len - 2] != '.')
    g_string_truncate (line, line->len - 1);
  g_string_append_c (line, ',');
}

gchar *
gst_heif_json_record_write (const GstHeifJsonRecord *record)
{
  const HeifAnnotations *annotations = record->annotations;
  g_autoptr (JsonObject) object = json_object_new ();
  g_autoptr (JsonNode) root =
      json_node_init_object (json_node_alloc (), object);
  GString *line = g_string_new ("{");
  guint32 width = 0;
  guint32 height = 0;

  heif_annotations_finest_space (annotations, &width, &height);
  if (width > 0)
    gst_heif_json_set_integers (object, "space", width, height);
  if (annotations->texts->len > 0)
    gst_heif_json_write_text (object, annotations->texts->pdata[0]);
  else
    json_object_set_array_member (
        object, "regions", gst_heif_json_write_regions (annotations->regions));

  if (record->start > 0 || GST_CLOCK_TIME_IS_VALID (record->duration))
    append_time (line, "start", record->start);
  if (GST_CLOCK_TIME_IS_VALID (record->duration))
    append_time (line, "duration", record->duration);

  g_autofree gchar *rest = json_to_string (root, FALSE);
  g_string_append_printf (line, "%s\n", rest + 1);
  return g_string_free (line, FALSE);
}

void
gst_heif_json_record_clear (GstHeifJsonRecord *record)
{
  g_clear_pointer (&record->annotations, heif_annotations_free);
}
