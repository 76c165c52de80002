/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The brands that a file's content earns (ISO/IEC 23008-12, clause 10; ISO/IEC
 * 23000-22; AVIF). */

#include "heif-brand.h"
#include "heif-codec.h"
#include "heif-track.h"

/* AVIF's Baseline and Advanced profiles end at levels 5.1 and 6.0. */
#define AV1_LEVEL_5_1 13
#define AV1_LEVEL_6_0 16

static const struct
{
  const gchar *still;
  const gchar *sequence;
} codec_brands[HEIF_N_CODECS] = {
  [HEIF_CODEC_HEVC] = { "heix", "hevx" },
  [HEIF_CODEC_AVC] = { "avci", "avcs" },
  [HEIF_CODEC_AV1] = { "avif", "avis" },
  [HEIF_CODEC_JPEG] = { "jpeg", "jpgs" },
  [HEIF_CODEC_JPEG2000] = { "j2ki", "j2is" },
  [HEIF_CODEC_VVC] = { "vvic", "vvis" },
  [HEIF_CODEC_LAYERED_HEVC] = { "heis", "hevs" },
};

static void
add (HeifFile *file, const gchar *brand)
{
  heif_file_add_brand (file, heif_fourcc (brand));
}

static void
add_codec_brand (HeifFile *file, const HeifCodec *codec,
    const GArray *properties, gboolean sequence)
{
  HeifReader hvcc = heif_property_body (properties, "hvcC");
  guint profile = heif_read_u16 (&hvcc) & 31U;

  /* These two are for the Main and Main Still Picture profiles. */
  if (codec && codec->id == HEIF_CODEC_HEVC && (profile == 1 || profile == 3))
    add (file, sequence ? "hevc" : "heic");
  else if (codec && codec_brands[codec->id].still)
    add (file,
        sequence ? codec_brands[codec->id].sequence
                 : codec_brands[codec->id].still);
}

/* MIAF wants at most one crop, turn and mirror, in that order, and no scaling
 * or prediction. */
static gboolean
suits_miaf (const HeifItem *item)
{
  static const gchar order[] = "clapirotimir";
  const HeifCodec *codec = heif_codec_of_item (item);
  const gchar *allowed = order;

  for (guint i = 0; allowed && i < item->properties->len; i++) {
    const HeifProperty *property =
        &g_array_index (item->properties, HeifProperty, i);

    if (!heif_property_is_transform (property))
      continue;
    allowed = property->essential ? strstr (allowed, HEIF_NAME (property->type))
                                  : NULL;
    if (allowed)
      allowed += 4;
  }
  if (!allowed || item->protection || heif_is (item->type, "unci") ||
      heif_references_have (item->references, "pred"))
    return FALSE;
  return (!codec && !heif_is_any (item->type, "grid iovl iden")) ||
      (heif_properties_find (item->properties, "ispe") &&
          heif_properties_find (item->properties, "pixi"));
}

/* 0 for Baseline, 1 for Advanced, 2 for neither. */
static guint
av1_profile (const GArray *properties)
{
  HeifReader av1c = heif_property_body (properties, "av1C");
  guint byte = heif_read_u16 (&av1c) & 0xff;

  if (byte >> 5 == 0 && (byte & 31) <= AV1_LEVEL_5_1)
    return 0;
  return byte >> 5 <= 1 && (byte & 31) <= AV1_LEVEL_6_0 ? 1 : 2;
}

static void
add_item_brands (HeifFile *file)
{
  const HeifItem *primary = heif_file_item (file, file->primary_id);
  const HeifItem *coded = heif_item_first_input (file, primary);
  gboolean miaf = TRUE;
  guint profile = 0;

  if (coded)
    add_codec_brand (
        file, heif_codec_of_item (coded), coded->properties, FALSE);
  /* A reader of 'mif1' need not understand prediction. */
  add (file,
      primary && heif_references_have (primary->references, "pred") ? "mif2"
                                                                    : "mif1");
  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    miaf &= suits_miaf (item);
    profile = MAX (profile, av1_profile (item->properties));
    if (heif_is (item->type, "tmap"))
      add (file, "tmap");
    if (heif_references_have (item->references, "pred"))
      add (file, "pred");
    for (guint r = 0; r < item->references->len; r++) {
      if (heif_file_group (
              file, g_array_index (item->references, HeifReference, r).id))
        add (file, "unif");
    }
  }
  if (miaf)
    add (file, "miaf");
  if (miaf && profile < 2 && heif_file_has_brand (file, "avif"))
    add (file, profile == 0 ? "MA1B" : "MA1A");
}

void
heif_file_choose_brands (HeifFile *file)
{
  g_array_set_size (file->brands, 0);
  for (guint i = 0; i < file->tracks->len; i++) {
    const HeifTrack *track = file->tracks->pdata[i];
    const HeifSampleEntry *entry = track->entries->pdata[0];

    if (!heif_is (track->handler, "pict") || track->is_mask ||
        heif_references_have (track->references, "thmb"))
      continue;
    /* AVIF alone puts its codec's brand first. */
    if (!heif_is (entry->type, "av01"))
      add (file, "msf1");
    add_codec_brand (
        file, heif_codec_of_type (entry->type), entry->boxes, TRUE);
    add (file, "msf1");
  }
  if (file->primary_id > 0 || (file->items->len > 0 && file->tracks->len == 0))
    add_item_brands (file);
  if (file->tracks->len == 0)
    return;

  if (file->brands->len == 0) {
    add (file, "mp42");
    add (file, "isom");
    add (file, "mp41");
  }
  add (file, "iso8");
  for (guint i = 0; i < file->tracks->len; i++) {
    if (heif_track_refers_to_items (file, file->tracks->pdata[i]))
      add (file, "unif");
  }
}
