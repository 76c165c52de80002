/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The codecs, and what their headers say about a picture. */

#pragma once

#include "heif-property.h"

typedef enum
{
  HEIF_CODEC_HEVC,
  HEIF_CODEC_AVC,
  HEIF_CODEC_AV1,
  HEIF_CODEC_JPEG,
  HEIF_CODEC_JPEG2000,
  HEIF_CODEC_VVC,
  HEIF_CODEC_LAYERED_HEVC,
  HEIF_CODEC_UNCOMPRESSED,
  HEIF_N_CODECS,
} HeifCodecId;

/* In the order of chroma_format_idc. */
typedef enum
{
  HEIF_CHROMA_MONO,
  HEIF_CHROMA_420,
  HEIF_CHROMA_422,
  HEIF_CHROMA_444,
} HeifChroma;

typedef struct
{
  guint32 width; /* 0 when unknown */
  guint32 height;
  guint depth;
  HeifChroma chroma;
  gboolean has_alpha; /* as a component of the same bitstream */
  gboolean chroma_at_left; /* else centred */
  gboolean chroma_at_top;
  HeifCicp colour;
} HeifCodedFormat;

/* Which picture of a layered bitstream is wanted ('a1op' and 'lsel'). */
typedef struct
{
  guint operating_point;
  guint layer;
} HeifLayerChoice;

#define HEIF_ANY_LAYER 0xffff

typedef struct
{
  HeifCodecId id;
  gboolean needs_config;
  const gchar *nick;
  const gchar *name;
  const gchar *types; /* of items and sample entries; the first is written */
  const gchar *config_type;

  /* Without @data this reads the configuration alone, and leaves the width 0
   * where that is not enough. */
  gboolean (*probe) (
      GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error);

  /* Appends @data as a decoder takes it, with @config in band when
   * @with_config. */
  gboolean (*to_stream) (GBytes *config, gboolean with_config, GBytes *data,
      HeifLayerChoice layers, GByteArray *out, GError **error);
} HeifCodec;

const HeifCodec *heif_codec (HeifCodecId id);
const HeifCodec *heif_codec_of_type (HeifFourcc type);
const HeifCodec *heif_codec_of_item (const HeifItem *item);

gboolean heif_codec_probe (const HeifCodec *codec, GBytes *config, GBytes *data,
    HeifCodedFormat *format, GError **error);
