/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The form in which a picture goes to an encoder: format, colour, tiles and
 * padding. */

#pragma once

#include "gstheifencoders.h"

typedef struct
{
  GstVideoInfo whole; /* after conversion */
  GstVideoInfo coded; /* of one tile, or of the whole with its padding */
  GstVideoColorimetry colorimetry; /* what the samples mean */
  guint columns; /* 0 without a grid */
  guint rows;
  gboolean exact; /* converted without filtering or dither */
} GstHeifRendition;

/* @longest: the size to shrink the longer side to, or 0. */
gboolean gst_heif_rendition_plan (GstHeifRendition *rendition,
    const GstHeifEncSettings *settings, const GstVideoInfo *input,
    guint longest, gboolean still, GError **error);

/* The same geometry, with alpha in the place of luma. */
GstHeifRendition gst_heif_rendition_for_alpha (
    const GstHeifRendition *colour, const GstHeifEncSettings *settings);

gboolean gst_heif_rendition_is_padded (const GstHeifRendition *rendition);
