/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The model of a track. */

#pragma once

#include "heif-file.h"

#define HEIF_HIDDEN_OFFSET G_MININT32
#define HEIF_RATE_ONE 0x10000
#define HEIF_INDEFINITE G_MAXUINT64
#define HEIF_MAX_SAMPLE_ENTRIES 0x3fff
#define HEIF_MAX_SAMPLE_OFFSET ((G_GUINT64_CONSTANT (1) << 48) - 1)

typedef struct
{
  guint64 offset : 48;
  guint64 entry : 14; /* index of its sample entry, from 0 */
  guint64 sync : 1;
  guint64 hidden : 1; /* decoded but never shown */
  gint64 dts;
  guint32 size;
  gint32 cts_offset;
} HeifSample;

/* With a quarter more for growth, a table stays below 32 bytes a sample. */
G_STATIC_ASSERT (sizeof (HeifSample) == 24);

typedef struct
{
  HeifFourcc type;
  gchar *other_file; /* its location; NULL for this file */
  HeifSource *source; /* borrowed, once that has been opened */
  guint width; /* visual */
  guint height;
  guint channels; /* audio */
  guint bits;
  guint rate;
  guint32 lpcm_flags;
  GBytes *fields; /* of other kinds: all before the boxes that are listed */
  GArray *boxes; /* HeifProperty */
} HeifSampleEntry;

typedef struct
{
  guint64 duration; /* in the movie's timescale; 0: the rest of the media */
  gint64 media_time; /* -1: an empty edit */
  gint32 rate; /* 16.16 */
} HeifEdit;

typedef struct
{
  guint32 entry;
  guint32 duration;
  guint32 size;
  guint32 flags;
} HeifSampleDefaults;

typedef struct _HeifGrouping HeifGrouping;

typedef struct
{
  guint32 id;
  HeifFourcc handler;
  gboolean enabled;
  gboolean is_mask; /* of a region track */
  guint alternate_group;
  gint32 matrix[4]; /* a, b, c, d */
  guint32 width; /* 16.16 */
  guint32 height;
  guint64 duration; /* in the movie's timescale, or HEIF_INDEFINITE */
  guint32 timescale;
  gchar language[4];
  gchar *language_tag; /* of 'elng', or NULL */
  GArray *references; /* HeifReference */
  GArray *edits; /* HeifEdit */
  gboolean repeats;
  GPtrArray *entries; /* HeifSampleEntry */
  GPtrArray *groupings; /* HeifGrouping */
  HeifSampleDefaults defaults;
  GBytes *meta; /* the body of its 'meta' box, or NULL */

  HeifSample *samples; /* in decoding order. PCM frames are joined into runs. */
  guint n_samples;
  guint capacity;
  gint64 end_dts;
  gint64 end_cts;
  gint32 least_offset; /* of cts from dts; at most 0 */
  gint32 most_offset; /* at least 0 */
  gboolean all_sync;
  gboolean any_hidden;
  gboolean in_file_order;
} HeifTrack;

HeifTrack *heif_track_new (void);
void heif_track_free (HeifTrack *track);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifTrack, heif_track_free)

HeifSampleEntry *heif_track_add_entry (HeifTrack *track, HeifFourcc type);

HeifTrack *heif_file_track (const HeifFile *file, guint32 id);

/* The id in reference @index, from 1, among those of @type; 0 if there is none.
 */
guint32 heif_track_reference (
    const HeifTrack *track, HeifFourcc type, guint32 index);

/* Makes @track describe @frames, whose media times it has, and play with it. */
void heif_track_follow (HeifTrack *track, const HeifTrack *frames);

/* The brand 'unif' allows that. */
gboolean heif_track_refers_to_items (
    const HeifFile *file, const HeifTrack *track);

/* Makes room for @count more samples, within the file's limit. */
gboolean heif_track_reserve (
    HeifFile *file, HeifTrack *track, guint64 count, GError **error);

/* Adds a sample at `end_dts`. @entry counts from 1, as files do. */
gboolean heif_track_append (HeifFile *file, HeifTrack *track, guint64 offset,
    guint32 size, guint64 duration, gint32 cts_offset, guint32 entry,
    gboolean sync, GError **error);

/* Forgets the samples from @index on. */
void heif_track_cut (HeifFile *file, HeifTrack *track, guint index);

/* The bytes of one frame of a PCM track; 0 for any other. */
guint heif_track_pcm_frame_size (const HeifTrack *track);

/* The most PCM frames that are joined into one sample. */
#define HEIF_PCM_RUN 2048

static inline gboolean
heif_track_is_visual (const HeifTrack *track)
{
  return heif_is_any (track->handler, "pict vide auxv");
}

static inline gboolean
heif_track_is_exif (const HeifTrack *track)
{
  return heif_is (track->handler, "Exif") ||
      heif_is (
          ((const HeifSampleEntry *) track->entries->pdata[0])->type, "Exif");
}

static inline HeifSource *
heif_sample_source (const HeifFile *file, const HeifTrack *track, guint index)
{
  HeifSource *own = ((const HeifSampleEntry *)
                         track->entries->pdata[track->samples[index].entry])
                        ->source;

  return own ? own : file->source;
}

/* NULL if it is not known. */
static inline const gchar *
heif_track_language (const HeifTrack *track)
{
  return track->language_tag ? track->language_tag
      : track->language[0]   ? track->language
                             : NULL;
}

static inline gint64
heif_sample_cts (const HeifSample *sample)
{
  return sample->dts + sample->cts_offset;
}

/* From its decoding time to the next. */
static inline gint64
heif_track_decode_duration (const HeifTrack *track, guint index)
{
  return (index + 1 < track->n_samples ? track->samples[index + 1].dts
                                       : track->end_dts) -
      track->samples[index].dts;
}

/* As 'ctts' and 'trun' hold it. */
static inline gint32
heif_sample_stored_offset (const HeifSample *sample)
{
  return sample->hidden ? HEIF_HIDDEN_OFFSET : sample->cts_offset;
}

/* From its composition time to that of the next sample shown. */
gint64 heif_track_sample_duration (const HeifTrack *track, guint index);

/* The sync sample that decoding must begin at to show sample @index. */
guint heif_track_sync_before (const HeifTrack *track, guint index);

/* The sample that is showing at @cts, or else the first. */
guint heif_track_sample_at (const HeifTrack *track, gint64 cts);
