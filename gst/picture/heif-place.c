/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-place.h"

#include <math.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "heif-colour.h"

#define GAIN_BITS 24
#define BLOCK 8

/* sample * gain + bias, in fixed point */
typedef struct
{
  gint64 gain;
  gint64 bias;
} Requantiser;

/* A walk through the source, in bytes, as the canvas is walked by rows. */
typedef struct
{
  const guint8 *start;
  gssize along_x;
  gssize along_y;
} Walk;

static Requantiser
requantiser_between (HeifLevels from, HeifLevels to)
{
  gdouble gain = (gdouble) to.span / from.span;

  return (Requantiser){ llround (ldexp (gain, GAIN_BITS)),
    llround (ldexp (to.zero - from.zero * gain + 0.5, GAIN_BITS)) };
}

static inline guint
requantise (Requantiser requantiser, guint sample, guint max)
{
  gint64 value = sample * requantiser.gain + requantiser.bias;

  return value < 0 ? 0 : (guint) MIN (value >> GAIN_BITS, (gint64) max);
}

/* The offset in the piece of the pixel at @position on the canvas. */
static inline gint
source_offset (gint position, gint start, gint length, gboolean reverse)
{
  gint offset = CLAMP (position - start, 0, length - 1);

  return reverse ? length - 1 - offset : offset;
}

static inline const guint8 *
source_sample (const HeifPlane *from, const HeifMove *move, gint x, gint y)
{
  gint u = source_offset (x, move->to.x, move->to.width, move->reverse_x);
  gint v = source_offset (y, move->to.y, move->to.height, move->reverse_y);

  return heif_plane_at (from,
      (move->from_x + (move->transpose ? v : u)) >> from->sub_x,
      (move->from_y + (move->transpose ? u : v)) >> from->sub_y);
}

/* Any subsampling to any other, by the nearest sample. */
static void
place_resampled (const HeifPlane *to, const HeifPlane *from,
    const HeifMove *move, Requantiser requantiser)
{
  HeifArea samples = heif_plane_area (to, move->to);

  for (gint y = samples.y; y < samples.y + samples.height; y++) {
    guint8 *out = heif_plane_at (to, samples.x, y);

    for (gint x = samples.x; x < samples.x + samples.width;
         x++, out += to->step)
      heif_sample_set (to, out,
          requantise (requantiser,
              heif_sample_get (from,
                  source_sample (from, move, x << to->sub_x, y << to->sub_y)),
              heif_plane_max (to)));
  }
}

static void
copy_samples (const HeifPlane *to, HeifArea samples, Walk walk)
{
  for (gint y = 0; y < samples.height; y++) {
    guint8 *out = heif_plane_at (to, samples.x, samples.y + y);
    const guint8 *in = walk.start + y * walk.along_y;

    if (walk.along_x == (gssize) to->step &&
        to->step == (to->depth > 8 ? 2 : 1)) {
      memcpy (out, in, (gsize) samples.width * to->step);
    } else if (to->depth > 8) {
      for (gint x = 0; x < samples.width; x++)
        memcpy (out + (gsize) x * to->step, in + x * walk.along_x, 2);
    } else {
      for (gint x = 0; x < samples.width; x++)
        out[(gsize) x * to->step] = in[x * walk.along_x];
    }
  }
}

static Walk
walk_from (Walk walk, gint x, gint y)
{
  walk.start += x * walk.along_x + y * walk.along_y;
  return walk;
}

#ifdef __SSE2__
static void
transpose_block (const HeifPlane *to, gint x, gint y, Walk walk)
{
  gboolean backwards = walk.along_y < 0;
  const guint8 *in = backwards ? walk.start - (BLOCK - 1) : walk.start;
  guint8 *out = heif_plane_at (to, x, backwards ? y + BLOCK - 1 : y);
  gssize stride = backwards ? -(gssize) to->stride : (gssize) to->stride;
  __m128i pairs[4];

  for (gssize i = 0; i < 4; i++)
    pairs[i] = _mm_unpacklo_epi8 (
        _mm_loadl_epi64 ((const __m128i *) (in + 2 * i * walk.along_x)),
        _mm_loadl_epi64 ((const __m128i *) (in + (2 * i + 1) * walk.along_x)));

  __m128i quads[4] = { _mm_unpacklo_epi16 (pairs[0], pairs[1]),
    _mm_unpacklo_epi16 (pairs[2], pairs[3]),
    _mm_unpackhi_epi16 (pairs[0], pairs[1]),
    _mm_unpackhi_epi16 (pairs[2], pairs[3]) };
  for (gssize i = 0; i < 4; i++) {
    __m128i rows = i % 2 ? _mm_unpackhi_epi32 (quads[i - 1], quads[i])
                         : _mm_unpacklo_epi32 (quads[i], quads[i + 1]);

    _mm_storel_epi64 ((__m128i *) (out + 2 * i * stride), rows);
    _mm_storel_epi64 (
        (__m128i *) (out + (2 * i + 1) * stride), _mm_srli_si128 (rows, 8));
  }
}

static void
transpose_wide_block (const HeifPlane *to, gint x, gint y, Walk walk)
{
  gboolean backwards = walk.along_y < 0;
  const guint8 *in = backwards ? walk.start - 2 * (BLOCK - 1) : walk.start;
  guint8 *out = heif_plane_at (to, x, backwards ? y + BLOCK - 1 : y);
  gssize stride = backwards ? -(gssize) to->stride : (gssize) to->stride;
  __m128i rows[2][BLOCK];

#pragma GCC unroll 8
  for (gssize i = 0; i < BLOCK; i++)
    rows[0][i] = _mm_loadu_si128 ((const __m128i *) (in + i * walk.along_x));

    /* Three perfect shuffles transpose a block of 8 by 8. */
#pragma GCC unroll 3
  for (guint pass = 0; pass < 3; pass++) {
    const __m128i *from = rows[pass % 2];

#pragma GCC unroll 4
    for (gsize i = 0; i < BLOCK / 2; i++) {
      rows[1 - pass % 2][2 * i] =
          _mm_unpacklo_epi16 (from[i], from[i + BLOCK / 2]);
      rows[1 - pass % 2][2 * i + 1] =
          _mm_unpackhi_epi16 (from[i], from[i + BLOCK / 2]);
    }
  }
#pragma GCC unroll 8
  for (gssize i = 0; i < BLOCK; i++)
    _mm_storeu_si128 ((__m128i *) (out + i * stride), rows[1][i]);
}
#endif

/* In bands, so that each line fetched from the piece serves several rows. */
static void
copy_transposed (const HeifPlane *to, HeifArea samples, Walk walk)
{
  for (gint y = 0; y < samples.height; y += BLOCK) {
    gint rows = MIN (BLOCK, samples.height - y);
    gint x = 0;

#ifdef __SSE2__
    if (rows == BLOCK && to->step == 1 && ABS (walk.along_y) == 1) {
      for (; x + BLOCK <= samples.width; x += BLOCK)
        transpose_block (
            to, samples.x + x, samples.y + y, walk_from (walk, x, y));
    } else if (rows == BLOCK && to->depth > 8 && to->step == 2 &&
        ABS (walk.along_y) == 2) {
      for (; x + BLOCK <= samples.width; x += BLOCK)
        transpose_wide_block (
            to, samples.x + x, samples.y + y, walk_from (walk, x, y));
    }
#endif
    for (; x < samples.width; x += 8 * BLOCK)
      copy_samples (to,
          (HeifArea){ samples.x + x, samples.y + y,
              MIN (8 * BLOCK, samples.width - x), rows },
          walk_from (walk, x, y));
  }
}

static void
copy_requantised (const HeifPlane *to, const HeifPlane *from, HeifArea samples,
    Walk walk, Requantiser requantiser)
{
  /* Copies, which the stores below cannot alias. */
  const HeifPlane target = *to;
  const HeifPlane source = *from;

  for (gint y = 0; y < samples.height; y++) {
    guint8 *out = heif_plane_at (&target, samples.x, samples.y + y);
    const guint8 *in = walk.start + y * walk.along_y;

    for (gint x = 0; x < samples.width; x++)
      heif_sample_set (&target, out + (gsize) x * target.step,
          requantise (requantiser,
              heif_sample_get (&source, in + x * walk.along_x),
              heif_plane_max (&target)));
  }
}

/* Whether one sample of the piece lies under each sample of the canvas. */
static gboolean
grids_match (guint to_sub, guint from_sub, gint to_start, gint length,
    gint from_start, gboolean reverse)
{
  return to_sub == from_sub &&
      ((to_start | (reverse ? from_start + length : from_start)) &
          ((1 << to_sub) - 1)) == 0;
}

static void
place_plane (const HeifPlane *to, HeifLevels to_levels, const HeifPlane *from,
    HeifLevels from_levels, const HeifMove *move)
{
  Requantiser requantiser = requantiser_between (from_levels, to_levels);
  gboolean transpose = move->transpose;

  if (!grids_match (to->sub_x, transpose ? from->sub_y : from->sub_x,
          move->to.x, move->to.width, transpose ? move->from_y : move->from_x,
          move->reverse_x) ||
      !grids_match (to->sub_y, transpose ? from->sub_x : from->sub_y,
          move->to.y, move->to.height, transpose ? move->from_x : move->from_y,
          move->reverse_y)) {
    place_resampled (to, from, move, requantiser);
    return;
  }

  HeifArea samples = heif_plane_area (to, move->to);
  Walk walk = { source_sample (from, move, move->to.x, move->to.y),
    (gssize) (transpose ? from->stride : from->step) *
        (move->reverse_x ? -1 : 1),
    (gssize) (transpose ? from->step : from->stride) *
        (move->reverse_y ? -1 : 1) };

  if (to->depth != from->depth || to->shift != from->shift ||
      requantiser.gain != 1 << GAIN_BITS)
    copy_requantised (to, from, samples, walk, requantiser);
  else if (transpose)
    copy_transposed (to, samples, walk);
  else
    copy_samples (to, samples, walk);
}

gboolean
heif_place_colour (
    const HeifImage *canvas, const HeifImage *piece, const HeifMove *move)
{
  g_auto (HeifImage) converted = { 0 };
  gboolean gray = heif_image_is_gray (piece);

  if (!gray && !heif_image_is_gray (canvas) &&
      !heif_matrices_agree (piece->encoding.matrix, canvas->encoding.matrix)) {
    if (!heif_image_convert (&converted, piece, canvas->encoding))
      return FALSE;
    piece = &converted;
  }

  for (guint c = 0; c < HEIF_ALPHA && canvas->planes[c].data; c++) {
    HeifLevels levels = heif_levels (canvas, c);
    guint source = gray ? 0 : c;

    if (gray && c > 0 && canvas->encoding.matrix != HEIF_MATRIX_RGB)
      heif_plane_fill (&canvas->planes[c], move->to, (guint) levels.zero);
    else
      place_plane (&canvas->planes[c], levels, &piece->planes[source],
          heif_levels (piece, source), move);
  }
  return TRUE;
}

void
heif_place_alpha (const HeifImage *canvas, const HeifImage *piece,
    guint channel, const HeifMove *move)
{
  const HeifPlane *alpha = &canvas->planes[HEIF_ALPHA];

  if (piece && piece->planes[channel].data)
    place_plane (alpha, heif_levels (canvas, HEIF_ALPHA),
        &piece->planes[channel], heif_levels (piece, channel), move);
  else
    heif_plane_fill (alpha, move->to, heif_plane_max (alpha));
}
