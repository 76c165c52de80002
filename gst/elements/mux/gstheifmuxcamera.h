/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The camera that a pad's properties describe. */

#pragma once

#include "gstheifdraft.h"

gboolean gst_heif_write_camera (
    const GstHeifFeed *feed, HeifItem *item, GError **error);
