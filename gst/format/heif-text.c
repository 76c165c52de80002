/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-text.h"

#include <math.h>

#include "heif-hash.h"

#define N_STRINGS 8
/* The first so many bear on how a text is drawn. */
#define N_DRAWN_STRINGS 6
/* Enough for the checksums of its first tables. */
#define HASHED_FONT_BYTES 256
/* What a file can tell apart. */
#define FONT_SIZE_STEP (1 / 256.0)
#define STRETCH_STEP 1e-10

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

/* The numbers that bear on how a text is drawn, without padding. */
typedef struct
{
  gint64 layout[13];
  HeifRect clip;
} Numbers;

static Numbers
numbers_of (const HeifText *text)
{
  return (Numbers){
    { text->placed, text->space_width, text->space_height, text->x, text->y,
        text->width, text->height, text->at_bottom,
        llround (text->font_size / FONT_SIZE_STEP), text->turn.quarters,
        text->turn.mirrored, llround (text->stretch_x / STRETCH_STEP),
        llround (text->stretch_y / STRETCH_STEP) },
    text->clip
  };
}

guint
heif_text_hash (gconstpointer text)
{
  const HeifText *self = text;
  Numbers numbers = numbers_of (self);
  guint64 hash = heif_hash_data (heif_hash_start (), &numbers, sizeof numbers);

  for (guint i = 0; i < N_DRAWN_STRINGS; i++)
    hash = heif_hash_string (hash, *string_at (self, i));
  for (guint i = 0; self->fonts && i < self->fonts->len; i++) {
    HeifReader font =
        heif_reader_of (((const HeifFont *) self->fonts->pdata[i])->data);

    hash = heif_hash_data (hash, font.data, MIN (font.left, HASHED_FONT_BYTES));
  }
  return (guint) hash;
}

gboolean
heif_text_equal (gconstpointer a, gconstpointer b)
{
  const HeifText *first = a;
  const HeifText *second = b;
  Numbers numbers[] = { numbers_of (first), numbers_of (second) };

  for (guint i = 0; i < N_DRAWN_STRINGS; i++) {
    if (g_strcmp0 (*string_at (first, i), *string_at (second, i)) != 0)
      return FALSE;
  }
  return memcmp (&numbers[0], &numbers[1], sizeof (Numbers)) == 0 &&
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
