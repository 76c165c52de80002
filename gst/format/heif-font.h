/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fonts, and the items that hold them (ISO/IEC 23008-12, 6.12.3). */

#pragma once

#include "heif-file.h"

typedef struct
{
  GBytes *data; /* without content encoding or compressed tables */
  gchar *family; /* these three may be NULL */
  gchar *style;
  gchar *weight;
} HeifFont;

/* An array that owns its HeifFont. It does not change once it is shared. */
GPtrArray *heif_fonts_new (void);

/* @fonts may be NULL. */
GPtrArray *heif_fonts_copy (const GPtrArray *fonts);

/* Either may be NULL. */
gboolean heif_fonts_equal (const GPtrArray *a, const GPtrArray *b);

/* Undoes the compression of tables. The font has no names yet. */
HeifFont *heif_fonts_add (
    GPtrArray *fonts, GBytes *data, HeifAllowance *allowance, GError **error);

/* By its first bytes; NULL if they are those of no font. */
const gchar *heif_font_media_type (GBytes *data);
const gchar *heif_font_extension (GBytes *data);

/* Fills in the names that it lacks, from its tables where they can be read. */
void heif_font_complete (HeifFont *font, const gchar *fallback_family);

gboolean heif_font_item_read (GPtrArray *fonts, const HeifFile *file,
    const HeifItem *item, HeifAllowance *allowance, GError **error);

/* @encoding may be NULL. */
HeifItem *heif_font_item_write (HeifFile *file, guint32 id,
    const HeifFont *font, gboolean compresses, const gchar *encoding,
    GError **error);
