/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-gain-map.h"

#include <math.h>

#include "heif-exif.h"
#include "heif-item-data.h"
#include "heif-property.h"
#include "heif-xmp.h"

#define MULTICHANNEL 0x80
#define IN_BASE_PRIMARIES 0x40
#define MOST_STOPS 32
#define MOST_REFERENCES 15
#define APPLE_HEADROOM_TAG 33
#define APPLE_GAIN_TAG 48

static gdouble
read_fraction (HeifReader *body, gboolean is_signed, gboolean *valid)
{
  guint32 numerator = heif_read_u32 (body);
  guint32 denominator = heif_read_u32 (body);

  *valid &= denominator > 0;
  return (is_signed ? (gdouble) (gint32) numerator : numerator) /
      MAX (denominator, 1);
}

static gboolean
read_tmap (GBytes *data, HeifGainMap *gain, GError **error)
{
  HeifReader body = heif_reader_of (data);
  guint version = heif_read_u8 (&body);
  guint least_version = heif_read_u16 (&body);
  guint flags = (guint) heif_read_uint (&body, 3) & 0xff;
  gboolean valid = TRUE;

  if (version > 0 || least_version > 0)
    return heif_fail (error, UNSUPPORTED, "tmap: version %u is not supported",
        MAX (version, least_version));
  gain->in_base_primaries = (flags & IN_BASE_PRIMARIES) != 0;
  gain->base_headroom = read_fraction (&body, FALSE, &valid);
  gain->alternate_headroom = read_fraction (&body, FALSE, &valid);
  for (guint c = 0; c < 3; c++) {
    HeifGainChannel *channel = &gain->channels[c];

    if (c > 0 && !(flags & MULTICHANNEL)) {
      *channel = gain->channels[0];
      continue;
    }
    channel->least = read_fraction (&body, TRUE, &valid);
    channel->most = read_fraction (&body, TRUE, &valid);
    channel->gamma = read_fraction (&body, FALSE, &valid);
    channel->base_offset = read_fraction (&body, TRUE, &valid);
    channel->alternate_offset = read_fraction (&body, TRUE, &valid);
    valid &= channel->gamma > 0 && channel->least <= channel->most &&
        MAX (-channel->least, channel->most) <= MOST_STOPS;
  }
  return heif_box_check (&body, "tmap", error) &&
      (valid ||
          heif_fail (error, MALFORMED,
              "tmap: a denominator or a gamma is 0, or a range of gains is "
              "impossible"));
}

/* Apple's rule, from two values of its maker note. */
static gboolean
headroom_of_exif (GBytes *exif, gdouble *stops)
{
  g_autoptr (GByteArray) tiff = heif_exif_tiff (exif);
  gdouble headroom = 0;
  gdouble gain = 0;

  if (!tiff || !heif_tiff_apple_number (tiff, APPLE_HEADROOM_TAG, &headroom))
    return FALSE;
  heif_tiff_apple_number (tiff, APPLE_GAIN_TAG, &gain);
  if (headroom < 1)
    *stops = gain <= 0.01 ? 1.8 - 20 * gain : 1.601 - 0.101 * gain;
  else
    *stops = gain <= 0.01 ? 3 - 70 * gain : 2.303 - 0.303 * gain;
  return TRUE;
}

static gboolean
headroom_of_xmp (GBytes *packet, gdouble *stops)
{
  g_autoptr (GHashTable) properties = heif_xmp_read (packet, NULL);
  const GPtrArray *values = properties
      ? g_hash_table_lookup (
            properties, "http://ns.apple.com/HDRGainMap/1.0/HDRGainMapHeadroom")
      : NULL;
  gdouble factor = values ? g_ascii_strtod (values->pdata[0], NULL) : 0;

  *stops = factor >= 1 ? log2 (factor) : 0;
  return factor >= 1;
}

static gboolean
find_headroom (const HeifFile *file, const HeifItem *image, gboolean in_exif,
    gdouble *stops)
{
  g_autoptr (GArray) ids = heif_references_of (image->referrers, "cdsc");
  gboolean found = FALSE;

  for (guint i = 0; !found && i < MIN (ids->len, 16); i++) {
    const HeifItem *item =
        heif_file_item (file, g_array_index (ids, guint32, i));
    g_autoptr (GBytes) data = heif_is (item->type, in_exif ? "Exif" : "mime")
        ? heif_item_read (file, item, NULL)
        : NULL;

    found =
        data && (in_exif ? headroom_of_exif : headroom_of_xmp) (data, stops);
  }
  *stops = CLAMP (*stops, 0, MOST_STOPS);
  return found;
}

/* This is asked once for each reference from @item, so those must be few. */
gboolean
heif_tmap_inputs (const HeifItem *item, guint32 *base, guint32 *map)
{
  if (!heif_is (item->type, "tmap") || item->references->len > MOST_REFERENCES)
    return FALSE;

  g_autoptr (GArray) inputs = heif_references_of (item->references, "dimg");
  if (inputs->len != 2)
    return FALSE;
  *base = g_array_index (inputs, guint32, 0);
  *map = g_array_index (inputs, guint32, 1);
  return TRUE;
}

gboolean
heif_gain_map_find (const HeifFile *file, const HeifItem *base,
    HeifGainMap *gain, GError **error)
{
  const HeifItem *auxiliary = NULL;

  *gain = (HeifGainMap){ .in_base_primaries = TRUE };
  for (guint i = 0; i < base->referrers->len; i++) {
    const HeifItem *user = heif_file_item (
        file, g_array_index (base->referrers, HeifReference, i).id);
    guint32 base_id = 0;
    guint32 map_id = 0;

    if (!auxiliary &&
        heif_auxiliary_find (user->properties, "auxC") ==
            HEIF_AUXILIARY_GAIN_MAP)
      auxiliary = user;
    if (!heif_tmap_inputs (user, &base_id, &map_id) || base_id != base->id)
      continue;
    g_autoptr (GBytes) data = heif_item_check (user, error)
        ? heif_item_read (file, user, error)
        : NULL;
    if (!data || !read_tmap (data, gain, error))
      return FALSE;
    gain->alternate = user;
    gain->map = heif_file_item (file, map_id);
    return gain->map ||
        heif_fail (error, MALFORMED,
            "tmap: the gain map of item %u does not exist", user->id);
  }
  if (auxiliary &&
      !find_headroom (file, auxiliary, FALSE, &gain->alternate_headroom) &&
      !find_headroom (file, base, TRUE, &gain->alternate_headroom))
    return heif_fail (error, MALFORMED,
        "item %u: neither XMP nor the maker note gives its headroom",
        auxiliary->id);
  gain->map = auxiliary;
  return TRUE;
}

gdouble
heif_gain_factor (const HeifGainMap *gain, guint channel, gdouble signal)
{
  const HeifGainChannel *own = &gain->channels[channel];

  /* Apple's map has the curve of BT.709. */
  if (!gain->alternate)
    return 1 +
        (exp2 (gain->alternate_headroom) - 1) *
        (signal < 0.081 ? signal / 4.5
                        : pow ((signal + 0.099) / 1.099, 1 / 0.45));
  gdouble stops =
      own->least + (own->most - own->least) * pow (signal, 1 / own->gamma);
  return exp2 (gain->alternate_headroom < gain->base_headroom ? -stops : stops);
}
