/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Texts as they come into the muxer, and what their pad's properties make of
 * them. */

#pragma once

#include "gstheifdraft.h"

/* Applies the pad's properties to the texts of the latest cue. */
gboolean gst_heif_text_input_dress (
    GstHeifDraft *draft, GstHeifFeed *feed, GError **error);

/* Whether the pad brings one file in pieces, and no cues. */
gboolean gst_heif_text_input_is_file (const GstHeifFeed *feed);
gboolean gst_heif_text_input_append (
    GstHeifDraft *draft, GstHeifFeed *feed, GstBuffer *piece, GError **error);

/* Makes a cue of each file that has ended. */
gboolean gst_heif_text_input_settle (GstHeifDraft *draft, GError **error);

HeifTextForm gst_heif_text_form_of (const GstHeifPadSettings *settings);
