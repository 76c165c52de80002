/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GStreamer 1.22 tells a meta nothing of a crop, a flip or a border. So the
 * elements between the decoder and a pad are asked what they do. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

/* Pipelines may have loops. */
#define GST_HEIF_MOST_LINKS 512

/* The sink pad through which the data for @sink has passed just before; NULL
 * unless there is exactly one. That of a ghost pad has no parent element. */
GstPad *gst_heif_pad_before (GstPad *sink);

/* Whether a videoflip before @sink has acted on the orientation tag, which it
 * passes on all the same. */
gboolean gst_heif_is_turned_upright (GstPad *sink);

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
