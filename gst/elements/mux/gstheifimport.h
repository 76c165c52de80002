/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Brings pictures into the draft. Items that come from one file, on whatever
 * pads, are stored once and linked as they were. */

#pragma once

#include "gstheifdraft.h"

GHashTable *gst_heif_sources_new (void);

/* Whether each buffer with @caps is a whole file. */
gboolean gst_heif_caps_are_whole_pictures (const GstCaps *caps);

/* The picture in @sample, as a file that holds its data and has 'pixi' where
 * MIAF wants it. */
HeifFile *gst_heif_picture_file (const GstHeifDraft *draft,
    const GstHeifFeed *feed, GstSample *sample, GError **error);

/* Gives the primary item of @picture as it is in the draft. @origin may be
 * NULL. */
HeifItem *gst_heif_import_picture (GstHeifDraft *draft, const HeifFile *picture,
    const GstHeifOrigin *origin, GError **error);

/* A frame that is predicted from the item @previous. */
HeifItem *gst_heif_import_predicted (GstHeifDraft *draft,
    const HeifItem *previous, GstBuffer *buffer, GError **error);

/* An item that is no picture. */
HeifItem *gst_heif_import_metadata (GstHeifDraft *draft,
    const GstHeifFeed *feed, GstBuffer *buffer, GError **error);

/* Notes that the source's track @from is the draft's track @to. */
void gst_heif_import_track (
    GstHeifDraft *draft, const GstHeifOrigin *origin, guint32 from, guint32 to);

/* The draft's track for the source's, or 0. */
guint32 gst_heif_imported_track (
    const GstHeifDraft *draft, const GstHeifOrigin *origin, guint32 id);

/* The draft's id for the item or group @id of any source, or 0. */
guint32 gst_heif_imported_entity (const GstHeifDraft *draft, guint32 id);

/* Moves the data that @item holds out of memory. */
gboolean gst_heif_store_item_data (
    GstHeifDraft *draft, HeifItem *item, GError **error);

/* The imported picture that the item of @origin describes, or NULL. */
HeifItem *gst_heif_imported_subject (
    const GstHeifDraft *draft, const GstHeifOrigin *origin);

/* Restores the references and groups among what has been imported. Gives a
 * source's primary item, if a pad has brought one. */
HeifItem *gst_heif_import_finish (GstHeifDraft *draft);
