/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Paints a plan on a canvas. Where the coded pieces come from is the caller's
 * matter. */

#pragma once

#include "format/heif-layout.h"
#include "gstheifhost.h"
#include "picture/heif-image.h"

/* Where a decoder's frame is all that the canvas would hold, it is taken in
 * place of a copy. */
typedef struct
{
  const HeifImage *canvas;
  const GstVideoInfo *info; /* of the canvas */
  gboolean any_stride;
  GstBuffer *buffer; /* the frame, if it has been taken */
} GstHeifShortcut;

/* A coded piece that waits for its pixels. */
typedef struct
{
  HeifPiece piece;
  const HeifImage *canvas;
  GstHeifShortcut *shortcut; /* may be NULL */
  GError *error;
} GstHeifJob;

/* Calls gst_heif_job_place() for each job, or sets its error. The jobs do not
 * overlap, so they may run at once. It may stop after one that is vital has
 * failed. */
typedef void (*GstHeifJobsFunc) (GstHeifJob *jobs, guint count, gpointer data);

gboolean gst_heif_job_place (
    const GstHeifJob *job, GstHeifRawFrame *frame, GError **error);

/* The same for a piece that is uncompressed. */
gboolean gst_heif_job_unpack (
    const GstHeifJob *job, const HeifFile *file, GError **error);

/* The picture can do without its alpha. */
static inline gboolean
gst_heif_job_is_vital (const GstHeifJob *job)
{
  return job->piece.take != HEIF_TAKE_LUMA_AS_ALPHA;
}

typedef struct
{
  GstHeifJobsFunc run;
  gpointer data;
  gboolean partial; /* items without data are passed over */
  const HeifImage *backdrop; /* shows in their place; may be NULL */
  GPtrArray *warnings;
  GstHeifShortcut *shortcut; /* may be NULL */
} GstHeifComposer;

gboolean gst_heif_compose (const GstHeifComposer *composer,
    const HeifNode *root, const HeifImage *canvas, GError **error);

/* The same on an @image that it allocates, in the format of @root. */
gboolean gst_heif_compose_new (const GstHeifComposer *composer,
    const HeifNode *root, HeifImage *image, GError **error);
