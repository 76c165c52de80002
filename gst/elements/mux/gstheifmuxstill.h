/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds a still from one buffer and its annotations. */

#pragma once

#include <gst/gst.h>

#include "format/heif-annotations.h"

/* The result holds all its data. */
HeifFile *gst_heif_mux_still (const GstCaps *caps, GstBuffer *picture,
    const HeifAnnotations *annotations, const HeifLimits *limits,
    GError **error);
