/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftrackmeta.h"

#include "format/heif-grouping.h"
#include "format/heif-meta.h"
#include "format/heif-presentation.h"
#include "format/heif-timeline.h"
#include "format/heif-track-items.h"
#include "gstheifrecorderprivate.h"

typedef struct
{
  guint32 id;
  gint64 start; /* running times */
  gint64 end;
} Stretch;

gboolean
gst_heif_is_for_frames (
    const GstHeifDraft *draft, const HeifItem *item, const GstHeifFeed *master)
{
  return master->recorder &&
      (master->items->len == 0 ||
          g_hash_table_contains (draft->showings, item));
}

static guint32
copy_item (HeifFile *items, const HeifItem *item)
{
  HeifItem *twin = heif_file_add_item_like (items, items->items->len + 1, item);

  twin->data = item->data ? g_bytes_ref (item->data) : NULL;
  twin->in_header = TRUE;
  return twin->id;
}

static void
move_items (GstHeifDraft *draft, const GstHeifFeed *master, HeifFile *items,
    GArray *stretches)
{
  g_autoptr (GHashTable) moved = g_hash_table_new (NULL, NULL);

  for (guint f = 0; f < draft->feeds->len; f++) {
    const GstHeifFeed *feed = draft->feeds->pdata[f];

    for (guint i = 0; feed->kind == GST_HEIF_FEED_META &&
         i < feed->items->len && gst_heif_feed_belongs_to (draft, feed, master);
         i++) {
      const HeifItem *item = feed->items->pdata[i];
      const GstHeifShowing *showing =
          g_hash_table_lookup (draft->showings, item);

      if (!gst_heif_is_for_frames (draft, item, master))
        continue;
      g_array_append_vals (stretches,
          &(Stretch){ copy_item (items, item),
              showing ? (gint64) showing->time : G_MININT64,
              showing ? (gint64) showing->end : G_MAXINT64 },
          1);
      g_hash_table_add (moved, (gpointer) item);
    }
    if (feed->kind == GST_HEIF_FEED_META &&
        gst_heif_feed_belongs_to (draft, feed, master))
      g_ptr_array_set_size (feed->items, 0);
  }
  if (g_hash_table_size (moved) > 0)
    heif_file_remove_items (draft->file, moved);
}

/* libavif looks for the metadata of a sequence in its track. */
static void
copy_cover_items (const HeifFile *file, const HeifItem *cover, HeifFile *items)
{
  g_autoptr (GArray) ids = heif_references_of (cover->referrers, "cdsc");

  for (guint i = 0; i < ids->len; i++) {
    const HeifItem *item =
        heif_file_item (file, g_array_index (ids, guint32, i));

    if (item->data && (heif_is (item->type, "Exif") || heif_item_is_xmp (item)))
      copy_item (items, item);
  }
}

static gint
compare_starts (gconstpointer a, gconstpointer b)
{
  return (((const Stretch *) a)->start > ((const Stretch *) b)->start) -
      (((const Stretch *) a)->start < ((const Stretch *) b)->start);
}

/* Samples are nearly in the order of time, so the stretches are searched from
 * where the last one found its first. */
static GArray *
ids_at (
    const GArray *stretches, const HeifFile *items, gint64 time, guint *first)
{
  GArray *ids = g_array_new (FALSE, FALSE, sizeof (guint32));

  while (*first < stretches->len &&
      g_array_index (stretches, Stretch, *first).end <
          time - (gint64) (10 * GST_SECOND))
    (*first)++;
  for (guint i = *first; i < stretches->len &&
       g_array_index (stretches, Stretch, i).start <= time;
       i++) {
    const Stretch *stretch = &g_array_index (stretches, Stretch, i);

    if (stretch->end > time && heif_file_item (items, stretch->id))
      g_array_append_val (ids, stretch->id);
  }
  return ids;
}

static void
group_samples (
    const GstHeifRecorder *recorder, const HeifFile *items, GArray *stretches)
{
  g_autoptr (GHashTable) known = g_hash_table_new_full (
      g_bytes_hash, g_bytes_equal, (GDestroyNotify) g_bytes_unref, NULL);
  HeifTrack *track = recorder->track;
  guint count = track->n_samples;

  g_array_sort (stretches, compare_starts);
  for (guint i = 0, run = 0, first = 0; i < count; i++) {
    while (run + 1 < recorder->runs->len &&
        g_array_index (recorder->runs, GstHeifRun, run + 1).first_sample <= i)
      run++;
    gint64 time = heif_ticks_to_time (heif_sample_cts (&track->samples[i]) -
            g_array_index (recorder->runs, GstHeifRun, run).offset,
        track->timescale);
    g_autoptr (GArray) ids =
        ids_at (stretches, items, time + HEIF_CUE_SLACK, &first);
    g_autoptr (GBytes) body = heif_stmi_new (ids);

    if (!g_hash_table_contains (known, body))
      g_hash_table_insert (known, g_bytes_ref (body),
          GUINT_TO_POINTER (heif_track_add_description (track, "stmi", body)));
    /* A group is joined by the samples that are yet to be added. */
    track->n_samples = i;
    heif_track_join_group (
        track, "stmi", GPOINTER_TO_UINT (g_hash_table_lookup (known, body)));
  }
  track->n_samples = count;
}

gboolean
gst_heif_write_track_meta (GstHeifDraft *draft, GstHeifFeed *feed,
    const HeifItem *cover, GError **error)
{
  g_autoptr (HeifFile) items = heif_file_new (&draft->file->limits);
  g_autoptr (GArray) stretches = g_array_new (FALSE, FALSE, sizeof (Stretch));
  g_autoptr (GHashTable) kept = g_hash_table_new (NULL, NULL);
  g_autoptr (GByteArray) box = g_byte_array_new ();
  gboolean is_timed = FALSE;

  move_items (draft, feed, items, stretches);
  if (stretches->len == 0 && cover && heif_is (cover->type, "av01"))
    copy_cover_items (draft->file, cover, items);
  heif_file_strip (items, draft->settings.strip, kept);
  for (guint i = 0; i < stretches->len; i++)
    is_timed |= g_array_index (stretches, Stretch, i).end < G_MAXINT64;
  if (is_timed && draft->file->fragmented)
    return heif_fail (error, UNSUPPORTED,
        "a fragmented file cannot hold items for some of its frames; give the "
        "caps a sample-entry, to make a track of them");
  if (is_timed && items->items->len > 0)
    group_samples (feed->recorder, items, stretches);
  if (feed->recorder->digests)
    heif_digests_write (feed->recorder->digests, items,
        draft->settings.integrity == GST_HEIF_INTEGRITY_DRAFT);
  if (items->items->len == 0 && !items->integrity)
    return TRUE;
  if (!heif_meta_write (items, box, error))
    return FALSE;
  feed->recorder->track->meta = g_bytes_new (box->data + 8, box->len - 8);
  return TRUE;
}
