/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one table of limits on what a file may ask for. */

#pragma once

#include "heif-error.h"

typedef enum
{
  HEIF_LIMIT_PIXELS,
  HEIF_LIMIT_ITEMS,
  HEIF_LIMIT_DEPTH,
  HEIF_LIMIT_HEADER_BYTES,
  HEIF_LIMIT_SAMPLES,
  HEIF_LIMIT_TEXT_BYTES,
  HEIF_LIMIT_FONT_BYTES,
  HEIF_LIMIT_MASK_BYTES,
  HEIF_LIMIT_REGIONS,
  HEIF_LIMIT_BUFFER_BYTES,
  HEIF_N_LIMITS,
} HeifLimit;

typedef struct
{
  guint64 value[HEIF_N_LIMITS];
} HeifLimits;

typedef struct
{
  const gchar *property;
  const gchar *description;
  guint64 initial;
  guint64 highest;
} HeifLimitInfo;

const HeifLimitInfo *heif_limit_info (HeifLimit limit);
void heif_limits_init (HeifLimits *limits);

/* Fails with a message that names @what, @amount and the limit's property. */
gboolean heif_limits_check (const HeifLimits *limits, HeifLimit limit,
    guint64 amount, const gchar *what, GError **error);

/* For limits on a total. */
typedef struct
{
  const HeifLimits *limits;
  guint64 spent[HEIF_N_LIMITS];
} HeifAllowance;

gboolean heif_allowance_spend (HeifAllowance *allowance, HeifLimit limit,
    guint64 amount, const gchar *what, GError **error);
