/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lays a translucent image over another, in place. */

#pragma once

#include "heif-image.h"

/* @layer has straight alpha and no subsampling, and its corner goes to (@x,
 * @y), which may lie outside. It may differ from @canvas in depth, range and
 * matrix. */
void heif_blend (
    const HeifImage *canvas, const HeifImage *layer, gint x, gint y);
