/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Annotations as metas on a buffer. */

#pragma once

#include "gstheifupstream.h"

#define GST_HEIF_TEXT_META "GstHeifTextMeta"
#define GST_HEIF_REGION_META "GstHeifRegionMeta"

/* Every plugin that uses the metas calls this when it is loaded. */
void gst_heif_register_metas (void);

gboolean gst_heif_meta_is_annotation (const GstMeta *meta);

/* @as_decoded: they are those of a file's picture, whatever becomes of that
 * downstream. */
void gst_heif_annotations_store (
    const HeifAnnotations *annotations, GstBuffer *buffer, gboolean as_decoded);

/* The same for a picture of the given size that is read from a file, with a
 * region of interest for each region. */
void gst_heif_annotations_attach (const HeifAnnotations *annotations,
    GstBuffer *picture, gint width, gint height);

/* Those of a picture of the given size, and its regions of interest unless that
 * is 0. NULL when there are none. @upstream may be NULL. */
HeifAnnotations *gst_heif_annotations_of_picture (
    GstBuffer *picture, gint width, gint height, GstHeifUpstream *upstream);

/* For the texts that a writable picture carries. */
void gst_heif_mark_texts_drawn (GstBuffer *picture);
gboolean gst_heif_texts_are_drawn (GstBuffer *picture);

/* The structure of the first meta called @name, or NULL. */
const GstStructure *gst_heif_meta_fields (GstBuffer *buffer, const gchar *name);

/* Entry @index of the texts or regions in @fields, which may be NULL. */
const GstStructure *gst_heif_meta_entry (
    const GstStructure *fields, guint index);

/* Notes what @fields say of missing regions, and tells whether they are as
 * decoded. */
gboolean gst_heif_meta_read_state (
    const GstStructure *fields, HeifAnnotations *annotations);
