/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text with the few styles that all subtitle formats have. */

#pragma once

#include "heif-text.h"

/* As 'tx3g' numbers them. */
typedef enum
{
  HEIF_STYLE_BOLD = 1,
  HEIF_STYLE_ITALIC = 2,
  HEIF_STYLE_UNDERLINE = 4,
} HeifStyleFlags;

typedef struct
{
  guint flags;
  guint32 color; /* ARGB; 0: the usual one */
} HeifStyle;

typedef struct
{
  gsize start; /* bytes */
  gsize end;
  HeifStyle style;
} HeifRun;

typedef struct
{
  GString *text;
  GArray *runs; /* HeifRun, in order and only where there is a style */
} HeifStyled;

HeifStyled *heif_styled_new (void);
void heif_styled_free (HeifStyled *styled);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifStyled, heif_styled_free)

void heif_styled_append (
    HeifStyled *styled, const gchar *text, gsize length, HeifStyle style);

/* For the text of a WebVTT cue, or for Pango's markup. Tags that mean nothing
 * here are passed over. */
void heif_styled_append_markup (HeifStyled *styled, const gchar *markup);

/* By its type. Of HTML only what it has in common with those two counts. */
void heif_styled_append_text (HeifStyled *styled, const HeifText *text);

gchar *heif_styled_to_webvtt (const HeifStyled *styled);
gchar *heif_styled_to_pango (const HeifStyled *styled);

/* Sets the words and the type of @text: plain, unless there are styles. */
void heif_styled_store (const HeifStyled *styled, HeifText *text);
