/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a file's bytes come from. The caller does the I/O. */

#pragma once

#include "heif-error.h"

#define HEIF_SIZE_UNKNOWN G_MAXUINT64

typedef struct _HeifSource HeifSource;

struct _HeifSource
{
  /* Gives fewer bytes only at the end of the file. */
  GBytes *(*read) (
      HeifSource *source, guint64 offset, gsize size, GError **error);
  guint64 size; /* or HEIF_SIZE_UNKNOWN */
};

typedef struct
{
  HeifSource source;
  GBytes *bytes; /* borrowed */
} HeifMemorySource;

void heif_memory_source_init (HeifMemorySource *source, GBytes *bytes);

/* Fails when the range is known to pass the end of the file. */
gboolean heif_source_check (
    const HeifSource *source, guint64 offset, guint64 size, GError **error);

/* All of the range, or an error. */
GBytes *heif_source_read (
    HeifSource *source, guint64 offset, guint64 size, GError **error);
