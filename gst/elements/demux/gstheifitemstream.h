/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A text, region or metadata item as a sparse stream of one buffer. */

#pragma once

#include "gstheifstream.h"

/* NULL without an error for an item that has been warned of and holds nothing.
 */
GstHeifStream *gst_heif_item_stream_new (GstHeifSession *session,
    const HeifItem *item, HeifRole role, GError **error);
