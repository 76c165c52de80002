/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The caps and tags of a picture, and whether it can leave the demuxer with its
 * codec's usual caps. */

#pragma once

#include <gst/gst.h>

#include "format/heif-plan.h"

/* NULL when a stock decoder would show @plan wrongly or not at all. The plan
 * must have probed its bitstreams. */
GstCaps *gst_heif_plain_caps (const HeifPlan *plan);

GstCaps *gst_heif_picture_caps (
    const HeifPlan *plan, gint64 width, gint64 height);

/* Takes @data, and gives it as the plain caps promise: JPEG gets its prefix. */
GstBuffer *gst_heif_plain_buffer (const HeifCoded *coded, const GstCaps *caps,
    GstBuffer *data, GError **error);

/* Marks @caps, which may be NULL, if the item or track @id is one of a stereo
 * pair. */
void gst_heif_set_view (GstCaps *caps, const HeifFile *file, guint32 id);

void gst_heif_add_picture_tags (GstTagList *tags, const HeifPlan *plan);
