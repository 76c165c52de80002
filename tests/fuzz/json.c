/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JSON annotations. A record that we read and write, we must read again. */

#include "fuzz.h"
#include "json/gstheifjsonrecord.h"
#include "json/gstheifjsonsplitter.h"

static gboolean
take_record (
    const gchar *json, gsize size, guint line, gpointer unknown, GError **error)
{
  g_auto (GstHeifJsonRecord) record = { 0 };
  g_auto (GstHeifJsonRecord) again = { 0 };

  if (!gst_heif_json_record_read (&record, json, size, line, unknown, error))
    return FALSE;
  g_autofree gchar *written = gst_heif_json_record_write (&record);
  if (!gst_heif_json_record_read (
          &again, written, strlen (written), 1, unknown, error))
    g_error ("%s: %s", written, (*error)->message);
  return TRUE;
}

void
fuzz_one (GBytes *input)
{
  g_autoptr (GPtrArray) unknown = heif_warnings_new ();
  GstHeifJsonSplitter *splitter =
      gst_heif_json_splitter_new (take_record, unknown);
  gsize size = g_bytes_get_size (input);
  g_autoptr (GBytes) head = g_bytes_new_from_bytes (input, 0, size / 3);
  g_autoptr (GBytes) tail =
      g_bytes_new_from_bytes (input, size / 3, size - size / 3);
  g_autoptr (GError) error = NULL;

  gboolean is_read = gst_heif_json_splitter_push (splitter, head, &error) &&
      gst_heif_json_splitter_push (splitter, tail, &error) &&
      gst_heif_json_splitter_finish (splitter, &error);
  g_assert (is_read == !error);
  gst_heif_json_splitter_free (splitter);
}
