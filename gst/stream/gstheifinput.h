/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demuxer's sink pad as a file that can be read at any offset. In push mode
 * a read waits for its bytes, and seeks upstream if it must, so that one reader
 * serves both modes. */

#pragma once

#include "format/heif-limits.h"
#include "format/heif-source.h"
#include "gstheifcache.h"

typedef struct
{
  HeifSource source;
  GstPad *pad;
  HeifLimits limits;
  gboolean pulls;

  /* Pull mode: the last block read. */
  GstBuffer *block;
  guint64 block_offset;

  /* Push mode, under `lock`. */
  GMutex lock;
  GCond changed;
  GstHeifCache cache;
  gboolean seekable;
  gboolean lacks_ranges; /* an HTTP server that has not offered them */
  guint64 position; /* of the next byte to arrive */
  guint64 read_start;
  guint64 read_end;
  guint64 fill_end; /* how far to go on after a seek, before the next */
  guint64 floor; /* nothing below it is needed again */
  guint64 end; /* of the stream, once seen */
  gboolean stopped; /* upstream sends no more unless it is made to seek */
  gboolean flushing;
  gboolean interrupted;
  gboolean satisfied;
  gboolean overflowed;
  gboolean seeking;
  gboolean awaits_segment;
} GstHeifInput;

void gst_heif_input_init (GstHeifInput *input, GstPad *pad);
void gst_heif_input_finalize (GstHeifInput *input);

/* The activate function for its pad. */
gboolean gst_heif_input_activate (GstPad *pad, GstObject *parent);

/* When the pad is activated, and after it is deactivated. */
void gst_heif_input_open (
    GstHeifInput *input, gboolean pulls, const HeifLimits *limits);
void gst_heif_input_close (GstHeifInput *input);

/* For the reading thread. */
void gst_heif_input_query_upstream (GstHeifInput *input);
GstBuffer *gst_heif_input_read (
    GstHeifInput *input, guint64 offset, gsize size, GError **error);
void gst_heif_input_release (GstHeifInput *input, guint64 floor);

/* Tells upstream that nothing more is wanted, until the next read. */
void gst_heif_input_finish (GstHeifInput *input);

/* Whether every part of the file can be read again. */
gboolean gst_heif_input_can_return (GstHeifInput *input);

/* While set, reads in push mode fail with HEIF_ERROR_INTERRUPTED. */
void gst_heif_input_interrupt (GstHeifInput *input, gboolean interrupted);

/* For upstream's thread. This blocks while the reader is far behind. */
GstFlowReturn gst_heif_input_chain (GstHeifInput *input, GstBuffer *buffer);
void gst_heif_input_set_flushing (GstHeifInput *input, gboolean flushing);

/* TRUE for an event that a seek of the input's own has caused. */
gboolean gst_heif_input_event (GstHeifInput *input, GstEvent *event);

/* Drops all that is held; the next byte to arrive has the offset returned. */
guint64 gst_heif_input_restart (GstHeifInput *input, gboolean from_zero);
