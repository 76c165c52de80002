/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What regions name: the muxer's pads and groups, and the items, groups and
 * tracks of a source. */

#pragma once

#include "gstheifdraft.h"

/* The feed that is called @name, or that brings the "item:N" or "track:N" of a
 * source. */
GstHeifFeed *gst_heif_link_feed (const GstHeifDraft *draft, const gchar *name);

/* The id of its track, or else of its first item; 0 if it has neither. */
guint32 gst_heif_link_entity (const GstHeifDraft *draft, const gchar *name);

/* The id of an item or group; 0 if there is none. From a pad with @count
 * pictures it is number @index, and from any other the first. */
guint32 gst_heif_link_item (
    const GstHeifDraft *draft, const gchar *name, guint index, guint count);

/* The region that a pad with the role mask makes, unless it is hidden. */
void gst_heif_add_region_of_mask_pad (
    const GstHeifFeed *feed, HeifRect picture, HeifAnnotations *annotations);
