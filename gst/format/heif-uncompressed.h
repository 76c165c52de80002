/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Uncompressed pictures (ISO/IEC 23001-17): their configuration, and where it
 * puts each sample. */

#pragma once

#include "heif-codec.h"

#define HEIF_MAX_COMPONENTS 16

typedef enum
{
  HEIF_INTERLEAVE_COMPONENT,
  HEIF_INTERLEAVE_PIXEL,
  HEIF_INTERLEAVE_MIXED,
  HEIF_INTERLEAVE_ROW,
  HEIF_INTERLEAVE_TILE_COMPONENT,
  HEIF_INTERLEAVE_MULTI_Y,
} HeifInterleave;

typedef enum
{
  HEIF_SAMPLING_444,
  HEIF_SAMPLING_422,
  HEIF_SAMPLING_420,
  HEIF_SAMPLING_411,
} HeifSampling;

#define HEIF_RAW_LITTLE_ENDIAN 0x80
#define HEIF_RAW_PAD_LOW 0x40
#define HEIF_RAW_BLOCK_LITTLE_ENDIAN 0x20
#define HEIF_RAW_BLOCK_REVERSED 0x10

typedef struct
{
  guint type; /* of 'cmpd' */
  guint depth;
  gboolean is_float;
  guint align; /* bytes; 0: packed bits */
} HeifComponent;

typedef struct
{
  guint n_components;
  HeifComponent components[HEIF_MAX_COMPONENTS];
  HeifSampling sampling;
  HeifInterleave interleave;
  guint block_size;
  guint flags;
  guint32 pixel_size;
  guint32 row_align;
  guint32 tile_align;
  guint64 columns;
  guint64 rows;
} HeifRawConfig;

/* Sets the components from letters: M (grey), Y, U, V, R, G, B, A and x
 * (padding). */
void heif_raw_config_set_components (
    HeifRawConfig *config, const gchar *letters, guint depth, guint align);

/* It succeeds only for what can be shown, which it describes in @format. */
gboolean heif_raw_config_read (const GArray *properties, HeifRawConfig *config,
    HeifCodedFormat *format, GError **error);
void heif_raw_config_write (const HeifRawConfig *config, GArray *properties);

/* 0 to 2 for Y, Cb, Cr or G, B, R, 3 for alpha, and -1 for what is not shown.
 */
gint heif_raw_channel (const HeifRawConfig *config, guint component);

/* A sample is the bits above `shift` of the word of `size` bytes at `offset` in
 * its row. */
typedef struct
{
  guint32 offset;
  guint8 size;
  guint8 shift;
  guint16 little_endian;
} HeifSlot;

typedef struct
{
  GArray *slots; /* of one row of a tile; NULL: there is no such channel */
  HeifComponent component;
  guint sub_x;
  guint sub_y;
  guint64 start;
  guint64 row_stride;
  guint64 tile_stride;
} HeifRawChannel;

typedef struct
{
  HeifRawChannel channels[4];
  guint32 tile_width;
  guint32 tile_height;
  guint64 size;
} HeifRawLayout;

/* heif-uncompressed-layout.c */
gboolean heif_raw_layout_init (HeifRawLayout *layout,
    const HeifRawConfig *config, guint32 width, guint32 height, GError **error);
void heif_raw_layout_clear (HeifRawLayout *layout);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (HeifRawLayout, heif_raw_layout_clear)
gboolean heif_raw_layouts_equal (
    const HeifRawLayout *a, const HeifRawLayout *b);

/* Undoes 'cmpC' and 'icef', and gives at least @size bytes. */
GBytes *heif_raw_expand (
    const GArray *properties, GBytes *data, guint64 size, GError **error);

/* For data that heif_content_encode() has compressed in one piece. */
gboolean heif_raw_add_compression (
    GArray *properties, const gchar *encoding, GError **error);
