/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifsamples.h"

#include "picture/heif-colour.h"

gboolean
gst_heif_transform_samples (const HeifNode *node, const HeifImage *inputs,
    const HeifImage *output, GError **error)
{
  guint samples[HEIF_SATO_MAX_INPUTS] = { 0 };

  for (guint c = 0; c < HEIF_ALPHA && output->planes[c].data; c++) {
    const HeifPlane *plane = &output->planes[c];
    HeifArea area = heif_plane_area (plane, heif_image_area (output));
    gint64 unit = 1 << (plane->depth - 8);
    gint64 least = output->encoding.full_range ? 0 : 16 * unit;
    gint64 most = output->encoding.full_range ? heif_plane_max (plane)
                                              : (c > 0 ? 240 : 235) * unit;

    for (guint i = 0; i < node->n_inputs; i++) {
      if (!inputs[i].planes[c].data)
        return heif_fail (error, MALFORMED,
            "sato: the inputs of item %u differ in their channels",
            node->item->id);
    }
    for (gint y = 0; y < area.height; y++) {
      for (gint x = 0; x < area.width; x++) {
        for (guint i = 0; i < node->n_inputs; i++)
          samples[i] = heif_pixel_get (
              &inputs[i].planes[c], x << plane->sub_x, y << plane->sub_y);
        gint64 value = heif_sato_run (node->program, samples);
        heif_sample_set (plane, heif_plane_at (plane, x, y),
            (guint) CLAMP (value, least, most));
      }
    }
  }
  return TRUE;
}
