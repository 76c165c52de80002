/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bytes that wait for their place in the file: in memory while they are few,
 * then in a temporary file. */

#pragma once

#include "format/heif-source.h"

typedef struct
{
  HeifSource source;
  GByteArray *memory;
  GIOChannel *file;
  gboolean at_end;
} GstHeifStore;

void gst_heif_store_init (GstHeifStore *store);
void gst_heif_store_clear (GstHeifStore *store);

/* They begin at the source's size before the call. */
gboolean gst_heif_store_append (
    GstHeifStore *store, GBytes *bytes, GError **error);
