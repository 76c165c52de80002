/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-exif.h"

#include "heif-writer.h"

#define LONGEST_PREFIX 64
#define MAX_DIRECTORIES 16
#define TAG_STRIP_OFFSETS 0x111
#define TAG_ORIENTATION 0x112
#define TAG_STRIP_SIZES 0x117
#define TAG_JPEG_OFFSET 0x201
#define TAG_JPEG_SIZE 0x202
#define TYPE_SHORT 3

/* By the value of the orientation tag, less one. */
static const HeifTurn orientations[] = { { 0, FALSE }, { 0, TRUE },
  { 2, FALSE }, { 2, TRUE }, { 3, TRUE }, { 3, FALSE }, { 1, TRUE },
  { 1, FALSE } };

GByteArray *
heif_exif_tiff (GBytes *item_data)
{
  HeifReader data = heif_reader_of (item_data);
  HeifReader field = data;
  guint64 announced = heif_read_u32 (&field) + (guint64) 4;

  /* The first draft has a second field after the offset. */
  for (guint64 i = 0; i <= LONGEST_PREFIX; i++) {
    guint64 at = i < 2 ? announced + 4 * i : i - 2;

    if (at + 8 <= data.left &&
        (memcmp (data.data + at, "II*\0", 4) == 0 ||
            memcmp (data.data + at, "MM\0*", 4) == 0))
      return g_byte_array_append (
          g_byte_array_new (), data.data + at, (guint) (data.left - at));
  }
  return NULL;
}

GBytes *
heif_exif_item_data (const guint8 *tiff, gsize size)
{
  GByteArray *data = g_byte_array_new ();

  /* As phones write it. */
  heif_write_u32 (data, 6);
  heif_write_data (data, "Exif\0", 6);
  heif_write_data (data, tiff, size);
  return g_byte_array_free_to_bytes (data);
}

GBytes *
heif_exif_normalise (GBytes *item_data)
{
  g_autoptr (GByteArray) tiff = heif_exif_tiff (item_data);
  HeifReader data = heif_reader_of (item_data);
  guint64 announced = heif_read_u32 (&data);

  return !tiff || announced + tiff->len == data.left
      ? g_bytes_ref (item_data)
      : heif_exif_item_data (tiff->data, tiff->len);
}

HeifTurn
heif_turn_of_orientation (guint orientation)
{
  return orientations[(orientation - 1) % G_N_ELEMENTS (orientations)];
}

static void
set (GByteArray *tiff, guint64 at, guint size, guint32 value)
{
  for (guint i = 0; i < size && heif_tiff_holds (tiff, at, size); i++)
    tiff->data[at + (heif_tiff_is_little_endian (tiff) ? i : size - 1 - i)] =
        (guint8) (value >> 8 * i);
}

gboolean
heif_tiff_get_turn (const GByteArray *tiff, HeifTurn *turn)
{
  guint64 entry = heif_tiff_find_entry (tiff,
      heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4), TAG_ORIENTATION);
  guint32 index = heif_tiff_get (tiff, entry + 8, 2) - 1;

  if (entry == 0 || index >= G_N_ELEMENTS (orientations))
    return FALSE;
  *turn = orientations[index];
  return TRUE;
}

void
heif_tiff_set_turn (GByteArray *tiff, HeifTurn turn)
{
  guint64 entry = heif_tiff_find_entry (tiff,
      heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4), TAG_ORIENTATION);

  for (guint i = 0; entry > 0 && i < G_N_ELEMENTS (orientations); i++) {
    if (orientations[i].quarters == turn.quarters &&
        orientations[i].mirrored == turn.mirrored)
      set (tiff, entry + 8, 2, i + 1);
  }
}

static void
erase_directory (GByteArray *tiff, guint64 directory)
{
  static const guint8 type_sizes[] = { 1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8 };
  guint count = heif_tiff_count_entries (tiff, directory);
  guint64 erased = 0;

  for (guint i = 0; i < count && erased <= 16 * (guint64) tiff->len; i++) {
    guint64 entry = heif_tiff_entry_at (directory, i);
    guint32 type = heif_tiff_get (tiff, entry + 2, 2);
    guint64 size = (guint64) heif_tiff_get (tiff, entry + 4, 4) *
        type_sizes[type < G_N_ELEMENTS (type_sizes) ? type : 0];
    guint32 values = heif_tiff_get (tiff, entry + 8, 4);

    if (size > 4 && values >= 8 && values < tiff->len) {
      memset (tiff->data + values, 0, (gsize) MIN (size, tiff->len - values));
      erased += MIN (size, tiff->len - values);
    }
  }
  if (count > 0)
    memset (tiff->data + directory, 0, (gsize) heif_tiff_entry_at (0, count));
}

static void
remove_entry (GByteArray *tiff, guint64 directory, guint64 entry)
{
  guint count = heif_tiff_count_entries (tiff, directory);
  /* The link to the next directory moves up too. */
  guint64 end = MIN (heif_tiff_entry_at (directory, count) + 4, tiff->len);

  if (entry + HEIF_TIFF_ENTRY_SIZE > end)
    return;
  memmove (tiff->data + entry, tiff->data + entry + HEIF_TIFF_ENTRY_SIZE,
      (gsize) (end - entry - HEIF_TIFF_ENTRY_SIZE));
  memset (tiff->data + end - HEIF_TIFF_ENTRY_SIZE, 0, HEIF_TIFF_ENTRY_SIZE);
  set (tiff, directory, 2, count - 1);
}

gboolean
heif_tiff_erase_gps (GByteArray *tiff)
{
  guint64 directory = heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4);

  for (guint steps = 0; directory != 0; steps++) {
    guint64 entry = heif_tiff_find_entry (tiff, directory, HEIF_TIFF_GPS);
    guint64 checked =
        entry > 0 ? heif_tiff_get (tiff, entry + 8, 4) : directory;

    if (steps == MAX_DIRECTORIES || !heif_tiff_holds (tiff, checked, 2) ||
        heif_tiff_count_entries (tiff, checked) !=
            heif_tiff_get (tiff, checked, 2))
      return FALSE;
    if (entry > 0) {
      erase_directory (tiff, checked);
      remove_entry (tiff, directory, entry);
    } else {
      directory = heif_tiff_get (tiff,
          heif_tiff_entry_at (
              directory, heif_tiff_count_entries (tiff, directory)),
          4);
    }
  }
  return TRUE;
}

/* Of an entry of shorts or longs; G_MAXUINT32 if there is no such value. */
static guint32
value_at (const GByteArray *tiff, guint64 entry, guint32 index)
{
  guint size = heif_tiff_get (tiff, entry + 2, 2) == TYPE_SHORT ? 2 : 4;
  guint64 count = entry > 0 ? heif_tiff_get (tiff, entry + 4, 4) : 0;
  guint64 values =
      count * size > 4 ? heif_tiff_get (tiff, entry + 8, 4) : entry + 8;
  guint64 at = values + (guint64) index * size;

  return index < count && heif_tiff_holds (tiff, at, size)
      ? heif_tiff_get (tiff, at, size)
      : G_MAXUINT32;
}

/* All from the first part to the end of the last, since strips lie together. */
static void
erase_parts (
    GByteArray *tiff, guint64 directory, guint offset_tag, guint size_tag)
{
  guint64 offsets = heif_tiff_find_entry (tiff, directory, offset_tag);
  guint64 sizes = heif_tiff_find_entry (tiff, directory, size_tag);
  guint64 start = tiff->len;
  guint64 end = 0;

  for (guint32 i = 0, at = 0; (at = value_at (tiff, offsets, i)) != G_MAXUINT32;
       i++) {
    if (at >= 8) {
      start = MIN (start, at);
      end =
          MAX (end, MIN ((guint64) at + value_at (tiff, sizes, i), tiff->len));
    }
  }
  if (start < end)
    memset (tiff->data + start, 0, (gsize) (end - start));
}

gboolean
heif_tiff_erase_thumbnail (GByteArray *tiff)
{
  guint32 first = heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4);
  guint64 link =
      heif_tiff_entry_at (first, heif_tiff_count_entries (tiff, first));
  guint32 second = heif_tiff_get (tiff, link, 4);

  if (second == first || heif_tiff_count_entries (tiff, second) == 0)
    return FALSE;
  erase_parts (tiff, second, TAG_JPEG_OFFSET, TAG_JPEG_SIZE);
  erase_parts (tiff, second, TAG_STRIP_OFFSETS, TAG_STRIP_SIZES);
  /* No one would find a position in it afterwards. */
  erase_directory (tiff,
      value_at (tiff, heif_tiff_find_entry (tiff, second, HEIF_TIFF_GPS), 0));
  set (tiff, link, 4, 0);
  return TRUE;
}

static gint
compare_tags (gconstpointer a, gconstpointer b, gpointer tiff)
{
  return (gint) heif_tiff_get (tiff, *(const guint64 *) a, 2) -
      (gint) heif_tiff_get (tiff, *(const guint64 *) b, 2);
}

/* Appends the union of two directories, and gives its offset. */
static guint32
merge_directories (
    GByteArray *tiff, guint64 old, guint64 added, gboolean nested)
{
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (guint64));

  for (guint i = 0; i < heif_tiff_count_entries (tiff, added); i++) {
    guint64 entry = heif_tiff_entry_at (added, i);
    guint64 twin = !nested && heif_tiff_get (tiff, entry, 2) == HEIF_TIFF_EXIF
        ? heif_tiff_find_entry (tiff, old, HEIF_TIFF_EXIF)
        : 0;

    if (twin > 0)
      set (tiff, entry + 8, 4,
          merge_directories (tiff, heif_tiff_get (tiff, twin + 8, 4),
              heif_tiff_get (tiff, entry + 8, 4), TRUE));
    g_array_append_val (entries, entry);
  }
  for (guint i = 0;
       i < heif_tiff_count_entries (tiff, old) && entries->len < G_MAXUINT16;
       i++) {
    guint64 entry = heif_tiff_entry_at (old, i);

    if (heif_tiff_find_entry (tiff, added, heif_tiff_get (tiff, entry, 2)) == 0)
      g_array_append_val (entries, entry);
  }
  g_array_sort_with_data (entries, compare_tags, tiff);

  guint32 next = old == 0
      ? 0
      : heif_tiff_get (tiff,
            heif_tiff_entry_at (old, heif_tiff_count_entries (tiff, old)), 4);
  guint32 merged = tiff->len + tiff->len % 2;
  heif_write_zeros (
      tiff, (guint) heif_tiff_entry_at (merged, entries->len) + 4 - tiff->len);
  set (tiff, merged, 2, entries->len);
  for (guint i = 0; i < entries->len; i++)
    memcpy (tiff->data + heif_tiff_entry_at (merged, i),
        tiff->data + g_array_index (entries, guint64, i), HEIF_TIFF_ENTRY_SIZE);
  set (tiff, heif_tiff_entry_at (merged, entries->len), 4, next);
  return merged;
}

void
heif_tiff_merge (GByteArray *tiff, guint32 offset)
{
  /* A position that is replaced must not linger. */
  if (heif_tiff_find_entry (tiff, offset, HEIF_TIFF_GPS) > 0)
    heif_tiff_erase_gps (tiff);
  set (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4,
      merge_directories (tiff,
          heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4), offset, FALSE));
}
