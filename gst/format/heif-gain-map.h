/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gain maps: 'tmap' (ISO 21496-1), and Apple's auxiliary image. */

#pragma once

#include "heif-file.h"

typedef struct
{
  gdouble least; /* these two in stops */
  gdouble most;
  gdouble gamma;
  gdouble base_offset;
  gdouble alternate_offset;
} HeifGainChannel;

typedef struct
{
  const HeifItem *map; /* NULL: the picture has none */
  const HeifItem *alternate; /* describes the result; NULL in Apple's form */
  gboolean in_base_primaries;
  gdouble base_headroom; /* in stops */
  gdouble alternate_headroom;
  HeifGainChannel channels[3]; /* red, green and blue */
} HeifGainMap;

/* It fails for a map that cannot be used, and not for the lack of one. */
gboolean heif_gain_map_find (const HeifFile *file, const HeifItem *base,
    HeifGainMap *gain, GError **error);

/* What light is multiplied by for the whole alternate rendition, where the map
 * is at @signal. */
gdouble heif_gain_factor (
    const HeifGainMap *gain, guint channel, gdouble signal);

/* Whether @item is a 'tmap' of two inputs, whose ids it then gives. */
gboolean heif_tmap_inputs (const HeifItem *item, guint32 *base, guint32 *map);
