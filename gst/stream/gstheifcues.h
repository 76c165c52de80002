/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an annotation stream has brought and is still to show. Times are running
 * times. */

#pragma once

#include "gstheifannotationstream.h"

typedef struct
{
  GstClockTime pts;
  GstClockTime start;
  GstClockTime end; /* none: until a later one starts */
  HeifAnnotations *annotations;
  gboolean as_decoded;
  gboolean shown;
} GstHeifCue;

/* All zeros is an empty one. */
typedef struct
{
  GQueue queue;
  GstClockTime reached; /* nothing that starts before this will come */
  GstClockTime latest_pts;
} GstHeifCues;

void gst_heif_cues_clear (GstHeifCues *cues);

/* What is readable is added even on failure. */
gboolean gst_heif_cues_add (GstHeifCues *cues, const GstSegment *segment,
    const GstCaps *caps, GstBuffer *buffer, GError **error);
void gst_heif_cues_pass_gap (GstHeifCues *cues, const GstSegment *segment,
    GstClockTime pts, GstClockTime duration);

/* Gives the number of those that were never shown. */
guint gst_heif_cues_drop_past (GstHeifCues *cues, GstClockTime time);

/* Adds what shows at @time, and tells whether any cue does. @upstream may be
 * NULL. */
gboolean gst_heif_cues_collect (GstHeifCues *cues, GstClockTime time,
    GstHeifUpstream *upstream, HeifAnnotations *annotations);
