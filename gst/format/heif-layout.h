/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Folds grids, crops, turns and mirrors into one move for each piece, so that a
 * tile goes straight to its place. */

#pragma once

#include "heif-plan.h"

typedef enum
{
  HEIF_TAKE_COLOUR = 1 << 0,
  HEIF_TAKE_ALPHA = 1 << 1, /* opaque, where the piece has none */
  HEIF_TAKE_LUMA_AS_ALPHA = 1 << 2,
} HeifTake;

/* `node` is coded, or needs a canvas of its own: an overlay, a scaling or
 * premultiplied alpha. */
typedef struct
{
  const HeifNode *node;
  HeifView view;
  HeifTake take;
} HeifPiece;

/* Appends the HeifPiece of each part of @node that @view shows. They do not
 * overlap in what they take. */
void heif_layout (
    const HeifNode *node, HeifView view, HeifTake take, GArray *pieces);

/* The same for the two inputs of an ALPHA node, premultiplied or not. */
void heif_layout_alpha (
    const HeifNode *node, HeifView view, HeifTake take, GArray *pieces);

/* Adds to @items, as keys, each coded HeifItem that @part of @node needs. */
void heif_layout_needs (const HeifNode *node, HeifRect part, GHashTable *items);

static inline GArray *
heif_pieces_new (void)
{
  return g_array_new (FALSE, FALSE, sizeof (HeifPiece));
}
