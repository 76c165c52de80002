/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftextpad.h"

#include <gst/tag/tag.h>

#include "gstheifautoplug.h"
#include "stream/gstheifannotationstream.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

void
gst_heif_text_pad_init (
    GstHeifStream *stream, const gchar *type, HeifFourcc sample_entry)
{
  GstCaps *own = gst_caps_new_empty_simple (GST_HEIF_TEXT_CAPS);

  if (type)
    gst_caps_set_simple (own, "type", G_TYPE_STRING, type, NULL);
  if (sample_entry)
    gst_caps_set_simple (
        own, "sample-entry", G_TYPE_STRING, HEIF_NAME (sample_entry), NULL);
  gst_heif_stream_set_caps (
      stream, own, gst_caps_from_string (GST_HEIF_MARKUP_CAPS));
  if (stream->session->options.autoplugged)
    gst_heif_stream_set_caps (stream,
        gst_caps_from_string (
            gst_heif_player_draws_texts (stream->session->element)
                ? GST_HEIF_PLAYER_TEXT_CAPS
                : GST_HEIF_MARKUP_CAPS),
        NULL);
}

static void
add_attachment (GstTagList *tags, const HeifFont *font, guint index)
{
  g_autoptr (GstBuffer) data = gst_heif_buffer_of_bytes (font->data);
  g_autoptr (GstCaps) caps =
      gst_caps_new_empty_simple (heif_font_media_type (font->data));
  /* Applications save attachments under this name, so none of it is the file's.
   */
  g_autofree gchar *name = g_strdup_printf (
      "font-%u.%s", index + 1, heif_font_extension (font->data));
  GstStructure *info =
      gst_structure_new ("GstTagImageInfo", "filename", G_TYPE_STRING, name,
          "mimetype", G_TYPE_STRING, heif_font_media_type (font->data),
          "family", G_TYPE_STRING, font->family, NULL);
  g_autoptr (GstSample) sample = gst_sample_new (data, caps, NULL, info);

  gst_tag_list_add (
      tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, sample, NULL);
}

void
gst_heif_text_pad_add_tags (
    GstHeifStream *stream, const gchar *language, const GPtrArray *fonts)
{
  g_autofree gchar *primary = language
      ? g_ascii_strdown (language, (gssize) strcspn (language, "-"))
      : NULL;
  const gchar *code = primary && strlen (primary) == 3
      ? gst_tag_get_language_code_iso_639_1 (primary)
      : NULL;

  gst_tag_list_add (stream->tags, GST_TAG_MERGE_REPLACE, GST_TAG_SUBTITLE_CODEC,
      stream->is_track ? "Timed Text" : "HEIF text item", NULL);
  if (primary && *primary)
    gst_tag_list_add (stream->tags, GST_TAG_MERGE_REPLACE,
        GST_TAG_LANGUAGE_CODE, code ? code : primary, NULL);
  for (guint i = 0; fonts && i < fonts->len; i++) {
    if (heif_font_media_type (((const HeifFont *) fonts->pdata[i])->data))
      add_attachment (stream->tags, fonts->pdata[i], i);
  }
}

gboolean
gst_heif_text_pad_is_raw (const GstHeifStream *stream)
{
  return !gst_structure_has_name (
      gst_caps_get_structure (stream->caps, 0), GST_HEIF_TEXT_CAPS);
}

GstBuffer *
gst_heif_text_pad_buffer (GstHeifStream *stream, const GPtrArray *texts)
{
  const gchar *type = ((const HeifText *) texts->pdata[0])->type;
  g_autoptr (GstCaps) caps = NULL;

  if (gst_heif_text_pad_is_raw (stream))
    return gst_heif_markup_buffer_new (texts);
  if (g_strcmp0 (gst_structure_get_string (
                     gst_caps_get_structure (stream->caps, 0), "type"),
          type) != 0) {
    GstCaps *typed = gst_caps_copy (stream->caps);

    gst_caps_set_simple (typed, "type", G_TYPE_STRING, type, NULL);
    gst_heif_stream_set_caps (stream, typed, NULL);
  }
  return gst_heif_text_buffer_new (texts->pdata[0], TRUE, &caps);
}
