/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a sample transform over whole images. */

#pragma once

#include "format/heif-plan.h"
#include "picture/heif-image.h"

/* @inputs has one image for each of @node's, of the size of @output. */
gboolean gst_heif_transform_samples (const HeifNode *node,
    const HeifImage *inputs, const HeifImage *output, GError **error);
