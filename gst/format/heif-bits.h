/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bounded reading of bit fields, high bit first. */

#pragma once

#include "heif-reader.h"

typedef struct
{
  HeifReader bytes;
  guint8 current;
  guint bits_left;
} HeifBits;

static inline HeifBits
heif_bits (HeifReader bytes)
{
  return (HeifBits){ bytes, 0, 0 };
}

static inline gboolean
heif_read_flag (HeifBits *bits)
{
  if (bits->bits_left == 0) {
    bits->current = heif_read_u8 (&bits->bytes);
    bits->bits_left = 8;
  }
  bits->bits_left--;
  return bits->current >> bits->bits_left & 1;
}

/* Of more than 32 bits the last 32 remain, which serves for skipping. */
static inline guint32
heif_read_bits (HeifBits *bits, guint count)
{
  guint32 value = 0;

  for (guint i = 0; i < count; i++)
    value = value << 1 | (guint32) heif_read_flag (bits);
  return value;
}

/* ue(v) of H.264 and H.265, and uvlc() of AV1. */
static inline guint32
heif_read_golomb (HeifBits *bits)
{
  guint zeros = 0;

  while (!heif_read_flag (bits)) {
    if (++zeros == 32) {
      bits->bytes.overrun = TRUE;
      return 0;
    }
  }
  return (1U << zeros) - 1 + heif_read_bits (bits, zeros);
}

static inline void
heif_skip_golombs (HeifBits *bits, guint32 count)
{
  for (guint32 i = 0; i < count && !bits->bytes.overrun; i++)
    heif_read_golomb (bits);
}
