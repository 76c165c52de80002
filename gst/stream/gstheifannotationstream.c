/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifannotationstream.h"

#include "format/heif-charset.h"
#include "format/heif-region-geometry.h"
#include "format/heif-region-sample.h"
#include "format/heif-styled.h"
#include "gstheifannotationfields.h"
#include "gstheifbytes.h"
#include "gstheifcaps.h"

#define LEAD_QUERY "GstHeifLead"

GstBuffer *
gst_heif_text_buffer_new (
    const HeifText *text, gboolean as_decoded, GstCaps **caps)
{
  GstBuffer *buffer = *text->text
      ? gst_buffer_new_memdup (text->text, strlen (text->text))
      : gst_buffer_new ();
  g_autoptr (HeifAnnotations) one = heif_annotations_new ();

  *caps = gst_caps_new_simple (
      GST_HEIF_TEXT_CAPS, "type", G_TYPE_STRING, text->type, NULL);
  heif_annotations_take_text (one, heif_text_copy (text));
  gst_heif_annotations_store (one, buffer, as_decoded);
  return buffer;
}

GstBuffer *
gst_heif_markup_buffer_new (const GPtrArray *texts)
{
  g_autoptr (HeifAnnotations) all = heif_annotations_new ();
  g_autoptr (HeifStyled) styled = heif_styled_new ();

  for (guint i = 0; i < texts->len; i++) {
    g_string_append (styled->text, i > 0 ? "\n" : "");
    heif_styled_append_text (styled, texts->pdata[i]);
    heif_annotations_take_text (all, heif_text_copy (texts->pdata[i]));
  }
  gchar *markup = heif_styled_to_pango (styled);
  GstBuffer *buffer = gst_buffer_new_wrapped_full (
      0, markup, strlen (markup) + 1, 0, strlen (markup), markup, g_free);
  gst_heif_annotations_store (all, buffer, TRUE);
  return buffer;
}

GstCaps *
gst_heif_regions_caps_new (
    guint32 space_width, guint32 space_height, gboolean wide)
{
  GstCaps *caps = gst_caps_new_simple (
      GST_HEIF_REGIONS_CAPS, "field-size", G_TYPE_INT, wide ? 32 : 16, NULL);

  if (space_width > 0)
    gst_caps_set_simple (caps, "space-width", G_TYPE_INT,
        (gint) MIN (space_width, G_MAXINT), "space-height", G_TYPE_INT,
        (gint) MIN (space_height, G_MAXINT), NULL);
  return caps;
}

GstBuffer *
gst_heif_regions_buffer_new (
    HeifAnnotations *annotations, gboolean as_decoded, GstCaps **caps)
{
  g_autoptr (HeifRegionSample) sample = heif_region_sample_new ();
  HeifRegionConfig config = { 0 };

  heif_annotations_finest_space (
      annotations, &config.space_width, &config.space_height);
  config.space_width = MIN (config.space_width, G_MAXINT);
  config.space_height = MIN (config.space_height, G_MAXINT);
  heif_annotations_rescale_regions (
      annotations, config.space_width, config.space_height);
  for (guint i = 0, masks = 0; i < annotations->regions->len; i++) {
    HeifRegion *region = heif_region_copy (annotations->regions->pdata[i]);

    region->mask_index =
        region->shape == HEIF_SHAPE_REFERENCED_MASK ? ++masks : 0;
    config.wide |= heif_region_is_wide (region);
    heif_region_sample_add (sample, region->id, region, NULL);
  }

  g_autoptr (GBytes) bytes = heif_region_sample_write (sample, &config);
  GstBuffer *buffer = gst_heif_buffer_of_bytes (bytes);
  gst_heif_annotations_store (annotations, buffer, as_decoded);
  *caps = gst_heif_regions_caps_new (
      config.space_width, config.space_height, config.wide);
  return buffer;
}

static gboolean
add_text (HeifAnnotations *annotations, const GstStructure *caps,
    const GstStructure *fields, GBytes *data, GError **error)
{
  const GstStructure *entry = gst_heif_meta_entry (fields, 0);
  gchar *content = heif_charset_decode (data, "UTF-8", error);

  if (!content)
    return FALSE;

  HeifText *text = gst_heif_text_from_structure (entry ? entry : caps);
  g_free (text->text);
  text->text = content;
  heif_annotations_take_text (annotations, text);
  return TRUE;
}

static gboolean
add_raw_text (HeifAnnotations *annotations, const GstStructure *caps,
    const GstStructure *fields, GBytes *data, GError **error)
{
  const GstStructure *entry = NULL;

  for (guint i = 0; (entry = gst_heif_meta_entry (fields, i)); i++)
    heif_annotations_take_text (
        annotations, gst_heif_text_from_structure (entry));
  g_autofree gchar *content =
      fields ? NULL : heif_charset_decode (data, "UTF-8", error);
  if (!content || !*g_strchomp (content))
    return fields || content;

  g_autoptr (HeifStyled) styled = heif_styled_new ();
  HeifText *text = heif_text_new ();
  if (g_strcmp0 (gst_structure_get_string (caps, "format"), "pango-markup") ==
      0)
    heif_styled_append_markup (styled, content);
  else
    g_string_append (styled->text, content);
  heif_styled_store (styled, text);
  heif_annotations_take_text (annotations, text);
  return TRUE;
}

static gboolean
add_regions (HeifAnnotations *annotations, const GstStructure *caps,
    const GstStructure *fields, GBytes *data, GError **error)
{
  g_autoptr (HeifRegionSample) sample = heif_region_sample_new ();
  g_autoptr (GError) fault = NULL;
  HeifRegionConfig config = { .wide = gst_heif_unsigned_field (
                                          caps, "field-size") == 32,
    .space_width = gst_heif_unsigned_field (caps, "space-width"),
    .space_height = gst_heif_unsigned_field (caps, "space-height") };
  HeifLimits limits;

  heif_limits_init (&limits);
  limits.value[HEIF_LIMIT_REGIONS] = G_MAXUINT32;
  heif_region_sample_read (sample, heif_reader_of (data), &config,
      &(HeifAllowance){ .limits = &limits }, &fault);
  for (guint i = 0; i < sample->entries->len; i++) {
    HeifRegion *region =
        g_steal_pointer (&heif_region_sample_entry (sample, i)->region);
    const GstStructure *entry = gst_heif_meta_entry (fields, i);

    region->mask_index = 0;
    if (entry)
      gst_heif_region_complete (region, entry, fault ? NULL : &fault);
    heif_annotations_take_region (annotations, region);
  }
  if (!fault)
    return TRUE;
  heif_annotations_lose_regions (annotations, NULL, fault, NULL);
  g_propagate_error (error, g_steal_pointer (&fault));
  return FALSE;
}

gboolean
gst_heif_annotations_add_stream_buffer (HeifAnnotations *annotations,
    const GstCaps *caps, GstBuffer *buffer, gboolean *as_decoded,
    GError **error)
{
  *as_decoded = FALSE;
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
    return TRUE;
  if (!caps) {
    annotations->fault = g_strdup (
        "the stream has no caps that say whether it is text or regions");
    return heif_fail (error, MALFORMED, "%s", annotations->fault);
  }

  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  gboolean is_regions =
      gst_structure_has_name (structure, GST_HEIF_REGIONS_CAPS);
  const GstStructure *fields = gst_heif_meta_fields (
      buffer, is_regions ? GST_HEIF_REGION_META : GST_HEIF_TEXT_META);
  g_autoptr (GBytes) data = gst_heif_bytes_of_buffer (buffer);

  *as_decoded = gst_heif_meta_read_state (fields, annotations);
  return (is_regions ? add_regions
          : gst_structure_has_name (structure, GST_HEIF_TEXT_CAPS)
          ? add_text
          : add_raw_text) (annotations, structure, fields, data, error);
}

gboolean
gst_heif_peer_wants_lead (GstPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_custom (
      GST_QUERY_CUSTOM, gst_structure_new_empty (LEAD_QUERY));

  return gst_pad_peer_query (pad, query);
}

gboolean
gst_heif_query_is_about_lead (GstQuery *query)
{
  return GST_QUERY_TYPE (query) == GST_QUERY_CUSTOM &&
      gst_query_get_structure (query) &&
      gst_structure_has_name (gst_query_get_structure (query), LEAD_QUERY);
}
