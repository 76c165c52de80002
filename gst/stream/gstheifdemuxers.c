/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifdemuxers.h"

#define UNSETTLED "gst-heif-unsettled"

void
gst_heif_demuxer_set_settled (GstElement *demux, gboolean settled)
{
  g_object_set_data (G_OBJECT (demux), UNSETTLED, settled ? NULL : demux);
}

static gboolean
has_unsettled_child (GstBin *bin)
{
  gboolean found = FALSE;

  GST_OBJECT_LOCK (bin);
  for (const GList *link = GST_BIN_CHILDREN (bin); link && !found;
       link = link->next)
    found = g_object_get_data (link->data, UNSETTLED) &&
        !gst_element_is_locked_state (link->data);
  GST_OBJECT_UNLOCK (bin);
  return found;
}

gboolean
gst_heif_demuxer_is_expected (GstElement *element)
{
  g_autoptr (GstObject) parent = gst_object_get_parent (GST_OBJECT (element));

  return parent && GST_IS_BIN (parent) &&
      (has_unsettled_child (GST_BIN (parent)) ||
          gst_heif_demuxer_is_expected (GST_ELEMENT (parent)));
}
