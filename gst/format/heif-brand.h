/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The 'ftyp' box: what a file claims to be. */

#pragma once

#include "heif-file.h"

typedef enum
{
  HEIF_FAMILY_OTHER,
  HEIF_FAMILY_STILL,
  HEIF_FAMILY_SEQUENCE,
  HEIF_FAMILY_AVIF,
} HeifFamily;

/* Looks at the start of a file. Ordinary movies are HEIF_FAMILY_OTHER. */
HeifFamily heif_sniff (const guint8 *data, gsize size);

gboolean heif_ftyp_read (HeifFile *file, HeifReader body, GError **error);
void heif_ftyp_write (const HeifFile *file, GByteArray *out);

gboolean heif_file_has_brand (const HeifFile *file, const gchar *names);

/* The first brand added becomes the major one. */
void heif_file_add_brand (HeifFile *file, HeifFourcc brand);

/* Whether the brands give reason to look for a 'meta' or a 'moov' box. */
gboolean heif_file_claims_items (const HeifFile *file);
gboolean heif_file_claims_tracks (const HeifFile *file);

/* Sets the brands that follow from the content. */
void heif_file_choose_brands (HeifFile *file);
