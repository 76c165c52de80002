/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-meta.h"

gboolean
heif_file_has_wide_ids (const HeifFile *file)
{
  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];
    guint32 highest = item->id;

    /* A reference to a missing item must not be cut to the id of another. */
    for (guint r = 0; r < item->references->len; r++)
      highest =
          MAX (highest, g_array_index (item->references, HeifReference, r).id);
    if (highest > G_MAXUINT16)
      return TRUE;
  }
  for (guint i = 0; i < file->groups->len; i++) {
    if (((const HeifGroup *) file->groups->pdata[i])->id > G_MAXUINT16)
      return TRUE;
  }
  return file->items->len > G_MAXUINT16;
}

static gboolean
read_pitm (HeifFile *file, HeifReader body, GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);

  file->primary_id = heif_read_field (&body, header.version > 0);
  return heif_box_check (&body, "pitm", error);
}

static void
write_pitm (const HeifFile *file, GByteArray *out)
{
  gboolean wide = file->primary_id > G_MAXUINT16;
  gsize mark = heif_full_box_open (out, heif_fourcc ("pitm"), wide ? 1 : 0, 0);

  heif_write_field (out, file->primary_id, wide);
  heif_box_close (out, mark);
}

void
heif_hdlr_write (HeifFourcc handler, GByteArray *out)
{
  gsize mark = heif_full_box_open (out, heif_fourcc ("hdlr"), 0, 0);

  heif_write_u32 (out, 0);
  heif_write_u32 (out, handler);
  for (guint i = 0; i < 3; i++)
    heif_write_u32 (out, 0);
  heif_write_string (out, "");
  heif_box_close (out, mark);
}

static void
write_idat (const HeifFile *file, GByteArray *out)
{
  gsize mark = heif_box_open (out, heif_fourcc ("idat"));
  gsize start = out->len;

  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (heif_item_goes_in_idat (item))
      heif_write_bytes (out, item->data);
  }
  if (out->len > start)
    heif_box_close (out, mark);
  else
    g_byte_array_set_size (out, (guint) mark);
}

static gboolean
check_children (HeifReader body, GError **error)
{
  HeifBox box = { 0 };

  while (heif_box_next (&body, &box))
    continue;
  return !body.overrun ||
      heif_fail (error, MALFORMED, "meta: the '%s' box does not fit in it",
          HEIF_NAME (box.type));
}

/* The handler is not checked: the first draft, the standard and real writers
 * disagree on it, and the item types say all that it would. */
gboolean
heif_meta_read (HeifFile *file, HeifReader body, GError **error)
{
  g_autoptr (GError) cause = NULL;
  HeifReader child;
  HeifReader ipro;
  HeifReader dinf;

  heif_read_full_box (&body);
  if (!heif_box_check (&body, "meta", error) || !check_children (body, error))
    return FALSE;
  if (heif_box_find (body, "mint", &child))
    file->integrity = heif_reader_copy (&child);
  if (!heif_box_find (body, "iinf", &child))
    return TRUE;

  heif_box_find (body, "ipro", &ipro);
  heif_box_find (body, "dinf", &dinf);
  if (!heif_iinf_read (file, child, ipro, error))
    return FALSE;
  if (heif_box_find (body, "pitm", &child) && !read_pitm (file, child, error))
    return FALSE;
  if (heif_box_find (body, "iloc", &child) &&
      !heif_iloc_read (file, child, dinf, error))
    return FALSE;
  if (heif_box_find (body, "iref", &child) &&
      !heif_iref_read (file, child, error))
    return FALSE;
  if (heif_box_find (body, "grpl", &child) &&
      !heif_grpl_read (file, child, &cause))
    heif_warn (file->warnings, "Some groups are left out: %s", cause->message);
  if (heif_box_find (body, "idat", &child))
    file->idat = heif_reader_copy (&child);
  return !heif_box_find (body, "iprp", &child) ||
      heif_iprp_read (file, child, error);
}

gboolean
heif_meta_write (const HeifFile *file, GByteArray *out, GError **error)
{
  gsize mark = heif_full_box_open (out, heif_fourcc ("meta"), 0, 0);

  heif_hdlr_write (heif_fourcc ("pict"), out);
  if (file->primary_id > 0)
    write_pitm (file, out);
  heif_iloc_write (file, out);
  heif_iinf_write (file, out);
  if (!heif_iref_write (file, out, error) ||
      !heif_iprp_write (file, out, error))
    return FALSE;
  heif_grpl_write (file, out);
  write_idat (file, out);
  if (file->integrity)
    heif_box_write (out, heif_fourcc ("mint"), file->integrity);
  heif_box_close (out, mark);
  return TRUE;
}
