/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour that heifdec gives on request. */

#pragma once

#include "gstheifcompose.h"
#include "gstheifpicture.h"

typedef enum
{
  GST_HEIF_COLOR_NATIVE,
  GST_HEIF_COLOR_SRGB,
  GST_HEIF_COLOR_HDR,
} GstHeifColor;

typedef struct _GstHeifRecoloring GstHeifRecoloring;

/* NULL for a picture that stays as it is. It borrows @picture. */
GstHeifRecoloring *gst_heif_recoloring_new (const GstHeifPicture *picture,
    GstHeifColor color, const GstHeifComposer *composer);
void gst_heif_recoloring_free (GstHeifRecoloring *recoloring);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHeifRecoloring, gst_heif_recoloring_free)

/* Changes the picture's own @info to that of the result. */
gboolean gst_heif_recoloring_describe (
    const GstHeifRecoloring *recoloring, GstVideoInfo *info, GError **error);

gboolean gst_heif_recoloring_paint (const GstHeifRecoloring *recoloring,
    const GstHeifComposer *composer, const HeifImage *canvas, GError **error);
