/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Crops, turns and mirrors a stored picture by its properties alone. */

#pragma once

#include "heif-plan.h"

/* The crop is of the picture as displayed so far, and comes first. An empty one
 * means none. */
typedef struct
{
  HeifRect crop;
  HeifTurn turn;
  gboolean derives_regions; /* see heif_region_item_derive() */
} HeifReframe;

static inline gboolean
heif_reframe_is_none (const HeifReframe *reframe)
{
  return heif_rect_is_empty (reframe->crop) &&
      heif_turn_is_none (reframe->turn);
}

/* What an item's own transforms come to. Fails for an item that is scaled. */
gboolean heif_item_framing (const HeifFile *file, const HeifItem *item,
    HeifFraming *framing, GError **error);

/* Its thumbnails, auxiliary images, alternatives, regions, texts and Exif
 * orientation follow. @done is the set of items that must not change again. */
gboolean heif_reframe_picture (HeifFile *file, HeifItem *image,
    const HeifReframe *reframe, GHashTable *done, GError **error);

/* Such as a tile, which is turned with the whole and never by itself. */
gboolean heif_item_is_part_of_a_picture (
    const HeifFile *file, const HeifItem *item);
