/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Records one stream as a track: its samples, sample entries and edits. */

#pragma once

#include "gstheifdraft.h"

GstHeifRecorder *gst_heif_recorder_new (GstHeifDraft *draft, GstHeifFeed *feed);
void gst_heif_recorder_free (GstHeifRecorder *recorder);

gboolean gst_heif_recorder_add (
    GstHeifRecorder *recorder, GstSample *sample, GError **error);

/* Makes the latest sample last until the running time @time. */
void gst_heif_recorder_extend (GstHeifRecorder *recorder, gint64 time);

HeifTrack *gst_heif_recorder_track (const GstHeifRecorder *recorder);

/* The running times at which the first sample was decoded (G_MAXINT64 before
 * it), and at which @sample will be. */
gint64 gst_heif_recorder_start (const GstHeifRecorder *recorder);
gint64 gst_heif_recorder_time_of (
    const GstHeifRecorder *recorder, GstSample *sample);

/* For a visual track. */
const HeifFile *gst_heif_recorder_first_frame (const GstHeifRecorder *recorder);

/* The size at which its latest frames are shown, before any turn by tags. */
HeifRect gst_heif_recorder_frame_size (const GstHeifRecorder *recorder);

/* See gstheifregionrecorder.h. The horizon is G_MININT64 for a track that has
 * no regions of its own. */
gboolean gst_heif_recorder_flush_regions (
    GstHeifRecorder *recorder, gboolean ends_group, GError **error);
void gst_heif_recorder_describe_regions (GstHeifRecorder *recorder);
gint64 gst_heif_recorder_horizon (const GstHeifRecorder *recorder);

/* Completes the headers of every track. For a fragmented file that is done
 * before the rest is recorded. */
gboolean gst_heif_describe_tracks (GstHeifDraft *draft, GError **error);

/* G_MININT64 for a time that has none. */
gint64 gst_heif_running_time (const GstSegment *segment, GstClockTime time);

/* The running time at which @buffer is decoded; G_MININT64 when it has none. */
gint64 gst_heif_decode_time (const GstSegment *segment, GstBuffer *buffer);
