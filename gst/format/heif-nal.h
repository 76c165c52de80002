/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* HEVC and AVC as ISO/IEC 14496-15 stores them: configuration records and
 * length-prefixed NAL units. */

#pragma once

#include "heif-codec.h"

gboolean heif_hevc_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);
gboolean heif_avc_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);

/* These give the byte stream of Annex B, which every decoder takes. */
gboolean heif_hevc_to_stream (GBytes *config, gboolean with_config,
    GBytes *data, HeifLayerChoice layers, GByteArray *out, GError **error);
gboolean heif_avc_to_stream (GBytes *config, gboolean with_config, GBytes *data,
    HeifLayerChoice layers, GByteArray *out, GError **error);
