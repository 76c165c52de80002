/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-icc.h"

#include <math.h>

#define HEADER_SIZE 128
#define MOST_TAGS 256
#define TRANSFER_BT709 1
#define TRANSFER_GAMMA22 4
#define TRANSFER_LINEAR 8
#define TRANSFER_SRGB 13

static const struct
{
  guint16 code;
  gdouble colorants[3][3];
} known_primaries[] = {
  { 1,
      { { 0.4361, 0.2225, 0.0139 }, { 0.3851, 0.7169, 0.0971 },
          { 0.1431, 0.0606, 0.7141 } } },
  { 12,
      { { 0.5151, 0.2412, -0.0011 }, { 0.2920, 0.6922, 0.0419 },
          { 0.1571, 0.0666, 0.7841 } } },
  { 9,
      { { 0.6735, 0.2790, -0.0019 }, { 0.1657, 0.6753, 0.0300 },
          { 0.1251, 0.0456, 0.7969 } } },
};

/* Their values at a tenth and at half. */
static const struct
{
  guint16 code;
  gdouble values[2];
} known_curves[] = {
  { TRANSFER_SRGB, { 0.0100, 0.2140 } },
  { TRANSFER_BT709, { 0.0224, 0.2596 } },
  { TRANSFER_GAMMA22, { 0.0063, 0.2176 } },
  { TRANSFER_LINEAR, { 0.1, 0.5 } },
};

HeifReader
heif_icc_find (const GArray *properties)
{
  for (guint i = 0; i < properties->len; i++) {
    const HeifProperty *property = &g_array_index (properties, HeifProperty, i);
    HeifReader body = heif_reader_of (
        heif_is (property->type, "colr") ? property->body : NULL);

    if (body.left > 4 && heif_is_any (heif_read_u32 (&body), "prof rICC"))
      return body;
  }
  return heif_reader (NULL, 0);
}

static HeifReader
find_tag (HeifReader bytes, const gchar *name)
{
  HeifReader table = bytes;

  heif_reader_skip (&table, HEADER_SIZE);
  for (guint32 count = heif_read_u32 (&table), i = 0;
       i < MIN (count, MOST_TAGS); i++) {
    HeifFourcc tag = heif_read_u32 (&table);
    guint32 offset = heif_read_u32 (&table);
    guint32 size = heif_read_u32 (&table);

    if (heif_is (tag, name)) {
      heif_reader_skip (&bytes, offset);
      return heif_reader_slice (&bytes, size);
    }
  }
  return (HeifReader){ NULL, 0, TRUE };
}

static gdouble
read_fixed (HeifReader *reader)
{
  return (gint32) heif_read_u32 (reader) / 65536.0;
}

static gdouble
sampled_curve (HeifReader curve, gdouble signal)
{
  guint32 count = heif_read_u32 (&curve);

  if (!heif_reader_holds (&curve, count, 2))
    return NAN;
  if (count < 2)
    return count == 0 ? signal : pow (signal, heif_read_u16 (&curve) / 256.0);
  gdouble place = signal * (count - 1);
  guint32 below = MIN ((guint32) place, count - 2);
  heif_reader_skip (&curve, 2 * (guint64) below);
  gdouble low = heif_read_u16 (&curve);
  return (low + (heif_read_u16 (&curve) - low) * (place - below)) / G_MAXUINT16;
}

static gdouble
parametric_curve (HeifReader curve, gdouble signal)
{
  static const guint counts[] = { 1, 3, 4, 5, 7 };
  guint type = heif_read_u32 (&curve) >> 16;
  gdouble p[7] = { 1, 1 }; /* g, a, b, c, d, e, f */

  for (guint i = 0; type < G_N_ELEMENTS (counts) && i < counts[type]; i++)
    p[i] = read_fixed (&curve);
  if (type >= G_N_ELEMENTS (counts) || curve.overrun)
    return NAN;
  gdouble upper = pow (MAX (p[1] * signal + p[2], 0), p[0]);
  return type < 3      ? upper + p[3]
      : signal >= p[4] ? upper + p[5]
                       : p[3] * signal + p[6];
}

gdouble
heif_icc_curve (HeifReader curve, gdouble signal)
{
  HeifFourcc type = heif_read_u32 (&curve);

  heif_read_u32 (&curve);
  gdouble light = heif_is (type, "curv") ? sampled_curve (curve, signal)
      : heif_is (type, "para")           ? parametric_curve (curve, signal)
                                         : NAN;
  return isnan (light) ? light : CLAMP (light, 0, 1);
}

gboolean
heif_icc_read (HeifReader bytes, HeifProfile *profile)
{
  static const gchar *const colorants[] = { "rXYZ", "gXYZ", "bXYZ" };
  static const gchar *const curves[] = { "rTRC", "gTRC", "bTRC" };
  HeifReader grey = find_tag (bytes, "kTRC");
  gboolean valid = TRUE;

  for (guint c = 0; c < 3; c++) {
    HeifReader colorant = find_tag (bytes, colorants[c]);

    heif_reader_skip (&colorant, 8);
    for (guint i = 0; i < 3; i++)
      profile->colorants[c][i] = grey.overrun
          ? read_fixed (&colorant)
          : known_primaries[0].colorants[c][i];
    profile->curves[c] = grey.overrun ? find_tag (bytes, curves[c]) : grey;
    valid &= (!grey.overrun || !colorant.overrun) &&
        !isnan (heif_icc_curve (profile->curves[c], 0.5));
  }
  return valid;
}

static gboolean
has_curve (const HeifProfile *profile, const gdouble values[2])
{
  gboolean has = TRUE;

  for (guint c = 0; c < 3; c++)
    has &=
        fabs (heif_icc_curve (profile->curves[c], 0.1) - values[0]) < 0.001 &&
        fabs (heif_icc_curve (profile->curves[c], 0.5) - values[1]) < 0.002;
  return has;
}

HeifCicp
heif_icc_code_points (HeifReader bytes)
{
  HeifReader stated = find_tag (bytes, "cicp");
  HeifCicp colour = HEIF_CICP_NONE;
  HeifProfile profile;

  heif_reader_skip (&stated, 8);
  if (stated.left >= 2) {
    colour.primaries = stated.data[0];
    colour.transfer = stated.data[1];
  }
  if (stated.left >= 2 || bytes.left == 0 || !heif_icc_read (bytes, &profile))
    return colour;
  for (guint k = 0; k < G_N_ELEMENTS (known_primaries); k++) {
    gdouble worst = 0;

    for (guint i = 0; i < 9; i++)
      worst = MAX (worst,
          fabs (profile.colorants[i / 3][i % 3] -
              known_primaries[k].colorants[i / 3][i % 3]));
    colour.primaries =
        worst < 0.003 ? known_primaries[k].code : colour.primaries;
  }
  for (guint k = 0; k < G_N_ELEMENTS (known_curves); k++)
    colour.transfer = has_curve (&profile, known_curves[k].values)
        ? known_curves[k].code
        : colour.transfer;
  return colour;
}
