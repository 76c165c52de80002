/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the samples of an uncompressed picture lie (ISO/IEC 23001-17, 5.2). */

#include "heif-uncompressed.h"

#define MOST_BITS_A_BLOCK 64
#define LONGEST_SIDE (1 << 20)
/* Padding lets a few pixels, once inflated, take any amount of memory. */
#define MOST_BYTES_A_PIXEL 64
#define MOST_PADDING (1 << 20)

/* A row in the making. */
typedef struct
{
  const HeifRawConfig *config;
  HeifRawLayout *layout;
  guint64 bit;
  guint n_waiting; /* for the block that they share to be full */
  guint waiting[MOST_BITS_A_BLOCK];
  guint waiting_bits;
} Row;

static guint64
padded (guint64 size, guint32 alignment)
{
  return alignment > 0 ? (size + alignment - 1) / alignment * alignment : size;
}

static guint
bits_of (const HeifComponent *component)
{
  return component->align > 0 ? component->align * 8 : component->depth;
}

static void
add_slot (Row *row, guint component, guint64 offset, guint size, guint shift,
    gboolean little_endian)
{
  gint channel = heif_raw_channel (row->config, component);
  HeifSlot slot = { (guint32) offset, (guint8) size, (guint8) shift,
    little_endian && size > 1 };

  if (channel >= 0)
    g_array_append_val (row->layout->channels[channel].slots, slot);
}

static void
close_block (Row *row)
{
  const HeifRawConfig *config = row->config;
  guint lowest = config->flags & HEIF_RAW_PAD_LOW
      ? config->block_size * 8 - row->waiting_bits
      : 0;

  for (guint i = 0, before = 0; i < row->n_waiting; i++) {
    guint bits = bits_of (&config->components[row->waiting[i]]);

    add_slot (row, row->waiting[i], row->bit / 8, config->block_size,
        lowest +
            (config->flags & HEIF_RAW_BLOCK_REVERSED
                    ? before
                    : row->waiting_bits - before - bits),
        (config->flags & HEIF_RAW_BLOCK_LITTLE_ENDIAN) != 0);
    before += bits;
  }
  row->bit =
      padded (row->bit, 8) + (row->n_waiting > 0 ? config->block_size * 8 : 0);
  row->n_waiting = row->waiting_bits = 0;
}

static void
add_sample (Row *row, guint index)
{
  const HeifComponent *component = &row->config->components[index];
  guint bits = bits_of (component);

  if (row->config->block_size > 0) {
    if (row->waiting_bits + bits > row->config->block_size * 8)
      close_block (row);
    row->waiting[row->n_waiting++] = index;
    row->waiting_bits += bits;
    return;
  }
  if (component->align > 0 || bits == 64)
    row->bit = padded (row->bit, 8);
  guint size = (guint) (row->bit % 8 + bits + 7) / 8;
  add_slot (row, index, row->bit / 8, size,
      size * 8 - (guint) (row->bit % 8) - bits,
      (row->config->flags & HEIF_RAW_LITTLE_ENDIAN) && size * 8 == bits);
  row->bit += bits;
}

static gboolean
is_chroma (const HeifRawConfig *config, guint component)
{
  return config->components[component].type == 2 ||
      config->components[component].type == 3;
}

static guint
chroma_sub_x (const HeifRawConfig *config)
{
  return config->sampling == HEIF_SAMPLING_411
      ? 2
      : config->sampling != HEIF_SAMPLING_444;
}

/* The components that share their rows with @first, as bits; 0 if an earlier
 * one has it. */
static guint
members_of (const HeifRawConfig *config, guint first)
{
  guint chroma = 0;

  if (config->interleave == HEIF_INTERLEAVE_PIXEL ||
      config->interleave == HEIF_INTERLEAVE_MULTI_Y)
    return first == 0 ? (1U << config->n_components) - 1 : 0;
  if (config->interleave != HEIF_INTERLEAVE_MIXED || !is_chroma (config, first))
    return 1U << first;
  for (guint i = 0; i < config->n_components; i++)
    chroma |= is_chroma (config, i) ? 1U << i : 0;
  return chroma & ((1U << first) - 1) ? 0 : chroma;
}

/* Gives the bytes of the row, with its padding. */
static guint64
lay_row (HeifRawLayout *layout, const HeifRawConfig *config, guint first)
{
  guint members = members_of (config, first);
  guint sub_x =
      is_chroma (config, first) || config->interleave == HEIF_INTERLEAVE_MULTI_Y
      ? chroma_sub_x (config)
      : 0;
  gboolean has_pixels =
      config->pixel_size > 0 && members == (1U << config->n_components) - 1;
  Row row = { .config = config, .layout = layout };

  for (guint32 x = 0; x <= (layout->tile_width - 1) >> sub_x; x++) {
    guint64 start = row.bit;

    for (guint i = first; i < config->n_components; i++) {
      if (members >> i & 1)
        add_sample (&row, i);
    }
    if (has_pixels) {
      close_block (&row);
      row.bit = MAX (row.bit, start + (guint64) config->pixel_size * 8);
    }
  }
  close_block (&row);
  return padded (row.bit / 8, config->row_align);
}

static gboolean
check_tiles (
    const HeifRawConfig *config, guint32 width, guint32 height, GError **error)
{
  if (width == 0 || height == 0 || MAX (width, height) > LONGEST_SIDE)
    return heif_fail (error, LIMIT,
        "uncC: %ux%u pixels are none, or exceed the limit of %d a side", width,
        height, LONGEST_SIDE);
  if (width % config->columns != 0 || height % config->rows != 0 ||
      (config->columns > 1 &&
          width / config->columns % (1U << chroma_sub_x (config)) != 0) ||
      (config->rows > 1 && config->sampling == HEIF_SAMPLING_420 &&
          height / config->rows % 2 != 0))
    return heif_fail (error, MALFORMED,
        "uncC: %ux%u pixels do not divide into its tiles", width, height);
  return MAX (MAX (config->row_align, config->tile_align),
             config->pixel_size) <= MOST_PADDING ||
      heif_fail (error, LIMIT,
          "uncC: its alignment exceeds the limit of %d bytes", MOST_PADDING);
}

gboolean
heif_raw_layout_init (HeifRawLayout *layout, const HeifRawConfig *config,
    guint32 width, guint32 height, GError **error)
{
  gboolean by_row = config->interleave == HEIF_INTERLEAVE_ROW;
  gboolean by_component = config->interleave == HEIF_INTERLEAVE_TILE_COMPONENT;
  guint64 tiles = config->columns * config->rows;
  guint64 most = MIN (
      (guint64) width * height * MOST_BYTES_A_PIXEL + MOST_PADDING, G_MAXINT32);
  guint64 at = 0;

  *layout = (HeifRawLayout){ 0 };
  if (!check_tiles (config, width, height, error))
    return FALSE;
  layout->tile_width = (guint32) (width / config->columns);
  layout->tile_height = (guint32) (height / config->rows);
  for (guint i = 0; i < config->n_components; i++) {
    gint channel = heif_raw_channel (config, i);

    if (channel >= 0 && !layout->channels[channel].slots)
      layout->channels[channel] = (HeifRawChannel){
        g_array_new (FALSE, FALSE, sizeof (HeifSlot)), config->components[i],
        is_chroma (config, i) ? chroma_sub_x (config) : 0,
        is_chroma (config, i) && config->sampling == HEIF_SAMPLING_420, 0, 0, 0
      };
  }
  for (guint first = 0; first < config->n_components && at <= most; first++) {
    guint members = members_of (config, first);
    guint64 stride = members ? lay_row (layout, config, first) : 0;
    guint64 plane = stride *
        (((layout->tile_height - 1) >>
             (is_chroma (config, first) &&
                 config->sampling == HEIF_SAMPLING_420)) +
            1);

    for (guint i = first; i < config->n_components; i++) {
      if ((members >> i & 1) && heif_raw_channel (config, i) >= 0) {
        HeifRawChannel *channel =
            &layout->channels[heif_raw_channel (config, i)];

        channel->start = at;
        channel->row_stride = stride;
        channel->tile_stride = padded (plane, config->tile_align);
      }
    }
    at += by_row ? stride
        : by_component && plane <= most
        ? padded (plane, config->tile_align) * MIN (tiles, most + 1)
        : plane;
  }
  guint64 tile =
      padded (MIN (at, most + 1) * (by_row ? layout->tile_height : 1),
          config->tile_align);
  layout->size =
      by_component ? at : MIN (tile, most + 1) * MIN (tiles, most + 1);
  for (guint c = 0; c < G_N_ELEMENTS (layout->channels) && !by_component; c++) {
    layout->channels[c].tile_stride = tile;
    layout->channels[c].row_stride =
        by_row ? at : layout->channels[c].row_stride;
  }
  return layout->size <= most ||
      heif_fail (error, LIMIT,
          "uncC: the data would exceed the limit of 2 GiB, or of %d bytes a "
          "pixel",
          MOST_BYTES_A_PIXEL);
}

void
heif_raw_layout_clear (HeifRawLayout *layout)
{
  for (guint c = 0; c < G_N_ELEMENTS (layout->channels); c++)
    g_clear_pointer (&layout->channels[c].slots, g_array_unref);
}

static gboolean
channels_equal (const HeifRawChannel *a, const HeifRawChannel *b)
{
  if (!a->slots || !b->slots)
    return a->slots == b->slots;
  return a->component.type == b->component.type &&
      a->component.depth == b->component.depth &&
      a->component.is_float == b->component.is_float && a->sub_x == b->sub_x &&
      a->sub_y == b->sub_y && a->start == b->start &&
      a->row_stride == b->row_stride && a->slots->len == b->slots->len &&
      memcmp (a->slots->data, b->slots->data,
          a->slots->len * sizeof (HeifSlot)) == 0;
}

gboolean
heif_raw_layouts_equal (const HeifRawLayout *a, const HeifRawLayout *b)
{
  gboolean equal = a->size == b->size && a->tile_width == b->tile_width &&
      a->tile_height == b->tile_height;

  for (guint c = 0; equal && c < G_N_ELEMENTS (a->channels); c++)
    equal = channels_equal (&a->channels[c], &b->channels[c]);
  return equal;
}
