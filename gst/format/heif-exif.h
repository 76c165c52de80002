/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The few edits to Exif that must leave all else in place. Maker notes hold
 * offsets that no one else can correct, so nothing is ever moved. */

#pragma once

#include "heif-geometry.h"
#include "heif-reader.h"
#include "heif-tiff.h"

/* The TIFF structure within the data of an Exif item; NULL if there is none.
 * Writers omit or double the offset before it. */
GByteArray *heif_exif_tiff (GBytes *item_data);
GBytes *heif_exif_item_data (const guint8 *tiff, gsize size);

/* The same data, with a true offset field if it has a TIFF header at all. */
GBytes *heif_exif_normalise (GBytes *item_data);

/* For the values 1 to 8 of the orientation tag. */
HeifTurn heif_turn_of_orientation (guint orientation);

/* heif-exif-values.c. The copy has only well-known tags of the right types,
 * within its bounds. */
GBytes *heif_tiff_checked_copy (const GByteArray *tiff);

/* When the picture was taken, in local time unless a zone is given; may be
 * NULL. */
GDateTime *heif_tiff_time (const GByteArray *tiff);

/* The ISO speed, or 0. */
guint heif_tiff_sensitivity (const GByteArray *tiff);

/* A fraction in Apple's maker note. */
gboolean heif_tiff_apple_number (
    const GByteArray *tiff, guint tag, gdouble *number);

/* FALSE when there is no orientation tag. */
gboolean heif_tiff_get_turn (const GByteArray *tiff, HeifTurn *turn);
void heif_tiff_set_turn (GByteArray *tiff, HeifTurn turn);

/* Overwrites the GPS directory and its values with zeros. FALSE when the
 * structure is too damaged to be sure of that. */
gboolean heif_tiff_erase_gps (GByteArray *tiff);

/* Overwrites and unlinks the small picture that cameras add. FALSE if there is
 * none. */
gboolean heif_tiff_erase_thumbnail (GByteArray *tiff);

/* The directory at @offset, which has been appended to @tiff, joins the first
 * one. Its tags win. */
void heif_tiff_merge (GByteArray *tiff, guint32 offset);
