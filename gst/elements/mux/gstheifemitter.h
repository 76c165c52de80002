/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lays the file out and pushes it. Samples go straight to a sink that can seek,
 * wait in a store for one that cannot, or leave in fragments. */

#pragma once

#include "gstheifdraft.h"

typedef struct
{
  GstHeifDraft *draft;
  GstFlowReturn flow; /* of the last push */
  gboolean has_caps;

  gboolean has_samples;
  gboolean direct;
  guint64 sample_bytes;
  GstHeifStore spool;
  GHashTable *first_samples; /* HeifTrack to GBytes, which a cover may share */

  GHashTable *fragment; /* HeifTrack to a GstBufferList */
  guint32 fragments;
} GstHeifEmitter;

/* It becomes the keeper of @draft's samples. Keeping one, like the functions
 * below, fails without an error when a push has failed. */
void gst_heif_emitter_init (GstHeifEmitter *emitter, GstHeifDraft *draft);
void gst_heif_emitter_clear (GstHeifEmitter *emitter);

/* The samples kept so far, after the headers if this is the first fragment. */
gboolean gst_heif_emitter_push_fragment (
    GstHeifEmitter *emitter, GError **error);

/* All that is left of a file without fragments. */
gboolean gst_heif_emitter_finish (GstHeifEmitter *emitter, GError **error);
