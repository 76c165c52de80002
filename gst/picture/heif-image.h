/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pixels, wherever they lie: a view of each channel, whatever the packing. */

#pragma once

#include <gst/video/video.h>

/* Channels 0 to 2 are Y, Cb and Cr, or G, B and R as codecs order them. */
#define HEIF_ALPHA 3
#define HEIF_N_CHANNELS 4

/* Code points of ITU-T H.273. */
#define HEIF_MATRIX_RGB 0
#define HEIF_MATRIX_BT709 1
#define HEIF_MATRIX_RESERVED 3
#define HEIF_MATRIX_BT601 6
#define HEIF_MATRIX_YCGCO 8
#define HEIF_MATRIX_BT2020 9
#define HEIF_MATRIX_FROM_PRIMARIES 12
#define HEIF_PRIMARIES_BT709 1
#define HEIF_PRIMARIES_BT2020 9
#define HEIF_TRANSFER_SRGB 13
#define HEIF_TRANSFER_PQ 16
#define HEIF_TRANSFER_HLG 18

/* How samples stand for red, green and blue. */
typedef struct
{
  guint matrix;
  gboolean full_range;
} HeifEncoding;

typedef struct
{
  gboolean gray;
  gboolean alpha;
  guint depth;
  guint sub_x; /* log2 of the chroma subsampling */
  guint sub_y;
  HeifEncoding encoding;
} HeifPixelFormat;

typedef struct
{
  guint8 *data; /* NULL: the image lacks this channel */
  gsize stride;
  gsize step; /* bytes from one sample to the next */
  guint depth; /* above 8, samples are native 16-bit words */
  guint shift; /* unused bits below the value */
  guint sub_x;
  guint sub_y;
} HeifPlane;

typedef struct
{
  gint width;
  gint height;
  HeifEncoding encoding;
  HeifPlane planes[HEIF_N_CHANNELS];
  gpointer storage; /* owned, when the pixels are not borrowed */
} HeifImage;

typedef struct
{
  gint x;
  gint y;
  gint width;
  gint height;
} HeifArea;

/* For memory that is about to be filled. In small pages, the kernel takes
 * longer to provide a frame than tiles take to be placed in it. */
void heif_prefer_huge_pages (gpointer data, gsize size);

/* FALSE when memory is short. The pixels are not initialised. */
gboolean heif_image_alloc (
    HeifImage *image, gint width, gint height, const HeifPixelFormat *format);
void heif_image_clear (HeifImage *image);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (HeifImage, heif_image_clear)

/* The formats in which every sample is a byte or a native word of its own. */
GstCaps *heif_image_wrappable_caps (void);

/* Borrows @frame's pixels; the encoding is that of its colorimetry. */
void heif_image_wrap (HeifImage *image, GstVideoFrame *frame);

HeifPixelFormat heif_image_format (const HeifImage *image);

static inline HeifArea
heif_image_area (const HeifImage *image)
{
  return (HeifArea){ 0, 0, image->width, image->height };
}

static inline gboolean
heif_image_is_gray (const HeifImage *image)
{
  return image->planes[1].data == NULL;
}

/* The samples of @plane that @area touches. */
HeifArea heif_plane_area (const HeifPlane *plane, HeifArea area);
void heif_plane_fill (const HeifPlane *plane, HeifArea area, guint value);

static inline guint
heif_plane_max (const HeifPlane *plane)
{
  return (1U << plane->depth) - 1;
}

static inline guint8 *
heif_plane_at (const HeifPlane *plane, gint x, gint y)
{
  return plane->data + (gsize) y * plane->stride + (gsize) x * plane->step;
}

static inline guint
heif_sample_get (const HeifPlane *plane, const guint8 *at)
{
  return plane->depth > 8 ? (guint) * (const guint16 *) at >> plane->shift
                          : *at;
}

static inline void
heif_sample_set (const HeifPlane *plane, guint8 *at, guint value)
{
  if (plane->depth > 8)
    *(guint16 *) at = (guint16) (value << plane->shift);
  else
    *at = (guint8) value;
}

/* @x and @y count pixels, not samples. */
static inline guint
heif_pixel_get (const HeifPlane *plane, gint x, gint y)
{
  return heif_sample_get (
      plane, heif_plane_at (plane, x >> plane->sub_x, y >> plane->sub_y));
}

/* Rounds and clamps @value. */
static inline void
heif_sample_set_real (const HeifPlane *plane, guint8 *at, gfloat value)
{
  heif_sample_set (plane, at,
      (guint) CLAMP (value + 0.5F, 0, (gfloat) heif_plane_max (plane)));
}
