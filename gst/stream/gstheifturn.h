/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns and mirrors, as GStreamer names them. */

#pragma once

#include <gst/video/video.h>

#include "format/heif-geometry.h"

HeifTurn gst_heif_turn_of (GstVideoOrientationMethod method);

/* A value of GST_TAG_IMAGE_ORIENTATION. */
const gchar *gst_heif_orientation_tag (HeifTurn turn);
