/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The layouts of ISO/IEC 23001-17, down to the pixels. */

#include "elements/dec/gstheifunpack.h"
#include "format/heif-plan.h"
#include "fuzz.h"

void
fuzz_one (GBytes *input)
{
  g_autoptr (HeifFile) file = fuzz_open (input);

  for (guint i = 0; file && i < file->items->len; i++) {
    g_autoptr (HeifPlan) plan = heif_plan_new (
        file, file->items->pdata[i], HEIF_PROBE_BITSTREAMS, NULL);
    const HeifNode *node = plan ? heif_node_first_coded (plan->root) : NULL;
    g_auto (HeifImage) image = { 0 };

    if (node && node->coded->raw)
      gst_heif_unpack (file, node->coded, &image, NULL);
  }
}
