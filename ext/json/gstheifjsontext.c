/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjsontext.h"

#include <math.h>

static gboolean
take_word (JsonObject *object, const gchar *name, const gchar *choices,
    gchar **word, GError **error)
{
  g_auto (GStrv) words = g_strsplit (choices, ", ", -1);

  return gst_heif_json_take_string (object, name, word, error) &&
      (!*word || g_strv_contains ((const gchar *const *) words, *word) ||
          heif_fail (
              error, MALFORMED, "\"%s\" must be one of %s", name, choices));
}

static gboolean
read_box (
    JsonObject *object, const guint32 space[2], HeifText *text, GError **error)
{
  g_autoptr (JsonNode) box = gst_heif_json_take (object, "box");
  gdouble numbers[4];

  if (!box)
    return TRUE;
  if (!gst_heif_json_numbers_of (box, 4, numbers) ||
      (numbers[2] < 1 && numbers[2] != 0) ||
      (numbers[3] < 1 && numbers[3] != 0))
    return heif_fail (error, MALFORMED,
        "\"box\" must be [x, y, width, height], as numbers of pixels with "
        "sizes of at least 1, or 0 for up to the edge");
  text->placed = TRUE;
  text->space_width = space[0];
  text->space_height = space[1];
  text->x = (gint32) lround (numbers[0]);
  text->y = (gint32) lround (numbers[1]);
  text->width = (guint32) llround (numbers[2]);
  text->height = (guint32) llround (numbers[3]);
  return TRUE;
}

static gboolean
read_transforms (JsonObject *object, HeifText *text, GError **error)
{
  g_autoptr (JsonNode) clip = gst_heif_json_take (object, "clip");
  g_autoptr (JsonNode) stretch = gst_heif_json_take (object, "stretch");
  gdouble numbers[4] = { 0 };
  guint32 degrees = 0;

  if (!gst_heif_json_take_whole (object, "rotate", &degrees, error) ||
      !gst_heif_json_take_flag (object, "mirror", &text->turn.mirrored, error))
    return FALSE;
  if (degrees % 90 != 0)
    return heif_fail (error, MALFORMED, "\"rotate\" must be 0, 90, 180 or 270");
  text->turn.quarters = degrees / 90 % 4;
  if (stretch &&
      (!gst_heif_json_numbers_of (stretch, 2, numbers) ||
          MIN (numbers[0], numbers[1]) < 0.01 ||
          MAX (numbers[0], numbers[1]) > 64))
    return heif_fail (
        error, MALFORMED, "\"stretch\" must be two factors from 0.01 to 64");
  text->stretch_x = numbers[0];
  text->stretch_y = numbers[1];
  if (clip &&
      (!gst_heif_json_numbers_of (clip, 4, numbers) ||
          MIN (numbers[0], numbers[1]) < 0 ||
          MIN (numbers[2], numbers[3]) < 1 ||
          numbers[0] + numbers[2] > text->width ||
          numbers[1] + numbers[3] > text->height))
    return heif_fail (error, MALFORMED,
        "\"clip\" must be [x, y, width, height] within the size of \"box\"");
  if (clip)
    text->clip = (HeifRect){ (gint64) numbers[0], (gint64) numbers[1],
      (gint64) numbers[2], (gint64) numbers[3] };
  return text->placed || (!stretch && heif_turn_is_none (text->turn)) ||
      heif_fail (error, MALFORMED,
          "\"rotate\", \"mirror\" and \"stretch\" need a \"box\"");
}

static gboolean
read_font (JsonNode *node, GPtrArray *fonts, GPtrArray *unknown, GError **error)
{
  JsonObject *object =
      JSON_NODE_HOLDS_OBJECT (node) ? json_node_get_object (node) : NULL;
  g_autoptr (GBytes) data = NULL;
  HeifLimits limits;

  heif_limits_init (&limits);
  if (object && !gst_heif_json_take_base64 (object, "data", &data, error))
    return FALSE;
  if (!data)
    return heif_fail (
        error, MALFORMED, "each of \"fonts\" must be an object with \"data\"");
  HeifFont *font = heif_fonts_add (
      fonts, data, &(HeifAllowance){ .limits = &limits }, error);
  if (!font ||
      !gst_heif_json_take_string (object, "family", &font->family, error) ||
      !gst_heif_json_take_string (object, "style", &font->style, error) ||
      !gst_heif_json_take_string (object, "weight", &font->weight, error))
    return FALSE;
  gst_heif_json_note_unknown (object, unknown);
  return TRUE;
}

static gboolean
read_fonts (
    JsonObject *object, HeifText *text, GPtrArray *unknown, GError **error)
{
  g_autoptr (JsonNode) holder = NULL;
  JsonArray *array = NULL;

  if (!gst_heif_json_take_array (object, "fonts", &holder, &array, error))
    return FALSE;
  text->fonts = array ? heif_fonts_new () : NULL;
  for (guint i = 0; array && i < json_array_get_length (array); i++) {
    if (!read_font (
            json_array_get_element (array, i), text->fonts, unknown, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_heif_json_read_text (JsonObject *object, const guint32 space[2],
    HeifText *text, GPtrArray *unknown, GError **error)
{
  g_autoptr (JsonNode) size = gst_heif_json_take (object, "font-size");

  if (!gst_heif_json_take_string (object, "text", &text->text, error) ||
      !gst_heif_json_take_string (object, "type", &text->type, error) ||
      !gst_heif_json_take_string (object, "language", &text->language, error))
    return FALSE;
  if (!text->text)
    text->text = g_strdup ("");
  if (!text->type)
    text->type = g_strdup (HEIF_PLAIN_TEXT);
  if (!g_regex_match_simple (
          "^text/[a-z0-9.+-]+$", text->type, G_REGEX_DOLLAR_ENDONLY, 0))
    return heif_fail (error, MALFORMED,
        "\"type\" must be a media type such as \"text/plain\", in lower case "
        "and without parameters");
  if (size && !gst_heif_json_number_of (size, 0, 100, &text->font_size))
    return heif_fail (error, MALFORMED,
        "\"font-size\" must be a percentage of the picture's height, from 0 to "
        "100");
  return take_word (object, "direction", "ltr, rtl", &text->direction, error) &&
      take_word (object, "writing-mode", "lrtb, rltb, tbrl, tblr, lr, rl, tb",
          &text->writing_mode, error) &&
      take_word (object, "align", "left, center, right, start, end",
          &text->align, error) &&
      gst_heif_json_take_flag (object, "at-bottom", &text->at_bottom, error) &&
      gst_heif_json_take_whole (object, "group", &text->group, error) &&
      read_box (object, space, text, error) &&
      read_transforms (object, text, error) &&
      read_fonts (object, text, unknown, error);
}

static void
write_transforms (JsonObject *object, const HeifText *text)
{
  if (!heif_rect_is_empty (text->clip))
    gst_heif_json_set_integers (object, "clip", text->clip.x, text->clip.y,
        text->clip.width, text->clip.height);
  if (text->turn.quarters > 0)
    json_object_set_int_member (
        object, "rotate", 90 * (gint64) text->turn.quarters);
  if (text->turn.mirrored)
    json_object_set_boolean_member (object, "mirror", TRUE);
  if (text->stretch_x > 0) {
    JsonArray *factors = json_array_new ();

    json_array_add_double_element (factors, text->stretch_x);
    json_array_add_double_element (factors, text->stretch_y);
    json_object_set_array_member (object, "stretch", factors);
  }
}

static JsonArray *
write_fonts (const GPtrArray *fonts)
{
  JsonArray *array = json_array_new ();

  for (guint i = 0; i < fonts->len; i++) {
    const HeifFont *font = fonts->pdata[i];
    JsonObject *object = json_object_new ();

    gst_heif_json_set_string (object, "family", font->family);
    gst_heif_json_set_string (object, "style", font->style);
    gst_heif_json_set_string (object, "weight", font->weight);
    gst_heif_json_set_base64 (object, "data", font->data);
    json_array_add_object_element (array, object);
  }
  return array;
}

void
gst_heif_json_write_text (JsonObject *object, const HeifText *text)
{
  json_object_set_string_member (object, "text", text->text);
  json_object_set_string_member (object, "type", text->type);
  if (text->placed && text->space_width > 0)
    gst_heif_json_set_integers (
        object, "space", text->space_width, text->space_height);
  if (text->placed)
    gst_heif_json_set_integers (
        object, "box", text->x, text->y, text->width, text->height);
  gst_heif_json_set_string (object, "language", text->language);
  if (text->font_size > 0)
    json_object_set_double_member (object, "font-size", text->font_size);
  gst_heif_json_set_string (object, "direction", text->direction);
  gst_heif_json_set_string (object, "writing-mode", text->writing_mode);
  gst_heif_json_set_string (object, "align", text->align);
  if (text->at_bottom)
    json_object_set_boolean_member (object, "at-bottom", TRUE);
  if (text->group > 0)
    json_object_set_int_member (object, "group", text->group);
  write_transforms (object, text);
  if (text->fonts && text->fonts->len > 0)
    json_object_set_array_member (object, "fonts", write_fonts (text->fonts));
}
