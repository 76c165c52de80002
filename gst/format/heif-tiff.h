/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading a TIFF structure without leaving it. */

#pragma once

#include <glib.h>

#define HEIF_TIFF_FIRST_DIRECTORY 4
#define HEIF_TIFF_ENTRY_SIZE 12
#define HEIF_TIFF_EXIF 0x8769
#define HEIF_TIFF_GPS 0x8825

static inline gboolean
heif_tiff_is_little_endian (const GByteArray *tiff)
{
  return tiff->data[0] == 'I';
}

static inline gboolean
heif_tiff_holds (const GByteArray *tiff, guint64 at, guint64 size)
{
  return at <= tiff->len && size <= tiff->len - at;
}

/* 0 beyond the end. */
static inline guint32
heif_tiff_get (const GByteArray *tiff, guint64 at, guint size)
{
  guint32 value = 0;

  for (guint i = 0; i < size && heif_tiff_holds (tiff, at, size); i++)
    value = value << 8 |
        tiff->data[at + (heif_tiff_is_little_endian (tiff) ? size - 1 - i : i)];
  return value;
}

static inline guint64
heif_tiff_entry_at (guint64 directory, guint index)
{
  return directory + 2 + (guint64) index * HEIF_TIFF_ENTRY_SIZE;
}

/* 0 for a directory that does not fit. */
static inline guint
heif_tiff_count_entries (const GByteArray *tiff, guint64 directory)
{
  guint count = directory >= 8 ? heif_tiff_get (tiff, directory, 2) : 0;

  return heif_tiff_holds (tiff, directory, heif_tiff_entry_at (0, count))
      ? count
      : 0;
}

/* The offset of the entry, or 0. */
static inline guint64
heif_tiff_find_entry (const GByteArray *tiff, guint64 directory, guint tag)
{
  for (guint i = heif_tiff_count_entries (tiff, directory); i > 0; i--) {
    if (heif_tiff_get (tiff, heif_tiff_entry_at (directory, i - 1), 2) == tag)
      return heif_tiff_entry_at (directory, i - 1);
  }
  return 0;
}
