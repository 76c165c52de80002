/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region.h"

#include <math.h>

#include "heif-hash.h"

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

  copy->note = region->note ? heif_note_ref (region->note) : NULL;
  copy->points = region->points ? g_array_copy (region->points) : NULL;
  copy->mask = region->mask ? heif_mask_ref (region->mask) : NULL;
  copy->mask_source = g_strdup (region->mask_source);
  return copy;
}

void
heif_region_free (HeifRegion *region)
{
  g_clear_pointer (&region->note, heif_note_unref);
  g_clear_pointer (&region->points, g_array_unref);
  g_clear_pointer (&region->mask, heif_mask_unref);
  g_free (region->mask_source);
  g_free (region);
}

GPtrArray *
heif_regions_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) heif_region_free);
}

void
heif_region_replace_lost_mask (HeifRegion *region, GPtrArray *warnings)
{
  if (!heif_region_is_mask (region) || region->mask ||
      (region->mask_source && !strchr (region->mask_source, ':')))
    return;
  region->shape = HEIF_SHAPE_RECTANGLE;
  g_clear_pointer (&region->mask_source, g_free);
  heif_warn (
      warnings, "A region whose mask is missing is stored as a rectangle");
}

guint
heif_region_hash (gconstpointer region)
{
  const HeifRegion *self = region;
  gboolean is_mask = heif_region_is_mask (self);
  const guint32 form[] = { self->id, self->shape, self->space_width,
    self->space_height, is_mask ? self->width : 0, is_mask ? self->height : 0,
    self->mask ? heif_mask_hash (self->mask) : 0 };
  guint64 hash = heif_hash_data (heif_hash_start (), form, sizeof form);

  hash = heif_note_hash_words (hash, self->note);
  hash = heif_hash_string (hash, self->mask ? NULL : self->mask_source);
  for (guint i = 0; i < heif_region_count_parameters (self); i++)
    hash = heif_hash_number (hash, (guint64) heif_region_parameter (self, i));
  return (guint) hash;
}

static gboolean
have_same_form (const HeifRegion *a, const HeifRegion *b)
{
  return a->id == b->id && a->shape == b->shape &&
      a->space_width == b->space_width && a->space_height == b->space_height &&
      heif_region_count_parameters (a) == heif_region_count_parameters (b) &&
      (!heif_region_is_mask (a) ||
          (a->width == b->width && a->height == b->height));
}

gboolean
heif_region_equal (gconstpointer a, gconstpointer b)
{
  const HeifRegion *first = a;
  const HeifRegion *second = b;
  gboolean equal = have_same_form (first, second) &&
      heif_note_words_equal (first->note, second->note);

  for (guint i = 0; equal && i < heif_region_count_parameters (first); i++)
    equal =
        heif_region_parameter (first, i) == heif_region_parameter (second, i);
  return equal && heif_mask_equal (first->mask, second->mask) &&
      (first->mask || g_strcmp0 (first->mask_source, second->mask_source) == 0);
}

gboolean
heif_region_is_alike (const HeifRegion *a, const HeifRegion *b)
{
  return have_same_form (a, b) && a->mask_index == b->mask_index &&
      heif_note_equal (a->note, b->note) && heif_mask_equal (a->mask, b->mask);
}

guint
heif_region_count_parameters (const HeifRegion *region)
{
  if (region->points)
    return 2 * region->points->len;
  return region->shape == HEIF_SHAPE_RECTANGLE ||
          region->shape == HEIF_SHAPE_ELLIPSE
      ? 4
      : 2;
}

gint64
heif_region_parameter (const HeifRegion *region, guint index)
{
  if (!region->points)
    return (
        gint64[]){ region->x, region->y, region->width, region->height }[index];

  HeifPoint point = g_array_index (region->points, HeifPoint, index / 2);
  return index % 2 ? point.y : point.x;
}

static gint32
position_of (gdouble value)
{
  return (gint32) CLAMP (floor (value + 0.5), G_MININT32, G_MAXINT32);
}

static guint32
length_of (gdouble value)
{
  return (guint32) CLAMP (floor (value + 0.5), 0, G_MAXUINT32);
}

void
heif_region_set_parameter (HeifRegion *region, guint index, gdouble value)
{
  HeifPoint *point = region->points
      ? &g_array_index (region->points, HeifPoint, index / 2)
      : NULL;

  if (point)
    *(index % 2 ? &point->y : &point->x) = position_of (value);
  else if (index < 2)
    *(index % 2 ? &region->y : &region->x) = position_of (value);
  else
    *(index % 2 ? &region->height : &region->width) = length_of (value);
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

/* The others name the pixels at their points or centre. */
static gboolean
is_box (const HeifRegion *region)
{
  return region->shape == HEIF_SHAPE_RECTANGLE || heif_region_is_mask (region);
}

static void
rescale_axis (HeifRegion *region, guint axis, guint32 from, guint32 to)
{
  guint32 *length = axis ? &region->height : &region->width;
  gdouble scale = (gdouble) to / from;

  for (guint i = axis;
       from != to && i < (region->points ? 2 * region->points->len : 2);
       i += 2) {
    gdouble old = (gdouble) heif_region_parameter (region, i);
    gdouble start = floor (old * to / from);

    heif_region_set_parameter (
        region, i, is_box (region) ? start : (old + 0.5) * scale - 0.5);
    if (is_box (region) && *length > 0)
      *length = length_of (ceil ((old + *length) * to / from) - start);
    else if (region->shape == HEIF_SHAPE_ELLIPSE)
      *length = length_of (ceil ((*length + 0.5) * scale));
  }
}

void
heif_region_rescale (
    HeifRegion *region, guint32 space_width, guint32 space_height)
{
  rescale_axis (region, 0, region->space_width, space_width);
  rescale_axis (region, 1, region->space_height, space_height);
  region->space_width = space_width;
  region->space_height = space_height;
  if (region->shape == HEIF_SHAPE_INLINE_MASK &&
      (region->width != region->mask->width ||
          region->height != region->mask->height))
    region->shape = HEIF_SHAPE_REFERENCED_MASK;
}

/* A space that is coarser than the picture may have no line where the crop
 * runs. */
static guint32
side_for_crop (guint32 side, gint64 picture, gint64 start, gint64 length)
{
  return side >= picture ||
          (start * side % picture == 0 && length * side % picture == 0)
      ? side
      : (guint32) picture;
}

static gint64
in_space (gint64 pixels, guint32 side, gint64 picture)
{
  return llround ((gdouble) pixels * side / (gdouble) picture);
}

HeifRect
heif_framing_part_in_space (
    const HeifFraming *framing, guint32 across, guint32 down)
{
  const HeifRect *part = &framing->part;
  gint64 width = in_space (part->width, across, framing->width);
  gint64 height = in_space (part->height, down, framing->height);

  return (HeifRect){ in_space (part->x, across, framing->width),
    in_space (part->y, down, framing->height), CLAMP (width, 1, G_MAXUINT32),
    CLAMP (height, 1, G_MAXUINT32) };
}

void
heif_region_reframe (HeifRegion *region, const HeifFraming *framing)
{
  const HeifRect *part = &framing->part;

  if (region->space_width == 0 || region->space_height == 0) {
    region->space_width = (guint32) framing->width;
    region->space_height = (guint32) framing->height;
  }

  guint32 across =
      side_for_crop (region->space_width, framing->width, part->x, part->width);
  guint32 down = side_for_crop (
      region->space_height, framing->height, part->y, part->height);
  HeifView view = heif_view_of_change (
      heif_framing_part_in_space (framing, across, down), framing->turn);

  heif_region_rescale (region, across, down);
  for (guint i = 0; i < (region->points ? 2 * region->points->len : 2);
       i += 2) {
    HeifRect moved = heif_view_place (&view,
        (HeifRect){ heif_region_parameter (region, i),
            heif_region_parameter (region, i + 1),
            is_box (region) ? region->width : 1,
            is_box (region) ? region->height : 1 });

    heif_region_set_parameter (region, i, (gdouble) moved.x);
    heif_region_set_parameter (region, i + 1, (gdouble) moved.y);
  }

  guint32 width = region->width;
  region->width = framing->turn.quarters % 2 ? region->height : width;
  region->height = framing->turn.quarters % 2 ? width : region->height;
  region->space_width = (guint32) view.area.width;
  region->space_height = (guint32) view.area.height;
  if (region->mask && !heif_turn_is_none (framing->turn)) {
    g_autoptr (HeifMask) old = region->mask;

    region->mask = heif_mask_reframe (
        old, (HeifRect){ 0, 0, old->width, old->height }, framing->turn);
  }
}
