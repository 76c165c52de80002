/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The GStreamer format that holds a picture without loss. */

#pragma once

#include "heif-image.h"

/* Where GStreamer has no exact match, the next finer one. */
GstVideoFormat heif_video_format_for (const HeifPixelFormat *format);

/* The values of every format that can be chosen. */
GstCaps *heif_video_format_caps (void);
