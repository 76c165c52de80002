/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiflinks.h"

#include "gstheifimport.h"
#include "gstheifrecorder.h"

/* 0 unless @name is @prefix and a number. */
static guint32
id_in (const gchar *name, const gchar *prefix)
{
  guint64 id = 0;

  return g_str_has_prefix (name, prefix) &&
          g_ascii_string_to_unsigned (
              name + strlen (prefix), 10, 0, G_MAXUINT32, &id, NULL)
      ? (guint32) id
      : 0;
}

GstHeifFeed *
gst_heif_link_feed (const GstHeifDraft *draft, const gchar *name)
{
  guint32 track = id_in (name, "track:");
  guint32 item = id_in (name, "item:");

  for (guint i = 0; i < draft->feeds->len; i++) {
    GstHeifFeed *feed = draft->feeds->pdata[i];

    if (feed->pad &&
        ((track > 0 && feed->pad->origin.track == track) ||
            (item > 0 && feed->pad->origin.item == item)))
      return feed;
  }
  return gst_heif_draft_find_feed (draft, name);
}

guint32
gst_heif_link_entity (const GstHeifDraft *draft, const gchar *name)
{
  const GstHeifFeed *feed = gst_heif_link_feed (draft, name);

  if (feed && feed->recorder)
    return gst_heif_recorder_track (feed->recorder)->id;
  return gst_heif_link_item (draft, name, 0, 0);
}

guint32
gst_heif_link_item (
    const GstHeifDraft *draft, const gchar *name, guint index, guint count)
{
  const GstHeifFeed *feed = gst_heif_link_feed (draft, name);
  const HeifGroup *group = g_hash_table_lookup (draft->named_groups, name);

  if (feed && feed->items->len > 0)
    return ((const HeifItem *)
                feed->items->pdata[feed->items->len == count ? index : 0])
        ->id;
  return group ? group->id
               : gst_heif_imported_entity (
                     draft, id_in (name, "item:") + id_in (name, "group:"));
}

void
gst_heif_add_region_of_mask_pad (
    const GstHeifFeed *feed, HeifRect picture, HeifAnnotations *annotations)
{
  const GstHeifPadSettings *settings = &feed->settings;

  if (settings->hidden)
    return;

  HeifRegion *region = heif_region_new (HEIF_SHAPE_REFERENCED_MASK);
  region->width = region->space_width = (guint32) picture.width;
  region->height = region->space_height = (guint32) picture.height;
  region->mask_source = g_strdup (feed->name);
  if (settings->label) {
    region->note = heif_note_new ();
    region->note->words.name = g_utf8_make_valid (settings->label, -1);
  }
  heif_annotations_take_region (annotations, region);
}
