/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifdraft.h"

#include "elements/dec/gstheifmaskdecoder.h"
#include "gstheifimport.h"
#include "gstheiftextrecorder.h"

static void
free_feed (gpointer data)
{
  GstHeifFeed *feed = data;

  gst_clear_object (&feed->pad);
  g_free (feed->name);
  gst_heif_pad_settings_clear (&feed->settings);
  g_ptr_array_unref (feed->items);
  g_clear_pointer (&feed->held, gst_sample_unref);
  g_clear_pointer (&feed->recorder, gst_heif_recorder_free);
  g_clear_pointer (&feed->texts, gst_heif_text_recorder_free);
  g_clear_pointer (&feed->document, g_byte_array_unref);
  g_clear_pointer (&feed->fonts, g_ptr_array_unref);
  gst_heif_cues_clear (&feed->cues);
  heif_annotations_free (feed->cover_annotations);
  g_free (feed);
}

static void
free_showing (gpointer showing)
{
  g_clear_pointer (
      &((GstHeifShowing *) showing)->carried, heif_annotations_free);
  g_free (showing);
}

GstHeifDraft *
gst_heif_draft_new (GstAggregator *element, const GstHeifMuxSettings *settings)
{
  GstHeifDraft *draft = g_new (GstHeifDraft, 1);

  *draft = (GstHeifDraft){ .element = element,
    .settings = *settings,
    .file = heif_file_new (&settings->limits),
    .feeds = g_ptr_array_new_with_free_func (free_feed),
    .turned = g_hash_table_new (NULL, NULL),
    .alternatives = heif_alternatives_new (),
    .sources = gst_heif_sources_new (),
    .showings = g_hash_table_new_full (NULL, NULL, NULL, free_showing),
    .named_groups =
        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL) };
  gst_heif_store_init (&draft->item_store);
  draft->file->source = &draft->item_store.source;
  draft->file->mask_decoder =
      gst_heif_mask_decoder_new (GST_ELEMENT (element), element->srcpad);
  return draft;
}

void
gst_heif_draft_free (GstHeifDraft *draft)
{
  g_ptr_array_unref (draft->feeds);
  g_hash_table_unref (draft->sources);
  g_hash_table_unref (draft->alternatives);
  g_hash_table_unref (draft->showings);
  g_hash_table_unref (draft->named_groups);
  gst_heif_mask_decoder_free (draft->file->mask_decoder);
  g_hash_table_unref (draft->turned);
  heif_file_free (draft->file);
  gst_heif_store_clear (&draft->item_store);
  g_free (draft);
}

static guint64
number_of (const GstHeifFeed *feed)
{
  return strchr (feed->name, '_')
      ? g_ascii_strtoull (strchr (feed->name, '_') + 1, NULL, 10)
      : 0;
}

/* The order of linking is an accident of the pipeline's text, and must not show
 * in the file. */
static gint
compare_feeds (gconstpointer a, gconstpointer b)
{
  const GstHeifFeed *first = *(const GstHeifFeed *const *) a;
  const GstHeifFeed *second = *(const GstHeifFeed *const *) b;

  if (!first->pad || !second->pad)
    return (first->pad != NULL) - (second->pad != NULL);
  if (first->kind != second->kind)
    return (gint) first->kind - (gint) second->kind;
  return (number_of (first) > number_of (second)) -
      (number_of (first) < number_of (second));
}

GstHeifFeed *
gst_heif_draft_add_feed (
    GstHeifDraft *draft, GstHeifMuxPad *pad, const gchar *name)
{
  static const gchar *const prefixes[] = { "video_", "image_", "audio_",
    "text_", "region_", "meta_" };
  GstHeifFeed *feed = g_new (GstHeifFeed, 1);

  *feed = (GstHeifFeed){ .name = g_strdup (name),
    .kind = GST_HEIF_FEED_IMAGE,
    .items = g_ptr_array_new (),
    .cover_annotations = heif_annotations_new () };
  if (pad) {
    feed->pad = gst_object_ref (pad);
    feed->settings = gst_heif_mux_pad_copy_settings (pad);
    if (pad->origin.is_mask && feed->settings.role == GST_HEIF_ROLE_IMAGE) {
      feed->settings.role = GST_HEIF_ROLE_MASK;
      feed->settings.hidden = TRUE;
    }
  }
  for (guint kind = 0; kind < G_N_ELEMENTS (prefixes); kind++) {
    if (g_str_has_prefix (name, prefixes[kind]))
      feed->kind = (GstHeifFeedKind) kind;
  }
  g_ptr_array_add (draft->feeds, feed);
  g_ptr_array_sort (draft->feeds, compare_feeds);
  return feed;
}

GstHeifFeed *
gst_heif_draft_find_feed (const GstHeifDraft *draft, const gchar *name)
{
  for (guint i = 0; i < draft->feeds->len; i++) {
    if (g_str_equal (((GstHeifFeed *) draft->feeds->pdata[i])->name, name))
      return draft->feeds->pdata[i];
  }
  return NULL;
}

GstHeifFeed *
gst_heif_draft_main_feed (const GstHeifDraft *draft)
{
  GstHeifFeed *best = NULL;

  for (guint i = 0; i < draft->feeds->len; i++) {
    GstHeifFeed *feed = draft->feeds->pdata[i];

    if (!gst_heif_feed_is_visual (feed) ||
        (feed->items->len == 0 && !feed->recorder))
      continue;
    if (feed->settings.primary)
      return feed;
    if (feed->settings.role == GST_HEIF_ROLE_IMAGE &&
        (!best || (best->settings.hidden && !feed->settings.hidden)))
      best = feed;
  }
  return best;
}

static GstHeifFeed *
find_master (const GstHeifDraft *draft, const GstHeifFeed *feed,
    const gchar *name, GError **error)
{
  GstHeifFeed *master = name ? gst_heif_draft_find_feed (draft, name)
                             : gst_heif_draft_main_feed (draft);

  if (master && master != feed && gst_heif_feed_is_visual (master) &&
      (master->items->len > 0 || master->recorder))
    return master;
  if (name)
    heif_set_error (error, SETTINGS,
        "%s::of: no other pad named '%s' has brought a picture", feed->name,
        name);
  else
    heif_set_error (error, SETTINGS,
        "%s belongs to a picture, and no pad has brought one", feed->name);
  return NULL;
}

GstHeifFeed *
gst_heif_draft_master_of (
    const GstHeifDraft *draft, const GstHeifFeed *feed, GError **error)
{
  return find_master (draft, feed, feed->settings.of, error);
}

static GStrv
names_in (const gchar *list)
{
  GStrv names = g_strsplit (list, ",", -1);

  for (guint i = 0; names[i]; i++)
    g_strstrip (names[i]);
  return names;
}

GPtrArray *
gst_heif_draft_masters_of (
    const GstHeifDraft *draft, const GstHeifFeed *feed, GError **error)
{
  g_auto (GStrv) names = names_in (feed->settings.of ? feed->settings.of : "");
  g_autoptr (GPtrArray) masters = g_ptr_array_new ();

  for (guint i = 0; i < MAX (g_strv_length (names), 1); i++) {
    GstHeifFeed *master = find_master (draft, feed, names[i], error);

    if (!master)
      return NULL;
    g_ptr_array_add (masters, master);
  }
  return g_steal_pointer (&masters);
}

gboolean
gst_heif_feed_belongs_to (const GstHeifDraft *draft, const GstHeifFeed *feed,
    const GstHeifFeed *master)
{
  g_auto (GStrv) names =
      feed->settings.of ? names_in (feed->settings.of) : NULL;

  return names ? g_strv_contains ((const gchar *const *) names, master->name)
               : master == gst_heif_draft_main_feed (draft);
}

gboolean
gst_heif_feed_brings_regions_of (const GstHeifDraft *draft,
    const GstHeifFeed *feed, const GstHeifFeed *frames)
{
  return frames->recorder && gst_heif_feed_is_visual (frames) &&
      !gst_heif_feed_serves (frames) && gst_heif_feed_annotates (feed) &&
      !gst_heif_feed_brings_texts (feed) && feed->pad->origin.item == 0 &&
      gst_heif_feed_belongs_to (draft, feed, frames);
}

HeifRect
gst_heif_feed_frame_size (const GstHeifFeed *feed, const GstCaps *caps)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const GstHeifPadSettings *settings = &feed->settings;
  gint width = 0;
  gint height = 0;

  if (settings->layout == GST_HEIF_LAYOUT_GRID ||
      !gst_structure_get_int (structure, "width", &width) ||
      !gst_structure_get_int (structure, "height", &height))
    return (HeifRect){ 0 };
  return (HeifRect){ 0, 0,
    settings->width ? MIN ((gint64) settings->width, width) : width,
    settings->height ? MIN ((gint64) settings->height, height) : height };
}

gboolean
gst_heif_feed_has_ended (const GstHeifDraft *draft, const GstHeifFeed *feed)
{
  return gst_aggregator_pad_is_eos (&feed->pad->parent) ||
      !gst_object_has_as_parent (
          GST_OBJECT (feed->pad), GST_OBJECT (draft->element));
}

gboolean
gst_heif_feed_is_too_late (const GstHeifDraft *draft, const GstHeifFeed *feed)
{
  if (!draft->file->fragmented || feed->recorder)
    return FALSE;
  for (guint i = 0; i < draft->feeds->len; i++) {
    if (gst_heif_feed_brings_regions_of (draft, feed, draft->feeds->pdata[i]))
      return FALSE;
  }
  heif_warn (draft->file->warnings,
      "What comes on %s is left out: it comes after the headers of a "
      "fragmented file",
      feed->name);
  return TRUE;
}

gboolean
gst_heif_feed_blame (const GstHeifFeed *feed, GError **error)
{
  if (error && *error && !g_str_has_prefix ((*error)->message, feed->name))
    g_prefix_error (error, "%s: ", feed->name);
  return FALSE;
}

gboolean
gst_heif_measure (
    const HeifFile *file, const HeifItem *item, HeifRect *size, GError **error)
{
  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, item, HEIF_PROBE_HEADERS, error);

  if (plan)
    *size = heif_node_rect (plan->root);
  return plan != NULL;
}

HeifTrack *
gst_heif_draft_add_track (GstHeifDraft *draft, guint32 wanted_id,
    const gchar *handler, guint32 timescale)
{
  HeifTrack *track = heif_track_new ();

  track->id = gst_heif_draft_new_id (draft, wanted_id);
  track->handler = heif_fourcc (handler);
  track->timescale = timescale;
  track->enabled = TRUE;
  track->matrix[0] = track->matrix[3] = HEIF_RATE_ONE;
  g_ptr_array_add (draft->file->tracks, track);
  return track;
}

guint32
gst_heif_draft_new_id (GstHeifDraft *draft, guint32 wanted)
{
  const HeifFile *file = draft->file;

  if (wanted > 0 && !heif_file_item (file, wanted) &&
      !heif_file_group (file, wanted) && !heif_file_track (file, wanted))
    return wanted;
  return draft->last_id = heif_file_free_id (file, draft->last_id);
}
