/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-presentation.h"

#include "heif-gain-map.h"
#include "heif-track-picture.h"

/* Each one that fails may have used up a whole allowance of work. */
#define MAX_CANDIDATES 16

gboolean
heif_item_is_image (const HeifItem *item)
{
  if (heif_codec_of_item (item))
    return TRUE;
  if (heif_is_any (item->type, "mime uri  rgan mski") ||
      heif_references_have (item->references, "drgn"))
    return FALSE;
  return heif_references_have (item->references, "dimg") ||
      heif_properties_find (item->properties, "ispe");
}

static gboolean
is_text (const HeifItem *item)
{
  if (!heif_is (item->type, "mime"))
    return FALSE;
  /* As first proposed, text was linked by 'cdsc' and told by its layout. */
  return heif_references_have (item->references, "text") ||
      (heif_references_have (item->references, "cdsc") &&
          heif_properties_find (item->properties, "txlo"));
}

HeifRole
heif_auxiliary_role (HeifAuxiliary kind)
{
  if (kind == HEIF_AUXILIARY_ALPHA)
    return HEIF_ROLE_ALPHA;
  if (kind == HEIF_AUXILIARY_DEPTH)
    return HEIF_ROLE_DEPTH;
  return kind == HEIF_AUXILIARY_GAIN_MAP ? HEIF_ROLE_GAIN_MAP : HEIF_ROLE_PART;
}

/* The second input of a 'tmap' item. */
static gboolean
is_gain_map_input (const HeifFile *file, const HeifItem *item)
{
  for (guint i = 0; i < item->referrers->len; i++) {
    const HeifItem *user = heif_file_item (
        file, g_array_index (item->referrers, HeifReference, i).id);
    guint32 base_id = 0;
    guint32 map_id = 0;

    if (heif_tmap_inputs (user, &base_id, &map_id) && map_id == item->id)
      return TRUE;
  }
  return FALSE;
}

static HeifRole
image_role (const HeifFile *file, const HeifItem *item)
{
  HeifAuxiliary auxiliary = heif_auxiliary_find (item->properties, "auxC");

  if (item->id == file->primary_id)
    return HEIF_ROLE_IMAGE;
  if (is_gain_map_input (file, item))
    return HEIF_ROLE_GAIN_MAP;
  if (auxiliary != HEIF_AUXILIARY_NONE)
    return heif_references_have (item->references, "auxl")
        ? heif_auxiliary_role (auxiliary)
        : HEIF_ROLE_PART;
  if (heif_references_have (item->references, "thmb"))
    return HEIF_ROLE_THUMBNAIL;
  return item->hidden || heif_references_have (item->referrers, "mask")
      ? HEIF_ROLE_PART
      : HEIF_ROLE_IMAGE;
}

HeifRole
heif_item_role (const HeifFile *file, const HeifItem *item)
{
  if (heif_item_is_image (item))
    return image_role (file, item);
  if (is_text (item))
    return HEIF_ROLE_TEXT;
  if (!heif_references_have (item->references, "cdsc"))
    return HEIF_ROLE_PART;
  return heif_is (item->type, "rgan") ||
          heif_references_have (item->references, "drgn")
      ? HEIF_ROLE_REGIONS
      : HEIF_ROLE_METADATA;
}

static HeifItem *
first_image (const HeifFile *file)
{
  for (guint i = 0; i < file->items->len; i++) {
    if (heif_item_role (file, file->items->pdata[i]) == HEIF_ROLE_IMAGE)
      return file->items->pdata[i];
  }
  return NULL;
}

GPtrArray *
heif_presentation_candidates (const HeifFile *file, GError **error)
{
  HeifItem *primary = file->primary_id ? heif_file_item (file, file->primary_id)
                                       : first_image (file);

  if (!primary) {
    if (file->meta_fault)
      g_propagate_error (error, g_error_copy (file->meta_fault));
    else if (file->movie_fault)
      g_propagate_error (error, g_error_copy (file->movie_fault));
    else if (file->primary_id)
      heif_set_error (error, MALFORMED,
          "pitm: the primary item %u does not exist", file->primary_id);
    else
      heif_set_error (error, MALFORMED, "%s",
          file->tracks->len > 0
              ? "the file holds no still picture; its tracks need heifdemux"
              : "the file holds no picture");
    return NULL;
  }

  GPtrArray *candidates = g_ptr_array_new ();
  const HeifGroup *group = heif_file_group_of (file, "altr", primary->id);

  g_ptr_array_add (candidates, primary);
  for (guint i = 0;
       group && i < group->members->len && candidates->len < MAX_CANDIDATES;
       i++) {
    HeifItem *item =
        heif_file_item (file, g_array_index (group->members, guint32, i));

    if (item && !g_ptr_array_find (candidates, item, NULL))
      g_ptr_array_add (candidates, item);
  }
  return candidates;
}

const HeifItem *
heif_item_subject (const HeifFile *file, const HeifItem *item)
{
  for (guint i = 0; i < item->references->len; i++) {
    const HeifReference *reference =
        &g_array_index (item->references, HeifReference, i);

    if (heif_is_any (reference->type, "text cdsc"))
      return heif_file_item (file, reference->id);
  }
  return NULL;
}

static gboolean
shares_number (const HeifFile *file, const HeifTrack *track)
{
  const HeifItem *item = heif_file_item (file, track->id);

  return item && !heif_item_is_image (item) && !heif_track_is_visual (track) &&
      heif_item_role (file, item) == heif_track_role (track);
}

guint32
heif_item_number (const HeifFile *file, const HeifItem *item)
{
  const HeifTrack *rival = heif_file_track (file, item->id);
  guint32 number = 0;

  if (!rival || !shares_number (file, rival))
    return item->id;
  for (guint i = 0; i == 0 || file->tracks->pdata[i - 1] != rival; i++) {
    if (shares_number (file, file->tracks->pdata[i]))
      number = heif_file_free_id (file, number);
  }
  return number;
}

GPtrArray *
heif_item_annotations (
    const HeifFile *file, const HeifItem *image, HeifRole role)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  GPtrArray *items = g_ptr_array_new ();

  for (guint i = 0; i < image->referrers->len; i++) {
    const HeifReference *reference =
        &g_array_index (image->referrers, HeifReference, i);
    HeifItem *item = heif_file_item (file, reference->id);

    if (heif_is_any (reference->type, "text cdsc") &&
        g_hash_table_add (seen, item) && heif_item_role (file, item) == role)
      g_ptr_array_add (items, item);
  }
  return items;
}

static void
add_image (
    GPtrArray *images, const HeifFile *file, guint32 id, const HeifItem *except)
{
  HeifItem *item = heif_file_item (file, id);

  if (item && item != except && images->len < MAX_CANDIDATES &&
      heif_item_is_image (item) && !g_ptr_array_find (images, item, NULL))
    g_ptr_array_add (images, item);
}

static guint64
stated_pixels (gconstpointer item)
{
  guint32 width = 0;
  guint32 height = 0;

  heif_ispe_find (
      (*(const HeifItem *const *) item)->properties, &width, &height);
  return (guint64) width * height;
}

static gint
compare_sizes (gconstpointer a, gconstpointer b)
{
  return (stated_pixels (a) > stated_pixels (b)) -
      (stated_pixels (a) < stated_pixels (b));
}

static GPtrArray *
thumbnails_of (const HeifFile *file, const HeifItem *image)
{
  g_autoptr (GArray) ids = heif_references_of (image->referrers, "thmb");
  GPtrArray *images = g_ptr_array_new ();

  for (guint i = 0; i < ids->len; i++)
    add_image (images, file, g_array_index (ids, guint32, i), image);
  g_ptr_array_sort (images, compare_sizes);
  return images;
}

GPtrArray *
heif_item_lesser_renditions (const HeifFile *file, const HeifItem *image)
{
  const HeifGroup *rising = heif_file_group_of (file, "prgr", image->id);
  const HeifGroup *group =
      rising ? rising : heif_file_group_of (file, "altr", image->id);
  GPtrArray *images = rising ? g_ptr_array_new () : thumbnails_of (file, image);

  for (guint i = 0; group && i < group->members->len; i++) {
    guint32 id = g_array_index (
        group->members, guint32, rising ? i : group->members->len - 1 - i);

    if (id == image->id)
      break;
    add_image (images, file, id, image);
  }
  return images;
}

GPtrArray *
heif_item_renditions (const HeifFile *file, const HeifItem *image)
{
  static const gchar *const types[] = { "altr", "prgr", "pymd" };
  GPtrArray *images = thumbnails_of (file, image);

  for (guint t = 0; t < G_N_ELEMENTS (types); t++) {
    const HeifGroup *group = heif_file_group_of (file, types[t], image->id);

    for (guint i = 0; group && i < group->members->len; i++)
      add_image (
          images, file, g_array_index (group->members, guint32, i), image);
  }
  return images;
}

const gchar *
heif_role_name (HeifRole role)
{
  static const gchar *const names[] = { "images", "thumbnail", "alpha", "depth",
    "gainmap", "text", "regions", "metadata", "audio", "part" };

  return names[role];
}

const gchar *
heif_role_pad_kind (HeifRole role)
{
  return role == HEIF_ROLE_TEXT   ? "text"
      : role == HEIF_ROLE_REGIONS ? "region"
      : role == HEIF_ROLE_AUDIO   ? "audio"
                                  : "meta";
}
