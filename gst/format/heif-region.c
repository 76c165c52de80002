/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region.h"

HeifRegion *
heif_region_new (HeifShape shape)
{
  HeifRegion *region = g_new0 (HeifRegion, 1);

  region->shape = shape;
  if (shape == HEIF_SHAPE_POLYGON || shape == HEIF_SHAPE_POLYLINE)
    region->points = g_array_new (FALSE, FALSE, sizeof (HeifPoint));
  return region;
}

HeifRegion *
heif_region_copy (const HeifRegion *region)
{
  HeifRegion *copy = g_memdup2 (region, sizeof *region);

  copy->label = g_strdup (region->label);
  copy->points = region->points ? g_array_copy (region->points) : NULL;
  copy->mask = region->mask ? g_bytes_ref (region->mask) : NULL;
  return copy;
}

void
heif_region_free (HeifRegion *region)
{
  g_free (region->label);
  if (region->points)
    g_array_unref (region->points);
  g_bytes_unref (region->mask);
  g_free (region);
}

GPtrArray *
heif_regions_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) heif_region_free);
}

guint
heif_region_hash (gconstpointer region)
{
  const HeifRegion *self = region;
  HeifBounds bounds = heif_region_bounds (self);

  return (guint) ((((guint64) bounds.left * 65599 + (guint64) bounds.top) *
                          65599 +
                      (guint64) bounds.right) *
                 65599 +
             (guint64) bounds.bottom) ^
      self->id ^ (self->label ? g_str_hash (self->label) : 0);
}

gboolean
heif_region_equal (gconstpointer a, gconstpointer b)
{
  const HeifRegion *first = a;
  const HeifRegion *second = b;

  if (first->id != second->id || first->shape != second->shape ||
      g_strcmp0 (first->label, second->label) != 0 ||
      first->space_width != second->space_width ||
      first->space_height != second->space_height || first->x != second->x ||
      first->y != second->y || first->width != second->width ||
      first->height != second->height ||
      first->mask_index != second->mask_index)
    return FALSE;
  if (first->points)
    return first->points->len == second->points->len &&
        (first->points->len == 0 ||
            memcmp (first->points->data, second->points->data,
                first->points->len * sizeof (HeifPoint)) == 0);
  return first->mask == second->mask ||
      (first->mask && second->mask &&
          g_bytes_equal (first->mask, second->mask));
}

HeifBounds
heif_region_bounds (const HeifRegion *region)
{
  gint64 x = region->x;
  gint64 y = region->y;

  if (region->shape == HEIF_SHAPE_POINT)
    return (HeifBounds){ x, y, x + 1, y + 1 };
  if (region->shape == HEIF_SHAPE_ELLIPSE)
    return (HeifBounds){ x - region->width, y - region->height,
      x + region->width + 1, y + region->height + 1 };
  if (!region->points || region->points->len == 0)
    return (HeifBounds){ x, y, x + region->width, y + region->height };

  HeifBounds bounds = { G_MAXINT64, G_MAXINT64, G_MININT64, G_MININT64 };
  for (guint i = 0; i < region->points->len; i++) {
    HeifPoint point = g_array_index (region->points, HeifPoint, i);

    bounds = (HeifBounds){ MIN (bounds.left, point.x),
      MIN (bounds.top, point.y), MAX (bounds.right, point.x + (gint64) 1),
      MAX (bounds.bottom, point.y + (gint64) 1) };
  }
  return bounds;
}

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
read_inline_mask (HeifReader *reader, HeifRegion *region, GError **error)
{
  guint method = heif_read_u8 (reader);

  if (method > 1)
    return heif_fail (
        error, UNSUPPORTED, "mask coding method %u is unknown", method);
  region->mask_deflated = method == 1;

  HeifReader mask = heif_reader_slice (reader,
      method == 1 ? heif_read_u32 (reader)
                  : ((guint64) region->width * region->height + 7) / 8);
  region->mask = heif_reader_copy (&mask);
  return TRUE;
}

HeifRegion *
heif_region_geometry_read (
    HeifReader *reader, gboolean wide, gboolean in_track, GError **error)
{
  guint shape = heif_read_u8 (reader);

  if (shape >= HEIF_N_SHAPES) {
    heif_set_error (error, UNSUPPORTED, "geometry type %u is unknown", shape);
    return NULL;
  }

  g_autoptr (HeifRegion) region = heif_region_new ((HeifShape) shape);
  if (region->points) {
    read_points (reader, wide, region->points);
  } else {
    region->x = heif_read_signed_field (reader, wide);
    region->y = heif_read_signed_field (reader, wide);
    if (shape != HEIF_SHAPE_POINT) {
      region->width = heif_read_field (reader, wide);
      region->height = heif_read_field (reader, wide);
    }
  }
  if (shape == HEIF_SHAPE_REFERENCED_MASK && in_track)
    region->mask_index = heif_read_field (reader, wide);
  if (shape == HEIF_SHAPE_INLINE_MASK &&
      !read_inline_mask (reader, region, error))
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
    const HeifRegion *region, gboolean wide, gboolean in_track, GByteArray *out)
{
  heif_write_u8 (out, region->shape);
  if (region->points) {
    heif_write_field (out, region->points->len, wide);
    for (guint i = 0; i < region->points->len; i++) {
      heif_write_field (
          out, g_array_index (region->points, HeifPoint, i).x, wide);
      heif_write_field (
          out, g_array_index (region->points, HeifPoint, i).y, wide);
    }
    return;
  }

  heif_write_field (out, region->x, wide);
  heif_write_field (out, region->y, wide);
  if (region->shape != HEIF_SHAPE_POINT) {
    heif_write_field (out, region->width, wide);
    heif_write_field (out, region->height, wide);
  }
  if (region->shape == HEIF_SHAPE_REFERENCED_MASK && in_track)
    heif_write_field (out, region->mask_index, wide);
  if (region->shape == HEIF_SHAPE_INLINE_MASK) {
    heif_write_u8 (out, region->mask_deflated ? 1 : 0);
    if (region->mask_deflated)
      heif_write_u32 (out, (guint32) g_bytes_get_size (region->mask));
    heif_write_bytes (out, region->mask);
  }
}

gboolean
heif_region_sample_read (
    HeifReader sample, gboolean wide, GPtrArray *regions, GError **error)
{
  guint32 count = heif_read_u32 (&sample);

  for (guint32 i = 0; i < count; i++) {
    guint32 id = heif_read_u32 (&sample);
    HeifRegion *region = heif_region_geometry_read (&sample, wide, TRUE, error);

    if (!region) {
      g_prefix_error (error, "region %u of %u: ", i + 1, count);
      return FALSE;
    }
    region->id = id;
    g_ptr_array_add (regions, region);
  }
  return !sample.overrun ||
      heif_fail (
          error, MALFORMED, "the region sample is too short for its count");
}

GBytes *
heif_region_sample_write (const GPtrArray *regions, gboolean wide)
{
  GByteArray *out = g_byte_array_new ();

  heif_write_u32 (out, regions->len);
  for (guint i = 0; i < regions->len; i++) {
    const HeifRegion *region = regions->pdata[i];

    heif_write_u32 (out, region->id);
    heif_region_geometry_write (region, wide, TRUE, out);
  }
  return g_byte_array_free_to_bytes (out);
}
