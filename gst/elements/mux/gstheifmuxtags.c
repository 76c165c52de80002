/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmuxtags.h"

#include <gst/tag/tag.h>

#include "format/heif-exif.h"
#include "format/heif-icc.h"
#include "format/heif-inflate.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheiftags.h"

/* They describe the stream that the picture came in, or have a place of their
 * own. */
static const gchar *const technical_tags[] = {
  GST_TAG_CODEC,
  GST_TAG_VIDEO_CODEC,
  GST_TAG_AUDIO_CODEC,
  GST_TAG_CONTAINER_FORMAT,
  GST_TAG_ENCODER,
  GST_TAG_ENCODER_VERSION,
  GST_TAG_BITRATE,
  GST_TAG_NOMINAL_BITRATE,
  GST_TAG_MINIMUM_BITRATE,
  GST_TAG_MAXIMUM_BITRATE,
  GST_TAG_DURATION,
  GST_TAG_IMAGE_ORIENTATION,
  GST_TAG_ATTACHMENT,
  GST_TAG_LANGUAGE_CODE,
  GST_TAG_IMAGE_HORIZONTAL_PPI,
  GST_TAG_IMAGE_VERTICAL_PPI,
};

GstTagList *
gst_heif_merged_tags (const GstHeifDraft *draft, const GstHeifFeed *feed)
{
  GstTagSetter *setter = GST_TAG_SETTER (draft->element);
  GstTagList *tags = gst_tag_list_merge (gst_tag_setter_get_tag_list (setter),
      feed && feed->pad ? feed->pad->tags : NULL,
      gst_tag_setter_get_tag_merge_mode (setter));

  return tags ? tags : gst_tag_list_new_empty ();
}

HeifTurn
gst_heif_tagged_turn (const GstHeifDraft *draft, const GstHeifFeed *feed)
{
  g_autoptr (GstTagList) tags = gst_heif_merged_tags (draft, feed);
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;

  gst_video_orientation_from_tag (tags, &method);
  return gst_heif_turn_of (method);
}

void
gst_heif_add_tagged_profile (
    const GstHeifDraft *draft, const GstHeifFeed *feed, HeifItem *item)
{
  g_autoptr (GstTagList) tags = gst_heif_merged_tags (draft, feed);

  g_autoptr (GBytes) profile = gst_heif_tags_profile (tags);
  HeifReader present = heif_icc_find (item->properties);

  /* heifdemux tags a picture with the profile that it has. */
  if (profile &&
      !(present.left == g_bytes_get_size (profile) && present.left > 0 &&
          memcmp (present.data, g_bytes_get_data (profile, NULL),
              present.left) == 0))
    heif_properties_set_profile (item->properties, profile);
}

static HeifItem *
find_metadata (const HeifFile *file, const HeifItem *image, gboolean exif)
{
  g_autoptr (GArray) ids = heif_references_of (image->referrers, "cdsc");

  for (guint i = 0; i < ids->len; i++) {
    HeifItem *item = heif_file_item (file, g_array_index (ids, guint32, i));

    if (exif ? heif_is (item->type, "Exif") : heif_item_is_xmp (item))
      return item;
  }
  return NULL;
}

static GBytes *
exif_with (GBytes *old, const GstTagList *tags)
{
  static const guint8 empty[] = { 'M', 'M', 0, '*', 0, 0, 0, 0 };
  g_autoptr (GByteArray) tiff = heif_exif_tiff (old);

  if (!tiff)
    tiff = g_byte_array_append (g_byte_array_new (), empty, sizeof empty);
  heif_write_zeros (tiff, tiff->len % 2);

  guint32 offset = tiff->len;
  g_autoptr (GstBuffer) buffer = gst_tag_list_to_exif_buffer (tags,
      heif_tiff_is_little_endian (tiff) ? G_LITTLE_ENDIAN : G_BIG_ENDIAN,
      offset);
  g_autoptr (GBytes) directory =
      buffer ? gst_heif_bytes_of_buffer (buffer) : NULL;
  HeifReader count = heif_reader_of (directory);

  if (heif_read_u16 (&count) == 0)
    return NULL;
  heif_write_bytes (tiff, directory);
  heif_tiff_merge (tiff, offset);
  return heif_exif_item_data (tiff->data, tiff->len);
}

static gchar *
first_match (const gchar *pattern, const gchar *text)
{
  g_autoptr (GRegex) regex =
      g_regex_new (pattern, G_REGEX_DOTALL | G_REGEX_RAW, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  return g_regex_match (regex, text, 0, &match) ? g_match_info_fetch (match, 1)
                                                : NULL;
}

/* The new properties go into a description of their own, and the old values of
 * the same names are taken out. */
static GBytes *
merge_xmp (const gchar *old, const gchar *added)
{
  g_autofree gchar *namespaces = first_match ("<rdf:RDF([^>]*)>", added);
  g_autofree gchar *properties = first_match (
      "<rdf:RDF[^>]*>\\s*<rdf:Description[^>]*>(.*)</rdf:Description>", added);
  g_autoptr (GRegex) names =
      g_regex_new ("<((?!rdf:)[\\w-]+:\\w+)", G_REGEX_RAW, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  g_autofree gchar *rest = g_strdup (old);

  if (!namespaces || !properties)
    return NULL;
  for (g_regex_match (names, properties, 0, &match);
       g_match_info_matches (match) && rest; g_match_info_next (match, NULL)) {
    g_autofree gchar *name = g_match_info_fetch (match, 1);
    g_autofree gchar *before = g_steal_pointer (&rest);

    rest = heif_xmp_remove (before, name);
  }

  const gchar *end = rest ? g_strrstr (rest, "</rdf:RDF>") : NULL;
  gchar *merged = end
      ? g_strdup_printf (
            "%.*s<rdf:Description rdf:about=\"\"%s>%s</rdf:Description>\n%s",
            (gint) (end - rest), rest, namespaces, properties, end)
      : NULL;
  return merged ? g_bytes_new_take (merged, strlen (merged)) : NULL;
}

static GBytes *
xmp_with (GBytes *old, const GstTagList *tags)
{
  g_autoptr (GstBuffer) buffer = gst_tag_list_to_xmp_buffer (tags, TRUE, NULL);
  g_autoptr (GBytes) packet = buffer ? gst_heif_bytes_of_buffer (buffer) : NULL;
  HeifReader added = heif_reader_of (packet);
  HeifReader present = heif_reader_of (old);
  g_autofree gchar *added_text =
      g_strndup ((const gchar *) added.data, added.left);
  g_autofree gchar *present_text =
      g_strndup ((const gchar *) present.data, present.left);

  if (!added_text ||
      !g_regex_match_simple (
          "<rdf:Description[^>]*>\\s*<\\w", added_text, G_REGEX_RAW, 0))
    return NULL;

  GBytes *merged = present_text ? merge_xmp (present_text, added_text) : NULL;
  return merged ? merged : g_bytes_new (added_text, strlen (added_text));
}

static void
write_metadata (GstHeifDraft *draft, const HeifItem *image, gboolean exif,
    const GstTagList *tags, gboolean replaces)
{
  HeifItem *item = find_metadata (draft->file, image, exif);
  g_autoptr (GBytes) old = item && item->data && !replaces
      ? heif_content_decode (item->data, item->content_encoding,
            &draft->file->limits, HEIF_LIMIT_TEXT_BYTES, NULL)
      : NULL;
  GBytes *data = gst_tag_list_is_empty (tags)
      ? NULL
      : (exif ? exif_with : xmp_with) (old, tags);

  if (!data)
    return;
  if (!item) {
    item = heif_file_add_item (draft->file, gst_heif_draft_new_id (draft, 0),
        heif_fourcc (exif ? "Exif" : "mime"));
    item->content_type = exif ? NULL : g_strdup (HEIF_XMP_TYPE);
    item->hidden = TRUE;
    heif_file_add_reference (
        draft->file, item, heif_fourcc ("cdsc"), image->id);
  }
  heif_item_set_data (item, data);
}

void
gst_heif_write_tags (
    GstHeifDraft *draft, const GstHeifFeed *feed, HeifItem *image)
{
  gboolean has_own =
      (feed->pad && feed->pad->origin.file > 0 &&
          gst_heif_mux_pad_has_caps (feed->pad, GST_HEIF_PICTURE_CAPS)) ||
      find_metadata (draft->file, image, TRUE) ||
      find_metadata (draft->file, image, FALSE);
  /* A mode says how upstream's tags join the muxer's own. This one leaves them
   * all out. */
  gboolean replaces = gst_tag_setter_get_tag_merge_mode (GST_TAG_SETTER (
                          draft->element)) == GST_TAG_MERGE_KEEP_ALL;
  g_autoptr (GstTagList) tags = gst_tag_list_make_writable (
      gst_heif_merged_tags (draft, has_own ? NULL : feed));

  for (guint i = 0; i < G_N_ELEMENTS (technical_tags); i++)
    gst_tag_list_remove_tag (tags, technical_tags[i]);
  write_metadata (draft, image, TRUE, tags, replaces);
  write_metadata (draft, image, FALSE, tags, replaces);
}
