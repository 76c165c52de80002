/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Region items (ISO/IEC 23008-12, 11.3). */

#pragma once

#include "heif-region.h"

/* Appends to @regions, even on failure, all that can be read. */
gboolean heif_region_item_read (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, GPtrArray *regions, GError **error);

typedef struct _HeifRegionItemWriter HeifRegionItemWriter;

struct _HeifRegionItemWriter
{
  HeifFile *file;
  guint32 last_id;
  /* The item or group that a link or a mask's source names, or 0. May be NULL.
   */
  guint32 (*resolve) (const HeifRegionItemWriter *writer, const gchar *name);
  /* Checksums to items, which several pictures then share. May be NULL. */
  GHashTable *written;
  gboolean is_cover; /* links that only a track can have are no loss */
};

/* Adds as many items to @image as @regions need. Each region needs its space.
 */
gboolean heif_region_items_write (HeifRegionItemWriter *writer,
    const HeifItem *image, const GPtrArray *regions, GError **error);

/* Makes the regions of @item follow their picture. */
gboolean heif_region_item_reframe (
    HeifFile *file, HeifItem *item, const HeifFraming *framing, GError **error);

/* The same, but the item's own data stays, as the input of a derived region
 * item. */
gboolean heif_region_item_derive (
    HeifFile *file, HeifItem *item, const HeifFraming *framing, GError **error);
