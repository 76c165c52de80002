/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The transformative properties: 'clap', 'irot', 'imir' and 'iscl'. */

#include "heif-property.h"

#include <math.h>

/* ISO/IEC 14496-12, 12.1.4: the offsets are those of the aperture's centre from
 * the picture's. */
gboolean
heif_clap_read (const HeifProperty *clap, gint64 width, gint64 height,
    HeifRect *aperture, GError **error)
{
  HeifReader body = heif_reader_of (clap->body);
  gdouble value[4];

  for (guint i = 0; i < 4; i++) {
    guint32 numerator = heif_read_u32 (&body);
    guint32 denominator = heif_read_u32 (&body);

    if (!heif_box_check (&body, "clap", error))
      return FALSE;
    if (denominator == 0)
      return heif_fail (error, MALFORMED, "clap: a denominator is zero");
    value[i] = (i < 2 ? (gdouble) numerator : (gdouble) (gint32) numerator) /
        denominator;
  }
  aperture->width = llround (value[0]);
  aperture->height = llround (value[1]);
  aperture->x = (gint64) floor (value[2] + ((gdouble) width - value[0]) / 2);
  aperture->y = (gint64) floor (value[3] + ((gdouble) height - value[1]) / 2);
  return TRUE;
}

HeifProperty
heif_clap_new (HeifRect aperture, gint64 width, gint64 height)
{
  gint64 terms[] = { aperture.width, 1, aperture.height, 1,
    2 * aperture.x + aperture.width - width, 2,
    2 * aperture.y + aperture.height - height, 2 };
  GByteArray *body = g_byte_array_new ();

  for (guint i = 0; i < G_N_ELEMENTS (terms); i++)
    heif_write_field (body, terms[i], TRUE);
  return heif_property_new ("clap", body, TRUE);
}

gboolean
heif_iscl_read (
    const HeifProperty *iscl, gint64 *width, gint64 *height, GError **error)
{
  HeifReader body = heif_reader_of (iscl->body);
  gint64 *sides[] = { width, height };

  heif_read_full_box (&body);
  for (guint i = 0; i < 2; i++) {
    gint64 numerator = heif_read_u16 (&body);
    gint64 denominator = heif_read_u16 (&body);

    if (!heif_box_check (&body, "iscl", error))
      return FALSE;
    if (numerator == 0 || denominator == 0)
      return heif_fail (error, MALFORMED, "iscl: a term of the ratio is zero");
    *sides[i] = (*sides[i] * numerator + denominator - 1) / denominator;
  }
  return TRUE;
}

HeifProperty
heif_iscl_new (
    guint16 from_width, guint16 from_height, guint16 width, guint16 height)
{
  GByteArray *body = heif_full_body_new ();

  heif_write_u16 (body, width);
  heif_write_u16 (body, from_width);
  heif_write_u16 (body, height);
  heif_write_u16 (body, from_height);
  return heif_property_new ("iscl", body, TRUE);
}

void
heif_properties_add_turn (GArray *properties, HeifTurn turn)
{
  if (turn.quarters > 0)
    heif_properties_add (properties,
        (HeifProperty){ heif_fourcc ("irot"),
            g_bytes_new (&(guint8){ turn.quarters & 3 }, 1), TRUE });
  if (turn.mirrored)
    heif_properties_add (properties,
        (HeifProperty){
            heif_fourcc ("imir"), g_bytes_new (&(guint8){ 1 }, 1), TRUE });
}

gboolean
heif_properties_have_transform (const GArray *properties)
{
  for (guint i = 0; i < properties->len; i++) {
    if (heif_property_is_transform (
            &g_array_index (properties, HeifProperty, i)))
      return TRUE;
  }
  return FALSE;
}

gboolean
heif_property_is_transform (const HeifProperty *property)
{
  return heif_is_any (property->type, HEIF_TRANSFORMS);
}

static gboolean
crop_framing (const HeifProperty *clap, HeifRect *shown, HeifFraming *framing,
    GError **error)
{
  HeifView view = heif_view_of_change (framing->part, framing->turn);
  HeifRect aperture;

  if (!heif_clap_read (clap, shown->width, shown->height, &aperture, error))
    return FALSE;
  aperture = heif_rect_intersect (aperture, *shown);
  if (heif_rect_is_empty (aperture))
    return heif_fail (error, MALFORMED, "clap: the crop holds nothing");

  view.area = heif_rect_scale (
      aperture, shown->width, shown->height, view.area.width, view.area.height);
  framing->part = heif_view_source (&view);
  *shown = (HeifRect){ 0, 0, aperture.width, aperture.height };
  return TRUE;
}

gboolean
heif_properties_framing (const GArray *properties, gint64 width, gint64 height,
    HeifFraming *framing, HeifRect *result, GError **error)
{
  HeifRect shown = { 0, 0, width, height };

  *framing = (HeifFraming){ width, height, shown, { 0 } };
  for (guint i = 0; i < properties->len; i++) {
    const HeifProperty *property = &g_array_index (properties, HeifProperty, i);
    HeifReader body = heif_reader_of (property->body);
    guint value = heif_read_u8 (&body);

    if (!heif_property_is_transform (property))
      continue;
    if (MAX (MAX (shown.width, shown.height), MAX (width, height)) >
        G_MAXINT32 / 4)
      return heif_fail (error, LIMIT,
          "%s: the size exceeds the limit of %d a side",
          HEIF_NAME (property->type), G_MAXINT32 / 4);
    if (!heif_box_check (&body, HEIF_NAME (property->type), error) ||
        (heif_is (property->type, "clap") &&
            !crop_framing (property, &shown, framing, error)) ||
        (heif_is (property->type, "iscl") &&
            !heif_iscl_read (property, &shown.width, &shown.height, error)))
      return FALSE;

    if (heif_is (property->type, "imir"))
      framing->turn =
          heif_turn_then (framing->turn, (HeifTurn){ value & 1 ? 0 : 2, TRUE });
    if (heif_is (property->type, "irot"))
      framing->turn =
          heif_turn_then (framing->turn, (HeifTurn){ value % 4, FALSE });
    if (heif_is (property->type, "irot") && value % 2 == 1)
      shown = (HeifRect){ 0, 0, shown.height, shown.width };
  }
  *result = shown;
  return TRUE;
}
