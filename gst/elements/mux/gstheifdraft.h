/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A file in the making, as the parts of the muxer share it. */

#pragma once

#include <gst/video/video.h>

#include "format/heif-annotations.h"
#include "format/heif-reframe.h"
#include "format/heif-strip.h"
#include "gstheifmuxpad.h"
#include "gstheifstore.h"
#include "stream/gstheifturn.h"

typedef enum
{
  GST_HEIF_TRACK_TYPE_PICTURE,
  GST_HEIF_TRACK_TYPE_VIDEO,
} GstHeifTrackType;

#define GST_HEIF_LOOP_AS_SOURCE (-1)

typedef struct
{
  GstHeifTrackType track_type;
  guint fragment_duration; /* milliseconds */
  gint loop_count;
  gboolean progressive;
  GstVideoOrientationMethod direction;
  HeifRect crop;
  HeifStrip strip;
  guint canvas_width;
  guint canvas_height;
  guint32 canvas_color;
  HeifLimits limits;
} GstHeifMuxSettings;

/* In the order in which their streams go into the file. */
typedef enum
{
  GST_HEIF_FEED_VIDEO,
  GST_HEIF_FEED_IMAGE,
  GST_HEIF_FEED_AUDIO,
  GST_HEIF_FEED_TEXT,
  GST_HEIF_FEED_REGION,
  GST_HEIF_FEED_META,
} GstHeifFeedKind;

typedef struct _GstHeifRecorder GstHeifRecorder;

/* What one pad has brought. It outlives the pad's release. */
typedef struct
{
  GstHeifMuxPad *pad; /* NULL for the overlay */
  gchar *name;
  GstHeifFeedKind kind;
  GstHeifPadSettings settings;

  GPtrArray *items; /* HeifItem, one for each picture or piece of metadata */
  GstSample *held; /* the first frame, until it is known to be a still or not */
  GstHeifRecorder *recorder;
  HeifAnnotations *annotations;
  guint predicted; /* frames since the last key frame */
  gboolean complete; /* it wants no more buffers */
} GstHeifFeed;

typedef struct
{
  GstAggregator *element;
  GstHeifMuxSettings settings;
  HeifFile *file;
  GstHeifStore item_store; /* the file's source */
  GPtrArray *feeds; /* sorted by kind and number */
  GHashTable *sources; /* see gstheifimport.c */
  GHashTable *carried; /* HeifItem to the HeifAnnotations on its buffer */
  GHashTable *turned; /* the set of items that have got their tagged turn */
  guint32 last_id;
} GstHeifDraft;

GstHeifDraft *gst_heif_draft_new (
    GstAggregator *element, const GstHeifMuxSettings *settings);
void gst_heif_draft_free (GstHeifDraft *draft);

/* @pad may be NULL, for a feed that the muxer makes itself. */
GstHeifFeed *gst_heif_draft_add_feed (
    GstHeifDraft *draft, GstHeifMuxPad *pad, const gchar *name);
GstHeifFeed *gst_heif_draft_find_feed (
    const GstHeifDraft *draft, const gchar *name);

/* The feed whose pictures viewers show; NULL if there is none. */
GstHeifFeed *gst_heif_draft_main_feed (const GstHeifDraft *draft);

/* The feed that @feed belongs to, by its property `of`. */
GstHeifFeed *gst_heif_draft_master_of (
    const GstHeifDraft *draft, const GstHeifFeed *feed, GError **error);

/* @wanted if that is free; 0 wants none. */
guint32 gst_heif_draft_new_id (GstHeifDraft *draft, guint32 wanted);

static inline gboolean
gst_heif_feed_is_visual (const GstHeifFeed *feed)
{
  return feed->kind <= GST_HEIF_FEED_IMAGE;
}

/* Thumbnails, alpha and depth. */
static inline gboolean
gst_heif_feed_serves (const GstHeifFeed *feed)
{
  return gst_heif_feed_is_visual (feed) &&
      feed->settings.role != GST_HEIF_ROLE_IMAGE &&
      feed->settings.role != GST_HEIF_ROLE_LAYER;
}
