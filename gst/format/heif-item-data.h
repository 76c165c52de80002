/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An item's bytes, by any construction method. */

#pragma once

#include "heif-file.h"

/* Fails for an item that is damaged, protected or stored in another file. */
gboolean heif_item_check (const HeifItem *item, GError **error);

/* Whether the file locates any data for @item. */
gboolean heif_item_has_data (const HeifItem *item);

typedef struct
{
  guint64 size;
  guint64 first; /* the span of the file that holds it; empty for 'idat' */
  guint64 end;
} HeifItemPlace;

/* Checks that the data lies within the file, without reading it. */
gboolean heif_item_locate (const HeifFile *file, const HeifItem *item,
    HeifItemPlace *place, GError **error);

/* The bytes as stored: neither decrypted nor inflated. */
GBytes *heif_item_read (
    const HeifFile *file, const HeifItem *item, GError **error);

/* How many that would be; 0 if it would fail. */
guint64 heif_item_stored_size (const HeifFile *file, const HeifItem *item);

/* As heif_item_locate() and heif_item_read(), for no more than the first @size
 * bytes; 0 means all. */
gboolean heif_item_locate_start (const HeifFile *file, const HeifItem *item,
    guint64 size, HeifItemPlace *place, GError **error);
GBytes *heif_item_read_start (
    const HeifFile *file, const HeifItem *item, guint64 size, GError **error);
