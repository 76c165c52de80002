/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-av1.h"

#include "heif-bits.h"

#define OBU_SEQUENCE_HEADER 1
#define OBU_TEMPORAL_DELIMITER 2
#define OBU_HAS_SIZE 2
#define OBU_HAS_EXTENSION 4
#define MAX_OPERATING_POINTS 32
#define AV1C_FIXED_SIZE 4

typedef struct
{
  guint type;
  gboolean in_layer;
  guint temporal_id;
  guint spatial_id;
  HeifReader whole;
  HeifReader payload;
} Obu;

typedef struct
{
  guint profile;
  guint level;
  guint tier;
  guint n_points;
  guint32 point_layers[MAX_OPERATING_POINTS];
  guint chroma_position;
  const guint8 *range_byte; /* where color_range is; NULL if it is implied */
  guint range_bit;
  HeifCodedFormat format;
} SequenceHeader;

/* AV1, 5.3 */
static gboolean
next_obu (HeifReader *reader, Obu *obu)
{
  HeifReader start = *reader;

  if (reader->left == 0)
    return FALSE;

  guint header = heif_read_u8 (reader);
  guint extension = header & OBU_HAS_EXTENSION ? heif_read_u8 (reader) : 0;
  guint64 size = header & OBU_HAS_SIZE ? 0 : reader->left;
  for (guint i = 0; (header & OBU_HAS_SIZE) && i < 8; i++) {
    guint8 byte = heif_read_u8 (reader);

    size |= (guint64) (byte & 0x7f) << (7 * i);
    if (byte < 0x80)
      break;
  }
  obu->type = header >> 3 & 15;
  obu->in_layer =
      (header & OBU_HAS_EXTENSION) && obu->type != OBU_SEQUENCE_HEADER;
  obu->temporal_id = extension >> 5;
  obu->spatial_id = extension >> 3 & 3;
  obu->payload = heif_reader_slice (reader, size);
  obu->whole = heif_reader (start.data, start.left - reader->left);
  return !reader->overrun;
}

static gboolean
find_sequence_header (HeifReader reader, Obu *obu)
{
  while (next_obu (&reader, obu)) {
    if (obu->type == OBU_SEQUENCE_HEADER)
      return TRUE;
  }
  return FALSE;
}

static HeifReader
config_obus (GBytes *config)
{
  HeifReader reader = heif_reader_of (config);

  heif_reader_skip (&reader, AV1C_FIXED_SIZE);
  return reader;
}

static void
read_operating_points (HeifBits *bits, SequenceHeader *header)
{
  guint delay_bits = 0;

  if (heif_read_flag (bits)) { /* timing */
    heif_read_bits (bits, 64);
    if (heif_read_flag (bits))
      heif_read_golomb (bits);
    if (heif_read_flag (bits)) { /* decoder model */
      delay_bits = heif_read_bits (bits, 5) + 1;
      heif_read_bits (bits, 42);
    }
  }

  gboolean has_display_delay = heif_read_flag (bits);
  header->n_points = heif_read_bits (bits, 5) + 1;
  for (guint i = 0; i < header->n_points; i++) {
    header->point_layers[i] = heif_read_bits (bits, 12);

    guint level = heif_read_bits (bits, 5);
    guint tier = level > 7 ? heif_read_bits (bits, 1) : 0;
    if (i == 0) {
      header->level = level;
      header->tier = tier;
    }
    if (delay_bits > 0 && heif_read_flag (bits))
      heif_read_bits (bits, 2 * delay_bits + 1);
    if (has_display_delay && heif_read_flag (bits))
      heif_read_bits (bits, 4);
  }
}

static void
skip_inter_tools (HeifBits *bits)
{
  heif_read_bits (bits, 4);
  gboolean order_hint = heif_read_flag (bits);
  if (order_hint)
    heif_read_bits (bits, 2);

  gboolean chooses_screen_tools = heif_read_flag (bits);
  if (chooses_screen_tools || heif_read_flag (bits)) {
    if (!heif_read_flag (bits))
      heif_read_flag (bits);
  }
  if (order_hint)
    heif_read_bits (bits, 3);
}

/* AV1, 5.5.2 */
static void
read_colour (HeifBits *bits, SequenceHeader *header)
{
  HeifCodedFormat *format = &header->format;
  HeifCicp *colour = &format->colour;

  format->depth = 8;
  if (heif_read_flag (bits))
    format->depth = header->profile == 2 && heif_read_flag (bits) ? 12 : 10;

  gboolean mono = header->profile != 1 && heif_read_flag (bits);
  *colour = HEIF_CICP_NONE;
  if (heif_read_flag (bits)) {
    colour->primaries = (guint16) heif_read_bits (bits, 8);
    colour->transfer = (guint16) heif_read_bits (bits, 8);
    colour->matrix = (guint16) heif_read_bits (bits, 8);
  }

  gboolean srgb = !mono && colour->primaries == 1 && colour->transfer == 13 &&
      colour->matrix == 0;
  colour->has_range = TRUE;
  colour->full_range = srgb || heif_read_flag (bits);
  header->range_byte =
      srgb || bits->bytes.overrun ? NULL : bits->bytes.data - 1;
  header->range_bit = bits->bits_left;

  if (mono)
    format->chroma = HEIF_CHROMA_MONO;
  else if (srgb || header->profile == 1 ||
      (format->depth == 12 && !heif_read_flag (bits)))
    format->chroma = HEIF_CHROMA_444;
  else if (header->profile == 0 ||
      (format->depth == 12 && heif_read_flag (bits)))
    format->chroma = HEIF_CHROMA_420;
  else
    format->chroma = HEIF_CHROMA_422;

  if (format->chroma == HEIF_CHROMA_420)
    header->chroma_position = heif_read_bits (bits, 2);
  format->chroma_at_left =
      header->chroma_position == 1 || header->chroma_position == 2;
  format->chroma_at_top = header->chroma_position == 2;
}

/* AV1, 5.5.1 */
static gboolean
read_sequence_header (
    HeifReader payload, SequenceHeader *header, GError **error)
{
  HeifBits bits = heif_bits (payload);

  *header =
      (SequenceHeader){ .profile = heif_read_bits (&bits, 3), .n_points = 1 };
  heif_read_flag (&bits);
  gboolean reduced = heif_read_flag (&bits);
  if (reduced)
    header->level = heif_read_bits (&bits, 5);
  else
    read_operating_points (&bits, header);

  guint width_bits = heif_read_bits (&bits, 4) + 1;
  guint height_bits = heif_read_bits (&bits, 4) + 1;
  header->format.width = heif_read_bits (&bits, width_bits) + 1;
  header->format.height = heif_read_bits (&bits, height_bits) + 1;
  if (!reduced && heif_read_flag (&bits))
    heif_read_bits (&bits, 7); /* frame ids */
  heif_read_bits (&bits, 3);
  if (!reduced)
    skip_inter_tools (&bits);
  heif_read_bits (&bits, 3);
  read_colour (&bits, header);
  return (!bits.bytes.overrun && header->profile <= 2) ||
      heif_fail (error, MALFORMED, "the AV1 sequence header is damaged");
}

gboolean
heif_av1_probe (
    GBytes *config, GBytes *data, HeifCodedFormat *format, GError **error)
{
  SequenceHeader header;
  Obu obu;

  /* The header in the data is the one that the decoder obeys. */
  if (!data ||
      !(find_sequence_header (heif_reader_of (data), &obu) ||
          find_sequence_header (config_obus (config), &obu)))
    return TRUE;
  if (!read_sequence_header (obu.payload, &header, error))
    return FALSE;
  *format = header.format;
  return TRUE;
}

static gboolean
is_wanted (const Obu *obu, guint32 point_layers, guint highest_layer)
{
  if (!obu->in_layer)
    return obu->type != OBU_TEMPORAL_DELIMITER;
  if (obu->spatial_id > highest_layer)
    return FALSE;
  return point_layers == 0 ||
      ((point_layers >> obu->temporal_id & 1) &&
          (point_layers >> (obu->spatial_id + 8) & 1));
}

gboolean
heif_av1_to_stream (GBytes *config, gboolean with_config, GBytes *data,
    HeifLayerChoice layers, GByteArray *out, GError **error)
{
  HeifReader reader = heif_reader_of (data);
  SequenceHeader header = { .n_points = MAX_OPERATING_POINTS };
  gboolean has_layer = layers.layer == HEIF_ANY_LAYER || layers.layer == 0;
  Obu obu;

  heif_write_u8 (out, OBU_TEMPORAL_DELIMITER << 3 | OBU_HAS_SIZE);
  heif_write_u8 (out, 0);

  gboolean in_band = find_sequence_header (reader, &obu);
  if (in_band || find_sequence_header (config_obus (config), &obu)) {
    if (!read_sequence_header (obu.payload, &header, error))
      return FALSE;
    if (!in_band && with_config)
      heif_write_data (out, obu.whole.data, obu.whole.left);
  }
  if (layers.operating_point >= header.n_points)
    return heif_fail (error, MALFORMED,
        "a1op: operating point %u is wanted, and the stream has %u",
        layers.operating_point, header.n_points);

  while (next_obu (&reader, &obu)) {
    if (is_wanted (
            &obu, header.point_layers[layers.operating_point], layers.layer)) {
      heif_write_data (out, obu.whole.data, obu.whole.left);
      has_layer |= obu.spatial_id == layers.layer;
    }
  }
  if (reader.overrun)
    return heif_fail (
        error, MALFORMED, "an AV1 unit runs past the end of the coded data");
  return has_layer ||
      heif_fail (
          error, MALFORMED, "lsel: the stream has no layer %u", layers.layer);
}

GBytes *
heif_av1_config_new (GBytes *data, GError **error)
{
  static const guint8 chroma_bits[] = { [HEIF_CHROMA_MONO] = 0x1c,
    [HEIF_CHROMA_420] = 0x0c,
    [HEIF_CHROMA_422] = 0x08,
    [HEIF_CHROMA_444] = 0 };
  SequenceHeader header;
  Obu obu;

  if (!find_sequence_header (heif_reader_of (data), &obu)) {
    heif_set_error (error, MALFORMED, "the AV1 frame has no sequence header");
    return NULL;
  }
  if (!read_sequence_header (obu.payload, &header, error))
    return NULL;

  GByteArray *config = g_byte_array_new ();
  heif_write_u8 (config, 0x81);
  heif_write_u8 (config, header.profile << 5 | header.level);
  heif_write_u8 (config,
      header.tier << 7 | (header.format.depth > 8 ? 0x40 : 0) |
          (header.format.depth == 12 ? 0x20 : 0) |
          chroma_bits[header.format.chroma] | header.chroma_position);
  heif_write_u8 (config, 0);
  return g_byte_array_free_to_bytes (config);
}

gboolean
heif_av1_config_is_subsampled (GBytes *config)
{
  HeifReader reader = heif_reader_of (config);

  heif_read_u16 (&reader);
  /* Not monochrome, and chroma_subsampling_x. */
  return (heif_read_u8 (&reader) & 0x18) == 0x08;
}

void
heif_av1_mark_full_range (guint8 *data, gsize size)
{
  SequenceHeader header;
  Obu obu;

  if (find_sequence_header (heif_reader (data, size), &obu) &&
      read_sequence_header (obu.payload, &header, NULL) && header.range_byte)
    data[header.range_byte - data] |= (guint8) (1U << header.range_bit);
}

GBytes *
heif_av1_strip_delimiter (GBytes *data)
{
  HeifReader reader = heif_reader_of (data);
  Obu obu;

  if (next_obu (&reader, &obu) && obu.type == OBU_TEMPORAL_DELIMITER)
    return g_bytes_new_from_bytes (data, obu.whole.left, reader.left);
  return g_bytes_ref (data);
}
