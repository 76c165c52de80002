/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bounded big-endian reading. A read past the end gives 0 and sets `overrun`,
 * which callers check before they use the values. */

#pragma once

#include <glib.h>

typedef struct
{
  const guint8 *data;
  gsize left;
  gboolean overrun;
} HeifReader;

static inline HeifReader
heif_reader (gconstpointer data, gsize size)
{
  return (HeifReader){ data, size, FALSE };
}

/* An absent @bytes reads as empty. */
static inline HeifReader
heif_reader_of (GBytes *bytes)
{
  gsize size = 0;
  gconstpointer data = bytes ? g_bytes_get_data (bytes, &size) : NULL;

  return heif_reader (data, size);
}

/* The next @size bytes, as a reader that cannot leave them. */
static inline HeifReader
heif_reader_slice (HeifReader *reader, guint64 size)
{
  HeifReader slice = { reader->data, (gsize) size, FALSE };

  if (reader->overrun || size > reader->left) {
    reader->overrun = TRUE;
    reader->left = 0;
    return (HeifReader){ NULL, 0, TRUE };
  }
  if (size > 0)
    reader->data += size;
  reader->left -= (gsize) size;
  return slice;
}

static inline void
heif_reader_skip (HeifReader *reader, guint64 size)
{
  heif_reader_slice (reader, size);
}

/* Whether @count entries of @entry_size bytes remain. */
static inline gboolean
heif_reader_holds (const HeifReader *reader, guint64 count, gsize entry_size)
{
  return !reader->overrun && count <= reader->left / entry_size;
}

static inline guint64
heif_read_uint (HeifReader *reader, guint size)
{
  HeifReader field = heif_reader_slice (reader, size);
  guint64 value = 0;

  for (gsize i = 0; i < field.left; i++)
    value = value << 8 | field.data[i];
  return value;
}

static inline guint8
heif_read_u8 (HeifReader *reader)
{
  return (guint8) heif_read_uint (reader, 1);
}

static inline guint16
heif_read_u16 (HeifReader *reader)
{
  return (guint16) heif_read_uint (reader, 2);
}

static inline guint32
heif_read_u32 (HeifReader *reader)
{
  return (guint32) heif_read_uint (reader, 4);
}

/* A field of 32 bits when @wide, else of 16. */
static inline guint32
heif_read_field (HeifReader *reader, gboolean wide)
{
  return (guint32) heif_read_uint (reader, wide ? 4 : 2);
}

static inline gint32
heif_read_signed_field (HeifReader *reader, gboolean wide)
{
  return wide ? (gint32) heif_read_u32 (reader)
              : (gint16) heif_read_u16 (reader);
}

/* Valid UTF-8, never NULL. Writers leave out the last terminator or whole
 * strings, so the end of the box ends a string too. */
static inline gchar *
heif_read_string (HeifReader *reader)
{
  gsize length = 0;

  while (length < reader->left && reader->data[length])
    length++;

  gchar *text = length
      ? g_utf8_make_valid ((const gchar *) reader->data, (gssize) length)
      : g_strdup ("");
  heif_reader_skip (reader, MIN (length + 1, reader->left));
  return text;
}

static inline GBytes *
heif_reader_copy (const HeifReader *reader)
{
  return g_bytes_new (reader->data, reader->left);
}
