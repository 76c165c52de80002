/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The few edits to Exif that must leave all else in place. Maker notes hold
 * offsets that no one else can correct, so nothing is ever moved. */

#pragma once

#include "heif-geometry.h"
#include "heif-reader.h"

/* The TIFF structure within the data of an Exif item; NULL if there is none.
 * Writers omit or double the offset before it. */
GByteArray *heif_exif_tiff (GBytes *item_data);
GBytes *heif_exif_item_data (const guint8 *tiff, gsize size);

gboolean heif_tiff_is_little_endian (const GByteArray *tiff);

/* FALSE when there is no orientation tag. */
gboolean heif_tiff_get_turn (const GByteArray *tiff, HeifTurn *turn);
void heif_tiff_set_turn (GByteArray *tiff, HeifTurn turn);

/* Overwrites the GPS directory and its values with zeros. FALSE when the
 * structure is too damaged to be sure of that. */
gboolean heif_tiff_erase_gps (GByteArray *tiff);

/* The directory at @offset, which has been appended to @tiff, joins the first
 * one. Its tags win. */
void heif_tiff_merge (GByteArray *tiff, guint32 offset);
