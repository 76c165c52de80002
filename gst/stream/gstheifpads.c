/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifpads.h"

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

gboolean
gst_heif_pad_is_flushing (GstPad *pad)
{
  GST_OBJECT_LOCK (pad);
  gboolean flushing = GST_PAD_IS_FLUSHING (pad);
  GST_OBJECT_UNLOCK (pad);
  return flushing;
}

GstFlowReturn
gst_heif_flow_of_refusal (GstPad *pad)
{
  return gst_heif_pad_is_flushing (pad) ? GST_FLOW_FLUSHING
                                        : GST_FLOW_NOT_NEGOTIATED;
}
