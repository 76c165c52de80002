/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of the benchmark share. */

#pragma once

#include <gst/gst.h>

/* Something to be timed. It aborts if it fails. */
typedef struct
{
  const gchar *name;
  void (*run) (gconstpointer data);
  gconstpointer data;
  gdouble median;
} Contender;

/* Runs them in turn, once to warm up and then @rounds times, and sets their
 * medians in milliseconds. */
void race (Contender *contenders, guint count, guint rounds);

/* A row of the table. It holds when @ours is no more than @most times @theirs.
 */
void report (const gchar *work, gdouble ours, const gchar *peer, gdouble theirs,
    const gchar *unit, gdouble most);

/* These strings live until the program ends. */
const gchar *text (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
const gchar *scratch (const gchar *name);

/* For a description of a pipeline, and for a command line. */
void run_pipeline (gconstpointer description);
void run_command (gconstpointer command);

/* Of gst-launch-1.0 with the pipeline, in megabytes. */
gdouble peak_memory (const gchar *description);

/* peers.c, each for a path */
void decode_with_libheif (gconstpointer path);
void decode_with_libavif (gconstpointer path);

/* limit.c: the coded tiles of an HEVC picture, through libavcodec on all cores
 * and no further. */
gconstpointer load_tiles (const gchar *path);
void decode_tiles (gconstpointer tiles);

void measure_still (const gchar *path);
void measure_containers (void);
void measure_rendering (void);
void measure_encoding (const gchar *photo);
void measure_scaling (void);
