/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What recording a track and describing it share. */

#pragma once

#include "format/heif-integrity.h"
#include "gstheifregionrecorder.h"

/* A stretch of samples that are decoded without a jump. Times are running
 * times. */
typedef struct
{
  gint64 shown_from;
  gint64 shown_to; /* the end of the latest sample */
  gint64 stop; /* of its segment */
  gint64 offset; /* media ticks less the ticks of the running time */
  guint first_sample;
} GstHeifRun;

struct _GstHeifRecorder
{
  GstHeifDraft *draft;
  GstHeifFeed *feed;

  HeifTrack *track; /* the draft's, from the first sample on */
  GstHeifRecorder *alpha; /* for planes that come in a meta */
  GstHeifRegionRecorder *regions; /* of a picture in its own right */
  guint32 frame_item; /* which item of a frame it records */
  GPtrArray *frames; /* HeifFile, for each visual sample entry */
  HeifFile *first_frame;
  HeifRect size; /* as first shown, before the muxer's own edit */
  HeifDigests *digests; /* may be NULL */
  GstCaps *caps;
  GstSegment segment;
  GArray *runs;
  /* Its times are those of a file, and not of a clock. */
  gboolean keeps_timeline;
  gboolean described;

  gint64 last_dts; /* ticks */
  gint64 last_interval;
  gint64 next_time; /* for a buffer without one */
};

gint64 gst_heif_ticks (gint64 time, guint32 timescale);
