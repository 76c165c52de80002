/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifimport.h"

#include "format/heif-av1.h"
#include "format/heif-container.h"
#include "format/heif-exif.h"
#include "format/heif-extract.h"
#include "format/heif-presentation.h"
#include "format/heif-track-picture.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifcodeditem.h"

/* Ids of a source, to those of the draft. */
typedef struct
{
  HeifFile *outline;
  GHashTable *items;
  GHashTable *tracks;
  GHashTable *groups;
  gboolean brought_primary;
} Source;

static void
free_source (gpointer data)
{
  Source *source = data;

  g_clear_pointer (&source->outline, heif_file_free);
  g_hash_table_unref (source->items);
  g_hash_table_unref (source->tracks);
  g_hash_table_unref (source->groups);
  g_free (source);
}

GHashTable *
gst_heif_sources_new (void)
{
  return g_hash_table_new_full (NULL, NULL, NULL, free_source);
}

static guint32
map (GHashTable *ids, guint32 id)
{
  return GPOINTER_TO_UINT (g_hash_table_lookup (ids, GUINT_TO_POINTER (id)));
}

static Source *
find_source (const GstHeifDraft *draft, const GstHeifOrigin *origin)
{
  if (!origin || origin->file == 0)
    return NULL;

  Source *source =
      g_hash_table_lookup (draft->sources, GUINT_TO_POINTER (origin->file));
  if (source)
    return source;

  source = g_new (Source, 1);
  *source = (Source){ NULL, g_hash_table_new (NULL, NULL),
    g_hash_table_new (NULL, NULL), g_hash_table_new (NULL, NULL), FALSE };
  g_hash_table_insert (draft->sources, GUINT_TO_POINTER (origin->file), source);
  if (origin->outline) {
    HeifMemorySource bytes;

    heif_memory_source_init (&bytes, origin->outline);
    source->outline =
        heif_file_open (&bytes.source, &draft->settings.limits, NULL);
  }
  if (source->outline)
    source->outline->source = NULL;
  return source;
}

gboolean
gst_heif_caps_are_whole_pictures (const GstCaps *caps)
{
  return !gst_heif_codec_of_caps (caps) &&
      !gst_structure_has_field (gst_caps_get_structure (caps, 0), "codec_data");
}

static void
add_pixi (const HeifPlan *plan, HeifFile *file)
{

  for (guint i = 0; i < plan->nodes->len; i++) {
    const HeifNode *node = plan->nodes->pdata[i];
    const HeifNode *leaf = heif_node_first_coded (node);
    HeifItem *item = heif_file_item (file, node->item->id);
    if (item && leaf && leaf->coded->codec->probe &&
        !heif_properties_find (item->properties, "pixi")) {
      HeifProperty pixi =
          heif_pixi_new (leaf->coded->format.chroma == HEIF_CHROMA_MONO ? 1 : 3,
              leaf->coded->format.depth);

      g_array_prepend_val (item->properties, pixi);
    }
  }
}

static void
complete_descriptions (HeifFile *file)
{
  guint64 budget = file->limits.value[HEIF_LIMIT_ITEMS];

  for (guint i = 0; i < file->items->len && budget > 0; i++) {
    HeifItem *item = file->items->pdata[i];

    heif_properties_remove (item->properties, "ccst auxi");
    if (!heif_item_is_image (item) ||
        heif_properties_find (item->properties, "pixi"))
      continue;

    g_autoptr (HeifPlan) plan =
        heif_plan_new (file, item, HEIF_PROBE_BITSTREAMS, NULL);
    budget -= MIN (budget, plan ? plan->nodes->len / 4 + 1 : budget / 4 + 1);
    if (plan)
      add_pixi (plan, file);
  }
}

static HeifFile *
copy_picture (
    GBytes *bytes, GstBuffer *frame, const HeifLimits *limits, GError **error)
{
  const GstVideoCodecAlphaMeta *alpha =
      frame ? gst_buffer_get_video_codec_alpha_meta (frame) : NULL;
  HeifMemorySource source;

  heif_memory_source_init (&source, bytes);
  g_autoptr (HeifFile) file = heif_file_open (&source.source, limits, error);
  g_autoptr (GPtrArray) candidates =
      file ? heif_presentation_candidates (file, error) : NULL;
  if (!candidates)
    return NULL;

  if (frame && heif_file_item (file, HEIF_FRAME_ITEM))
    heif_file_item (file, HEIF_FRAME_ITEM)->data =
        gst_heif_bytes_of_buffer (frame);
  if (alpha && heif_file_item (file, HEIF_FRAME_ALPHA_ITEM))
    heif_file_item (file, HEIF_FRAME_ALPHA_ITEM)->data =
        gst_heif_bytes_of_buffer (alpha->buffer);

  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, candidates->pdata[0], HEIF_PROBE_BITSTREAMS, error);
  if (plan &&
      (plan->root->lacks_data ||
          (frame && plan->item->id != HEIF_FRAME_ITEM))) {
    heif_set_error (error, UNSUPPORTED,
        "a picture that heifdemux has cropped or is refining cannot be stored; "
        "use the properties of heifmux instead");
    return NULL;
  }
  return plan ? heif_extract (file, plan, error) : NULL;
}

static HeifFile *
wrap_coded (const GstHeifDraft *draft, const GstHeifFeed *feed,
    GstSample *sample, GError **error)
{
  g_autoptr (HeifFile) file = heif_file_new (&draft->settings.limits);
  g_autoptr (GBytes) bytes =
      gst_heif_bytes_of_buffer (gst_sample_get_buffer (sample));
  g_autoptr (GstCaps) caps = gst_caps_copy (gst_sample_get_caps (sample));
  const gchar *colorimetry = feed->settings.colorimetry;
  GstVideoColorimetry parsed;

  if (colorimetry &&
      !gst_video_colorimetry_from_string (&parsed, colorimetry)) {
    heif_set_error (error, SETTINGS,
        "colorimetry: '%s' is not one that GStreamer knows", colorimetry);
    return NULL;
  }
  if (colorimetry)
    gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, colorimetry, NULL);
  HeifItem *item = gst_heif_add_coded_item (file, caps, bytes, error);
  const gchar *encoding =
      gst_heif_pad_word (gst_heif_encodings, feed->settings.encoding);
  if (!item ||
      (encoding && heif_is (item->type, "unci") &&
          !heif_raw_add_compression (item->properties, encoding, error)))
    return NULL;
  return g_steal_pointer (&file);
}

HeifFile *
gst_heif_picture_file (const GstHeifDraft *draft, const GstHeifFeed *feed,
    GstSample *sample, GError **error)
{
  const GstCaps *caps = gst_sample_get_caps (sample);
  GstBuffer *buffer = gst_sample_get_buffer (sample);

  if (gst_heif_codec_of_caps (caps))
    return wrap_coded (draft, feed, sample, error);

  gboolean whole = gst_heif_caps_are_whole_pictures (caps);
  g_autoptr (GBytes) bytes = whole
      ? gst_heif_bytes_of_buffer (buffer)
      : gst_heif_bytes_of_field (
            gst_caps_get_structure (caps, 0), "codec_data");
  if (!bytes)
    heif_set_error (
        error, MALFORMED, "the codec_data of the caps is no buffer");

  HeifFile *file = bytes ? copy_picture (bytes, whole ? NULL : buffer,
                               &draft->settings.limits, error)
                         : NULL;
  if (file)
    complete_descriptions (file);
  return file;
}

gboolean
gst_heif_store_item_data (GstHeifDraft *draft, HeifItem *item, GError **error)
{
  g_autoptr (GBytes) data = g_steal_pointer (&item->data);

  if (heif_reader_of (data).left == 0)
    return TRUE;
  g_array_append_vals (item->extents,
      &(HeifExtent){
          draft->item_store.source.size, g_bytes_get_size (data), 1 },
      1);
  return gst_heif_store_append (&draft->item_store, data, error);
}

/* Coded data may be vast; the rest is at hand for editing. */
static gboolean
keep_data (GstHeifDraft *draft, HeifItem *item, GBytes *data, GError **error)
{
  HeifReader bytes = heif_reader_of (data);

  if (!heif_limits_check (&draft->settings.limits, HEIF_LIMIT_ITEMS,
          draft->file->items->len, "number of items", error))
    return FALSE;
  if (bytes.left == 0)
    return TRUE;
  if (!heif_codec_of_item (item)) {
    item->data = heif_reader_copy (&bytes);
    return TRUE;
  }
  item->data = g_bytes_ref (data);
  return gst_heif_store_item_data (draft, item, error);
}

static guint32
map_entity (GHashTable *items, GHashTable *tracks, guint32 id)
{
  return map (items, id) || !tracks ? map (items, id) : map (tracks, id);
}

static void
link_groups (GstHeifDraft *draft, const HeifFile *from, GHashTable *items,
    GHashTable *tracks, GHashTable *groups)
{
  for (guint i = 0; i < from->groups->len; i++) {
    const HeifGroup *group = from->groups->pdata[i];
    g_autoptr (GArray) members = g_array_new (FALSE, FALSE, sizeof (guint32));

    for (guint m = 0; m < group->members->len; m++) {
      guint32 id = map_entity (
          items, tracks, g_array_index (group->members, guint32, m));

      if (id > 0)
        g_array_append_val (members, id);
    }
    if (!heif_group_survives (group, members->len))
      continue;

    HeifGroup *twin = heif_file_add_group_like (
        draft->file, gst_heif_draft_new_id (draft, group->id), group);
    g_array_append_vals (twin->members, members->data, members->len);
    g_hash_table_insert (
        groups, GUINT_TO_POINTER (group->id), GUINT_TO_POINTER (twin->id));
  }
}

static void
link_items (GstHeifDraft *draft, const HeifFile *from, GHashTable *items,
    GHashTable *tracks, GHashTable *groups)
{
  link_groups (draft, from, items, tracks, groups);
  for (guint i = 0; i < from->items->len; i++) {
    const HeifItem *item = from->items->pdata[i];
    HeifItem *twin = heif_file_item (draft->file, map (items, item->id));

    for (guint r = 0; twin && r < item->references->len; r++) {
      const HeifReference *reference =
          &g_array_index (item->references, HeifReference, r);
      guint32 id = map_entity (items, groups, reference->id);

      if (id > 0)
        heif_file_add_reference (draft->file, twin, reference->type, id);
    }
  }
}

static HeifItem *
import_item (GstHeifDraft *draft, const HeifItem *item, GBytes *data,
    GHashTable *ids, GError **error)
{
  HeifItem *twin = heif_file_item (draft->file, map (ids, item->id));

  if (twin)
    return twin;
  twin = heif_file_add_item_like (
      draft->file, gst_heif_draft_new_id (draft, item->id), item);
  /* A frame of a track has the type of its sample entry. */
  if (heif_codec_of_type (twin->type))
    twin->type = heif_fourcc (heif_codec_of_type (twin->type)->types);
  g_hash_table_insert (
      ids, GUINT_TO_POINTER (item->id), GUINT_TO_POINTER (twin->id));
  return keep_data (draft, twin, data, error) ? twin : NULL;
}

HeifItem *
gst_heif_import_picture (GstHeifDraft *draft, const HeifFile *picture,
    const GstHeifOrigin *origin, GError **error)
{
  Source *source = find_source (draft, origin);
  gboolean shared =
      source && source->outline && origin->item == picture->primary_id;
  g_autoptr (GHashTable) ids =
      shared ? g_hash_table_ref (source->items) : g_hash_table_new (NULL, NULL);

  for (guint i = 0; i < picture->items->len; i++) {
    const HeifItem *item = picture->items->pdata[i];
    const HeifItem *original =
        shared ? heif_file_item (source->outline, item->id) : NULL;
    HeifItem *twin = import_item (draft, item, item->data, ids, error);

    if (!twin)
      return NULL;
    if (original)
      twin->hidden = original->hidden;
  }
  g_autoptr (GHashTable) groups = g_hash_table_new (NULL, NULL);
  if (shared)
    source->brought_primary |=
        picture->primary_id == source->outline->primary_id;
  else
    link_items (draft, picture, ids, NULL, groups);
  return heif_file_item (draft->file, map (ids, picture->primary_id));
}

HeifItem *
gst_heif_import_predicted (GstHeifDraft *draft, const HeifItem *previous,
    GstBuffer *buffer, GError **error)
{
  HeifItem *item = heif_file_add_item_like (
      draft->file, gst_heif_draft_new_id (draft, 0), previous);
  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (buffer);
  g_autoptr (GBytes) data = heif_is (item->type, "av01")
      ? heif_av1_strip_delimiter (bytes)
      : g_bytes_ref (bytes);

  if (!heif_properties_find (item->properties, "rref"))
    heif_properties_add (item->properties, heif_rref_new ("pred"));
  heif_file_add_reference (
      draft->file, item, heif_fourcc ("pred"), previous->id);
  return keep_data (draft, item, data, error) ? item : NULL;
}

HeifItem *
gst_heif_import_metadata (GstHeifDraft *draft, const GstHeifFeed *feed,
    GstBuffer *buffer, GError **error)
{
  const GstStructure *caps = gst_caps_get_structure (feed->pad->caps, 0);
  const gchar *type = gst_structure_get_string (caps, "item-type");
  Source *source = find_source (draft, &feed->pad->origin);
  const HeifItem *original = source && source->outline
      ? heif_file_item (source->outline, feed->pad->origin.item)
      : NULL;
  g_autoptr (GBytes) data = gst_heif_bytes_of_buffer (buffer);

  if (original)
    return import_item (draft, original, data, source->items, error);
  if (!type || strlen (type) != 4 ||
      (heif_is_any (heif_fourcc (type), "mime uri ") &&
          !gst_structure_get_string (caps, "content-type"))) {
    heif_set_error (error, SETTINGS,
        "the caps need an item-type of four characters, and a content-type if "
        "that is mime or uri");
    return NULL;
  }

  HeifItem *item = heif_file_add_item (
      draft->file, gst_heif_draft_new_id (draft, 0), heif_fourcc (type));
  item->hidden = TRUE;
  item->content_type =
      g_strdup (gst_structure_get_string (caps, "content-type"));
  item->content_encoding =
      g_strdup (gst_structure_get_string (caps, "content-encoding"));
  if (heif_is (item->type, "Exif")) {
    g_autoptr (GBytes) given = data;

    data = heif_exif_normalise (given);
  }
  g_ptr_array_add (feed->items, item);
  return keep_data (draft, item, data, error) ? item : NULL;
}

void
gst_heif_import_track (
    GstHeifDraft *draft, const GstHeifOrigin *origin, guint32 from, guint32 to)
{
  Source *source = find_source (draft, origin);

  if (source && from > 0)
    g_hash_table_insert (
        source->tracks, GUINT_TO_POINTER (from), GUINT_TO_POINTER (to));
}

guint32
gst_heif_imported_track (
    const GstHeifDraft *draft, const GstHeifOrigin *origin, guint32 id)
{
  const Source *source = find_source (draft, origin);

  return source ? map (source->tracks, id) : 0;
}

guint32
gst_heif_imported_entity (const GstHeifDraft *draft, guint32 id)
{
  for (guint i = 0; id > 0 && i < draft->feeds->len; i++) {
    const GstHeifFeed *feed = draft->feeds->pdata[i];
    const Source *source =
        feed->pad ? find_source (draft, &feed->pad->origin) : NULL;

    if (source && map_entity (source->items, source->groups, id) > 0)
      return map_entity (source->items, source->groups, id);
  }
  return 0;
}

HeifItem *
gst_heif_imported_subject (
    const GstHeifDraft *draft, const GstHeifOrigin *origin)
{
  const Source *source = find_source (draft, origin);
  const HeifItem *item = source && source->outline
      ? heif_file_item (source->outline, origin->item)
      : NULL;
  const HeifItem *subject =
      item ? heif_item_subject (source->outline, item) : NULL;

  return subject
      ? heif_file_item (draft->file, map (source->items, subject->id))
      : NULL;
}

static gint
compare_ids (gconstpointer a, gconstpointer b)
{
  guint32 first = (*(const HeifItem *const *) a)->id;
  guint32 second = (*(const HeifItem *const *) b)->id;

  return (first > second) - (first < second);
}

HeifItem *
gst_heif_import_finish (GstHeifDraft *draft)
{
  g_autoptr (GHashTable) linked = g_hash_table_new (NULL, NULL);
  HeifItem *primary = NULL;

  /* Items keep their ids, and so the order that they had. */
  g_ptr_array_sort (draft->file->items, compare_ids);

  /* By feed, since the order of a hash table is no order. */
  for (guint i = 0; i < draft->feeds->len; i++) {
    const GstHeifFeed *feed = draft->feeds->pdata[i];
    Source *source = feed->pad ? find_source (draft, &feed->pad->origin) : NULL;

    if (!source || !source->outline || !g_hash_table_add (linked, source))
      continue;
    link_items (
        draft, source->outline, source->items, source->tracks, source->groups);
    if (!primary && source->brought_primary)
      primary = heif_file_item (
          draft->file, map (source->items, source->outline->primary_id));
  }
  return primary;
}
