/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes a part of a picture unrecognisable. Only the means of large cells are
 * left of it, so that no filter can bring it back. */

#pragma once

#include "heif-image.h"

typedef struct _HeifObscurer HeifObscurer;

/* Reads @area of @image, which must outlive the result. Cells measure about
 * @cell pixels, and run into each other if @smooth. */
HeifObscurer *heif_obscurer_new (
    const HeifImage *image, HeifArea area, gint cell, gboolean smooth);
void heif_obscurer_free (HeifObscurer *obscurer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifObscurer, heif_obscurer_free)

/* Replaces every sample that a covered pixel of @part has a share in. @coverage
 * has a byte for each, or is NULL for all. */
void heif_obscurer_apply (const HeifObscurer *obscurer, HeifArea part,
    const guint8 *coverage, gsize stride);
