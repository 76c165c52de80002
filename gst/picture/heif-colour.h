/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Ranges and matrices (ITU-T H.273, 8.3). */

#pragma once

#include "heif-image.h"

/* A sample is `zero + span * signal`, with the signal in 0..1, or -0.5..0.5 for
 * a colour difference. */
typedef struct
{
  gfloat zero;
  gfloat span;
} HeifLevels;

HeifLevels heif_levels (const HeifImage *image, guint channel);

/* Whether @matrix is one of those that are linear and fixed. */
gboolean heif_matrix_is_supported (guint matrix);
gboolean heif_matrices_agree (guint a, guint b);

typedef struct
{
  gfloat m[3][3];
} HeifMatrix;

/* Turns the signals of matrix @from into those of @to. */
HeifMatrix heif_matrix_between (guint from, guint to);

static inline gfloat
heif_matrix_apply (const HeifMatrix *matrix, guint row, const gfloat in[3])
{
  return matrix->m[row][0] * in[0] + matrix->m[row][1] * in[1] +
      matrix->m[row][2] * in[2];
}

/* Fills all of @image with 16-bit red, green, blue and opacity. */
void heif_image_fill (const HeifImage *image, const guint16 rgba[4]);

/* Allocates @to as @from in another matrix, at 4:4:4. */
gboolean heif_image_convert (
    HeifImage *to, const HeifImage *from, HeifEncoding encoding);

/* For an image without subsampling. */
void heif_image_unpremultiply (const HeifImage *image);
