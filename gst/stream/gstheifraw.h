/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between GStreamer's raw video and uncompressed pictures. */

#pragma once

#include <gst/video/video.h>

#include "format/heif-uncompressed.h"

/* gst_video_frame_map(), for a buffer that may be smaller than its caps say. */
gboolean gst_heif_raw_map (GstVideoFrame *frame, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags, GError **error);

/* The formats that can be stored. */
GstCaps *gst_heif_raw_caps_new (void);
gboolean gst_heif_raw_can_store (GstVideoFormat format);

/* The configuration that frames of @caps are stored under. */
gboolean gst_heif_raw_config_of_caps (
    const GstCaps *caps, HeifRawConfig *config, GError **error);

/* The bytes of a frame under that configuration. They are copied only if they
 * lie differently, or have padding to clear. */
GBytes *gst_heif_raw_stored_bytes (
    const GstCaps *caps, GstBuffer *frame, GError **error);

/* The format whose buffers are laid out just as such a picture, if there is
 * one. */
GstVideoFormat gst_heif_raw_format_of (
    const HeifRawConfig *config, guint32 width, guint32 height);
