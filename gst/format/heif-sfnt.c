/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-sfnt.h"

#define HEADER_SIZE 12
#define ENTRY_SIZE 16
#define MOST_TABLES 4096 /* of all faces */

gboolean
heif_sfnt_locate (
    HeifReader font, const gchar *tag, guint32 *offset, guint32 *length)
{
  HeifReader header = font;

  if (heif_is (heif_read_u32 (&header), "ttcf")) {
    heif_reader_skip (&header, 8);
    heif_reader_skip (&font, heif_read_u32 (&header));
  }

  guint32 version = heif_read_u32 (&font);
  if (version != 0x10000 && !heif_is_any (version, "OTTO true"))
    return FALSE;

  guint count = heif_read_u16 (&font);
  heif_reader_skip (&font, 6);
  for (guint i = 0; i < count && font.left >= ENTRY_SIZE; i++) {
    HeifFourcc found = heif_read_u32 (&font);

    heif_read_u32 (&font);
    *offset = heif_read_u32 (&font);
    *length = heif_read_u32 (&font);
    if (heif_is (found, tag))
      return TRUE;
  }
  return FALSE;
}

static void
clear_face (gpointer face)
{
  g_array_unref (((HeifFace *) face)->tables);
}

void
heif_sfnt_free (HeifSfnt *sfnt)
{
  g_array_unref (sfnt->faces);
  g_hash_table_unref (sfnt->contents);
  g_free (sfnt);
}

typedef struct
{
  HeifSfnt *sfnt;
  HeifSource *source;
  const gchar *except;
  HeifAllowance allowance;
  guint tables;
} Reading;

static gboolean
read_table (Reading *reading, HeifFace *face, HeifReader *entry, GError **error)
{
  HeifFontTable table = { .tag = heif_read_u32 (entry) };

  table.checksum = heif_read_u32 (entry);
  guint64 place = heif_read_uint (entry, 8);
  if (reading->except && heif_is (table.tag, reading->except))
    return TRUE;

  table.data = g_hash_table_lookup (reading->sfnt->contents, &place);
  if (!table.data) {
    if (!heif_allowance_spend (&reading->allowance, HEIF_LIMIT_FONT_BYTES,
            (guint32) place, "size of the font's tables", error))
      return FALSE;
    table.data = (guint32) place > 0 ? heif_source_read (reading->source,
                                           place >> 32, (guint32) place, error)
                                     : g_bytes_new (NULL, 0);
    if (!table.data) {
      g_prefix_error (error, "table '%s': ", HEIF_NAME (table.tag));
      return FALSE;
    }
    g_hash_table_insert (
        reading->sfnt->contents, g_memdup2 (&place, sizeof place), table.data);
  }
  g_array_append_val (face->tables, table);
  return TRUE;
}

static gboolean
read_face (Reading *reading, guint32 offset, GError **error)
{
  g_autoptr (GBytes) header =
      heif_source_read (reading->source, offset, HEADER_SIZE, error);
  HeifReader reader = heif_reader_of (header);
  guint32 version = heif_read_u32 (&reader);
  guint count = heif_read_u16 (&reader);

  if (!header)
    return FALSE;
  reading->tables += count;
  if (count == 0 || reading->tables > MOST_TABLES)
    return heif_fail (error, MALFORMED,
        "the font has no tables, or more than %d", MOST_TABLES);

  g_autoptr (GBytes) directory = heif_source_read (reading->source,
      (guint64) offset + HEADER_SIZE, (guint64) count * ENTRY_SIZE, error);
  HeifFace face = { version,
    g_array_new (FALSE, FALSE, sizeof (HeifFontTable)) };

  g_array_append_val (reading->sfnt->faces, face);
  for (reader = heif_reader_of (directory); reader.left > 0;) {
    if (!read_table (reading, &face, &reader, error))
      return FALSE;
  }
  return directory != NULL;
}

HeifSfnt *
heif_sfnt_read (HeifSource *source, const gchar *except,
    const HeifLimits *limits, GError **error)
{
  g_autoptr (HeifSfnt) sfnt = g_new (HeifSfnt, 1);
  g_autoptr (GBytes) header = heif_source_read (source, 0, HEADER_SIZE, error);
  HeifReader reader = heif_reader_of (header);
  Reading reading = { sfnt, source, except, { .limits = limits }, 0 };

  *sfnt = (HeifSfnt){ heif_is (heif_read_u32 (&reader), "ttcf"),
    g_array_new (FALSE, FALSE, sizeof (HeifFace)),
    g_hash_table_new_full (
        g_int64_hash, g_int64_equal, g_free, (GDestroyNotify) g_bytes_unref) };
  g_array_set_clear_func (sfnt->faces, clear_face);
  if (!header || !sfnt->is_collection)
    return header && read_face (&reading, 0, error) ? g_steal_pointer (&sfnt)
                                                    : NULL;

  heif_read_u32 (&reader);
  guint32 count = heif_read_u32 (&reader);
  g_autoptr (GBytes) offsets = heif_source_read (
      source, HEADER_SIZE, 4 * (guint64) CLAMP (count, 1, MOST_TABLES), error);
  for (reader = heif_reader_of (offsets); reader.left > 0;) {
    if (!read_face (&reading, heif_read_u32 (&reader), error))
      return NULL;
  }
  return offsets ? g_steal_pointer (&sfnt) : NULL;
}

HeifReader
heif_face_table (const HeifFace *face, const gchar *tag)
{
  for (guint i = 0; i < face->tables->len; i++) {
    if (heif_is (g_array_index (face->tables, HeifFontTable, i).tag, tag))
      return heif_reader_of (
          g_array_index (face->tables, HeifFontTable, i).data);
  }
  return heif_reader (NULL, 0);
}

static void
write_directory (const HeifFace *face, GByteArray *out)
{
  guint count = face->tables->len;
  guint selector = g_bit_storage (count) - 1;

  heif_write_u32 (out, face->version);
  heif_write_u16 (out, count);
  heif_write_u16 (out, ENTRY_SIZE << selector);
  heif_write_u16 (out, selector);
  heif_write_u16 (out, ENTRY_SIZE * (count - (1U << selector)));
  for (guint i = 0; i < count; i++) {
    const HeifFontTable *table =
        &g_array_index (face->tables, HeifFontTable, i);

    heif_write_u32 (out, table->tag);
    heif_write_u32 (out, table->checksum);
    heif_write_u32 (out, 0);
    heif_write_u32 (out, (guint32) heif_reader_of (table->data).left);
  }
}

GByteArray *
heif_sfnt_write (const HeifSfnt *sfnt, GArray *places)
{
  g_autoptr (GHashTable) offsets = g_hash_table_new (NULL, NULL);
  GByteArray *out = g_byte_array_new ();

  if (sfnt->is_collection) {
    heif_write_u32 (out, heif_fourcc ("ttcf"));
    heif_write_u32 (out, 0x10000);
    heif_write_u32 (out, sfnt->faces->len);
    heif_write_zeros (out, 4 * sfnt->faces->len);
  }

  guint entry = out->len;
  for (guint f = 0; f < sfnt->faces->len; f++) {
    if (sfnt->is_collection)
      heif_patch_uint (out, HEADER_SIZE + 4 * f, out->len, 4);
    write_directory (&g_array_index (sfnt->faces, HeifFace, f), out);
  }
  for (guint f = 0; f < sfnt->faces->len; f++) {
    const GArray *tables = g_array_index (sfnt->faces, HeifFace, f).tables;

    entry += HEADER_SIZE;
    for (guint i = 0; i < tables->len; i++, entry += ENTRY_SIZE) {
      GBytes *data = g_array_index (tables, HeifFontTable, i).data;

      if (!g_hash_table_contains (offsets, data)) {
        g_hash_table_insert (offsets, data, GUINT_TO_POINTER (out->len));
        if (places)
          g_array_append_vals (places,
              (guint32[]){ out->len, (guint32) heif_reader_of (data).left }, 2);
        heif_write_bytes (out, data);
        heif_write_zeros (out, -out->len % 4);
      }
      heif_patch_uint (out, entry + 8,
          GPOINTER_TO_UINT (g_hash_table_lookup (offsets, data)), 4);
    }
  }
  return out;
}
