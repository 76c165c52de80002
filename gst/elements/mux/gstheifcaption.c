/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifcaption.h"

#include "gstheifmuxtags.h"
#include "stream/gstheiftags.h"

static gboolean
write_time (const GstHeifFeed *feed, const gchar *property, const gchar *text,
    const gchar *type, HeifItem *item, GError **error)
{
  g_autoptr (GTimeZone) local = text ? g_time_zone_new_local () : NULL;
  g_autoptr (GDateTime) time =
      text ? g_date_time_new_from_iso8601 (text, local) : NULL;

  if (text && (!time || g_date_time_get_year (time) < 1905))
    return heif_fail (error, SETTINGS,
        "%s::%s: '%s' is no time after 1904 in the form 2026-05-31T14:00:00Z",
        feed->name, property, text);
  if (time) {
    heif_properties_remove (item->properties, type);
    heif_properties_describe (item->properties, heif_time_new (type, time));
  }
  return TRUE;
}

gboolean
gst_heif_write_words (const GstHeifDraft *draft, const GstHeifFeed *feed,
    HeifItem *item, GError **error)
{
  const GstHeifPadSettings *settings = &feed->settings;
  HeifDescription description = { settings->language,
    settings->role == GST_HEIF_ROLE_MASK ? NULL : settings->label,
    settings->description, settings->keywords };
  g_autoptr (GstTagList) tags = gst_heif_merged_tags (draft, feed);
  g_autofree gchar *present = heif_altt_find (item->properties);
  const gchar *alternative = settings->alt_text;

  if (description.name || description.description || description.tags) {
    GByteArray *body = heif_full_body_new ();

    heif_description_write (&description, body);
    heif_properties_remove (item->properties, "udes");
    heif_properties_describe (
        item->properties, heif_property_new ("udes", body, FALSE));
  }
  if (!alternative && !gst_heif_feed_serves (feed))
    gst_tag_list_peek_string_index (
        tags, GST_HEIF_TAG_ALT_TEXT, 0, &alternative);
  if (alternative && g_strcmp0 (alternative, present) != 0) {
    heif_properties_remove (item->properties, "altt");
    heif_properties_describe (
        item->properties, heif_altt_new (alternative, settings->language));
  }
  return write_time (feed, "created", settings->created, "crtt", item, error) &&
      write_time (feed, "modified", settings->modified, "mdft", item, error);
}
