/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-track-items.h"

#include "heif-meta.h"
#include "heif-presentation.h"

#define MOST_ITEMS_A_SAMPLE 32

HeifFile *
heif_track_items_open (const HeifFile *file, const HeifTrack *track)
{
  if (!track->meta)
    return NULL;
  g_autoptr (HeifFile) items = heif_file_new (&file->limits);
  g_autoptr (GError) error = NULL;
  items->source = file->source;
  if (heif_meta_read (items, heif_reader_of (track->meta), &error))
    return g_steal_pointer (&items);
  heif_warn (file->warnings, "The metadata of track %u is left out: %s",
      track->id, error->message);
  return NULL;
}

static void
add_metadata (GPtrArray *list, HeifItem *item)
{
  if (item && !heif_is (item->type, "mint"))
    g_ptr_array_add (list, item);
}

GPtrArray *
heif_track_items_of_sample (
    const HeifFile *items, const HeifTrack *track, guint index)
{
  gboolean wide = heif_track_has_grouping (track, "stmi");
  const HeifGroupDescription *group = heif_track_items_group (track, index);
  HeifReader ids = heif_reader_of (group ? group->body : NULL);
  GPtrArray *list = g_ptr_array_new ();

  for (guint i = 0; !wide && !heif_track_has_grouping (track, "vsmi") &&
       i < MIN (items->items->len, MOST_ITEMS_A_SAMPLE);
       i++)
    add_metadata (list, items->items->pdata[i]);
  heif_read_u32 (&ids);
  for (guint32 count = heif_read_field (&ids, wide), i = 0;
       i < MIN (count, MOST_ITEMS_A_SAMPLE) && ids.left > 0; i++)
    add_metadata (list, heif_file_item (items, heif_read_field (&ids, wide)));
  return list;
}

GBytes *
heif_stmi_new (const GArray *ids)
{
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (
      body, heif_fourcc ("pict")); /* the handler of the 'meta' box */
  heif_write_u32 (body, ids->len);
  for (guint i = 0; i < ids->len; i++)
    heif_write_u32 (body, g_array_index (ids, guint32, i));
  return g_byte_array_free_to_bytes (body);
}

const HeifGroupDescription *
heif_track_items_group (const HeifTrack *track, guint index)
{
  return heif_track_group_of (
      track, heif_track_has_grouping (track, "stmi") ? "stmi" : "vsmi", index);
}

guint32
heif_track_items_number (
    const HeifFile *file, const HeifTrack *track, const HeifFile *items)
{
  const HeifItem *rival = heif_file_item (file, track->id);
  guint32 number = G_MAXUINT16;

  if (!items || items->items->len == 0 ||
      heif_is (((const HeifItem *) items->items->pdata[0])->type, "mint") ||
      !heif_track_is_visual (track))
    return 0;
  if (!rival || heif_item_is_image (rival))
    return track->id;
  for (guint i = 0; i == 0 || file->tracks->pdata[i - 1] != track; i++)
    number = heif_file_free_id (file, number);
  return number;
}
