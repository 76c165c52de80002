/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-plan-builder.h"

#define MAX_SIDE (1 << 20)

/* Nesting lets a small file use its items many times over. The whole of it may
 * cost this many times what the limits allow for one picture. */
#define WORK_FACTOR 4

HeifNode *
heif_builder_add_node (HeifPlanBuilder *builder, HeifNodeKind kind,
    const HeifItem *item, guint n_inputs)
{
  HeifNode *node = g_new (HeifNode, 1);

  *node = (HeifNode){ .kind = kind,
    .item = item,
    .n_inputs = n_inputs,
    .inputs = g_new0 (HeifInput, MAX (n_inputs, 1)) };
  g_ptr_array_add (builder->plan->nodes, node);
  builder->steps++;
  return node;
}

HeifNode *
heif_builder_add_operation (HeifPlanBuilder *builder, HeifNodeKind kind,
    const HeifItem *item, const HeifNode *input)
{
  HeifNode *node = heif_builder_add_node (
      builder, kind, item, kind == HEIF_NODE_ALPHA ? 2 : 1);

  node->inputs[0].node = input;
  node->width = input->width;
  node->height = input->height;
  node->has_alpha = input->has_alpha;
  node->has_data = input->has_data;
  node->lacks_data = input->lacks_data;
  return node;
}

gboolean
heif_builder_check_size (const HeifPlanBuilder *builder, const HeifItem *item,
    gint64 width, gint64 height, GError **error)
{
  if (width <= 0 || height <= 0)
    return heif_fail (error, MALFORMED, "item %u has no pixels", item->id);
  if (width > MAX_SIDE || height > MAX_SIDE)
    return heif_fail (error, LIMIT,
        "item %u is too large: %" G_GINT64_FORMAT "x%" G_GINT64_FORMAT
        " exceeds the limit of %d pixels a side",
        item->id, width, height, MAX_SIDE);
  if (heif_limits_check (&builder->file->limits, HEIF_LIMIT_PIXELS,
          (guint64) (width * height), "number of pixels", error))
    return TRUE;
  g_prefix_error (error, "item %u is too large: ", item->id);
  return FALSE;
}

gboolean
heif_builder_add_work (HeifPlanBuilder *builder, guint64 work, GError **error)
{
  const HeifLimits *limits = &builder->file->limits;

  builder->work += work;
  return heif_limits_check (limits, HEIF_LIMIT_PIXELS,
             builder->work / WORK_FACTOR,
             "the picture takes too much work: a quarter of all pixels handled",
             error) &&
      heif_limits_check (limits, HEIF_LIMIT_ITEMS, builder->steps / WORK_FACTOR,
          "the picture takes too much work: a quarter of all uses of items",
          error);
}

gboolean
heif_builder_add_canvas (
    HeifPlanBuilder *builder, const HeifNode *node, GError **error)
{
  return heif_builder_check_size (
             builder, node->item, node->width, node->height, error) &&
      heif_builder_add_work (
          builder, (guint64) (node->width * node->height), error);
}
