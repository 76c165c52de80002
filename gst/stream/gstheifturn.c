/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifturn.h"

static const struct
{
  HeifTurn turn;
  const gchar *tag;
} orientations[] = {
  [GST_VIDEO_ORIENTATION_IDENTITY] = { { 0, FALSE }, "rotate-0" },
  [GST_VIDEO_ORIENTATION_90R] = { { 3, FALSE }, "rotate-90" },
  [GST_VIDEO_ORIENTATION_180] = { { 2, FALSE }, "rotate-180" },
  [GST_VIDEO_ORIENTATION_90L] = { { 1, FALSE }, "rotate-270" },
  [GST_VIDEO_ORIENTATION_HORIZ] = { { 0, TRUE }, "flip-rotate-0" },
  [GST_VIDEO_ORIENTATION_VERT] = { { 2, TRUE }, "flip-rotate-180" },
  [GST_VIDEO_ORIENTATION_UL_LR] = { { 3, TRUE }, "flip-rotate-270" },
  [GST_VIDEO_ORIENTATION_UR_LL] = { { 1, TRUE }, "flip-rotate-90" },
};

HeifTurn
gst_heif_turn_of (GstVideoOrientationMethod method)
{
  return orientations[method < G_N_ELEMENTS (orientations)
          ? method
          : GST_VIDEO_ORIENTATION_IDENTITY]
      .turn;
}

const gchar *
gst_heif_orientation_tag (HeifTurn turn)
{
  guint i = G_N_ELEMENTS (orientations) - 1;

  while (i > 0 &&
      (orientations[i].turn.quarters != turn.quarters ||
          !orientations[i].turn.mirrored != !turn.mirrored))
    i--;
  return orientations[i].tag;
}
