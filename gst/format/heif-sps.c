/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-sps.h"

#include "heif-bits.h"

#define LONGEST_SPS 4096
#define EXTENDED_SAR 255
#define MAX_DELTA_POCS 32

static HeifBits
unescape (HeifReader unit, guint8 payload[LONGEST_SPS])
{
  gsize size = 0;
  guint zeros = 0;

  for (gsize i = 0; i < unit.left && size < LONGEST_SPS; i++) {
    if (zeros < 2 || unit.data[i] != 3)
      payload[size++] = unit.data[i];
    zeros = unit.data[i] == 0 ? zeros + 1 : 0;
  }
  return heif_bits (heif_reader (payload, size));
}

/* The start of vui_parameters(), which both codecs share (Annex E). */
static void
read_vui (HeifBits *bits, HeifCodedFormat *format)
{
  guint32 location = 0;

  if (heif_read_flag (bits)) {
    if (heif_read_flag (bits) && heif_read_bits (bits, 8) == EXTENDED_SAR)
      heif_read_bits (bits, 32);
    if (heif_read_flag (bits))
      heif_read_flag (bits);
    if (heif_read_flag (bits)) {
      heif_read_bits (bits, 3);
      format->colour.has_range = TRUE;
      format->colour.full_range = heif_read_flag (bits);
      if (heif_read_flag (bits)) {
        format->colour.primaries = (guint16) heif_read_bits (bits, 8);
        format->colour.transfer = (guint16) heif_read_bits (bits, 8);
        format->colour.matrix = (guint16) heif_read_bits (bits, 8);
      }
    }
    if (heif_read_flag (bits))
      location = heif_read_golomb (bits);
  }
  format->chroma_at_left = location % 2 == 0;
  format->chroma_at_top = location / 2 == 1;
}

static gboolean
read_cropped_size (HeifBits *bits, guint64 width, guint64 height,
    guint rows_per_unit, HeifCodedFormat *format)
{
  guint64 crop[4] = { 0 };

  if (heif_read_flag (bits)) {
    for (guint i = 0; i < 4; i++)
      crop[i] = heif_read_golomb (bits);
  }

  guint64 columns = (crop[0] + crop[1]) *
      (format->chroma == HEIF_CHROMA_420 || format->chroma == HEIF_CHROMA_422
              ? 2
              : 1);
  guint64 rows = (crop[2] + crop[3]) *
      (format->chroma == HEIF_CHROMA_420 ? 2 : 1) * rows_per_unit;
  format->width = (guint32) (width - columns);
  format->height = (guint32) (height - rows);
  return columns < width && rows < height && width <= G_MAXINT32 &&
      height <= G_MAXINT32;
}

static gboolean
read_chroma (HeifBits *bits, HeifCodedFormat *format)
{
  guint32 chroma = heif_read_golomb (bits);

  if (chroma == HEIF_CHROMA_444)
    heif_read_flag (bits);
  format->chroma = (HeifChroma) (chroma & 3);
  return chroma <= HEIF_CHROMA_444;
}

static gboolean
read_depth (HeifBits *bits, HeifCodedFormat *format)
{
  guint32 luma = heif_read_golomb (bits);
  guint32 chroma = heif_read_golomb (bits);
  guint32 extra =
      format->chroma == HEIF_CHROMA_MONO ? luma : MAX (luma, chroma);

  format->depth = 8 + extra;
  return extra <= 8;
}

/* H.265, 7.3.3 */
static void
skip_profile_tier_level (HeifBits *bits, guint sub_layers)
{
  guint size = 0;

  heif_read_bits (bits, 96);
  for (guint i = 0; i < sub_layers; i++) {
    size += heif_read_flag (bits) ? 88 : 0;
    size += heif_read_flag (bits) ? 8 : 0;
  }
  heif_read_bits (bits, size + (sub_layers > 0 ? 2 * (8 - sub_layers) : 0));
}

/* H.265, 7.3.4 */
static void
skip_hevc_scaling_lists (HeifBits *bits)
{
  for (guint size = 0; size < 4; size++) {
    for (guint matrix = 0; matrix < 6; matrix += size == 3 ? 3 : 1)
      heif_skip_golombs (
          bits, heif_read_flag (bits) ? (size == 0 ? 16 : 64) + (size > 1) : 1);
  }
}

/* H.265, 7.3.7 */
static gboolean
skip_short_term_sets (HeifBits *bits)
{
  guint32 count = heif_read_golomb (bits);
  guint64 deltas = 0;

  for (guint32 set = 0; set < count && !bits->bytes.overrun; set++) {
    if (set > 0 && heif_read_flag (bits)) {
      guint64 candidates = deltas + 1;

      heif_read_flag (bits);
      heif_read_golomb (bits);
      deltas = 0;
      for (guint64 i = 0; i < candidates; i++) {
        gboolean used = heif_read_flag (bits);

        deltas += used || heif_read_flag (bits);
      }
    } else {
      deltas = heif_read_golomb (bits);
      deltas += heif_read_golomb (bits);
      for (guint64 i = 0; i < MIN (deltas, MAX_DELTA_POCS); i++) {
        heif_read_golomb (bits);
        heif_read_flag (bits);
      }
    }
    if (deltas > MAX_DELTA_POCS)
      return FALSE;
  }
  return TRUE;
}

/* H.265, 7.3.2.2 */
gboolean
heif_hevc_sps_read (HeifReader unit, HeifCodedFormat *format)
{
  guint8 payload[LONGEST_SPS];
  HeifBits bits = unescape (unit, payload);

  heif_read_bits (&bits, 16 + 4);
  guint sub_layers = heif_read_bits (&bits, 3);
  heif_read_flag (&bits);
  skip_profile_tier_level (&bits, sub_layers);
  heif_read_golomb (&bits);
  if (!read_chroma (&bits, format))
    return FALSE;

  guint32 width = heif_read_golomb (&bits);
  guint32 height = heif_read_golomb (&bits);
  if (!read_cropped_size (&bits, width, height, 1, format) ||
      !read_depth (&bits, format))
    return FALSE;

  guint32 order_bits = heif_read_golomb (&bits);
  if (order_bits > 12)
    return FALSE;
  heif_skip_golombs (&bits, heif_read_flag (&bits) ? 3 * (sub_layers + 1) : 3);
  heif_skip_golombs (&bits, 6); /* block sizes */
  if (heif_read_flag (&bits)) {
    if (heif_read_flag (&bits))
      skip_hevc_scaling_lists (&bits);
  }
  heif_read_bits (&bits, 2);
  if (heif_read_flag (&bits)) { /* PCM */
    heif_read_bits (&bits, 8);
    heif_skip_golombs (&bits, 2);
    heif_read_flag (&bits);
  }
  if (!skip_short_term_sets (&bits))
    return FALSE;
  if (heif_read_flag (&bits)) {
    guint32 long_term = heif_read_golomb (&bits);

    if (long_term > MAX_DELTA_POCS)
      return FALSE;
    heif_read_bits (&bits, long_term * (order_bits + 5));
  }
  heif_read_bits (&bits, 2);
  read_vui (&bits, format);
  return !bits.bytes.overrun;
}

/* H.264, 7.3.2.1.1.1 */
static void
skip_avc_scaling_list (HeifBits *bits, guint size)
{
  guint8 scale = 8;

  for (guint i = 0; i < size && scale != 0; i++) {
    guint32 code = heif_read_golomb (bits);

    scale = (guint8) (code % 2 ? scale + (code + 1) / 2 : scale - code / 2);
  }
}

static gboolean
read_avc_high_profile (HeifBits *bits, HeifCodedFormat *format)
{
  if (!read_chroma (bits, format) || !read_depth (bits, format))
    return FALSE;
  heif_read_flag (bits);
  if (heif_read_flag (bits)) {
    for (guint i = 0; i < (format->chroma == HEIF_CHROMA_444 ? 12U : 8U); i++) {
      if (heif_read_flag (bits))
        skip_avc_scaling_list (bits, i < 6 ? 16 : 64);
    }
  }
  return TRUE;
}

/* H.264, 7.3.2.1.1 */
gboolean
heif_avc_sps_read (HeifReader unit, HeifCodedFormat *format)
{
  guint8 payload[LONGEST_SPS];
  HeifBits bits = unescape (unit, payload);

  heif_read_bits (&bits, 8);
  guint32 profile = heif_read_bits (&bits, 8);
  heif_read_bits (&bits, 16);
  heif_read_golomb (&bits);
  /* Baseline, Main and Extended are always 8-bit 4:2:0. */
  if (profile != 66 && profile != 77 && profile != 88 &&
      !read_avc_high_profile (&bits, format))
    return FALSE;

  heif_read_golomb (&bits);
  guint32 order_type = heif_read_golomb (&bits);
  if (order_type == 0) {
    heif_read_golomb (&bits);
  } else if (order_type == 1) {
    heif_read_flag (&bits);
    heif_skip_golombs (&bits, 2);
    heif_skip_golombs (&bits, heif_read_golomb (&bits));
  }
  heif_read_golomb (&bits);
  heif_read_flag (&bits);

  guint64 width = (heif_read_golomb (&bits) + (guint64) 1) * 16;
  guint64 height = (heif_read_golomb (&bits) + (guint64) 1) * 16;
  guint fields = heif_read_flag (&bits) ? 1 : 2;
  heif_read_bits (&bits, fields); /* adaptive fields, direct inference */
  if (!read_cropped_size (&bits, width, height * fields, fields, format))
    return FALSE;
  read_vui (&bits, format);
  return !bits.bytes.overrun;
}
