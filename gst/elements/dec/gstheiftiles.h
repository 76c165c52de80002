/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes the coded pieces of a still on all cores. Each worker places its tile
 * while it is still in the cache. */

#pragma once

#include "gstheifcompose.h"
#include "gstheifsinglestream.h"

typedef struct
{
  GstHeifHostPool *pool;
  GstHeifSingleStream *single_stream;
  const HeifFile *file;
  GstPad *pad; /* the work stops when it flushes */

  /* The attempt that has last worked for each codec. */
  gint good_attempts[HEIF_N_CODECS];
  /* Why a better decoder was given up; the caller frees it. */
  gchar *passed_over;
} GstHeifTiles;

/* A GstHeifJobsFunc, for a GstHeifTiles. */
void gst_heif_tiles_run (GstHeifJob *jobs, guint count, gpointer tiles);
