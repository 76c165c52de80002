/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-annotations.h"

#include "heif-item-data.h"
#include "heif-presentation.h"

#define LOSS "An annotation is left out"

HeifAnnotations *
heif_annotations_new (void)
{
  HeifAnnotations *annotations = g_new (HeifAnnotations, 1);

  annotations->texts = heif_texts_new ();
  annotations->regions = heif_regions_new ();
  annotations->known_texts = g_hash_table_new (heif_text_hash, heif_text_equal);
  annotations->known_regions =
      g_hash_table_new (heif_region_hash, heif_region_equal);
  return annotations;
}

void
heif_annotations_free (HeifAnnotations *annotations)
{
  g_hash_table_unref (annotations->known_texts);
  g_hash_table_unref (annotations->known_regions);
  g_ptr_array_unref (annotations->texts);
  g_ptr_array_unref (annotations->regions);
  g_free (annotations);
}

void
heif_annotations_take_text (HeifAnnotations *annotations, HeifText *text)
{
  if (g_hash_table_contains (annotations->known_texts, text)) {
    heif_text_free (text);
    return;
  }
  g_hash_table_add (annotations->known_texts, text);
  g_ptr_array_add (annotations->texts, text);
}

void
heif_annotations_take_region (HeifAnnotations *annotations, HeifRegion *region)
{
  if (g_hash_table_contains (annotations->known_regions, region)) {
    heif_region_free (region);
    return;
  }
  g_hash_table_add (annotations->known_regions, region);
  g_ptr_array_add (annotations->regions, region);
}

static void
default_space (
    guint32 *space_width, guint32 *space_height, guint32 width, guint32 height)
{
  if (*space_width == 0 || *space_height == 0) {
    *space_width = width;
    *space_height = height;
  }
}

void
heif_annotations_merge (HeifAnnotations *annotations,
    const HeifAnnotations *more, guint32 width, guint32 height)
{
  for (guint i = 0; i < more->texts->len; i++) {
    HeifText *text = heif_text_copy (more->texts->pdata[i]);

    if (text->placed)
      default_space (&text->space_width, &text->space_height, width, height);
    heif_annotations_take_text (annotations, text);
  }
  for (guint i = 0; i < more->regions->len; i++) {
    HeifRegion *region = heif_region_copy (more->regions->pdata[i]);

    default_space (&region->space_width, &region->space_height, width, height);
    heif_annotations_take_region (annotations, region);
  }
}

/* Narrows one side of a space to the part's share of it, and gives where that
 * begins. */
static gint64
crop_space (guint32 *side, gint64 picture, gint64 start, gint64 length)
{
  gint64 whole = *side ? *side : picture;

  *side = (guint32) MAX ((length * whole + picture / 2) / picture, 1);
  return (start * whole + picture / 2) / picture;
}

static void
move_point (gint32 *x, gint32 *y, gint64 left, gint64 top)
{
  *x = (gint32) MAX (*x - left, G_MININT32);
  *y = (gint32) MAX (*y - top, G_MININT32);
}

HeifAnnotations *
heif_annotations_crop (const HeifAnnotations *annotations, gint64 width,
    gint64 height, HeifRect part)
{
  HeifAnnotations *cropped = heif_annotations_new ();

  for (guint i = 0; i < annotations->texts->len; i++) {
    HeifText *text = heif_text_copy (annotations->texts->pdata[i]);

    if (text->placed)
      move_point (&text->x, &text->y,
          crop_space (&text->space_width, width, part.x, part.width),
          crop_space (&text->space_height, height, part.y, part.height));
    text->font_size *= (gdouble) height / (gdouble) part.height;
    heif_annotations_take_text (cropped, text);
  }
  for (guint i = 0; i < annotations->regions->len; i++) {
    HeifRegion *region = heif_region_copy (annotations->regions->pdata[i]);
    gint64 left = crop_space (&region->space_width, width, part.x, part.width);
    gint64 top =
        crop_space (&region->space_height, height, part.y, part.height);

    if (!region->points)
      move_point (&region->x, &region->y, left, top);
    for (guint p = 0; region->points && p < region->points->len; p++)
      move_point (&g_array_index (region->points, HeifPoint, p).x,
          &g_array_index (region->points, HeifPoint, p).y, left, top);
    heif_annotations_take_region (cropped, region);
  }
  return cropped;
}

/* Adds to @bytes what the item cost to read and takes in memory. */
static gboolean
read_item (HeifAnnotations *annotations, const HeifFile *file,
    const HeifItem *item, guint64 *bytes, GError **error)
{
  g_autoptr (GError) cause = NULL;
  HeifItemPlace place;

  if (heif_item_locate (file, item, &place, NULL))
    *bytes += place.size;

  if (heif_is (item->type, "mime")) {
    HeifText *text = heif_text_read (file, item, &cause);

    if (text) {
      *bytes += strlen (text->text);
      heif_annotations_take_text (annotations, text);
    } else if (cause->code == HEIF_ERROR_LIMIT) {
      *bytes += file->limits.value[HEIF_LIMIT_TEXT_BYTES];
    }
  } else {
    g_autoptr (GPtrArray) regions = heif_regions_new ();

    heif_region_item_read (file, item, regions, &cause);
    for (guint i = 0; i < regions->len; i++) {
      const HeifRegion *region = regions->pdata[i];

      *bytes += sizeof *region + (region->label ? strlen (region->label) : 0);
      heif_annotations_take_region (annotations, heif_region_copy (region));
    }
  }
  return !cause || heif_tolerate (file->warnings, LOSS, cause, error);
}

gboolean
heif_annotations_read_item (HeifAnnotations *annotations, const HeifFile *file,
    const HeifItem *item, GError **error)
{
  guint64 bytes = 0;

  return read_item (annotations, file, item, &bytes, error);
}

HeifAnnotations *
heif_annotations_read (
    const HeifFile *file, const HeifItem *image, GError **error)
{
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  g_autoptr (GPtrArray) items =
      heif_item_annotations (file, image, HEIF_ROLE_TEXT);
  g_autoptr (GError) cause = NULL;
  guint64 bytes = 0;

  g_ptr_array_extend_and_steal (
      items, heif_item_annotations (file, image, HEIF_ROLE_REGIONS));
  for (guint i = 0; i < items->len && !cause; i++) {
    if (!heif_limits_check (&file->limits, HEIF_LIMIT_TEXT_BYTES, bytes / 4,
            "a quarter of the size of all annotations", &cause))
      heif_warn (file->warnings, LOSS ": %s", cause->message);
    else if (!read_item (annotations, file, items->pdata[i], &bytes, error))
      return NULL;
  }
  return g_steal_pointer (&annotations);
}

gboolean
heif_annotations_write (const HeifAnnotations *annotations, HeifFile *file,
    const HeifItem *image, GError **error)
{
  g_autoptr (HeifAnnotations) present =
      heif_annotations_read (file, image, error);
  g_autoptr (GPtrArray) regions = g_ptr_array_new ();
  guint32 id = image->id;

  if (!present)
    return FALSE;

  for (guint i = 0; i < annotations->texts->len; i++) {
    const HeifText *text = annotations->texts->pdata[i];

    if (g_hash_table_contains (present->known_texts, text))
      continue;
    id = heif_file_free_id (file, id);
    heif_text_write (file, id, image, text);
  }
  for (guint i = 0; i < annotations->regions->len; i++) {
    HeifRegion *region = annotations->regions->pdata[i];

    if (g_hash_table_contains (present->known_regions, region))
      continue;
    if (region->shape == HEIF_SHAPE_REFERENCED_MASK)
      return heif_fail (error, UNSUPPORTED,
          "a region whose mask is an item of another file cannot be written");
    g_ptr_array_add (regions, region);
  }
  heif_region_items_write (file, id, image, regions);
  return TRUE;
}
