/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifannotations.h"

#include <gst/video/video.h>
#include <math.h>

#include "format/heif-charset.h"
#include "gstheifannotationfields.h"
#include "gstheifbytes.h"
#include "gstheifcaps.h"

#define TEXTS_FIELD "texts"
#define REGIONS_FIELD "regions"

void
gst_heif_register_metas (void)
{
  /* Without tags, decoders and filters pass a meta on. */
  static const gchar *no_tags[] = { NULL };
  static const gchar *const names[] = { GST_HEIF_TEXT_META,
    GST_HEIF_REGION_META };

  /* Several plugins hold a copy of this code. */
  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    if (!gst_meta_get_info (names[i]))
      gst_meta_register_custom (names[i], no_tags, NULL, NULL, NULL);
  }
}

static void
append_structure (GValue *array, GstStructure *structure)
{
  GValue value = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&value, GST_TYPE_STRUCTURE), structure);
  gst_value_array_append_and_take_value (array, &value);
}

static void
add_meta (
    GstBuffer *buffer, const gchar *name, const gchar *field, GValue *array)
{
  gst_structure_take_value (
      gst_custom_meta_get_structure (gst_buffer_add_custom_meta (buffer, name)),
      field, array);
}

static void
add_region_meta (GstBuffer *buffer, const GPtrArray *regions)
{
  GValue array = G_VALUE_INIT;

  gst_value_array_init (&array, regions->len);
  for (guint i = 0; i < regions->len; i++)
    append_structure (&array, gst_heif_region_to_structure (regions->pdata[i]));
  add_meta (buffer, GST_HEIF_REGION_META, REGIONS_FIELD, &array);
}

/* The GstStructure of every entry, borrowed. */
static GPtrArray *
meta_entries (GstBuffer *buffer, const gchar *name, const gchar *field)
{
  GPtrArray *entries = g_ptr_array_new ();
  gpointer state = NULL;
  GstMeta *meta = NULL;

  while ((meta = gst_buffer_iterate_meta (buffer, &state))) {
    if (!gst_meta_info_is_custom (meta->info) ||
        !gst_custom_meta_has_name ((GstCustomMeta *) meta, name))
      continue;

    const GValue *array = gst_structure_get_value (
        gst_custom_meta_get_structure ((GstCustomMeta *) meta), field);
    for (guint i = 0; array && GST_VALUE_HOLDS_ARRAY (array) &&
         i < gst_value_array_get_size (array);
         i++) {
      const GValue *entry = gst_value_array_get_value (array, i);

      if (GST_VALUE_HOLDS_STRUCTURE (entry) && g_value_get_boxed (entry))
        g_ptr_array_add (entries, g_value_get_boxed (entry));
    }
  }
  return entries;
}

static void
add_region_of_interest (
    GstBuffer *picture, const HeifRegion *region, gint width, gint height)
{
  HeifBounds bounds = heif_region_bounds (region);
  gdouble scale_x =
      region->space_width ? (gdouble) width / region->space_width : 1;
  gdouble scale_y =
      region->space_height ? (gdouble) height / region->space_height : 1;
  gdouble left = MAX (floor ((gdouble) bounds.left * scale_x), 0);
  gdouble top = MAX (floor ((gdouble) bounds.top * scale_y), 0);
  gdouble right = MIN (ceil ((gdouble) bounds.right * scale_x), width);
  gdouble bottom = MIN (ceil ((gdouble) bounds.bottom * scale_y), height);

  if (left < right && top < bottom)
    gst_buffer_add_video_region_of_interest_meta (picture,
        region->label ? region->label : "region", (guint) left, (guint) top,
        (guint) (right - left), (guint) (bottom - top))
        ->id = (gint) region->id;
}

void
gst_heif_annotations_attach (const HeifAnnotations *annotations,
    GstBuffer *picture, gint width, gint height)
{
  if (annotations->texts->len > 0) {
    GValue array = G_VALUE_INIT;

    gst_value_array_init (&array, annotations->texts->len);
    for (guint i = 0; i < annotations->texts->len; i++)
      append_structure (
          &array, gst_heif_text_to_structure (annotations->texts->pdata[i]));
    add_meta (picture, GST_HEIF_TEXT_META, TEXTS_FIELD, &array);
  }
  if (annotations->regions->len > 0)
    add_region_meta (picture, annotations->regions);
  for (guint i = 0; i < annotations->regions->len; i++)
    add_region_of_interest (
        picture, annotations->regions->pdata[i], width, height);
}

void
gst_heif_annotations_add_metas (
    HeifAnnotations *annotations, GstBuffer *picture)
{
  g_autoptr (GPtrArray) texts =
      meta_entries (picture, GST_HEIF_TEXT_META, TEXTS_FIELD);
  g_autoptr (GPtrArray) regions =
      meta_entries (picture, GST_HEIF_REGION_META, REGIONS_FIELD);

  for (guint i = 0; i < texts->len; i++)
    heif_annotations_take_text (
        annotations, gst_heif_text_from_structure (texts->pdata[i]));
  for (guint i = 0; i < regions->len; i++) {
    HeifRegion *region = gst_heif_region_from_structure (regions->pdata[i]);

    if (region)
      heif_annotations_take_region (annotations, region);
  }
}

GstBuffer *
gst_heif_text_buffer_new (const HeifText *text, GstCaps **caps)
{
  GstBuffer *buffer = *text->text
      ? gst_buffer_new_memdup (text->text, strlen (text->text))
      : gst_buffer_new ();
  GValue array = G_VALUE_INIT;

  *caps = gst_caps_new_simple (
      GST_HEIF_TEXT_CAPS, "type", G_TYPE_STRING, text->type, NULL);
  append_structure (
      gst_value_array_init (&array, 1), gst_heif_text_to_structure (text));
  add_meta (buffer, GST_HEIF_TEXT_META, TEXTS_FIELD, &array);
  return buffer;
}

GstBuffer *
gst_heif_regions_buffer_new (const GPtrArray *regions, GstCaps **caps)
{
  const HeifRegion *first = regions->len > 0 ? regions->pdata[0] : NULL;
  gboolean wide = FALSE;

  for (guint i = 0; i < regions->len; i++)
    wide |= heif_region_is_wide (regions->pdata[i]);

  *caps = gst_caps_new_simple (
      GST_HEIF_REGIONS_CAPS, "field-size", G_TYPE_INT, wide ? 32 : 16, NULL);
  if (first && first->space_width > 0)
    gst_caps_set_simple (*caps, "space-width", G_TYPE_INT,
        (gint) MIN (first->space_width, G_MAXINT), "space-height", G_TYPE_INT,
        (gint) MIN (first->space_height, G_MAXINT), NULL);

  g_autoptr (GBytes) sample = heif_region_sample_write (regions, wide);
  GstBuffer *buffer = gst_heif_buffer_of_bytes (sample);
  add_region_meta (buffer, regions);
  return buffer;
}

static gboolean
add_text_buffer (HeifAnnotations *annotations, const GstStructure *caps,
    GstBuffer *buffer, GBytes *data, GError **error)
{
  g_autoptr (GPtrArray) entries =
      meta_entries (buffer, GST_HEIF_TEXT_META, TEXTS_FIELD);
  gchar *content = heif_charset_decode (data, "UTF-8", error);

  if (!content)
    return FALSE;

  HeifText *text = gst_heif_text_from_structure (
      entries->len > 0 ? entries->pdata[0] : caps);
  g_free (text->text);
  text->text = content;
  heif_annotations_take_text (annotations, text);
  return TRUE;
}

static gboolean
add_regions_buffer (HeifAnnotations *annotations, const GstStructure *caps,
    GstBuffer *buffer, GBytes *data, GError **error)
{
  g_autoptr (GPtrArray) entries =
      meta_entries (buffer, GST_HEIF_REGION_META, REGIONS_FIELD);
  g_autoptr (GPtrArray) regions = g_ptr_array_new ();
  gboolean whole = heif_region_sample_read (heif_reader_of (data),
      gst_heif_unsigned_field (caps, "field-size") == 32, regions, error);

  for (guint i = 0; i < regions->len; i++) {
    HeifRegion *region = regions->pdata[i];

    region->space_width = gst_heif_unsigned_field (caps, "space-width");
    region->space_height = gst_heif_unsigned_field (caps, "space-height");
    if (i < entries->len)
      region->label = gst_heif_string_field (entries->pdata[i], "label");
    heif_annotations_take_region (annotations, region);
  }
  return whole;
}

gboolean
gst_heif_annotations_add_stream_buffer (HeifAnnotations *annotations,
    const GstCaps *caps, GstBuffer *buffer, GError **error)
{
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
    return TRUE;
  if (!caps)
    return heif_fail (error, MALFORMED,
        "the stream has no caps that say whether it is text or regions");

  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  g_autoptr (GBytes) data = gst_heif_bytes_of_buffer (buffer);
  if (gst_structure_has_name (structure, GST_HEIF_TEXT_CAPS))
    return add_text_buffer (annotations, structure, buffer, data, error);
  return add_regions_buffer (annotations, structure, buffer, data, error);
}
