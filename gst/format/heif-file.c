/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-file.h"

#include "heif-track.h"

static void
clear_property (gpointer data)
{
  g_bytes_unref (((HeifProperty *) data)->body);
}

static void
free_item (gpointer data)
{
  HeifItem *item = data;

  g_free (item->name);
  g_free (item->content_type);
  g_free (item->content_encoding);
  g_free (item->fault);
  g_free (item->other_file);
  g_bytes_unref (item->protection);
  g_bytes_unref (item->data);
  g_array_unref (item->properties);
  g_array_unref (item->references);
  g_array_unref (item->referrers);
  g_array_unref (item->extents);
  g_free (item);
}

static void
free_group (gpointer data)
{
  HeifGroup *group = data;

  g_array_unref (group->members);
  g_array_unref (group->properties);
  g_bytes_unref (group->tail);
  g_free (group);
}

HeifFile *
heif_file_new (const HeifLimits *limits)
{
  HeifFile *file = g_new0 (HeifFile, 1);

  file->brands = g_array_new (FALSE, FALSE, sizeof (HeifFourcc));
  file->items = g_ptr_array_new_with_free_func (free_item);
  file->items_by_id = g_hash_table_new (NULL, NULL);
  file->groups = g_ptr_array_new_with_free_func (free_group);
  file->groups_by_id = g_hash_table_new (NULL, NULL);
  file->tracks =
      g_ptr_array_new_with_free_func ((GDestroyNotify) heif_track_free);
  file->limits = *limits;
  file->warnings = heif_warnings_new ();
  return file;
}

void
heif_file_free (HeifFile *file)
{
  g_array_unref (file->brands);
  g_hash_table_unref (file->items_by_id);
  g_ptr_array_unref (file->items);
  g_hash_table_unref (file->groups_by_id);
  g_ptr_array_unref (file->groups);
  g_ptr_array_unref (file->warnings);
  g_bytes_unref (file->idat);
  g_ptr_array_unref (file->tracks);
  g_bytes_unref (file->integrity);
  g_clear_error (&file->movie_fault);
  g_clear_error (&file->region_fault);
  g_clear_error (&file->meta_fault);
  g_free (file);
}

void
heif_file_drop_items (HeifFile *file)
{
  g_hash_table_remove_all (file->items_by_id);
  g_ptr_array_set_size (file->items, 0);
  file->primary_id = 0;
}

HeifItem *
heif_file_item (const HeifFile *file, guint32 id)
{
  return g_hash_table_lookup (file->items_by_id, GUINT_TO_POINTER (id));
}

HeifGroup *
heif_file_group (const HeifFile *file, guint32 id)
{
  return g_hash_table_lookup (file->groups_by_id, GUINT_TO_POINTER (id));
}

guint32
heif_file_free_id (const HeifFile *file, guint32 after)
{
  guint32 id = after + 1;

  while (id == 0 || heif_file_item (file, id) || heif_file_group (file, id) ||
      heif_file_track (file, id))
    id++;
  return id;
}

HeifItem *
heif_file_add_item (HeifFile *file, guint32 id, HeifFourcc type)
{
  HeifItem *item = g_new0 (HeifItem, 1);

  item->id = id;
  item->type = type;
  item->properties = heif_properties_new ();
  item->references = g_array_new (FALSE, FALSE, sizeof (HeifReference));
  item->referrers = g_array_new (FALSE, FALSE, sizeof (HeifReference));
  item->extents = g_array_new (FALSE, FALSE, sizeof (HeifExtent));
  g_ptr_array_add (file->items, item);
  g_hash_table_insert (file->items_by_id, GUINT_TO_POINTER (id), item);
  return item;
}

static void
copy_properties (GArray *to, const GArray *from)
{
  for (guint i = 0; i < from->len; i++)
    heif_properties_add_copy (to, &g_array_index (from, HeifProperty, i));
}

HeifItem *
heif_file_add_item_like (HeifFile *file, guint32 id, const HeifItem *item)
{
  HeifItem *twin = heif_file_add_item (file, id, item->type);

  twin->hidden = item->hidden;
  twin->name = g_strdup (item->name);
  twin->content_type = g_strdup (item->content_type);
  twin->content_encoding = g_strdup (item->content_encoding);
  twin->protection = item->protection ? g_bytes_ref (item->protection) : NULL;
  copy_properties (twin->properties, item->properties);
  return twin;
}

HeifGroup *
heif_file_add_group_like (HeifFile *file, guint32 id, const HeifGroup *group)
{
  HeifGroup *twin = heif_file_add_group (file, id, group->type);

  twin->header = group->header;
  twin->tail = group->tail ? g_bytes_ref (group->tail) : NULL;
  copy_properties (twin->properties, group->properties);
  return twin;
}

/* For an array of HeifReference or of bare ids. */
static void
forget_ids (
    const HeifFile *file, GArray *array, gsize id_offset, GHashTable *items)
{
  gsize size = g_array_get_element_size (array);
  guint kept = 0;

  for (guint i = 0; i < array->len; i++) {
    if (!g_hash_table_contains (items,
            heif_file_item (file,
                G_STRUCT_MEMBER (guint32, array->data + i * size, id_offset))))
      memmove (array->data + kept++ * size, array->data + i * size, size);
  }
  g_array_set_size (array, kept);
}

void
heif_file_remove_items (HeifFile *file, GHashTable *items)
{
  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    forget_ids (file, item->references, offsetof (HeifReference, id), items);
    forget_ids (file, item->referrers, offsetof (HeifReference, id), items);
  }
  for (guint i = file->groups->len; i > 0; i--) {
    const HeifGroup *group = file->groups->pdata[i - 1];
    guint members = group->members->len;

    forget_ids (file, group->members, 0, items);
    if (group->members->len < MIN (members, 2)) {
      g_hash_table_remove (file->groups_by_id, GUINT_TO_POINTER (group->id));
      g_ptr_array_remove_index (file->groups, i - 1);
    }
  }
  for (guint i = file->items->len; i > 0; i--) {
    const HeifItem *item = file->items->pdata[i - 1];

    if (g_hash_table_contains (items, item)) {
      g_hash_table_remove (file->items_by_id, GUINT_TO_POINTER (item->id));
      g_ptr_array_remove_index (file->items, i - 1);
    }
  }
}

void
heif_file_add_reference (
    HeifFile *file, HeifItem *from, HeifFourcc type, guint32 to)
{
  HeifItem *target = heif_file_item (file, to);
  HeifReference forward = { type, to };
  HeifReference backward = { type, from->id };

  g_array_append_val (from->references, forward);
  if (target)
    g_array_append_val (target->referrers, backward);
}

/* Those of @type to @id, or with 0 to any. */
static void
drop_references (GArray *references, const gchar *type, guint32 id)
{
  for (guint i = references->len; i > 0; i--) {
    const HeifReference *reference =
        &g_array_index (references, HeifReference, i - 1);

    if (heif_is (reference->type, type) && (id == 0 || reference->id == id))
      g_array_remove_index (references, i - 1);
  }
}

void
heif_file_remove_references (HeifFile *file, HeifItem *from, const gchar *type)
{
  g_autoptr (GArray) ids = heif_references_of (from->references, type);

  for (guint i = 0; i < ids->len; i++) {
    const HeifItem *target =
        heif_file_item (file, g_array_index (ids, guint32, i));

    if (target)
      drop_references (target->referrers, type, from->id);
  }
  drop_references (from->references, type, 0);
}

const HeifItem *
heif_item_first_input (const HeifFile *file, const HeifItem *item)
{
  for (guint64 depth = 0; item && depth <= file->limits.value[HEIF_LIMIT_DEPTH];
       depth++) {
    g_autoptr (GArray) inputs = heif_references_of (item->references, "dimg");

    if (inputs->len == 0)
      return item;
    item = heif_file_item (file, g_array_index (inputs, guint32, 0));
  }
  return NULL;
}

HeifGroup *
heif_file_add_group (HeifFile *file, guint32 id, HeifFourcc type)
{
  HeifGroup *group = g_new0 (HeifGroup, 1);

  group->id = id;
  group->type = type;
  group->members = g_array_new (FALSE, FALSE, sizeof (guint32));
  group->properties = heif_properties_new ();
  g_ptr_array_add (file->groups, group);
  g_hash_table_insert (file->groups_by_id, GUINT_TO_POINTER (id), group);
  return group;
}

gboolean
heif_group_survives (const HeifGroup *group, guint members)
{
  return members == group->members->len
      ? members > 0
      : members >= 2 && heif_is_any (group->type, "altr prgr");
}

void
heif_item_set_data (HeifItem *item, GBytes *data)
{
  g_bytes_unref (item->data);
  item->data = data;
  g_clear_pointer (&item->content_encoding, g_free);
}

gboolean
heif_group_has (const HeifGroup *group, guint32 id)
{
  for (guint i = 0; i < group->members->len; i++) {
    if (g_array_index (group->members, guint32, i) == id)
      return TRUE;
  }
  return FALSE;
}

const HeifGroup *
heif_file_group_of (const HeifFile *file, const gchar *type, guint32 id)
{
  for (guint i = 0; i < file->groups->len; i++) {
    const HeifGroup *group = file->groups->pdata[i];

    if (heif_is (group->type, type) && heif_group_has (group, id))
      return group;
  }
  return NULL;
}

GArray *
heif_properties_new (void)
{
  GArray *properties = g_array_new (FALSE, FALSE, sizeof (HeifProperty));

  g_array_set_clear_func (properties, clear_property);
  return properties;
}

void
heif_properties_add (GArray *properties, HeifProperty property)
{
  g_array_append_val (properties, property);
}

void
heif_properties_add_copy (GArray *properties, const HeifProperty *property)
{
  heif_properties_add (properties,
      (HeifProperty){
          property->type, g_bytes_ref (property->body), property->essential });
}

void
heif_properties_remove (GArray *properties, const gchar *types)
{
  for (guint i = properties->len; i > 0; i--) {
    if (heif_is_any (
            g_array_index (properties, HeifProperty, i - 1).type, types))
      g_array_remove_index (properties, i - 1);
  }
}

const HeifProperty *
heif_properties_find (const GArray *properties, const gchar *type)
{
  for (guint i = 0; i < properties->len; i++) {
    const HeifProperty *property = &g_array_index (properties, HeifProperty, i);

    if (heif_is (property->type, type))
      return property;
  }
  return NULL;
}

GArray *
heif_references_of (const GArray *references, const gchar *type)
{
  GArray *ids = g_array_new (FALSE, FALSE, sizeof (guint32));

  for (guint i = 0; i < references->len; i++) {
    const HeifReference *reference =
        &g_array_index (references, HeifReference, i);

    if (heif_is (reference->type, type))
      g_array_append_val (ids, reference->id);
  }
  return ids;
}

gboolean
heif_references_include (
    const GArray *references, const gchar *type, guint32 id)
{
  for (guint i = 0; i < references->len; i++) {
    const HeifReference *reference =
        &g_array_index (references, HeifReference, i);

    if (heif_is (reference->type, type) && reference->id == id)
      return TRUE;
  }
  return FALSE;
}

gboolean
heif_references_have (const GArray *references, const gchar *type)
{
  for (guint i = 0; i < references->len; i++) {
    if (heif_is (g_array_index (references, HeifReference, i).type, type))
      return TRUE;
  }
  return FALSE;
}
