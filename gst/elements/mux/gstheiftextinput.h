/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Texts as they come into the muxer, and what their pad's properties make of
 * them. */

#pragma once

#include "gstheifdraft.h"

/* Applies the pad's properties to the texts of the latest cue. */
gboolean gst_heif_text_input_dress (
    GstHeifDraft *draft, GstHeifFeed *feed, GError **error);

HeifTextForm gst_heif_text_form_of (const GstHeifPadSettings *settings);
