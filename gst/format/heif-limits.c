/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-limits.h"

#define MIB (G_GUINT64_CONSTANT (1) << 20)

static const HeifLimitInfo limit_table[HEIF_N_LIMITS] = {
  [HEIF_LIMIT_PIXELS] = { "limit-pixels", "Most pixels in one picture",
      1024 * MIB, 65536 * MIB },
  [HEIF_LIMIT_ITEMS] = { "limit-items", "Most items in one file", 100000,
      G_MAXINT32 / 16 },
  [HEIF_LIMIT_DEPTH] = { "limit-depth", "Deepest nesting of derived items", 16,
      48 },
  [HEIF_LIMIT_HEADER_BYTES] = { "limit-header-bytes",
      "Most bytes of headers in one file", 256 * MIB, G_MAXINT32 },
  [HEIF_LIMIT_SAMPLES] = { "limit-samples",
      "Most samples in all tracks of one file", 50000000, G_MAXINT32 },
  [HEIF_LIMIT_TEXT_BYTES] = { "limit-text-bytes",
      "Most bytes in one text, after inflating", 16 * MIB, G_MAXINT32 / 4 },
  [HEIF_LIMIT_FONT_BYTES] = { "limit-font-bytes",
      "Most bytes in the fonts of one picture, after inflating", 64 * MIB,
      G_MAXINT32 / 2 },
  [HEIF_LIMIT_MASK_BYTES] = { "limit-mask-bytes",
      "Most bytes in the masks of one picture, after inflating", 256 * MIB,
      G_MAXINT32 },
  [HEIF_LIMIT_REGIONS] = { "limit-regions", "Most regions on one picture",
      100000, G_MAXINT32 / 16 },
  [HEIF_LIMIT_BUFFER_BYTES] = { "limit-buffer-bytes",
      "Most bytes held back from a source that cannot seek", 256 * MIB,
      G_MAXINT64 },
};

const HeifLimitInfo *
heif_limit_info (HeifLimit limit)
{
  return &limit_table[limit];
}

void
heif_limits_init (HeifLimits *limits)
{
  for (guint i = 0; i < HEIF_N_LIMITS; i++)
    limits->value[i] = limit_table[i].initial;
}

gboolean
heif_limits_check (const HeifLimits *limits, HeifLimit limit, guint64 amount,
    const gchar *what, GError **error)
{
  if (amount <= limits->value[limit])
    return TRUE;
  return heif_fail (error, LIMIT,
      "%s: %" G_GUINT64_FORMAT " exceeds the limit of %" G_GUINT64_FORMAT
      " (property %s)",
      what, amount, limits->value[limit], limit_table[limit].property);
}

gboolean
heif_allowance_spend (HeifAllowance *allowance, HeifLimit limit, guint64 amount,
    const gchar *what, GError **error)
{
  allowance->spent[limit] += MIN (
      amount, G_MAXUINT64 / 2 - MIN (allowance->spent[limit], G_MAXUINT64 / 2));
  return heif_limits_check (
      allowance->limits, limit, allowance->spent[limit], what, error);
}
