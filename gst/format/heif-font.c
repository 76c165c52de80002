/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-font.h"

#include "heif-act3.h"
#include "heif-inflate.h"
#include "heif-item-data.h"
#include "heif-property.h"
#include "heif-sfnt.h"

#define COMPRESSED_TYPE "application/x-font-act3"
#define MOST_FONTS 64
#define NAME_OF_FAMILY 1
#define PLATFORM_MACINTOSH 1

static const struct
{
  const gchar *tag;
  const gchar *type;
  const gchar *extension;
} kinds[] = {
  { "\0\1\0\0", "font/ttf", "ttf" },
  { "true", "font/ttf", "ttf" },
  { "OTTO", "font/otf", "otf" },
  { "ttcf", "font/collection", "ttc" },
  { "wOFF", "font/woff", "woff" },
  { "wOF2", "font/woff2", "woff2" },
  { NULL, NULL, "bin" },
};

static void
free_font (gpointer data)
{
  HeifFont *font = data;

  g_bytes_unref (font->data);
  g_free (font->family);
  g_free (font->style);
  g_free (font->weight);
  g_free (font);
}

GPtrArray *
heif_fonts_new (void)
{
  return g_ptr_array_new_with_free_func (free_font);
}

GPtrArray *
heif_fonts_copy (const GPtrArray *fonts)
{
  GPtrArray *copy = heif_fonts_new ();

  for (guint i = 0; fonts && i < fonts->len; i++) {
    const HeifFont *font = fonts->pdata[i];
    HeifFont twin = { g_bytes_ref (font->data), g_strdup (font->family),
      g_strdup (font->style), g_strdup (font->weight) };

    g_ptr_array_add (copy, g_memdup2 (&twin, sizeof twin));
  }
  return copy;
}

gboolean
heif_fonts_equal (const GPtrArray *a, const GPtrArray *b)
{
  gboolean equal = (a ? a->len : 0) == (b ? b->len : 0);

  for (guint i = 0; equal && a && b && i < a->len; i++) {
    const HeifFont *first = a->pdata[i];
    const HeifFont *second = b->pdata[i];
    HeifReader one = heif_reader_of (first->data);
    HeifReader other = heif_reader_of (second->data);

    /* Every frame brings the same memory anew. */
    equal = one.left == other.left &&
        (one.data == other.data || g_bytes_equal (first->data, second->data));
  }
  return equal;
}

static guint
kind_of (GBytes *data)
{
  HeifReader reader = heif_reader_of (data);
  guint32 tag = heif_read_u32 (&reader);
  guint kind = 0;

  while (kinds[kind].tag && !heif_is (tag, kinds[kind].tag))
    kind++;
  return kind;
}

const gchar *
heif_font_media_type (GBytes *data)
{
  return kinds[kind_of (data)].type;
}

const gchar *
heif_font_extension (GBytes *data)
{
  return kinds[kind_of (data)].extension;
}

/* WOFF tells how large it is once it is unpacked. */
static guint64
unpacked_size (GBytes *data)
{
  HeifReader header = heif_reader_of (data);
  gboolean is_woff = heif_is_any (heif_read_u32 (&header), "wOFF wOF2");

  heif_reader_skip (&header, 12);
  guint64 stated = is_woff ? heif_read_u32 (&header) : 0;
  return MAX (stated, g_bytes_get_size (data));
}

HeifFont *
heif_fonts_add (
    GPtrArray *fonts, GBytes *data, HeifAllowance *allowance, GError **error)
{
  if (!heif_font_media_type (data) || fonts->len >= MOST_FONTS) {
    heif_set_error (error, UNSUPPORTED, "%s",
        fonts->len >= MOST_FONTS
            ? "a text has more fonts than the limit of " G_STRINGIFY (
                  MOST_FONTS)
            : "it is no font in TTF, OTF, TTC, WOFF or WOFF2");
    return NULL;
  }

  g_autoptr (GBytes) plain = heif_font_is_compressed (data)
      ? heif_font_decompress (data, allowance->limits, error)
      : g_bytes_ref (data);
  if (!plain ||
      !heif_allowance_spend (allowance, HEIF_LIMIT_FONT_BYTES,
          unpacked_size (plain), "size of the fonts after inflating", error))
    return NULL;

  HeifFont *font = g_new0 (HeifFont, 1);
  font->data = g_steal_pointer (&plain);
  g_ptr_array_add (fonts, font);
  return font;
}

static HeifReader
table_of (GBytes *data, const gchar *tag)
{
  HeifReader font = heif_reader_of (data);
  guint32 offset = 0;
  guint32 length = 0;

  heif_reader_skip (&font,
      heif_sfnt_locate (font, tag, &offset, &length) ? offset : G_MAXUINT64);
  return heif_reader_slice (&font, length);
}

static gchar *
family_in (HeifReader table)
{
  HeifReader records = table;

  heif_read_u16 (&records);
  guint count = heif_read_u16 (&records);
  heif_reader_skip (&table, heif_read_u16 (&records));
  for (guint i = 0; i < count && !records.overrun; i++) {
    guint platform = heif_read_u16 (&records);
    guint id = (guint) heif_read_uint (&records, 6) & G_MAXUINT16;
    guint length = heif_read_u16 (&records);
    HeifReader strings = table;

    heif_reader_skip (&strings, heif_read_u16 (&records));
    HeifReader name = heif_reader_slice (&strings, length);
    if (id == NAME_OF_FAMILY && name.left > 0)
      return g_convert ((const gchar *) name.data, (gssize) name.left, "UTF-8",
          platform == PLATFORM_MACINTOSH ? "ISO-8859-1" : "UTF-16BE", NULL,
          NULL, NULL);
  }
  return NULL;
}

void
heif_font_complete (HeifFont *font, const gchar *fallback_family)
{
  HeifReader head = table_of (font->data, "head");

  heif_reader_skip (&head, 44);
  guint style = heif_read_u16 (&head);
  if (!font->family)
    font->family = family_in (table_of (font->data, "name"));
  if (!font->family && fallback_family)
    font->family = g_utf8_make_valid (fallback_family, -1);
  if (!font->weight)
    font->weight = g_strdup (style & 1 ? "bold" : "normal");
  if (!font->style)
    font->style = g_strdup (style & 2 ? "italic" : "normal");
}

gboolean
heif_font_item_read (GPtrArray *fonts, const HeifFile *file,
    const HeifItem *item, HeifAllowance *allowance, GError **error)
{
  guint64 *spent = &allowance->spent[HEIF_LIMIT_FONT_BYTES];
  guint64 before = *spent;

  if (!heif_allowance_spend (allowance, HEIF_LIMIT_FONT_BYTES, 0,
          "size of the fonts after inflating", error) ||
      !heif_item_check (item, error) ||
      !heif_item_check_essentials (item, error))
    return FALSE;

  g_autoptr (GBytes) stored = heif_item_read (file, item, error);
  g_autoptr (GBytes) data = stored
      ? heif_content_decode (stored, item->content_encoding, &file->limits,
            HEIF_LIMIT_FONT_BYTES, error)
      : NULL;
  HeifFont *font = data ? heif_fonts_add (fonts, data, allowance, error) : NULL;
  HeifReader names = heif_property_body (item->properties, "fnch");

  /* Data that decodes to less has had to be read all the same. */
  *spent = MAX (*spent,
      before + MAX (heif_reader_of (stored).left, heif_reader_of (data).left));
  /* What fails may have taken as long as what is too large. */
  if (!font) {
    *spent += file->limits.value[HEIF_LIMIT_FONT_BYTES] / 8;
    return FALSE;
  }
  heif_read_full_box (&names);
  font->family = heif_read_optional_string (&names);
  font->style = heif_read_optional_string (&names);
  font->weight = heif_read_optional_string (&names);
  return TRUE;
}

HeifItem *
heif_font_item_write (HeifFile *file, guint32 id, const HeifFont *font,
    gboolean compresses, const gchar *encoding, GError **error)
{
  g_autoptr (GBytes) data = compresses
      ? heif_font_compress (font->data, &file->limits, error)
      : g_bytes_ref (font->data);
  GBytes *stored = !data ? NULL
      : encoding         ? heif_content_encode (data, encoding, error)
                         : g_bytes_ref (data);

  if (!stored)
    return NULL;

  HeifItem *item = heif_file_add_item (file, id, heif_fourcc ("mime"));
  GByteArray *names = heif_full_body_new ();

  item->hidden = TRUE;
  item->data = stored;
  item->content_type = g_strdup (
      compresses ? COMPRESSED_TYPE : heif_font_media_type (font->data));
  item->content_encoding = g_strdup (encoding);
  heif_write_string (names, font->family);
  heif_write_string (names, font->style);
  heif_write_string (names, font->weight);
  heif_properties_add (
      item->properties, heif_property_new ("fnch", names, FALSE));
  return item;
}
