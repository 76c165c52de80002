/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gathers the bytes of a plain source into whole files. A buffer that begins
 * with a HEIF file's 'ftyp' box begins a file. */

#pragma once

#include <gst/gst.h>

#include "format/heif-limits.h"

typedef struct
{
  HeifLimits limits;
  GByteArray *bytes;
  GstBuffer *first; /* for its times and flags */
  guint64 needed; /* no file can be whole with fewer bytes */
  gboolean in_trailer; /* the rest of a file that has been given out */
} GstHeifSplitter;

/* Appends each file that @buffer completes to @files, as a GstBuffer. */
gboolean gst_heif_splitter_push (GstHeifSplitter *splitter, GstBuffer *buffer,
    GQueue *files, GError **error);

/* What has been gathered, whole or not; NULL if nothing. */
GstBuffer *gst_heif_splitter_finish (GstHeifSplitter *splitter);
void gst_heif_splitter_clear (GstHeifSplitter *splitter);
