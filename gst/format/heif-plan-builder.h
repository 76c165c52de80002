/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A plan in the making, and the work that it has run up. For heif-plan.c. */

#pragma once

#include "heif-plan.h"

typedef struct
{
  const HeifFile *file;
  HeifProbe probe;
  HeifPlan *plan;
  GPtrArray *path; /* the items being built, outermost first */
  GHashTable *alphas; /* HeifItem to its alpha HeifItem or NULL */
  gboolean in_alpha;
  gboolean in_mask;
  guint64 steps;
  guint64 work;
} HeifPlanBuilder;

/* The plan owns the node. */
HeifNode *heif_builder_add_node (HeifPlanBuilder *builder, HeifNodeKind kind,
    const HeifItem *item, guint n_inputs);

/* A node that starts out like @input. */
HeifNode *heif_builder_add_operation (HeifPlanBuilder *builder,
    HeifNodeKind kind, const HeifItem *item, const HeifNode *input);

gboolean heif_builder_check_size (const HeifPlanBuilder *builder,
    const HeifItem *item, gint64 width, gint64 height, GError **error);

/* @work is in pixels or bytes. Fails once it or the steps pass their limit. */
gboolean heif_builder_add_work (
    HeifPlanBuilder *builder, guint64 work, GError **error);

/* Both, for a node whose pixels are made and not just moved. */
gboolean heif_builder_add_canvas (
    HeifPlanBuilder *builder, const HeifNode *node, GError **error);

/* heif-plan-transforms.c. These two pass on a @node that is NULL. */
const HeifNode *heif_builder_add_transforms (HeifPlanBuilder *builder,
    const HeifItem *item, const HeifNode *node, GError **error);

/* @node is that of @auxiliary, and @before and @after those of @item around its
 * transforms. */
const HeifNode *heif_builder_fit_to_picture (HeifPlanBuilder *builder,
    const HeifItem *item, const HeifItem *auxiliary, const HeifNode *node,
    const HeifNode *before, const HeifNode *after, GError **error);
