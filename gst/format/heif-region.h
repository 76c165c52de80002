/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A region, and its geometry as items and samples store it (ISO/IEC
 * 23008-12, 11.2). */

#pragma once

#include "heif-derived.h"

/* The values of geometry_type. */
typedef enum
{
  HEIF_SHAPE_POINT,
  HEIF_SHAPE_RECTANGLE,
  HEIF_SHAPE_ELLIPSE,
  HEIF_SHAPE_POLYGON,
  HEIF_SHAPE_REFERENCED_MASK,
  HEIF_SHAPE_INLINE_MASK,
  HEIF_SHAPE_POLYLINE,
  HEIF_N_SHAPES,
} HeifShape;

typedef struct
{
  guint32 id; /* 0: none */
  gchar *label;
  guint32 space_width; /* 0: the displayed picture */
  guint32 space_height;

  HeifShape shape;
  gint32 x; /* of an ellipse, its centre */
  gint32 y;
  guint32 width; /* of an ellipse, its radii */
  guint32 height;
  GArray *points; /* HeifPoint, of a polygon or polyline */
  guint32 mask_index; /* of the 'mask' reference, from 1 */
  GBytes *mask; /* inline, as stored */
  gboolean mask_deflated;
} HeifRegion;

typedef struct
{
  gint64 left;
  gint64 top;
  gint64 right;
  gint64 bottom;
} HeifBounds;

HeifRegion *heif_region_new (HeifShape shape);
HeifRegion *heif_region_copy (const HeifRegion *region);
void heif_region_free (HeifRegion *region);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifRegion, heif_region_free)

/* An array that owns its HeifRegion. */
GPtrArray *heif_regions_new (void);

guint heif_region_hash (gconstpointer region);
gboolean heif_region_equal (gconstpointer a, gconstpointer b);

/* In the region's own space; right and bottom lie just outside. */
HeifBounds heif_region_bounds (const HeifRegion *region);

/* Whether some field of the geometry needs 32 bits. */
gboolean heif_region_is_wide (const HeifRegion *region);

/* RegionGeometryStruct */
HeifRegion *heif_region_geometry_read (
    HeifReader *reader, gboolean wide, gboolean in_track, GError **error);
void heif_region_geometry_write (const HeifRegion *region, gboolean wide,
    gboolean in_track, GByteArray *out);

/* RegionSample. On failure @regions keeps those before the faulty one. */
gboolean heif_region_sample_read (
    HeifReader sample, gboolean wide, GPtrArray *regions, GError **error);
GBytes *heif_region_sample_write (const GPtrArray *regions, gboolean wide);
