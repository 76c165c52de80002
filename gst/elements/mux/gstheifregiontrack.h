/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the samples of a region track, with their labels and references. */

#pragma once

#include "format/heif-region-sample.h"
#include "gstheifrecorder.h"

typedef struct _GstHeifRegionTrack GstHeifRegionTrack;

/* The track has the times of @frames, and is added with its first region. */
GstHeifRegionTrack *gst_heif_region_track_new (
    GstHeifDraft *draft, const HeifTrack *frames);
void gst_heif_region_track_free (GstHeifRegionTrack *self);

/* Takes the regions out of @annotations, and gives them one space, identifiers
 * and the places of their masks. */
HeifRegionSample *gst_heif_region_track_prepare (
    GstHeifRegionTrack *self, HeifAnnotations *annotations, GError **error);

/* Adds the track even without a region, for a picture of the given size. */
gboolean gst_heif_region_track_reserve (GstHeifRegionTrack *self, guint32 width,
    guint32 height, gint64 end, GError **error);

gboolean gst_heif_region_track_append (GstHeifRegionTrack *self,
    const HeifRegionSample *sample, gint64 start, gint64 end, gboolean sync,
    GError **error);

/* Makes the last sample last until @end. FALSE if a new one is needed. */
gboolean gst_heif_region_track_extend (GstHeifRegionTrack *self, gint64 end);

/* Once the frames' track has its edits, and the file its pictures. */
void gst_heif_region_track_describe (GstHeifRegionTrack *self);
