/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-uncompressed.h"

#include "heif-inflate.h"

enum
{
  MONO,
  LUMA,
  CB,
  CR,
  RED,
  GREEN,
  BLUE,
  ALPHA,
  DEPTH,
  DISPARITY,
  PALETTE,
  FILTER_ARRAY,
  PADDING
};

#define FIRST_TYPE_WITH_URI 0x8000
#define FORMAT_FLOAT 1

/* By type. */
static const gchar type_letters[] = "MYUVRGBA....x";

/* Version 1 of 'uncC' has nothing but one of these. */
static const struct
{
  const gchar *name;
  const gchar *letters;
  HeifSampling sampling;
  HeifInterleave interleave;
  guint depth;
  guint block_size;
  guint flags;
} profiles[] = {
  { "rgb3", "RGB", HEIF_SAMPLING_444, HEIF_INTERLEAVE_PIXEL, 8, 0, 0 },
  { "rgba", "RGBA", HEIF_SAMPLING_444, HEIF_INTERLEAVE_PIXEL, 8, 0, 0 },
  { "abgr", "ABGR", HEIF_SAMPLING_444, HEIF_INTERLEAVE_PIXEL, 8, 0, 0 },
  { "v308", "VYU", HEIF_SAMPLING_444, HEIF_INTERLEAVE_PIXEL, 8, 0, 0 },
  { "v408", "UYVA", HEIF_SAMPLING_444, HEIF_INTERLEAVE_PIXEL, 8, 0, 0 },
  { "2vuy", "UYVY", HEIF_SAMPLING_422, HEIF_INTERLEAVE_MULTI_Y, 8, 0, 0 },
  { "yuv2", "YUYV", HEIF_SAMPLING_422, HEIF_INTERLEAVE_MULTI_Y, 8, 0, 0 },
  { "yvyu", "YVYU", HEIF_SAMPLING_422, HEIF_INTERLEAVE_MULTI_Y, 8, 0, 0 },
  { "vyuy", "VYUY", HEIF_SAMPLING_422, HEIF_INTERLEAVE_MULTI_Y, 8, 0, 0 },
  { "yuv1", "YYUYYV", HEIF_SAMPLING_411, HEIF_INTERLEAVE_MULTI_Y, 8, 0, 0 },
  { "i420", "YUV", HEIF_SAMPLING_420, HEIF_INTERLEAVE_COMPONENT, 8, 0, 0 },
  { "yv20", "YVU", HEIF_SAMPLING_420, HEIF_INTERLEAVE_COMPONENT, 8, 0, 0 },
  { "yu22", "YUV", HEIF_SAMPLING_422, HEIF_INTERLEAVE_COMPONENT, 8, 0, 0 },
  { "yv22", "YVU", HEIF_SAMPLING_422, HEIF_INTERLEAVE_COMPONENT, 8, 0, 0 },
  { "nv12", "YUV", HEIF_SAMPLING_420, HEIF_INTERLEAVE_MIXED, 8, 0, 0 },
  { "nv21", "YVU", HEIF_SAMPLING_420, HEIF_INTERLEAVE_MIXED, 8, 0, 0 },
  { "y210", "YUYV", HEIF_SAMPLING_422, HEIF_INTERLEAVE_MULTI_Y, 10, 2, 0x60 },
  { "v410", "UYV", HEIF_SAMPLING_444, HEIF_INTERLEAVE_PIXEL, 10, 4, 0x70 },
  { "v210", "UYVY", HEIF_SAMPLING_422, HEIF_INTERLEAVE_MULTI_Y, 10, 4, 0x30 },
};

void
heif_raw_config_set_components (
    HeifRawConfig *config, const gchar *letters, guint depth, guint align)
{
  config->n_components = (guint) strlen (letters);
  config->columns = config->rows = 1;
  for (guint i = 0; i < config->n_components; i++)
    config->components[i] = (HeifComponent){
      (guint) (strchr (type_letters, letters[i]) - type_letters), depth, FALSE,
      align
    };
}

static gboolean
read_profile (HeifFourcc name, HeifRawConfig *config, GError **error)
{
  for (guint i = 0; i < G_N_ELEMENTS (profiles); i++) {
    if (heif_is (name, profiles[i].name)) {
      *config = (HeifRawConfig){ .sampling = profiles[i].sampling,
        .interleave = profiles[i].interleave,
        .block_size = profiles[i].block_size,
        .flags = profiles[i].flags };
      heif_raw_config_set_components (
          config, profiles[i].letters, profiles[i].depth, 0);
      return TRUE;
    }
  }
  return heif_fail (error, UNSUPPORTED, "uncC: the profile '%s' is unknown",
      HEIF_NAME (name));
}

static gboolean
read_component (
    HeifReader *body, HeifReader cmpd, HeifComponent *component, GError **error)
{
  guint index = heif_read_u16 (body);
  guint32 count = heif_read_u32 (&cmpd);

  for (guint i = 0; i <= index && index <= G_MAXUINT8; i++) {
    component->type = heif_read_u16 (&cmpd);
    if (component->type >= FIRST_TYPE_WITH_URI)
      g_free (heif_read_string (&cmpd));
  }
  component->depth = heif_read_u8 (body) + 1U;
  guint format = heif_read_u8 (body);
  component->is_float = format == FORMAT_FLOAT;
  component->align = heif_read_u8 (body);
  if (!heif_box_check (body, "uncC", error))
    return FALSE;
  if (index >= count || index > G_MAXUINT8 || cmpd.overrun)
    return heif_fail (
        error, MALFORMED, "uncC: 'cmpd' has no component %u", index);
  if (format > FORMAT_FLOAT ||
      (component->is_float ? component->depth != 16 && component->depth != 32 &&
                  component->depth != 64
                           : component->depth > 32))
    return heif_fail (error, UNSUPPORTED,
        "uncC: components of format %u with %u bits are not supported", format,
        component->depth);
  return component->align == 0 ||
      (component->align <= 8 && component->align * 8 >= component->depth) ||
      heif_fail (error, MALFORMED,
          "uncC: %u bits cannot be aligned to %u bytes", component->depth,
          component->align);
}

static gboolean
read_fields (const GArray *properties, HeifRawConfig *config, GError **error)
{
  HeifReader body = heif_property_body (properties, "uncC");
  guint version = heif_read_full_box (&body).version;
  HeifFourcc profile = heif_read_u32 (&body);

  if (!heif_box_check (&body, "uncC", error))
    return FALSE;
  if (version == 1)
    return read_profile (profile, config, error);
  *config = (HeifRawConfig){ .n_components = heif_read_u32 (&body) };
  if (version > 1 || config->n_components > HEIF_MAX_COMPONENTS)
    return heif_fail (error, UNSUPPORTED,
        "uncC: version %u with %u components is not supported", version,
        config->n_components);
  for (guint i = 0; i < config->n_components; i++) {
    if (!read_component (&body, heif_property_body (properties, "cmpd"),
            &config->components[i], error))
      return FALSE;
  }
  config->sampling = (HeifSampling) heif_read_u8 (&body);
  config->interleave = (HeifInterleave) heif_read_u8 (&body);
  config->block_size = heif_read_u8 (&body);
  config->flags = heif_read_u8 (&body);
  config->pixel_size = heif_read_u32 (&body);
  config->row_align = heif_read_u32 (&body);
  config->tile_align = heif_read_u32 (&body);
  config->columns = heif_read_u32 (&body) + (guint64) 1;
  config->rows = heif_read_u32 (&body) + (guint64) 1;
  return heif_box_check (&body, "uncC", error);
}

static guint
count_type (const HeifRawConfig *config, guint type, guint before)
{
  guint count = 0;

  for (guint i = 0; i < before; i++)
    count += config->components[i].type == type;
  return count;
}

static gboolean
has_three (const HeifRawConfig *config, guint first)
{
  return count_type (config, first, config->n_components) > 0 &&
      count_type (config, first + 1, config->n_components) > 0 &&
      count_type (config, first + 2, config->n_components) > 0;
}

gint
heif_raw_channel (const HeifRawConfig *config, guint component)
{
  guint type = config->components[component].type;
  gboolean is_repeat = count_type (config, type, component) > 0;

  if (is_repeat &&
      !(type == LUMA && config->interleave == HEIF_INTERLEAVE_MULTI_Y))
    return -1;
  if (type == ALPHA)
    return 3;
  if (has_three (config, LUMA))
    return type >= LUMA && type <= CR ? (gint) type - LUMA : -1;
  if (has_three (config, RED))
    return type >= RED && type <= BLUE ? (gint) (type - RED + 2) % 3 : -1;
  /* One plane of measurements is shown as grey. */
  for (guint i = 0; i <= component; i++) {
    guint other = config->components[i].type;

    if (other <= LUMA || other == DEPTH || other == DISPARITY ||
        other == FILTER_ARRAY)
      return i == component ? 0 : -1;
  }
  return -1;
}

static gboolean
check_arrangement (const HeifRawConfig *config, GError **error)
{
  gboolean is_subsampled = config->sampling != HEIF_SAMPLING_444;
  gboolean is_multi_y = config->interleave == HEIF_INTERLEAVE_MULTI_Y;

  if (config->sampling > HEIF_SAMPLING_411 ||
      config->interleave > HEIF_INTERLEAVE_MULTI_Y || config->block_size > 8)
    return heif_fail (error, UNSUPPORTED,
        "uncC: sampling %u with interleave %u and blocks of %u bytes is not "
        "supported",
        config->sampling, config->interleave, config->block_size);
  if ((is_subsampled &&
          (!has_three (config, LUMA) ||
              config->interleave == HEIF_INTERLEAVE_PIXEL)) ||
      (config->sampling == HEIF_SAMPLING_420 &&
          (config->interleave == HEIF_INTERLEAVE_ROW || is_multi_y)) ||
      (is_multi_y &&
          (!is_subsampled ||
              count_type (config, ALPHA, config->n_components) > 0 ||
              count_type (config, LUMA, config->n_components) !=
                  (config->sampling == HEIF_SAMPLING_411 ? 4U : 2U))))
    return heif_fail (error, MALFORMED,
        "uncC: its components do not go with sampling %u and interleave %u",
        config->sampling, config->interleave);
  for (guint i = 0; config->block_size > 0 && i < config->n_components; i++) {
    if (MAX (config->components[i].depth, config->components[i].align * 8) >
        config->block_size * 8)
      return heif_fail (error, MALFORMED,
          "uncC: component %u does not fit in a block", i + 1);
  }
  return TRUE;
}

gboolean
heif_raw_config_read (const GArray *properties, HeifRawConfig *config,
    HeifCodedFormat *format, GError **error)
{
  static const HeifChroma chromas[] = { HEIF_CHROMA_444, HEIF_CHROMA_422,
    HEIF_CHROMA_420, HEIF_CHROMA_422 };
  gboolean has_picture = FALSE;

  if (!read_fields (properties, config, error) ||
      !check_arrangement (config, error))
    return FALSE;
  gboolean is_rgb = !has_three (config, LUMA) && has_three (config, RED);
  *format = (HeifCodedFormat){ .depth = 8,
    .chroma = is_rgb || has_three (config, LUMA) ? chromas[config->sampling]
                                                 : HEIF_CHROMA_MONO,
    .colour = { HEIF_CICP_UNSPECIFIED, HEIF_CICP_UNSPECIFIED,
        is_rgb ? 0 : HEIF_CICP_UNSPECIFIED, TRUE, TRUE } };
  for (guint i = 0; i < config->n_components; i++) {
    gint channel = heif_raw_channel (config, i);

    has_picture |= channel == 0;
    format->has_alpha |= channel == 3;
    if (channel >= 0)
      format->depth =
          MAX (format->depth, MIN (config->components[i].depth, 16));
  }
  if (!heif_ispe_find (properties, &format->width, &format->height))
    return heif_fail (
        error, MALFORMED, "an uncompressed picture has no size ('ispe')");
  return has_picture ||
      heif_fail (error, UNSUPPORTED,
          "cmpd: only grey, RGB and YCbCr components are supported");
}

void
heif_raw_config_write (const HeifRawConfig *config, GArray *properties)
{
  GByteArray *types = g_byte_array_new ();
  GByteArray *body = heif_full_body_new ();

  heif_write_u32 (types, config->n_components);
  heif_write_u32 (body, 0);
  heif_write_u32 (body, config->n_components);
  for (guint i = 0; i < config->n_components; i++) {
    heif_write_u16 (types, config->components[i].type);
    heif_write_u16 (body, i);
    heif_write_u8 (body, config->components[i].depth - 1);
    heif_write_u8 (body, config->components[i].is_float ? FORMAT_FLOAT : 0);
    heif_write_u8 (body, config->components[i].align);
  }
  heif_write_u8 (body, config->sampling);
  heif_write_u8 (body, config->interleave);
  heif_write_u8 (body, config->block_size);
  heif_write_u8 (body, config->flags);
  heif_write_u32 (body, config->pixel_size);
  heif_write_u32 (body, config->row_align);
  heif_write_u32 (body, config->tile_align);
  heif_write_u32 (body, (guint32) (config->columns - 1));
  heif_write_u32 (body, (guint32) (config->rows - 1));
  heif_properties_add (properties, heif_property_new ("cmpd", types, TRUE));
  heif_properties_add (properties, heif_property_new ("uncC", body, TRUE));
}

static GBytes *
expand_units (HeifReader units, GBytes *data, const gchar *encoding,
    guint64 size, GError **error)
{
  static const guint widths[8] = { 0, 2, 3, 4, 8 };
  g_autoptr (GByteArray) joined = g_byte_array_new ();
  guint codes = (guint) heif_read_uint (&units, 5) & 0xff;
  guint32 count = heif_read_u32 (&units);
  guint64 stored = g_bytes_get_size (data);
  guint64 offset = 0;
  guint64 consumed = 0;

  for (guint32 i = 0; i < count && joined->len < size; i++) {
    if (codes >> 5 > 0)
      offset = heif_read_uint (&units, widths[codes >> 5]);
    guint64 length = heif_read_uint (&units, MAX (widths[codes >> 2 & 7], 1));

    /* Units may be shared, and must not be inflated without end. */
    if (units.overrun || codes >> 5 > 4 || (codes >> 2 & 7) > 4 ||
        offset > stored || length > stored - offset ||
        (consumed += length) > 2 * (stored + size)) {
      heif_set_error (error, MALFORMED,
          "icef: unit %u does not lie within the data", i + 1);
      return NULL;
    }
    g_autoptr (GBytes) unit =
        g_bytes_new_from_bytes (data, (gsize) offset, (gsize) length);
    g_autoptr (GBytes) plain = heif_content_decode_start (
        unit, encoding, (gsize) (size - joined->len), error);
    if (!plain)
      return NULL;
    heif_write_bytes (joined, plain);
    offset += length;
  }
  g_autoptr (GBytes) whole =
      g_byte_array_free_to_bytes (g_steal_pointer (&joined));
  return heif_content_decode_sized (whole, NULL, (gsize) size, error);
}

GBytes *
heif_raw_expand (
    const GArray *properties, GBytes *data, guint64 size, GError **error)
{
  HeifReader compression = heif_property_body (properties, "cmpC");
  HeifReader units = heif_property_body (properties, "icef");
  HeifFourcc method = (HeifFourcc) heif_read_uint (&compression, 8);
  const gchar *encoding = heif_is (method, "brot") ? "br" : "deflate";

  if (!heif_properties_find (properties, "cmpC"))
    return heif_content_decode_sized (data, NULL, (gsize) size, error);
  if (!heif_is_any (method, "defl zlib brot")) {
    heif_set_error (error, UNSUPPORTED,
        "cmpC: the compression '%s' is not supported", HEIF_NAME (method));
    return NULL;
  }
  return units.overrun
      ? heif_content_decode_sized (data, encoding, (gsize) size, error)
      : expand_units (units, data, encoding, size, error);
}

gboolean
heif_raw_add_compression (
    GArray *properties, const gchar *encoding, GError **error)
{
  if (g_str_equal (encoding, "gzip"))
    return heif_fail (error, SETTINGS,
        "encoding: uncompressed pictures take deflate or br, and not gzip");
  GByteArray *body = heif_full_body_new ();
  heif_write_u32 (
      body, heif_fourcc (g_str_equal (encoding, "br") ? "brot" : "zlib"));
  heif_write_u8 (body, 0); /* the unit is the whole item */
  heif_properties_add (properties, heif_property_new ("cmpC", body, TRUE));
  return TRUE;
}
