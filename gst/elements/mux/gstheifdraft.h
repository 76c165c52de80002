/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A file in the making, as the parts of the muxer share it. */

#pragma once

#include <gst/video/video.h>

#include "format/heif-annotations.h"
#include "format/heif-reframe.h"
#include "format/heif-region-sample.h"
#include "format/heif-strip.h"
#include "gstheifmuxpad.h"
#include "gstheifstore.h"
#include "stream/gstheifcaps.h"
#include "stream/gstheifcues.h"
#include "stream/gstheifturn.h"

typedef enum
{
  GST_HEIF_TRACK_TYPE_PICTURE,
  GST_HEIF_TRACK_TYPE_VIDEO,
} GstHeifTrackType;

typedef enum
{
  GST_HEIF_INTEGRITY_NONE,
  GST_HEIF_INTEGRITY_ITEM,
  GST_HEIF_INTEGRITY_DRAFT,
} GstHeifIntegrity;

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
  GstHeifIntegrity integrity;
  HeifMotion region_motion;
  gdouble region_tolerance;
  gboolean region_track;
  gboolean derive_regions;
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
typedef struct _GstHeifTextRecorder GstHeifTextRecorder;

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
  GstHeifTextRecorder *texts; /* which feeds the recorder */
  GByteArray *document; /* a file of text or metadata that has not ended yet */
  GPtrArray *fonts; /* of its property */
  GstHeifCues cues;
  /* What it has on a sequence's first frame. */
  HeifAnnotations *cover_annotations;
  guint predicted; /* frames since the last key frame */
  gboolean complete; /* it wants no more buffers */
} GstHeifFeed;

/* What the buffer of a still, or of timed metadata, has said. */
typedef struct
{
  GstClockTime time; /* for looking up cues */
  HeifAnnotations *carried; /* may be NULL */
  GstClockTime end; /* of metadata */
} GstHeifShowing;

/* Keeps the bytes of the sample that is about to be added to @track, and gives
 * their offset. */
typedef gboolean (*GstHeifKeepFunc) (gpointer data, HeifTrack *track,
    GstBuffer *buffer, guint64 *offset, GError **error);

typedef struct
{
  GstAggregator *element;
  GstHeifMuxSettings settings;
  GstHeifKeepFunc keep; /* the emitter's */
  gpointer keep_data;
  HeifFile *file;
  GstHeifStore item_store; /* the file's source */
  GPtrArray *feeds; /* sorted by kind and number */
  GHashTable *sources; /* see gstheifimport.c */
  GHashTable *showings; /* HeifItem to GstHeifShowing */
  GHashTable *named_groups; /* by their names in the pads' property */
  GHashTable *alternatives; /* see HeifAnnotationWriter */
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

/* The same for an annotation pad, which may name several. */
GPtrArray *gst_heif_draft_masters_of (
    const GstHeifDraft *draft, const GstHeifFeed *feed, GError **error);
gboolean gst_heif_feed_belongs_to (const GstHeifDraft *draft,
    const GstHeifFeed *feed, const GstHeifFeed *master);

/* Whether what @feed brings goes into the region track of @frames. */
gboolean gst_heif_feed_brings_regions_of (const GstHeifDraft *draft,
    const GstHeifFeed *feed, const GstHeifFeed *frames);

/* Without its padding. Empty if @caps do not say, or the frames are tiles. */
HeifRect gst_heif_feed_frame_size (
    const GstHeifFeed *feed, const GstCaps *caps);

/* Whether its pad has had the end of its stream, or has been released. */
gboolean gst_heif_feed_has_ended (
    const GstHeifDraft *draft, const GstHeifFeed *feed);

/* Whether a fragmented file has its headers, and no track in them for what
 * @feed brings. It then warns of the loss. */
gboolean gst_heif_feed_is_too_late (
    const GstHeifDraft *draft, const GstHeifFeed *feed);

/* Puts the name of @feed before @error, unless it is there. Gives FALSE. */
gboolean gst_heif_feed_blame (const GstHeifFeed *feed, GError **error);

/* The size at which @item is shown. */
gboolean gst_heif_measure (
    const HeifFile *file, const HeifItem *item, HeifRect *size, GError **error);

HeifTrack *gst_heif_draft_add_track (GstHeifDraft *draft, guint32 wanted_id,
    const gchar *handler, guint32 timescale);

/* @wanted if that is free; 0 wants none. */
guint32 gst_heif_draft_new_id (GstHeifDraft *draft, guint32 wanted);

static inline gboolean
gst_heif_feed_is_visual (const GstHeifFeed *feed)
{
  return feed->kind <= GST_HEIF_FEED_IMAGE;
}

/* TTML is recorded as it comes, like sound. */
static inline gboolean
gst_heif_feed_annotates (const GstHeifFeed *feed)
{
  return feed->kind == GST_HEIF_FEED_REGION ||
      (feed->kind == GST_HEIF_FEED_TEXT &&
          !gst_heif_mux_pad_has_caps (feed->pad, GST_HEIF_TTML_CAPS));
}

/* A text pad may also bring regions. */
static inline gboolean
gst_heif_feed_brings_texts (const GstHeifFeed *feed)
{
  return feed->kind == GST_HEIF_FEED_TEXT && gst_heif_feed_annotates (feed) &&
      !gst_heif_mux_pad_has_caps (feed->pad, GST_HEIF_REGIONS_CAPS);
}

/* Thumbnails, alpha, depth and masks. */
static inline gboolean
gst_heif_feed_serves (const GstHeifFeed *feed)
{
  return gst_heif_feed_is_visual (feed) &&
      feed->settings.role != GST_HEIF_ROLE_IMAGE &&
      feed->settings.role != GST_HEIF_ROLE_LAYER;
}
