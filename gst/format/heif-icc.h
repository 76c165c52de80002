/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ICC profiles of primaries and curves, as displays and cameras have them
 * (ICC.1:2022, 8.3.3 and 8.3.4). */

#pragma once

#include "heif-property.h"

typedef struct
{
  gdouble colorants[3][3]; /* X, Y and Z of red, green and blue, under D50 */
  HeifReader curves[3]; /* borrowed */
} HeifProfile;

/* Borrowed from 'colr'; it is empty if there is none. */
HeifReader heif_icc_find (const GArray *properties);

/* FALSE for a profile of another kind, such as one of tables. */
gboolean heif_icc_read (HeifReader bytes, HeifProfile *profile);

/* Linear light, for a signal from 0 to 1. */
gdouble heif_icc_curve (HeifReader curve, gdouble signal);

/* The primaries and curve of a well-known profile; else unspecified. */
HeifCicp heif_icc_code_points (HeifReader bytes);
