/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-arrange.h"

#include "heif-derived.h"
#include "heif-layout.h"
#include "heif-presentation.h"

/* With explicit counts, which the draft and the standard read alike. */
HeifProperty
heif_prdi_new (guint steps, guint inputs_per_step)
{
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body, HEIF_PRDI_REFERENCE_ORDER);
  heif_write_u16 (body, steps);
  for (guint i = 0; i < steps; i++)
    heif_write_u16 (body, inputs_per_step);
  return heif_property_new ("prdi", body, FALSE);
}

static void
add_steps (HeifItem *item)
{
  g_autoptr (GArray) inputs = heif_references_of (item->references, "dimg");
  HeifGrid grid = { .rows = inputs->len, .columns = 1 };

  if (!heif_is_any (item->type, "grid iovl") || inputs->len < 2 ||
      heif_properties_find (item->properties, "prdi"))
    return;
  if (heif_is (item->type, "grid") &&
      (!heif_grid_read (item->data, &grid, NULL) || grid.rows == 1))
    grid = (HeifGrid){ .rows = inputs->len, .columns = 1 };

  HeifProperty prdi = heif_prdi_new (grid.rows, grid.columns);
  g_array_prepend_val (item->properties, prdi);
}

void
heif_file_signal_progression (HeifFile *file)
{
  HeifItem *primary = heif_file_item (file, file->primary_id);
  g_autoptr (GPtrArray) lesser = heif_item_lesser_renditions (file, primary);

  add_steps (primary);
  if (lesser->len == 0 || heif_file_group_of (file, "prgr", primary->id))
    return;

  HeifGroup *alternatives =
      (HeifGroup *) heif_file_group_of (file, "altr", primary->id);
  if (!alternatives) {
    alternatives = heif_file_add_group (
        file, heif_file_free_id (file, primary->id), heif_fourcc ("altr"));
    g_array_append_val (alternatives->members, primary->id);
  }

  HeifGroup *rising = heif_file_add_group (
      file, heif_file_free_id (file, primary->id), heif_fourcc ("prgr"));
  for (guint i = 0; i < lesser->len; i++) {
    guint32 falling =
        ((const HeifItem *) lesser->pdata[lesser->len - 1 - i])->id;

    g_array_append_val (
        rising->members, ((const HeifItem *) lesser->pdata[i])->id);
    if (!heif_group_has (alternatives, falling))
      g_array_append_val (alternatives->members, falling);
  }
  g_array_append_val (rising->members, primary->id);
}

typedef struct
{
  const HeifFile *file;
  GPtrArray *order;
  GHashTable *listed;
} Listing;

static void
list_item (Listing *listing, const HeifItem *item)
{
  if (g_hash_table_add (listing->listed, (gpointer) item))
    g_ptr_array_add (listing->order, (gpointer) item);
}

/* Its alpha comes first, since no step can be shown without it. Within that,
 * the order of the file is kept. */
static void
list_picture (Listing *listing, const HeifItem *image)
{
  const GPtrArray *items = listing->file->items;
  g_autoptr (HeifPlan) plan =
      heif_plan_new (listing->file, image, HEIF_PROBE_HEADERS, NULL);

  if (plan && plan->root->kind == HEIF_NODE_ALPHA) {
    g_autoptr (GHashTable) alpha = g_hash_table_new (NULL, NULL);

    heif_layout_needs (
        plan->root->inputs[1].node, heif_node_rect (plan->root), alpha);
    for (guint i = 0; i < items->len; i++) {
      if (g_hash_table_contains (alpha, items->pdata[i]))
        list_item (listing, items->pdata[i]);
    }
  }
  for (guint i = 0; plan && i < items->len; i++) {
    const HeifItem *item = items->pdata[i];
    g_autoptr (GArray) masters = heif_references_of (item->references, "thmb");

    /* Thumbnails of tiles are steps too. */
    if (g_hash_table_contains (plan->items, item) ||
        (masters->len > 0 && g_array_index (masters, guint32, 0) != image->id &&
            g_hash_table_contains (plan->items,
                heif_file_item (
                    listing->file, g_array_index (masters, guint32, 0)))))
      list_item (listing, item);
  }
}

GPtrArray *
heif_file_data_order (const HeifFile *file, gboolean refining)
{
  const HeifItem *primary = heif_file_item (file, file->primary_id);
  g_autoptr (GHashTable) listed = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) lesser = primary
      ? heif_item_lesser_renditions (file, primary)
      : g_ptr_array_new ();
  Listing listing = { file, g_ptr_array_new (), listed };

  for (guint i = 0; !refining && i < file->items->len; i++) {
    if (!heif_item_is_image (file->items->pdata[i]))
      list_item (&listing, file->items->pdata[i]);
  }
  for (guint i = 0; i < lesser->len; i++)
    list_picture (&listing, lesser->pdata[i]);
  if (primary)
    list_picture (&listing, primary);
  for (guint i = 0; i < file->items->len; i++)
    list_item (&listing, file->items->pdata[i]);
  return listing.order;
}
