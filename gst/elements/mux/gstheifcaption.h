/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a pad's properties say of its pictures: words, times and the camera. */

#pragma once

#include "gstheifdraft.h"

gboolean gst_heif_write_words (const GstHeifDraft *draft,
    const GstHeifFeed *feed, HeifItem *item, GError **error);
gboolean gst_heif_write_camera (
    const GstHeifFeed *feed, HeifItem *item, GError **error);
