/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The data of 'grid' and 'iovl' items (ISO/IEC 23008-12, 6.6.2). */

#pragma once

#include "heif-box.h"

typedef struct
{
  guint rows;
  guint columns;
  guint32 width;
  guint32 height;
} HeifGrid;

typedef struct
{
  gint32 x;
  gint32 y;
} HeifPoint;

typedef struct
{
  guint16 fill[4]; /* red, green, blue, opacity */
  guint32 width;
  guint32 height;
} HeifOverlay;

gboolean heif_grid_read (GBytes *data, HeifGrid *grid, GError **error);

GBytes *heif_grid_write (const HeifGrid *grid);

GBytes *heif_overlay_write (
    const HeifOverlay *overlay, const HeifPoint *offsets, guint count);

/* Fills @offsets, one for each of the @count inputs. */
gboolean heif_overlay_read (GBytes *data, HeifOverlay *overlay,
    HeifPoint *offsets, guint count, GError **error);
