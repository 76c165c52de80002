/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the decoders that wrap a codec library. */

#pragma once

#include <gst/video/video.h>

typedef struct
{
  GstVideoFormat format;
  gint width;
  gint height;
  guint depth; /* of the samples, which GRAY16 may exceed */
  guint8 *data[3];
  gint stride[3];
  gpointer owner; /* keeps the pixels alive */
  GDestroyNotify release;
} GstHeifPlanes;

/* The planar format for samples of @depth bits; @rgb is for planes G, B, R. */
GstVideoFormat gst_heif_planar_format (
    guint n_planes, guint depth, guint sub_x, guint sub_y, gboolean rgb);

typedef struct
{
  GstVideoDecoder parent;
  gint max_threads;
  gboolean frame_threads;
  GstVideoCodecState *input;
  guint64 max_pixels; /* from the caps */
  gboolean any_stride; /* downstream reads GstVideoMeta */
} GstHeifLibraryDecoder;

GType gst_heif_library_decoder_get_type (void);

/* Finishes a frame with @planes, whose owner it takes. The pixels are not
 * copied when downstream accepts any stride. */
GstFlowReturn gst_heif_library_decoder_finish (GstHeifLibraryDecoder *self,
    gint64 frame_number, const GstHeifPlanes *planes);

/* Posts the error for a picture of more than `max_pixels`. */
GstFlowReturn gst_heif_library_decoder_refuse_size (
    GstHeifLibraryDecoder *self);

/* More frames than any codec reorders or any decoder holds back. */
#define GST_HEIF_MAX_REORDER 300

/* Forgets frames that are so much older than @latest that they will never come
 * out. */
void gst_heif_release_lost_frames (GstVideoDecoder *decoder, guint32 latest);

/* Of 10 and 12 bits, for the lists of pad templates. GST_VIDEO_NE() would put
 * an underscore into these names. */
#if G_BYTE_ORDER == G_LITTLE_ENDIAN
#define GST_HEIF_DEEP(name) #name "_10LE, " #name "_12LE, "
#else
#define GST_HEIF_DEEP(name) #name "_10BE, " #name "_12BE, "
#endif
#define GST_HEIF_DEEP_YUV \
  GST_HEIF_DEEP (I420) GST_HEIF_DEEP (I422) GST_HEIF_DEEP (Y444)
#define GST_HEIF_PLANAR_FORMATS \
  "I420, Y42B, Y444, GRAY8, " GST_HEIF_DEEP_YUV GST_VIDEO_NE (GRAY16)
