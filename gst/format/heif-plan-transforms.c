/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The transforms of an item, as operations of a plan. */

#include "heif-plan-builder.h"

static const HeifNode *
add_crop (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifProperty *clap, const HeifNode *input, GError **error)
{
  HeifRect aperture;

  if (!heif_clap_read (clap, input->width, input->height, &aperture, error))
    return NULL;

  HeifRect inside = heif_rect_intersect (aperture, heif_node_rect (input));
  if (heif_rect_is_empty (inside)) {
    heif_set_error (error, MALFORMED,
        "clap: the crop of item %u holds none of the picture", item->id);
    return NULL;
  }
  if (inside.width != aperture.width || inside.height != aperture.height)
    heif_warn (builder->plan->warnings,
        "clap: the crop of item %u reaches outside the picture and is trimmed",
        item->id);
  if (inside.width == input->width && inside.height == input->height)
    return input;

  HeifNode *node =
      heif_builder_add_operation (builder, HEIF_NODE_CROP, item, input);
  node->inputs[0].x = -inside.x;
  node->inputs[0].y = -inside.y;
  node->width = inside.width;
  node->height = inside.height;
  return node;
}

static const HeifNode *
add_scale (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifNode *input, gint64 width, gint64 height, GError **error)
{
  if (width == input->width && height == input->height)
    return input;

  HeifNode *node =
      heif_builder_add_operation (builder, HEIF_NODE_SCALE, item, input);
  node->width = width;
  node->height = height;
  /* The first of the two passes leaves the width as it was. */
  return heif_builder_add_canvas (builder, node, error) &&
          heif_builder_add_work (
              builder, (guint64) (input->width * height), error)
      ? node
      : NULL;
}

static const HeifNode *
add_transform (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifProperty *property, const HeifNode *input, GError **error)
{
  HeifReader body = heif_reader_of (property->body);
  guint value = heif_read_u8 (&body);
  gint64 width = input->width;
  gint64 height = input->height;

  if (!heif_box_check (&body, HEIF_NAME (property->type), error))
    return NULL;
  if (heif_is (property->type, "clap"))
    return add_crop (builder, item, property, input, error);
  if (heif_is (property->type, "iscl"))
    return heif_iscl_read (property, &width, &height, error)
        ? add_scale (builder, item, input, width, height, error)
        : NULL;

  if (heif_is (property->type, "imir")) {
    HeifNode *mirror =
        heif_builder_add_operation (builder, HEIF_NODE_MIRROR, item, input);

    mirror->left_right = (value & 1) != 0;
    return mirror;
  }
  if (value % 4 == 0)
    return input;

  HeifNode *turn =
      heif_builder_add_operation (builder, HEIF_NODE_TURN, item, input);
  turn->quarters = value % 4;
  turn->width = value % 2 ? height : width;
  turn->height = value % 2 ? width : height;
  return turn;
}

const HeifNode *
heif_builder_add_transforms (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifNode *node, GError **error)
{
  guint count = 0;

  for (guint i = 0; node && i < item->properties->len; i++) {
    const HeifProperty *property =
        &g_array_index (item->properties, HeifProperty, i);

    if (!heif_property_is_transform (property))
      continue;
    if (!heif_limits_check (&builder->file->limits, HEIF_LIMIT_DEPTH, ++count,
            "number of transforms on one item", error))
      return NULL;
    node = add_transform (builder, item, property, node, error);
  }
  return node;
}

/* Some writers put the transforms on the colour item alone. Its alpha or gain
 * map then has the shape from before them, and needs them too. */
static gboolean
lacks_transforms (const HeifItem *auxiliary, const HeifNode *node,
    const HeifNode *before, const HeifNode *after)
{
  if (heif_properties_have_transform (auxiliary->properties))
    return FALSE;
  if (node->width == before->width && node->height == before->height)
    return TRUE;
  return node->width * after->height != node->height * after->width ||
      (node->width != after->width &&
          node->width * before->height == node->height * before->width);
}

const HeifNode *
heif_builder_fit_to_picture (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifItem *auxiliary, const HeifNode *node, const HeifNode *before,
    const HeifNode *after, GError **error)
{
  if (node && lacks_transforms (auxiliary, node, before, after))
    node = heif_builder_add_transforms (builder, item,
        add_scale (
            builder, auxiliary, node, before->width, before->height, error),
        error);
  return node
      ? add_scale (builder, auxiliary, node, after->width, after->height, error)
      : NULL;
}
