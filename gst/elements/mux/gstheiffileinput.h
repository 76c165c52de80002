/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A whole file on a text or metadata pad, which comes in pieces. */

#pragma once

#include "gstheifdraft.h"

/* Whether the pad brings one file in pieces, and no cues. */
gboolean gst_heif_feed_brings_file (const GstHeifFeed *feed);
gboolean gst_heif_file_input_append (
    GstHeifDraft *draft, GstHeifFeed *feed, GstBuffer *piece, GError **error);

/* Makes a cue of each file that has ended. */
gboolean gst_heif_file_input_settle (GstHeifDraft *draft, GError **error);
