/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A text as the GstStructure that applications read and write. */

#include "gstheifannotationfields.h"

#include "gstheifbytes.h"

#define MOST_STRETCH 64

static const struct
{
  const gchar *name;
  glong offset;
} strings[] = {
  { "text", offsetof (HeifText, text) },
  { "type", offsetof (HeifText, type) },
  { "language", offsetof (HeifText, language) },
  { "direction", offsetof (HeifText, direction) },
  { "writing-mode", offsetof (HeifText, writing_mode) },
  { "align", offsetof (HeifText, align) },
  { "cue-settings", offsetof (HeifText, cue_settings) },
  { "languages", offsetof (HeifText, languages) },
};

static void
set_fonts (GstStructure *structure, const GPtrArray *fonts)
{
  GValue array = G_VALUE_INIT;

  gst_value_array_init (&array, fonts->len);
  for (guint i = 0; i < fonts->len; i++) {
    const HeifFont *font = fonts->pdata[i];
    GstStructure *entry = gst_structure_new_empty ("font");

    gst_heif_set_bytes_field (entry, "data", font->data);
    gst_heif_set_string_field (entry, "family", font->family);
    gst_heif_set_string_field (entry, "style", font->style);
    gst_heif_set_string_field (entry, "weight", font->weight);
    gst_heif_array_take_structure (&array, entry);
  }
  gst_structure_take_value (structure, "fonts", &array);
}

static GPtrArray *
fonts_of (const GValue *array)
{
  const GstStructure *entry = NULL;
  GPtrArray *fonts = NULL;

  for (guint i = 0; (entry = gst_heif_array_structure (array, i)); i++) {
    HeifFont font = { gst_heif_bytes_of_field (entry, "data"), NULL, NULL,
      NULL };

    if (!font.data)
      continue;
    font.family = gst_heif_string_field (entry, "family");
    font.style = gst_heif_string_field (entry, "style");
    font.weight = gst_heif_string_field (entry, "weight");
    fonts = fonts ? fonts : heif_fonts_new ();
    g_ptr_array_add (fonts, g_memdup2 (&font, sizeof font));
  }
  return fonts;
}

static void
set_transforms (GstStructure *structure, const HeifText *text)
{
  if (!heif_rect_is_empty (text->clip))
    gst_structure_set (structure, "clip-x", G_TYPE_UINT, (guint) text->clip.x,
        "clip-y", G_TYPE_UINT, (guint) text->clip.y, "clip-width", G_TYPE_UINT,
        (guint) text->clip.width, "clip-height", G_TYPE_UINT,
        (guint) text->clip.height, NULL);
  if (!heif_turn_is_none (text->turn))
    gst_structure_set (structure, "rotate", G_TYPE_UINT,
        90 * text->turn.quarters, "mirror", G_TYPE_BOOLEAN, text->turn.mirrored,
        NULL);
  if (text->stretch_x > 0)
    gst_structure_set (structure, "stretch-x", G_TYPE_DOUBLE, text->stretch_x,
        "stretch-y", G_TYPE_DOUBLE, text->stretch_y, NULL);
}

GstStructure *
gst_heif_text_to_structure (const HeifText *text)
{
  GstStructure *structure = gst_structure_new_empty ("text");

  for (guint i = 0; i < G_N_ELEMENTS (strings); i++)
    gst_heif_set_string_field (structure, strings[i].name,
        G_STRUCT_MEMBER (const gchar *, text, strings[i].offset));
  gst_heif_set_size_fields (structure, "space-width", "space-height",
      text->space_width, text->space_height);
  if (text->placed)
    gst_structure_set (
        structure, "x", G_TYPE_INT, text->x, "y", G_TYPE_INT, text->y, NULL);
  gst_heif_set_size_fields (
      structure, "width", "height", text->width, text->height);
  if (text->at_bottom)
    gst_structure_set (structure, "at-bottom", G_TYPE_BOOLEAN, TRUE, NULL);
  if (text->font_size > 0)
    gst_structure_set (
        structure, "font-size", G_TYPE_DOUBLE, text->font_size, NULL);
  if (text->group > 0)
    gst_structure_set (structure, "group", G_TYPE_UINT, text->group, "rank",
        G_TYPE_UINT, text->rank, NULL);
  set_transforms (structure, text);
  if (text->fonts && text->fonts->len > 0)
    set_fonts (structure, text->fonts);
  return structure;
}

static gdouble
positive_field (const GstStructure *structure, const gchar *field, gdouble most)
{
  gdouble number = 0;

  return gst_structure_get_double (structure, field, &number) && number > 0
      ? MIN (number, most)
      : 0;
}

HeifText *
gst_heif_text_from_structure (const GstStructure *structure)
{
  HeifText *text = heif_text_new ();

  for (guint i = 0; i < G_N_ELEMENTS (strings); i++)
    G_STRUCT_MEMBER (gchar *, text, strings[i].offset) =
        gst_heif_string_field (structure, strings[i].name);
  if (!text->text)
    text->text = g_strdup ("");
  if (!text->type)
    text->type = g_strdup (HEIF_PLAIN_TEXT);
  text->placed = gst_structure_has_field (structure, "x") ||
      gst_structure_has_field (structure, "y");
  text->space_width = gst_heif_unsigned_field (structure, "space-width");
  text->space_height = gst_heif_unsigned_field (structure, "space-height");
  text->x = gst_heif_signed_field (structure, "x");
  text->y = gst_heif_signed_field (structure, "y");
  text->width = gst_heif_unsigned_field (structure, "width");
  text->height = gst_heif_unsigned_field (structure, "height");
  text->at_bottom = gst_heif_flag_field (structure, "at-bottom");
  text->font_size = positive_field (structure, "font-size", G_MAXUINT8);
  text->group = gst_heif_unsigned_field (structure, "group");
  text->rank = gst_heif_unsigned_field (structure, "rank");
  text->clip = (HeifRect){ gst_heif_unsigned_field (structure, "clip-x"),
    gst_heif_unsigned_field (structure, "clip-y"),
    gst_heif_unsigned_field (structure, "clip-width"),
    gst_heif_unsigned_field (structure, "clip-height") };
  text->turn =
      (HeifTurn){ gst_heif_unsigned_field (structure, "rotate") / 90 % 4,
        gst_heif_flag_field (structure, "mirror") };
  text->stretch_x = positive_field (structure, "stretch-x", MOST_STRETCH);
  text->stretch_y = positive_field (structure, "stretch-y", MOST_STRETCH);
  text->fonts = fonts_of (gst_structure_get_value (structure, "fonts"));
  return text;
}
