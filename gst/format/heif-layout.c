/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-layout.h"

void
heif_layout_alpha (
    const HeifNode *node, HeifView view, HeifTake take, GArray *pieces)
{
  if (take & HEIF_TAKE_COLOUR)
    heif_layout (heif_node_input (node), view, HEIF_TAKE_COLOUR, pieces);
  if (take & HEIF_TAKE_ALPHA)
    heif_layout (node->inputs[1].node, view, HEIF_TAKE_LUMA_AS_ALPHA, pieces);
}

void
heif_layout (const HeifNode *node, HeifView view, HeifTake take, GArray *pieces)
{
  view = heif_view_clip (view, node->width, node->height);
  if (heif_rect_is_empty (view.area))
    return;

  if (node->kind == HEIF_NODE_GRID) {
    for (guint i = 0; i < node->n_inputs; i++) {
      const HeifInput *tile = &node->inputs[i];

      heif_layout (
          tile->node, heif_view_shift (view, -tile->x, -tile->y), take, pieces);
    }
  } else if (node->kind == HEIF_NODE_CROP || node->kind == HEIF_NODE_TURN ||
      node->kind == HEIF_NODE_MIRROR) {
    heif_layout (heif_node_input (node), heif_node_input_view (node, view),
        take, pieces);
  } else if (node->kind == HEIF_NODE_ALPHA && !node->premultiplied) {
    heif_layout_alpha (node, view, take, pieces);
  } else {
    g_array_append_vals (pieces, &(HeifPiece){ node, view, take }, 1);
  }
}

static void
add_needs (const GArray *pieces, GHashTable *items)
{
  for (guint i = 0; i < pieces->len; i++) {
    const HeifPiece *piece = &g_array_index (pieces, HeifPiece, i);
    const HeifNode *node = piece->node;
    HeifRect source = heif_view_source (&piece->view);

    for (guint n = 0; n < node->n_inputs; n++) {
      const HeifInput *input = &node->inputs[n];
      HeifRect part = { source.x - input->x, source.y - input->y, source.width,
        source.height };

      heif_layout_needs (input->node,
          node->kind == HEIF_NODE_SCALE ? heif_node_rect (input->node) : part,
          items);
    }
    if (!node->coded || g_hash_table_contains (items, node->item))
      continue;

    /* Within one bitstream, a picture may lean on any that came before it. */
    const GPtrArray *chain = node->stream ? node->stream : node->coded->chain;
    for (guint n = 0;
         n < chain->len && !g_hash_table_contains (items, node->item); n++)
      g_hash_table_insert (items, chain->pdata[n], NULL);
  }
}

void
heif_layout_needs (const HeifNode *node, HeifRect part, GHashTable *items)
{
  g_autoptr (GArray) pieces = heif_pieces_new ();

  heif_layout (
      node, heif_view_of (part), HEIF_TAKE_COLOUR | HEIF_TAKE_ALPHA, pieces);
  add_needs (pieces, items);
}
