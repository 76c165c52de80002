/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text items and their layout (ISO/IEC 23008-12, 6.12). */

#pragma once

#include "heif-text.h"

/* What the texts of one picture share. */
typedef struct
{
  HeifAllowance allowance;
  GHashTable *fonts; /* by the items that they are from; may be NULL at first */
} HeifTextReader;

void heif_text_reader_clear (HeifTextReader *reader);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (HeifTextReader, heif_text_reader_clear)

/* A broken font costs a warning in @file. */
HeifText *heif_text_read (HeifTextReader *reader, const HeifFile *file,
    const HeifItem *item, GError **error);

typedef struct
{
  const gchar *encoding; /* of texts and fonts; may be NULL */
  gboolean draft_layout;
  gboolean compresses_fonts;
} HeifTextForm;

/* Replaces the place and size of a text item with those of @text. */
void heif_text_write_layout (
    HeifItem *item, const HeifText *text, gboolean as_draft);

/* Adds @text to @image, which measures @picture, in items with ids above
 * @last_id. A placed text needs its space. */
HeifItem *heif_text_write (HeifFile *file, guint32 *last_id,
    const HeifItem *image, HeifRect picture, const HeifText *text,
    const HeifTextForm *form, GError **error);
