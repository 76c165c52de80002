/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Item information and protection (ISO/IEC 14496-12, 8.11.5 and 8.11.6). */

#include "heif-meta.h"

#define INFE_HIDDEN 1

static GPtrArray *
read_ipro (HeifReader body)
{
  GPtrArray *schemes =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref);
  HeifBox box;

  heif_read_full_box (&body);
  guint count = heif_read_u16 (&body);
  while (schemes->len < count && heif_box_next (&body, &box))
    g_ptr_array_add (schemes, heif_reader_copy (&box.body));
  return schemes;
}

static void
write_ipro (const GPtrArray *schemes, GByteArray *out)
{
  gsize mark = heif_full_box_open (out, heif_fourcc ("ipro"), 0, 0);

  heif_write_u16 (out, schemes->len);
  for (guint i = 0; i < schemes->len; i++)
    heif_box_write (out, heif_fourcc ("sinf"), schemes->pdata[i]);
  heif_box_close (out, mark);
}

static gboolean
read_infe (
    HeifFile *file, HeifReader body, const GPtrArray *schemes, GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);

  if (header.version > 3)
    return heif_fail (error, UNSUPPORTED, "infe: version %u is not supported",
        header.version);

  guint32 id = heif_read_field (&body, header.version == 3);
  guint scheme = heif_read_u16 (&body);
  /* Versions 0 and 1 describe every item by its MIME type. */
  HeifFourcc type =
      header.version >= 2 ? heif_read_u32 (&body) : heif_fourcc ("mime");
  if (!heif_box_check (&body, "infe", error))
    return FALSE;

  HeifItem *item = heif_file_item (file, id);
  if (item) {
    if (!item->fault)
      item->fault = g_strdup ("iinf: two items have this id");
    return TRUE;
  }

  item = heif_file_add_item (file, id, type);
  item->hidden = (header.flags & INFE_HIDDEN) != 0;
  item->name = heif_read_string (&body);
  if (heif_is_any (type, "mime uri "))
    item->content_type = heif_read_string (&body);
  if (heif_is (type, "mime") || body.left > 0)
    item->content_encoding = heif_read_string (&body);
  if (scheme > 0)
    item->protection = scheme <= schemes->len
        ? g_bytes_ref (schemes->pdata[scheme - 1])
        : g_bytes_new (NULL, 0);
  return TRUE;
}

static void
write_infe (const HeifItem *item, GPtrArray *schemes, GByteArray *out)
{
  gboolean wide = item->id > G_MAXUINT16;
  gsize mark = heif_full_box_open (
      out, heif_fourcc ("infe"), wide ? 3 : 2, item->hidden ? INFE_HIDDEN : 0);
  guint scheme = 0;

  if (item->protection &&
      !g_ptr_array_find_with_equal_func (
          schemes, item->protection, g_bytes_equal, &scheme)) {
    scheme = schemes->len;
    g_ptr_array_add (schemes, item->protection);
  }
  heif_write_field (out, item->id, wide);
  heif_write_u16 (out, item->protection ? scheme + 1 : 0);
  heif_write_u32 (out, item->type);
  heif_write_string (out, item->name);
  if (heif_is_any (item->type, "mime uri "))
    heif_write_string (out, item->content_type);
  if (heif_is (item->type, "mime") ||
      (item->content_encoding && *item->content_encoding))
    heif_write_string (out, item->content_encoding);
  heif_box_close (out, mark);
}

gboolean
heif_iinf_read (
    HeifFile *file, HeifReader body, HeifReader ipro, GError **error)
{
  g_autoptr (GPtrArray) schemes = read_ipro (ipro);
  HeifFullBox header = heif_read_full_box (&body);
  guint32 count = heif_read_field (&body, header.version > 0);
  HeifBox box;

  if (!heif_limits_check (&file->limits, HEIF_LIMIT_ITEMS, count,
          "iinf: number of items", error))
    return FALSE;

  for (guint32 i = 0; i < count; i++) {
    g_autoptr (GError) cause = NULL;

    if (!heif_box_next (&body, &box)) {
      heif_warn (file->warnings,
          "iinf: %u items are announced, but only %u are there", count, i);
      break;
    }
    if (heif_is (box.type, "infe") &&
        !read_infe (file, box.body, schemes, &cause))
      heif_warn (file->warnings, "An item is left out: %s", cause->message);
  }
  return TRUE;
}

void
heif_iinf_write (const HeifFile *file, GByteArray *out)
{
  g_autoptr (GPtrArray) schemes = g_ptr_array_new ();
  gboolean wide = file->items->len > G_MAXUINT16;
  gsize mark = heif_full_box_open (out, heif_fourcc ("iinf"), wide ? 1 : 0, 0);

  heif_write_field (out, file->items->len, wide);
  for (guint i = 0; i < file->items->len; i++)
    write_infe (file->items->pdata[i], schemes, out);
  heif_box_close (out, mark);
  if (schemes->len > 0)
    write_ipro (schemes, out);
}
