/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture's metadata as GStreamer's tags. */

#pragma once

#include <gst/gst.h>

#include "format/heif-plan.h"

#define GST_HEIF_TAG_ALT_TEXT "heif-alt-text"
#define GST_HEIF_TAG_MODIFIED "heif-modified"

void gst_heif_register_tags (void);

/* Each of these replaces tags that are there. What is broken costs a warning.
 */
void gst_heif_tags_add_exif (
    GstTagList *tags, GBytes *data, GPtrArray *warnings);

/* Of Exif and XMP items. It fails only if the reading does. */
gboolean gst_heif_tags_add_items (GstTagList *tags, const HeifFile *file,
    const GPtrArray *items, GPtrArray *warnings, GError **error);

/* The same for all that describes @image, its properties included. */
gboolean gst_heif_tags_add_image (GstTagList *tags, const HeifFile *file,
    const HeifItem *image, GError **error);

/* The ICC profile, as an attachment. */
void gst_heif_tags_add_profile (GstTagList *tags, const HeifPlan *plan);
void gst_heif_tags_remove_profile (GstTagList *tags);

/* NULL if there is none. */
GBytes *gst_heif_tags_profile (const GstTagList *tags);
