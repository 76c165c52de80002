/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-text.h"

#include <math.h>

#include "heif-charset.h"
#include "heif-inflate.h"
#include "heif-item-data.h"
#include "heif-property.h"

#define TXLO_WIDE 1
#define FONT_SIZE_UNIT 256.0

HeifText *
heif_text_new (void)
{
  return g_new0 (HeifText, 1);
}

HeifText *
heif_text_copy (const HeifText *text)
{
  HeifText *copy = g_memdup2 (text, sizeof *text);

  copy->text = g_strdup (text->text);
  copy->type = g_strdup (text->type);
  copy->language = g_strdup (text->language);
  copy->direction = g_strdup (text->direction);
  copy->writing_mode = g_strdup (text->writing_mode);
  return copy;
}

void
heif_text_free (HeifText *text)
{
  g_free (text->text);
  g_free (text->type);
  g_free (text->language);
  g_free (text->direction);
  g_free (text->writing_mode);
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

  return g_str_equal (first->text, second->text) &&
      g_str_equal (first->type, second->type) &&
      g_strcmp0 (first->language, second->language) == 0 &&
      first->placed == second->placed &&
      first->space_width == second->space_width &&
      first->space_height == second->space_height && first->x == second->x &&
      first->y == second->y && first->width == second->width &&
      first->height == second->height &&
      fabs (first->font_size - second->font_size) < 1 / FONT_SIZE_UNIT &&
      g_strcmp0 (first->direction, second->direction) == 0 &&
      g_strcmp0 (first->writing_mode, second->writing_mode) == 0;
}

/* 'txlo' changed without a new version. In the draft only a language tag
 * follows the position, so its one zero byte is the last. */
static gboolean
is_draft_tail (HeifReader tail)
{
  return tail.left == 0 || memchr (tail.data, 0, tail.left - 1) == NULL;
}

static gboolean
read_layout (HeifReader body, HeifText *text, GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);
  gboolean wide = (header.flags & TXLO_WIDE) != 0;

  if (header.version != 0)
    return heif_fail (error, UNSUPPORTED, "txlo: version %u is not supported",
        header.version);

  text->placed = TRUE;
  text->space_width = heif_read_field (&body, wide);
  text->space_height = heif_read_field (&body, wide);
  text->x = heif_read_signed_field (&body, wide);
  text->y = heif_read_signed_field (&body, wide);
  if (is_draft_tail (body)) {
    if (!text->language)
      text->language = heif_read_optional_string (&body);
  } else {
    guint32 width = heif_read_field (&body, wide);
    guint32 height = heif_read_field (&body, wide);

    text->width = width ? width : text->width;
    text->height = height ? height : text->height;
    text->font_size = heif_read_u16 (&body) / FONT_SIZE_UNIT;
    text->direction = heif_read_optional_string (&body);
    text->writing_mode = heif_read_optional_string (&body);
  }
  return heif_box_check (&body, "txlo", error);
}

static HeifProperty
layout_new (const HeifText *text)
{
  gboolean wide = MAX (text->space_width, text->space_height) > G_MAXUINT16 ||
      MAX (text->width, text->height) > G_MAXUINT16 ||
      text->x != (gint16) text->x || text->y != (gint16) text->y;
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body, wide ? TXLO_WIDE : 0);
  heif_write_field (body, text->space_width, wide);
  heif_write_field (body, text->space_height, wide);
  heif_write_field (body, text->x, wide);
  heif_write_field (body, text->y, wide);
  heif_write_field (body, text->width, wide);
  heif_write_field (body, text->height, wide);
  heif_write_u16 (body,
      (guint) lround (
          CLAMP (text->font_size * FONT_SIZE_UNIT, 0, G_MAXUINT16)));
  heif_write_string (body, text->direction);
  heif_write_string (body, text->writing_mode);
  return heif_property_new ("txlo", body, FALSE);
}

/* Splits a content type such as `text/plain; charset="utf-8"`. */
static gchar *
read_content_type (const gchar *content_type, gchar **charset)
{
  g_autofree gchar *lower = g_ascii_strdown (content_type, -1);
  g_auto (GStrv) parts = g_strsplit (lower, ";", 16);

  for (guint i = 0; parts[i]; i++) {
    g_strstrip (parts[i]);
    if (i > 0 && !*charset && g_str_has_prefix (parts[i], "charset="))
      *charset = g_strstrip (
          g_strdelimit (g_strdup (parts[i] + strlen ("charset=")), "\"", ' '));
  }
  return g_strdup (parts[0] && *parts[0] ? parts[0] : "text/plain");
}

HeifText *
heif_text_read (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, GError **error)
{
  g_autoptr (HeifText) text = heif_text_new ();
  g_autofree gchar *charset = NULL;
  const HeifProperty *layout = heif_properties_find (item->properties, "txlo");

  if (!heif_limits_check (&file->limits, HEIF_LIMIT_TEXT_BYTES,
          allowance->spent[HEIF_LIMIT_TEXT_BYTES] / 4,
          "a quarter of the size of all texts", error) ||
      !heif_item_check (item, error) ||
      !heif_item_check_essentials (item, error))
    return NULL;

  g_autoptr (GBytes) stored = heif_item_read (file, item, error);
  if (!stored)
    return NULL;

  text->type = read_content_type (item->content_type, &charset);
  text->language = heif_elng_find (item->properties);
  heif_ispe_find (item->properties, &text->width, &text->height);

  g_autoptr (GBytes) plain = heif_content_decode (stored,
      item->content_encoding, &file->limits, HEIF_LIMIT_TEXT_BYTES, error);
  /* What fails may have taken as long as what is too large. */
  allowance->spent[HEIF_LIMIT_TEXT_BYTES] += g_bytes_get_size (stored) +
      (plain ? g_bytes_get_size (plain)
             : file->limits.value[HEIF_LIMIT_TEXT_BYTES]);
  text->text = plain ? heif_charset_decode (plain, charset, error) : NULL;
  if (!text->text ||
      (layout && !read_layout (heif_reader_of (layout->body), text, error))) {
    g_prefix_error (error, "item %u: ", item->id);
    return NULL;
  }
  return g_steal_pointer (&text);
}

void
heif_text_write_layout (HeifItem *item, const HeifText *text)
{
  heif_properties_remove (item->properties, "ispe txlo elng");
  if (text->language) {
    HeifProperty language = heif_elng_new (text->language);

    g_array_prepend_val (item->properties, language);
  }
  /* They go before any transform. */
  if (text->placed) {
    HeifProperty layout = layout_new (text);

    g_array_prepend_val (item->properties, layout);
  }
  if (text->width > 0 && text->height > 0) {
    HeifProperty size = heif_ispe_new (text->width, text->height);

    g_array_prepend_val (item->properties, size);
  }
}

void
heif_text_write (
    HeifFile *file, guint32 id, const HeifItem *image, const HeifText *text)
{
  HeifItem *item = heif_file_add_item (file, id, heif_fourcc ("mime"));

  item->hidden = TRUE;
  item->content_type = g_strdup (text->type);
  item->data = g_bytes_new (text->text, strlen (text->text));
  heif_text_write_layout (item, text);
  heif_file_add_reference (file, item, heif_fourcc ("text"), image->id);
}
