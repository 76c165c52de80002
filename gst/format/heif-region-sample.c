/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region-sample.h"

#include "heif-region-geometry.h"

#define GEOMETRY_EMPTY 7
#define EXTRAPOLATES 0x80
#define INTERPOLATES 0x01
#define RGAC_WIDE 0x1
/* The draft has the first, and the standard the second. */
#define RGAC_PERSISTENT (0x2 | 0x100)

static void
clear_entry (gpointer data)
{
  HeifRegionEntry *entry = data;

  g_clear_pointer (&entry->region, heif_region_free);
  g_free (entry->deltas);
}

HeifRegionSample *
heif_region_sample_new (void)
{
  HeifRegionSample *sample = g_new0 (HeifRegionSample, 1);

  sample->entries = g_array_new (FALSE, FALSE, sizeof (HeifRegionEntry));
  g_array_set_clear_func (sample->entries, clear_entry);
  return sample;
}

void
heif_region_sample_free (HeifRegionSample *sample)
{
  g_array_unref (sample->entries);
  g_free (sample);
}

void
heif_region_sample_add (HeifRegionSample *sample, guint32 identifier,
    HeifRegion *region, gint32 *deltas)
{
  g_array_append_vals (
      sample->entries, &(HeifRegionEntry){ identifier, region, deltas }, 1);
}

static gboolean
read_entry (HeifRegionSample *sample, HeifReader *data,
    const HeifRegionConfig *config, HeifAllowance *allowance, GError **error)
{
  guint32 identifier = heif_read_u32 (data);
  guint shape = heif_read_u8 (data);
  gboolean extrapolation = config->motion == HEIF_MOTION_EXTRAPOLATE;
  gboolean evolves = extrapolation && (heif_read_u8 (data) & EXTRAPOLATES);

  if (extrapolation && shape == GEOMETRY_EMPTY && !data->overrun) {
    heif_region_sample_add (sample, identifier, NULL, NULL);
    return TRUE;
  }

  HeifRegion *region = heif_region_geometry_read (
      data, shape, (HeifGeometryForm){ config->wide, TRUE }, allowance, error);
  if (!region)
    return FALSE;

  guint count = evolves ? heif_region_count_parameters (region) : 0;
  gint32 *deltas = evolves ? g_new (gint32, count + 1) : NULL;
  for (guint i = 0; i < count; i++)
    deltas[i] = heif_read_signed_field (data, config->wide);
  region->id = identifier;
  region->space_width = config->space_width;
  region->space_height = config->space_height;
  heif_region_sample_add (sample, identifier, region, deltas);
  return !data->overrun ||
      heif_fail (error, MALFORMED, "its deltas run past the end of the data");
}

gboolean
heif_region_sample_read (HeifRegionSample *sample, HeifReader data,
    const HeifRegionConfig *config, HeifAllowance *allowance, GError **error)
{
  gboolean interpolation = config->motion == HEIF_MOTION_INTERPOLATE;

  /* A sample without bytes is how tracks of metadata say nothing. */
  if (data.left == 0)
    return TRUE;

  sample->interpolates = interpolation && (heif_read_u8 (&data) & INTERPOLATES);
  guint32 count = heif_read_field (&data, !interpolation);
  if (data.overrun)
    return heif_fail (
        error, MALFORMED, "the region sample is too short for its count");

  for (guint32 i = 0; i < count; i++) {
    if (!heif_allowance_spend (allowance, HEIF_LIMIT_REGIONS, 1,
            "number of regions on one picture", error) ||
        !read_entry (sample, &data, config, allowance, error)) {
      g_prefix_error (error, "region %u of %u: ", i + 1, count);
      return FALSE;
    }
  }
  return TRUE;
}

GBytes *
heif_region_sample_write (
    const HeifRegionSample *sample, const HeifRegionConfig *config)
{
  GByteArray *out = g_byte_array_new ();

  if (config->motion == HEIF_MOTION_INTERPOLATE)
    heif_write_u8 (out, sample->interpolates ? INTERPOLATES : 0);
  heif_write_field (
      out, sample->entries->len, config->motion != HEIF_MOTION_INTERPOLATE);
  for (guint i = 0; i < sample->entries->len; i++) {
    const HeifRegionEntry *entry = heif_region_sample_entry (sample, i);

    heif_write_u32 (out, entry->identifier);
    heif_write_u8 (out, entry->region ? entry->region->shape : GEOMETRY_EMPTY);
    if (config->motion == HEIF_MOTION_EXTRAPOLATE)
      heif_write_u8 (out, entry->deltas ? EXTRAPOLATES : 0);
    if (!entry->region)
      continue;
    heif_region_geometry_write (
        entry->region, (HeifGeometryForm){ config->wide, TRUE }, out);
    for (guint p = 0;
         entry->deltas && p < heif_region_count_parameters (entry->region); p++)
      heif_write_field (out, entry->deltas[p], config->wide);
  }
  return g_byte_array_free_to_bytes (out);
}

gboolean
heif_region_config_read (HeifFourcc type, const GArray *boxes,
    HeifMotion assumed, HeifRegionConfig *config, GError **error)
{
  HeifReader body = heif_property_body (boxes, "rgaC");
  HeifFullBox header = heif_read_full_box (&body);

  config->motion = heif_is (type, "rgex") ? HEIF_MOTION_EXTRAPOLATE
      : heif_is (type, "rgip")            ? HEIF_MOTION_INTERPOLATE
                                          : assumed;
  config->wide = (header.flags & RGAC_WIDE) != 0;
  config->persistent_ids = (header.flags & RGAC_PERSISTENT) != 0;
  config->space_width = heif_read_field (&body, config->wide);
  config->space_height = heif_read_field (&body, config->wide);
  if (!heif_is_any (type, HEIF_REGION_ENTRIES))
    return heif_fail (error, UNSUPPORTED,
        "the sample entry '%s' is none for regions", HEIF_NAME (type));
  if (header.version != 0)
    return heif_fail (error, UNSUPPORTED, "rgaC: version %u is not supported",
        header.version);
  return (config->space_width > 0 && config->space_height > 0) ||
      heif_fail (
          error, MALFORMED, "rgaC: the reference space is missing or empty");
}

HeifFourcc
heif_region_config_type (const HeifRegionConfig *config)
{
  return heif_fourcc (&HEIF_REGION_ENTRIES[(gsize) 5 * config->motion]);
}

HeifProperty
heif_rgac_new (const HeifRegionConfig *config)
{
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body,
      (config->wide ? RGAC_WIDE : 0U) |
          (config->persistent_ids ? RGAC_PERSISTENT : 0U));
  heif_write_field (body, config->space_width, config->wide);
  heif_write_field (body, config->space_height, config->wide);
  return heif_property_new ("rgaC", body, FALSE);
}
