/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the annotation streams of heifrender, and tells what they show at each
 * frame. Times are running times. */

#pragma once

#include "stream/gstheifupstream.h"

typedef struct
{
  GstElement *element;
  GMutex lock;
  GCond changed;
  GPtrArray *inputs;
  GstClockTime video_time;
  gboolean video_flushing;
  gboolean video_ended;
  gboolean has_given_frame; /* since the last flush */
  gboolean seeking;
} GstHeifSync;

void gst_heif_sync_init (GstHeifSync *sync, GstElement *element);
void gst_heif_sync_finalize (GstHeifSync *sync);

/* Takes over the data and events of the sink @pad, before it is added to its
 * element. */
void gst_heif_sync_add_pad (GstHeifSync *sync, GstPad *pad);

/* For a pad that has been deactivated. */
void gst_heif_sync_remove_pad (GstHeifSync *sync, GstPad *pad);

void gst_heif_sync_set_video_flushing (GstHeifSync *sync, gboolean flushing);
void gst_heif_sync_set_video_ended (GstHeifSync *sync, gboolean ended);

/* Takes @seek to the video's pad and then to each stream. Meanwhile no new
 * frame meets old annotations. */
gboolean gst_heif_sync_seek (GstHeifSync *sync, GstPad *video, GstEvent *seek);

typedef struct
{
  GstClockTime time; /* none: that of the frame before */
  gboolean is_live;
  /* They are worth waiting for, even from a live stream. */
  gboolean needs_regions;
  gint64 live_deadline; /* monotonic time */
  gint64 timeout; /* microseconds; 0: none */
  GstHeifUpstream *upstream;
  GPtrArray *warnings;
  /* Set if a live stream of regions has said nothing of the frame. */
  gboolean is_unknown;
} GstHeifRequest;

/* Adds what shows at the time, once the streams have passed it or the wait is
 * over. FALSE when flushing. */
gboolean gst_heif_sync_collect (
    GstHeifSync *sync, GstHeifRequest *request, HeifAnnotations *annotations);
