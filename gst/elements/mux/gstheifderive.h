/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The derived images that the muxer makes. */

#pragma once

#include "gstheifdraft.h"

/* Replaces the items of @feed with the one that its layout makes of them. */
gboolean gst_heif_apply_layout (
    GstHeifDraft *draft, GstHeifFeed *feed, GError **error);

/* Lays the feeds with the role `layer` on a canvas, as a feed named "overlay".
 */
gboolean gst_heif_add_overlay (GstHeifDraft *draft, GError **error);

/* Crops away what lies beyond the pad's width and height. */
gboolean gst_heif_trim_padding (
    HeifFile *file, HeifItem *item, const GstHeifFeed *feed, GError **error);
