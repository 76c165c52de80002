/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Region items, masks and region tracks in each layout. */

#include "fuzz.h"

void
fuzz_one (GBytes *input)
{
  g_autoptr (HeifFile) file = fuzz_open (input);

  for (guint motion = 0; file && motion <= HEIF_MOTION_INTERPOLATE; motion++) {
    g_autoptr (HeifAnnotations) all =
        fuzz_read_annotations (file, FALSE, motion);

    heif_annotations_settle (all, 640, 480);
    heif_annotations_rescale_regions (all, 333, 77777);
  }
}
