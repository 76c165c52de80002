/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region-item.h"

#include "heif-item-data.h"
#include "heif-property.h"

#define RGAN_WIDE 1
#define MAX_REGIONS_PER_ITEM 255

/* Region items have no field for an id, so it is kept as a tag of 'udes'. */
#define ID_TAG "id:"

static guint32
id_from_tags (const gchar *tags)
{
  g_auto (GStrv) list = g_strsplit (tags ? tags : "", ",", 64);
  guint64 id = 0;

  for (guint i = 0; list[i]; i++) {
    if (g_str_has_prefix (g_strstrip (list[i]), ID_TAG) &&
        g_ascii_string_to_unsigned (
            list[i] + strlen (ID_TAG), 10, 0, G_MAXUINT32, &id, NULL))
      break;
  }
  return (guint32) id;
}

static gboolean
read_regions (HeifReader reader, const HeifDescription *description,
    GPtrArray *regions, GError **error)
{
  guint version = heif_read_u8 (&reader);
  gboolean wide = heif_read_u8 (&reader) & RGAN_WIDE;
  guint32 space_width = heif_read_field (&reader, wide);
  guint32 space_height = heif_read_field (&reader, wide);
  guint count = heif_read_u8 (&reader);
  guint32 id = id_from_tags (description->tags);
  guint32 masks = 0;

  if (version != 0)
    return heif_fail (
        error, UNSUPPORTED, "rgan: version %u is not supported", version);
  if (reader.overrun || space_width == 0 || space_height == 0)
    return heif_fail (
        error, MALFORMED, "rgan: the reference space is missing or empty");

  for (guint i = 0; i < count; i++) {
    HeifRegion *region =
        heif_region_geometry_read (&reader, wide, FALSE, error);

    if (!region) {
      g_prefix_error (error, "region %u of %u: ", i + 1, count);
      return FALSE;
    }
    region->id = id;
    region->label = g_strdup (description->name);
    region->space_width = space_width;
    region->space_height = space_height;
    if (region->shape == HEIF_SHAPE_REFERENCED_MASK)
      region->mask_index = ++masks;
    g_ptr_array_add (regions, region);
  }
  return TRUE;
}

gboolean
heif_region_item_read (const HeifFile *file, const HeifItem *item,
    GPtrArray *regions, GError **error)
{
  g_auto (HeifDescription) description = { 0 };

  if (!heif_item_check (item, error) ||
      !heif_item_check_essentials (item, error))
    return FALSE;
  if (!heif_is (item->type, "rgan"))
    return heif_fail (error, UNSUPPORTED,
        "item %u: derived region items are not supported", item->id);

  g_autoptr (GBytes) data = heif_item_read (file, item, error);
  if (!data)
    return FALSE;

  heif_udes_find (item->properties, &description);
  if (description.name &&
      !heif_limits_check (&file->limits, HEIF_LIMIT_TEXT_BYTES,
          strlen (description.name) * MAX_REGIONS_PER_ITEM,
          "udes: size of 255 labels", error))
    return FALSE;
  if (read_regions (heif_reader_of (data), &description, regions, error))
    return TRUE;
  g_prefix_error (error, "item %u: ", item->id);
  return FALSE;
}

/* An item's space and annotation hold for all of its regions. */
static gboolean
can_share_item (const HeifRegion *a, const HeifRegion *b)
{
  return a->id == b->id && g_strcmp0 (a->label, b->label) == 0 &&
      a->space_width == b->space_width && a->space_height == b->space_height;
}

void
heif_region_item_set (HeifItem *item, HeifRegion *const *regions, guint count)
{
  const HeifRegion *first = regions[0];
  GByteArray *data = g_byte_array_new ();
  gboolean wide = FALSE;

  for (guint i = 0; i < count; i++)
    wide |= heif_region_is_wide (regions[i]);

  heif_write_u8 (data, 0);
  heif_write_u8 (data, wide ? RGAN_WIDE : 0);
  heif_write_field (data, first->space_width, wide);
  heif_write_field (data, first->space_height, wide);
  heif_write_u8 (data, count);
  for (guint i = 0; i < count; i++)
    heif_region_geometry_write (regions[i], wide, FALSE, data);

  heif_item_set_data (item, g_byte_array_free_to_bytes (data));
}

static void
write_item (HeifItem *item, HeifRegion *const *regions, guint count)
{
  const HeifRegion *first = regions[0];
  g_autofree gchar *tags =
      first->id ? g_strdup_printf (ID_TAG "%u", first->id) : NULL;

  item->hidden = TRUE;
  heif_region_item_set (item, regions, count);
  if (first->label || tags)
    heif_properties_add (item->properties,
        heif_udes_new (
            &(HeifDescription){ .name = first->label, .tags = tags }));
}

void
heif_region_items_write (HeifFile *file, guint32 after, const HeifItem *image,
    const GPtrArray *regions)
{
  HeifRegion *const *list = (HeifRegion *const *) regions->pdata;

  for (guint start = 0, count = 0; start < regions->len; start += count) {
    count = 1;
    while (count < MAX_REGIONS_PER_ITEM && start + count < regions->len &&
        can_share_item (list[start], list[start + count]))
      count++;

    after = heif_file_free_id (file, after);
    HeifItem *item = heif_file_add_item (file, after, heif_fourcc ("rgan"));
    write_item (item, list + start, count);
    heif_file_add_reference (file, item, heif_fourcc ("cdsc"), image->id);
  }
}
