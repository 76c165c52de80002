/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files of items, in any of the layouts that the standard allows. */

#include "support.h"

Still *
still_new (void)
{
  Still *still = keep (g_new (Still, 1), g_free);

  *still = (Still){ .brands = "heicmif1",
    .handler = "pict",
    .next_id = 1,
    .iloc_version = 1,
    .field_size = 4,
    .items = keep (g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref) };
  return still;
}

Item *
add_item (Still *still, const gchar *type, GBytes *data)
{
  Item *item = keep (g_new (Item, 1), g_free);

  *item = (Item){ .id = still->next_id++,
    .type = type,
    .data = data,
    .extents = 1,
    .properties =
        keep (g_ptr_array_new (), (GDestroyNotify) g_ptr_array_unref) };
  if (still->items->len == 0)
    still->primary = item->id;
  g_ptr_array_add (still->items, item);
  return item;
}

Item *
make_primary (Still *still, Item *item)
{
  still->primary = item->id;
  return item;
}

Item *
add_property (Item *item, GBytes *property, gboolean essential)
{
  item->essential |= (essential ? 1U : 0U) << item->properties->len;
  g_ptr_array_add (item->properties, property);
  return item;
}

Item *
add_coded (Still *still, const Coded *coded, guint frame)
{
  Item *item = add_item (still, coded->type, coded->frames[frame].data);

  if (coded->config)
    add_property (item, coded->config, TRUE);
  return add_property (
      item, ispe ((guint) coded->width, (guint) coded->height), FALSE);
}

static GBytes *
id_field (const Still *still, guint32 id)
{
  return pack (still->wide_ids ? "4" : "2", id);
}

void
add_references (Still *still, const gchar *type, const Item *from,
    Item *const *to, guint count)
{
  GBytes *ids = NULL;

  for (guint i = 0; i < count; i++)
    ids = pack ("bb", ids, id_field (still, to[i]->id));
  still->references = pack ("bb", still->references,
      box (type, "b2b", id_field (still, from->id), count, ids));
}

void
add_reference (Still *still, const gchar *type, const Item *from, Item *to)
{
  add_references (still, type, from, &to, 1);
}

void
add_group (
    Still *still, const gchar *type, const Item *first, const Item *second)
{
  still->groups = pack ("bb", still->groups,
      box (type, "44444", 0, still->next_id++, 2, first->id, second->id));
}

Item *
add_alpha (Still *still, Item *colour, Item *alpha)
{
  alpha->hidden = TRUE;
  add_reference (still, "auxl", alpha, colour);
  return add_property (alpha, box ("auxC", "4s", 0, ALPHA_URN), TRUE);
}

Item *
add_grid (Still *still, Item *const *tiles, guint columns, guint rows,
    guint width, guint height)
{
  Item *grid = add_item (still, "grid",
      pack (MAX (width, height) > G_MAXUINT16 ? "111144" : "111122", 0,
          MAX (width, height) > G_MAXUINT16, rows - 1, columns - 1, width,
          height));

  grid->storage = IN_IDAT;
  for (guint i = 0; i < columns * rows; i++)
    tiles[i]->hidden = TRUE;
  add_references (still, "dimg", grid, tiles, columns * rows);
  return add_property (grid, ispe (width, height), FALSE);
}

Item *
add_identity (Still *still, Item *input)
{
  Item *identity = add_item (still, "iden", NULL);

  add_reference (still, "dimg", identity, input);
  return identity;
}

static GBytes *
sized_field (const Still *still, gsize value)
{
  return still->field_size == 8 ? pack ("8", (gint64) value)
                                : pack ("4", (gint) value);
}

/* Adds the item's data to @store, which begins at @origin, and gives its entry
 * of 'iloc'. */
static GBytes *
locate (const Still *still, const Item *item, GBytes **store, gsize origin)
{
  gsize size = g_bytes_get_size (item->data);
  gsize start = item->storage == IN_HOST ? item->host_offset
                                         : origin + g_bytes_get_size (*store);
  gsize base = still->base_offset ? start : 0;
  GBytes *extents = NULL;

  for (guint i = item->extents; i > 0; i--) {
    gsize from = size * (i - 1) / item->extents;
    gsize length = size * i / item->extents - from;

    extents = pack ("bbb", sized_field (still, start - base),
        sized_field (still, length), extents);
    if (item->storage != IN_HOST)
      *store = pack ("bb", *store, slice (item->data, from, length));
    start += length;
  }
  return pack ("bb2b2b", pack (still->iloc_version == 2 ? "4" : "2", item->id),
      still->iloc_version > 0 ? pack ("2", item->storage) : NULL,
      item->data_reference,
      still->base_offset ? sized_field (still, base) : NULL, item->extents,
      extents);
}

static GBytes *
describe (const Still *still, const Item *item)
{
  GBytes *mime = item->content_type
      ? pack ("ss", item->content_type, item->encoding ? item->encoding : "")
      : item->encoding ? pack ("s", item->encoding)
                       : NULL;

  /* Versions 0 and 1 have no type. */
  if (g_ascii_isdigit (item->type[0]))
    return box ("infe", "422sb", (item->type[0] - '0') << 24, item->id,
        item->protection, "", mime);
  return box ("infe", "4b2csb", (still->wide_ids ? 3 : 2) << 24 | item->hidden,
      id_field (still, item->id), item->protection, item->type, "", mime);
}

static GBytes *
properties_box (const Still *still)
{
  g_autoptr (GPtrArray) known = g_ptr_array_new ();
  GBytes *container = NULL;
  GBytes *entries = NULL;

  for (guint i = 0; i < still->items->len; i++) {
    const Item *item = still->items->pdata[i];
    GBytes *entry =
        pack ("b1", id_field (still, item->id), item->properties->len);

    for (guint p = 0; p < item->properties->len; p++) {
      guint index = known->len;

      if (!g_ptr_array_find_with_equal_func (
              known, item->properties->pdata[p], g_bytes_equal, &index)) {
        g_ptr_array_add (known, item->properties->pdata[p]);
        container = pack ("bb", container, item->properties->pdata[p]);
      }
      entry = pack (still->wide_indices ? "b2" : "b1", entry,
          (item->essential >> p & 1) << (still->wide_indices ? 15 : 7) |
              (index + 1));
    }
    entries = pack ("bb", entries, entry);
  }
  return box ("iprp", "bb", box ("ipco", "b", container),
      box ("ipma", "44b", still->wide_ids << 24 | still->wide_indices,
          still->items->len, entries));
}

static GBytes *
meta_box (const Still *still, gsize origin, GBytes **mdat)
{
  GBytes *idat = pack ("");
  GBytes *infos = NULL;
  GBytes *places = NULL;
  guint located = 0;

  *mdat = pack ("");
  for (guint i = 0; i < still->items->len; i++) {
    const Item *item = still->items->pdata[i];

    infos = pack ("bb", infos, describe (still, item));
    if (item->data)
      places = pack ("bb", places,
          locate (still, item, item->storage == IN_IDAT ? &idat : mdat,
              item->storage == IN_IDAT ? 0 : origin));
    located += item->data != NULL;
  }

  guint size = still->field_size;
  return box ("meta", "4bbbbbbbbb", 0,
      box ("hdlr", "44czs", 0, 0, still->handler, 12, ""),
      box ("pitm", "4b", still->wide_ids << 24,
          id_field (still, still->primary)),
      box ("iloc", "411bb", still->iloc_version << 24, size << 4 | size,
          still->base_offset ? size << 4 : 0,
          pack (still->iloc_version == 2 ? "4" : "2", located), places),
      box ("iinf", "4bb", still->wide_ids << 24,
          id_field (still, still->items->len), infos),
      still->references
          ? box ("iref", "4b", still->wide_ids << 24, still->references)
          : NULL,
      properties_box (still),
      still->groups ? boxed ("grpl", still->groups) : NULL,
      g_bytes_get_size (idat) > 0 ? boxed ("idat", idat) : NULL,
      still->more_boxes);
}

GBytes *
still_bytes (const Still *still)
{
  GBytes *ftyp = box ("ftyp", "c4b", still->brands, 0,
      bytes_of (still->brands, strlen (still->brands)));
  GBytes *mdat = NULL;
  gsize meta_size =
      still->meta_last ? 0 : g_bytes_get_size (meta_box (still, 0, &mdat));
  GBytes *meta =
      meta_box (still, g_bytes_get_size (ftyp) + meta_size + 8, &mdat);

  return still->meta_last ? pack ("bbb", ftyp, boxed ("mdat", mdat), meta)
                          : pack ("bbb", ftyp, meta, boxed ("mdat", mdat));
}

const gchar *
still_save (const Still *still)
{
  static guint serial;

  return save (text ("still-%u.heic", serial++), still_bytes (still));
}

Still *
still_of_noise (gint width, gint height, Planes **picture)
{
  Still *still = still_new ();
  Planes *noise = planes_noise (width, height, "yuv420p", 1);

  add_coded (still, encode_one ("hvc1", "yuv420p", noise), 0);
  if (picture)
    *picture = noise;
  return still;
}

Still *
still_of_identities (guint count)
{
  Still *still = still_of_noise (64, 48, NULL);
  Item *top = still->items->pdata[0];

  for (guint i = 0; i < count; i++)
    top = make_primary (still, add_identity (still, top));
  return still;
}
