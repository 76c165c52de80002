/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One way from heifenc's first element to a pad of its muxer. */

#pragma once

#include "gstheifcutter.h"

/* Added to the times of frames, and taken off again after the encoder.
 * GstVideoEncoder would move earlier ones itself, and then miss requests for
 * key frames. */
#define GST_HEIF_BRANCH_TIME_SHIFT (GST_SECOND * 60 * 60 * 1000)

typedef struct
{
  GstElement *front;
  GstElement *mux;
  GstPad *source;
  GstPad *target;
  GPtrArray *elements; /* between the two */
  GstHeifCutter cutter;

  GstCaps *input; /* heifenc's, as of the latest caps */
  guint64 frames; /* pushed since the latest caps */
} GstHeifBranch;

/* With pads and no elements yet. */
GstHeifBranch *gst_heif_branch_new (
    GstElement *front, GstElement *mux, const gchar *mux_template);

/* Puts an encoder for the cutter's rendition between the pads. */
gboolean gst_heif_branch_add_encoder (GstHeifBranch *branch,
    const GstHeifEncSettings *settings, gboolean still, GError **error);

void gst_heif_branch_link (GstHeifBranch *branch);

/* The caps of the rendition. The muxer also gets what @input says of HDR. */
void gst_heif_branch_push_caps (GstHeifBranch *branch, GstCaps *input);

/* Only when nothing streams. */
void gst_heif_branch_free (gpointer branch);

/* Tells the application too, so that it can offer to install what is missing.
 */
gboolean gst_heif_branch_check_plugins (
    GstElement *element, const GstHeifEncSettings *settings, GError **error);
