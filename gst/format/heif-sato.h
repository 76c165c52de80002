/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sample transforms (AVIF 1.2, 4.2.3): a postfix program over the samples of
 * several images. */

#pragma once

#include "heif-box.h"

#define HEIF_SATO_MAX_INPUTS 32

typedef struct
{
  guint bits; /* of the arithmetic */
  guint length;
  struct
  {
    guint8 token;
    gint64 constant;
  } steps[G_MAXUINT8];
} HeifSampleProgram;

/* A program that it accepts can be run without further checks. */
gboolean heif_sato_read (
    GBytes *data, guint n_inputs, HeifSampleProgram *program, GError **error);
gint64 heif_sato_run (const HeifSampleProgram *program, const guint *inputs);
