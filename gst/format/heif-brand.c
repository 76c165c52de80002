/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-brand.h"

#include "heif-codec.h"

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

  heif_read_u32 (&body);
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
  heif_read_u32 (&body);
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

static const HeifItem *
first_coded_input (const HeifFile *file, const HeifItem *item)
{
  for (guint64 depth = 0; item && !heif_codec_of_item (item) &&
       depth < file->limits.value[HEIF_LIMIT_DEPTH];
       depth++) {
    g_autoptr (GArray) inputs = heif_references_of (item->references, "dimg");

    item = inputs->len > 0
        ? heif_file_item (file, g_array_index (inputs, guint32, 0))
        : NULL;
  }
  return item;
}

static const gchar *
codec_brand (const HeifItem *item)
{
  static const gchar *const brands[HEIF_N_CODECS] = {
    [HEIF_CODEC_HEVC] = "heix",
    [HEIF_CODEC_AVC] = "avci",
    [HEIF_CODEC_AV1] = "avif",
    [HEIF_CODEC_JPEG] = "jpeg",
    [HEIF_CODEC_JPEG2000] = "j2ki",
    [HEIF_CODEC_VVC] = "vvic",
    [HEIF_CODEC_LAYERED_HEVC] = "heis",
  };
  const HeifCodec *codec = item ? heif_codec_of_item (item) : NULL;

  if (!codec)
    return "mif1";

  /* 'heic' is for the Main and Main Still Picture profiles. */
  HeifReader hvcc = heif_property_body (item->properties, "hvcC");
  guint profile = heif_read_u16 (&hvcc) & 31U;
  return codec->id == HEIF_CODEC_HEVC && (profile == 1 || profile == 3)
      ? "heic"
      : brands[codec->id];
}

void
heif_file_choose_brands (HeifFile *file)
{
  const HeifItem *primary = heif_file_item (file, file->primary_id);

  g_array_set_size (file->brands, 0);
  heif_file_add_brand (
      file, heif_fourcc (codec_brand (first_coded_input (file, primary))));
  /* A reader of 'mif1' need not understand prediction. */
  heif_file_add_brand (file,
      heif_fourcc (heif_references_have (primary->references, "pred")
              ? "mif2"
              : "mif1"));
  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (heif_is (item->type, "tmap"))
      heif_file_add_brand (file, item->type);
  }
}
