/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Places a piece on a canvas: cropped, turned, mirrored and brought to the
 * canvas's depth, range and subsampling, in one pass. */

#pragma once

#include "heif-image.h"

typedef struct
{
  HeifArea to;
  gint from_x; /* the top left corner of the part that is taken */
  gint from_y;
  gboolean transpose; /* the canvas's x runs along the piece's y */
  /* As the canvas's x rises, the piece's coordinate falls. */
  gboolean reverse_x;
  gboolean reverse_y;
} HeifMove;

/* FALSE when memory is short. */
gboolean heif_place_colour (
    const HeifImage *canvas, const HeifImage *piece, const HeifMove *move);

/* Fills the canvas's alpha from @channel of @piece; opaque if there is none. */
void heif_place_alpha (const HeifImage *canvas, const HeifImage *piece,
    guint channel, const HeifMove *move);
