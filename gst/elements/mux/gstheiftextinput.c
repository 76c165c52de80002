/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftextinput.h"

#include <glib/gstdio.h>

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
