/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-brand.h"

#define STILL_BRANDS \
  "mif1 mif2 mif3 heic heix heim heis avci avif jpeg j2ki vvic"
#define SEQUENCE_BRANDS "msf1 hevc hevx hevm hevs avcs avis jpgs j2is vvis"
#define MOVIE_BRANDS                                                           \
  "isom iso2 iso3 iso4 iso5 iso6 iso7 iso8 iso9 mp41 mp42 avc1 qt   M4V  M4A " \
  " dash 3gp4 3gp5 3gp6"
#define MAX_BRANDS 256

HeifFamily
heif_sniff (const guint8 *data, gsize size)
{
  HeifReader reader = heif_reader (data, size);
  HeifBoxHeader header;
  gboolean still = FALSE;
  gboolean sequence = FALSE;
  gboolean av1 = FALSE;

  if (!heif_box_read_header (&reader, &header) ||
      !heif_is (header.type, "ftyp"))
    return HEIF_FAMILY_OTHER;

  HeifReader body =
      heif_reader_slice (&reader, MIN (header.body_size, reader.left));
  HeifFourcc major = heif_read_u32 (&body);

  /* A movie with a cover item lists a still brand too, and stays a movie. */
  if (heif_is_any (major, MOVIE_BRANDS))
    return HEIF_FAMILY_OTHER;

  /* A low-overhead file names its codec in the minor version. */
  av1 = heif_is (heif_read_u32 (&body), "avif") && heif_is (major, "mif3");
  for (HeifFourcc brand = major; brand; brand = heif_read_u32 (&body)) {
    still |= heif_is_any (brand, STILL_BRANDS);
    sequence |= heif_is_any (brand, SEQUENCE_BRANDS);
    av1 |= heif_is_any (brand, "avif avis");
  }
  if (av1)
    return HEIF_FAMILY_AVIF;
  if (sequence)
    return HEIF_FAMILY_SEQUENCE;
  return still ? HEIF_FAMILY_STILL : HEIF_FAMILY_OTHER;
}

gboolean
heif_ftyp_read (HeifFile *file, HeifReader body, GError **error)
{
  heif_file_add_brand (file, heif_read_u32 (&body));
  file->minor_version = heif_read_u32 (&body);
  for (guint i = 0; i < MAX_BRANDS && body.left >= 4; i++)
    heif_file_add_brand (file, heif_read_u32 (&body));
  return heif_box_check (&body, "ftyp", error);
}

void
heif_ftyp_write (const HeifFile *file, GByteArray *out)
{
  gsize mark = heif_box_open (out, heif_fourcc ("ftyp"));

  heif_write_u32 (out, file->major_brand);
  heif_write_u32 (out, 0);
  for (guint i = 0; i < file->brands->len; i++)
    heif_write_u32 (out, g_array_index (file->brands, HeifFourcc, i));
  heif_box_close (out, mark);
}

gboolean
heif_file_has_brand (const HeifFile *file, const gchar *names)
{
  for (guint i = 0; i < file->brands->len; i++) {
    if (heif_is_any (g_array_index (file->brands, HeifFourcc, i), names))
      return TRUE;
  }
  return FALSE;
}

void
heif_file_add_brand (HeifFile *file, HeifFourcc brand)
{
  if (file->brands->len == 0)
    file->major_brand = brand;
  for (guint i = 0; i < file->brands->len; i++) {
    if (g_array_index (file->brands, HeifFourcc, i) == brand)
      return;
  }
  g_array_append_val (file->brands, brand);
}

gboolean
heif_file_claims_items (const HeifFile *file)
{
  return heif_file_has_brand (file, STILL_BRANDS);
}

gboolean
heif_file_claims_tracks (const HeifFile *file)
{
  return heif_file_has_brand (file, SEQUENCE_BRANDS " " MOVIE_BRANDS);
}
