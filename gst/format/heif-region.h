/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A region, and the changes that it shares with its picture. */

#pragma once

#include "heif-derived.h"
#include "heif-mask.h"
#include "heif-note.h"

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
  HeifNote *note; /* may be NULL */
  guint32 space_width; /* 0: the displayed picture */
  guint32 space_height;
  HeifShape shape;
  gint32 x; /* of an ellipse, its centre */
  gint32 y;
  guint32 width; /* of an ellipse, its radii */
  guint32 height;
  GArray *points; /* HeifPoint, of a polygon or polyline */
  /* An inline mask has one bit for each unit of the region. A referenced one is
   * stretched over it, and may be missing. */
  HeifMask *mask;
  gchar *mask_source; /* the track or the muxer's pad that holds it, or NULL */
  guint32 mask_index; /* as a sample stores it */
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

static inline const gchar *
heif_region_label (const HeifRegion *region)
{
  return region->note ? region->note->words.name : NULL;
}

static inline gboolean
heif_region_is_mask (const HeifRegion *region)
{
  return region->shape == HEIF_SHAPE_REFERENCED_MASK ||
      region->shape == HEIF_SHAPE_INLINE_MASK;
}

/* A mask that could not be read, and that no pad is to bring, gives way to its
 * box. */
void heif_region_replace_lost_mask (HeifRegion *region, GPtrArray *warnings);

/* For hash tables. Links and metadata do not count, since what they name may
 * not have come along. */
guint heif_region_hash (gconstpointer region);
gboolean heif_region_equal (gconstpointer a, gconstpointer b);

/* Whether the two differ at most in their parameters. */
gboolean heif_region_is_alike (const HeifRegion *a, const HeifRegion *b);

/* The numbers that can change over time, in the order of their deltas. */
guint heif_region_count_parameters (const HeifRegion *region);
gint64 heif_region_parameter (const HeifRegion *region, guint index);
void heif_region_set_parameter (HeifRegion *region, guint index, gdouble value);

/* In the region's own space; right and bottom lie just outside. */
HeifBounds heif_region_bounds (const HeifRegion *region);

/* Into another space, rounding outwards. It must have a space. */
void heif_region_rescale (
    HeifRegion *region, guint32 space_width, guint32 space_height);

/* The part that @framing keeps, where its picture measures @across by @down. */
HeifRect heif_framing_part_in_space (
    const HeifFraming *framing, guint32 across, guint32 down);

/* Follows a picture that is cropped and turned. The part may reach outside. */
void heif_region_reframe (HeifRegion *region, const HeifFraming *framing);
