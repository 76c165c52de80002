/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiforigin.h"

#define NAME "GstHeifOrigin"

GstEvent *
gst_heif_origin_event_new (const GstHeifOrigin *origin)
{
  return gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY,
      gst_structure_new (NAME, "file", G_TYPE_UINT, origin->file, "outline",
          G_TYPE_BYTES, origin->outline, "item", G_TYPE_UINT, origin->item,
          "track", G_TYPE_UINT, origin->track, "alpha-track", G_TYPE_UINT,
          origin->alpha_track, "auxiliary", G_TYPE_UINT, origin->auxiliary,
          "is-mask", G_TYPE_BOOLEAN, origin->is_mask, "enabled", G_TYPE_BOOLEAN,
          origin->enabled, "alternate-group", G_TYPE_UINT,
          origin->alternate_group, "references", G_TYPE_BYTES,
          origin->references, "loop-period", G_TYPE_INT64, origin->loop_period,
          "loop-end", G_TYPE_INT64, origin->loop_end, NULL));
}

void
gst_heif_origin_read (GstHeifOrigin *origin, GstEvent *event)
{
  if (!gst_event_has_name (event, NAME))
    return;

  gst_heif_origin_clear (origin);
  if (!gst_structure_get (gst_event_get_structure (event), "file", G_TYPE_UINT,
          &origin->file, "outline", G_TYPE_BYTES, &origin->outline, "item",
          G_TYPE_UINT, &origin->item, "track", G_TYPE_UINT, &origin->track,
          "alpha-track", G_TYPE_UINT, &origin->alpha_track, "auxiliary",
          G_TYPE_UINT, &origin->auxiliary, "is-mask", G_TYPE_BOOLEAN,
          &origin->is_mask, "enabled", G_TYPE_BOOLEAN, &origin->enabled,
          "alternate-group", G_TYPE_UINT, &origin->alternate_group,
          "references", G_TYPE_BYTES, &origin->references, "loop-period",
          G_TYPE_INT64, &origin->loop_period, "loop-end", G_TYPE_INT64,
          &origin->loop_end, NULL))
    gst_heif_origin_clear (origin);
}

void
gst_heif_origin_clear (GstHeifOrigin *origin)
{
  g_bytes_unref (origin->outline);
  g_bytes_unref (origin->references);
  *origin = (GstHeifOrigin){ 0 };
}
