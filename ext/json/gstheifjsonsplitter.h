/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts a stream of JSON into its records: the objects at the top level or in a
 * top-level array, however they are laid out on lines. */

#pragma once

#include "format/heif-error.h"

/* Returns FALSE to stop. */
typedef gboolean (*GstHeifJsonRecordFunc) (
    const gchar *json, gsize size, guint line, gpointer data, GError **error);

typedef struct _GstHeifJsonSplitter GstHeifJsonSplitter;

GstHeifJsonSplitter *gst_heif_json_splitter_new (
    GstHeifJsonRecordFunc on_record, gpointer data);
void gst_heif_json_splitter_free (GstHeifJsonSplitter *splitter);

/* The bytes are UTF-8, or UTF-16 or UTF-32 that their start gives away. */
gboolean gst_heif_json_splitter_push (
    GstHeifJsonSplitter *splitter, GBytes *bytes, GError **error);
gboolean gst_heif_json_splitter_finish (
    GstHeifJsonSplitter *splitter, GError **error);
