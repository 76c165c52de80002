/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region-item.h"

#include "heif-item-data.h"
#include "heif-mask-item.h"
#include "heif-region-geometry.h"

#define RGAN_WIDE 1
#define MAX_REGIONS_PER_ITEM 255
#define BYTES_PER_REGION 256

typedef struct
{
  const HeifFile *file;
  HeifAllowance *allowance;
  GPtrArray *regions;
} Reading;

static gboolean read_item (
    const Reading *reading, const HeifItem *item, guint depth, GError **error);

static gboolean
spend_regions (const Reading *reading, guint64 count, GError **error)
{
  return heif_allowance_spend (reading->allowance, HEIF_LIMIT_REGIONS, count,
      "number of regions on one picture", error);
}

static gboolean
read_mask (const Reading *reading, const GArray *ids, guint index,
    HeifRegion *region, GError **error)
{
  const HeifItem *item = index < ids->len
      ? heif_file_item (reading->file, g_array_index (ids, guint32, index))
      : NULL;
  HeifRect size;

  if (!item)
    return heif_fail (
        error, MALFORMED, "'mask' reference %u leads to no item", index + 1);

  HeifMask *mask = heif_mask_item_read (
      reading->file, item, reading->allowance, &size, error);
  if (mask)
    heif_region_take_mask (region, mask, size);
  return mask != NULL;
}

static gboolean
read_geometries (const Reading *reading, const HeifItem *item,
    HeifReader reader, GError **error)
{
  g_autoptr (GArray) mask_ids = heif_references_of (item->references, "mask");
  g_autoptr (GError) fault = NULL;
  guint version = heif_read_u8 (&reader);
  HeifGeometryForm form = { heif_read_u8 (&reader) & RGAN_WIDE, FALSE };
  guint32 space_width = heif_read_field (&reader, form.wide);
  guint32 space_height = heif_read_field (&reader, form.wide);
  guint count = heif_read_u8 (&reader);

  if (version != 0)
    return heif_fail (
        error, UNSUPPORTED, "rgan: version %u is not supported", version);
  if (reader.overrun || space_width == 0 || space_height == 0)
    return heif_fail (
        error, MALFORMED, "rgan: the reference space is missing or empty");
  if (!spend_regions (reading, count, error))
    return FALSE;

  /* The regions after a broken mask can still be found. */
  for (guint i = 0, masks = 0; i < count; i++) {
    g_autoptr (GError) cause = NULL;
    HeifRegion *region = heif_region_geometry_read (
        &reader, heif_read_u8 (&reader), form, reading->allowance, &cause);

    if (region) {
      region->space_width = space_width;
      region->space_height = space_height;
      g_ptr_array_add (reading->regions, region);
      if (region->shape != HEIF_SHAPE_REFERENCED_MASK ||
          read_mask (reading, mask_ids, masks++, region, &cause))
        continue;
    }

    gboolean is_final = !region || heif_error_is_fatal (cause) ||
        cause->code == HEIF_ERROR_LIMIT;
    g_prefix_error (&cause, "region %u of %u: ", i + 1, count);
    if (!fault || heif_error_is_fatal (cause)) {
      g_clear_error (&fault);
      fault = g_steal_pointer (&cause);
    }
    if (is_final)
      break;
  }
  if (!fault)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&fault));
  return FALSE;
}

static gboolean
read_derived (
    const Reading *reading, const HeifItem *item, guint depth, GError **error)
{
  g_autoptr (GArray) ids = heif_references_of (item->references, "drgn");
  const HeifItem *input = ids->len == 1
      ? heif_file_item (reading->file, g_array_index (ids, guint32, 0))
      : NULL;

  if (!heif_is (item->type, "iden"))
    return heif_fail (error, UNSUPPORTED,
        "regions of the type '%s' are unknown", HEIF_NAME (item->type));
  if (!input)
    return heif_fail (
        error, MALFORMED, "drgn: it must lead to one item that exists");
  return heif_limits_check (&reading->file->limits, HEIF_LIMIT_DEPTH, depth + 1,
             "drgn: regions are derived in a loop or too deep", error) &&
      read_item (reading, input, depth + 1, error);
}

/* 11.3.3.1: the transforms work on the reference space. */
static gboolean
transform (
    const Reading *reading, const HeifItem *item, guint first, GError **error)
{
  GPtrArray *regions = reading->regions;
  HeifFraming framing;

  if (first == regions->len ||
      !heif_properties_have_transform (item->properties))
    return TRUE;

  const HeifRegion *example = regions->pdata[first];
  gboolean valid =
      heif_properties_framing (item->properties, example->space_width,
          example->space_height, &framing, &(HeifRect){ 0 }, error);
  for (guint i = first; valid && i < regions->len; i++) {
    HeifRegion *region = regions->pdata[i];

    valid = !region->mask ||
        heif_mask_spend (reading->allowance,
            g_bytes_get_size (region->mask->samples), error);
    if (valid)
      heif_region_reframe (region, &framing);
  }
  if (!valid)
    g_ptr_array_set_size (regions, (gint) first);
  return valid;
}

static gboolean
add_entities (const Reading *reading, HeifNote *note, const GArray *references,
    const gchar *type, GError **error)
{
  g_autoptr (GArray) ids = heif_references_of (references, type);

  for (guint i = 0; i < ids->len; i++) {
    if (!heif_note_add_entity (note, reading->file,
            g_array_index (ids, guint32, i), FALSE, reading->allowance, error))
      return FALSE;
  }
  return TRUE;
}

/* What a derived item says replaces what its input says. */
static gboolean
annotate (
    const Reading *reading, const HeifItem *item, guint first, GError **error)
{
  g_autoptr (HeifNote) note = heif_note_new ();
  guint32 id = 0;

  heif_udes_find (item->properties, &note->words);
  gboolean has_id = heif_note_take_id (note, &id);
  if (!add_entities (reading, note, item->referrers, "cdsc", error) ||
      !add_entities (reading, note, item->references, "eroi", error))
    return FALSE;
  note = heif_note_finish (note);
  if (note &&
      !heif_allowance_spend (reading->allowance, HEIF_LIMIT_TEXT_BYTES,
          heif_note_weight (note) * (reading->regions->len - first),
          "size of what is said about regions", NULL)) {
    heif_warn (reading->file->warnings,
        "Labels of regions are left out: they exceed the limit (property "
        "limit-text-bytes)");
    g_clear_pointer (&note, heif_note_unref);
  }

  for (guint i = first; i < reading->regions->len; i++) {
    HeifRegion *region = reading->regions->pdata[i];

    region->id = has_id ? id : region->id;
    if (note) {
      g_clear_pointer (&region->note, heif_note_unref);
      region->note = heif_note_ref (note);
    }
  }
  return TRUE;
}

static gboolean
read_item (
    const Reading *reading, const HeifItem *item, guint depth, GError **error)
{
  g_autoptr (GError) fault = NULL;
  guint first = reading->regions->len;

  if (!heif_item_check (item, error) ||
      !heif_item_check_essentials (item, error))
    return FALSE;

  if (heif_is (item->type, "rgan")) {
    /* Items may share their bytes, so those are paid for before the reading. */
    guint64 size = heif_item_stored_size (reading->file, item);
    gboolean allowed = spend_regions (reading, size / BYTES_PER_REGION, &fault);
    g_autoptr (GBytes) data =
        allowed ? heif_item_read (reading->file, item, error) : NULL;

    if (allowed && !data)
      return FALSE;
    if (data)
      read_geometries (reading, item, heif_reader_of (data), &fault);
  } else {
    read_derived (reading, item, depth, &fault);
  }

  transform (reading, item, first, fault ? NULL : &fault);
  if (!annotate (reading, item, first, error))
    return FALSE;
  if (!fault)
    return TRUE;
  g_propagate_prefixed_error (
      error, g_steal_pointer (&fault), "item %u: ", item->id);
  return FALSE;
}

gboolean
heif_region_item_read (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, GPtrArray *regions, GError **error)
{
  return read_item (&(Reading){ file, allowance, regions }, item, 0, error);
}

/* An item's space and annotation hold for all of its regions. */
static gboolean
can_share_item (const HeifRegion *a, const HeifRegion *b)
{
  return a->id == b->id && heif_note_equal (a->note, b->note) &&
      a->space_width == b->space_width && a->space_height == b->space_height;
}

static GBytes *
write_geometries (HeifRegion *const *regions, guint count)
{
  GByteArray *data = g_byte_array_new ();
  HeifGeometryForm form = { FALSE, FALSE };

  for (guint i = 0; i < count; i++)
    form.wide |= heif_region_is_wide (regions[i]);
  heif_write_u8 (data, 0);
  heif_write_u8 (data, form.wide ? RGAN_WIDE : 0);
  heif_write_field (data, regions[0]->space_width, form.wide);
  heif_write_field (data, regions[0]->space_height, form.wide);
  heif_write_u8 (data, count);
  for (guint i = 0; i < count; i++) {
    heif_write_u8 (data, regions[i]->shape);
    heif_region_geometry_write (regions[i], form, data);
  }
  return g_byte_array_free_to_bytes (data);
}

static guint32
new_id (HeifRegionItemWriter *writer)
{
  return writer->last_id = heif_file_free_id (writer->file, writer->last_id);
}

static guint32
resolve (const HeifRegionItemWriter *writer, const gchar *name)
{
  return name && writer->resolve ? writer->resolve (writer, name) : 0;
}

static gboolean
link_masks (HeifRegionItemWriter *writer, HeifItem *item,
    HeifRegion *const *regions, guint count, GError **error)
{
  for (guint i = 0; i < count; i++) {
    const HeifMask *mask = regions[i]->mask;

    if (regions[i]->shape != HEIF_SHAPE_REFERENCED_MASK)
      continue;

    guint32 id = !mask ? resolve (writer, regions[i]->mask_source)
        : mask->item > 0 && heif_turn_is_none (mask->turn)
        ? mask->item
        : heif_mask_item_write (writer->file, new_id (writer), mask)->id;
    if (id == 0)
      return heif_fail (error, SETTINGS,
          "the mask of a region is to come from '%s', which has brought no "
          "picture",
          regions[i]->mask_source);
    heif_file_add_reference (writer->file, item, heif_fourcc ("mask"), id);
  }
  return TRUE;
}

static void
write_note (HeifRegionItemWriter *writer, HeifItem *item, const HeifNote *note)
{
  for (guint i = 0; note && i < note->metadata->len; i++)
    heif_file_add_reference (writer->file,
        heif_metadata_write (writer->file, new_id (writer),
            &g_array_index (note->metadata, HeifMetadata, i)),
        heif_fourcc ("cdsc"), item->id);

  for (guint i = 0; note && i < note->links->len; i++) {
    guint32 id = resolve (writer, note->links->pdata[i]);

    if (id > 0)
      heif_file_add_reference (writer->file, item, heif_fourcc ("eroi"), id);
    else if (!writer->is_cover)
      heif_warn (writer->file->warnings,
          "A region's link to '%.60s' is left out: this file has no such "
          "picture or group",
          (const gchar *) note->links->pdata[i]);
  }
}

static void
digest (GChecksum *checksum, gconstpointer data, gsize size)
{
  g_checksum_update (checksum, (const guchar *) &size, sizeof size);
  if (size > 0)
    g_checksum_update (checksum, data, (gssize) size);
}

static void
digest_bytes (GChecksum *checksum, GBytes *bytes)
{
  HeifReader reader = heif_reader_of (bytes);

  digest (checksum, reader.data, reader.left);
}

static void
digest_link (
    GChecksum *checksum, const HeifRegionItemWriter *writer, const gchar *name)
{
  guint32 id = resolve (writer, name);

  digest (checksum, &id, sizeof id);
}

static gchar *
checksum_of (const HeifRegionItemWriter *writer, GBytes *data, GBytes *words,
    HeifRegion *const *regions, guint count)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA256);
  const HeifNote *note = regions[0]->note;

  digest_bytes (checksum, data);
  digest_bytes (checksum, words);
  for (guint i = 0; note && i < note->links->len; i++)
    digest_link (checksum, writer, note->links->pdata[i]);
  for (guint i = 0; note && i < note->metadata->len; i++) {
    const HeifMetadata *metadata =
        &g_array_index (note->metadata, HeifMetadata, i);

    digest (checksum, metadata->type, strlen (metadata->type));
    digest_bytes (checksum, metadata->data);
  }
  for (guint i = 0; i < count; i++) {
    const HeifMask *mask = regions[i]->mask;

    digest_link (checksum, writer, regions[i]->mask_source);
    if (mask) {
      digest (checksum, (guint32[]){ mask->width, mask->depth },
          2 * sizeof (guint32));
      digest_bytes (checksum, mask->samples);
    }
  }
  return g_strdup (g_checksum_get_string (checksum));
}

static HeifItem *
write_item (HeifRegionItemWriter *writer, HeifRegion *const *regions,
    guint count, GError **error)
{
  const HeifRegion *first = regions[0];
  g_autoptr (GBytes) data = write_geometries (regions, count);
  g_autoptr (GBytes) words = heif_note_write_words (first->note, first->id, 0);
  g_autofree gchar *checksum = writer->written
      ? checksum_of (writer, data, words, regions, count)
      : NULL;
  HeifItem *item =
      checksum ? g_hash_table_lookup (writer->written, checksum) : NULL;

  if (item)
    return item;

  item =
      heif_file_add_item (writer->file, new_id (writer), heif_fourcc ("rgan"));
  item->hidden = TRUE;
  item->data = g_steal_pointer (&data);
  if (words) {
    GByteArray *body = heif_full_body_new ();

    heif_write_bytes (body, words);
    heif_properties_add (
        item->properties, heif_property_new ("udes", body, FALSE));
  }
  if (checksum)
    g_hash_table_insert (writer->written, g_steal_pointer (&checksum), item);
  write_note (writer, item, first->note);
  return link_masks (writer, item, regions, count, error) ? item : NULL;
}

gboolean
heif_region_items_write (HeifRegionItemWriter *writer, const HeifItem *image,
    const GPtrArray *regions, GError **error)
{
  HeifRegion *const *list = (HeifRegion *const *) regions->pdata;

  for (guint start = 0, count = 0; start < regions->len; start += count) {
    count = 1;
    while (count < MAX_REGIONS_PER_ITEM && start + count < regions->len &&
        can_share_item (list[start], list[start + count]))
      count++;

    HeifItem *item = write_item (writer, list + start, count, error);
    if (!item)
      return FALSE;
    heif_file_add_reference (
        writer->file, item, heif_fourcc ("cdsc"), image->id);
  }
  return TRUE;
}

/* A broken item cannot follow, and would then mark the wrong pixels. */
static GPtrArray *
read_whole (const HeifFile *file, const HeifItem *item, GError **error)
{
  g_autoptr (GPtrArray) regions = heif_regions_new ();

  if (heif_region_item_read (file, item,
          &(HeifAllowance){ .limits = &file->limits }, regions, error))
    return g_steal_pointer (&regions);
  g_prefix_error (error,
      "broken regions cannot be cropped or turned, and strip=annotations "
      "leaves them out: ");
  return NULL;
}

gboolean
heif_region_item_reframe (
    HeifFile *file, HeifItem *item, const HeifFraming *framing, GError **error)
{
  /* What is derived from it must go on finding it as it is. */
  if (!heif_is (item->type, "rgan") ||
      heif_references_have (item->referrers, "drgn"))
    return heif_region_item_derive (file, item, framing, error);

  g_autoptr (GPtrArray) regions = read_whole (file, item, error);
  if (!regions || regions->len == 0)
    return regions != NULL;

  for (guint i = 0; i < regions->len; i++)
    heif_region_reframe (regions->pdata[i], framing);
  heif_item_set_data (item,
      write_geometries ((HeifRegion *const *) regions->pdata, regions->len));
  heif_properties_remove (item->properties, HEIF_TRANSFORMS);
  heif_file_remove_references (file, item, "mask");
  return link_masks (
      &(HeifRegionItemWriter){ .file = file, .last_id = item->id }, item,
      (HeifRegion *const *) regions->pdata, regions->len, error);
}

gboolean
heif_region_item_derive (
    HeifFile *file, HeifItem *item, const HeifFraming *framing, GError **error)
{
  g_autoptr (GPtrArray) regions = read_whole (file, item, error);

  if (!regions || regions->len == 0)
    return regions != NULL;

  const HeifRegion *example = regions->pdata[0];
  g_autoptr (GArray) images = heif_references_of (item->references, "cdsc");
  HeifItem *derived = heif_file_add_item (
      file, heif_file_free_id (file, item->id), heif_fourcc ("iden"));
  guint32 across = example->space_width;
  guint32 down = example->space_height;
  HeifRect part = heif_framing_part_in_space (framing, across, down);

  derived->hidden = TRUE;
  if (part.width != across || part.height != down)
    heif_properties_add (
        derived->properties, heif_clap_new (part, across, down));
  heif_properties_add_turn (derived->properties, framing->turn);
  heif_file_add_reference (file, derived, heif_fourcc ("drgn"), item->id);
  heif_file_remove_references (file, item, "cdsc");
  for (guint i = 0; i < images->len; i++)
    heif_file_add_reference (file, derived, heif_fourcc ("cdsc"),
        g_array_index (images, guint32, i));
  return TRUE;
}
