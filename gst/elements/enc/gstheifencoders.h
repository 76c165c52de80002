/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stock encoders, and how heifenc's settings translate for each. */

#pragma once

#include <gst/video/video.h>

typedef enum
{
  GST_HEIF_ENC_HEVC,
  GST_HEIF_ENC_AV1,
  GST_HEIF_ENC_AVC,
  GST_HEIF_ENC_JPEG,
  GST_HEIF_ENC_UNCOMPRESSED,
} GstHeifEncCodec;

typedef enum
{
  GST_HEIF_ENC_CHROMA_420,
  GST_HEIF_ENC_CHROMA_422,
  GST_HEIF_ENC_CHROMA_444,
} GstHeifEncChroma;

#define GST_HEIF_ENC_AUTOMATIC_TILES (-1)
#define GST_HEIF_ENC_MAX_SPEED 10

typedef struct
{
  GstHeifEncCodec codec;
  GstHeifEncChroma chroma;
  guint quality;
  gboolean lossless;
  guint speed;
  gint tile_size;
  guint thumbnail_size;
  guint key_frame_interval;
  gboolean plain_video; /* the muxer writes an MP4 */
  guint fragment_duration; /* the muxer's, in milliseconds */
} GstHeifEncSettings;

typedef struct
{
  const gchar *encoder;
  const gchar *parser; /* NULL when the encoder's output suits the muxer */
  const gchar *coded_caps;
  gint least_size;
  gboolean needs_whole_chroma; /* no odd sizes when subsampled */
} GstHeifEncoder;

const GstHeifEncoder *gst_heif_encoder_of (GstHeifEncCodec codec);

gboolean gst_heif_encoder_takes (
    const GstHeifEncoder *encoder, GstVideoFormat format);

/* @holds_gbr: the planes of a YUV format hold green, blue and red. */
void gst_heif_encoder_configure (GstElement *element,
    const GstHeifEncSettings *settings, gboolean still, gboolean holds_gbr);
