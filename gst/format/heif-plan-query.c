/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a finished plan tells about its picture. */

#include "heif-plan.h"

#include "heif-icc.h"

static const GArray *
find_properties (const HeifPlan *plan, const gchar *type)
{
  const GArray *properties = plan->item->properties;

  for (const HeifNode *node = plan->root;
       node && !heif_properties_find (properties, type);
       node = heif_node_input (node))
    properties = node->item->properties;
  return properties;
}

HeifReader
heif_plan_property (const HeifPlan *plan, const gchar *type)
{
  return heif_property_body (find_properties (plan, type), type);
}

HeifReader
heif_plan_profile (const HeifPlan *plan)
{
  HeifReader profile = heif_icc_find (plan->item->properties);

  for (const HeifNode *node = plan->root; node && profile.left == 0;
       node = heif_node_input (node))
    profile = heif_icc_find (node->item->properties);
  return profile;
}

void
heif_plan_pixel_aspect (
    const HeifPlan *plan, guint32 *horizontal, guint32 *vertical)
{
  const HeifItem *item = plan->item;
  const HeifNode *node = plan->root;
  guint32 sides[2] = { 1, 1 };
  guint turns = 0;

  /* 'pasp' describes an item before its own turns, and after its inputs'. */
  for (; item; item = node ? node->item : NULL) {
    for (; node && node->item == item; node = heif_node_input (node))
      turns += node->quarters;
    if (heif_pasp_find (item->properties, &sides[0], &sides[1]))
      break;
  }
  *horizontal = sides[turns % 2];
  *vertical = sides[1 - turns % 2];
}

HeifView
heif_node_input_view (const HeifNode *node, HeifView view)
{
  const HeifInput *input = &node->inputs[0];

  if (node->kind == HEIF_NODE_TURN)
    return heif_view_unturn (
        view, node->quarters, input->node->width, input->node->height);
  if (node->kind == HEIF_NODE_MIRROR)
    return heif_view_unmirror (
        view, node->left_right, node->width, node->height);
  return heif_view_shift (view, -input->x, -input->y);
}
