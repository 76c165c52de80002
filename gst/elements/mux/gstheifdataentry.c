/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifdataentry.h"

#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

/* Its namespace, and neither a schema nor types of resources. */
static const gchar ttml_fields[] = "http://www.w3.org/ns/ttml\0\0";

gboolean
gst_heif_add_data_entry (HeifTrack *track, const GstCaps *caps, GError **error)
{
  const GstStructure *format = gst_caps_get_structure (caps, 0);
  gboolean is_ttml = gst_structure_has_name (format, GST_HEIF_TTML_CAPS);
  const gchar *type =
      is_ttml ? "stpp" : gst_structure_get_string (format, "sample-entry");

  if (!type || strlen (type) != 4)
    return heif_fail (
        error, MALFORMED, "the caps name no sample-entry of four characters");
  HeifSampleEntry *entry = heif_track_add_entry (track, heif_fourcc (type));
  entry->fields = gst_heif_bytes_of_field (format, "codec_data");
  if (is_ttml && !entry->fields)
    entry->fields = g_bytes_new_static (ttml_fields, sizeof ttml_fields);
  track->handler = heif_fourcc (is_ttml ? "subt"
          : g_str_equal (type, "tx3g")  ? "sbtl"
          : g_str_equal (type, "wvtt")  ? "text"
          : g_str_equal (type, "Exif") ||
              g_strcmp0 (
                  gst_structure_get_string (format, "item-type"), "Exif") == 0
          ? "Exif"
          : "meta");
  return TRUE;
}
