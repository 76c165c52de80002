/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifmessage.h"

#include "format/heif-error.h"
#include "gstheifdebug.h"

#define GST_CAT_DEFAULT gst_heif_debug

static GError *
stream_error (GstStreamError code, const gchar *text)
{
  g_autofree gchar *valid = g_utf8_make_valid (text, -1);

  return g_error_new_literal (GST_STREAM_ERROR, code, valid);
}

static GError *
translate (const GError *error)
{
  if (error->domain == GST_STREAM_ERROR || error->domain == GST_CORE_ERROR)
    return g_error_copy (error);
  switch (error->domain == HEIF_ERROR ? error->code : HEIF_ERROR_DECODE) {
    case HEIF_ERROR_READ:
      return g_error_new_literal (
          GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, error->message);
    case HEIF_ERROR_WRITE:
      return g_error_new_literal (
          GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE, error->message);
    case HEIF_ERROR_SETTINGS:
      return g_error_new_literal (
          GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS, error->message);
    case HEIF_ERROR_NO_DECODER:
      return g_error_new_literal (
          GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN, error->message);
    case HEIF_ERROR_PROTECTED:
      return stream_error (GST_STREAM_ERROR_DECRYPT, error->message);
    case HEIF_ERROR_UNSUPPORTED:
      return stream_error (GST_STREAM_ERROR_NOT_IMPLEMENTED, error->message);
    case HEIF_ERROR_DECLINED:
    case HEIF_ERROR_DECODE:
      return stream_error (GST_STREAM_ERROR_DECODE, error->message);
    default:
      return stream_error (GST_STREAM_ERROR_FORMAT, error->message);
  }
}

/* gst-launch 1.22 waits for ever if an error comes before its main loop runs.
 */
static void
let_gst_launch_start (void)
{
  if (g_strcmp0 (g_get_prgname (), "gst-launch-1.0") == 0)
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
}

void
gst_heif_post_error_from (
    GstElement *element, GstObject *source, const GError *error)
{
  g_autoptr (GError) translated = translate (error);
  g_autofree gchar *path = gst_object_get_path_string (GST_OBJECT (element));

  GST_WARNING_OBJECT (element, "error: %s", translated->message);
  let_gst_launch_start ();
  gst_element_post_message (
      element, gst_message_new_error (source, translated, path));
}

void
gst_heif_post_error (GstElement *element, const GError *error)
{
  gst_heif_post_error_from (element, GST_OBJECT (element), error);
}

void
gst_heif_post_flow_error (GstElement *element, GstFlowReturn flow)
{
  let_gst_launch_start ();
  GST_ELEMENT_FLOW_ERROR (element, flow);
}

void
gst_heif_post_warning (GstElement *element, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autoptr (GError) warning = stream_error (GST_STREAM_ERROR_FORMAT, text);
  GST_WARNING_OBJECT (element, "warning: %s", warning->message);
  gst_element_post_message (
      element, gst_message_new_warning (GST_OBJECT (element), warning, NULL));
}

void
gst_heif_post_warnings (GstElement *element, GPtrArray *warnings)
{
  for (guint i = 0; i < warnings->len; i++)
    gst_heif_post_warning (element, "%s", (const gchar *) warnings->pdata[i]);
  g_ptr_array_set_size (warnings, 0);
}
