/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lays graphics over video, in place and in the video's own format. */

#pragma once

#include "heif-image.h"

/* Native words of premultiplied ARGB, as Cairo draws them. */
typedef struct
{
  const guint8 *data;
  gsize stride;
  gint width;
  gint height;
} HeifGraphic;

/* A graphic, converted once for any number of frames. */
typedef struct _HeifStamp HeifStamp;

/* For frames like @canvas, and places that lie within their chroma samples as
 * (@x, @y) does. */
HeifStamp *heif_stamp_new (
    const HeifImage *canvas, const HeifGraphic *graphic, gint x, gint y);
void heif_stamp_free (HeifStamp *stamp);

/* Numbers those kinds of place, below HEIF_STAMP_PHASES. */
guint heif_stamp_phase (const HeifImage *canvas, gint x, gint y);
#define HEIF_STAMP_PHASES 16

/* The place may reach outside. */
void heif_stamp_apply (
    const HeifStamp *stamp, const HeifImage *canvas, gint x, gint y);

/* For a @canvas without alpha, and an @area within it. @argb is straight. */
void heif_stamp_rectangle (
    const HeifImage *canvas, HeifArea area, guint32 argb);
