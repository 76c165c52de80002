/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-reframe.h"

#include "heif-annotations.h"
#include "heif-av1.h"
#include "heif-exif.h"
#include "heif-item-data.h"
#include "heif-presentation.h"

typedef struct
{
  gint64 width;
  gint64 height;
} Size;

/* Follows @view down through the item's own transforms, and gives the node
 * under them. */
static const HeifNode *
unwrap (const HeifPlan *plan, HeifView *view)
{
  const HeifNode *node = plan->root;

  for (; node->item == plan->item && heif_node_is_operation (node) &&
       node->kind != HEIF_NODE_SCALE;
       node = heif_node_input (node))
    *view = heif_node_input_view (node, *view);
  return node;
}

static gboolean
is_scaled (const HeifItem *item)
{
  return heif_properties_find (item->properties, "iscl") != NULL;
}

gboolean
heif_item_framing (const HeifFile *file, const HeifItem *item,
    HeifFraming *framing, GError **error)
{
  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, item, HEIF_PROBE_HEADERS, error);

  if (!plan)
    return FALSE;

  HeifView view = heif_view_of (heif_node_rect (plan->root));
  const HeifNode *base = unwrap (plan, &view);
  *framing = (HeifFraming){ base->width, base->height, heif_view_source (&view),
    { 0 } };
  heif_view_turn (&view, &framing->turn);
  return !is_scaled (item) ||
      heif_fail (error, UNSUPPORTED, "item %u is scaled ('iscl')", item->id);
}

/* MIAF allows one of each transform, so old and new are folded together. */
static void
reframe_item (
    HeifItem *item, const HeifPlan *plan, HeifRect crop, HeifTurn turn)
{
  HeifView view = heif_view_of_change (crop, turn);
  const HeifNode *base = is_scaled (item) ? plan->root : unwrap (plan, &view);
  HeifRect part = heif_view_source (&view);

  if (!is_scaled (item))
    heif_properties_remove (item->properties, HEIF_TRANSFORMS);
  if (part.width != base->width || part.height != base->height)
    heif_properties_add (
        item->properties, heif_clap_new (part, base->width, base->height));
  heif_view_turn (&view, &turn);
  heif_properties_add_turn (item->properties, turn);
}

static gboolean
reframe_annotation (HeifFile *file, HeifItem *item, Size size,
    const HeifReframe *reframe, GError **error)
{
  HeifFraming framing = { size.width, size.height, reframe->crop,
    reframe->turn };

  if (heif_item_role (file, item) == HEIF_ROLE_REGIONS)
    return (reframe->derives_regions
            ? heif_region_item_derive
            : heif_region_item_reframe) (file, item, &framing, error);

  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  if (!heif_annotations_read_item (annotations, file, item, error))
    return FALSE;
  heif_annotations_reframe (annotations, &framing);
  if (annotations->texts->len > 0)
    heif_text_write_layout (item, annotations->texts->pdata[0], FALSE);
  return TRUE;
}

/* Readers of HEIF ignore it, but tools that copy Exif elsewhere do not. */
static void
mend_exif_orientation (
    const HeifFile *file, HeifItem *item, const HeifItem *image)
{
  g_autoptr (GBytes) data =
      item->protection ? NULL : heif_item_read (file, item, NULL);
  g_autoptr (GByteArray) tiff = heif_exif_tiff (data);
  HeifFraming framing;

  if (!tiff || !heif_item_framing (file, image, &framing, NULL))
    return;
  heif_tiff_set_turn (tiff, framing.turn);
  heif_item_set_data (item, heif_exif_item_data (tiff->data, tiff->len));
}

static void
add_with_parts (const HeifFile *file, GPtrArray *images, guint32 id)
{
  HeifItem *item = heif_file_item (file, id);

  if (!item || !heif_item_is_image (item))
    return;
  g_ptr_array_add (images, item);

  /* These show their first input, and their others must keep its frame. */
  g_autoptr (GArray) inputs = heif_references_of (item->references, "dimg");
  for (guint i = 0; heif_is_any (item->type, "tmap sato") && i < inputs->len;
       i++) {
    if (heif_file_item (file, g_array_index (inputs, guint32, i)))
      g_ptr_array_add (
          images, heif_file_item (file, g_array_index (inputs, guint32, i)));
  }
}

/* A group of alternatives joins @done, so that its members do not list each
 * other. */
static GPtrArray *
list_companions (const HeifFile *file, const HeifItem *image, GHashTable *done)
{
  const HeifGroup *alternatives = heif_file_group_of (file, "altr", image->id);
  GPtrArray *images = g_ptr_array_new ();

  if (alternatives && !g_hash_table_add (done, (gpointer) alternatives))
    alternatives = NULL;

  for (guint i = 0; i < image->referrers->len; i++) {
    const HeifReference *reference =
        &g_array_index (image->referrers, HeifReference, i);

    if (heif_is_any (reference->type, "thmb auxl"))
      add_with_parts (file, images, reference->id);
  }
  for (guint i = 0; alternatives && i < alternatives->members->len; i++)
    add_with_parts (
        file, images, g_array_index (alternatives->members, guint32, i));
  return images;
}

gboolean
heif_item_is_part_of_a_picture (const HeifFile *file, const HeifItem *item)
{
  g_autoptr (GArray) users = heif_references_of (item->referrers, "dimg");

  for (guint i = 0; i < users->len; i++) {
    if (!heif_is_any (
            heif_file_item (file, g_array_index (users, guint32, i))->type,
            "tmap sato"))
      return TRUE;
  }
  return FALSE;
}

typedef struct
{
  HeifFile *file;
  GHashTable *done;
  gboolean was_framed; /* the picture had a crop or a turn before */
  Size size;
  HeifReframe reframe; /* with a crop that is never empty */
} Change;

static gboolean reframe_tree (HeifFile *file, HeifItem *image,
    const HeifPlan *plan, HeifReframe reframe, GHashTable *done, guint depth,
    GError **error);

static gboolean
reframe_companion (const Change *change, HeifItem *item, const HeifItem *image,
    guint depth, GError **error)
{
  const HeifRect *crop = &change->reframe.crop;

  if (g_hash_table_contains (change->done, item))
    return TRUE;
  if (heif_is_any (item->type, "tmap sato") &&
      heif_properties_have_transform (item->properties)) {
    heif_properties_remove (item->properties, HEIF_TRANSFORMS);
    for (guint i = 0; i < image->properties->len; i++) {
      if (heif_property_is_transform (
              &g_array_index (image->properties, HeifProperty, i)))
        heif_properties_add_copy (item->properties,
            &g_array_index (image->properties, HeifProperty, i));
    }
  }
  /* An auxiliary image without transforms, beside a picture with some, shares
   * them. */
  if (heif_is_any (item->type, "tmap sato") ||
      (change->was_framed && heif_references_have (item->references, "auxl") &&
          !heif_properties_have_transform (item->properties)))
    return TRUE;

  g_autoptr (HeifPlan) plan =
      heif_item_is_part_of_a_picture (change->file, item)
      ? NULL
      : heif_plan_new (change->file, item, HEIF_PROBE_HEADERS, NULL);
  if (!plan) {
    heif_warn (change->file->warnings,
        "Item %u is not cropped or turned with item %u: it is unreadable, or a "
        "part of another picture",
        item->id, image->id);
    return TRUE;
  }

  HeifRect scaled = heif_rect_scale (*crop, change->size.width,
      change->size.height, plan->root->width, plan->root->height);
  return reframe_tree (change->file, item, plan,
      (HeifReframe){
          scaled, change->reframe.turn, change->reframe.derives_regions },
      change->done, depth + 1, error);
}

static gboolean
reframe_tree (HeifFile *file, HeifItem *image, const HeifPlan *plan,
    HeifReframe reframe, GHashTable *done, guint depth, GError **error)
{
  HeifView view = heif_view_of (heif_node_rect (plan->root));
  const HeifNode *top =
      plan->root->kind == HEIF_NODE_ALPHA && plan->root->item == image
      ? heif_node_input (plan->root)
      : plan->root;
  Change change = { file, done, unwrap (plan, &view) != top,
    { plan->root->width, plan->root->height }, reframe };
  g_autoptr (GPtrArray) companions = list_companions (file, image, done);

  if (!heif_limits_check (&file->limits, HEIF_LIMIT_DEPTH, depth,
          "depth of thumbnails and auxiliary images", error))
    return FALSE;
  g_hash_table_add (done, image);
  reframe_item (image, plan, reframe.crop, reframe.turn);

  for (guint i = 0; i < companions->len; i++) {
    if (!reframe_companion (&change, companions->pdata[i], image, depth, error))
      return FALSE;
  }
  /* A copy, since derived region items take the places of others. */
  g_autoptr (GArray) referrers = g_array_copy (image->referrers);
  for (guint i = 0; i < referrers->len; i++) {
    HeifItem *item =
        heif_file_item (file, g_array_index (referrers, HeifReference, i).id);
    HeifRole role = heif_item_role (file, item);
    guint count = file->items->len;

    if (heif_is (item->type, "Exif") && g_hash_table_add (done, item))
      mend_exif_orientation (file, item, image);
    if ((role == HEIF_ROLE_TEXT || role == HEIF_ROLE_REGIONS) &&
        g_hash_table_add (done, item) &&
        !reframe_annotation (file, item, change.size, &reframe, error))
      return FALSE;
    for (; count < file->items->len; count++)
      g_hash_table_add (done, file->items->pdata[count]);
  }
  return TRUE;
}

static gboolean
splits_av1_chroma (const HeifPlan *plan, HeifRect crop)
{
  const HeifNode *leaf = heif_node_first_coded (plan->root);

  const HeifProperty *config =
      leaf ? heif_properties_find (leaf->item->properties, "av1C") : NULL;
  return config && heif_av1_config_is_subsampled (config->body) &&
      (crop.x | crop.y | crop.width | crop.height) % 2 != 0;
}

gboolean
heif_reframe_picture (HeifFile *file, HeifItem *image,
    const HeifReframe *reframe, GHashTable *done, GError **error)
{
  if (heif_reframe_is_none (reframe) || g_hash_table_contains (done, image))
    return TRUE;
  if (heif_item_is_part_of_a_picture (file, image)) {
    heif_warn (file->warnings,
        "Item %u is not cropped or turned: it is a part of another picture",
        image->id);
    return TRUE;
  }

  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, image, HEIF_PROBE_HEADERS, error);
  if (!plan)
    return FALSE;

  HeifRect whole = heif_node_rect (plan->root);
  HeifRect crop = heif_rect_is_empty (reframe->crop)
      ? whole
      : heif_rect_intersect (reframe->crop, whole);
  if (heif_rect_is_empty (crop))
    return heif_fail (error, SETTINGS,
        "crop: it lies outside the picture, which measures %" G_GINT64_FORMAT
        "x%" G_GINT64_FORMAT,
        whole.width, whole.height);
  if (!heif_rect_is_empty (reframe->crop) &&
      (crop.width != reframe->crop.width ||
          crop.height != reframe->crop.height))
    heif_warn (
        file->warnings, "crop: it reaches outside the picture and is trimmed");
  if (!heif_rect_is_empty (reframe->crop) && splits_av1_chroma (plan, crop))
    heif_warn (file->warnings,
        "crop: AVIF readers refuse a crop through chroma samples; use even "
        "numbers");
  return reframe_tree (file, image, plan,
      (HeifReframe){ crop, reframe->turn, reframe->derives_regions }, done, 0,
      error);
}
