/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the feeds' items into the file's pictures: grids, overlays, roles,
 * groups, metadata, annotations and edits. */

#pragma once

#include "gstheifdraft.h"

gboolean gst_heif_assemble (GstHeifDraft *draft, GError **error);
