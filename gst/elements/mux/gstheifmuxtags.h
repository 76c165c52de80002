/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What tags become in a file: a turn, an ICC profile, Exif and XMP. */

#pragma once

#include "gstheifdraft.h"

/* The turn that @feed's tags, or those set on the muxer, ask for. */
HeifTurn gst_heif_tagged_turn (
    const GstHeifDraft *draft, const GstHeifFeed *feed);

void gst_heif_add_tagged_profile (
    const GstHeifDraft *draft, const GstHeifFeed *feed, HeifItem *item);

/* Those of the setter and of @feed, which may be NULL. */
GstTagList *gst_heif_merged_tags (
    const GstHeifDraft *draft, const GstHeifFeed *feed);

/* Tags that are set on the muxer join the metadata that @image has. Upstream's
 * are written only where it has none. */
void gst_heif_write_tags (
    GstHeifDraft *draft, const GstHeifFeed *feed, HeifItem *image);
