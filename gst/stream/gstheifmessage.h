/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Errors and warnings of the format layer, on the bus. */

#pragma once

#include <gst/gst.h>

/* The text that the user sees is @error's own. */
void gst_heif_post_error (GstElement *element, const GError *error);

/* The same, with @source as the message's origin. */
void gst_heif_post_error_from (
    GstElement *element, GstObject *source, const GError *error);

void gst_heif_post_flow_error (GstElement *element, GstFlowReturn flow);

void gst_heif_post_warning (GstElement *element, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Posts each string of @warnings, and empties it. */
void gst_heif_post_warnings (GstElement *element, GPtrArray *warnings);
