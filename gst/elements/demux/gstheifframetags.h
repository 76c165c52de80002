/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The metadata of a sequence as tags that change with its frames, and the
 * digests that vouch for it. */

#pragma once

#include "gstheifstream.h"

typedef struct _GstHeifFrameTags GstHeifFrameTags;

GstHeifFrameTags *gst_heif_frame_tags_new (
    GstHeifStream *stream, const HeifTrack *track);
void gst_heif_frame_tags_free (GstHeifFrameTags *self);

/* For sample @index, which shows at @time. It pushes tags when they change. */
gboolean gst_heif_frame_tags_update (
    GstHeifFrameTags *self, guint index, gint64 time, GError **error);

/* For a sample as it is stored. */
void gst_heif_frame_tags_check (
    GstHeifFrameTags *self, guint index, GstBuffer *sample);

guint64 gst_heif_frame_tags_lowest_offset (const GstHeifFrameTags *self);
