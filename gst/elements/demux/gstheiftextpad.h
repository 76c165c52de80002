/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the pads of text items and of text tracks have in common. */

#pragma once

#include "gstheifstream.h"

/* Sets the caps for texts of the media type @type, which may be NULL.
 * @sample_entry is 0 for an item. */
void gst_heif_text_pad_init (
    GstHeifStream *stream, const gchar *type, HeifFourcc sample_entry);

/* Either may be NULL. */
void gst_heif_text_pad_add_tags (
    GstHeifStream *stream, const gchar *language, const GPtrArray *fonts);

/* A buffer of @texts in the form that the pad has. That of meta/x-heif-text
 * holds only the first. */
GstBuffer *gst_heif_text_pad_buffer (
    GstHeifStream *stream, const GPtrArray *texts);

gboolean gst_heif_text_pad_is_raw (const GstHeifStream *stream);
