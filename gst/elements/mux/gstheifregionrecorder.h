/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gathers the regions of each frame of a sequence, from its metas and from the
 * annotation pads, in the order shown. */

#pragma once

#include "gstheifrecorder.h"

typedef struct _GstHeifRegionRecorder GstHeifRegionRecorder;

GstHeifRegionRecorder *gst_heif_region_recorder_new (
    GstHeifDraft *draft, GstHeifFeed *feed, const HeifTrack *frames);
void gst_heif_region_recorder_free (GstHeifRegionRecorder *self);

/* For the sample that has just been added to the frames' track, which is shown
 * at the running time @time. */
gboolean gst_heif_region_recorder_add (GstHeifRegionRecorder *self,
    const GstCaps *caps, GstBuffer *buffer, gint64 time, gint64 duration,
    GError **error);

/* Writes what waits, before a fragment or the file ends. Within a group of
 * pictures, frames that others may still come before stay. */
gboolean gst_heif_region_recorder_flush (
    GstHeifRegionRecorder *self, gboolean ends_group, GError **error);
void gst_heif_region_recorder_describe (GstHeifRegionRecorder *self);

/* The running time up to which the frames so far need their annotations. */
gint64 gst_heif_region_recorder_horizon (const GstHeifRegionRecorder *self);
