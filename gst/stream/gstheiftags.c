/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftags.h"

#include <gst/tag/tag.h>

#include "format/heif-exif.h"
#include "format/heif-inflate.h"
#include "format/heif-item-data.h"
#include "format/heif-strip.h"
#include "format/heif-xmp.h"
#include "gstheifbytes.h"
#include "gstheifcaps.h"

#define MOST_METADATA_ITEMS 32
#define DC "http://purl.org/dc/elements/1.1/"
#define XMP "http://ns.adobe.com/xap/1.0/"
#define TIFF "http://ns.adobe.com/tiff/1.0/"
#define EXIF "http://ns.adobe.com/exif/1.0/"
#define PHOTOSHOP "http://ns.adobe.com/photoshop/1.0/"
#define COORDINATE "^\\d{1,3},\\d{1,2}(\\.\\d{1,12}|,\\d{1,2})[NSEW]$"

static const struct
{
  const gchar *property;
  const gchar *name; /* as libgsttag spells it */
  const gchar *pattern; /* of values that are no free text */
} xmp_properties[] = {
  { DC "creator", "dc:creator", NULL },
  { DC "title", "dc:title", NULL },
  { DC "description", "dc:description", NULL },
  { DC "rights", "dc:rights", NULL },
  { DC "subject", "dc:subject", NULL },
  { TIFF "Make", "tiff:Make", NULL },
  { TIFF "Model", "tiff:Model", NULL },
  { TIFF "Software", "tiff:Software", NULL },
  { PHOTOSHOP "City", "photoshop:City", NULL },
  { PHOTOSHOP "Country", "photoshop:Country", NULL },
  { "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/Location",
      "Iptc4xmpCore:Location", NULL },
  { XMP "Rating", "xmp:Rating", "^(100|\\d{1,2})$" },
  { EXIF "GPSLatitude", "exif:GPSLatitude", COORDINATE },
  { EXIF "GPSLongitude", "exif:GPSLongitude", COORDINATE },
};

void
gst_heif_register_tags (void)
{
  gst_tag_register_musicbrainz_tags ();
  gst_tag_register_static (GST_HEIF_TAG_ALT_TEXT, GST_TAG_FLAG_META,
      G_TYPE_STRING, "alternative text",
      "what the picture shows, for those who cannot see it", NULL);
  gst_tag_register_static (GST_HEIF_TAG_MODIFIED, GST_TAG_FLAG_META,
      GST_TYPE_DATE_TIME, "modified", "when the picture was last changed",
      NULL);
}

/* Takes @time, which may be NULL. */
static void
set_time (GstTagList *tags, const gchar *tag, GDateTime *time)
{
  g_autoptr (GstDateTime) value =
      time ? gst_date_time_new_from_g_date_time (time) : NULL;

  if (value)
    gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, tag, value, NULL);
}

static void
set_string (
    GstTagList *tags, const gchar *tag, GstTagMergeMode mode, const gchar *text)
{
  if (text && *text)
    gst_tag_list_add (tags, mode, tag, text, NULL);
}

/* libgsttag follows offsets without checking them, so it gets a checked copy.
 */
void
gst_heif_tags_add_exif (GstTagList *tags, GBytes *data, GPtrArray *warnings)
{
  g_autoptr (GByteArray) tiff = heif_exif_tiff (data);

  if (!tiff ||
      heif_tiff_count_entries (
          tiff, heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4)) !=
          heif_tiff_get (
              tiff, heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4), 2)) {
    heif_warn (warnings,
        "Metadata is left out: the Exif data has no TIFF header, or is cut "
        "short");
    return;
  }
  g_autoptr (GBytes) checked = heif_tiff_checked_copy (tiff);
  g_autoptr (GstBuffer) buffer = gst_heif_buffer_of_bytes (checked);
  g_autoptr (GstTagList) found =
      gst_tag_list_from_exif_buffer_with_tiff_header (buffer);

  if (found)
    gst_tag_list_insert (tags, found, GST_TAG_MERGE_REPLACE);
  if (heif_tiff_sensitivity (tiff) > 0)
    gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, GST_TAG_CAPTURING_ISO_SPEED,
        (gint) heif_tiff_sensitivity (tiff), NULL);
  set_time (tags, GST_TAG_DATE_TIME, heif_tiff_time (tiff));
}

static GstTagList *
parse_property (const gchar *name, const gchar *value)
{
  gchar *packet = g_strdup_printf (
      "<?xpacket begin=\"\xef\xbb\xbf\" "
      "id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n<x:xmpmeta><rdf:RDF><rdf:Description>"
      "<%s>%s</%s></rdf:Description></rdf:RDF></x:xmpmeta>\n<?xpacket "
      "end=\"r\"?>\n",
      name, value, name);
  g_autoptr (GstBuffer) buffer =
      gst_buffer_new_wrapped (packet, strlen (packet));

  return gst_tag_list_from_xmp_buffer (buffer);
}

/* libgsttag knows neither namespaces nor entities, nor damage. It names the tag
 * of a text, and parses the other values once they are checked. */
static void
add_xmp_property (GstTagList *tags, guint index, const GPtrArray *values)
{
  const gchar *pattern = xmp_properties[index].pattern;
  g_autoptr (GstTagList) found =
      !pattern || g_regex_match_simple (pattern, values->pdata[0], 0, 0)
      ? parse_property (
            xmp_properties[index].name, pattern ? values->pdata[0] : "text")
      : NULL;

  if (!found || gst_tag_list_is_empty (found))
    return;
  if (pattern)
    gst_tag_list_insert (tags, found, GST_TAG_MERGE_REPLACE);
  for (guint i = 0; !pattern && i < values->len; i++)
    set_string (tags, gst_tag_list_nth_tag_name (found, 0),
        i == 0 ? GST_TAG_MERGE_REPLACE : GST_TAG_MERGE_APPEND,
        values->pdata[i]);
}

static void
add_xmp (GstTagList *tags, GBytes *packet, GError **error)
{
  static const gchar *const dates[] = { XMP "CreateDate",
    PHOTOSHOP "DateCreated", EXIF "DateTimeOriginal" };
  g_autoptr (GHashTable) properties = heif_xmp_read (packet, error);
  g_autoptr (GTimeZone) local = g_time_zone_new_local ();
  const GPtrArray *values = NULL;

  for (guint i = 0; properties && i < G_N_ELEMENTS (xmp_properties); i++) {
    if ((values = g_hash_table_lookup (properties, xmp_properties[i].property)))
      add_xmp_property (tags, i, values);
  }
  for (guint i = 0; properties && i < G_N_ELEMENTS (dates); i++) {
    if ((values = g_hash_table_lookup (properties, dates[i])))
      set_time (tags, GST_TAG_DATE_TIME,
          g_date_time_new_from_iso8601 (values->pdata[0], local));
  }
}

/* Exif comes last, and so wins. */
gboolean
gst_heif_tags_add_items (GstTagList *tags, const HeifFile *file,
    const GPtrArray *items, GPtrArray *warnings, GError **error)
{
  for (guint i = 0, count = 0;
       i < 2 * items->len && count < MOST_METADATA_ITEMS; i++) {
    gboolean is_exif = i >= items->len;
    const HeifItem *item = items->pdata[is_exif ? i - items->len : i];
    g_autoptr (GError) cause = NULL;

    if (!(is_exif ? heif_is (item->type, "Exif") : heif_item_is_xmp (item)) ||
        item->protection)
      continue;
    g_autoptr (GBytes) stored = heif_item_check (item, &cause)
        ? heif_item_read (file, item, &cause)
        : NULL;
    g_autoptr (GBytes) data = stored
        ? heif_content_decode (stored, item->content_encoding, &file->limits,
              HEIF_LIMIT_TEXT_BYTES, &cause)
        : NULL;
    count++;
    if (data && is_exif)
      gst_heif_tags_add_exif (tags, data, warnings);
    else if (data)
      add_xmp (tags, data, &cause);
    /* Whoever reads the picture reports an item that cannot be read. */
    if (cause &&
        !heif_tolerate (
            stored ? warnings : NULL, "Metadata is left out", cause, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_heif_tags_add_image (GstTagList *tags, const HeifFile *file,
    const HeifItem *image, GError **error)
{
  g_autoptr (GArray) ids = heif_references_of (image->referrers, "cdsc");
  g_autoptr (GPtrArray) items = g_ptr_array_new ();
  g_auto (HeifDescription) description = { 0 };
  g_autofree gchar *alternative = heif_altt_find (image->properties);

  for (guint i = 0; i < ids->len; i++)
    g_ptr_array_add (
        items, heif_file_item (file, g_array_index (ids, guint32, i)));
  if (!gst_heif_tags_add_items (tags, file, items, file->warnings, error))
    return FALSE;
  heif_udes_find (image->properties, &description);
  set_string (tags, GST_TAG_TITLE, GST_TAG_MERGE_REPLACE, description.name);
  set_string (tags, GST_TAG_DESCRIPTION, GST_TAG_MERGE_REPLACE,
      description.description);
  set_string (tags, GST_TAG_KEYWORDS, GST_TAG_MERGE_REPLACE, description.tags);
  set_string (tags, GST_HEIF_TAG_ALT_TEXT, GST_TAG_MERGE_REPLACE, alternative);
  if (gst_tag_list_get_tag_size (tags, GST_TAG_DATE_TIME) == 0)
    set_time (
        tags, GST_TAG_DATE_TIME, heif_time_find (image->properties, "crtt"));
  set_time (
      tags, GST_HEIF_TAG_MODIFIED, heif_time_find (image->properties, "mdft"));
  return TRUE;
}

/* The element lcms looks for this name in the sample's info. */
void
gst_heif_tags_add_profile (GstTagList *tags, const HeifPlan *plan)
{
  HeifReader profile = heif_plan_profile (plan);

  if (profile.left == 0)
    return;
  g_autoptr (GstBuffer) buffer =
      gst_buffer_new_memdup (profile.data, profile.left);
  g_autoptr (GstCaps) caps = gst_caps_new_empty_simple (GST_HEIF_ICC_CAPS);
  g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL,
      gst_structure_new (
          GST_HEIF_ICC_CAPS, "icc-name", G_TYPE_STRING, "ICC profile", NULL));
  gst_tag_list_add (
      tags, GST_TAG_MERGE_REPLACE, GST_TAG_ATTACHMENT, sample, NULL);
}

GBytes *
gst_heif_tags_profile (const GstTagList *tags)
{
  for (guint i = 0; i < gst_tag_list_get_tag_size (tags, GST_TAG_ATTACHMENT);
       i++) {
    GstSample *sample = gst_value_get_sample (
        gst_tag_list_get_value_index (tags, GST_TAG_ATTACHMENT, i));
    const GstCaps *caps = sample ? gst_sample_get_caps (sample) : NULL;

    if (caps && gst_caps_get_size (caps) > 0 &&
        gst_structure_has_name (
            gst_caps_get_structure (caps, 0), GST_HEIF_ICC_CAPS) &&
        gst_sample_get_buffer (sample))
      return gst_heif_bytes_of_buffer (gst_sample_get_buffer (sample));
  }
  return NULL;
}

/* A picture's stream has no other attachment. */
void
gst_heif_tags_remove_profile (GstTagList *tags)
{
  g_autoptr (GBytes) profile = gst_heif_tags_profile (tags);

  if (profile)
    gst_tag_list_remove_tag (tags, GST_TAG_ATTACHMENT);
}
