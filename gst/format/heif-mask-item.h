/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Items that are masks: 'mski', coded images, and what is derived from them. */

#pragma once

#include "heif-mask.h"
#include "heif-track.h"

/* The caller's way to decode, as HeifSource is its way to read. */
struct _HeifMaskDecoder
{
  HeifMask *(*decode_item) (HeifMaskDecoder *decoder, const HeifFile *file,
      const HeifItem *item, GError **error);
  HeifMask *(*decode_sample) (HeifMaskDecoder *decoder, const HeifFile *file,
      const HeifTrack *track, guint index, GError **error);
  /* Items that have been read, by id, since many regions may use one. */
  GHashTable *known;
  guint64 known_bytes;
};

/* The mask with the transforms of @item applied. @own_size gets its size from
 * before them. */
HeifMask *heif_mask_item_read (const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, HeifRect *own_size, GError **error);

/* Adds an item with @id that shows @mask. */
HeifItem *heif_mask_item_write (
    HeifFile *file, guint32 id, const HeifMask *mask);
