/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One source pad of the demuxer. Each kind of stream extends it. */

#pragma once

#include "format/heif-cue-track.h"
#include "format/heif-presentation.h"
#include "gstheifoptions.h"
#include "stream/gstheifinput.h"
#include "stream/gstheiforigin.h"

/* What the streams of one file share. */
typedef struct
{
  GstElement *element;
  GstHeifInput *input;
  HeifFile *file;
  HeifMaskDecoder *mask_decoder;
  GHashTable *neighbours; /* the other files that it reads; may be NULL */
  GstHeifOptions options;
  GstSegment segment; /* the stretch of the presentation being played */
  guint32 seqnum;
  /* Whose segment says where the fragments lie in time. */
  gboolean follows_upstream;
  gint64 origin;
  gint64 duration; /* -1: unknown */
} GstHeifSession;

/* Frees the file and what was opened for it. */
void gst_heif_session_close (GstHeifSession *session);

/* The presentation time up to which fragments have been read. */
gint64 gst_heif_session_read_time (const GstHeifSession *session);

HeifPlayback gst_heif_session_playback (const GstHeifSession *session);

HeifTimeline *gst_heif_session_timeline (
    const GstHeifSession *session, const HeifTrack *track);

/* What is left to play of the segment. */
void gst_heif_session_range (
    const GstHeifSession *session, gint64 *from, gint64 *to);

/* Where playing the segment ends. */
gint64 gst_heif_session_end (const GstHeifSession *session);

typedef struct _GstHeifStream GstHeifStream;

typedef struct
{
  /* Prepares to play the session's segment. */
  void (*restart) (GstHeifStream *stream);
  /* Pushes something, or sets `ended`. A failure may set @error. */
  GstFlowReturn (*advance) (GstHeifStream *stream, GError **error);
  /* No byte of the file below this is needed again; 0 if NULL. */
  guint64 (*lowest_offset) (const GstHeifStream *stream);
  /* As heif_timeline_duration(); 0 if NULL. */
  gint64 (*duration) (const GstHeifStream *stream);
  /* As heif_cursor_find_key_times(); may be NULL. */
  void (*find_key_times) (
      GstHeifStream *stream, gint64 time, gint64 *before, gint64 *after);
  void (*clear) (GstHeifStream *stream);
  /* When the frame that it pushes next is shown; FALSE if there is none. May be
   * NULL. */
  gboolean (*next_time) (const GstHeifStream *stream, gint64 *time);
} GstHeifStreamClass;

struct _GstHeifStream
{
  const GstHeifStreamClass *klass;
  GstHeifSession *session;
  const gchar *kind; /* "image" for the pad image_%u, and so on */
  guint32 id;
  gboolean is_track;
  GstStreamType type;
  GstStreamFlags flags;

  GstCaps *caps;
  /* A second form: image/x-heif-picture for a codec's, or text/x-raw. */
  GstCaps *other_caps;
  GstTagList *tags;
  GstTagList *global_tags;
  GstHeifOrigin origin;
  GstStream *description;
  GstPad *pad;

  gint64 position; /* presentation time reached */
  gboolean leads; /* see gst_heif_peer_wants_lead() */
  gint64 bias; /* of the latest segment */
  gboolean has_segment;
  gboolean has_given; /* a buffer or a gap, since the last seek */
  gboolean ended; /* it has no more to push */
  gboolean closed; /* and has said so */
};

/* @size is that of the extended structure. */
gpointer gst_heif_stream_new (gsize size, const GstHeifStreamClass *klass,
    GstHeifSession *session, const gchar *kind, guint32 id, GstStreamType type);
void gst_heif_stream_free (GstHeifStream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHeifStream, gst_heif_stream_free)

/* Prepares to play the session's segment. */
void gst_heif_stream_restart (GstHeifStream *stream);

/* The longest of @streams, as heif_timeline_duration() gives it. */
gint64 gst_heif_streams_duration (const GPtrArray *streams);

/* The caps that a source pad can give, or NULL before it has any. */
GstCaps *gst_heif_pad_offered_caps (GstPad *pad);

/* Takes both; @other_caps may be NULL. On a pad that exists, it sends the caps.
 */
void gst_heif_stream_set_caps (
    GstHeifStream *stream, GstCaps *caps, GstCaps *other_caps);

/* Changes to the picture caps if the peer names them: they carry more, and
 * those who name them want that. Changes to raw text if the peer takes nothing
 * else. */
void gst_heif_stream_negotiate (GstHeifStream *stream);

gboolean gst_heif_stream_sends_pictures (const GstHeifStream *stream);

/* For the presentation from @start to @end (-1: open), whose timestamps are
 * @bias later. The first is followed by the tags. */
void gst_heif_stream_push_segment (
    GstHeifStream *stream, gint64 start, gint64 end, gint64 bias);

/* Pushes the stream's own tags together with @more. */
void gst_heif_stream_push_tags (GstHeifStream *stream, const GstTagList *more);

/* Pushes what is left of the session's segment, unless the stream has one. */
void gst_heif_stream_ensure_segment (GstHeifStream *stream);

GstFlowReturn gst_heif_stream_push (GstHeifStream *stream, GstBuffer *buffer);

/* The gap has no duration unless @end is after @start. */
void gst_heif_stream_push_gap (GstHeifStream *stream, gint64 start, gint64 end);

/* For a stream that has just ended: a gap for the rest of the segment, where an
 * element downstream would otherwise wait for it. */
void gst_heif_stream_fill_segment (GstHeifStream *stream);
