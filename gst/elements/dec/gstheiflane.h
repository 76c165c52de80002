/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One coded stream of a sequence on its way through a decoder. Until a frame
 * has come out, a decoder that fails is replaced by the next. */

#pragma once

#include "gstheifhostpool.h"

typedef struct
{
  GstHeifHostPool *pool;
  const HeifCodec *codec;
  GstHeifHost *host;
  guint attempt;
  gboolean proven;
  GQueue sent; /* kept for the next decoder while unproven */
  GQueue frames; /* GstHeifRawFrame, in the order shown */
} GstHeifLane;

/* After a failure the lane is flushed, and may go on from a key frame. */
gboolean gst_heif_lane_push (GstHeifLane *lane, const HeifNode *node,
    GBytes *data, guint32 number, GstClockTime pts, gboolean key_frame,
    GError **error);

/* @node is that of the latest frame pushed. */
gboolean gst_heif_lane_drain (
    GstHeifLane *lane, const HeifNode *node, GError **error);
void gst_heif_lane_flush (GstHeifLane *lane);
void gst_heif_lane_clear (GstHeifLane *lane);
