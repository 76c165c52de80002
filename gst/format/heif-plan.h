/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An image item as a checked tree of operations, with coded items for leaves. A
 * plan has no cycle and is within the limits. */

#pragma once

#include "heif-coded.h"
#include "heif-sato.h"

typedef enum
{
  HEIF_NODE_CODED,
  HEIF_NODE_GRID,
  HEIF_NODE_SAMPLES,
  HEIF_NODE_OVERLAY,
  /* Operations, which work on what an item has made. */
  HEIF_NODE_CROP,
  HEIF_NODE_TURN,
  HEIF_NODE_MIRROR,
  HEIF_NODE_SCALE,
  HEIF_NODE_ALPHA, /* inputs: the colour, then its alpha at the same size */
} HeifNodeKind;

typedef struct _HeifNode HeifNode;

typedef struct
{
  const HeifNode *node;
  gint64 x; /* where its origin lies in the output */
  gint64 y;
} HeifInput;

struct _HeifNode
{
  HeifNodeKind kind;
  const HeifItem *item;
  gint64 width;
  gint64 height;
  gboolean has_alpha;
  gboolean has_data; /* for some of its colour */
  gboolean lacks_data;
  guint n_inputs;
  HeifInput *inputs;

  const HeifCoded *coded; /* CODED */
  const GPtrArray *stream; /* CODED, under 'sstr': the items of its bitstream */
  HeifCicp colour; /* CODED and OVERLAY: all that the file says */
  guint16 fill[4]; /* OVERLAY */
  HeifSampleProgram *program; /* SAMPLES */
  guint depth; /* SAMPLES */
  guint quarters; /* TURN, anticlockwise */
  gboolean left_right; /* MIRROR */
  gboolean premultiplied; /* ALPHA */
};

typedef struct
{
  const HeifItem *item;
  const HeifNode *root;
  guint32 codecs; /* a bit for each HeifCodecId that the colour needs */
  GPtrArray *warnings;
  GPtrArray *nodes;
  GPtrArray *streams;
  GHashTable *items; /* every HeifItem that it uses */
  GHashTable *coded; /* HeifItem to HeifCoded */
  guint64 bytes_read; /* to make the plan */
} HeifPlan;

/* The plan borrows from @file. */
HeifPlan *heif_plan_new (const HeifFile *file, const HeifItem *item,
    HeifProbe probe, GError **error);

/* For an image that is a mask, whose luma is read as that of an alpha plane. */
HeifPlan *heif_plan_new_for_mask (
    const HeifFile *file, const HeifItem *item, GError **error);

/* For the gain map of the picture of @base, which it is brought to the size of.
 */
HeifPlan *heif_plan_new_for_gain_map (const HeifFile *file, const HeifItem *map,
    const HeifPlan *base, GError **error);
void heif_plan_free (HeifPlan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifPlan, heif_plan_free)

/* What it took to make, in nodes, for callers that make many. */
static inline guint64
heif_plan_effort (const HeifPlan *plan)
{
  return plan->nodes->len + plan->bytes_read / 1024;
}

/* The body of a property of the picture or else of its first input, as
 * heif_property_body() gives it. */
HeifReader heif_plan_property (const HeifPlan *plan, const gchar *type);

/* The ICC profile, found in the same way; it is empty if there is none. */
HeifReader heif_plan_profile (const HeifPlan *plan);

/* The pixel aspect ratio as displayed. */
void heif_plan_pixel_aspect (
    const HeifPlan *plan, guint32 *horizontal, guint32 *vertical);

static inline const HeifNode *
heif_node_input (const HeifNode *node)
{
  return node->inputs[0].node;
}

static inline gboolean
heif_node_is_operation (const HeifNode *node)
{
  return node->kind >= HEIF_NODE_CROP;
}

/* NULL for an overlay without inputs. */
static inline const HeifNode *
heif_node_first_coded (const HeifNode *node)
{
  while (node && !node->coded)
    node = heif_node_input (node);
  return node;
}

static inline HeifRect
heif_node_rect (const HeifNode *node)
{
  return (HeifRect){ 0, 0, node->width, node->height };
}

/* A view of the input of a CROP, TURN or MIRROR @node. */
HeifView heif_node_input_view (const HeifNode *node, HeifView view);
