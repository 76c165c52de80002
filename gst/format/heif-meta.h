/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The 'meta' box and its children. Each child's reader and writer stand
 * together, in the file named after it. */

#pragma once

#include "heif-file.h"

gboolean heif_meta_read (HeifFile *file, HeifReader body, GError **error);

/* The items must have been placed, except those that go in 'idat'. */
gboolean heif_meta_write (
    const HeifFile *file, GByteArray *out, GError **error);

/* Tracks have this box too. */
void heif_hdlr_write (HeifFourcc handler, GByteArray *out);

gboolean heif_iinf_read (
    HeifFile *file, HeifReader body, HeifReader ipro, GError **error);
void heif_iinf_write (const HeifFile *file, GByteArray *out);

/* The location of each data reference; NULL for this file. */
GPtrArray *heif_dinf_read (HeifReader dinf);

gboolean heif_iloc_read (
    HeifFile *file, HeifReader body, HeifReader dinf, GError **error);
void heif_iloc_write (const HeifFile *file, GByteArray *out);

/* Whether the writer puts @item's data into the 'idat' box. */
gboolean heif_item_goes_in_idat (const HeifItem *item);

gboolean heif_iref_read (HeifFile *file, HeifReader body, GError **error);
gboolean heif_iref_write (
    const HeifFile *file, GByteArray *out, GError **error);

gboolean heif_grpl_read (HeifFile *file, HeifReader body, GError **error);
void heif_grpl_write (const HeifFile *file, GByteArray *out);

gboolean heif_iprp_read (HeifFile *file, HeifReader body, GError **error);
gboolean heif_iprp_write (
    const HeifFile *file, GByteArray *out, GError **error);

/* Whether some id needs the box versions with 32-bit ids. */
gboolean heif_file_has_wide_ids (const HeifFile *file);
