/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifdemux, as its parts see it. */

#pragma once

#include <gst/base/gstflowcombiner.h>

#include "gstheifstream.h"

G_DECLARE_FINAL_TYPE (GstHeifDemux, gst_heif_demux, GST, HEIF_DEMUX, GstElement)

struct _GstHeifDemux
{
  GstElement parent;
  GstPad *sinkpad;
  GstHeifInput input;

  /* Under the object lock. */
  gchar *select;
  gchar *crop;
  HeifRepeat repeat;
  HeifMotion region_motion;
  gboolean progressive;
  gboolean allows_external;
  guint max_size;
  HeifLimits limits;
  gboolean active; /* the sink pad */
  gboolean reading; /* the task has been started, and not yet stopped */
  gboolean exposed; /* from then on, the list of streams does not change */
  gboolean has_tracks;
  gboolean upstream_has_time; /* it seeks, and sends fragments from anywhere */
  gint64 duration;
  GstSegment published_segment;
  guint32 last_seek;
  GstTagList *upstream_tags;

  /* One thread reads the file in either mode. In push mode it waits for
   * upstream's, so it cannot share the pad's lock. */
  GstTask *task;
  GRecMutex task_lock;

  /* Under the task's lock. */
  GstHeifSession session;
  GPtrArray *streams;
  GstFlowCombiner *flows;
  gboolean needs_restart;
  gboolean may_end; /* see gst_heif_streams_may_end() */
  GstSeekFlags snap; /* still to be applied to the segment */
  gboolean upstream_flushed;
};

/* gstheifdemux.c */
GRecMutex *gst_heif_demux_task_lock (GstHeifDemux *self);

/* This does nothing while the task is stopped, where gst_task_pause() would
 * start it. */
void gst_heif_demux_pause (GstHeifDemux *self);

/* Lets queries and seeks see the session's segment. */
void gst_heif_demux_publish_segment (GstHeifDemux *self);

/* gstheifdemuxpads.c */
void gst_heif_demux_add_pad_templates (GstElementClass *klass);
void gst_heif_demux_expose (GstHeifDemux *self);
void gst_heif_demux_remove_pads (GstHeifDemux *self);

/* Takes @event, gives it @seqnum, and pushes it on every source pad. */
void gst_heif_demux_push_event (
    GstHeifDemux *self, GstEvent *event, guint32 seqnum);

/* gstheifdemuxloop.c */
void gst_heif_demux_loop (gpointer demux);

/* gstheifdemuxseek.c */
gboolean gst_heif_demux_seek (GstHeifDemux *self, GstEvent *event);
gboolean gst_heif_demux_is_seekable (GstHeifDemux *self);

/* Moves the segment to a key frame, if the last seek asked for that. */
gboolean gst_heif_demux_snap (GstHeifDemux *self, GError **error);

/* For a flush that upstream has begun, and the segment after it. */
void gst_heif_demux_follow_upstream (GstHeifDemux *self, GstEvent *event);
