/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Item references (ISO/IEC 14496-12, 8.11.12). */

#include "heif-meta.h"

gboolean
heif_iref_read (HeifFile *file, HeifReader body, GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);
  gboolean wide = header.version == 1;
  HeifBox box;

  if (header.version > 1)
    return heif_fail (error, UNSUPPORTED, "iref: version %u is not supported",
        header.version);

  while (heif_box_next (&body, &box)) {
    HeifItem *from = heif_file_item (file, heif_read_field (&box.body, wide));
    guint count = heif_read_u16 (&box.body);

    if (!heif_reader_holds (&box.body, count, wide ? 4 : 2)) {
      heif_warn (file->warnings,
          "iref: a '%s' reference is too short for its contents and is left "
          "out",
          HEIF_NAME (box.type));
      continue;
    }
    for (guint i = 0; from && i < count; i++)
      heif_file_add_reference (
          file, from, box.type, heif_read_field (&box.body, wide));
  }
  return heif_box_check (&body, "iref", error);
}

/* An item may have only one box of each reference type. */
static gboolean
write_references (
    const HeifItem *item, gboolean wide, GByteArray *out, GError **error)
{
  g_autoptr (GHashTable) lists = g_hash_table_new_full (
      NULL, NULL, NULL, (GDestroyNotify) g_byte_array_unref);

  for (guint i = 0; i < item->references->len; i++) {
    const HeifReference *reference =
        &g_array_index (item->references, HeifReference, i);
    gpointer key = GUINT_TO_POINTER (reference->type);

    if (!g_hash_table_contains (lists, key))
      g_hash_table_insert (lists, key, g_byte_array_new ());
    heif_write_field (g_hash_table_lookup (lists, key), reference->id, wide);
  }

  for (guint i = 0; i < item->references->len; i++) {
    HeifFourcc type = g_array_index (item->references, HeifReference, i).type;
    const GByteArray *list =
        g_hash_table_lookup (lists, GUINT_TO_POINTER (type));

    if (!list)
      continue;

    guint count = list->len / (wide ? 4 : 2);
    if (count > G_MAXUINT16)
      return heif_fail (error, UNSUPPORTED,
          "iref: item %u has %u '%s' references, and the box holds 65535",
          item->id, count, HEIF_NAME (type));

    gsize mark = heif_box_open (out, type);
    heif_write_field (out, item->id, wide);
    heif_write_u16 (out, count);
    heif_write_data (out, list->data, list->len);
    heif_box_close (out, mark);
    g_hash_table_remove (lists, GUINT_TO_POINTER (type));
  }
  return TRUE;
}

gboolean
heif_iref_write (const HeifFile *file, GByteArray *out, GError **error)
{
  gboolean wide = heif_file_has_wide_ids (file);
  gsize mark = heif_full_box_open (out, heif_fourcc ("iref"), wide ? 1 : 0, 0);
  gsize start = out->len;

  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (item->references->len > 0 && !write_references (item, wide, out, error))
      return FALSE;
  }
  if (out->len > start)
    heif_box_close (out, mark);
  else
    g_byte_array_set_size (out, (guint) mark);
  return TRUE;
}
