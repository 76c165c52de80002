/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-inflate.h"

#define ZLIB_CONST
#include <zlib.h>

#define CHUNK (1U << 16)
#define RAW_WINDOW (-MAX_WBITS)
#define ZLIB_OR_GZIP_WINDOW (MAX_WBITS + 32)

static GBytes *
inflate_bytes (GBytes *data, gint window, const HeifLimits *limits,
    HeifLimit limit, GError **error)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();
  z_stream stream = { .next_in = g_bytes_get_data (data, NULL),
    .avail_in = (uInt) g_bytes_get_size (data) };
  gint status = inflateInit2 (&stream, window);

  while (status == Z_OK && out->len <= limits->value[limit]) {
    g_byte_array_set_size (out, out->len + CHUNK);
    stream.next_out = out->data + out->len - CHUNK;
    stream.avail_out = CHUNK;
    status = inflate (&stream, Z_NO_FLUSH);
    g_byte_array_set_size (out, out->len - stream.avail_out);
  }
  inflateEnd (&stream);

  if (!heif_limits_check (
          limits, limit, out->len, "size after inflating", error))
    return NULL;
  if (status != Z_STREAM_END) {
    heif_set_error (
        error, MALFORMED, "the compressed data is damaged or incomplete");
    return NULL;
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&out));
}

GBytes *
heif_content_decode (GBytes *data, const gchar *encoding,
    const HeifLimits *limits, HeifLimit limit, GError **error)
{
  static const gchar *const inflatable[] = { "gzip", "x-gzip", "deflate",
    "compress_zlib", NULL };
  g_autofree gchar *name = g_ascii_strdown (encoding ? encoding : "", -1);
  g_autoptr (GError) cause = NULL;

  if (!*name || g_str_equal (name, "identity"))
    return heif_limits_check (
               limits, limit, g_bytes_get_size (data), "size", error)
        ? g_bytes_ref (data)
        : NULL;
  if (!g_strv_contains (inflatable, name)) {
    heif_set_error (error, UNSUPPORTED,
        "the content encoding '%.32s' is not supported", name);
    return NULL;
  }

  /* HTTP's "deflate" has a zlib wrapper, and many writers leave it out. */
  GBytes *plain =
      inflate_bytes (data, ZLIB_OR_GZIP_WINDOW, limits, limit, &cause);
  if (plain)
    return plain;
  if (cause->code != HEIF_ERROR_LIMIT)
    return inflate_bytes (data, RAW_WINDOW, limits, limit, error);
  g_propagate_error (error, g_steal_pointer (&cause));
  return NULL;
}
