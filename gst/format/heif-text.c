/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-text.h"

#include <math.h>

#define N_STRINGS 8
/* What a file can tell apart. */
#define FONT_SIZE_STEP (1 / 256.0)

static gchar **
string_at (const HeifText *text, guint index)
{
  gchar *const *strings[N_STRINGS] = { &text->text, &text->type,
    &text->language, &text->direction, &text->writing_mode, &text->align,
    &text->cue_settings, &text->languages };

  return (gchar **) strings[index];
}

HeifText *
heif_text_new (void)
{
  return g_new0 (HeifText, 1);
}

HeifText *
heif_text_copy (const HeifText *text)
{
  HeifText *copy = g_memdup2 (text, sizeof *text);

  for (guint i = 0; i < N_STRINGS; i++)
    *string_at (copy, i) = g_strdup (*string_at (text, i));
  copy->fonts = text->fonts ? g_ptr_array_ref (text->fonts) : NULL;
  return copy;
}

void
heif_text_free (HeifText *text)
{
  for (guint i = 0; i < N_STRINGS; i++)
    g_free (*string_at (text, i));
  g_clear_pointer (&text->fonts, g_ptr_array_unref);
  g_free (text);
}

GPtrArray *
heif_texts_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) heif_text_free);
}

guint
heif_text_hash (gconstpointer text)
{
  const HeifText *self = text;

  return g_str_hash (self->text) + (guint) self->x * 31 +
      (guint) self->y * 65599;
}

gboolean
heif_text_equal (gconstpointer a, gconstpointer b)
{
  const HeifText *first = a;
  const HeifText *second = b;

  for (guint i = 0; string_at (first, i) != &first->cue_settings; i++) {
    if (g_strcmp0 (*string_at (first, i), *string_at (second, i)) != 0)
      return FALSE;
  }
  return first->placed == second->placed &&
      first->space_width == second->space_width &&
      first->space_height == second->space_height && first->x == second->x &&
      first->y == second->y && first->width == second->width &&
      first->height == second->height &&
      first->at_bottom == second->at_bottom &&
      fabs (first->font_size - second->font_size) < FONT_SIZE_STEP &&
      memcmp (&first->clip, &second->clip, sizeof first->clip) == 0 &&
      first->turn.quarters == second->turn.quarters &&
      first->turn.mirrored == second->turn.mirrored &&
      first->stretch_x == second->stretch_x &&
      first->stretch_y == second->stretch_y &&
      heif_fonts_equal (first->fonts, second->fonts);
}

gchar *
heif_media_type_parse (const gchar *content_type, gchar **charset)
{
  g_autofree gchar *lower = g_ascii_strdown (content_type, -1);
  g_auto (GStrv) parts = g_strsplit (lower, ";", 16);

  for (guint i = 0; parts[i]; i++) {
    g_strstrip (parts[i]);
    if (i > 0 && !*charset && g_str_has_prefix (parts[i], "charset="))
      *charset = g_strstrip (
          g_strdelimit (g_strdup (parts[i] + strlen ("charset=")), "\"", ' '));
  }
  return g_strdup (parts[0] && *parts[0] ? parts[0] : HEIF_PLAIN_TEXT);
}
