/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The property container and its associations (ISO/IEC 23008-12, 9.3). */

#include "heif-meta.h"

#define IPMA_WIDE_INDEX 1
#define MAX_PROPERTIES 0x7fff
#define MAX_ASSOCIATIONS 255

static void
read_associations (HeifReader *body, gboolean wide, const GArray *container,
    GArray *properties, gchar **fault)
{
  guint count = heif_read_u8 (body);
  guint essential_bit = wide ? 0x8000 : 0x80;

  for (guint i = 0; i < count; i++) {
    guint entry = (guint) heif_read_uint (body, wide ? 2 : 1);
    guint index = entry & (essential_bit - 1);

    if (index == 0 || !properties || *fault)
      continue;
    if (index > container->len) {
      *fault = g_strdup_printf (
          "ipma: it wants property %u of %u", index, container->len);
    } else if (properties->len == MAX_ASSOCIATIONS) {
      *fault = g_strdup ("ipma: it has more than 255 properties");
    } else {
      HeifProperty property =
          g_array_index (container, HeifProperty, index - 1);

      property.essential = (entry & essential_bit) != 0;
      heif_properties_add_copy (properties, &property);
    }
  }
}

static gboolean
read_ipma (
    HeifFile *file, HeifReader body, const GArray *container, GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);
  gboolean wide = (header.flags & IPMA_WIDE_INDEX) != 0;
  guint32 count = heif_read_u32 (&body);

  if (header.version > 1)
    return heif_fail (error, UNSUPPORTED, "ipma: version %u is not supported",
        header.version);

  for (guint32 i = 0; i < count && !body.overrun; i++) {
    guint32 id = heif_read_field (&body, header.version == 1);
    HeifItem *item = heif_file_item (file, id);
    HeifGroup *group = heif_file_group (file, id);
    g_autofree gchar *group_fault = NULL;

    if (item)
      read_associations (
          &body, wide, container, item->properties, &item->fault);
    else
      read_associations (&body, wide, container,
          group ? group->properties : NULL, &group_fault);
    if (group_fault)
      heif_warn (file->warnings, "Group %u: %s", id, group_fault);
  }
  return heif_box_check (&body, "ipma", error);
}

gboolean
heif_iprp_read (HeifFile *file, HeifReader body, GError **error)
{
  g_autoptr (GArray) container = heif_properties_new ();
  HeifReader ipco;
  HeifBox box = { 0 };

  heif_box_find (body, "ipco", &ipco);
  while (container->len < MAX_PROPERTIES && heif_box_next (&ipco, &box))
    heif_properties_add (container,
        (HeifProperty){ box.type, heif_reader_copy (&box.body), FALSE });
  if (ipco.overrun)
    heif_warn (file->warnings, "ipco: property %u ('%s') does not fit in it",
        container->len + 1, HEIF_NAME (box.type));

  while (heif_box_next (&body, &box)) {
    if (heif_is (box.type, "ipma") &&
        !read_ipma (file, box.body, container, error))
      return FALSE;
  }
  return heif_box_check (&body, "iprp", error);
}

typedef struct
{
  guint32 id;
  const GArray *properties;
} Owner;

static gint
compare_owners (gconstpointer a, gconstpointer b)
{
  guint32 first = ((const Owner *) a)->id;
  guint32 second = ((const Owner *) b)->id;

  return (first > second) - (first < second);
}

/* The entries of 'ipma' go by rising id. */
static GArray *
list_owners (const HeifFile *file)
{
  GArray *owners = g_array_new (FALSE, FALSE, sizeof (Owner));

  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (item->properties->len > 0)
      g_array_append_vals (owners, &(Owner){ item->id, item->properties }, 1);
  }
  for (guint i = 0; i < file->groups->len; i++) {
    const HeifGroup *group = file->groups->pdata[i];

    if (group->properties->len > 0)
      g_array_append_vals (owners, &(Owner){ group->id, group->properties }, 1);
  }
  g_array_sort (owners, compare_owners);
  return owners;
}

/* Thousands of tiles may share one large property, so only its start is hashed.
 */
static guint
hash_property (gconstpointer data)
{
  const HeifProperty *property = data;
  HeifReader body = heif_reader_of (property->body);
  guint hash = property->type ^ (guint) body.left;

  for (gsize i = 0; i < MIN (body.left, 256); i++)
    hash = hash * 33 + body.data[i];
  return hash;
}

static gboolean
same_property (gconstpointer a, gconstpointer b)
{
  const HeifProperty *first = a;
  const HeifProperty *second = b;

  return first->type == second->type &&
      (first->body == second->body ||
          g_bytes_equal (first->body, second->body));
}

static gboolean
write_ipco (
    const GArray *owners, GHashTable *indices, GByteArray *out, GError **error)
{
  gsize mark = heif_box_open (out, heif_fourcc ("ipco"));

  for (guint i = 0; i < owners->len; i++) {
    const Owner *owner = &g_array_index (owners, Owner, i);

    if (owner->properties->len > MAX_ASSOCIATIONS)
      return heif_fail (error, UNSUPPORTED,
          "ipma: item %u has more than 255 properties", owner->id);
    for (guint p = 0; p < owner->properties->len; p++) {
      HeifProperty *property =
          &g_array_index (owner->properties, HeifProperty, p);

      if (g_hash_table_contains (indices, property))
        continue;
      g_hash_table_insert (indices, property,
          GUINT_TO_POINTER (g_hash_table_size (indices) + 1));
      heif_box_write (out, property->type, property->body);
    }
  }
  heif_box_close (out, mark);
  return g_hash_table_size (indices) <= MAX_PROPERTIES ||
      heif_fail (error, UNSUPPORTED,
          "ipco: a file cannot hold more than 32767 different properties");
}

static void
write_ipma (const GArray *owners, GHashTable *indices, gboolean wide_ids,
    GByteArray *out)
{
  gboolean wide = g_hash_table_size (indices) > 0x7f;
  guint essential_bit = wide ? 0x8000 : 0x80;
  gsize mark = heif_full_box_open (
      out, heif_fourcc ("ipma"), wide_ids ? 1 : 0, wide ? IPMA_WIDE_INDEX : 0);

  heif_write_u32 (out, owners->len);
  for (guint i = 0; i < owners->len; i++) {
    const Owner *owner = &g_array_index (owners, Owner, i);

    heif_write_field (out, owner->id, wide_ids);
    heif_write_u8 (out, owner->properties->len);
    for (guint p = 0; p < owner->properties->len; p++) {
      const HeifProperty *property =
          &g_array_index (owner->properties, HeifProperty, p);
      guint index = GPOINTER_TO_UINT (g_hash_table_lookup (indices, property));

      heif_write_uint (
          out, index | (property->essential ? essential_bit : 0), wide ? 2 : 1);
    }
  }
  heif_box_close (out, mark);
}

gboolean
heif_iprp_write (const HeifFile *file, GByteArray *out, GError **error)
{
  g_autoptr (GArray) owners = list_owners (file);
  g_autoptr (GHashTable) indices =
      g_hash_table_new (hash_property, same_property);
  gsize mark = heif_box_open (out, heif_fourcc ("iprp"));

  if (!write_ipco (owners, indices, out, error))
    return FALSE;
  write_ipma (owners, indices, heif_file_has_wide_ids (file), out);
  heif_box_close (out, mark);
  return TRUE;
}
