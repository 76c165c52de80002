/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two ways in which annotations travel: as metas on a picture, and as
 * buffers of their own. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

#define GST_HEIF_TEXT_META "GstHeifTextMeta"
#define GST_HEIF_REGION_META "GstHeifRegionMeta"

/* Every plugin that uses the metas calls this when it is loaded. */
void gst_heif_register_metas (void);

/* For a picture of the given displayed size. */
void gst_heif_annotations_attach (const HeifAnnotations *annotations,
    GstBuffer *picture, gint width, gint height);
void gst_heif_annotations_add_metas (
    HeifAnnotations *annotations, GstBuffer *picture);

GstBuffer *gst_heif_text_buffer_new (const HeifText *text, GstCaps **caps);

/* The regions share one space, which goes into @caps. */
GstBuffer *gst_heif_regions_buffer_new (
    const GPtrArray *regions, GstCaps **caps);

/* For a buffer of either stream. What is readable is added even on failure. */
gboolean gst_heif_annotations_add_stream_buffer (HeifAnnotations *annotations,
    const GstCaps *caps, GstBuffer *buffer, GError **error);
