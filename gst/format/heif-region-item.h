/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Region items (ISO/IEC 23008-12, 11.3). */

#pragma once

#include "heif-file.h"
#include "heif-region.h"

/* Appends to @regions; on failure, those before the faulty one. */
gboolean heif_region_item_read (const HeifFile *file, const HeifItem *item,
    GPtrArray *regions, GError **error);

/* Replaces the data of @item. At most 255 regions, all in one space. */
void heif_region_item_set (
    HeifItem *item, HeifRegion *const *regions, guint count);

/* Adds as many items to @image as @regions need, with ids above @after. Each
 * region needs its space. */
void heif_region_items_write (HeifFile *file, guint32 after,
    const HeifItem *image, const GPtrArray *regions);
