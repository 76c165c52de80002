/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture's camera, as matrices that are ready to use. */

#pragma once

#include <gst/gst.h>

#include "format/heif-plan.h"

#define GST_HEIF_CAMERA_META "GstHeifCameraMeta"

/* For a frame that shows @part of the picture of @plan. NULL if that has no
 * camera. */
GstStructure *gst_heif_camera_structure_new (
    const HeifPlan *plan, HeifRect part, GPtrArray *warnings);

/* @camera may be NULL. */
void gst_heif_camera_attach (const GstStructure *camera, GstBuffer *frame);
