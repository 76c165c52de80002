/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sample entries of tracks that hold neither pictures nor sound. */

#pragma once

#include <gst/gst.h>

#include "format/heif-track.h"

/* It also sets the track's handler. */
gboolean gst_heif_add_data_entry (
    HeifTrack *track, const GstCaps *caps, GError **error);
