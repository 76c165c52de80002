/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A text, and how it is laid out on its picture. */

#pragma once

#include "heif-font.h"
#include "heif-geometry.h"

#define HEIF_PLAIN_TEXT "text/plain"
#define HEIF_HTML "text/html"
/* A whole file, or the text of one cue. */
#define HEIF_WEBVTT "text/vtt"

/* Set in the groups of tracks. Those of items are the ids of their groups. */
#define HEIF_TRACK_GROUPS 0x80000000

/* Strings are UTF-8, and NULL where the file does not say. */
typedef struct
{
  gchar *text;
  gchar *type; /* without parameters */
  gchar *language;
  gchar *direction; /* as TTML2 names them */
  gchar *writing_mode;
  gchar *align; /* left, center, right, start or end */
  gchar *cue_settings; /* of WebVTT, which the layout comes from */
  gchar *languages; /* of all its alternatives in their order, with commas */

  gboolean placed; /* whether x and y hold */
  guint32 space_width; /* 0: the displayed picture */
  guint32 space_height;
  gint32 x;
  gint32 y;
  guint32 width; /* 0: up to the edge of the space */
  guint32 height;
  gboolean at_bottom; /* of its box */
  gdouble font_size; /* per cent of the space's height; 0: to fit */

  /* The box is cut to this part of itself, turned and stretched, and the result
   * lies at x and y. */
  HeifRect clip; /* empty: all of it */
  HeifTurn turn;
  gdouble stretch_x; /* 0: none */
  gdouble stretch_y;

  guint32 group; /* of alternatives; 0: none */
  guint rank; /* among them, from 0 */
  GPtrArray *fonts; /* HeifFont; may be NULL */
} HeifText;

HeifText *heif_text_new (void);
HeifText *heif_text_copy (const HeifText *text);
void heif_text_free (HeifText *text);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifText, heif_text_free)

/* An array that owns its HeifText. */
GPtrArray *heif_texts_new (void);

/* For hash tables: two texts are equal when they would be drawn alike. */
guint heif_text_hash (gconstpointer text);
gboolean heif_text_equal (gconstpointer a, gconstpointer b);

/* Splits a content type such as `text/plain; charset="utf-8"`. */
gchar *heif_media_type_parse (const gchar *content_type, gchar **charset);
