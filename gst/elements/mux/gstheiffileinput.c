/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiffileinput.h"

#include "format/heif-charset.h"
#include "gstheifimport.h"
#include "gstheiftextinput.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

static const GstStructure *
format_of (const GstHeifFeed *feed)
{
  return feed->pad->caps ? gst_caps_get_structure (feed->pad->caps, 0) : NULL;
}

gboolean
gst_heif_feed_brings_file (const GstHeifFeed *feed)
{
  const GstStructure *format = format_of (feed);

  if (feed->kind == GST_HEIF_FEED_META)
    return format && feed->pad->parent.segment.format != GST_FORMAT_TIME;
  return feed->kind == GST_HEIF_FEED_TEXT &&
      (!format ||
          (g_str_has_prefix (gst_structure_get_name (format), "text/") &&
              (!gst_structure_has_name (format, "text/x-raw") ||
                  feed->pad->parent.segment.format != GST_FORMAT_TIME)));
}

gboolean
gst_heif_file_input_append (
    GstHeifDraft *draft, GstHeifFeed *feed, GstBuffer *piece, GError **error)
{
  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (piece);

  if (!feed->document)
    feed->document = g_byte_array_new ();
  if (!heif_limits_check (&draft->settings.limits, HEIF_LIMIT_TEXT_BYTES,
          feed->document->len + g_bytes_get_size (bytes), "size of the text",
          error))
    return FALSE;
  heif_write_bytes (feed->document, bytes);
  return TRUE;
}

/* Editors differ in how they end lines, and in what follows the last. */
static void
normalise_lines (gchar *text)
{
  gchar *out = text;

  for (const gchar *in = text; *in; in++) {
    if (in[0] != '\r' || in[1] != '\n')
      *out++ = (gchar) (*in == '\r' ? '\n' : *in);
  }
  while (out > text && g_ascii_isspace (out[-1]))
    out--;
  *out = '\0';
}

static gboolean
finish_file (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  const GstStructure *format = format_of (feed);
  g_autoptr (GBytes) data =
      g_byte_array_free_to_bytes (g_steal_pointer (&feed->document));
  g_autoptr (HeifText) text = heif_text_new ();
  g_autoptr (GstCaps) caps = NULL;
  GstSegment segment;

  if (feed->kind == GST_HEIF_FEED_META) {
    g_autoptr (GstBuffer) whole = gst_heif_buffer_of_bytes (data);

    return gst_heif_import_metadata (draft, feed, whole, error) != NULL;
  }
  text->type =
      g_strdup (format && !gst_structure_has_name (format, "text/x-raw")
              ? gst_structure_get_name (format)
              : HEIF_PLAIN_TEXT);
  text->text = heif_text_decode (data,
      format ? gst_structure_get_string (format, "charset") : NULL, text->type,
      error);
  if (!text->text) {
    if (error && *error) {
      g_autoptr (GError) cause = g_steal_pointer (error);

      heif_set_error (error, MALFORMED,
          "%s: %s; save it as UTF-8, or name its charset in caps, as in "
          "%s,charset=windows-1252",
          feed->name, cause->message, text->type);
    }
    return FALSE;
  }
  normalise_lines (text->text);
  g_autoptr (GstBuffer) buffer = gst_heif_text_buffer_new (text, FALSE, &caps);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  return gst_heif_cues_add (&feed->cues, &segment, caps, buffer, error) &&
      gst_heif_text_input_dress (draft, feed, error);
}

gboolean
gst_heif_file_input_settle (GstHeifDraft *draft, GError **error)
{
  for (guint i = 0; i < draft->feeds->len; i++) {
    GstHeifFeed *feed = draft->feeds->pdata[i];

    if (!feed->document || !gst_heif_feed_has_ended (draft, feed))
      continue;
    if (gst_heif_feed_is_too_late (draft, feed))
      g_clear_pointer (&feed->document, g_byte_array_unref);
    else if (!finish_file (draft, feed, error))
      return FALSE;
  }
  return TRUE;
}
