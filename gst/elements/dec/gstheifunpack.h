/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixels of an uncompressed item. */

#pragma once

#include "format/heif-coded.h"
#include "picture/heif-image.h"

/* Allocates @image, with every channel at the depth of the item's format. */
gboolean gst_heif_unpack (const HeifFile *file, const HeifCoded *coded,
    HeifImage *image, GError **error);
