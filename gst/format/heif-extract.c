/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-extract.h"

#include "heif-brand.h"
#include "heif-item-data.h"

/* An item belongs to what it points at with these. */
#define SERVING_REFERENCES "thmb auxl cdsc text"
/* An item is of no use without what it points at with these. */
#define VITAL_REFERENCES "dimg pred drgn mask exbl tbas"
/* The copy holds plain data and 'hvcC' properties in their place. */
#define RESOLVED_REFERENCES "iloc init"

typedef struct
{
  const HeifFile *file;
  GPtrArray *members; /* HeifItem, in the order found */
  GHashTable *found;
  GHashTable *wanted; /* NULL: the data of all */
  GHashTable *data; /* HeifItem to GBytes, for the members that are whole */
  guint64 bytes;
} Extraction;

static void
include (Extraction *extraction, guint32 id)
{
  HeifItem *item = heif_file_item (extraction->file, id);

  if (item && g_hash_table_add (extraction->found, item))
    g_ptr_array_add (extraction->members, item);
}

static void
include_group (Extraction *extraction, const gchar *type, guint32 id)
{
  const HeifGroup *group = heif_file_group_of (extraction->file, type, id);

  for (guint i = 0; group && i < group->members->len; i++)
    include (extraction, g_array_index (group->members, guint32, i));
}

static void
find_members (Extraction *extraction, const HeifItem *picture)
{
  include (extraction, picture->id);
  include_group (extraction, "altr", picture->id);
  include_group (extraction, "prgr", picture->id);

  for (guint i = 0; i < extraction->members->len; i++) {
    const HeifItem *item = extraction->members->pdata[i];

    for (guint r = 0; r < item->references->len; r++) {
      const HeifReference *reference =
          &g_array_index (item->references, HeifReference, r);

      if (!heif_is_any (reference->type,
              SERVING_REFERENCES " " RESOLVED_REFERENCES " base"))
        include (extraction, reference->id);
    }
    for (guint r = 0; r < item->referrers->len; r++) {
      const HeifReference *reference =
          &g_array_index (item->referrers, HeifReference, r);

      if (heif_is_any (reference->type, SERVING_REFERENCES))
        include (extraction, reference->id);
    }
  }
}

static gboolean
load (Extraction *extraction, const HeifItem *item, GError **error)
{
  const HeifFile *file = extraction->file;
  HeifItemPlace place;

  if (extraction->wanted && heif_codec_of_item (item) &&
      !g_hash_table_contains (extraction->wanted, item)) {
    g_hash_table_insert (
        extraction->data, (gpointer) item, g_bytes_new (NULL, 0));
    return TRUE;
  }

  guint size = extraction->wanted
      ? GPOINTER_TO_UINT (g_hash_table_lookup (extraction->wanted, item))
      : 0;
  /* Protected data is copied as it is, with its scheme. */
  if ((item->fault || item->other_file) && !heif_item_check (item, error))
    return FALSE;
  if (!heif_item_locate_start (file, item, size, &place, error))
    return FALSE;

  /* Items may share their bytes, and their copies do not. */
  guint64 total = extraction->bytes + place.size;
  guint64 stored = file->source ? MIN (file->source->size, (guint64) G_MAXINT32)
                                : G_MAXINT32;
  if (!heif_limits_check (&file->limits, HEIF_LIMIT_HEADER_BYTES,
          total - MIN (total, stored), "bytes that items repeat", error))
    return FALSE;

  GBytes *data = heif_item_read_start (file, item, size, error);
  if (!data)
    return FALSE;
  extraction->bytes = total;
  g_hash_table_insert (extraction->data, (gpointer) item, data);
  return TRUE;
}

/* Drops all that needs @broken. Tells whether @picture was among it. */
static gboolean
drop_dependants (Extraction *extraction, const HeifItem *broken,
    GHashTable *dropped, const HeifItem *picture)
{
  g_autoptr (GPtrArray) pending = g_ptr_array_new ();

  if (g_hash_table_add (dropped, (gpointer) broken))
    g_ptr_array_add (pending, (gpointer) broken);
  for (guint i = 0; i < pending->len; i++) {
    const HeifItem *item = pending->pdata[i];

    g_hash_table_remove (extraction->data, item);
    for (guint r = 0; r < item->referrers->len; r++) {
      const HeifReference *reference =
          &g_array_index (item->referrers, HeifReference, r);
      HeifItem *user = heif_file_item (extraction->file, reference->id);

      if (heif_is_any (reference->type, VITAL_REFERENCES) &&
          g_hash_table_add (dropped, user))
        g_ptr_array_add (pending, user);
    }
  }
  return g_hash_table_contains (dropped, picture);
}

static gint
compare_places (gconstpointer a, gconstpointer b)
{
  const HeifItem *first = *(const HeifItem *const *) a;
  const HeifItem *second = *(const HeifItem *const *) b;
  guint64 first_offset = first->extents->len
      ? g_array_index (first->extents, HeifExtent, 0).offset
      : 0;
  guint64 second_offset = second->extents->len
      ? g_array_index (second->extents, HeifExtent, 0).offset
      : 0;

  if (first_offset == second_offset)
    return (first->id > second->id) - (first->id < second->id);
  return first_offset > second_offset ? 1 : -1;
}

static gboolean
load_members (Extraction *extraction, const HeifItem *picture, GError **error)
{
  g_autoptr (GHashTable) dropped = g_hash_table_new (NULL, NULL);

  /* Reading front to back spares a network source its seeks. */
  g_ptr_array_sort (extraction->members, compare_places);
  for (guint i = 0; i < extraction->members->len; i++) {
    const HeifItem *item = extraction->members->pdata[i];
    g_autoptr (GError) cause = NULL;

    if (g_hash_table_contains (dropped, item) ||
        load (extraction, item, &cause))
      continue;
    if (drop_dependants (extraction, item, dropped, picture)) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return FALSE;
    }
    if (!heif_tolerate (
            extraction->file->warnings, "An item is left out", cause, error))
      return FALSE;
  }
  return TRUE;
}

static void
copy_item (
    HeifFile *copy, const HeifItem *item, GBytes *data, const HeifPlan *plan)
{
  HeifItem *twin = heif_file_add_item_like (copy, item->id, item);
  const HeifCoded *coded = g_hash_table_lookup (plan->coded, item);

  twin->hidden &= item != plan->item;
  twin->data = g_bytes_get_size (data) > 0 ? g_bytes_ref (data) : NULL;
  if (coded && !heif_properties_find (item->properties, "ispe")) {
    HeifProperty ispe = heif_ispe_new (coded->width, coded->height);

    g_array_prepend_val (twin->properties, ispe);
  }
}

static void
copy_group (HeifFile *copy, const HeifGroup *group)
{
  g_autoptr (GArray) members = g_array_new (FALSE, FALSE, sizeof (guint32));

  for (guint i = 0; i < group->members->len; i++) {
    if (heif_file_item (copy, g_array_index (group->members, guint32, i)))
      g_array_append_val (members, g_array_index (group->members, guint32, i));
  }

  if (!heif_group_survives (group, members->len))
    return;

  GArray *kept = heif_file_add_group_like (copy, group->id, group)->members;
  g_array_append_vals (kept, members->data, members->len);
}

static void
copy_references (HeifFile *copy, const HeifItem *item)
{
  HeifItem *twin = heif_file_item (copy, item->id);

  for (guint i = 0; twin && i < item->references->len; i++) {
    const HeifReference *reference =
        &g_array_index (item->references, HeifReference, i);
    /* Leaving out a vital reference would shift the others. */
    gboolean kept = heif_file_item (copy, reference->id) ||
        heif_file_group (copy, reference->id) ||
        heif_is_any (reference->type, VITAL_REFERENCES);

    if (kept && !heif_is_any (reference->type, RESOLVED_REFERENCES))
      heif_file_add_reference (copy, twin, reference->type, reference->id);
  }
}

static HeifFile *
copy_members (Extraction *extraction, const HeifPlan *plan, GError **error)
{
  const GPtrArray *members = extraction->members;
  const GPtrArray *groups = extraction->file->groups;

  if (!load_members (extraction, plan->item, error))
    return NULL;

  HeifFile *copy = heif_file_new (&extraction->file->limits);
  copy->primary_id = plan->item->id;
  for (guint i = 0; i < members->len; i++) {
    GBytes *bytes = g_hash_table_lookup (extraction->data, members->pdata[i]);

    if (bytes)
      copy_item (copy, members->pdata[i], bytes, plan);
  }
  for (guint i = 0; i < groups->len && !extraction->wanted; i++)
    copy_group (copy, groups->pdata[i]);
  for (guint i = 0; i < members->len; i++)
    copy_references (copy, members->pdata[i]);
  heif_file_choose_brands (copy);
  return copy;
}

static Extraction
extraction_new (const HeifFile *file, GHashTable *wanted)
{
  return (Extraction){ file, g_ptr_array_new (), g_hash_table_new (NULL, NULL),
    wanted,
    g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_bytes_unref),
    0 };
}

static void
extraction_clear (Extraction *extraction)
{
  g_ptr_array_unref (extraction->members);
  g_hash_table_unref (extraction->found);
  g_hash_table_unref (extraction->data);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Extraction, extraction_clear)

HeifFile *
heif_extract (const HeifFile *file, const HeifPlan *plan, GError **error)
{
  g_auto (Extraction) extraction = extraction_new (file, NULL);

  find_members (&extraction, plan->item);
  return copy_members (&extraction, plan, error);
}

HeifFile *
heif_extract_part (const HeifFile *file, const GPtrArray *plans,
    GHashTable *wanted, GError **error)
{
  g_auto (Extraction) extraction = extraction_new (file, wanted);

  for (guint i = 0; i < plans->len; i++) {
    GHashTableIter iter;
    gpointer item = NULL;

    g_hash_table_iter_init (&iter, ((const HeifPlan *) plans->pdata[i])->items);
    while (g_hash_table_iter_next (&iter, &item, NULL))
      include (&extraction, ((const HeifItem *) item)->id);
  }
  return copy_members (&extraction, plans->pdata[0], error);
}

HeifFile *
heif_extract_outline (const HeifFile *file)
{
  HeifFile *outline = heif_file_new (&file->limits);

  outline->primary_id = file->primary_id;
  heif_file_add_brand (outline, heif_fourcc ("mif1"));
  for (guint i = 0; i < file->items->len; i++)
    heif_file_add_item_like (outline,
        ((const HeifItem *) file->items->pdata[i])->id, file->items->pdata[i]);
  for (guint i = 0; i < file->groups->len; i++) {
    const HeifGroup *group = file->groups->pdata[i];

    g_array_append_vals (
        heif_file_add_group_like (outline, group->id, group)->members,
        group->members->data, group->members->len);
  }
  for (guint i = 0; i < file->items->len; i++)
    copy_references (outline, file->items->pdata[i]);
  return outline;
}

const HeifItem *
heif_add_view (HeifFile *file, guint32 id, const HeifNode *node, gint64 width,
    gint64 height, HeifRect part)
{
  gboolean scales = node->width != width || node->height != height;
  gboolean crops = part.width != width || part.height != height;

  if (!scales && !crops)
    return heif_file_item (file, id);

  HeifItem *view = heif_file_add_item (
      file, heif_file_free_id (file, id), heif_fourcc ("iden"));
  heif_properties_add (view->properties,
      heif_ispe_new ((guint32) node->width, (guint32) node->height));
  if (scales)
    heif_properties_add (view->properties,
        heif_iscl_new ((guint16) node->width, (guint16) node->height,
            (guint16) width, (guint16) height));
  if (crops)
    heif_properties_add (view->properties, heif_clap_new (part, width, height));
  heif_file_add_reference (file, view, heif_fourcc ("dimg"), id);
  return view;
}
