/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoding of one file: its branches, and the frames that go down them. */

#pragma once

#include "gstheifbranch.h"
#include "gstheifjpegtap.h"

typedef struct
{
  GstElement *front;
  GstElement *mux;
  GstHeifEncSettings settings;
  gboolean still;
  GPtrArray *pictures; /* branches; the first is the colour at full size */
  GPtrArray *metadata; /* branches */
  GstTagList *tags; /* of a JPEG source */
  GstCaps *caps; /* that the branches are set up for */
  gint input_width;
  gint input_height;
  GstClockTime next_time;
  gint percent; /* last reported, or -1 */
} GstHeifEncoding;

GstHeifEncoding *gst_heif_encoding_new (GstElement *front, GstElement *mux,
    const GstHeifEncSettings *settings, gboolean still);
void gst_heif_encoding_free (GstHeifEncoding *encoding);

/* Builds the branches for @first. @tap may be NULL. */
gboolean gst_heif_encoding_start (GstHeifEncoding *encoding, GstSample *first,
    GstHeifJpegTap *tap, GError **error);

/* After a flush. */
void gst_heif_encoding_restart (GstHeifEncoding *encoding);

/* @tags may be NULL. */
void gst_heif_encoding_push_tags (
    GstHeifEncoding *encoding, const GstTagList *tags);
GstFlowReturn gst_heif_encoding_push (
    GstHeifEncoding *encoding, GstSample *sample, GError **error);
void gst_heif_encoding_end (GstHeifEncoding *encoding);
