/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-annotations.h"

#include "heif-presentation.h"

#define LOSS "An annotation is left out"

HeifAnnotations *
heif_annotations_new (void)
{
  HeifAnnotations *annotations = g_new0 (HeifAnnotations, 1);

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
  g_free (annotations->fault);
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
merge_state (HeifAnnotations *annotations, const HeifAnnotations *more)
{
  annotations->pending |= more->pending;
  if (!annotations->fault)
    annotations->fault = g_strdup (more->fault);
}

void
heif_annotations_merge (
    HeifAnnotations *annotations, const HeifAnnotations *more)
{
  merge_state (annotations, more);
  for (guint i = 0; i < more->texts->len; i++)
    heif_annotations_take_text (
        annotations, heif_text_copy (more->texts->pdata[i]));
  for (guint i = 0; i < more->regions->len; i++)
    heif_annotations_take_region (
        annotations, heif_region_copy (more->regions->pdata[i]));
}

/* @more may be @annotations itself, whose entries have changed. */
void
heif_annotations_take_all (HeifAnnotations *annotations, HeifAnnotations *more)
{
  gsize n_texts = 0;
  gsize n_regions = 0;
  g_autofree gpointer *texts = g_ptr_array_steal (more->texts, &n_texts);
  g_autofree gpointer *regions = g_ptr_array_steal (more->regions, &n_regions);

  g_hash_table_remove_all (more->known_texts);
  g_hash_table_remove_all (more->known_regions);
  merge_state (annotations, more);
  for (gsize i = 0; i < n_texts; i++)
    heif_annotations_take_text (annotations, texts[i]);
  for (gsize i = 0; i < n_regions; i++)
    heif_annotations_take_region (annotations, regions[i]);
}

static gboolean
default_space (
    guint32 *space_width, guint32 *space_height, guint32 width, guint32 height)
{
  if (*space_width > 0 && *space_height > 0)
    return FALSE;
  *space_width = width;
  *space_height = height;
  return TRUE;
}

void
heif_annotations_settle (
    HeifAnnotations *annotations, guint32 width, guint32 height)
{
  gboolean changed = FALSE;

  for (guint i = 0; i < annotations->texts->len; i++) {
    HeifText *text = annotations->texts->pdata[i];

    changed |= text->placed &&
        default_space (&text->space_width, &text->space_height, width, height);
  }
  for (guint i = 0; i < annotations->regions->len; i++) {
    HeifRegion *region = annotations->regions->pdata[i];

    changed |= default_space (
        &region->space_width, &region->space_height, width, height);
  }
  if (changed)
    heif_annotations_take_all (annotations, annotations);
}

void
heif_annotations_finest_space (
    const HeifAnnotations *annotations, guint32 *width, guint32 *height)
{
  *width = *height = 0;
  for (guint i = 0; i < annotations->regions->len; i++) {
    const HeifRegion *region = annotations->regions->pdata[i];

    *width = MAX (*width, region->space_width);
    *height = MAX (*height, region->space_height);
  }
}

void
heif_annotations_rescale_regions (
    HeifAnnotations *annotations, guint32 width, guint32 height)
{
  gboolean changed = FALSE;

  for (guint i = 0; i < annotations->regions->len; i++) {
    HeifRegion *region = annotations->regions->pdata[i];

    if (region->space_width > 0 &&
        (region->space_width != width || region->space_height != height)) {
      heif_region_rescale (region, width, height);
      changed = TRUE;
    }
  }
  if (changed)
    heif_annotations_take_all (annotations, annotations);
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

static gint32
moved (gint32 position, gint64 origin)
{
  return (gint32) CLAMP (position - origin, G_MININT32, G_MAXINT32);
}

void
heif_annotations_reframe (
    HeifAnnotations *annotations, const HeifFraming *framing)
{
  const HeifRect *part = &framing->part;

  if (heif_framing_is_none (framing))
    return;

  for (guint i = 0; i < annotations->texts->len; i++) {
    HeifText *text = annotations->texts->pdata[i];

    if (text->placed) {
      text->x = moved (text->x,
          crop_space (
              &text->space_width, framing->width, part->x, part->width));
      text->y = moved (text->y,
          crop_space (
              &text->space_height, framing->height, part->y, part->height));
      text->font_size *= (gdouble) framing->height / (gdouble) part->height;
    }
  }
  for (guint i = 0; i < annotations->regions->len; i++)
    heif_region_reframe (annotations->regions->pdata[i], framing);
  heif_annotations_take_all (annotations, annotations);
}

gboolean
heif_annotations_lose_regions (HeifAnnotations *annotations,
    GPtrArray *warnings, const GError *cause, GError **error)
{
  if (!annotations->fault)
    annotations->fault = g_strdup (cause->message);
  return heif_tolerate (warnings, LOSS, cause, error);
}

static gboolean
read_text (HeifAnnotations *annotations, const HeifFile *file,
    const HeifItem *item, HeifTextReader *reader, GError **error)
{
  g_autoptr (GError) cause = NULL;
  HeifText *text = heif_text_read (reader, file, item, &cause);

  if (text)
    heif_annotations_take_text (annotations, text);
  return text || heif_tolerate (file->warnings, LOSS, cause, error);
}

static gboolean
read_regions (HeifAnnotations *annotations, const HeifFile *file,
    const HeifItem *item, HeifAllowance *allowance, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (GPtrArray) regions = heif_regions_new ();

  heif_region_item_read (file, item, allowance, regions, &cause);
  g_ptr_array_set_free_func (regions, NULL);
  for (guint i = 0; i < regions->len; i++)
    heif_annotations_take_region (annotations, regions->pdata[i]);
  return !cause ||
      heif_annotations_lose_regions (annotations, file->warnings, cause, error);
}

gboolean
heif_annotations_read_item (HeifAnnotations *annotations, const HeifFile *file,
    const HeifItem *item, GError **error)
{
  g_auto (HeifTextReader) reader = { { .limits = &file->limits }, NULL };

  return heif_is (item->type, "mime")
      ? read_text (annotations, file, item, &reader, error)
      : read_regions (annotations, file, item, &reader.allowance, error);
}

HeifAnnotations *
heif_annotations_read (
    const HeifFile *file, const HeifItem *image, GError **error)
{
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  g_autoptr (GPtrArray) texts =
      heif_item_annotations (file, image, HEIF_ROLE_TEXT);
  g_autoptr (GPtrArray) regions =
      heif_item_annotations (file, image, HEIF_ROLE_REGIONS);
  g_auto (HeifTextReader) for_texts = { { .limits = &file->limits }, NULL };
  HeifAllowance for_regions = { .limits = &file->limits };

  for (guint i = 0; i < texts->len; i++) {
    if (!read_text (annotations, file, texts->pdata[i], &for_texts, error))
      return NULL;
  }
  for (guint i = 0; i < regions->len; i++) {
    if (!read_regions (
            annotations, file, regions->pdata[i], &for_regions, error))
      return NULL;
  }
  return g_steal_pointer (&annotations);
}

GHashTable *
heif_alternatives_new (void)
{
  return g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
}

static gboolean
write_text (const HeifText *text, HeifAnnotationWriter *writer,
    const HeifItem *image, HeifRect picture, GError **error)
{
  HeifFile *file = writer->items.file;
  const HeifItem *item = heif_text_write (file, &writer->items.last_id, image,
      picture, text, &writer->text_form, error);

  if (!item || text->group == 0)
    return item != NULL;

  gchar *key = g_strdup_printf ("%u %u", image->id, text->group);
  HeifGroup *group = g_hash_table_lookup (writer->alternatives, key);
  if (!group)
    group = heif_file_add_group (file,
        heif_file_free_id (file, writer->items.last_id), heif_fourcc ("altr"));
  g_hash_table_insert (writer->alternatives, key, group);
  g_array_insert_val (group->members,
      text->languages ? MIN (text->rank, group->members->len)
                      : group->members->len,
      item->id);
  return TRUE;
}

gboolean
heif_annotations_write (const HeifAnnotations *annotations,
    HeifAnnotationWriter *writer, const HeifItem *image, HeifRect picture,
    GError **error)
{
  HeifFile *file = writer->items.file;
  g_autoptr (HeifAnnotations) present =
      heif_annotations_read (file, image, error);
  g_autoptr (GPtrArray) regions = heif_regions_new ();

  if (!present)
    return FALSE;

  for (guint i = 0; i < annotations->texts->len; i++) {
    const HeifText *text = annotations->texts->pdata[i];

    if (!g_hash_table_contains (present->known_texts, text) &&
        !write_text (text, writer, image, picture, error))
      return FALSE;
  }
  for (guint i = 0; i < annotations->regions->len; i++) {
    HeifRegion *region = annotations->regions->pdata[i];

    if (g_hash_table_contains (present->known_regions, region))
      continue;
    g_ptr_array_add (regions, heif_region_copy (region));
    heif_region_replace_lost_mask (
        regions->pdata[regions->len - 1], file->warnings);
  }
  return heif_region_items_write (&writer->items, image, regions, error);
}
