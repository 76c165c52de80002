/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the annotation streams of heifrender, and tells what they show at each
 * frame. Times are running times. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

typedef struct
{
  GMutex lock;
  GCond changed;
  GPtrArray *inputs;
  GstClockTime video_time;
  gboolean video_flushing;
  gboolean video_ended;
  gboolean seeking;
} GstHeifSync;

void gst_heif_sync_init (GstHeifSync *sync);
void gst_heif_sync_finalize (GstHeifSync *sync);

/* Takes over the data and events of the sink @pad, before it is added to its
 * element. */
void gst_heif_sync_add_pad (GstHeifSync *sync, GstPad *pad);

/* For a pad that has been deactivated. */
void gst_heif_sync_remove_pad (GstHeifSync *sync, GstPad *pad);

void gst_heif_sync_set_video_flushing (GstHeifSync *sync, gboolean flushing);
void gst_heif_sync_set_video_ended (GstHeifSync *sync, gboolean ended);

/* While a seek goes from one stream to the next, a new frame must not meet old
 * annotations. */
void gst_heif_sync_set_seeking (GstHeifSync *sync, gboolean seeking);

/* Adds what shows at @time, with @width by @height for the default space. If
 * @waits, first waits until every stream has passed that time. FALSE when
 * flushing. */
gboolean gst_heif_sync_collect (GstHeifSync *sync, GstClockTime time,
    gboolean waits, HeifAnnotations *annotations, guint width, guint height);
