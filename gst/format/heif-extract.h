/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One picture, and all that belongs to it, as a file of its own. */

#pragma once

#include "heif-plan.h"

/* The picture of @plan becomes the primary item. Ids and coded bytes stay as
 * they are, and every item holds its data. A side item that cannot be read is
 * left out, with a warning in @file. */
HeifFile *heif_extract (
    const HeifFile *file, const HeifPlan *plan, GError **error);

/* Only the items of @plans, with the first plan's as the primary one. Unless
 * @wanted is NULL, a coded item has data only if it is a key there, whose value
 * may cut it to so many bytes. */
HeifFile *heif_extract_part (const HeifFile *file, const GPtrArray *plans,
    GHashTable *wanted, GError **error);

/* All items, references and groups, without any data. */
HeifFile *heif_extract_outline (const HeifFile *file);

/* An item that shows @part of the item @id, whose plan is @node, scaled to
 * @width by @height. That is the item itself if nothing changes. */
const HeifItem *heif_add_view (HeifFile *file, guint32 id, const HeifNode *node,
    gint64 width, gint64 height, HeifRect part);
