/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifrichtext.h"

#include "format/heif-styled.h"

void
gst_heif_rich_text_mark (
    GstHeifRichText *rich, PangoAttribute *attribute, gsize start, gsize end)
{
  attribute->start_index = (guint) start;
  attribute->end_index = (guint) end;
  pango_attr_list_insert (rich->attributes, attribute);
}

static guint16
channel (guint32 color, guint shift)
{
  return (guint16) ((color >> shift & 0xff) * 0x101);
}

static void
append_styled (GstHeifRichText *rich, const HeifText *text)
{
  g_autoptr (HeifStyled) styled = heif_styled_new ();

  heif_styled_append_text (styled, text);
  g_string_append (rich->words, styled->text->str);
  for (guint i = 0; i < styled->runs->len &&
       g_array_index (styled->runs, HeifRun, i).start <
           GST_HEIF_MOST_TEXT_BYTES;
       i++) {
    const HeifRun *run = &g_array_index (styled->runs, HeifRun, i);
    guint32 color = run->style.color;

    if (run->style.flags & HEIF_STYLE_BOLD)
      gst_heif_rich_text_mark (rich, pango_attr_weight_new (PANGO_WEIGHT_BOLD),
          run->start, run->end);
    if (run->style.flags & HEIF_STYLE_ITALIC)
      gst_heif_rich_text_mark (rich, pango_attr_style_new (PANGO_STYLE_ITALIC),
          run->start, run->end);
    if (run->style.flags & HEIF_STYLE_UNDERLINE)
      gst_heif_rich_text_mark (rich,
          pango_attr_underline_new (PANGO_UNDERLINE_SINGLE), run->start,
          run->end);
    if (color)
      gst_heif_rich_text_mark (rich,
          pango_attr_foreground_new (
              channel (color, 16), channel (color, 8), channel (color, 0)),
          run->start, run->end);
  }
}

gboolean
gst_heif_rich_text_init (GstHeifRichText *rich, const HeifText *text)
{
  GString *words = g_string_new (NULL);

  *rich = (GstHeifRichText){ words, pango_attr_list_new (), NULL, NULL };
  if (g_str_equal (text->type, HEIF_HTML))
    gst_heif_rich_text_append_html (rich, text->text);
  else if (g_str_equal (text->type, HEIF_PLAIN_TEXT) ||
      g_str_equal (text->type, HEIF_WEBVTT))
    append_styled (rich, text);
  else
    return FALSE;
  if (words->len > GST_HEIF_MOST_TEXT_BYTES)
    g_string_truncate (words,
        (gsize) (g_utf8_find_prev_char (
                     words->str, words->str + GST_HEIF_MOST_TEXT_BYTES) -
            words->str));
  while (words->len > 0 && g_ascii_isspace (words->str[words->len - 1]))
    g_string_truncate (words, words->len - 1);
  return TRUE;
}

void
gst_heif_rich_text_clear (GstHeifRichText *rich)
{
  if (rich->words)
    g_string_free (rich->words, TRUE);
  g_clear_pointer (&rich->attributes, pango_attr_list_unref);
}
