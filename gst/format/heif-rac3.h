/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* RAC3 blocks (ISO/IEC 14496-18, 4.2.3.4): Huffman codes for a dictionary of
 * tokens, with marks for random access. */

#pragma once

#include "heif-error.h"
#include "heif-reader.h"

#define HEIF_RAC3_INTERVAL 128

/* @data must not be empty. */
GBytes *heif_rac3_compress (HeifReader data);

typedef struct _HeifRac3 HeifRac3;

/* @block, which must outlive the result, may go on beyond its end. */
HeifRac3 *heif_rac3_open (HeifReader block, guint interval, GError **error);
void heif_rac3_free (HeifRac3 *rac);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifRac3, heif_rac3_free)

/* How many bytes must be decoded before the one at @offset. */
guint32 heif_rac3_lead (const HeifRac3 *rac, guint32 offset);

/* Decodes from the mark before @offset, and no further than it must. */
gboolean heif_rac3_read (const HeifRac3 *rac, guint32 offset, guint32 size,
    guint8 *out, GError **error);
