/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-text-item.h"

#include <math.h>

#include "heif-charset.h"
#include "heif-inflate.h"
#include "heif-item-data.h"
#include "heif-presentation.h"

#define TXLO_WIDE 1
#define FONT_SIZE_UNIT 256.0
#define MOST_ALTERNATIVES 256
#define MOST_FONT_REFERENCES 256
#define STRETCH_UNIT 1000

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
  HeifReader repeated = body;

  if (header.version != 0)
    return heif_fail (error, UNSUPPORTED, "txlo: version %u is not supported",
        header.version);

  /* As first proposed, the body repeats the version and flags. */
  guint first_field = heif_read_u16 (&repeated);
  if (header.flags == 0 && first_field <= TXLO_WIDE &&
      repeated.left > (first_field ? 16U : 8U) &&
      heif_read_field (&(HeifReader){ repeated.data, repeated.left, FALSE },
          first_field) > 0) {
    header.flags = first_field;
    body = repeated;
  }

  gboolean wide = (header.flags & TXLO_WIDE) != 0;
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
layout_new (const HeifText *text, gboolean as_draft)
{
  gboolean wide = MAX (text->space_width, text->space_height) > G_MAXUINT16 ||
      text->space_width <= TXLO_WIDE ||
      MAX (text->width, text->height) > G_MAXUINT16 ||
      text->x != (gint16) text->x || text->y != (gint16) text->y;
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body, wide ? TXLO_WIDE : 0);
  heif_write_field (body, text->space_width, wide);
  heif_write_field (body, text->space_height, wide);
  heif_write_field (body, text->x, wide);
  heif_write_field (body, text->y, wide);
  if (as_draft) {
    heif_write_string (body, text->language);
    return heif_property_new ("txlo", body, FALSE);
  }
  heif_write_field (body, text->width, wide);
  heif_write_field (body, text->height, wide);
  heif_write_u16 (body,
      (guint) lround (
          CLAMP (text->font_size * FONT_SIZE_UNIT, 0, G_MAXUINT16)));
  heif_write_string (body, text->direction);
  heif_write_string (body, text->writing_mode);
  return heif_property_new ("txlo", body, FALSE);
}

/* The text's box in the pixels of @picture, which its transforms work on
 * (6.12.2.1.1). */
static HeifRect
pixels_of (
    const HeifText *text, HeifRect picture, gdouble *across, gdouble *down)
{
  gint64 space_width = text->space_width ? text->space_width : picture.width;
  gint64 space_height =
      text->space_height ? text->space_height : picture.height;

  *across = (gdouble) picture.width / (gdouble) space_width;
  *down = (gdouble) picture.height / (gdouble) space_height;
  return (HeifRect){ 0, 0,
    MAX (llround (*across *
             (gdouble) (text->width ? text->width : space_width - text->x)),
        1),
    MAX (llround (*down *
             (gdouble) (text->height ? text->height : space_height - text->y)),
        1) };
}

static HeifRect
scaled (HeifRect rect, gdouble across, gdouble down)
{
  return (HeifRect){ llround ((gdouble) rect.x * across),
    llround ((gdouble) rect.y * down),
    MAX (llround ((gdouble) rect.width * across), 1),
    MAX (llround ((gdouble) rect.height * down), 1) };
}

static gboolean
read_transforms (const HeifFile *file, const HeifItem *item, HeifText *text,
    HeifAllowance *allowance, GError **error)
{
  const HeifItem *image = heif_properties_find (item->properties, "clap")
      ? heif_item_subject (file, item)
      : NULL;
  g_autoptr (HeifPlan) plan =
      image ? heif_plan_new (file, image, HEIF_PROBE_HEADERS, NULL) : NULL;
  gdouble across = 1;
  gdouble down = 1;
  HeifRect box = pixels_of (text,
      plan ? heif_node_rect (plan->root)
           : (HeifRect){ 0, 0, MAX (text->space_width, 1),
                 MAX (text->space_height, 1) },
      &across, &down);
  HeifFraming framing;
  HeifRect result;

  if (image)
    allowance->spent[HEIF_LIMIT_TEXT_BYTES] += 16 *
        (plan ? heif_plan_effort (plan) : file->limits.value[HEIF_LIMIT_ITEMS]);
  if (!heif_properties_framing (
          item->properties, box.width, box.height, &framing, &result, error))
    return FALSE;

  HeifRect unstretched = heif_view_of_change (framing.part, framing.turn).area;
  text->turn = framing.turn;
  if (framing.part.width != box.width || framing.part.height != box.height)
    text->clip = scaled (framing.part, 1 / across, 1 / down);
  if (result.width != unstretched.width ||
      result.height != unstretched.height) {
    text->stretch_x = (gdouble) result.width / (gdouble) unstretched.width;
    text->stretch_y = (gdouble) result.height / (gdouble) unstretched.height;
  }
  return TRUE;
}

static void
write_transforms (HeifItem *item, const HeifText *text, HeifRect picture)
{
  gdouble across = 1;
  gdouble down = 1;
  HeifRect box = pixels_of (text, picture, &across, &down);

  if (!heif_rect_is_empty (text->clip))
    heif_properties_add (item->properties,
        heif_clap_new (
            scaled (text->clip, across, down), box.width, box.height));
  heif_properties_add_turn (item->properties, text->turn);
  if (text->stretch_x > 0 && text->stretch_y > 0)
    heif_properties_add (item->properties,
        heif_iscl_new (STRETCH_UNIT, STRETCH_UNIT,
            (guint16) CLAMP (
                text->stretch_x * STRETCH_UNIT + 0.5, 1, G_MAXUINT16),
            (guint16) CLAMP (
                text->stretch_y * STRETCH_UNIT + 0.5, 1, G_MAXUINT16)));
}

static gchar *
language_of (const HeifItem *item)
{
  g_autoptr (HeifText) text = heif_text_new ();
  const HeifProperty *layout = heif_properties_find (item->properties, "txlo");

  text->language = heif_elng_find (item->properties);
  if (layout)
    read_layout (heif_reader_of (layout->body), text, NULL);
  return g_steal_pointer (&text->language);
}

static void
read_alternatives (const HeifFile *file, const HeifItem *item, HeifText *text)
{
  const HeifGroup *group = heif_file_group_of (file, "altr", item->id);
  g_autoptr (GString) languages = g_string_new (NULL);
  guint count = 0;

  text->rank = MOST_ALTERNATIVES;
  for (guint i = 0; group && i < MIN (group->members->len, MOST_ALTERNATIVES);
       i++) {
    const HeifItem *member =
        heif_file_item (file, g_array_index (group->members, guint32, i));

    if (!member || heif_item_role (file, member) != HEIF_ROLE_TEXT)
      continue;

    g_autofree gchar *language = language_of (member);
    g_string_append_printf (languages, "%s%.35s", count > 0 ? "," : "",
        language && g_str_is_ascii (language)
            ? g_strdelimit (language, ",", '-')
            : "und");
    text->rank = member == item ? count : text->rank;
    count++;
  }
  text->rank = count > 1 ? text->rank : 0;
  text->group = count > 1 ? MAX (group->id, 1) : 0;
  text->languages = count > 1 ? g_strdup (languages->str) : NULL;
}

void
heif_text_reader_clear (HeifTextReader *reader)
{
  g_clear_pointer (&reader->fonts, g_hash_table_unref);
}

static gboolean
read_fonts (HeifTextReader *reader, const HeifFile *file, const HeifItem *item,
    HeifText *text, GError **error)
{
  g_autoptr (GArray) ids = heif_references_of (item->references, "font");

  if (ids->len == 0)
    return TRUE;
  if (!reader->fonts)
    reader->fonts = g_hash_table_new_full (g_bytes_hash, g_bytes_equal,
        (GDestroyNotify) g_bytes_unref, (GDestroyNotify) g_ptr_array_unref);

  g_autoptr (GBytes) key = g_bytes_new (ids->data, ids->len * sizeof (guint32));
  GPtrArray *known = g_hash_table_lookup (reader->fonts, key);
  text->fonts = known ? g_ptr_array_ref (known) : heif_fonts_new ();
  for (guint i = 0; !known && i < MIN (ids->len, MOST_FONT_REFERENCES); i++) {
    const HeifItem *font =
        heif_file_item (file, g_array_index (ids, guint32, i));
    g_autoptr (GError) cause = NULL;

    if (font &&
        heif_font_item_read (
            text->fonts, file, font, &reader->allowance, &cause))
      continue;
    if (!font)
      heif_set_error (&cause, MALFORMED, "it does not exist");
    g_prefix_error (&cause, "item %u: ", g_array_index (ids, guint32, i));
    if (!heif_tolerate (file->warnings, "A font is left out", cause, error))
      return FALSE;
  }
  g_hash_table_insert (
      reader->fonts, g_steal_pointer (&key), g_ptr_array_ref (text->fonts));
  return TRUE;
}

HeifText *
heif_text_read (HeifTextReader *reader, const HeifFile *file,
    const HeifItem *item, GError **error)
{
  g_autoptr (HeifText) text = heif_text_new ();
  g_autofree gchar *charset = NULL;
  const HeifProperty *layout = heif_properties_find (item->properties, "txlo");
  guint64 *spent = &reader->allowance.spent[HEIF_LIMIT_TEXT_BYTES];

  if (!heif_limits_check (&file->limits, HEIF_LIMIT_TEXT_BYTES, *spent / 4,
          "a quarter of the size of all texts", error) ||
      !heif_item_check (item, error) ||
      !heif_item_check_essentials (item, error))
    return NULL;

  g_autoptr (GBytes) stored = heif_item_read (file, item, error);
  if (!stored)
    return NULL;

  text->type = heif_media_type_parse (item->content_type, &charset);
  text->language = heif_elng_find (item->properties);
  heif_ispe_find (item->properties, &text->width, &text->height);
  read_alternatives (file, item, text);

  g_autoptr (GBytes) plain = heif_content_decode (stored,
      item->content_encoding, &file->limits, HEIF_LIMIT_TEXT_BYTES, error);
  /* What fails may have taken as long as what is too large. */
  *spent += g_bytes_get_size (stored) +
      (plain ? g_bytes_get_size (plain)
             : file->limits.value[HEIF_LIMIT_TEXT_BYTES]) +
      (layout ? g_bytes_get_size (layout->body) : 0) +
      (text->language ? strlen (text->language) : 0) +
      (text->languages ? strlen (text->languages) : 0) + file->groups->len;
  text->text =
      plain ? heif_text_decode (plain, charset, text->type, error) : NULL;
  if (text->text &&
      (!layout || read_layout (heif_reader_of (layout->body), text, error)) &&
      (!text->placed || !heif_properties_have_transform (item->properties) ||
          read_transforms (file, item, text, &reader->allowance, error)) &&
      read_fonts (reader, file, item, text, error))
    return g_steal_pointer (&text);
  g_prefix_error (error, "item %u: ", item->id);
  return NULL;
}

void
heif_text_write_layout (HeifItem *item, const HeifText *text, gboolean as_draft)
{
  heif_properties_remove (item->properties, "ispe txlo elng");

  /* They go before any transform. */
  if (text->language && !(as_draft && text->placed))
    g_array_prepend_vals (item->properties,
        (HeifProperty[]){ heif_elng_new (text->language) }, 1);
  if (text->placed)
    g_array_prepend_vals (
        item->properties, (HeifProperty[]){ layout_new (text, as_draft) }, 1);
  if (text->width > 0 && text->height > 0)
    g_array_prepend_vals (item->properties,
        (HeifProperty[]){ heif_ispe_new (text->width, text->height) }, 1);
}

/* Texts mostly have the fonts of one shortly before them. */
static const HeifItem *
find_font (const HeifFile *file, const HeifFont *font)
{
  g_autoptr (GPtrArray) wanted = g_ptr_array_new ();

  g_ptr_array_add (wanted, (gpointer) font);
  for (guint i = file->items->len; i > 0; i--) {
    const HeifItem *item = file->items->pdata[i - 1];
    g_autoptr (GPtrArray) stored =
        heif_references_have (item->referrers, "font") ? heif_fonts_new ()
                                                       : NULL;

    if (stored &&
        heif_font_item_read (stored, file, item,
            &(HeifAllowance){ .limits = &file->limits }, NULL) &&
        heif_fonts_equal (stored, wanted))
      return item;
  }
  return NULL;
}

HeifItem *
heif_text_write (HeifFile *file, guint32 *last_id, const HeifItem *image,
    HeifRect picture, const HeifText *text, const HeifTextForm *form,
    GError **error)
{
  g_autoptr (GBytes) plain = g_bytes_new (text->text, strlen (text->text));
  GBytes *data = form->encoding
      ? heif_content_encode (plain, form->encoding, error)
      : g_bytes_ref (plain);

  if (!data)
    return NULL;

  HeifItem *item = heif_file_add_item (file,
      *last_id = heif_file_free_id (file, *last_id), heif_fourcc ("mime"));
  item->hidden = TRUE;
  item->content_type = g_strdup (text->type);
  item->content_encoding = g_strdup (form->encoding);
  item->data = data;
  heif_text_write_layout (item, text, form->draft_layout);
  if (text->placed)
    write_transforms (item, text, picture);
  heif_file_add_reference (file, item, heif_fourcc ("text"), image->id);

  for (guint i = 0; text->fonts && i < text->fonts->len; i++) {
    const HeifItem *font = find_font (file, text->fonts->pdata[i]);

    if (!font)
      font = heif_font_item_write (file,
          *last_id = heif_file_free_id (file, *last_id), text->fonts->pdata[i],
          form->compresses_fonts, form->encoding, error);
    if (!font)
      return NULL;
    heif_file_add_reference (file, item, heif_fourcc ("font"), font->id);
  }
  return item;
}
