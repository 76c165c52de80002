/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Big-endian writing to the end of a GByteArray. */

#pragma once

#include <glib.h>
#include <string.h>

static inline void
heif_patch_uint (GByteArray *out, gsize position, guint64 value, guint size)
{
  for (guint i = 0; i < size; i++)
    out->data[position + i] = (guint8) (value >> (8 * (size - 1 - i)));
}

static inline void
heif_write_uint (GByteArray *out, guint64 value, guint size)
{
  g_byte_array_set_size (out, out->len + size);
  heif_patch_uint (out, out->len - size, value, size);
}

static inline void
heif_write_u8 (GByteArray *out, guint value)
{
  heif_write_uint (out, value, 1);
}

static inline void
heif_write_u16 (GByteArray *out, guint value)
{
  heif_write_uint (out, value, 2);
}

static inline void
heif_write_u32 (GByteArray *out, guint32 value)
{
  heif_write_uint (out, value, 4);
}

/* A field of 32 bits when @wide, else of 16, signed or not. */
static inline void
heif_write_field (GByteArray *out, gint64 value, gboolean wide)
{
  heif_write_uint (out, (guint64) value, wide ? 4 : 2);
}

static inline void
heif_write_zeros (GByteArray *out, guint count)
{
  g_byte_array_set_size (out, out->len + count);
  if (count > 0)
    memset (out->data + out->len - count, 0, count);
}

static inline void
heif_write_data (GByteArray *out, gconstpointer data, gsize size)
{
  if (size > 0)
    g_byte_array_append (out, data, (guint) size);
}

static inline void
heif_write_bytes (GByteArray *out, GBytes *bytes)
{
  if (bytes)
    heif_write_data (
        out, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
}

/* NULL is written as the empty string. */
static inline void
heif_write_string (GByteArray *out, const gchar *text)
{
  heif_write_data (out, text, text ? strlen (text) : 0);
  heif_write_u8 (out, 0);
}
