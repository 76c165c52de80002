/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pad of a text, region or metadata item. */

#pragma once

#include "gstheifstream.h"

/* NULL without an error for an annotation that is broken. */
GstHeifStream *gst_heif_item_stream_new (GstHeifSession *session,
    const HeifItem *item, HeifRole role, GError **error);

GstCaps *gst_heif_metadata_caps (const HeifItem *item);

/* As it is stored, but Exif gets a true offset field. */
GstBuffer *gst_heif_metadata_read (
    const HeifFile *file, const HeifItem *item, GError **error);
