/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sample tables (ISO/IEC 14496-12, 8.6 and 8.7), unrolled into one. */

#include "heif-movie.h"

/* A table of (count, value) pairs. */
typedef struct
{
  HeifReader entries;
  guint32 left;
  guint32 value;
} Runs;

typedef struct
{
  Runs durations;
  Runs cts_offsets;

  gboolean all_sync;
  HeifReader syncs;
  guint32 next_sync;

  guint32 count;
  guint32 constant_size;
  guint size_bits;
  HeifReader sizes;
  guint8 nibbles;

  HeifReader chunk_runs;
  HeifReader chunk_offsets;
  guint offset_size;
  guint32 chunk;
  guint32 per_chunk;
  guint32 entry;
  guint32 left_in_chunk;
  guint64 offset;
} Tables;

/* The entries of a table, or none when the box is absent. */
static gboolean
find_table (HeifReader stbl, const gchar *type, gsize entry_size,
    HeifReader *entries, GError **error)
{
  HeifReader body;

  *entries = heif_reader (NULL, 0);
  if (!heif_box_find (stbl, type, &body))
    return TRUE;

  heif_read_full_box (&body);
  guint32 count = heif_read_u32 (&body);
  *entries = heif_reader_slice (&body, (guint64) count * entry_size);
  return !body.overrun ||
      heif_fail (error, MALFORMED, "%s: the box is too short for %u entries",
          type, count);
}

static gboolean
find_sizes (HeifReader stbl, Tables *tables, GError **error)
{
  HeifReader body;
  gboolean compact = !heif_box_find (stbl, "stsz", &body);

  if (compact && !heif_box_find (stbl, "stz2", &body))
    return TRUE;

  heif_read_full_box (&body);
  guint32 field = heif_read_u32 (&body);
  tables->constant_size = compact ? 0 : field;
  tables->size_bits = compact ? field & 0xff : 32;
  tables->count = heif_read_u32 (&body);
  if (compact && tables->size_bits != 4 && tables->size_bits != 8 &&
      tables->size_bits != 16)
    return heif_fail (error, MALFORMED, "stz2: a size cannot have %u bits",
        tables->size_bits);
  if (tables->constant_size == 0)
    tables->sizes = heif_reader_slice (
        &body, ((guint64) tables->count * tables->size_bits + 7) / 8);
  return heif_box_check (&body, compact ? "stz2" : "stsz", error);
}

static gboolean
find_tables (HeifReader stbl, Tables *tables, GError **error)
{
  HeifReader unused;

  tables->offset_size = heif_box_find (stbl, "co64", &unused) ? 8 : 4;
  tables->all_sync = !heif_box_find (stbl, "stss", &unused);
  return find_sizes (stbl, tables, error) &&
      find_table (stbl, "stts", 8, &tables->durations.entries, error) &&
      find_table (stbl, "ctts", 8, &tables->cts_offsets.entries, error) &&
      find_table (stbl, "stss", 4, &tables->syncs, error) &&
      find_table (stbl, "stsc", 12, &tables->chunk_runs, error) &&
      find_table (stbl, tables->offset_size == 8 ? "co64" : "stco",
          tables->offset_size, &tables->chunk_offsets, error);
}

static gboolean
refill (Runs *runs)
{
  while (runs->left == 0 && runs->entries.left > 0) {
    runs->left = heif_read_u32 (&runs->entries);
    runs->value = heif_read_u32 (&runs->entries);
  }
  return runs->left > 0;
}

static gboolean
refill_chunk (Tables *tables)
{
  while (tables->left_in_chunk == 0 && tables->chunk_offsets.left > 0) {
    tables->chunk++;
    tables->offset =
        heif_read_uint (&tables->chunk_offsets, tables->offset_size);
    for (HeifReader next = tables->chunk_runs;
         next.left > 0 && heif_read_u32 (&next) <= tables->chunk;
         tables->chunk_runs = next) {
      tables->per_chunk = heif_read_u32 (&next);
      tables->entry = heif_read_u32 (&next);
    }
    tables->left_in_chunk = tables->per_chunk;
  }
  return tables->left_in_chunk > 0;
}

static guint32
next_size (Tables *tables, guint32 index)
{
  if (tables->constant_size > 0)
    return tables->constant_size;
  if (tables->size_bits > 4)
    return (guint32) heif_read_uint (&tables->sizes, tables->size_bits / 8);
  if (index % 2 == 0)
    tables->nibbles = heif_read_u8 (&tables->sizes);
  return index % 2 == 0 ? tables->nibbles >> 4 : tables->nibbles & 15U;
}

static gboolean
next_is_sync (Tables *tables, guint32 index)
{
  while (tables->next_sync <= index && tables->syncs.left > 0)
    tables->next_sync = heif_read_u32 (&tables->syncs);
  return tables->all_sync || tables->next_sync == index + 1;
}

static gint32
next_cts_offset (Runs *runs)
{
  if (!refill (runs))
    return 0;
  runs->left--;
  return (gint32) runs->value;
}

gboolean
heif_stbl_read (
    HeifFile *file, HeifTrack *track, HeifReader body, GError **error)
{
  Tables tables = { 0 };

  if (!find_tables (body, &tables, error))
    return FALSE;

  /* Old QuickTime writers give every PCM frame the size 1. */
  guint frame_size = heif_track_pcm_frame_size (track);
  gboolean joins = frame_size > 0 &&
      (tables.constant_size == 1 || tables.constant_size == frame_size);
  if (joins)
    tables.constant_size = frame_size;
  else if (!heif_limits_check (&file->limits, HEIF_LIMIT_SAMPLES, tables.count,
               "stsz: number of samples", error))
    return FALSE;

  /* One number can announce millions of samples. The first that cannot be in
   * the file stays, so that the cut is noticed. */
  if (tables.constant_size > 0 &&
      file->source->size / tables.constant_size < tables.count)
    tables.count = (guint32) (file->source->size / tables.constant_size) + 1;
  if (!joins && !heif_track_reserve (file, track, tables.count, error))
    return FALSE;

  for (guint32 index = 0, run = 1; index < tables.count; index += run) {
    if (!refill (&tables.durations) || !refill_chunk (&tables)) {
      heif_warn (file->warnings,
          "Track %u is cut short: %s covers %u of its %u samples", track->id,
          tables.durations.left ? "'stco'" : "'stts'", index, tables.count);
      break;
    }
    if (joins)
      run = MIN (MIN (tables.count - index, HEIF_PCM_RUN),
          MIN (tables.durations.left, tables.left_in_chunk));

    guint32 size = next_size (&tables, index) * run;
    if (!heif_track_append (file, track, tables.offset, size,
            (guint64) tables.durations.value * run,
            next_cts_offset (&tables.cts_offsets), tables.entry,
            next_is_sync (&tables, index), error))
      return FALSE;
    tables.offset += size;
    tables.durations.left -= run;
    tables.left_in_chunk -= run;
  }
  return TRUE;
}
