/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Movie and track headers (ISO/IEC 14496-12, 8.2 to 8.4 and 8.6.6). */

#include "heif-movie.h"

#define TRACK_ENABLED 1
#define ELST_REPEATS 1
#define MAX_TRACKS 1024

static guint64
read_duration (HeifReader *body, gboolean wide)
{
  guint64 duration = heif_read_uint (body, wide ? 8 : 4);

  return !wide && duration == G_MAXUINT32 ? HEIF_INDEFINITE : duration;
}

/* 'mvhd' and 'mdhd' begin alike. */
static gboolean
read_timing (HeifReader *body, const gchar *type, guint32 *timescale,
    guint64 *duration, GError **error)
{
  gboolean wide = heif_read_full_box (body).version == 1;

  heif_reader_skip (body, wide ? 16 : 8);
  *timescale = heif_read_u32 (body);
  *duration = read_duration (body, wide);
  return heif_box_check (body, type, error) &&
      (*timescale > 0 ||
          heif_fail (error, MALFORMED, "%s: the timescale is zero", type));
}

static gboolean
require (HeifReader parent, const gchar *type, HeifReader *body, GError **error)
{
  return heif_box_find (parent, type, body) ||
      heif_fail (
          error, MALFORMED, "the '%s' box is missing or cut short", type);
}

static gboolean
read_tkhd (HeifTrack *track, HeifReader body, GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);

  heif_reader_skip (&body, header.version == 1 ? 16 : 8);
  track->enabled = (header.flags & TRACK_ENABLED) != 0;
  track->id = heif_read_u32 (&body);
  heif_read_u32 (&body);
  track->duration = read_duration (&body, header.version == 1);
  heif_reader_skip (&body, 10);
  track->alternate_group = heif_read_u16 (&body);
  heif_read_u32 (&body);
  for (guint i = 0; i < 4; i++) {
    track->matrix[i] = (gint32) heif_read_u32 (&body);
    if (i % 2 == 1)
      heif_read_u32 (&body);
  }
  heif_reader_skip (&body, 12);
  track->width = heif_read_u32 (&body);
  track->height = heif_read_u32 (&body);
  return heif_box_check (&body, "tkhd", error);
}

static gboolean
read_mdhd (HeifTrack *track, HeifReader body, GError **error)
{
  guint64 duration = 0;

  if (!read_timing (&body, "mdhd", &track->timescale, &duration, error))
    return FALSE;

  guint language = heif_read_u16 (&body);
  for (guint i = 0; i < 3; i++)
    track->language[i] = (gchar) (0x60 + (language >> (10 - 5 * i) & 31));
  if (strspn (track->language, "abcdefghijklmnopqrstuvwxyz") < 3 ||
      g_str_equal (track->language, "und"))
    track->language[0] = '\0';
  return TRUE;
}

static void
read_tref (HeifTrack *track, HeifReader body)
{
  HeifBox box;

  while (heif_box_next (&body, &box)) {
    while (box.body.left >= 4 && track->references->len < MAX_TRACKS)
      g_array_append_vals (track->references,
          &(HeifReference){ box.type, heif_read_u32 (&box.body) }, 1);
  }
}

static gboolean
read_elst (
    const HeifFile *file, HeifTrack *track, HeifReader body, GError **error)
{
  HeifFullBox header = heif_read_full_box (&body);
  gboolean wide = header.version == 1;
  guint32 count = heif_read_u32 (&body);

  if (!heif_reader_holds (&body, count, wide ? 20 : 12))
    return heif_fail (
        error, MALFORMED, "elst: the box is too short for %u edits", count);
  if (!heif_limits_check (&file->limits, HEIF_LIMIT_ITEMS, count,
          "elst: number of edits", error))
    return FALSE;

  track->repeats = (header.flags & ELST_REPEATS) != 0;
  for (guint32 i = 0; i < count; i++) {
    HeifEdit edit;

    edit.duration = read_duration (&body, wide);
    edit.media_time = wide ? (gint64) heif_read_uint (&body, 8)
                           : (gint32) heif_read_u32 (&body);
    edit.rate = (gint32) heif_read_u32 (&body);
    g_array_append_val (track->edits, edit);
  }
  return TRUE;
}

static gboolean
read_mdia (HeifFile *file, HeifTrack *track, HeifReader mdia, GError **error)
{
  HeifReader box;
  HeifReader minf;
  HeifReader stbl;
  HeifReader dinf;

  if (!require (mdia, "mdhd", &box, error) || !read_mdhd (track, box, error) ||
      !require (mdia, "hdlr", &box, error))
    return FALSE;
  heif_reader_skip (&box, 8);
  track->handler = heif_read_u32 (&box);

  if (!require (mdia, "minf", &minf, error) ||
      !require (minf, "stbl", &stbl, error) ||
      !require (stbl, "stsd", &box, error))
    return FALSE;
  heif_box_find (minf, "dinf", &dinf);
  return heif_stsd_read (track, box, dinf, error) &&
      heif_stbl_read (file, track, stbl, error);
}

static gboolean
read_trak (HeifFile *file, HeifReader body, GError **error)
{
  g_autoptr (HeifTrack) track = heif_track_new ();
  HeifReader box;

  if (!require (body, "tkhd", &box, error) || !read_tkhd (track, box, error))
    return FALSE;
  if (heif_file_track (file, track->id))
    return heif_fail (
        error, MALFORMED, "tkhd: two tracks have the id %u", track->id);
  if (heif_box_find (body, "tref", &box))
    read_tref (track, box);

  gboolean has_edits =
      heif_box_find (body, "edts", &box) && heif_box_find (box, "elst", &box);
  if ((has_edits && !read_elst (file, track, box, error)) ||
      !require (body, "mdia", &box, error) ||
      !read_mdia (file, track, box, error)) {
    g_prefix_error (error, "track %u: ", track->id);
    return FALSE;
  }
  g_ptr_array_add (file->tracks, g_steal_pointer (&track));
  return TRUE;
}

gboolean
heif_moov_read (HeifFile *file, HeifReader body, GError **error)
{
  HeifReader child;
  HeifBox box = { 0 };

  if (!require (body, "mvhd", &child, error) ||
      !read_timing (&child, "mvhd", &file->timescale, &file->duration, error))
    return FALSE;

  HeifReader children = body;
  while (heif_box_next (&children, &box)) {
    g_autoptr (GError) cause = NULL;

    if (!heif_is (box.type, "trak"))
      continue;
    if (file->tracks->len == MAX_TRACKS)
      return heif_fail (
          error, LIMIT, "moov: the tracks exceed the limit of %d", MAX_TRACKS);
    if (read_trak (file, box.body, &cause))
      continue;
    heif_warn (file->warnings, "A track is left out: %s", cause->message);
    if (!file->movie_fault)
      file->movie_fault = g_steal_pointer (&cause);
  }
  if (heif_box_find (body, "mvex", &child))
    heif_mvex_read (file, child);
  return !children.overrun ||
      heif_fail (error, MALFORMED, "moov: the '%s' box does not fit in it",
          HEIF_NAME (box.type));
}
