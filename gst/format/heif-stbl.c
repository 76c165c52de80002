/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sample tables (ISO/IEC 14496-12, 8.6 and 8.7), unrolled into one. */

#include "heif-grouping.h"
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
  heif_groupings_read (file, track, body, 0, 0);
  return TRUE;
}

/* A table whose count of entries is filled in at the end. */
typedef struct
{
  GByteArray *out;
  gsize mark;
  guint32 count;
  guint32 run; /* for tables of (count, value) */
  guint32 value;
} Table;

static Table
open_table (const gchar *type, guint8 version, GByteArray *out)
{
  Table table = { out, heif_full_box_open (out, heif_fourcc (type), version, 0),
    0, 0, 0 };

  heif_write_u32 (out, 0);
  return table;
}

static void
end_run (Table *table)
{
  if (table->run == 0)
    return;
  heif_write_u32 (table->out, table->run);
  heif_write_u32 (table->out, table->value);
  table->count++;
  table->run = 0;
}

static void
add_to_run (Table *table, guint32 count, guint32 value)
{
  if (value != table->value || count > G_MAXUINT32 - table->run)
    end_run (table);
  table->run += count;
  table->value = value;
}

static void
close_table (Table *table)
{
  end_run (table);
  heif_patch_uint (table->out, table->mark + 12, table->count, 4);
  heif_box_close (table->out, table->mark);
}

/* A run of PCM is stored as its frames. */
static guint32
stored_count (const HeifSample *sample, guint frame_size)
{
  return frame_size > 0 ? sample->size / frame_size : 1;
}

static void
write_times (
    const HeifTrack *track, guint count, guint frame_size, GByteArray *out)
{
  Table table = open_table ("stts", 0, out);

  for (guint i = 0; i < count; i++)
    add_to_run (&table, stored_count (&track->samples[i], frame_size),
        frame_size > 0 ? 1 : (guint32) heif_track_decode_duration (track, i));
  close_table (&table);

  if (count > 0 &&
      (track->least_offset < 0 || track->most_offset > 0 ||
          track->any_hidden)) {
    table = open_table (
        "ctts", track->least_offset < 0 || track->any_hidden ? 1 : 0, out);
    for (guint i = 0; i < count; i++)
      add_to_run (
          &table, 1, (guint32) heif_sample_stored_offset (&track->samples[i]));
    close_table (&table);
  }
  if (count > 0 && !track->all_sync) {
    table = open_table ("stss", 0, out);
    for (guint i = 0; i < count; i++) {
      if (track->samples[i].sync)
        heif_write_u32 (out, i + 1);
      table.count += track->samples[i].sync;
    }
    close_table (&table);
  }
}

static void
write_sizes (
    const HeifTrack *track, guint count, guint frame_size, GByteArray *out)
{
  gsize mark = heif_full_box_open (out, heif_fourcc ("stsz"), 0, 0);
  guint32 total = 0;

  for (guint i = 0; i < count; i++)
    total += stored_count (&track->samples[i], frame_size);
  heif_write_u32 (out, frame_size);
  heif_write_u32 (out, total);
  for (guint i = 0; frame_size == 0 && i < count; i++)
    heif_write_u32 (out, track->samples[i].size);
  heif_box_close (out, mark);
}

/* Samples that touch, and share their entry, form a chunk. Some readers take a
 * chunk of PCM whole. */
static guint
chunk_end (const HeifTrack *track, guint start, guint count, guint frame_size)
{
  const HeifSample *samples = track->samples;
  guint end = start + 1;

  while (frame_size == 0 && end < count &&
      samples[end].entry == samples[start].entry &&
      (guint64) samples[end].offset ==
          (guint64) samples[end - 1].offset + samples[end - 1].size)
    end++;
  return end;
}

static void
write_chunks (const HeifFile *file, const HeifTrack *track, guint count,
    guint64 sample_base, GByteArray *out)
{
  guint frame_size = heif_track_pcm_frame_size (track);
  Table table = open_table ("stsc", 0, out);
  guint32 last_length = 0;
  guint last_entry = 0;

  for (guint start = 0, end = 0, chunk = 1; start < count;
       start = end, chunk++) {
    end = chunk_end (track, start, count, frame_size);

    guint32 length =
        (end - start) * stored_count (&track->samples[start], frame_size);
    if (length == last_length && track->samples[start].entry == last_entry)
      continue;
    last_length = length;
    last_entry = (guint) track->samples[start].entry;
    heif_write_u32 (out, chunk);
    heif_write_u32 (out, length);
    heif_write_u32 (out, last_entry + 1);
    table.count++;
  }
  close_table (&table);

  table = open_table (file->wide_offsets ? "co64" : "stco", 0, out);
  for (guint start = 0; start < count;
       start = chunk_end (track, start, count, frame_size), table.count++)
    heif_write_uint (out, sample_base + track->samples[start].offset,
        file->wide_offsets ? 8 : 4);
  close_table (&table);
}

void
heif_stbl_write (const HeifFile *file, const HeifTrack *track,
    guint64 sample_base, GByteArray *out)
{
  guint count = file->fragmented ? 0 : track->n_samples;
  gsize mark = heif_box_open (out, heif_fourcc ("stbl"));

  heif_stsd_write (track, out);
  write_times (track, count, heif_track_pcm_frame_size (track), out);
  write_sizes (track, count, heif_track_pcm_frame_size (track), out);
  write_chunks (file, track, count, sample_base, out);
  if (!file->fragmented)
    heif_groupings_write (track, FALSE, out);
  heif_box_close (out, mark);
}
