/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GStreamer 1.22 tells a meta nothing of a crop, a flip or a border. So the
 * elements between the decoder and a pad are asked what they do. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

typedef struct
{
  GstPad *pad; /* borrowed */
  GArray *framings; /* HeifFraming, last first; NULL until they are needed */
} GstHeifUpstream;

/* Brings @annotations from the picture as it was decoded to the frames that
 * reach the pad. @upstream may be NULL. */
void gst_heif_upstream_apply (
    GstHeifUpstream *upstream, HeifAnnotations *annotations);
void gst_heif_upstream_clear (GstHeifUpstream *upstream);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstHeifUpstream, gst_heif_upstream_clear)
