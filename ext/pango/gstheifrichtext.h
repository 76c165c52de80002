/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A text of any type, as the words and attributes that Pango lays out. */

#pragma once

#include <pango/pango.h>

#include "format/heif-text.h"

/* More than can be read on any frame. */
#define GST_HEIF_MOST_TEXT_BYTES 16384

typedef struct
{
  GString *words;
  PangoAttrList *attributes;
  const gchar *align; /* static; NULL if the content does not say */
  const gchar *direction; /* the same */
} GstHeifRichText;

/* FALSE for a type that is not known. */
gboolean gst_heif_rich_text_init (GstHeifRichText *rich, const HeifText *text);
void gst_heif_rich_text_clear (GstHeifRichText *rich);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstHeifRichText, gst_heif_rich_text_clear)

/* Takes @attribute, for the words from @start to @end. */
void gst_heif_rich_text_mark (
    GstHeifRichText *rich, PangoAttribute *attribute, gsize start, gsize end);

/* gstheifhtml.c */
void gst_heif_rich_text_append_html (GstHeifRichText *rich, const gchar *html);
