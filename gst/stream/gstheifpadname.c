/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifpadname.h"

gchar *
gst_heif_request_pad_name (
    GstElement *element, GstPadTemplate *template, const gchar *requested)
{
  const gchar *pattern = GST_PAD_TEMPLATE_NAME_TEMPLATE (template);

  if (requested && !strchr (requested, '%'))
    return g_strdup (requested);

  for (guint number = 0;; number++) {
    g_autofree gchar *name = g_strdup_printf (
        "%.*s%u", (gint) strcspn (pattern, "%"), pattern, number);
    g_autoptr (GstPad) taken = gst_element_get_static_pad (element, name);

    if (!taken)
      return g_steal_pointer (&name);
  }
}
