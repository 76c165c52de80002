/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes one file: sends each buffer to its place, and finishes the file. */

#pragma once

#include "gstheifemitter.h"

typedef struct
{
  GstHeifDraft *draft;
  GstHeifEmitter emitter;
  gboolean has_headers; /* of a fragmented file */
  gint64 fragment_start;
} GstHeifWriter;

GstHeifWriter *gst_heif_writer_new (
    GstAggregator *element, const GstHeifMuxSettings *settings);
void gst_heif_writer_free (GstHeifWriter *writer);

GstHeifFeed *gst_heif_writer_feed (GstHeifWriter *writer, GstHeifMuxPad *pad);

/* The running time up to which the frames so far need what comes on @feed. */
gint64 gst_heif_writer_horizon (
    const GstHeifWriter *writer, const GstHeifFeed *feed);

/* Whether the file has all that it needs of @feed, even before its end. */
gboolean gst_heif_writer_has_enough (
    const GstHeifWriter *writer, const GstHeifFeed *feed);

/* When these fail without an error, the emitter has the flow that says why. */
gboolean gst_heif_writer_add (GstHeifWriter *writer, GstHeifMuxPad *pad,
    GstBuffer *buffer, GError **error);
gboolean gst_heif_writer_finish (GstHeifWriter *writer, GError **error);
