/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Annotations as the buffers of a sparse stream. */

#pragma once

#include "gstheifannotationmeta.h"

/* For @as_decoded see gst_heif_annotations_store(). */
GstBuffer *gst_heif_text_buffer_new (
    const HeifText *text, gboolean as_decoded, GstCaps **caps);

/* For text/x-raw: the words as Pango's markup, and all else in a meta. */
GstBuffer *gst_heif_markup_buffer_new (const GPtrArray *texts);

/* The regions are brought into one space, which goes into @caps. */
GstBuffer *gst_heif_regions_buffer_new (
    HeifAnnotations *annotations, gboolean as_decoded, GstCaps **caps);
GstCaps *gst_heif_regions_caps_new (
    guint32 space_width, guint32 space_height, gboolean wide);

/* For a buffer of either stream. What is readable is added even on failure. */
gboolean gst_heif_annotations_add_stream_buffer (HeifAnnotations *annotations,
    const GstCaps *caps, GstBuffer *buffer, gboolean *as_decoded,
    GError **error);

/* An element that holds a frame until its annotations are there needs those
 * ahead of the frames, and says so when it is asked. */
gboolean gst_heif_peer_wants_lead (GstPad *pad);
gboolean gst_heif_query_is_about_lead (GstQuery *query);
