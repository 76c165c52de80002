/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-tone.h"

#include <math.h>

#include "heif-colour.h"

#define PQ_PEAK (10000 / HEIF_REFERENCE_WHITE)
#define HLG_PEAK (1000 / HEIF_REFERENCE_WHITE)
#define PQ_M1 0.1593017578125
#define PQ_M2 78.84375
#define PQ_C1 0.8359375
#define PQ_C2 18.8515625
#define PQ_C3 18.6875
#define LEAST_PIXELS_A_THREAD 65536

typedef struct
{
  const HeifImage *image;
  HeifMatrix to_gbr;
  HeifLevels levels[3];
} Signals;

typedef struct
{
  const HeifToning *toning;
  Signals from;
  Signals gain;
  const HeifImage *to;
  HeifMatrix from_gbr;
  HeifLevels to_levels[3];
  /* Of the fourth root of the light, which spreads the shadows out. */
  HeifCurve to_signal;
  /* A factor, by the square root of the light over the peak. */
  HeifCurve shoulder;
  gint next_row;
} Work;

gdouble
heif_pq_of_light (gdouble light)
{
  gdouble power = pow (light / PQ_PEAK, PQ_M1);

  return pow ((PQ_C1 + PQ_C2 * power) / (1 + PQ_C3 * power), PQ_M2);
}

gdouble
heif_light_of_signal (guint transfer, gdouble signal)
{
  GstVideoTransferFunction function =
      gst_video_transfer_function_from_iso (transfer);
  gdouble root = pow (signal, 1 / PQ_M2);

  if (transfer == HEIF_TRANSFER_PQ)
    return PQ_PEAK *
        pow (MAX (root - PQ_C1, 0) / (PQ_C2 - PQ_C3 * root), 1 / PQ_M1);
  if (transfer == HEIF_TRANSFER_HLG)
    return signal <= 0.5
        ? signal * signal / 3
        : (exp ((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12;
  /* Screens show video of standard range as they show sRGB. */
  if (function == GST_VIDEO_TRANSFER_UNKNOWN || transfer == 1 ||
      transfer == 6 || transfer == 14 || transfer == 15)
    function = GST_VIDEO_TRANSFER_SRGB;
  return gst_video_transfer_function_decode (function, signal);
}

static HeifGamut
product (const HeifGamut *a, const HeifGamut *b)
{
  HeifGamut result = { 0 };

  for (guint i = 0; i < 27; i++)
    result.m[i / 9][i / 3 % 3] += a->m[i / 9][i % 3] * b->m[i % 3][i / 3 % 3];
  return result;
}

/* The identity for a matrix that has no inverse. */
static HeifGamut
inverse (const HeifGamut *a)
{
  HeifGamut result;
  gdouble determinant = 0;

  for (guint i = 0; i < 9; i++) {
    guint r = i / 3;
    guint c = i % 3;

    result.m[c][r] =
        a->m[(r + 1) % 3][(c + 1) % 3] * a->m[(r + 2) % 3][(c + 2) % 3] -
        a->m[(r + 1) % 3][(c + 2) % 3] * a->m[(r + 2) % 3][(c + 1) % 3];
    determinant += r == 0 ? a->m[0][c] * result.m[c][0] : 0;
  }
  for (guint i = 0; i < 9; i++)
    result.m[i / 3][i % 3] = fabs (determinant) > 1e-9
        ? result.m[i / 3][i % 3] / determinant
        : i % 4 == 0;
  return result;
}

HeifGamut
heif_gamut_between (const HeifGamut *from, const HeifGamut *to)
{
  HeifGamut back = inverse (to);

  return product (&back, from);
}

/* Each white becomes D50, by scaling Bradford's cone responses. */
static HeifGamut
to_d50 (GstVideoColorPrimaries primaries)
{
  static const HeifGamut cones = { { { 0.8951, 0.2664, -0.1614 },
      { -0.7502, 1.7135, 0.0367 }, { 0.0389, -0.0685, 1.0296 } } };
  const GstVideoColorPrimariesInfo *info =
      gst_video_color_primaries_get_info (primaries);
  HeifGamut xyz = { { { info->Rx, info->Gx, info->Bx },
      { info->Ry, info->Gy, info->By },
      { 1 - info->Rx - info->Ry, 1 - info->Gx - info->Gy,
          1 - info->Bx - info->By } } };
  HeifGamut whites = { { { info->Wx / info->Wy, 0.9642 }, { 1, 1 },
      { (1 - info->Wx - info->Wy) / info->Wy, 0.8249 } } };
  HeifGamut shares = heif_gamut_between (&whites, &xyz);
  HeifGamut responses = product (&cones, &whites);
  HeifGamut adapted = product (&cones, &xyz);

  for (guint i = 0; i < 9; i++)
    adapted.m[i / 3][i % 3] *=
        shares.m[i % 3][0] * responses.m[i / 3][1] / responses.m[i / 3][0];
  return heif_gamut_between (&adapted, &cones);
}

HeifGamut
heif_gamut_of_primaries (guint primaries)
{
  GstVideoColorPrimaries known = gst_video_color_primaries_from_iso (primaries);
  HeifGamut own = to_d50 (known == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN
          ? GST_VIDEO_COLOR_PRIMARIES_BT709
          : known);
  HeifGamut usual = to_d50 (GST_VIDEO_COLOR_PRIMARIES_BT709);

  return heif_gamut_between (&own, &usual);
}

HeifGamut
heif_gamut_of_colorants (const gdouble colorants[3][3])
{
  HeifGamut usual = to_d50 (GST_VIDEO_COLOR_PRIMARIES_BT709);
  HeifGamut own;

  for (guint i = 0; i < 9; i++)
    own.m[i / 3][i % 3] = colorants[i % 3][i / 3];
  return heif_gamut_between (&own, &usual);
}

/* The curve of ITU-R BT.2390, 5.4.1, with the reference white for the display's
 * peak. */
static gdouble
compress (gdouble light, gdouble peak)
{
  gdouble top = heif_pq_of_light (1) / heif_pq_of_light (peak);
  gdouble knee = MAX (1.5 * top - 0.5, 0);
  gdouble t =
      (heif_pq_of_light (light) / heif_pq_of_light (peak) - knee) / (1 - knee);

  if (peak <= 1 || t <= 0)
    return light;
  return heif_light_of_signal (HEIF_TRANSFER_PQ,
      heif_pq_of_light (peak) *
          ((2 * t * t * t - 3 * t * t + 1) * knee +
              (t * t * t - 2 * t * t + t) * (1 - knee) +
              (3 * t * t - 2 * t * t * t) * top));
}

/* What is no number counts as 0. */
static inline gfloat
look_up (const HeifCurve *curve, gfloat x)
{
  gfloat place = (x > 0 ? MIN (x, 1) : 0) * HEIF_CURVE_STEPS;
  gint below = (gint) place;

  return curve->values[below] +
      (curve->values[below + 1] - curve->values[below]) *
      (place - (gfloat) below);
}

static Signals
signals_of (const HeifImage *image)
{
  Signals signals = { image,
    heif_matrix_between (image->encoding.matrix, HEIF_MATRIX_RGB),
    { { 0, 0 } } };

  for (guint c = 0; c < 3 && image->planes[c].data; c++)
    signals.levels[c] = heif_levels (image, c);
  return signals;
}

static inline void
read_through (const Signals *signals, const HeifCurve curves[3], gint x, gint y,
    gfloat rgb[3])
{
  const HeifPlane *planes = signals->image->planes;
  gfloat in[3] = { 0 };

  for (guint c = 0; c < 3 && planes[c].data; c++)
    in[c] =
        ((gfloat) heif_pixel_get (&planes[c], x, y) - signals->levels[c].zero) /
        signals->levels[c].span;
  for (guint c = 0; c < 3; c++)
    rgb[c] = look_up (&curves[c],
        planes[1].data ? heif_matrix_apply (&signals->to_gbr, (c + 2) % 3, in)
                       : in[0]);
}

static inline void
change_primaries (const HeifGamut *gamut, gfloat rgb[3])
{
  gdouble in[3] = { rgb[0], rgb[1], rgb[2] };

  for (guint c = 0; c < 3; c++)
    rgb[c] = (gfloat) (gamut->m[c][0] * in[0] + gamut->m[c][1] * in[1] +
        gamut->m[c][2] * in[2]);
}

static inline void
tone_pixel (const Work *work, gint x, gint y, gfloat rgb[3])
{
  const HeifToning *toning = work->toning;
  gfloat factor = 1;

  read_through (&work->from, toning->to_light, x, y, rgb);
  /* ITU-R BT.2100, table 5, for a display of 1000 cd/m2. */
  if (toning->is_hlg)
    factor = (gfloat) HLG_PEAK *
        powf (0.2627F * rgb[0] + 0.678F * rgb[1] + 0.0593F * rgb[2], 0.2F);
  for (guint c = 0; c < 3; c++)
    rgb[c] *= factor;
  if (toning->gain_map) {
    gfloat gains[3];

    change_primaries (&toning->to_gain_space, rgb);
    read_through (&work->gain, toning->gains, x, y, gains);
    for (guint c = 0; c < 3; c++)
      rgb[c] = (rgb[c] + toning->base_offsets[c]) * gains[c] -
          toning->alternate_offsets[c];
  }
  change_primaries (&toning->to_target, rgb);
  /* One factor for all three keeps the hue. */
  gfloat brightest = MAX (MAX (rgb[0], rgb[1]), MAX (rgb[2], 0));
  factor = toning->to_pq  ? (gfloat) (1 / PQ_PEAK)
      : toning->peak <= 1 ? 1
      : brightest >= toning->peak
      ? 1 / brightest
      : look_up (&work->shoulder, sqrtf (brightest / (gfloat) toning->peak));
  for (guint c = 0; c < 3; c++)
    rgb[c] =
        look_up (&work->to_signal, sqrtf (sqrtf (MAX (rgb[c] * factor, 0))));
}

static gpointer
tone_rows (gpointer data)
{
  Work *work = data;
  const HeifPlane *planes = work->to->planes;
  const HeifPlane *alpha = &work->from.image->planes[HEIF_ALPHA];

  for (gint y = 0;
       (y = g_atomic_int_add (&work->next_row, 1)) < work->to->height;) {
    for (gint x = 0; x < work->to->width; x++) {
      gfloat rgb[3];

      tone_pixel (work, x, y, rgb);
      gfloat gbr[3] = { rgb[1], rgb[2], rgb[0] };
      for (guint c = 0; c < 3; c++)
        heif_sample_set_real (&planes[c], heif_plane_at (&planes[c], x, y),
            work->to_levels[c].zero +
                work->to_levels[c].span *
                    heif_matrix_apply (&work->from_gbr, c, gbr));
      if (planes[HEIF_ALPHA].data)
        heif_sample_set_real (&planes[HEIF_ALPHA],
            heif_plane_at (&planes[HEIF_ALPHA], x, y),
            (gfloat) heif_plane_max (&planes[HEIF_ALPHA]) *
                (alpha->data ? (gfloat) heif_pixel_get (alpha, x, y) /
                            (gfloat) heif_plane_max (alpha)
                             : 1));
    }
  }
  return NULL;
}

void
heif_tone (const HeifToning *toning, const HeifImage *from, const HeifImage *to)
{
  g_autofree Work *work = g_new0 (Work, 1);
  g_autoptr (GPtrArray) helpers = g_ptr_array_new ();

  work->toning = toning;
  work->from = signals_of (from);
  work->gain = signals_of (toning->gain_map ? toning->gain_map : from);
  work->to = to;
  work->from_gbr = heif_matrix_between (HEIF_MATRIX_RGB, to->encoding.matrix);
  for (guint c = 0; c < 3; c++)
    work->to_levels[c] = heif_levels (to, c);
  for (guint i = 0; i <= HEIF_CURVE_STEPS; i++) {
    gdouble square = pow ((gdouble) MAX (i, 1) / HEIF_CURVE_STEPS, 2);

    work->to_signal.values[i] = (gfloat) (toning->to_pq
            ? heif_pq_of_light (square * square * PQ_PEAK)
            : gst_video_transfer_function_encode (
                  GST_VIDEO_TRANSFER_SRGB, square * square));
    work->shoulder.values[i] = toning->peak > 1
        ? (gfloat) (compress (square * toning->peak, toning->peak) /
              (square * toning->peak))
        : 1;
  }
  for (guint i = 1; i <
       MIN (g_get_num_processors (),
           (guint64) to->width * (guint64) to->height / LEAST_PIXELS_A_THREAD);
       i++)
    g_ptr_array_add (
        helpers, g_thread_try_new ("heif-tone", tone_rows, work, NULL));
  tone_rows (work);
  for (guint i = 0; i < helpers->len; i++) {
    if (helpers->pdata[i])
      g_thread_join (helpers->pdata[i]);
  }
}
