/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-plan.h"

#include "heif-derived.h"
#include "heif-item-data.h"
#include "heif-plan-builder.h"

/* Colour that derived items hand down to their inputs. */
typedef struct
{
  HeifCicp overriding;
  HeifCicp fallback;
} Inherited;

#define NOTHING_INHERITED ((Inherited){ HEIF_CICP_NONE, HEIF_CICP_NONE })

static const HeifNode *build_item (
    HeifPlanBuilder *builder, guint32 id, Inherited inherited, GError **error);

static void
free_node (gpointer data)
{
  g_free (((HeifNode *) data)->inputs);
  g_free (((HeifNode *) data)->program);
  g_free (data);
}

static const HeifNode *
build_coded (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifCodec *codec, Inherited inherited, GError **error)
{
  HeifCoded *coded = g_hash_table_lookup (builder->plan->coded, item);

  if (!coded) {
    coded = heif_coded_new (builder->file, item, codec, builder->probe,
        &builder->plan->bytes_read, error);
    if (!coded)
      return NULL;
    g_hash_table_insert (builder->plan->coded, (gpointer) item, coded);
  }

  HeifNode *node = heif_builder_add_node (builder, HEIF_NODE_CODED, item, 0);
  gint64 width = MAX (coded->width, coded->format.width);
  gint64 height = MAX (coded->height, coded->format.height);

  node->coded = coded;
  node->width = coded->width;
  node->height = coded->height;
  node->has_alpha = coded->format.has_alpha;
  node->has_data = heif_item_has_data (item);
  node->lacks_data = !node->has_data;
  for (guint i = 0; i < coded->chain->len; i++)
    g_hash_table_add (builder->plan->items, coded->chain->pdata[i]);
  node->colour = heif_cicp_merge (
      heif_cicp_merge (inherited.overriding, inherited.fallback),
      coded->format.colour);
  /* AVIF, 4.1: 'colr' on an alpha item is ignored. */
  if (builder->in_alpha && codec->id == HEIF_CODEC_AV1)
    node->colour = coded->format.colour;
  /* Writers that signal no range for alpha mean all of it. */
  if (!node->colour.has_range)
    node->colour.full_range = builder->in_alpha;
  /* 11.2.1 gives a mask's samples their plain values, and encoders call gray
   * limited whatever it holds. */
  node->colour.full_range |=
      builder->in_mask && coded->format.chroma == HEIF_CHROMA_MONO;
  if (!builder->in_alpha)
    builder->plan->codecs |= 1U << coded->codec->id;

  builder->steps += coded->chain->len - 1;
  if (!heif_builder_check_size (builder, item, width, height, error) ||
      !heif_builder_add_work (builder,
          MAX ((guint64) (width * height) * coded->chain->len, coded->bytes),
          error))
    return NULL;
  return node;
}

static void
join_stream (const HeifNode *node, GPtrArray *stream, GHashTable *members)
{
  if (node->kind != HEIF_NODE_CODED) {
    for (guint i = 0; i < (node->kind == HEIF_NODE_ALPHA ? 1 : node->n_inputs);
         i++)
      join_stream (node->inputs[i].node, stream, members);
    return;
  }
  if (node->stream || stream->len >= HEIF_MAX_CHAIN ||
      (stream->len > 0 &&
          heif_codec_of_item (stream->pdata[0]) != node->coded->codec))
    return;

  ((HeifNode *) node)->stream = stream;
  for (guint i = 0; i < node->coded->chain->len; i++) {
    if (g_hash_table_add (members, node->coded->chain->pdata[i]))
      g_ptr_array_add (stream, node->coded->chain->pdata[i]);
  }
}

static gboolean
build_inputs (HeifPlanBuilder *builder, HeifNode *node, const GArray *ids,
    Inherited inherited, GError **error)
{
  for (guint i = 0; i < ids->len; i++) {
    const HeifNode *input =
        build_item (builder, g_array_index (ids, guint32, i), inherited, error);

    if (!input)
      return FALSE;
    node->inputs[i].node = input;
    node->has_alpha |= input->has_alpha;
    node->has_data |= input->has_data;
    node->lacks_data |= input->lacks_data;
  }

  /* 6.5.38: the inputs, in their order, are one bitstream. */
  if (heif_properties_find (node->item->properties, "sstr")) {
    g_autoptr (GHashTable) members = g_hash_table_new (NULL, NULL);
    GPtrArray *stream = g_ptr_array_new ();

    g_ptr_array_add (builder->plan->streams, stream);
    join_stream (node, stream, members);
  }
  return TRUE;
}

static gboolean
place_tiles (HeifNode *node, const HeifGrid *grid, GError **error)
{
  const HeifNode *first = heif_node_input (node);

  for (guint i = 0; i < node->n_inputs; i++) {
    HeifInput *tile = &node->inputs[i];

    if (tile->node->width != first->width ||
        tile->node->height != first->height)
      return heif_fail (error, MALFORMED,
          "grid: tile %u of item %u differs in size from the first", i + 1,
          node->item->id);
    tile->x = i % grid->columns * first->width;
    tile->y = i / grid->columns * first->height;
  }
  return (grid->columns * first->width >= node->width &&
             grid->rows * first->height >= node->height) ||
      heif_fail (error, MALFORMED,
          "grid: the tiles of item %u do not cover its %ux%u pixels",
          node->item->id, grid->width, grid->height);
}

static const HeifNode *
build_grid (HeifPlanBuilder *builder, const HeifItem *item, const GArray *ids,
    GBytes *data, Inherited inherited, GError **error)
{
  HeifGrid grid;

  if (!heif_grid_read (data, &grid, error) ||
      !heif_builder_check_size (builder, item, grid.width, grid.height, error))
    return NULL;
  if (ids->len != grid.rows * grid.columns) {
    heif_set_error (error, MALFORMED,
        "grid: item %u needs %ux%u tiles and has %u", item->id, grid.columns,
        grid.rows, ids->len);
    return NULL;
  }

  HeifNode *node =
      heif_builder_add_node (builder, HEIF_NODE_GRID, item, ids->len);
  node->width = grid.width;
  node->height = grid.height;
  return build_inputs (builder, node, ids, inherited, error) &&
          place_tiles (node, &grid, error)
      ? node
      : NULL;
}

static const HeifNode *
build_overlay (HeifPlanBuilder *builder, const HeifItem *item,
    const GArray *ids, GBytes *data, Inherited inherited, GError **error)
{
  g_autofree HeifPoint *offsets = g_new (HeifPoint, ids->len);
  HeifOverlay overlay;

  if (!heif_overlay_read (data, &overlay, offsets, ids->len, error))
    return NULL;

  /* Unlike tiles, the inputs of an overlay may each have their own colour. */
  HeifNode *node =
      heif_builder_add_node (builder, HEIF_NODE_OVERLAY, item, ids->len);
  node->colour = heif_cicp_merge (inherited.overriding, inherited.fallback);
  node->width = overlay.width;
  node->height = overlay.height;
  memcpy (node->fill, overlay.fill, sizeof node->fill);
  if (!heif_builder_add_canvas (builder, node, error) ||
      !build_inputs (builder, node, ids,
          (Inherited){ HEIF_CICP_NONE, node->colour }, error))
    return NULL;

  node->has_data |= ids->len == 0;
  node->has_alpha = overlay.fill[3] != G_MAXUINT16;
  for (guint i = 0; i < ids->len; i++) {
    HeifInput *input = &node->inputs[i];

    input->x = offsets[i].x;
    input->y = offsets[i].y;
    if (!input->node->has_alpha && input->x <= 0 && input->y <= 0 &&
        input->x + input->node->width >= node->width &&
        input->y + input->node->height >= node->height)
      node->has_alpha = FALSE;
  }
  return node;
}

static const HeifNode *
build_samples (HeifPlanBuilder *builder, const HeifItem *item,
    const GArray *ids, GBytes *data, Inherited inherited, GError **error)
{
  HeifReader pixi = heif_property_body (item->properties, "pixi");
  guint depth = (guint) heif_read_uint (&pixi, 6) & 0xff;

  if (ids->len == 0 || ids->len > HEIF_SATO_MAX_INPUTS || depth < 8 ||
      depth > 16) {
    heif_set_error (error, UNSUPPORTED,
        "sato: item %u needs 1 to 32 inputs and 8 to 16 bits, and has %u and "
        "%u",
        item->id, ids->len, depth);
    return NULL;
  }
  HeifNode *node =
      heif_builder_add_node (builder, HEIF_NODE_SAMPLES, item, ids->len);
  node->depth = depth;
  node->program = g_new (HeifSampleProgram, 1);
  builder->steps += 16;
  if (!heif_sato_read (data, ids->len, node->program, error) ||
      !build_inputs (builder, node, ids, inherited, error))
    return NULL;
  node->width = heif_node_input (node)->width;
  node->height = heif_node_input (node)->height;
  node->has_alpha = heif_node_input (node)->has_alpha;
  for (guint i = 0; i < ids->len; i++) {
    if (node->inputs[i].node->width != node->width ||
        node->inputs[i].node->height != node->height) {
      heif_set_error (error, MALFORMED,
          "sato: the inputs of item %u differ in size", item->id);
      return NULL;
    }
  }
  return heif_builder_add_work (builder,
             (guint64) (node->width * node->height) *
                 (node->program->length + ids->len),
             error)
      ? node
      : NULL;
}

static const HeifNode *
build_derived (HeifPlanBuilder *builder, const HeifItem *item,
    Inherited inherited, GError **error)
{
  g_autoptr (GArray) ids = heif_references_of (item->references, "dimg");

  if (heif_is (item->type, "iden")) {
    if (ids->len == 1)
      return build_item (
          builder, g_array_index (ids, guint32, 0), inherited, error);
    heif_set_error (error, MALFORMED,
        "iden: item %u needs one input and has %u", item->id, ids->len);
    return NULL;
  }

  g_autoptr (GBytes) data = heif_item_read (builder->file, item, error);
  builder->plan->bytes_read += heif_reader_of (data).left;
  if (!data || !heif_builder_add_work (builder, g_bytes_get_size (data), error))
    return NULL;
  if (heif_is (item->type, "sato"))
    return build_samples (builder, item, ids, data, inherited, error);
  if (heif_is (item->type, "grid"))
    return build_grid (builder, item, ids, data, inherited, error);
  return build_overlay (builder, item, ids, data, inherited, error);
}

static const HeifItem *
find_alpha (const HeifFile *file, const HeifItem *item)
{
  g_autoptr (GArray) ids = heif_references_of (item->referrers, "auxl");

  for (guint i = 0; i < ids->len; i++) {
    const HeifItem *auxiliary =
        heif_file_item (file, g_array_index (ids, guint32, i));

    if (heif_auxiliary_find (auxiliary->properties, "auxC") ==
        HEIF_AUXILIARY_ALPHA)
      return auxiliary;
  }
  return NULL;
}

static const HeifNode *
build_alpha (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifItem *alpha_item, const HeifNode *before, const HeifNode *after,
    GError **error)
{
  builder->in_alpha = TRUE;
  const HeifNode *alpha =
      build_item (builder, alpha_item->id, NOTHING_INHERITED, error);
  builder->in_alpha = FALSE;
  return heif_builder_fit_to_picture (
      builder, item, alpha_item, alpha, before, after, error);
}

static const HeifNode *
add_alpha (HeifPlanBuilder *builder, const HeifItem *item,
    const HeifNode *before, const HeifNode *after, GError **error)
{
  g_autoptr (GError) cause = NULL;
  guint64 work = builder->work;
  guint64 bytes_read = builder->plan->bytes_read;

  if (!g_hash_table_contains (builder->alphas, item))
    g_hash_table_insert (builder->alphas, (gpointer) item,
        (gpointer) find_alpha (builder->file, item));

  const HeifItem *alpha_item = g_hash_table_lookup (builder->alphas, item);
  if (!alpha_item)
    return after;

  const HeifNode *alpha =
      build_alpha (builder, item, alpha_item, before, after, &cause);
  if (!alpha) {
    /* Its pixels are never made, but what has been read for it stays spent. */
    builder->work = work + builder->plan->bytes_read - bytes_read;
    g_hash_table_insert (builder->alphas, (gpointer) item, NULL);
    return heif_tolerate (builder->plan->warnings,
               "The picture is shown without its alpha plane", cause, error)
        ? after
        : NULL;
  }

  HeifNode *node =
      heif_builder_add_operation (builder, HEIF_NODE_ALPHA, item, after);
  node->inputs[1].node = alpha;
  node->has_alpha = TRUE;
  node->premultiplied = heif_references_have (item->references, "prem");
  return !node->premultiplied || heif_builder_add_canvas (builder, node, error)
      ? node
      : NULL;
}

static gboolean
check_item (HeifPlanBuilder *builder, const HeifItem *item, GError **error)
{
  if (g_ptr_array_find (builder->path, item, NULL))
    return heif_fail (error, MALFORMED,
        "dimg: item %u is derived from itself, in a loop", item->id);

  builder->steps += item->references->len / 16;
  if (!heif_limits_check (&builder->file->limits, HEIF_LIMIT_DEPTH,
          builder->path->len, "depth of derivation", error) ||
      !heif_builder_add_work (builder, 0, error) ||
      !heif_item_check (item, error))
    return FALSE;
  if (heif_is (item->type, "tmap"))
    return heif_fail (error, UNSUPPORTED,
        "item %u ('tmap') joins a picture and its gain map: select the "
        "picture, and set color=hdr on heifdec",
        item->id);
  if (!heif_codec_of_item (item) &&
      !heif_is_any (item->type, "grid iovl iden sato"))
    return heif_fail (error, UNSUPPORTED,
        "item %u has the unknown codec or type '%s'", item->id,
        HEIF_NAME (item->type));
  return heif_item_check_essentials (item, error);
}

static const HeifNode *
build_item (
    HeifPlanBuilder *builder, guint32 id, Inherited inherited, GError **error)
{
  const HeifItem *item = heif_file_item (builder->file, id);

  if (!item) {
    heif_set_error (error, MALFORMED,
        "dimg: the tile or input with id %u does not exist", id);
    return NULL;
  }
  if (!check_item (builder, item, error))
    return NULL;

  const HeifCodec *codec = heif_codec_of_item (item);
  inherited.overriding = heif_cicp_merge (
      inherited.overriding, heif_colour_find (item->properties));
  g_ptr_array_add (builder->path, (gpointer) item);
  g_hash_table_add (builder->plan->items, (gpointer) item);

  const HeifNode *before = codec
      ? build_coded (builder, item, codec, inherited, error)
      : build_derived (builder, item, inherited, error);
  const HeifNode *node =
      heif_builder_add_transforms (builder, item, before, error);

  g_ptr_array_remove_index (builder->path, builder->path->len - 1);
  return node && !builder->in_alpha
      ? add_alpha (builder, item, before, node, error)
      : node;
}

/* The node under the picture's own transforms. */
static const HeifNode *
untransformed (const HeifPlan *plan)
{
  const HeifNode *node = plan->root;

  while (node->item == plan->item && heif_node_is_operation (node))
    node = heif_node_input (node);
  return node;
}

/* With a @base, the item is its gain map. */
static HeifPlan *
build_plan (const HeifFile *file, const HeifItem *item, HeifProbe probe,
    gboolean as_mask, const HeifPlan *base, GError **error)
{
  g_autoptr (HeifPlan) plan = g_new0 (HeifPlan, 1);
  g_autoptr (GPtrArray) path = g_ptr_array_new ();
  g_autoptr (GHashTable) alphas = g_hash_table_new (NULL, NULL);
  HeifPlanBuilder builder = { .file = file,
    .probe = probe,
    .plan = plan,
    .path = path,
    .alphas = alphas,
    .in_alpha = as_mask,
    .in_mask = as_mask };

  plan->item = item;
  plan->warnings = heif_warnings_new ();
  plan->nodes = g_ptr_array_new_with_free_func (free_node);
  plan->streams =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_ptr_array_unref);
  plan->items = g_hash_table_new (NULL, NULL);
  plan->coded = g_hash_table_new_full (
      NULL, NULL, NULL, (GDestroyNotify) heif_coded_free);
  plan->root = build_item (&builder, item->id, NOTHING_INHERITED, error);
  if (base && plan->root)
    plan->root = heif_builder_fit_to_picture (&builder, base->item, item,
        plan->root, untransformed (base), base->root, error);
  return plan->root ? g_steal_pointer (&plan) : NULL;
}

HeifPlan *
heif_plan_new (
    const HeifFile *file, const HeifItem *item, HeifProbe probe, GError **error)
{
  return build_plan (file, item, probe, FALSE, NULL, error);
}

HeifPlan *
heif_plan_new_for_mask (
    const HeifFile *file, const HeifItem *item, GError **error)
{
  return build_plan (file, item, HEIF_PROBE_BITSTREAMS, TRUE, NULL, error);
}

HeifPlan *
heif_plan_new_for_gain_map (const HeifFile *file, const HeifItem *map,
    const HeifPlan *base, GError **error)
{
  return build_plan (file, map, HEIF_PROBE_BITSTREAMS, FALSE, base, error);
}

void
heif_plan_free (HeifPlan *plan)
{
  g_ptr_array_unref (plan->warnings);
  g_ptr_array_unref (plan->nodes);
  g_ptr_array_unref (plan->streams);
  g_hash_table_unref (plan->items);
  g_hash_table_unref (plan->coded);
  g_free (plan);
}
