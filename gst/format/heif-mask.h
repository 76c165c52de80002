/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixels of a mask (ISO/IEC 23008-12, 11.2.1 and 11.2.3). */

#pragma once

#include "heif-geometry.h"
#include "heif-limits.h"

/* It does not change once it is shared. */
typedef struct _HeifMask
{
  guint32 width;
  guint32 height;
  guint depth;
  GBytes *samples; /* high bits first, and rows without padding */
  gboolean deflated; /* when it is stored */
  /* It is this item of the file that it was read from, turned; 0 if none. */
  guint32 item;
  HeifTurn turn;
  gint hash; /* atomic; 0 until it is asked for */
} HeifMask;

gboolean heif_mask_depth_is_valid (guint depth);

/* The bytes of its samples. */
guint64 heif_mask_size (guint32 width, guint32 height, guint depth);

gboolean heif_mask_spend (
    HeifAllowance *allowance, guint64 bytes, GError **error);

/* @samples must have that size. */
HeifMask *heif_mask_new (
    guint32 width, guint32 height, guint depth, GBytes *samples);
HeifMask *heif_mask_ref (HeifMask *mask);
void heif_mask_unref (HeifMask *mask);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifMask, heif_mask_unref)

/* Either may be NULL. */
gboolean heif_mask_equal (const HeifMask *a, const HeifMask *b);

guint heif_mask_hash (HeifMask *mask);

/* @part must lie within @mask. */
HeifMask *heif_mask_reframe (
    const HeifMask *mask, HeifRect part, HeifTurn turn);

/* @tiles are alike in size and depth, and cover the result, row by row. */
HeifMask *heif_mask_join (
    HeifMask *const *tiles, guint columns, guint32 width, guint32 height);

/* One bit for each pixel of another size, set where any of the mask is. */
HeifMask *heif_mask_harden (
    const HeifMask *mask, guint32 width, guint32 height);

/* Where a mask is stretched to, in pixels. */
typedef struct
{
  gdouble left;
  gdouble top;
  gdouble right;
  gdouble bottom;
} HeifEdges;

typedef enum
{
  HEIF_MASK_SMOOTH,
  HEIF_MASK_COVERING, /* 255 for each pixel that any value above 0 touches */
} HeifMaskSampling;

/* Writes a byte for each pixel of @area. */
void heif_mask_render (const HeifMask *mask, HeifEdges box,
    HeifMaskSampling sampling, HeifRect area, guint8 *out, gsize stride);
