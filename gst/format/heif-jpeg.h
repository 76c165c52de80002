/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JPEG (ISO/IEC 23008-12, Annex H) and JPEG 2000 (ISO/IEC 15444-16) items. */

#pragma once

#include "heif-codec.h"

gboolean heif_jpeg_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);
gboolean heif_jpeg_to_stream (GBytes *config, gboolean with_config,
    GBytes *data, HeifLayerChoice layers, GByteArray *out, GError **error);

gboolean heif_jpeg2000_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);
gboolean heif_jpeg2000_to_stream (GBytes *config, gboolean with_config,
    GBytes *data, HeifLayerChoice layers, GByteArray *out, GError **error);
