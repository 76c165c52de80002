/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tables of an OpenType font or collection. */

#pragma once

#include "heif-box.h"
#include "heif-limits.h"
#include "heif-source.h"

typedef struct
{
  HeifFourcc tag;
  guint32 checksum;
  GBytes *data; /* borrowed from the font; faces may share it */
} HeifFontTable;

typedef struct
{
  guint32 version;
  GArray *tables; /* HeifFontTable */
} HeifFace;

typedef struct
{
  gboolean is_collection;
  GArray *faces; /* HeifFace */
  GHashTable *contents;
} HeifSfnt;

/* Where the first face has the table @tag, by its directory alone. */
gboolean heif_sfnt_locate (
    HeifReader font, const gchar *tag, guint32 *offset, guint32 *length);

/* Leaves out the table @except, which may be NULL. */
HeifSfnt *heif_sfnt_read (HeifSource *source, const gchar *except,
    const HeifLimits *limits, GError **error);
void heif_sfnt_free (HeifSfnt *sfnt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifSfnt, heif_sfnt_free)

/* Empty if it has none. */
HeifReader heif_face_table (const HeifFace *face, const gchar *tag);

/* @places, unless NULL, gets the offset and length of each table's data in
 * turn, as guint32. */
GByteArray *heif_sfnt_write (const HeifSfnt *sfnt, GArray *places);
