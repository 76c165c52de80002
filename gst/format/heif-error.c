/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-error.h"

#define MAX_WARNINGS 16

GQuark
heif_error_quark (void)
{
  return g_quark_from_static_string ("gst-heif-error");
}

gboolean
heif_error_is_fatal (const GError *error)
{
  return g_error_matches (error, HEIF_ERROR, HEIF_ERROR_INTERRUPTED) ||
      g_error_matches (error, HEIF_ERROR, HEIF_ERROR_READ);
}

GPtrArray *
heif_warnings_new (void)
{
  return g_ptr_array_new_with_free_func (g_free);
}

void
heif_warn (GPtrArray *warnings, const gchar *format, ...)
{
  va_list arguments;

  if (!warnings || warnings->len >= MAX_WARNINGS)
    return;

  va_start (arguments, format);
  g_autofree gchar *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  if (!g_ptr_array_find_with_equal_func (warnings, text, g_str_equal, NULL))
    g_ptr_array_add (warnings, g_steal_pointer (&text));
}

gboolean
heif_tolerate (
    GPtrArray *warnings, const gchar *loss, const GError *cause, GError **error)
{
  if (heif_error_is_fatal (cause)) {
    g_propagate_error (error, g_error_copy (cause));
    return FALSE;
  }
  heif_warn (warnings, "%s: %s", loss, cause->message);
  return TRUE;
}
