/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between GBytes and GstBuffer, without a copy. */

#pragma once

#include <gst/gst.h>

/* May keep a reference to @buffer. Empty if it cannot be mapped. */
GBytes *gst_heif_bytes_of_buffer (GstBuffer *buffer);

/* Keeps a reference to @bytes, which may be empty. */
GstBuffer *gst_heif_buffer_of_bytes (GBytes *bytes);

/* The bytes of a buffer field of @structure, or NULL. */
GBytes *gst_heif_bytes_of_field (
    const GstStructure *structure, const gchar *field);
void gst_heif_set_bytes_field (
    GstStructure *structure, const gchar *field, GBytes *bytes);
