/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region-geometry.h"

#include "heif-inflate.h"

#define CODING_DEFLATE 1

static gboolean
point_is_wide (HeifPoint point)
{
  return point.x != (gint16) point.x || point.y != (gint16) point.y;
}

gboolean
heif_region_is_wide (const HeifRegion *region)
{
  for (guint i = 0; region->points && i < region->points->len; i++) {
    if (i == G_MAXUINT16 ||
        point_is_wide (g_array_index (region->points, HeifPoint, i)))
      return TRUE;
  }
  return point_is_wide ((HeifPoint){ region->x, region->y }) ||
      (region->width | region->height | region->space_width |
          region->space_height | region->mask_index) > G_MAXUINT16;
}

static void
read_points (HeifReader *reader, gboolean wide, GArray *points)
{
  guint32 count = heif_read_field (reader, wide);
  HeifReader fields =
      heif_reader_slice (reader, (guint64) count * (wide ? 8 : 4));

  while (fields.left > 0) {
    HeifPoint point;

    point.x = heif_read_signed_field (&fields, wide);
    point.y = heif_read_signed_field (&fields, wide);
    g_array_append_val (points, point);
  }
}

static gboolean
read_inline_mask (HeifReader *reader, HeifRegion *region,
    HeifAllowance *allowance, GError **error)
{
  guint method = heif_read_u8 (reader);
  guint64 size = heif_mask_size (region->width, region->height, 1);

  if (method > CODING_DEFLATE)
    return heif_fail (
        error, UNSUPPORTED, "mask coding method %u is unknown", method);

  HeifReader coded = heif_reader_slice (
      reader, method == CODING_DEFLATE ? heif_read_u32 (reader) : size);
  if (reader->overrun)
    return TRUE;
  if (size == 0)
    return heif_fail (error, MALFORMED, "its mask has no pixels");
  if (!heif_mask_spend (allowance, size, error))
    return FALSE;

  g_autoptr (GBytes) stored = heif_reader_copy (&coded);
  g_autoptr (GBytes) bits = heif_content_decode_sized (
      stored, method == CODING_DEFLATE ? "deflate" : NULL, (gsize) size, error);
  if (!bits)
    return FALSE;
  region->mask = heif_mask_new (region->width, region->height, 1, bits);
  region->mask->deflated = method == CODING_DEFLATE;
  return TRUE;
}

HeifRegion *
heif_region_geometry_read (HeifReader *reader, guint shape,
    HeifGeometryForm form, HeifAllowance *allowance, GError **error)
{
  if (shape >= HEIF_N_SHAPES) {
    heif_set_error (error, UNSUPPORTED, "geometry type %u is unknown", shape);
    return NULL;
  }

  g_autoptr (HeifRegion) region = heif_region_new ((HeifShape) shape);
  if (region->points) {
    read_points (reader, form.wide, region->points);
  } else {
    region->x = heif_read_signed_field (reader, form.wide);
    region->y = heif_read_signed_field (reader, form.wide);
    if (shape != HEIF_SHAPE_POINT) {
      region->width = heif_read_field (reader, form.wide);
      region->height = heif_read_field (reader, form.wide);
    }
  }
  if (shape == HEIF_SHAPE_REFERENCED_MASK && form.in_track)
    region->mask_index = heif_read_field (reader, form.wide);
  if (shape == HEIF_SHAPE_INLINE_MASK &&
      !read_inline_mask (reader, region, allowance, error))
    return NULL;
  if (reader->overrun) {
    heif_set_error (
        error, MALFORMED, "its geometry runs past the end of the data");
    return NULL;
  }
  return g_steal_pointer (&region);
}

void
heif_region_geometry_write (
    const HeifRegion *region, HeifGeometryForm form, GByteArray *out)
{
  if (region->points)
    heif_write_field (out, region->points->len, form.wide);
  for (guint i = 0; i < heif_region_count_parameters (region); i++)
    heif_write_field (out, heif_region_parameter (region, i), form.wide);
  if (!heif_region_is_mask (region))
    return;

  heif_write_field (out, region->width, form.wide);
  heif_write_field (out, region->height, form.wide);
  if (region->shape == HEIF_SHAPE_REFERENCED_MASK) {
    if (form.in_track)
      heif_write_field (out, region->mask_index, form.wide);
    return;
  }

  g_autoptr (GBytes) deflated =
      region->mask->deflated ? heif_deflate (region->mask->samples) : NULL;
  heif_write_u8 (out, deflated ? CODING_DEFLATE : 0);
  if (deflated)
    heif_write_u32 (out, (guint32) g_bytes_get_size (deflated));
  heif_write_bytes (out, deflated ? deflated : region->mask->samples);
}

void
heif_region_take_mask (HeifRegion *region, HeifMask *mask, HeifRect own_size)
{
  g_clear_pointer (&region->mask, heif_mask_unref);
  region->mask = mask;
  region->width = region->width ? region->width : (guint32) own_size.width;
  region->height = region->height ? region->height : (guint32) own_size.height;
}
