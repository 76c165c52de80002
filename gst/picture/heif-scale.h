/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Resampling. */

#pragma once

#include "heif-image.h"

/* Allocates @to as @from at another size. FALSE when memory is short. */
gboolean heif_image_scale (
    HeifImage *to, const HeifImage *from, gint width, gint height);
