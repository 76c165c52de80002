/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support.h"

static void
put_number (GByteArray *out, guint64 value, gint size)
{
  for (gint shift = 8 * (size - 1); shift >= 0; shift -= 8)
    g_byte_array_append (out, &(guint8){ (guint8) (value >> shift) }, 1);
}

GBytes *
pack (const gchar *fields, ...)
{
  GByteArray *out = g_byte_array_new ();
  va_list arguments;

  va_start (arguments, fields);
  for (const gchar *field = fields; *field; field++) {
    if (*field == 'c' || *field == 's') {
      const gchar *string = va_arg (arguments, const gchar *);

      g_byte_array_append (out, (const guint8 *) string,
          *field == 'c' ? 4 : (guint) strlen (string) + 1);
    } else if (*field == 'b') {
      GBytes *bytes = va_arg (arguments, GBytes *);

      if (bytes && g_bytes_get_size (bytes) > 0)
        g_byte_array_append (out, g_bytes_get_data (bytes, NULL),
            (guint) g_bytes_get_size (bytes));
    } else if (*field == 'z') {
      for (gint count = va_arg (arguments, gint); count > 0; count--)
        put_number (out, 0, 1);
    } else if (*field == '8') {
      put_number (out, (guint64) va_arg (arguments, gint64), 8);
    } else {
      put_number (out, (guint) va_arg (arguments, gint), *field - '0');
    }
  }
  va_end (arguments);
  return keep (
      g_byte_array_free_to_bytes (out), (GDestroyNotify) g_bytes_unref);
}

GBytes *
boxed (const gchar *type, GBytes *body)
{
  return pack ("4cb", (gint) g_bytes_get_size (body) + 8, type, body);
}

guint64
number_at (GBytes *bytes, gsize offset, guint size)
{
  const guint8 *data = g_bytes_get_data (bytes, NULL);
  guint64 value = 0;

  fail_unless (offset + size <= g_bytes_get_size (bytes));
  for (guint i = 0; i < size; i++)
    value = value << 8 | data[offset + i];
  return value;
}

GBytes *
find_box (GBytes *bytes, const gchar *type)
{
  gssize at = find_bytes (bytes, pack ("c", type));

  fail_unless (at >= 4, "there is no '%s' box", type);
  return slice (
      bytes, (gsize) at - 4, (gsize) number_at (bytes, (gsize) at - 4, 4));
}

GBytes *
ispe (guint width, guint height)
{
  return box ("ispe", "444", 0, width, height);
}

GBytes *
clap (gint x, gint y, gint width, gint height, gint picture_width,
    gint picture_height)
{
  return box ("clap", "44444444", width, 1, height, 1,
      2 * x + width - picture_width, 2, 2 * y + height - picture_height, 2);
}

GBytes *
nclx (guint primaries, guint transfer, guint matrix, gboolean full_range)
{
  return box ("colr", "c2221", "nclx", primaries, transfer, matrix,
      full_range ? 0x80 : 0);
}
