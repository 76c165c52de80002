/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-mask-item.h"

#include "heif-derived.h"
#include "heif-inflate.h"
#include "heif-item-data.h"
#include "heif-plan.h"
#include "heif-property.h"

#define MOST_KNOWN_BYTES (64 << 20)

static HeifMask *read_uncoded (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, guint depth, GError **error);

static gboolean
spend (HeifAllowance *allowance, guint64 bytes, GError **error)
{
  /* The least that one costs keeps nesting from being free. */
  return heif_mask_spend (allowance, MAX (bytes, 256), error);
}

/* For a mask of @size bytes. Data that is longer costs what it takes to read.
 */
static GBytes *
read_data (const HeifFile *file, const HeifItem *item, guint64 size,
    HeifAllowance *allowance, GError **error)
{
  guint64 stored = heif_item_stored_size (file, item);

  return spend (allowance, MAX (size, stored), error)
      ? heif_item_read (file, item, error)
      : NULL;
}

static HeifMask *
read_mski (const HeifFile *file, const HeifItem *item, HeifAllowance *allowance,
    GError **error)
{
  HeifReader config = heif_property_body (item->properties, "mskC");
  guint32 width = 0;
  guint32 height = 0;

  heif_read_full_box (&config);
  guint depth = heif_read_u8 (&config);
  if (!heif_ispe_find (item->properties, &width, &height) || width == 0 ||
      height == 0) {
    heif_set_error (error, MALFORMED, "ispe: the mask has no size");
    return NULL;
  }
  if (!heif_mask_depth_is_valid (depth)) {
    heif_set_error (error, MALFORMED,
        "mskC: it is missing, or its %u bits per pixel are none of 1, 2, 4, 8, "
        "16 and 24",
        depth);
    return NULL;
  }

  guint64 size = heif_mask_size (width, height, depth);
  g_autoptr (GBytes) stored = read_data (file, item, size, allowance, error);
  g_autoptr (GBytes) samples = stored
      ? heif_content_decode_sized (
            stored, item->content_encoding, (gsize) size, error)
      : NULL;
  if (!samples)
    return NULL;

  HeifMask *mask = heif_mask_new (width, height, depth, samples);
  mask->deflated = item->content_encoding && *item->content_encoding;
  return mask;
}

static HeifMask *
join_tiles (const HeifFile *file, const HeifItem *item, const GPtrArray *tiles,
    HeifAllowance *allowance, GError **error)
{
  g_autoptr (GBytes) data = read_data (file, item, 0, allowance, error);
  const HeifMask *first = tiles->pdata[0];
  HeifGrid grid;

  if (!data || !heif_grid_read (data, &grid, error))
    return NULL;

  gboolean fits = tiles->len == grid.rows * grid.columns && grid.width > 0 &&
      grid.height > 0 && (guint64) first->width * grid.columns >= grid.width &&
      (guint64) first->height * grid.rows >= grid.height;
  for (guint i = 1; i < tiles->len; i++) {
    const HeifMask *tile = tiles->pdata[i];

    fits &= tile->width == first->width && tile->height == first->height &&
        tile->depth == first->depth;
  }
  if (!fits) {
    heif_set_error (error, MALFORMED,
        "grid: the tiles differ from each other, or do not cover the mask");
    return NULL;
  }
  return spend (allowance,
             heif_mask_size (grid.width, grid.height, first->depth), error)
      ? heif_mask_join ((HeifMask *const *) tiles->pdata, grid.columns,
            grid.width, grid.height)
      : NULL;
}

static HeifMask *
read_derived (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, guint depth, GError **error)
{
  g_autoptr (GArray) ids = heif_references_of (item->references, "dimg");
  g_autoptr (GPtrArray) inputs =
      g_ptr_array_new_with_free_func ((GDestroyNotify) heif_mask_unref);

  if (ids->len == 0 ||
      !(heif_is (item->type, "grid") ||
          (heif_is (item->type, "iden") && ids->len == 1))) {
    heif_set_error (error, UNSUPPORTED,
        "a mask cannot be made of 'mski' items by '%s' with %u inputs",
        HEIF_NAME (item->type), ids->len);
    return NULL;
  }
  for (guint i = 0; i < ids->len; i++) {
    const HeifItem *input =
        heif_file_item (file, g_array_index (ids, guint32, i));
    HeifMask *mask =
        input ? read_uncoded (file, input, allowance, depth + 1, error) : NULL;

    if (!input)
      heif_set_error (error, MALFORMED, "dimg: input %u does not exist", i + 1);
    if (!mask)
      return NULL;
    g_ptr_array_add (inputs, mask);
  }
  return heif_is (item->type, "grid")
      ? join_tiles (file, item, inputs, allowance, error)
      : heif_mask_ref (inputs->pdata[0]);
}

static HeifMask *
read_uncoded (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, guint depth, GError **error)
{
  if (!heif_limits_check (&file->limits, HEIF_LIMIT_DEPTH, depth,
          "depth of derivation", error) ||
      !heif_item_check (item, error) ||
      !heif_item_check_essentials (item, error))
    return NULL;

  g_autoptr (HeifMask) mask = heif_is (item->type, "mski")
      ? read_mski (file, item, allowance, error)
      : read_derived (file, item, allowance, depth, error);
  HeifFraming framing;

  if (!mask || !heif_properties_have_transform (item->properties))
    return g_steal_pointer (&mask);
  if (!heif_properties_framing (item->properties, mask->width, mask->height,
          &framing, &(HeifRect){ 0 }, error) ||
      !spend (allowance, g_bytes_get_size (mask->samples), error))
    return NULL;
  return heif_mask_reframe (mask, framing.part, framing.turn);
}

/* A small crop may take the decoding of a large picture. */
static guint64
count_coded_pixels (const HeifPlan *plan)
{
  guint64 pixels = 0;

  for (guint i = 0; i < plan->nodes->len; i++) {
    const HeifNode *node = plan->nodes->pdata[i];

    if (node->coded)
      pixels += (guint64) (node->width * node->height);
  }
  return pixels;
}

static HeifMask *
read_any (const HeifFile *file, const HeifItem *item, HeifAllowance *allowance,
    GError **error)
{
  const HeifItem *base = heif_item_first_input (file, item);

  if (base && heif_is (base->type, "mski"))
    return read_uncoded (file, item, allowance, 0, error);
  if (!file->mask_decoder) {
    heif_set_error (error, UNSUPPORTED, "coded masks are not decoded here");
    return NULL;
  }

  g_autoptr (HeifPlan) plan = heif_plan_new_for_mask (file, item, error);
  guint64 paid = plan ? count_coded_pixels (plan) : 0;
  if (!plan || !spend (allowance, paid, error))
    return NULL;

  g_autoptr (HeifMask) mask =
      file->mask_decoder->decode_item (file->mask_decoder, file, item, error);
  guint64 size = mask ? g_bytes_get_size (mask->samples) : 0;
  return mask && (size <= paid || spend (allowance, size - paid, error))
      ? g_steal_pointer (&mask)
      : NULL;
}

static void
remember (HeifMaskDecoder *decoder, HeifMask *mask)
{
  decoder->known_bytes += g_bytes_get_size (mask->samples) + sizeof *mask;
  if (decoder->known_bytes > MOST_KNOWN_BYTES) {
    g_hash_table_remove_all (decoder->known);
    decoder->known_bytes = g_bytes_get_size (mask->samples);
  }
  g_hash_table_insert (
      decoder->known, GUINT_TO_POINTER (mask->item), heif_mask_ref (mask));
}

HeifMask *
heif_mask_item_read (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, HeifRect *own_size, GError **error)
{
  HeifMask *known = file->mask_decoder
      ? g_hash_table_lookup (
            file->mask_decoder->known, GUINT_TO_POINTER (item->id))
      : NULL;
  HeifMask *mask = !known ? read_any (file, item, allowance, error)
      : spend (allowance, g_bytes_get_size (known->samples), error)
      ? heif_mask_ref (known)
      : NULL;

  if (!mask) {
    g_prefix_error (error, "mask item %u: ", item->id);
    return NULL;
  }
  if (!known) {
    mask->item = item->id;
    mask->turn = (HeifTurn){ 0 };
    if (file->mask_decoder)
      remember (file->mask_decoder, mask);
  }

  guint32 width = mask->width;
  guint32 height = mask->height;
  heif_ispe_find (item->properties, &width, &height);
  *own_size = (HeifRect){ 0, 0, width, height };
  return mask;
}

HeifItem *
heif_mask_item_write (HeifFile *file, guint32 id, const HeifMask *mask)
{
  gboolean turns_item = mask->item > 0 && heif_file_item (file, mask->item);
  gboolean sideways = turns_item && mask->turn.quarters % 2 == 1;
  HeifItem *item =
      heif_file_add_item (file, id, heif_fourcc (turns_item ? "iden" : "mski"));

  item->hidden = TRUE;
  heif_properties_add (item->properties,
      heif_ispe_new (sideways ? mask->height : mask->width,
          sideways ? mask->width : mask->height));
  if (turns_item) {
    heif_properties_add_turn (item->properties, mask->turn);
    heif_file_add_reference (file, item, heif_fourcc ("dimg"), mask->item);
    return item;
  }

  GByteArray *config = heif_full_body_new ();
  heif_write_u8 (config, mask->depth);
  heif_properties_add (
      item->properties, heif_property_new ("mskC", config, TRUE));
  item->data = mask->deflated
      ? heif_content_encode (mask->samples, "deflate", NULL)
      : g_bytes_ref (mask->samples);
  item->content_encoding = g_strdup (mask->deflated ? "deflate" : NULL);
  return item;
}
