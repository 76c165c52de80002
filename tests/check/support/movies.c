/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files of tracks, a sample to a chunk. */

#include "support.h"

#define MAX_TRACKS 4
#define MAX_SAMPLES 128

GBytes *
edit (gint duration, gint media_time, gint rate)
{
  return pack ("4422", duration, media_time, rate, 0);
}

Coded *
samples_of (GBytes *first, ...)
{
  Coded *coded = keep (g_new0 (Coded, 1), g_free);
  va_list rest;

  coded->frames = keep (g_new0 (Frame, MAX_SAMPLES), g_free);
  va_start (rest, first);
  for (GBytes *data = first; data; data = va_arg (rest, GBytes *))
    coded->frames[coded->count++] = (Frame){ data, 0, 0, TRUE };
  va_end (rest);
  return coded;
}

static gint
ticks_of (const Track *track)
{
  return track->ticks ? track->ticks : TICKS_PER_FRAME;
}

static guint
count_of (const Track *track)
{
  return track->coded->count + (track->second ? track->second->count : 0);
}

static const Frame *
frame_of (const Track *track, guint index)
{
  return index < track->coded->count
      ? &track->coded->frames[index]
      : &track->second->frames[index - track->coded->count];
}

static GBytes *
sample_entry (const Track *track, const Coded *coded)
{
  if (!coded || track->entry)
    return coded ? track->entry : NULL;
  return box (g_str_equal (coded->type, "jpeg") ? "mjpg" : coded->type,
      "z2z224442z22bbb", 6, 1, 16, coded->width, coded->height, 72 << 16,
      72 << 16, 0, 1, 32, 24, -1, coded->config,
      box ("ccst", "44", 0, 0x7c000000), track->entry_boxes);
}

static GBytes *
sample_table (const Track *track, const gsize *offsets)
{
  guint count = count_of (track);
  GBytes *sizes = NULL;
  GBytes *chunks = NULL;
  GBytes *delays = NULL;
  GBytes *syncs = pack ("");

  for (guint i = 0; i < count; i++) {
    const Frame *frame = frame_of (track, i);

    sizes = pack ("b4", sizes, (gint) g_bytes_get_size (frame->data));
    chunks = pack ("b4", chunks, (gint) offsets[i]);
    delays = pack ("b44", delays, 1,
        i < 32 && (track->hidden >> i & 1)
            ? G_MININT32
            : (frame->pts - frame->dts) * TICKS_PER_FRAME);
    if (frame->sync)
      syncs = pack ("b4", syncs, i + 1);
  }
  return box ("stbl", "bbbbbbbb",
      box ("stsd", "44bb", 0, track->second ? 2 : 1,
          sample_entry (track, track->coded),
          sample_entry (track, track->second)),
      box ("stts", "4444", 0, 1, count, ticks_of (track)),
      box ("ctts", "44b", 1 << 24, count, delays),
      box ("stss", "44b", 0, (gint) g_bytes_get_size (syncs) / 4, syncs),
      box ("stsc", "44444b", 0, track->second ? 2 : 1, 1, 1, 1,
          track->second ? pack ("444", track->coded->count + 1, 1, 2) : NULL),
      box ("stsz", "444b", 0, 0, count, sizes),
      box ("stco", "44b", 0, count, chunks), track->tables);
}

static GBytes *
matrix_field (const gint *matrix)
{
  gboolean identity = !matrix[0] && !matrix[1];

  return pack ("444444444", (identity ? 1 : matrix[0]) * 65536,
      matrix[1] * 65536, 0, matrix[2] * 65536,
      (identity ? 1 : matrix[3]) * 65536, 0, 0, 0, 1 << 30);
}

static GBytes *
track_box (const Track *track, guint id, const gsize *offsets)
{
  guint32 media_duration = count_of (track) * (guint) ticks_of (track);
  GBytes *header = box ("tkhd", "4z444z222zb44", track->disabled ? 0 : 3, 8, id,
      0, track->duration ? track->duration : media_duration, 8, 0,
      track->alternate_group, 0, 2, matrix_field (track->matrix),
      track->coded->width << 16, track->coded->height << 16);
  GBytes *edits = track->edits
      ? boxed ("edts",
            box ("elst", "44b", track->repeats,
                (gint) g_bytes_get_size (track->edits) / 12, track->edits))
      : NULL;
  GBytes *media = box ("mdia", "bbb",
      box ("mdhd", "z4422", 12, 1000, media_duration, 0x55c4, 0),
      box ("hdlr", "44czs", 0, 0, track->handler ? track->handler : "pict", 12,
          ""),
      box ("minf", "bbb", box ("vmhd", "4z", 1, 8),
          boxed ("dinf", box ("dref", "44b", 0, 1, box ("url ", "4", 1))),
          sample_table (track, offsets)));

  return box ("trak", "bbbb", header,
      track->references ? boxed ("tref", track->references) : NULL, edits,
      media);
}

static GBytes *
movie_box (const Track *tracks, guint count, Layout layout, gsize origin,
    GBytes **mdat)
{
  gsize offsets[MAX_TRACKS][MAX_SAMPLES] = { { 0 } };
  GBytes *boxes =
      box ("mvhd", "z4442zbz4", 12, 1000, count_of (tracks) * TICKS_PER_FRAME,
          65536, 256, 10, matrix_field ((gint[4]){ 0 }), 24, count + 1);

  *mdat = pack ("");
  for (guint n = 0; n < count * MAX_SAMPLES; n++) {
    guint t = layout == TRACK_BY_TRACK ? n / MAX_SAMPLES : n % count;
    guint i = layout == TRACK_BY_TRACK ? n % MAX_SAMPLES : n / count;

    offsets[t][i] = origin + g_bytes_get_size (*mdat);
    if (i < count_of (&tracks[t]))
      *mdat = pack ("bb", *mdat, frame_of (&tracks[t], i)->data);
  }
  for (guint t = 0; t < count; t++)
    boxes = pack ("bb", boxes, track_box (&tracks[t], t + 1, offsets[t]));
  return boxed ("moov", boxes);
}

GBytes *
movie_bytes (const Track *tracks, guint count, Layout layout)
{
  GBytes *ftyp = box ("ftyp", "c4cc", "msf1", 0, "msf1", "iso8");
  GBytes *mdat = NULL;
  gsize before = layout == HEADERS_LAST
      ? 0
      : g_bytes_get_size (movie_box (tracks, count, layout, 0, &mdat));
  GBytes *moov = movie_box (
      tracks, count, layout, g_bytes_get_size (ftyp) + before + 8, &mdat);

  return layout == HEADERS_LAST
      ? pack ("bbb", ftyp, boxed ("mdat", mdat), moov)
      : pack ("bbb", ftyp, moov, boxed ("mdat", mdat));
}

const gchar *
movie_save (const Track *tracks, guint count)
{
  static guint serial;

  return save (text ("movie-%u.heics", serial++),
      movie_bytes (tracks, count, HEADERS_FIRST));
}
