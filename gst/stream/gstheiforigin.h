/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sticky event that tells a muxer where in which file a stream comes from, so
 * that streams of one file are joined again as they were. */

#pragma once

#include <gst/gst.h>

#include "format/heif-property.h"
#include "format/heif-track.h"

typedef struct
{
  guint32 file; /* the same for all streams of a file; 0: no origin */
  GBytes *outline; /* see heif_extract_outline(); may be NULL */
  guint32 item; /* one of these two is set */
  guint32 track;

  guint32 alpha_track; /* travels within this stream */
  HeifAuxiliary auxiliary;
  gboolean is_mask;
  gboolean enabled;
  guint alternate_group;
  GBytes *references; /* HeifReference */
  gint64 loop_period; /* 0: no loop */
  gint64 loop_end; /* -1: endless */
} GstHeifOrigin;

GstEvent *gst_heif_origin_event_new (const GstHeifOrigin *origin);

/* Leaves @origin alone if @event is another one. */
void gst_heif_origin_read (GstHeifOrigin *origin, GstEvent *event);
void gst_heif_origin_clear (GstHeifOrigin *origin);
