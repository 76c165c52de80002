/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exif, XMP and ICC of a JPEG file that is decoded upstream. jpegdec passes
 * none of them on. */

#pragma once

#include <gst/gst.h>

#include "format/heif-jpeg.h"

typedef struct _GstHeifJpegTap GstHeifJpegTap;

/* NULL unless the frames for @sink come from a JPEG decoder. @is_late once that
 * has had its input. */
GstHeifJpegTap *gst_heif_jpeg_tap_new (GstPad *sink, gboolean is_late);
void gst_heif_jpeg_tap_free (GstHeifJpegTap *tap);

/* What the first picture had. The caller clears @metadata. Gives its
 * orientation and ICC profile as tags. */
GstTagList *gst_heif_jpeg_tap_take (
    GstHeifJpegTap *tap, HeifJpegMetadata *metadata);
