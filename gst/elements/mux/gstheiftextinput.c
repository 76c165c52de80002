/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftextinput.h"

#include <glib/gstdio.h>

#include "format/heif-charset.h"
#include "gstheifimport.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

HeifTextForm
gst_heif_text_form_of (const GstHeifPadSettings *settings)
{
  return (
      HeifTextForm){ gst_heif_pad_word (gst_heif_encodings, settings->encoding),
    settings->draft_layout, settings->compress_font };
}

static gboolean
load_font (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  const gchar *path = feed->settings.font;
  g_autoptr (GPtrArray) fonts = heif_fonts_new ();
  g_autoptr (GError) cause = NULL;
  gchar *contents = NULL;
  gsize size = 0;
  GStatBuf status;

  if (g_stat (path, &status) != 0 || !S_ISREG (status.st_mode))
    return heif_fail (
        error, SETTINGS, "%s::font: there is no file '%s'", feed->name, path);
  g_autoptr (GBytes) data =
      heif_limits_check (&draft->settings.limits, HEIF_LIMIT_FONT_BYTES,
          (guint64) status.st_size, "size", &cause) &&
          g_file_get_contents (path, &contents, &size, &cause)
      ? g_bytes_new_take (contents, size)
      : NULL;
  HeifFont *font = data
      ? heif_fonts_add (fonts, data,
            &(HeifAllowance){ .limits = &draft->settings.limits }, &cause)
      : NULL;
  if (!font || !heif_font_media_type (font->data))
    return heif_fail (error, SETTINGS, "%s::font: '%s': %s", feed->name, path,
        cause ? cause->message : "it is no TTF, OTF, TTC, WOFF or WOFF2 font");
  g_autofree gchar *name = g_filename_display_basename (path);
  name[strcspn (name, ".")] = '\0';
  heif_font_complete (font, name);
  feed->fonts = g_steal_pointer (&fonts);
  return TRUE;
}

static void
replace (gchar **field, const gchar *value)
{
  if (value) {
    g_free (*field);
    *field = g_strdup (value);
  }
}

static void
lay_out (const GstHeifPadSettings *settings, HeifText *text)
{
  if (settings->placed || settings->width > 0 || settings->height > 0) {
    text->placed = TRUE;
    text->space_width = text->space_height = 0;
    text->x = settings->x;
    text->y = settings->y;
    text->width = settings->width;
    text->height = settings->height;
    text->clip = (HeifRect){ 0 };
    g_clear_pointer (&text->cue_settings, g_free);
  }
  if (settings->font_size > 0)
    text->font_size = settings->font_size;
  replace (&text->direction,
      gst_heif_pad_word (gst_heif_directions, settings->direction));
  replace (&text->writing_mode,
      gst_heif_pad_word (gst_heif_writing_modes, settings->writing_mode));
}

gboolean
gst_heif_text_input_dress (
    GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  HeifAnnotations *annotations =
      ((GstHeifCue *) feed->cues.queue.tail->data)->annotations;
  const GstHeifPadSettings *settings = &feed->settings;
  const gchar *alternatives =
      settings->groups ? strstr (settings->groups, "altr") : NULL;
  g_autofree gchar *group = alternatives
      ? g_strndup (alternatives, strcspn (alternatives, ", "))
      : NULL;
  const gchar *tagged = NULL;

  if (annotations->texts->len == 0)
    return TRUE;
  if (settings->font && !feed->fonts && !load_font (draft, feed, error))
    return FALSE;
  if (feed->pad->tags)
    gst_tag_list_peek_string_index (
        feed->pad->tags, GST_TAG_LANGUAGE_CODE, 0, &tagged);
  for (guint i = 0; i < annotations->texts->len; i++) {
    HeifText *text = annotations->texts->pdata[i];

    lay_out (settings, text);
    replace (&text->language,
        settings->language   ? settings->language
            : text->language ? NULL
                             : tagged);
    if (group) {
      text->group = g_str_hash (group) | 1;
      g_clear_pointer (&text->languages, g_free);
    }
    if (feed->fonts) {
      g_clear_pointer (&text->fonts, g_ptr_array_unref);
      text->fonts = g_ptr_array_ref (feed->fonts);
    }
  }
  heif_annotations_take_all (annotations, annotations);
  return TRUE;
}

static const GstStructure *
format_of (const GstHeifFeed *feed)
{
  return feed->pad->caps ? gst_caps_get_structure (feed->pad->caps, 0) : NULL;
}

gboolean
gst_heif_text_input_is_file (const GstHeifFeed *feed)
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
gst_heif_text_input_append (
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
gst_heif_text_input_settle (GstHeifDraft *draft, GError **error)
{
  for (guint i = 0; i < draft->feeds->len; i++) {
    GstHeifFeed *feed = draft->feeds->pdata[i];

    if (feed->document && gst_aggregator_pad_is_eos (&feed->pad->parent) &&
        !finish_file (draft, feed, error))
      return FALSE;
  }
  return TRUE;
}
