/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Size, depth and colour from a sequence parameter set. Decoders fill in what
 * is unspecified, so they cannot be asked what the stream really says. */

#pragma once

#include "heif-codec.h"

/* @unit is the whole NAL unit. */
gboolean heif_hevc_sps_read (HeifReader unit, HeifCodedFormat *format);
gboolean heif_avc_sps_read (HeifReader unit, HeifCodedFormat *format);
