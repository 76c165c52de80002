/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifframetags.h"

#include "format/heif-grouping.h"
#include "format/heif-integrity.h"
#include "format/heif-item-data.h"
#include "format/heif-track-items.h"
#include "format/heif-track-picture.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheiftags.h"

#define MOST_EXIF_TRACKS 4
#define NO_SAMPLE G_MAXUINT

typedef struct
{
  const HeifTrack *track;
  HeifTimeline *timeline;
  HeifFile *items; /* may be NULL */
  guint shown;
  guint sync; /* the latest that has been read */
} ExifTrack;

struct _GstHeifFrameTags
{
  GstHeifStream *stream;
  const HeifTrack *track;
  HeifFile *items; /* may be NULL */
  HeifDigests *digests;
  ExifTrack exif[MOST_EXIF_TRACKS];
  guint n_exif;
  gboolean has_begun;
  gconstpointer group;
  GstTagList *of_cover;
};

GstHeifFrameTags *
gst_heif_frame_tags_new (GstHeifStream *stream, const HeifTrack *track)
{
  const GstHeifSession *session = stream->session;
  HeifFile *file = session->file;
  GstHeifFrameTags *self = g_new (GstHeifFrameTags, 1);

  *self =
      (GstHeifFrameTags){ stream, track, heif_track_items_open (file, track),
        .of_cover = gst_tag_list_new_empty () };
  self->digests =
      self->items ? heif_digests_read (self->items, file->warnings) : NULL;
  for (guint i = 0; i < file->tracks->len && self->n_exif < MOST_EXIF_TRACKS;
       i++) {
    const HeifTrack *other = file->tracks->pdata[i];

    if (heif_track_is_exif (other) && heif_track_describes (file, other, track))
      self->exif[self->n_exif++] =
          (ExifTrack){ other, gst_heif_session_timeline (session, other),
            heif_track_items_open (file, other), NO_SAMPLE, 0 };
  }
  return self;
}

void
gst_heif_frame_tags_free (GstHeifFrameTags *self)
{
  for (guint i = 0; i < self->n_exif; i++) {
    heif_timeline_free (self->exif[i].timeline);
    g_clear_pointer (&self->exif[i].items, heif_file_free);
  }
  g_clear_pointer (&self->items, heif_file_free);
  g_clear_pointer (&self->digests, heif_digests_free);
  gst_tag_list_unref (self->of_cover);
  g_free (self);
}

static gboolean
add_items (const GstHeifFrameTags *self, GstTagList *tags,
    const HeifFile *items, const HeifTrack *track, guint index, GError **error)
{
  g_autoptr (GPtrArray) list =
      items ? heif_track_items_of_sample (items, track, index) : NULL;

  return !list ||
      gst_heif_tags_add_items (
          tags, items, list, self->stream->session->file->warnings, error);
}

static gboolean
add_sample (const GstHeifFrameTags *self, GstTagList *tags,
    const HeifTrack *track, guint index, GError **error)
{
  const HeifFile *file = self->stream->session->file;
  const HeifSample *sample = &track->samples[index];
  g_autoptr (GError) cause = NULL;
  g_autoptr (GBytes) data = heif_sample_entry_check (track,
                                track->entries->pdata[sample->entry], &cause) &&
          heif_limits_check (&file->limits, HEIF_LIMIT_TEXT_BYTES, sample->size,
              "size of an Exif sample", &cause)
      ? heif_source_read (file->source, sample->offset, sample->size, &cause)
      : NULL;

  if (data && sample->size > 0)
    gst_heif_tags_add_exif (tags, data, file->warnings);
  return data ||
      heif_tolerate (file->warnings, "Metadata is left out", cause, error);
}

/* The union of the track's items, the sync sample and the sample, each
 * replacing the ones before. */
static gboolean
add_exif_track (const GstHeifFrameTags *self, GstTagList *tags, ExifTrack *exif,
    GError **error)
{
  if (exif->shown == NO_SAMPLE)
    return TRUE;
  exif->sync = heif_track_sync_before (exif->track, exif->shown);
  return add_items (self, tags, exif->items, exif->track, exif->shown, error) &&
      add_sample (self, tags, exif->track, exif->sync, error) &&
      (exif->sync == exif->shown ||
          add_sample (self, tags, exif->track, exif->shown, error));
}

/* Its items may lie behind the frames, where a stream would have to wait for
 * them. */
static gboolean
read_cover (GstHeifFrameTags *self, GError **error)
{
  const GstHeifSession *session = self->stream->session;
  const HeifItem *cover =
      heif_file_item (session->file, session->file->primary_id);

  return !cover || heif_track_role (self->track) != HEIF_ROLE_IMAGE ||
      !gst_heif_input_can_return (session->input) ||
      gst_heif_tags_add_image (self->of_cover, session->file, cover, error);
}

gboolean
gst_heif_frame_tags_update (
    GstHeifFrameTags *self, guint index, gint64 time, GError **error)
{
  const HeifGroupDescription *group =
      self->items ? heif_track_items_group (self->track, index) : NULL;
  gboolean has_changed =
      !self->has_begun || (group ? group->body : NULL) != self->group;

  if (!self->has_begun && !read_cover (self, error))
    return FALSE;
  for (guint i = 0; i < self->n_exif; i++) {
    HeifPlayback playback = gst_heif_session_playback (self->stream->session);
    HeifMoment moment;

    if (!heif_playback_moment (&playback, self->exif[i].timeline,
            time + HEIF_CUE_SLACK, &moment, error))
      return FALSE;
    has_changed |=
        self->exif[i].shown != (moment.shown ? moment.index : NO_SAMPLE);
    self->exif[i].shown = moment.shown ? moment.index : NO_SAMPLE;
  }
  if (!has_changed)
    return TRUE;

  g_autoptr (GstTagList) tags = gst_tag_list_copy (self->of_cover);
  gboolean read =
      add_items (self, tags, self->items, self->track, index, error);
  for (guint i = 0; read && i < self->n_exif; i++)
    read = add_exif_track (self, tags, &self->exif[i], error);
  if (read && (self->has_begun || !gst_tag_list_is_empty (tags)))
    gst_heif_stream_push_tags (self->stream, tags);
  self->group = group ? group->body : NULL;
  self->has_begun = TRUE;
  return read;
}

void
gst_heif_frame_tags_check (
    GstHeifFrameTags *self, guint index, GstBuffer *sample)
{
  const HeifFile *file = self->stream->session->file;

  if (!self->digests)
    return;
  g_autoptr (GBytes) bytes = gst_heif_bytes_of_buffer (sample);
  heif_digests_add (self->digests, self->track, index, bytes);
  if (!file->more_fragments)
    heif_digests_verify (self->digests, self->track, file->warnings);
}

static guint64
lowest_item (const HeifFile *items)
{
  for (guint i = 0; items && i < items->items->len; i++) {
    const HeifItem *item = items->items->pdata[i];

    if (item->construction == HEIF_IN_FILE && item->extents->len > 0)
      return 0;
  }
  return G_MAXUINT64;
}

guint64
gst_heif_frame_tags_lowest_offset (const GstHeifFrameTags *self)
{
  guint64 lowest = self->has_begun && !self->group && self->n_exif == 0
      ? G_MAXUINT64
      : lowest_item (self->items);

  for (guint i = 0; i < self->n_exif; i++) {
    const ExifTrack *exif = &self->exif[i];

    if (!exif->track->in_file_order || lowest_item (exif->items) == 0)
      return 0;
    if (exif->sync < exif->track->n_samples)
      lowest = MIN (lowest, (guint64) exif->track->samples[exif->sync].offset);
  }
  return lowest;
}
