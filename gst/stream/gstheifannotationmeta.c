/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifannotationmeta.h"

#include <gst/video/video.h>
#include <math.h>

#include "gstheifannotationfields.h"
#include "gstheifcamerameta.h"

#define TEXTS_FIELD "texts"
#define REGIONS_FIELD "regions"
#define UNLABELLED "region"
/* Scalers round a region of interest in their own way. */
#define ROI_ROUNDING 3

void
gst_heif_register_metas (void)
{
  /* Without tags, decoders and filters pass a meta on. */
  static const gchar *no_tags[] = { NULL };
  static const gchar *const names[] = { GST_HEIF_TEXT_META,
    GST_HEIF_REGION_META, GST_HEIF_CAMERA_META };

  /* Several plugins hold a copy of this code. */
  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    if (!gst_meta_get_info (names[i]))
      gst_meta_register_custom (names[i], no_tags, NULL, NULL, NULL);
  }
}

static gboolean
is_named (const GstMeta *meta, const gchar *name)
{
  return gst_meta_info_is_custom (meta->info) &&
      gst_custom_meta_has_name ((GstCustomMeta *) meta, name);
}

gboolean
gst_heif_meta_is_annotation (const GstMeta *meta)
{
  return is_named (meta, GST_HEIF_TEXT_META) ||
      is_named (meta, GST_HEIF_REGION_META);
}

static GstStructure *
add_meta (GstBuffer *buffer, const gchar *name, const gchar *field,
    GValue *array, gboolean as_decoded)
{
  GstStructure *fields =
      gst_custom_meta_get_structure (gst_buffer_add_custom_meta (buffer, name));

  gst_structure_take_value (fields, field, array);
  if (as_decoded)
    gst_structure_set (fields, "as-decoded", G_TYPE_BOOLEAN, TRUE, NULL);
  return fields;
}

void
gst_heif_annotations_store (
    const HeifAnnotations *annotations, GstBuffer *buffer, gboolean as_decoded)
{
  if (annotations->texts->len > 0) {
    GValue array = G_VALUE_INIT;

    gst_value_array_init (&array, annotations->texts->len);
    for (guint i = 0; i < annotations->texts->len; i++)
      gst_heif_array_take_structure (
          &array, gst_heif_text_to_structure (annotations->texts->pdata[i]));
    add_meta (buffer, GST_HEIF_TEXT_META, TEXTS_FIELD, &array, as_decoded);
  }
  if (annotations->regions->len == 0 && !annotations->fault &&
      !annotations->pending)
    return;

  GValue array = G_VALUE_INIT;
  gst_value_array_init (&array, annotations->regions->len);
  for (guint i = 0; i < annotations->regions->len; i++)
    gst_heif_array_take_structure (
        &array, gst_heif_region_to_structure (annotations->regions->pdata[i]));

  GstStructure *fields = add_meta (
      buffer, GST_HEIF_REGION_META, REGIONS_FIELD, &array, as_decoded);
  gst_heif_set_string_field (fields, "fault", annotations->fault);
  if (annotations->pending)
    gst_structure_set (fields, "pending", G_TYPE_BOOLEAN, TRUE, NULL);
}

static HeifRect
pixels_of (const HeifRegion *region, gint width, gint height)
{
  HeifBounds bounds = heif_region_bounds (region);
  gdouble scale_x =
      region->space_width ? (gdouble) width / region->space_width : 1;
  gdouble scale_y =
      region->space_height ? (gdouble) height / region->space_height : 1;
  gdouble left = CLAMP (floor ((gdouble) bounds.left * scale_x), 0, width);
  gdouble top = CLAMP (floor ((gdouble) bounds.top * scale_y), 0, height);
  gdouble right = CLAMP (ceil ((gdouble) bounds.right * scale_x), 0, width);
  gdouble bottom = CLAMP (ceil ((gdouble) bounds.bottom * scale_y), 0, height);

  return (HeifRect){ (gint64) left, (gint64) top, (gint64) (right - left),
    (gint64) (bottom - top) };
}

static const gchar *
roi_type_of (const HeifRegion *region)
{
  return heif_region_label (region) ? heif_region_label (region) : UNLABELLED;
}

/* A type stays in memory for the life of the process, and labels may never
 * repeat. */
static GQuark
intern (const gchar *label)
{
  static gint bytes_left = 4 << 20;
  GQuark quark = g_quark_try_string (label);
  gint size = (gint) MIN (strlen (label), G_MAXINT16) + 64;

  if (quark == 0 && g_atomic_int_get (&bytes_left) > 0 && size < G_MAXINT16) {
    g_atomic_int_add (&bytes_left, -size);
    quark = g_quark_from_string (label);
  }
  return quark ? quark : g_quark_from_static_string (UNLABELLED);
}

void
gst_heif_annotations_attach (const HeifAnnotations *annotations,
    GstBuffer *picture, gint width, gint height)
{
  gst_heif_annotations_store (annotations, picture, TRUE);
  for (guint i = 0; i < annotations->regions->len; i++) {
    const HeifRegion *region = annotations->regions->pdata[i];
    HeifRect box = pixels_of (region, width, height);

    if (!heif_rect_is_empty (box))
      gst_buffer_add_video_region_of_interest_meta_id (picture,
          intern (roi_type_of (region)), (guint) box.x, (guint) box.y,
          (guint) box.width, (guint) box.height)
          ->id = (gint) region->id;
  }
}

const GstStructure *
gst_heif_meta_fields (GstBuffer *buffer, const gchar *name)
{
  GstCustomMeta *meta = gst_buffer_get_custom_meta (buffer, name);

  return meta ? gst_custom_meta_get_structure (meta) : NULL;
}

void
gst_heif_mark_texts_drawn (GstBuffer *picture)
{
  GstCustomMeta *meta =
      gst_buffer_get_custom_meta (picture, GST_HEIF_TEXT_META);

  if (meta)
    gst_structure_set (gst_custom_meta_get_structure (meta), "drawn",
        G_TYPE_BOOLEAN, TRUE, NULL);
}

gboolean
gst_heif_texts_are_drawn (GstBuffer *picture)
{
  const GstStructure *fields =
      gst_heif_meta_fields (picture, GST_HEIF_TEXT_META);

  return fields && gst_heif_flag_field (fields, "drawn");
}

const GstStructure *
gst_heif_meta_entry (const GstStructure *fields, guint index)
{
  return fields
      ? gst_heif_array_structure (
            gst_structure_get_value (fields,
                gst_structure_has_field (fields, TEXTS_FIELD) ? TEXTS_FIELD
                                                              : REGIONS_FIELD),
            index)
      : NULL;
}

gboolean
gst_heif_meta_read_state (
    const GstStructure *fields, HeifAnnotations *annotations)
{
  if (fields && !annotations->fault)
    annotations->fault = gst_heif_string_field (fields, "fault");
  annotations->pending |= fields && gst_heif_flag_field (fields, "pending");
  return fields && gst_heif_flag_field (fields, "as-decoded");
}

/* @boxes gets a copy of each region, as it was before any change upstream. */
static void
add_meta_entries (HeifAnnotations *annotations, GstMeta *meta, GPtrArray *boxes,
    GstHeifUpstream *upstream)
{
  const GstStructure *fields =
      gst_custom_meta_get_structure ((GstCustomMeta *) meta);
  g_autoptr (HeifAnnotations) own = heif_annotations_new ();
  const GstStructure *entry = NULL;

  for (guint i = 0; (entry = gst_heif_meta_entry (fields, i)); i++) {
    g_autoptr (GError) error = NULL;

    if (is_named (meta, GST_HEIF_TEXT_META)) {
      heif_annotations_take_text (own, gst_heif_text_from_structure (entry));
      continue;
    }

    HeifRegion *region = gst_heif_region_from_structure (entry, &error);
    if (region && boxes)
      g_ptr_array_add (boxes, heif_region_copy (region));
    if (region)
      heif_annotations_take_region (own, region);
    else if (!own->fault)
      own->fault = g_strdup_printf (
          "region %u of a " GST_HEIF_REGION_META ": %s", i + 1, error->message);
  }
  if (gst_heif_meta_read_state (fields, own))
    gst_heif_upstream_apply (upstream, own);
  heif_annotations_take_all (annotations, own);
}

static gboolean
stands_for (const GstVideoRegionOfInterestMeta *roi, const HeifRegion *region,
    gint width, gint height)
{
  if ((guint32) roi->id != region->id)
    return FALSE;

  const gchar *type = g_quark_to_string (roi->roi_type);
  HeifRect box = pixels_of (region, width, height);
  /* What was rounded before an enlargement is enlarged too. */
  gint64 slack = ROI_ROUNDING +
      (region->space_width ? (gint64) width / region->space_width : 0);

  return (g_strcmp0 (type, roi_type_of (region)) == 0 ||
             g_strcmp0 (type, UNLABELLED) == 0) &&
      ABS (box.x - roi->x) <= slack && ABS (box.y - roi->y) <= slack &&
      ABS (box.width - roi->w) <= slack && ABS (box.height - roi->h) <= slack;
}

static HeifRegion *
region_of_interest (
    const GstVideoRegionOfInterestMeta *roi, gint width, gint height)
{
  const gchar *type = g_quark_to_string (roi->roi_type);
  HeifRegion *region = heif_region_new (HEIF_SHAPE_RECTANGLE);

  /* Detectors let a box that begins outside wrap round, and say -1 for no id.
   */
  *region = (HeifRegion){ .shape = region->shape,
    .id = roi->id == -1 ? 0 : (guint32) roi->id,
    .space_width = (guint32) width,
    .space_height = (guint32) height,
    .x = (gint32) roi->x,
    .y = (gint32) roi->y,
    .width = roi->w,
    .height = roi->h };
  if (type && *type && !g_str_equal (type, UNLABELLED)) {
    region->note = heif_note_new ();
    region->note->words.name = g_utf8_make_valid (type, -1);
  }
  return region;
}

/* Those that only repeat one of @known are passed over. They come in the same
 * order, or the reverse. */
static void
add_regions_of_interest (HeifAnnotations *annotations, GstBuffer *picture,
    const GPtrArray *known, gint width, gint height)
{
  gpointer state = NULL;
  GstMeta *meta = NULL;
  guint last = 0;

  while ((meta = gst_buffer_iterate_meta_filtered (
              picture, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
    const GstVideoRegionOfInterestMeta *roi =
        (GstVideoRegionOfInterestMeta *) meta;
    gboolean repeats = FALSE;

    for (guint step = 0; !repeats && step < known->len; step++) {
      guint index =
          (step % 2 ? last + step / 2 + 1 : last + known->len - step / 2) %
          known->len;

      repeats = stands_for (roi, known->pdata[index], width, height);
      last = repeats ? index : last;
    }
    if (!repeats && roi->w > 0 && roi->h > 0)
      heif_annotations_take_region (
          annotations, region_of_interest (roi, width, height));
  }
}

HeifAnnotations *
gst_heif_annotations_of_picture (
    GstBuffer *picture, gint width, gint height, GstHeifUpstream *upstream)
{
  gboolean has_boxes = width > 0 && height > 0 &&
      gst_buffer_get_meta (picture, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE);
  g_autoptr (GPtrArray) known = has_boxes ? heif_regions_new () : NULL;
  HeifAnnotations *annotations = has_boxes ? heif_annotations_new () : NULL;
  gpointer state = NULL;
  GstMeta *meta = NULL;

  while ((meta = gst_buffer_iterate_meta (picture, &state))) {
    if (!gst_heif_meta_is_annotation (meta))
      continue;
    if (!annotations)
      annotations = heif_annotations_new ();
    add_meta_entries (annotations, meta, known, upstream);
  }
  if (has_boxes)
    add_regions_of_interest (annotations, picture, known, width, height);
  return annotations;
}
