/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs one decoder element outside any pipeline: coded frames are pushed in,
 * and raw ones are taken out. */

#pragma once

#include <gst/video/video.h>

#include "format/heif-plan.h"

typedef struct _GstHeifHost GstHeifHost;

typedef struct
{
  GstBuffer *buffer;
  GstVideoInfo info;
  guint64 number; /* as pushed */
} GstHeifRawFrame;

GstHeifHost *gst_heif_host_new (GstElementFactory *factory, guint threads,
    gboolean frame_threads, GError **error);
void gst_heif_host_free (GstHeifHost *host);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHeifHost, gst_heif_host_free)

gboolean gst_heif_host_is (
    const GstHeifHost *host, GstElementFactory *factory, guint threads);

/* Sets the caps for the frames of a coded @node. */
gboolean gst_heif_host_configure (
    GstHeifHost *host, const HeifNode *node, GError **error);

/* After a failure the host is of no more use. */
gboolean gst_heif_host_push (GstHeifHost *host, GBytes *unit, guint64 number,
    GstClockTime pts, gboolean key_frame, GError **error);

/* Makes the decoder give up all that it holds, and start afresh. */
gboolean gst_heif_host_drain (GstHeifHost *host, GError **error);

/* Drops what the decoder holds and what has not been taken. */
void gst_heif_host_flush (GstHeifHost *host);

/* The next frame that has come out, or NULL. */
GstHeifRawFrame *gst_heif_host_pop (GstHeifHost *host);

void gst_heif_raw_frame_free (GstHeifRawFrame *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHeifRawFrame, gst_heif_raw_frame_free)
