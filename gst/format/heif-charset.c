/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-charset.h"

#include <string.h>

#include "heif-reader.h"

#define HTML_PROLOGUE 1024

static const struct
{
  const gchar *charset;
  const gchar *mark;
  gsize size;
} marks[] = {
  { "UTF-8", "\xef\xbb\xbf", 3 },
  { "UTF-32LE", "\xff\xfe\0\0", 4 },
  { "UTF-32BE", "\0\0\xfe\xff", 4 },
  { "UTF-16LE", "\xff\xfe", 2 },
  { "UTF-16BE", "\xfe\xff", 2 },
};

const gchar *
heif_charset_detect (const guint8 *data, gsize size, gsize *mark_size)
{
  for (guint i = 0; i < G_N_ELEMENTS (marks); i++) {
    if (size >= marks[i].size &&
        memcmp (data, marks[i].mark, marks[i].size) == 0) {
      *mark_size = marks[i].size;
      return marks[i].charset;
    }
  }
  *mark_size = 0;
  if (size >= 4 && data[0] && !data[1] && data[2] && !data[3])
    return "UTF-16LE";
  if (size >= 4 && !data[0] && data[1] && !data[2] && data[3])
    return "UTF-16BE";
  return NULL;
}

gchar *
heif_charset_decode (GBytes *data, const gchar *charset, GError **error)
{
  gsize size = 0;
  gsize mark_size = 0;
  const gchar *stored = g_bytes_get_data (data, &size);
  const gchar *detected =
      heif_charset_detect ((const guint8 *) stored, size, &mark_size);

  if (size == mark_size)
    return g_strdup ("");
  /* Without a mark, iconv would read "UTF-16" in the machine's byte order. */
  if (charset && g_ascii_strcasecmp (charset, "UTF-16") == 0)
    charset = detected ? detected : "UTF-16BE";
  if (mark_size > 0 || !charset)
    charset = detected ? detected : "UTF-8";

  gsize length = 0;
  g_autofree gchar *text = g_convert (stored + mark_size,
      (gssize) (size - mark_size), "UTF-8", charset, NULL, &length, NULL);
  while (text && length > 0 && text[length - 1] == '\0')
    length--;
  if (!text || !g_utf8_validate_len (text, length, NULL)) {
    heif_set_error (error, MALFORMED, "the text is not valid %.32s", charset);
    return NULL;
  }
  return g_steal_pointer (&text);
}

gchar *
heif_text_decode (
    GBytes *data, const gchar *charset, const gchar *type, GError **error)
{
  HeifReader bytes = heif_reader_of (data);
  g_autoptr (GMatchInfo) match = NULL;

  /* A page that has been converted to UTF-8 still has its old declaration. */
  if (charset || !g_str_equal (type, "text/html") || bytes.left == 0 ||
      g_utf8_validate_len ((const gchar *) bytes.data, bytes.left, NULL))
    return heif_charset_decode (data, charset, error);

  g_autoptr (GRegex) meta =
      g_regex_new ("<meta[^>]*charset\\s*=\\s*[\"']?([\\w-]+)",
          G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
  g_autofree gchar *declared =
      g_regex_match_full (meta, (const gchar *) bytes.data,
          (gssize) MIN (bytes.left, HTML_PROLOGUE), 0, 0, &match, NULL)
      ? g_match_info_fetch (match, 1)
      : NULL;
  return heif_charset_decode (data, declared, error);
}
