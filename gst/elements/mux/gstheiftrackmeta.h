/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The 'meta' box of a recorded sequence: the items that are for its frames, and
 * its digests. */

#pragma once

#include "gstheifdraft.h"

/* Once the file has its cover, which may be NULL, and before anything is
 * stripped. */
gboolean gst_heif_write_track_meta (GstHeifDraft *draft, GstHeifFeed *feed,
    const HeifItem *cover, GError **error);

/* Whether @item, of a metadata pad, belongs to frames of @master and not to a
 * still. */
gboolean gst_heif_is_for_frames (
    const GstHeifDraft *draft, const HeifItem *item, const GstHeifFeed *master);
