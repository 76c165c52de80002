/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JPEG (ISO/IEC 23008-12, Annex H) and JPEG 2000 (ISO/IEC 15444-16) items. */

#pragma once

#include "heif-codec.h"

gboolean heif_jpeg_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);
gboolean heif_jpeg_to_stream (GBytes *config, gboolean with_config,
    GBytes *data, HeifLayerChoice layers, GByteArray *out, GError **error);

/* What a JPEG file holds besides its picture. Each is NULL when absent. */
typedef struct
{
  GBytes *exif; /* from its TIFF header on */
  GBytes *xmp;
  GBytes *icc;
} HeifJpegMetadata;

/* FALSE when @jpeg ends before its picture begins. */
gboolean heif_jpeg_find_metadata (HeifReader jpeg, HeifJpegMetadata *metadata);
void heif_jpeg_metadata_clear (HeifJpegMetadata *metadata);

/* Without the segments that hold Exif and XMP. */
GBytes *heif_jpeg_strip_metadata (GBytes *jpeg);

gboolean heif_jpeg2000_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);
gboolean heif_jpeg2000_to_stream (GBytes *config, gboolean with_config,
    GBytes *data, HeifLayerChoice layers, GByteArray *out, GError **error);
