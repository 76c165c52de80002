/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Movie fragments (ISO/IEC 14496-12, 8.8). */

#include "heif-grouping.h"
#include "heif-movie.h"

#define TFHD_BASE_OFFSET 0x1
#define TFHD_ENTRY 0x2
#define TFHD_DURATION 0x8
#define TFHD_SIZE 0x10
#define TFHD_FLAGS 0x20
#define TFHD_EMPTY 0x10000
#define TFHD_BASE_IS_MOOF 0x20000

#define TRUN_DATA_OFFSET 0x1
#define TRUN_FIRST_FLAGS 0x4
#define TRUN_DURATION 0x100
#define TRUN_SIZE 0x200
#define TRUN_FLAGS 0x400
#define TRUN_CTS_OFFSET 0x800
#define TRUN_PER_SAMPLE 0xf00

#define SAMPLE_NOT_SYNC 0x10000
#define SAMPLE_DEPENDS 0x1000000
#define SAMPLE_INDEPENDENT 0x2000000

typedef struct
{
  HeifFile *file;
  HeifTrack *track;
  HeifSampleDefaults defaults;
  guint64 base;
  guint64 next_data; /* where the last run ended */
} Fragment;

void
heif_mvex_read (HeifFile *file, HeifReader body)
{
  HeifBox box;

  file->more_fragments = file->fragmented = TRUE;
  while (heif_box_next (&body, &box)) {
    guint version = heif_read_full_box (&box.body).version;
    guint64 first = heif_read_uint (&box.body, version == 1 ? 8 : 4);
    HeifTrack *track = heif_is (box.type, "trex")
        ? heif_file_track (file, (guint32) first)
        : NULL;

    if (heif_is (box.type, "mehd"))
      file->announced_duration = first;
    if (track) {
      track->defaults.entry = heif_read_u32 (&box.body);
      track->defaults.duration = heif_read_u32 (&box.body);
      track->defaults.size = heif_read_u32 (&box.body);
      track->defaults.flags = heif_read_u32 (&box.body);
    }
  }
}

static guint32
read_if (HeifReader *body, guint32 present, guint32 otherwise)
{
  return present ? heif_read_u32 (body) : otherwise;
}

static gboolean
read_trun (Fragment *fragment, HeifReader body, GError **error)
{
  const HeifSampleDefaults *defaults = &fragment->defaults;
  const HeifSource *source = fragment->file->source;
  guint32 flags = heif_read_full_box (&body).flags;
  guint32 count = heif_read_u32 (&body);
  gboolean uniform = (flags & TRUN_PER_SAMPLE) == 0;
  gboolean joins = uniform && defaults->size > 0 &&
      defaults->size == heif_track_pcm_frame_size (fragment->track);

  if (flags & TRUN_DATA_OFFSET)
    fragment->next_data =
        fragment->base + (guint64) (gint32) heif_read_u32 (&body);
  guint32 first_flags =
      read_if (&body, flags & TRUN_FIRST_FLAGS, defaults->flags);
  if (!joins &&
      !heif_limits_check (&fragment->file->limits, HEIF_LIMIT_SAMPLES, count,
          "trun: number of samples", error))
    return FALSE;
  if (uniform && source->size / MAX (defaults->size, 1) < count)
    count = (guint32) (source->size / MAX (defaults->size, 1)) + 1;

  for (guint32 index = 0, run = 1; index < count; index += run) {
    run = joins ? MIN (count - index, HEIF_PCM_RUN) : 1;

    guint64 duration =
        (guint64) read_if (&body, flags & TRUN_DURATION, defaults->duration) *
        run;
    guint32 size = read_if (&body, flags & TRUN_SIZE, defaults->size) * run;
    guint32 sample_flags = read_if (
        &body, flags & TRUN_FLAGS, index == 0 ? first_flags : defaults->flags);
    gint32 cts_offset = (gint32) read_if (&body, flags & TRUN_CTS_OFFSET, 0);
    gboolean sync = !(sample_flags & SAMPLE_NOT_SYNC) ||
        heif_is (fragment->track->handler, "soun");

    if (!heif_box_check (&body, "trun", error) ||
        !heif_track_append (fragment->file, fragment->track,
            fragment->next_data, size, duration, cts_offset, defaults->entry,
            sync, error))
      return FALSE;
    fragment->next_data += size;
  }
  return heif_box_check (&body, "trun", error);
}

static void
read_tfdt (HeifTrack *track, HeifReader body)
{
  guint64 time =
      heif_read_uint (&body, heif_read_full_box (&body).version == 1 ? 8 : 4);

  /* Time never runs back: joined recordings simply follow each other. */
  if (track->n_samples == 0 ||
      time > (guint64) track->samples[track->n_samples - 1].dts)
    track->end_dts = (gint64) MIN (time, G_MAXINT64 / 2);
}

static gboolean
read_traf (
    Fragment *fragment, HeifReader body, guint64 moof_offset, GError **error)
{
  HeifSampleDefaults *defaults = &fragment->defaults;
  HeifReader child;
  HeifBox box;

  heif_box_find (body, "tfhd", &child);
  guint32 flags = heif_read_full_box (&child).flags;
  fragment->track = heif_file_track (fragment->file, heif_read_u32 (&child));
  if (!fragment->track)
    return heif_box_check (&child, "tfhd", error);

  if (flags & TFHD_BASE_OFFSET)
    fragment->next_data = heif_read_uint (&child, 8);
  else if (flags & TFHD_BASE_IS_MOOF)
    fragment->next_data = moof_offset;
  fragment->base = fragment->next_data;
  *defaults = fragment->track->defaults;
  defaults->entry =
      read_if (&child, flags & TFHD_ENTRY, MAX (defaults->entry, 1));
  defaults->duration =
      read_if (&child, flags & TFHD_DURATION, defaults->duration);
  defaults->size = read_if (&child, flags & TFHD_SIZE, defaults->size);
  defaults->flags = read_if (&child, flags & TFHD_FLAGS, defaults->flags);
  if (!heif_box_check (&child, "tfhd", error))
    return FALSE;

  if (heif_box_find (body, "tfdt", &child))
    read_tfdt (fragment->track, child);
  if ((flags & TFHD_EMPTY) && fragment->track->end_dts < G_MAXINT64 / 2)
    fragment->track->end_dts += defaults->duration;
  guint first_sample = fragment->track->n_samples;
  HeifReader children = body;
  while (heif_box_next (&body, &box)) {
    if (heif_is (box.type, "trun") && !read_trun (fragment, box.body, error))
      return FALSE;
  }
  heif_groupings_read (
      fragment->file, fragment->track, children, moof_offset, first_sample);
  return heif_box_check (&body, "traf", error);
}

gboolean
heif_moof_read (HeifFile *file, HeifReader body, guint64 offset, GError **error)
{
  Fragment fragment = { .file = file, .next_data = offset };
  HeifBox box;

  while (heif_box_next (&body, &box)) {
    if (heif_is (box.type, "traf") &&
        !read_traf (&fragment, box.body, offset, error))
      return FALSE;
  }
  return heif_box_check (&body, "moof", error);
}

void
heif_mvex_write (const HeifFile *file, GByteArray *out)
{
  gsize mvex = heif_box_open (out, heif_fourcc ("mvex"));

  for (guint i = 0; i < file->tracks->len; i++) {
    const HeifTrack *track = file->tracks->pdata[i];
    guint frame_size = heif_track_pcm_frame_size (track);
    gsize trex = heif_full_box_open (out, heif_fourcc ("trex"), 0, 0);

    heif_write_u32 (out, track->id);
    heif_write_u32 (out, 1);
    heif_write_u32 (out, frame_size > 0 ? 1 : 0);
    heif_write_u32 (out, frame_size);
    heif_write_u32 (out, SAMPLE_INDEPENDENT);
    heif_box_close (out, trex);
  }
  heif_box_close (out, mvex);
}

static guint64
data_size (const HeifTrack *track)
{
  guint64 size = 0;

  for (guint i = 0; i < track->n_samples; i++)
    size += track->samples[i].size;
  return size;
}

static void
write_traf (const HeifTrack *track, guint64 data_offset, GByteArray *out)
{
  guint frame_size = heif_track_pcm_frame_size (track);
  gsize traf = heif_box_open (out, heif_fourcc ("traf"));
  gsize mark =
      heif_full_box_open (out, heif_fourcc ("tfhd"), 0, TFHD_BASE_IS_MOOF);

  heif_write_u32 (out, track->id);
  heif_box_close (out, mark);

  mark = heif_full_box_open (out, heif_fourcc ("tfdt"), 1, 0);
  heif_write_uint (out, (guint64) track->samples[0].dts, 8);
  heif_box_close (out, mark);

  mark = heif_full_box_open (out, heif_fourcc ("trun"), 1,
      TRUN_DATA_OFFSET | (frame_size > 0 ? 0 : TRUN_PER_SAMPLE));
  heif_write_u32 (out,
      frame_size > 0 ? (guint32) (data_size (track) / frame_size)
                     : track->n_samples);
  heif_write_u32 (out, (guint32) data_offset);
  for (guint i = 0; frame_size == 0 && i < track->n_samples; i++) {
    const HeifSample *sample = &track->samples[i];

    heif_write_u32 (out, (guint32) heif_track_decode_duration (track, i));
    heif_write_u32 (out, sample->size);
    heif_write_u32 (out,
        sample->sync ? SAMPLE_INDEPENDENT : SAMPLE_DEPENDS | SAMPLE_NOT_SYNC);
    heif_write_u32 (out, (guint32) heif_sample_stored_offset (sample));
  }
  heif_box_close (out, mark);
  heif_groupings_write (track, TRUE, out);
  heif_box_close (out, traf);
}

void
heif_moof_write (const HeifFile *file, guint32 number, GByteArray *out)
{
  guint start = out->len;

  /* The first pass measures the box, which the offsets depend on. */
  for (guint pass = 0; pass < 2; pass++) {
    guint64 data_offset = out->len - start + HEIF_BOX_LONGEST_HEADER;

    g_byte_array_set_size (out, start);
    gsize moof = heif_box_open (out, heif_fourcc ("moof"));
    gsize mfhd = heif_full_box_open (out, heif_fourcc ("mfhd"), 0, 0);
    heif_write_u32 (out, number);
    heif_box_close (out, mfhd);
    for (guint i = 0; i < file->tracks->len; i++) {
      const HeifTrack *track = file->tracks->pdata[i];

      if (track->n_samples > 0)
        write_traf (track, data_offset, out);
      data_offset += data_size (track);
    }
    heif_box_close (out, moof);
  }
}
