/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "heif-inflate.h"

#define ZLIB_CONST
#include <zlib.h>

#ifdef HAVE_BROTLI
#include <brotli/decode.h>
#include <brotli/encode.h>
#endif

#define CHUNK (1U << 16)
#define RAW_WINDOW (-MAX_WBITS)
#define GZIP_WINDOW (MAX_WBITS + 16)
#define ZLIB_OR_GZIP_WINDOW (MAX_WBITS + 32)
#define BROTLI_QUALITY 9

static guint8 *
grow (GByteArray *out)
{
  g_byte_array_set_size (out, out->len + CHUNK);
  return out->data + out->len - CHUNK;
}

/* These stop once they have passed @most bytes, and give NULL for damage. */
static GBytes *
inflate_bytes (GBytes *data, gint window, guint64 most)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();
  z_stream stream = { .next_in = g_bytes_get_data (data, NULL),
    .avail_in = (uInt) g_bytes_get_size (data) };
  gint status = inflateInit2 (&stream, window);

  while (status == Z_OK && out->len <= most) {
    stream.next_out = grow (out);
    stream.avail_out = CHUNK;
    status = inflate (&stream, Z_NO_FLUSH);
    g_byte_array_set_size (out, out->len - stream.avail_out);
  }
  inflateEnd (&stream);
  return status == Z_STREAM_END || out->len > most
      ? g_byte_array_free_to_bytes (g_steal_pointer (&out))
      : NULL;
}

#ifdef HAVE_BROTLI
static GBytes *
decode_brotli (GBytes *data, guint64 most)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();
  BrotliDecoderState *state = BrotliDecoderCreateInstance (NULL, NULL, NULL);
  BrotliDecoderResult status = BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT;
  HeifReader in = heif_reader_of (data);

  while (state && status == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT &&
      out->len <= most) {
    guint8 *next = grow (out);
    gsize room = CHUNK;

    status = BrotliDecoderDecompressStream (
        state, &in.left, &in.data, &room, &next, NULL);
    g_byte_array_set_size (out, out->len - (guint) room);
  }
  BrotliDecoderDestroyInstance (state);
  return status == BROTLI_DECODER_RESULT_SUCCESS || out->len > most
      ? g_byte_array_free_to_bytes (g_steal_pointer (&out))
      : NULL;
}

static GBytes *
encode_brotli (GBytes *data)
{
  gsize size = BrotliEncoderMaxCompressedSize (g_bytes_get_size (data));
  guint8 *out = g_malloc (size);

  BrotliEncoderCompress (BROTLI_QUALITY, BROTLI_DEFAULT_WINDOW,
      BROTLI_MODE_GENERIC, g_bytes_get_size (data),
      g_bytes_get_data (data, NULL), &size, out);
  return g_bytes_new_take (out, size);
}
#endif

static GBytes *
refuse (const gchar *encoding, GError **error)
{
  heif_set_error (error, UNSUPPORTED,
      "the content encoding '%.32s' is not supported%s", encoding,
      g_str_equal (encoding, "br") ? ": this build has no libbrotli" : "");
  return NULL;
}

static GBytes *
decode (GBytes *data, const gchar *encoding, guint64 most, GError **error)
{
  static const gchar *const inflatable[] = { "gzip", "x-gzip", "deflate",
    "compress_zlib", NULL };
  g_autofree gchar *name =
      g_strstrip (g_ascii_strdown (encoding ? encoding : "", -1));
  GBytes *plain = NULL;

  if (!*name || g_str_equal (name, "identity"))
    return g_bytes_ref (data);

  if (g_strv_contains (inflatable, name)) {
    /* HTTP's "deflate" has a zlib wrapper, and many writers leave it out. */
    plain = inflate_bytes (data, ZLIB_OR_GZIP_WINDOW, most);
    if (!plain)
      plain = inflate_bytes (data, RAW_WINDOW, most);
#ifdef HAVE_BROTLI
  } else if (g_str_equal (name, "br")) {
    plain = decode_brotli (data, most);
#endif
  } else {
    return refuse (name, error);
  }
  if (!plain)
    heif_set_error (
        error, MALFORMED, "the compressed data is damaged or incomplete");
  return plain;
}

GBytes *
heif_content_decode (GBytes *data, const gchar *encoding,
    const HeifLimits *limits, HeifLimit limit, GError **error)
{
  g_autoptr (GBytes) plain =
      decode (data, encoding, limits->value[limit], error);

  return plain &&
          heif_limits_check (limits, limit, g_bytes_get_size (plain),
              plain == data ? "size" : "size after inflating", error)
      ? g_steal_pointer (&plain)
      : NULL;
}

GBytes *
heif_content_decode_start (
    GBytes *data, const gchar *encoding, gsize size, GError **error)
{
  g_autoptr (GBytes) plain = decode (data, encoding, size, error);

  return plain
      ? g_bytes_new_from_bytes (plain, 0, MIN (size, g_bytes_get_size (plain)))
      : NULL;
}

GBytes *
heif_content_decode_sized (
    GBytes *data, const gchar *encoding, gsize size, GError **error)
{
  g_autoptr (GBytes) plain =
      heif_content_decode_start (data, encoding, size, error);

  if (plain && g_bytes_get_size (plain) == size)
    return g_steal_pointer (&plain);
  if (plain)
    heif_set_error (error, MALFORMED,
        "the data has %" G_GSIZE_FORMAT " of the %" G_GSIZE_FORMAT
        " bytes that its size needs",
        g_bytes_get_size (plain), size);
  return NULL;
}

static GBytes *
deflate_bytes (GBytes *data, gint window)
{
  GByteArray *out = g_byte_array_new ();
  z_stream stream = { .next_in = g_bytes_get_data (data, NULL),
    .avail_in = (uInt) g_bytes_get_size (data) };
  gint status = deflateInit2 (&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED,
      window, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY);

  while (status == Z_OK) {
    stream.next_out = grow (out);
    stream.avail_out = CHUNK;
    status = deflate (&stream, Z_FINISH);
    g_byte_array_set_size (out, out->len - stream.avail_out);
  }
  deflateEnd (&stream);
  return g_byte_array_free_to_bytes (out);
}

GBytes *
heif_deflate (GBytes *data)
{
  return deflate_bytes (data, RAW_WINDOW);
}

GBytes *
heif_content_encode (GBytes *data, const gchar *encoding, GError **error)
{
  if (g_str_equal (encoding, "gzip"))
    return deflate_bytes (data, GZIP_WINDOW);
  if (g_str_equal (encoding, "deflate"))
    return deflate_bytes (data, MAX_WBITS);
#ifdef HAVE_BROTLI
  if (g_str_equal (encoding, "br"))
    return encode_brotli (data);
#endif
  return refuse (encoding, error);
}
