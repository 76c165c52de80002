/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-property.h"

#include "heif-icc.h"

#define SECONDS_FROM_1904 2082844800

/* Those that are acted on, and those that only describe. */
#define UNDERSTOOD_PROPERTIES                                          \
  HEIF_TRANSFORMS                                                      \
  " hvcC avcC av1C jpgC j2kH vvcC lhvC oinf tols lsel a1op a1lx rref"  \
  " ispe pixi colr pasp auxC clli mdcv cclv amve rloc udes altt crtt " \
  "mdft elng txlo prdi sstr cmin cmex mskC fnch cmpd uncC cmpC icef"
#define UNDERSTOOD_REFERENCES \
  "dimg pred auxl prem thmb cdsc iloc base text mask drgn eroi font"

static const struct
{
  const gchar *urn;
  HeifAuxiliary kind;
} auxiliary_urns[] = {
  { "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", HEIF_AUXILIARY_ALPHA },
  { "urn:mpeg:hevc:2015:auxid:1", HEIF_AUXILIARY_ALPHA },
  { "urn:mpeg:avc:2015:auxid:1", HEIF_AUXILIARY_ALPHA },
  { "urn:mpeg:mpegB:cicp:systems:auxiliary:depth", HEIF_AUXILIARY_DEPTH },
  { "urn:mpeg:hevc:2015:auxid:2", HEIF_AUXILIARY_DEPTH },
  { "urn:com:apple:photo:2020:aux:hdrgainmap", HEIF_AUXILIARY_GAIN_MAP },
};

HeifProperty
heif_property_new (const gchar *type, GByteArray *body, gboolean essential)
{
  return (HeifProperty){ heif_fourcc (type), g_byte_array_free_to_bytes (body),
    essential };
}

HeifReader
heif_property_body (const GArray *properties, const gchar *type)
{
  const HeifProperty *property = heif_properties_find (properties, type);

  return property ? heif_reader_of (property->body)
                  : (HeifReader){ NULL, 0, TRUE };
}

gchar *
heif_read_optional_string (HeifReader *reader)
{
  g_autofree gchar *text = heif_read_string (reader);

  return *text ? g_steal_pointer (&text) : NULL;
}

GByteArray *
heif_full_body_new (void)
{
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body, 0);
  return body;
}

HeifCicp
heif_cicp_merge (HeifCicp preferred, HeifCicp fallback)
{
  if (preferred.primaries == HEIF_CICP_UNSPECIFIED)
    preferred.primaries = fallback.primaries;
  if (preferred.transfer == HEIF_CICP_UNSPECIFIED)
    preferred.transfer = fallback.transfer;
  if (preferred.matrix == HEIF_CICP_UNSPECIFIED)
    preferred.matrix = fallback.matrix;
  if (!preferred.has_range) {
    preferred.has_range = fallback.has_range;
    preferred.full_range = fallback.full_range;
  }
  return preferred;
}

static HeifCicp
find_nclx (const GArray *properties)
{
  for (guint i = 0; i < properties->len; i++) {
    const HeifProperty *property = &g_array_index (properties, HeifProperty, i);
    HeifReader body = heif_reader_of (property->body);
    HeifFourcc kind = heif_read_u32 (&body);
    HeifCicp colour;

    /* QuickTime's 'nclc' is 'nclx' without the range. */
    if (!heif_is (property->type, "colr") || !heif_is_any (kind, "nclx nclc"))
      continue;
    colour.primaries = heif_read_u16 (&body);
    colour.transfer = heif_read_u16 (&body);
    colour.matrix = heif_read_u16 (&body);
    colour.has_range = heif_is (kind, "nclx");
    colour.full_range = colour.has_range && heif_read_u8 (&body) >> 7;
    if (!body.overrun)
      return colour;
  }
  return HEIF_CICP_NONE;
}

HeifProperty
heif_nclx_new (HeifCicp colour)
{
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body, heif_fourcc ("nclx"));
  heif_write_u16 (body, colour.primaries);
  heif_write_u16 (body, colour.transfer);
  heif_write_u16 (body, colour.matrix);
  heif_write_u8 (body, colour.full_range ? 0x80 : 0);
  return heif_property_new ("colr", body, FALSE);
}

void
heif_properties_set_profile (GArray *properties, GBytes *profile)
{
  HeifCicp colour = find_nclx (properties);
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body, heif_fourcc ("prof"));
  heif_write_bytes (body, profile);
  colour.primaries = colour.transfer = HEIF_CICP_UNSPECIFIED;
  heif_properties_remove (properties, "colr");

  heif_properties_describe (
      properties, heif_property_new ("colr", body, FALSE));
  if (colour.has_range)
    heif_properties_describe (properties, heif_nclx_new (colour));
}

HeifProperty
heif_rref_new (const gchar *type)
{
  GByteArray *body = heif_full_body_new ();

  heif_write_u8 (body, 1);
  heif_write_u32 (body, heif_fourcc (type));
  return heif_property_new ("rref", body, TRUE);
}

static gboolean
read_positive_pair (HeifReader body, guint32 *first, guint32 *second)
{
  guint32 a = heif_read_u32 (&body);
  guint32 b = heif_read_u32 (&body);

  if (a == 0 || b == 0)
    return FALSE;
  *first = a;
  *second = b;
  return TRUE;
}

gboolean
heif_ispe_find (const GArray *properties, guint32 *width, guint32 *height)
{
  HeifReader body = heif_property_body (properties, "ispe");

  heif_read_full_box (&body);
  return read_positive_pair (body, width, height);
}

HeifProperty
heif_ispe_new (guint32 width, guint32 height)
{
  GByteArray *body = heif_full_body_new ();

  heif_write_u32 (body, width);
  heif_write_u32 (body, height);
  return heif_property_new ("ispe", body, FALSE);
}

gboolean
heif_pasp_find (
    const GArray *properties, guint32 *horizontal, guint32 *vertical)
{
  return read_positive_pair (
      heif_property_body (properties, "pasp"), horizontal, vertical);
}

HeifProperty
heif_pasp_new (guint32 horizontal, guint32 vertical)
{
  GByteArray *body = g_byte_array_new ();

  heif_write_u32 (body, horizontal);
  heif_write_u32 (body, vertical);
  return heif_property_new ("pasp", body, FALSE);
}

HeifProperty
heif_pixi_new (guint channels, guint depth)
{
  GByteArray *body = heif_full_body_new ();

  heif_write_u8 (body, channels);
  for (guint i = 0; i < channels; i++)
    heif_write_u8 (body, depth);
  return heif_property_new ("pixi", body, FALSE);
}

HeifProperty
heif_auxiliary_new (const gchar *type, HeifAuxiliary kind, gboolean hevc)
{
  GByteArray *body = heif_full_body_new ();
  const gchar *urn = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (auxiliary_urns); i++) {
    if (auxiliary_urns[i].kind == kind &&
        (!urn || (hevc && strstr (auxiliary_urns[i].urn, ":hevc:"))))
      urn = auxiliary_urns[i].urn;
  }
  heif_write_string (body, urn);
  return heif_property_new (type, body, FALSE);
}

HeifAuxiliary
heif_auxiliary_find (const GArray *properties, const gchar *type)
{
  HeifReader body = heif_property_body (properties, type);

  heif_read_full_box (&body);
  if (body.overrun)
    return HEIF_AUXILIARY_NONE;

  for (guint i = 0; i < G_N_ELEMENTS (auxiliary_urns); i++) {
    gsize length = strlen (auxiliary_urns[i].urn);

    if (body.left >= length &&
        memcmp (body.data, auxiliary_urns[i].urn, length) == 0 &&
        (body.left == length || body.data[length] == 0))
      return auxiliary_urns[i].kind;
  }
  return HEIF_AUXILIARY_OTHER;
}

void
heif_description_read (HeifReader body, HeifDescription *description)
{
  description->language = heif_read_optional_string (&body);
  description->name = heif_read_optional_string (&body);
  description->description = heif_read_optional_string (&body);
  description->tags = heif_read_optional_string (&body);
}

void
heif_udes_find (const GArray *properties, HeifDescription *description)
{
  HeifReader body = heif_property_body (properties, "udes");

  heif_read_full_box (&body);
  heif_description_read (body, description);
}

void
heif_description_write (const HeifDescription *description, GByteArray *out)
{
  heif_write_string (out, description->language);
  heif_write_string (out, description->name);
  heif_write_string (out, description->description);
  heif_write_string (out, description->tags);
}

void
heif_description_clear (HeifDescription *description)
{
  g_clear_pointer (&description->language, g_free);
  g_clear_pointer (&description->name, g_free);
  g_clear_pointer (&description->description, g_free);
  g_clear_pointer (&description->tags, g_free);
}

static gchar *
find_string (const GArray *properties, const gchar *type)
{
  HeifReader body = heif_property_body (properties, type);

  heif_read_full_box (&body);
  return heif_read_optional_string (&body);
}

gchar *
heif_elng_find (const GArray *properties)
{
  return find_string (properties, "elng");
}

HeifProperty
heif_elng_new (const gchar *language)
{
  GByteArray *body = heif_full_body_new ();

  heif_write_string (body, language);
  return heif_property_new ("elng", body, FALSE);
}

gboolean
heif_item_check_essentials (const HeifItem *item, GError **error)
{
  HeifReader rref = heif_property_body (item->properties, "rref");

  for (guint i = 0; i < item->properties->len; i++) {
    const HeifProperty *property =
        &g_array_index (item->properties, HeifProperty, i);

    if (property->essential &&
        !heif_is_any (property->type, UNDERSTOOD_PROPERTIES))
      return heif_fail (error, UNSUPPORTED,
          "item %u has the unknown essential property '%s'", item->id,
          HEIF_NAME (property->type));
  }

  /* The count has 8 bits in the standard and 32 in its conformance files. */
  heif_read_full_box (&rref);
  heif_reader_skip (&rref, rref.left % 4 == 0 ? 4 : 1);
  for (guint i = 0; i < G_MAXUINT8 && rref.left >= 4; i++) {
    HeifFourcc type = heif_read_u32 (&rref);

    if (!heif_is_any (type, UNDERSTOOD_REFERENCES))
      return heif_fail (error, UNSUPPORTED,
          "item %u requires the unknown reference type '%s' (rref)", item->id,
          HEIF_NAME (type));
  }
  return TRUE;
}

HeifCicp
heif_colour_find (const GArray *properties)
{
  return heif_cicp_merge (find_nclx (properties),
      heif_icc_code_points (heif_icc_find (properties)));
}

void
heif_properties_describe (GArray *properties, HeifProperty property)
{
  guint place = 0;

  while (place < properties->len &&
      !heif_property_is_transform (
          &g_array_index (properties, HeifProperty, place)))
    place++;
  g_array_insert_val (properties, place, property);
}

gchar *
heif_altt_find (const GArray *properties)
{
  return find_string (properties, "altt");
}

HeifProperty
heif_altt_new (const gchar *text, const gchar *language)
{
  GByteArray *body = heif_full_body_new ();

  heif_write_string (body, text);
  heif_write_string (body, language);
  return heif_property_new ("altt", body, FALSE);
}

GDateTime *
heif_time_find (const GArray *properties, const gchar *type)
{
  HeifReader body = heif_property_body (properties, type);

  heif_read_full_box (&body);
  guint64 time = heif_read_uint (&body, 8);
  g_autoptr (GDateTime) second = time > 0
      ? g_date_time_new_from_unix_utc (
            (gint64) (time / G_USEC_PER_SEC) - SECONDS_FROM_1904)
      : NULL;
  return second ? g_date_time_add (second, (GTimeSpan) (time % G_USEC_PER_SEC))
                : NULL;
}

HeifProperty
heif_time_new (const gchar *type, GDateTime *time)
{
  GByteArray *body = heif_full_body_new ();

  heif_write_uint (body,
      (guint64) ((g_date_time_to_unix (time) + SECONDS_FROM_1904) *
              G_USEC_PER_SEC +
          g_date_time_get_microsecond (time)),
      8);
  return heif_property_new (type, body, FALSE);
}
