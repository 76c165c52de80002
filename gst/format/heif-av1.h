/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* AV1 as the AVIF and AV1-ISOBMFF specifications store it. */

#pragma once

#include "heif-codec.h"

gboolean heif_av1_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);

/* Gives one temporal unit. The units of layers that @layers does not need are
 * left out, so any decoder shows the chosen one. */
gboolean heif_av1_to_stream (GBytes *config, gboolean with_config, GBytes *data,
    HeifLayerChoice layers, GByteArray *out, GError **error);

/* The body of an 'av1C' box for a temporal unit with a sequence header. */
GBytes *heif_av1_config_new (GBytes *data, GError **error);

/* Whether an 'av1C' says 4:2:0 or 4:2:2. */
gboolean heif_av1_config_is_subsampled (GBytes *config);

/* Sets color_range in the sequence headers of @data, which has no part in
 * decoding. For encoders that cannot signal it. */
void heif_av1_mark_full_range (guint8 *data, gsize size);

/* A temporal unit without its delimiter, as items and samples hold it. */
GBytes *heif_av1_strip_delimiter (GBytes *data);
