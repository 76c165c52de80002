/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text items and their layout (ISO/IEC 23008-12, 6.12). */

#pragma once

#include "heif-file.h"

/* Strings are UTF-8, and NULL where the file does not say. */
typedef struct
{
  gchar *text;
  gchar *type; /* such as "text/plain", without parameters */
  gchar *language;

  gboolean placed; /* whether x and y hold */
  guint32 space_width; /* 0: the displayed picture */
  guint32 space_height;
  gint32 x;
  gint32 y;
  guint32 width; /* 0: up to the edge of the space */
  guint32 height;
  gdouble font_size; /* per cent of the space's height; 0: to fit */
  gchar *direction;
  gchar *writing_mode;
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

HeifText *heif_text_read (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, GError **error);

/* Replaces the place and size of a text item with those of @text. */
void heif_text_write_layout (HeifItem *item, const HeifText *text);

/* Adds @text to @image. A placed text needs its space. */
void heif_text_write (
    HeifFile *file, guint32 id, const HeifItem *image, const HeifText *text);
