/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Values taken from Exif, for readers that trust what they are given. */

#include "heif-exif.h"

#include "heif-writer.h"

enum
{
  BYTE = 1,
  ASCII,
  SHORT,
  LONG,
  RATIONAL,
  UNDEFINED = 7,
  SIGNED_RATIONAL = 10
};

#define DATE_TIME 0x132
#define DATE_TIME_ORIGINAL 0x9003
#define OFFSET_TIME 0x9010
#define OFFSET_TIME_ORIGINAL 0x9011
#define MAKER_NOTE 0x927c
#define LONGEST_STRING 65536

typedef struct
{
  guint16 tag;
  guint16 type;
  guint16 count; /* 0: any */
  /* The values that the tag before it may have, which must be there too. */
  const gchar *references;
} Field;

static const Field first_fields[] = { { 0x10e, ASCII, 0, NULL },
  { 0x10f, ASCII, 0, NULL }, { 0x110, ASCII, 0, NULL },
  { 0x131, ASCII, 0, NULL }, { 0x13b, ASCII, 0, NULL },
  { 0x8298, ASCII, 0, NULL }, { 0 } };

static const Field exif_fields[] = { { 0x829a, RATIONAL, 1, NULL },
  { 0x829d, RATIONAL, 1, NULL }, { 0x8822, SHORT, 1, NULL },
  { 0x9204, SIGNED_RATIONAL, 1, NULL }, { 0x9207, SHORT, 1, NULL },
  { 0x9209, SHORT, 1, NULL }, { 0x920a, RATIONAL, 1, NULL },
  { 0xa402, SHORT, 1, NULL }, { 0xa403, SHORT, 1, NULL },
  { 0xa404, RATIONAL, 1, NULL }, { 0xa405, SHORT, 1, NULL },
  { 0xa406, SHORT, 1, NULL }, { 0xa407, SHORT, 1, NULL },
  { 0xa408, SHORT, 1, NULL }, { 0xa409, SHORT, 1, NULL },
  { 0xa40a, SHORT, 1, NULL }, { 0 } };

static const Field gps_fields[] = { { 2, RATIONAL, 3, "NS" },
  { 4, RATIONAL, 3, "EW" }, { 6, RATIONAL, 1, "" }, { 0xd, RATIONAL, 1, "KMN" },
  { 0xf, RATIONAL, 1, "T" }, { 0x11, RATIONAL, 1, "T" },
  { 0x1f, RATIONAL, 1, NULL }, { 0 } };

/* A directory in the making, in little-endian order. */
typedef struct
{
  GByteArray *out;
  GByteArray *entries;
} Directory;

static void
put (GByteArray *out, guint32 value, guint size)
{
  for (guint i = 0; i < size; i++)
    heif_write_u8 (out, value >> 8 * i & 0xff);
}

static void
put_entry (
    Directory *directory, guint tag, guint type, guint32 count, guint32 value)
{
  put (directory->entries, tag, 2);
  put (directory->entries, type, 2);
  put (directory->entries, count, 4);
  put (directory->entries, value, 4);
}

/* Where the values lie, if they are of @type and within the structure; else 0.
 */
static guint64
find_values (const GByteArray *tiff, guint64 directory, guint tag, guint type,
    guint32 *count)
{
  guint64 entry = heif_tiff_find_entry (tiff, directory, tag);

  *count = heif_tiff_get (tiff, entry + 4, 4);
  guint64 size = (guint64) *count *
      (type == SHORT                                        ? 2
              : type == LONG                                ? 4
              : type == RATIONAL || type == SIGNED_RATIONAL ? 8
                                                            : 1);
  guint64 at = size > 4 ? heif_tiff_get (tiff, entry + 8, 4) : entry + 8;
  return entry > 0 && size > 0 && heif_tiff_get (tiff, entry + 2, 2) == type &&
          heif_tiff_holds (tiff, at, size)
      ? at
      : 0;
}

static gchar *
find_string (const GByteArray *tiff, guint64 directory, guint tag)
{
  guint32 count = 0;
  guint64 at = find_values (tiff, directory, tag, ASCII, &count);
  g_autofree gchar *text = g_strstrip (g_strndup (
      (const gchar *) tiff->data + at, at ? MIN (count, LONGEST_STRING) : 0));

  return g_utf8_validate (text, -1, NULL)
      ? g_steal_pointer (&text)
      : g_convert (text, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
}

static guint64
find_directory (const GByteArray *tiff, guint tag)
{
  guint64 entry = heif_tiff_find_entry (
      tiff, heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4), tag);

  return entry > 0 ? heif_tiff_get (tiff, entry + 8, 4) : 0;
}

static void
copy_string (const GByteArray *tiff, guint64 from, guint tag, Directory *to)
{
  g_autofree gchar *text = find_string (tiff, from, tag);
  guint32 count = text ? (guint32) strlen (text) + 1 : 0;
  guint32 packed = 0;

  for (guint i = 0; count <= 4 && i < count; i++)
    packed |= (guint32) (guint8) text[i] << 8 * i;
  if (count > 1)
    put_entry (to, tag, ASCII, count, count > 4 ? to->out->len : packed);
  if (count > 4)
    heif_write_string (to->out, text);
}

static gboolean
copy_reference (
    const GByteArray *tiff, guint64 from, const Field *field, Directory *to)
{
  guint type = *field->references ? ASCII : BYTE;
  guint32 count = 0;
  guint64 at = find_values (tiff, from, field->tag - 1U, type, &count);
  guint8 value = at ? tiff->data[at] : 0;

  if (type == ASCII ? !value || !strchr (field->references, value) : value > 1)
    return FALSE;
  put_entry (to, field->tag - 1U, type, type == ASCII ? 2 : 1, value);
  return TRUE;
}

static void
copy_fractions (const GByteArray *tiff, guint64 from, guint64 at,
    const Field *field, Directory *to)
{
  gint64 parts[6] = { 0 };

  for (gsize i = 0; i < 2 * (gsize) field->count; i += 2) {
    for (gsize k = i; k < i + 2; k++)
      parts[k] = field->type == RATIONAL
          ? (gint64) heif_tiff_get (tiff, at + 4 * k, 4)
          : (gint32) heif_tiff_get (tiff, at + 4 * k, 4);
    /* They are read as fractions of int. */
    if (MAX (ABS (parts[i]), parts[i + 1]) > G_MAXINT32) {
      parts[i] /= 2;
      parts[i + 1] /= 2;
    }
    if (parts[i + 1] <= 0)
      return;
  }
  if (field->references && !copy_reference (tiff, from, field, to))
    return;
  put_entry (to, field->tag, field->type, field->count, to->out->len);
  for (gsize i = 0; i < 2 * (gsize) field->count; i++)
    put (to->out, (guint32) parts[i], 4);
}

static void
copy_fields (
    const GByteArray *tiff, guint64 from, const Field *fields, Directory *to)
{
  for (const Field *field = fields; field->tag; field++) {
    guint32 count = 0;
    guint64 at = find_values (tiff, from, field->tag, field->type, &count);

    if (at && field->type == ASCII)
      copy_string (tiff, from, field->tag, to);
    else if (at && field->type == SHORT)
      put_entry (to, field->tag, SHORT, 1, heif_tiff_get (tiff, at, 2));
    else if (at && count == field->count)
      copy_fractions (tiff, from, at, field, to);
  }
}

/* Gives its offset. */
static guint32
finish (Directory *directory)
{
  guint32 offset = directory->out->len;

  put (directory->out, directory->entries->len / HEIF_TIFF_ENTRY_SIZE, 2);
  heif_write_data (
      directory->out, directory->entries->data, directory->entries->len);
  put (directory->out, 0, 4);
  g_byte_array_set_size (directory->entries, 0);
  return offset;
}

GBytes *
heif_tiff_checked_copy (const GByteArray *tiff)
{
  g_autoptr (GByteArray) entries = g_byte_array_new ();
  Directory directory = { g_byte_array_new (), entries };

  /* libgsttag takes the first directory to follow the header, wherever that
   * points. */
  heif_write_data (directory.out, "II*\0\10\0\0", 8);
  heif_write_zeros (directory.out,
      (guint) heif_tiff_entry_at (0, G_N_ELEMENTS (first_fields) + 2));
  copy_fields (
      tiff, find_directory (tiff, HEIF_TIFF_EXIF), exif_fields, &directory);
  guint32 exif = finish (&directory);
  copy_fields (
      tiff, find_directory (tiff, HEIF_TIFF_GPS), gps_fields, &directory);
  guint32 gps = finish (&directory);
  copy_fields (tiff, heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4),
      first_fields, &directory);
  put_entry (&directory, HEIF_TIFF_EXIF, LONG, 1, exif);
  put_entry (&directory, HEIF_TIFF_GPS, LONG, 1, gps);
  guint32 first = finish (&directory);
  memcpy (directory.out->data + 8, directory.out->data + first,
      directory.out->len - first);
  return g_byte_array_free_to_bytes (directory.out);
}

guint
heif_tiff_sensitivity (const GByteArray *tiff)
{
  guint32 count = 0;
  guint64 at = find_values (
      tiff, find_directory (tiff, HEIF_TIFF_EXIF), 0x8827, SHORT, &count);

  return at ? heif_tiff_get (tiff, at, 2) : 0;
}

GDateTime *
heif_tiff_time (const GByteArray *tiff)
{
  g_autoptr (GTimeZone) local = g_time_zone_new_local ();
  guint64 exif = find_directory (tiff, HEIF_TIFF_EXIF);
  GDateTime *time = NULL;

  for (guint i = 0; !time && i < 2; i++) {
    g_autofree gchar *text = i == 0
        ? find_string (tiff, exif, DATE_TIME_ORIGINAL)
        : find_string (tiff, heif_tiff_get (tiff, HEIF_TIFF_FIRST_DIRECTORY, 4),
              DATE_TIME);
    g_autofree gchar *zone =
        find_string (tiff, exif, i == 0 ? OFFSET_TIME_ORIGINAL : OFFSET_TIME);

    if (!text || strlen (text) < strlen ("2000:01:01 00:00:00"))
      continue;
    g_autofree gchar *iso = g_strdup_printf ("%.4s-%.2s-%.2sT%.8s%s", text,
        text + 5, text + 8, text + 11,
        zone &&
                g_regex_match_simple (
                    "^[+-](0\\d|1[0-4]):[0-5]\\d$", zone, 0, 0)
            ? zone
            : "");
    time = g_date_time_new_from_iso8601 (iso, local);
  }
  return time;
}

gboolean
heif_tiff_apple_number (const GByteArray *tiff, guint tag, gdouble *number)
{
  static const gchar signature[] = "Apple iOS\0\0\1MM";
  guint32 size = 0;
  guint64 at = find_values (tiff, find_directory (tiff, HEIF_TIFF_EXIF),
      MAKER_NOTE, UNDEFINED, &size);
  /* Its offsets count from its own start, and an A for a first byte reads as
   * big-endian. */
  const GByteArray note = { tiff->data + at, size };

  if (!at || size < sizeof signature ||
      memcmp (note.data, signature, sizeof signature - 1) != 0)
    return FALSE;
  at = find_values (&note, sizeof signature - 1, tag, SIGNED_RATIONAL, &size);
  if (!at || heif_tiff_get (&note, at + 4, 4) == 0)
    return FALSE;
  *number = (gdouble) (gint32) heif_tiff_get (&note, at, 4) /
      (gint32) heif_tiff_get (&note, at + 4, 4);
  return TRUE;
}
