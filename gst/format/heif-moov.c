/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Movie and track headers (ISO/IEC 14496-12, 8.2 to 8.4 and 8.6.6). */

#include "heif-meta.h"
#include "heif-movie.h"
#include "heif-property.h"

#define TRACK_ENABLED 1
#define TRACK_IN_MOVIE 2
#define ELST_REPEATS 1
#define ONE 0x10000
#define MAX_TRACKS 1024
#define LONGEST_LANGUAGE 64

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
read_tref (const HeifFile *file, HeifTrack *track, HeifReader body)
{
  HeifBox box;

  while (heif_box_next (&body, &box)) {
    while (box.body.left >= 4 &&
        track->references->len <
            MAX_TRACKS + file->limits.value[HEIF_LIMIT_ITEMS])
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
  if (heif_box_find (mdia, "elng", &box) && box.left < LONGEST_LANGUAGE) {
    heif_read_full_box (&box);
    track->language_tag = heif_read_optional_string (&box);
  }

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
    read_tref (file, track, box);

  if (heif_box_find (body, "meta", &box))
    track->meta = heif_reader_copy (&box);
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

/* Unless it is plainly something else. */
static gboolean
may_hold_regions (HeifReader trak)
{
  HeifReader box;

  heif_box_find (trak, "mdia", &box);
  heif_box_find (box, "hdlr", &box);
  heif_reader_skip (&box, 8);
  return !heif_is_any (heif_read_u32 (&box),
      "pict vide auxv soun text sbtl subt hint tmcd fdsm");
}

static void
mark_masks (const HeifFile *file)
{
  g_autoptr (GHashTable) ids = g_hash_table_new (NULL, NULL);

  for (guint t = 0; t < file->tracks->len; t++) {
    g_autoptr (GArray) masks = heif_references_of (
        ((const HeifTrack *) file->tracks->pdata[t])->references, "mask");

    for (guint i = 0; i < masks->len; i++)
      g_hash_table_add (
          ids, GUINT_TO_POINTER (g_array_index (masks, guint32, i)));
  }
  for (guint t = 0; t < file->tracks->len; t++) {
    HeifTrack *track = file->tracks->pdata[t];

    track->is_mask = g_hash_table_contains (ids, GUINT_TO_POINTER (track->id));
  }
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
    if (!file->region_fault && may_hold_regions (box.body))
      file->region_fault = g_error_copy (cause);
    if (!file->movie_fault)
      file->movie_fault = g_steal_pointer (&cause);
  }
  mark_masks (file);
  if (heif_box_find (body, "mvex", &child))
    heif_mvex_read (file, child);
  return !children.overrun ||
      heif_fail (error, MALFORMED, "moov: the '%s' box does not fit in it",
          HEIF_NAME (box.type));
}

static gboolean
is_long (guint64 duration)
{
  return duration >= G_MAXUINT32 && duration != HEIF_INDEFINITE;
}

/* The dates stay zero, so that the same input gives the same bytes. */
static gsize
open_dated_box (
    const gchar *type, guint32 flags, gboolean wide, GByteArray *out)
{
  gsize mark =
      heif_full_box_open (out, heif_fourcc (type), wide ? 1 : 0, flags);

  heif_write_zeros (out, wide ? 16 : 8);
  return mark;
}

/* The translation brings a turned picture back to the origin. */
static void
write_matrix (
    const gint32 matrix[4], guint32 width, guint32 height, GByteArray *out)
{
  for (guint i = 0; i < 4; i++) {
    heif_write_u32 (out, (guint32) matrix[i]);
    if (i % 2 == 1)
      heif_write_u32 (out, 0);
  }
  for (guint i = 0; i < 2; i++)
    heif_write_u32 (out,
        matrix[i] < 0           ? width
            : matrix[2 + i] < 0 ? height
                                : 0);
  heif_write_u32 (out, 0x40000000);
}

static void
write_mvhd (const HeifFile *file, GByteArray *out)
{
  gboolean wide = is_long (file->duration) || file->duration == HEIF_INDEFINITE;
  gsize mark = open_dated_box ("mvhd", 0, wide, out);
  guint32 highest = 0;

  for (guint i = 0; i < file->tracks->len; i++)
    highest = MAX (highest, ((const HeifTrack *) file->tracks->pdata[i])->id);
  heif_write_u32 (out, file->timescale);
  heif_write_uint (out, file->duration, wide ? 8 : 4);
  heif_write_u32 (out, ONE);
  heif_write_u16 (out, 0x100);
  heif_write_zeros (out, 10);
  write_matrix ((gint32[]){ ONE, 0, 0, ONE }, 0, 0, out);
  heif_write_zeros (out, 24);
  heif_write_u32 (out, heif_file_free_id (file, highest));
  heif_box_close (out, mark);
}

/* libavif takes only the 64-bit form for an indefinite duration. */
static void
write_tkhd (const HeifTrack *track, GByteArray *out)
{
  gboolean wide =
      is_long (track->duration) || track->duration == HEIF_INDEFINITE;
  gboolean shown = !track->is_mask &&
      !heif_references_have (track->references, "auxl") &&
      !heif_references_have (track->references, "thmb");
  gsize mark = open_dated_box ("tkhd",
      (track->enabled ? TRACK_ENABLED : 0) | (shown ? TRACK_IN_MOVIE : 0), wide,
      out);

  heif_write_u32 (out, track->id);
  heif_write_u32 (out, 0);
  heif_write_uint (out, track->duration, wide ? 8 : 4);
  heif_write_zeros (out, 10);
  heif_write_u16 (out, track->alternate_group);
  heif_write_u32 (out, heif_is (track->handler, "soun") ? 0x1000000 : 0);
  write_matrix (track->matrix, track->width, track->height, out);
  heif_write_u32 (out, track->width);
  heif_write_u32 (out, track->height);
  heif_box_close (out, mark);
}

static void
write_tref (const HeifTrack *track, GByteArray *out)
{
  const HeifReference *references =
      (const HeifReference *) track->references->data;
  gsize list = heif_box_open (out, heif_fourcc ("tref"));

  for (guint i = 0; i < track->references->len;) {
    HeifFourcc type = references[i].type;
    gsize mark = heif_box_open (out, type);

    for (; i < track->references->len && references[i].type == type; i++)
      heif_write_u32 (out, references[i].id);
    heif_box_close (out, mark);
  }
  heif_box_close (out, list);
}

static void
write_edts (const HeifTrack *track, GByteArray *out)
{
  const HeifEdit *edits = (const HeifEdit *) track->edits->data;
  gboolean wide = FALSE;

  for (guint i = 0; i < track->edits->len; i++)
    wide |= is_long (edits[i].duration) || edits[i].media_time > G_MAXINT32;

  gsize outer = heif_box_open (out, heif_fourcc ("edts"));
  gsize mark = heif_full_box_open (out, heif_fourcc ("elst"), wide ? 1 : 0,
      track->repeats ? ELST_REPEATS : 0);
  heif_write_u32 (out, track->edits->len);
  for (guint i = 0; i < track->edits->len; i++) {
    heif_write_uint (out, edits[i].duration, wide ? 8 : 4);
    heif_write_uint (out, (guint64) edits[i].media_time, wide ? 8 : 4);
    heif_write_u32 (out, (guint32) edits[i].rate);
  }
  heif_box_close (out, mark);
  heif_box_close (out, outer);
}

static void
write_mdhd (const HeifFile *file, const HeifTrack *track, GByteArray *out)
{
  guint64 duration = file->fragmented ? 0 : (guint64) track->end_dts;
  const gchar *language = track->language[0] ? track->language : "und";
  gsize mark = open_dated_box ("mdhd", 0, is_long (duration), out);

  heif_write_u32 (out, track->timescale);
  heif_write_uint (out, duration, is_long (duration) ? 8 : 4);
  heif_write_u16 (out,
      (language[0] & 31U) << 10 | (language[1] & 31U) << 5 |
          (language[2] & 31U));
  heif_write_u16 (out, 0);
  heif_box_close (out, mark);
}

static void
write_minf (const HeifFile *file, const HeifTrack *track, guint64 sample_base,
    GByteArray *out)
{
  gboolean visual = heif_track_is_visual (track);
  gsize minf = heif_box_open (out, heif_fourcc ("minf"));
  gboolean sound = heif_is (track->handler, "soun");
  gsize header = heif_full_box_open (out,
      heif_fourcc (visual                        ? "vmhd"
              : sound                            ? "smhd"
              : heif_is (track->handler, "subt") ? "sthd"
                                                 : "nmhd"),
      0, visual ? 1 : 0);

  heif_write_zeros (out, visual ? 8 : sound ? 4 : 0);
  heif_box_close (out, header);

  gsize dinf = heif_box_open (out, heif_fourcc ("dinf"));
  gsize dref = heif_full_box_open (out, heif_fourcc ("dref"), 0, 0);
  heif_write_u32 (out, 1);
  heif_box_close (out, heif_full_box_open (out, heif_fourcc ("url "), 0, 1));
  heif_box_close (out, dref);
  heif_box_close (out, dinf);

  heif_stbl_write (file, track, sample_base, out);
  heif_box_close (out, minf);
}

void
heif_moov_write (const HeifFile *file, guint64 sample_base, GByteArray *out)
{
  gsize moov = heif_box_open (out, heif_fourcc ("moov"));

  write_mvhd (file, out);
  for (guint i = 0; i < file->tracks->len; i++) {
    const HeifTrack *track = file->tracks->pdata[i];
    gsize trak = heif_box_open (out, heif_fourcc ("trak"));

    write_tkhd (track, out);
    if (track->references->len > 0)
      write_tref (track, out);
    if (track->edits->len > 0)
      write_edts (track, out);

    if (track->meta)
      heif_box_write (out, heif_fourcc ("meta"), track->meta);

    gsize mdia = heif_box_open (out, heif_fourcc ("mdia"));
    write_mdhd (file, track, out);
    heif_hdlr_write (track->handler, out);
    if (track->language_tag) {
      g_autoptr (GBytes) tag = heif_elng_new (track->language_tag).body;

      heif_box_write (out, heif_fourcc ("elng"), tag);
    }
    write_minf (file, track, sample_base, out);
    heif_box_close (out, mdia);
    heif_box_close (out, trak);
  }
  if (file->fragmented)
    heif_mvex_write (file, out);
  heif_box_close (out, moov);
}
