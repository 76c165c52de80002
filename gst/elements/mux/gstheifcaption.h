/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a pad's properties say of its pictures: words and times. */

#pragma once

#include "gstheifdraft.h"

gboolean gst_heif_write_words (const GstHeifDraft *draft,
    const GstHeifFeed *feed, HeifItem *item, GError **error);
