/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjsonsplitter.h"

#include <errno.h>

#include "format/heif-charset.h"
#include "format/heif-limits.h"
#include "format/heif-writer.h"

/* json-glib recurses once for each level. */
#define MAX_DEPTH 32
#define DETECTION_BYTES 4
#define UTF8_MARK "\xef\xbb\xbf"
/* Ctrl-Z ends files from DOS tools; the record separator begins those of RFC
 * 7464. */
#define IGNORED_BETWEEN_RECORDS " \t\r\n,\x1a\x1e" UTF8_MARK

struct _GstHeifJsonSplitter
{
  GstHeifJsonRecordFunc on_record;
  gpointer data;

  GByteArray *undecoded;
  const gchar *charset; /* NULL until it is known */
  GIConv converter; /* unless it is UTF-8 */

  GString *record;
  guint line;
  guint record_line;
  guint depth;
  gchar previous;
  gboolean in_array;
  gboolean in_string;
  gboolean escaped;
};

GstHeifJsonSplitter *
gst_heif_json_splitter_new (GstHeifJsonRecordFunc on_record, gpointer data)
{
  GstHeifJsonSplitter *splitter = g_new (GstHeifJsonSplitter, 1);

  *splitter = (GstHeifJsonSplitter){ .on_record = on_record,
    .data = data,
    .undecoded = g_byte_array_new (),
    .record = g_string_new (NULL),
    .line = 1 };
  return splitter;
}

void
gst_heif_json_splitter_free (GstHeifJsonSplitter *splitter)
{
  if (splitter->converter)
    g_iconv_close (splitter->converter);
  g_byte_array_unref (splitter->undecoded);
  g_string_free (splitter->record, TRUE);
  g_free (splitter);
}

static gboolean
scan_between_records (GstHeifJsonSplitter *splitter, gchar byte, GError **error)
{
  if (byte == '{') {
    g_string_assign (splitter->record, "{");
    splitter->record_line = splitter->line;
    splitter->depth = 1;
  } else if (byte == (splitter->in_array ? ']' : '[')) {
    splitter->in_array = !splitter->in_array;
  } else if (!strchr (IGNORED_BETWEEN_RECORDS, byte)) {
    return heif_fail (error, MALFORMED,
        "line %u: a record must be a JSON object, and this begins with '%c'",
        splitter->line, g_ascii_isprint (byte) ? byte : '?');
  }
  return TRUE;
}

static gboolean
scan_record (GstHeifJsonSplitter *splitter, gchar byte, GError **error)
{
  GString *record = splitter->record;

  /* Room for the longest text, with every byte escaped. */
  if (record->len > 6 * heif_limit_info (HEIF_LIMIT_TEXT_BYTES)->initial)
    return heif_fail (error, LIMIT,
        "line %u: the record exceeds the limit of %" G_GSIZE_FORMAT " bytes",
        splitter->record_line, record->len - 1);

  if (splitter->in_string && (byte == '\n' || byte == '\r'))
    return heif_fail (error, MALFORMED,
        "line %u: a string is not closed; a line break inside one is written "
        "\\n",
        splitter->line);

  /* json-glib counts lines by line feeds alone. */
  if (byte != '\n' || splitter->previous != '\r')
    g_string_append_c (record, byte == '\r' ? '\n' : byte);
  if (splitter->escaped)
    splitter->escaped = FALSE;
  else if (splitter->in_string && byte == '\\')
    splitter->escaped = TRUE;
  else if (byte == '"')
    splitter->in_string = !splitter->in_string;
  else if (!splitter->in_string && (byte == '{' || byte == '['))
    splitter->depth++;
  else if (!splitter->in_string && (byte == '}' || byte == ']'))
    splitter->depth--;

  if (splitter->depth > MAX_DEPTH)
    return heif_fail (error, LIMIT,
        "line %u: the nesting exceeds the limit of %d levels", splitter->line,
        MAX_DEPTH);
  return splitter->depth > 0 ||
      splitter->on_record (record->str, record->len, splitter->record_line,
          splitter->data, error);
}

static gboolean
scan (GstHeifJsonSplitter *splitter, const gchar *text, gsize size,
    GError **error)
{
  for (gsize i = 0; i < size; i++) {
    if (!(splitter->depth > 0 ? scan_record : scan_between_records) (
            splitter, text[i], error))
      return FALSE;
    splitter->line +=
        text[i] == '\r' || (text[i] == '\n' && splitter->previous != '\r');
    splitter->previous = text[i];
  }
  return TRUE;
}

static gboolean
convert_and_scan (GstHeifJsonSplitter *splitter, gsize *used, GError **error)
{
  gchar *in = (gchar *) splitter->undecoded->data;
  gsize in_left = splitter->undecoded->len;

  for (gint status = E2BIG; status == E2BIG;) {
    gchar text[4096];
    gchar *out = text;
    gsize out_left = sizeof text;

    status = g_iconv (splitter->converter, &in, &in_left, &out, &out_left) ==
            (gsize) -1
        ? errno
        : 0;
    if (!scan (splitter, text, sizeof text - out_left, error))
      return FALSE;
    if (status == EILSEQ)
      return heif_fail (error, MALFORMED, "line %u: the text is not valid %s",
          splitter->line, splitter->charset);
  }
  *used -= in_left;
  return TRUE;
}

static gboolean
decode (GstHeifJsonSplitter *splitter, GError **error)
{
  GByteArray *undecoded = splitter->undecoded;
  gsize used = undecoded->len;

  if (used == 0)
    return TRUE;
  if (!splitter->charset) {
    gsize mark_size = 0;
    const gchar *detected =
        heif_charset_detect (undecoded->data, undecoded->len, &mark_size);

    splitter->charset = detected ? detected : "UTF-8";
    if (!g_str_equal (splitter->charset, "UTF-8"))
      splitter->converter = g_iconv_open ("UTF-8", splitter->charset);
    if ((gintptr) splitter->converter == -1) {
      splitter->converter = NULL;
      return heif_fail (
          error, UNSUPPORTED, "this system cannot read %s", splitter->charset);
    }
  }
  if (!(splitter->converter
              ? convert_and_scan (splitter, &used, error)
              : scan (splitter, (const gchar *) undecoded->data, used, error)))
    return FALSE;
  g_byte_array_remove_range (undecoded, 0, (guint) used);
  return TRUE;
}

gboolean
gst_heif_json_splitter_push (
    GstHeifJsonSplitter *splitter, GBytes *bytes, GError **error)
{
  heif_write_bytes (splitter->undecoded, bytes);
  return (!splitter->charset && splitter->undecoded->len < DETECTION_BYTES) ||
      decode (splitter, error);
}

gboolean
gst_heif_json_splitter_finish (GstHeifJsonSplitter *splitter, GError **error)
{
  if (!decode (splitter, error))
    return FALSE;
  if (splitter->depth > 0)
    return heif_fail (error, TRUNCATED,
        "line %u: the record that begins here is not closed when the input "
        "ends",
        splitter->record_line);
  return !splitter->in_array ||
      heif_fail (error, TRUNCATED,
          "line %u: the input ends before the array is closed", splitter->line);
}
