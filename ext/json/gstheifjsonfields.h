/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Members of JSON objects. They are taken out as they are read, so that what is
 * left is unknown. null counts as absent, which is no error. */

#pragma once

#include <json-glib/json-glib.h>

#include "format/heif-error.h"

JsonNode *gst_heif_json_take (JsonObject *object, const gchar *name);
void gst_heif_json_note_unknown (JsonObject *object, GPtrArray *unknown);

gboolean gst_heif_json_number_of (
    JsonNode *node, gdouble least, gdouble most, gdouble *number);
gboolean gst_heif_json_numbers_of (
    JsonNode *node, guint count, gdouble *numbers);
gboolean gst_heif_json_box_of (
    JsonNode *node, gint32 *x, gint32 *y, guint32 *width, guint32 *height);

/* An empty one gives NULL. */
gboolean gst_heif_json_take_string (
    JsonObject *object, const gchar *name, gchar **text, GError **error);
gboolean gst_heif_json_take_whole (
    JsonObject *object, const gchar *name, guint32 *number, GError **error);
gboolean gst_heif_json_take_flag (
    JsonObject *object, const gchar *name, gboolean *flag, GError **error);
gboolean gst_heif_json_take_base64 (
    JsonObject *object, const gchar *name, GBytes **bytes, GError **error);

/* @array is borrowed from @holder. */
gboolean gst_heif_json_take_array (JsonObject *object, const gchar *name,
    JsonNode **holder, JsonArray **array, GError **error);

/* Does nothing for NULL. */
void gst_heif_json_set_string (
    JsonObject *object, const gchar *name, const gchar *text);
void gst_heif_json_set_base64 (
    JsonObject *object, const gchar *name, GBytes *bytes);
JsonArray *gst_heif_json_integers (const gint64 *numbers, guint count);

#define gst_heif_json_set_integers(object, name, ...)          \
  json_object_set_array_member (object, name,                  \
      gst_heif_json_integers ((const gint64[]){ __VA_ARGS__ }, \
          sizeof ((const gint64[]){ __VA_ARGS__ }) / sizeof (gint64)))
