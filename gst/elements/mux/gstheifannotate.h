/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives the file's stills, and the covers of its sequences, their texts and
 * regions. */

#pragma once

#include "gstheifdraft.h"

/* For what came with the pictures of @feed, or on its own pad. */
gboolean gst_heif_annotate (
    GstHeifDraft *draft, GstHeifFeed *feed, GError **error);
