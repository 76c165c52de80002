/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes things out of a file that its owner does not want to pass on. */

#pragma once

#include "heif-file.h"

typedef enum
{
  HEIF_STRIP_GPS = 1 << 0,
  HEIF_STRIP_EXIF = 1 << 1,
  HEIF_STRIP_XMP = 1 << 2,
  HEIF_STRIP_THUMBNAILS = 1 << 3,
  HEIF_STRIP_DEPTH = 1 << 4,
  HEIF_STRIP_ANNOTATIONS = 1 << 5,
  HEIF_STRIP_DESCRIPTIONS = 1 << 6,
} HeifStrip;

#define HEIF_STRIP_ANY_METADATA \
  (HEIF_STRIP_GPS | HEIF_STRIP_EXIF | HEIF_STRIP_XMP)
#define HEIF_XMP_TYPE "application/rdf+xml"

gboolean heif_item_is_xmp (const HeifItem *item);

/* @packet without the properties whose qualified names match the pattern @name.
 * NULL if that is too much for the matcher. */
gchar *heif_xmp_remove (const gchar *packet, const gchar *name);

/* Metadata in which a position cannot be found for certain goes whole, with a
 * warning. Items in the set @kept stay. */
void heif_file_strip (HeifFile *file, HeifStrip strip, GHashTable *kept);
