/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Item locations (ISO/IEC 14496-12, 8.11.3). */

#include "heif-meta.h"

#define LONGEST_LOCATION 1024
#define DREF_SELF_CONTAINED 1

typedef struct
{
  guint version;
  guint offset_size;
  guint length_size;
  guint base_size;
  guint index_size;
  GPtrArray *locations;
} IlocLayout;

GPtrArray *
heif_dinf_read (HeifReader dinf)
{
  GPtrArray *locations = g_ptr_array_new_with_free_func (g_free);
  HeifReader dref;
  HeifBox entry;

  heif_box_find (dinf, "dref", &dref);
  heif_reader_skip (&dref, 8);
  while (locations->len < G_MAXUINT16 && heif_box_next (&dref, &entry)) {
    gboolean is_here =
        (heif_read_full_box (&entry.body).flags & DREF_SELF_CONTAINED) != 0;

    /* A URN has its name before its location. */
    if (heif_is (entry.type, "urn "))
      g_free (heif_read_string (&entry.body));
    g_ptr_array_add (locations,
        is_here ? NULL
            : entry.body.left > LONGEST_LOCATION
            ? g_strdup ("")
            : heif_read_string (&entry.body));
  }
  return locations;
}

static gboolean
read_entry (
    HeifFile *file, HeifReader *body, const IlocLayout *layout, GError **error)
{
  guint32 id = heif_read_field (body, layout->version == 2);
  guint method = layout->version > 0 ? heif_read_u16 (body) & 15 : 0;
  guint place = heif_read_u16 (body);
  guint64 base = heif_read_uint (body, layout->base_size);
  guint count = heif_read_u16 (body);
  guint extent_size =
      layout->index_size + layout->offset_size + layout->length_size;
  HeifReader extents = heif_reader_slice (body, (guint64) count * extent_size);
  HeifItem *item = heif_file_item (file, id);

  if (!heif_box_check (body, "iloc", error))
    return FALSE;
  if (!item || item->fault)
    return TRUE;

  if (method > HEIF_IN_ITEM)
    item->fault =
        g_strdup_printf ("iloc: construction method %u is unknown", method);
  else if (item->extents->len > 0)
    item->fault = g_strdup ("iloc: the item has two locations");
  else if (extent_size == 0 && count > 1)
    item->fault =
        g_strdup ("iloc: several extents have neither offset nor length");
  if (item->fault)
    return TRUE;

  item->construction = (HeifConstruction) method;
  if (method == HEIF_IN_FILE && place > 0 && !item->other_file)
    item->other_file = g_strdup (place > layout->locations->len
            ? ""
            : layout->locations->pdata[place - 1]);
  for (guint i = 0; i < count; i++) {
    guint64 index =
        layout->index_size ? heif_read_uint (&extents, layout->index_size) : 1;
    HeifExtent extent = { .index = (guint32) MIN (index, G_MAXUINT32) };

    /* An overflow becomes an offset that no file reaches. */
    if (!g_uint64_checked_add (&extent.offset, base,
            heif_read_uint (&extents, layout->offset_size)))
      extent.offset = G_MAXUINT64;
    extent.length = heif_read_uint (&extents, layout->length_size);
    g_array_append_val (item->extents, extent);
  }
  return TRUE;
}

gboolean
heif_iloc_read (
    HeifFile *file, HeifReader body, HeifReader dinf, GError **error)
{
  g_autoptr (GPtrArray) locations = heif_dinf_read (dinf);
  guint version = heif_read_full_box (&body).version;
  guint sizes = heif_read_u16 (&body);
  guint32 count = heif_read_field (&body, version == 2);
  IlocLayout layout = { version, sizes >> 12, sizes >> 8 & 15, sizes >> 4 & 15,
    version > 0 ? sizes & 15 : 0, locations };

  if (version > 2)
    return heif_fail (
        error, UNSUPPORTED, "iloc: version %u is not supported", version);
  if (MAX (layout.offset_size, layout.length_size) > 8 ||
      MAX (layout.base_size, layout.index_size) > 8)
    return heif_fail (error, MALFORMED, "iloc: a field is wider than 8 bytes");

  for (guint32 i = 0; i < count; i++) {
    if (!read_entry (file, &body, &layout, error))
      return FALSE;
  }
  return heif_box_check (&body, "iloc", error);
}

/* A reader can then lay the picture out from the headers alone. */
gboolean
heif_item_goes_in_idat (const HeifItem *item)
{
  return item->data &&
      (item->in_header || heif_is_any (item->type, "grid iovl"));
}

static guint64
data_size (const HeifItem *item)
{
  return heif_item_goes_in_idat (item) ? g_bytes_get_size (item->data)
                                       : item->placed.length;
}

/* libheif refuses a file that does not list these, which have no data. */
static gboolean
is_listed (const HeifItem *item)
{
  return data_size (item) > 0 || heif_is (item->type, "iden") ||
      heif_references_have (item->references, "cdsc");
}

void
heif_iloc_write (const HeifFile *file, GByteArray *out)
{
  gboolean wide_ids = heif_file_has_wide_ids (file);
  guint size = file->wide_offsets ? 8 : 4;
  guint64 idat_offset = 0;
  guint count = 0;

  for (guint i = 0; i < file->items->len; i++)
    count += is_listed (file->items->pdata[i]) ? 1 : 0;

  gsize mark =
      heif_full_box_open (out, heif_fourcc ("iloc"), wide_ids ? 2 : 1, 0);
  heif_write_u16 (out, size << 12 | size << 8);
  heif_write_field (out, count, wide_ids);
  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];
    gboolean in_idat = heif_item_goes_in_idat (item);

    if (!is_listed (item))
      continue;
    heif_write_field (out, item->id, wide_ids);
    heif_write_u16 (out, in_idat ? HEIF_IN_IDAT : HEIF_IN_FILE);
    heif_write_u16 (out, 0);
    heif_write_u16 (out, data_size (item) > 0);
    if (data_size (item) == 0)
      continue;
    heif_write_uint (out, in_idat ? idat_offset : item->placed.offset, size);
    heif_write_uint (out, data_size (item), size);
    if (in_idat)
      idat_offset += data_size (item);
  }
  heif_box_close (out, mark);
}
