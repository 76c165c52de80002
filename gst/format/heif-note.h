/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a file says about a region (ISO/IEC 23008-12, 11.3.1 and 11.4.1). */

#pragma once

#include "heif-property.h"

typedef struct
{
  /* A media type, an item type such as "Exif", or "uri " and a URI. */
  gchar *type;
  GBytes *data;
} HeifMetadata;

/* It does not change once it is shared. */
typedef struct
{
  HeifDescription words; /* the name is the region's label */
  GArray *metadata; /* HeifMetadata */
  GPtrArray *links; /* names such as "item:5", "group:7" and "track:3" */
} HeifNote;

HeifNote *heif_note_new (void);
HeifNote *heif_note_ref (HeifNote *note);
void heif_note_unref (HeifNote *note);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifNote, heif_note_unref)

/* Takes @note, and gives NULL in place of one that says nothing. */
HeifNote *heif_note_finish (HeifNote *note);

/* These four take NULL too. */
guint64 heif_note_hash_words (guint64 hash, const HeifNote *note);
gboolean heif_note_words_equal (const HeifNote *a, const HeifNote *b);
gboolean heif_note_equal (const HeifNote *a, const HeifNote *b);

/* About what a copy of it would take, without the metadata's bytes. */
gsize heif_note_weight (const HeifNote *note);

gboolean heif_metadata_type_is_valid (const gchar *type);
void heif_note_add_metadata (HeifNote *note, const gchar *type, GBytes *data);

/* Adds the entity @id: a metadata item with its data, and any other as a link.
 * A broken one costs a warning in @file. */
gboolean heif_note_add_entity (HeifNote *note, const HeifFile *file, guint32 id,
    gboolean tracks_first, HeifAllowance *allowance, GError **error);

/* Where a file has no field for a region's id, or uses that for something
 * else, the id is the tag "id:N". This takes it out of the tags. */
gboolean heif_note_take_id (HeifNote *note, guint32 *id);

/* The four strings of 'udes', with the tag for @id if a reader would otherwise
 * take another for it than @assumed. NULL if all are empty. @note may be NULL.
 */
GBytes *heif_note_write_words (
    const HeifNote *note, guint32 id, guint32 assumed);

HeifItem *heif_metadata_write (
    HeifFile *file, guint32 id, const HeifMetadata *metadata);
