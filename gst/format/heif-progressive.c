/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-progressive.h"

#include "heif-arrange.h"
#include "heif-extract.h"
#include "heif-item-data.h"
#include "heif-layout.h"
#include "heif-presentation.h"

#define AV1_LOWER_LAYERS 3

/* Every step makes a whole frame. Together they may have this many times the
 * limit of pixels. */
#define WORK_FACTOR 4

/* An input of a derived image, or a lesser stand-in for it. */
typedef struct
{
  guint input;
  const HeifPlan *stand_in;
  guint64 ready;
} Part;

/* A picture that can be shown in place of the final one. */
typedef struct
{
  const HeifPlan *plan;
  const HeifNode *derived; /* when it has parts */
  GArray *parts;
} Entity;

typedef struct
{
  guint entity;
  guint parts; /* how many are there; 0: all */
  guint layers; /* of layered AV1; 0: all */
  guint64 ready; /* the offset up to which the file must have arrived */
  guint rank;
} Step;

struct _HeifProgression
{
  const HeifFile *file;
  const HeifPlan *final;
  HeifRect part;
  GPtrArray *plans; /* those made here */
  GArray *entities; /* from the worst to the best */
  GArray *steps;
  guint64 effort; /* of all plans tried */
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifProgression, heif_progression_free)

static gboolean
has_final_size (const HeifProgression *progression, const HeifNode *node)
{
  return node->width == progression->final->root->width &&
      node->height == progression->final->root->height;
}

/* The bytes of the first @layers layers, or 0 for all of the item. */
static guint64
layer_bytes (const HeifItem *item, guint layers)
{
  HeifReader a1lx = heif_property_body (item->properties, "a1lx");
  HeifReader lsel = heif_property_body (item->properties, "lsel");
  gboolean wide = heif_read_u8 (&a1lx) & 1;
  guint64 bytes = 0;

  if (lsel.left > 0 && heif_read_u16 (&lsel) != HEIF_ANY_LAYER)
    return 0;
  for (guint i = 0; i < layers; i++) {
    guint32 size = heif_read_field (&a1lx, wide);

    if (size == 0)
      return 0;
    bytes += size;
  }
  return bytes;
}

/* Cuts the layered items of @wanted to @layers. Tells whether there are any. */
static gboolean
cut_to_layers (GHashTable *wanted, guint layers)
{
  GHashTableIter iter;
  gpointer item = NULL;
  gboolean any = FALSE;

  g_hash_table_iter_init (&iter, wanted);
  while (g_hash_table_iter_next (&iter, &item, NULL)) {
    guint64 bytes = layer_bytes (item, layers);

    g_hash_table_iter_replace (
        &iter, GUINT_TO_POINTER ((guint) MIN (bytes, G_MAXUINT)));
    any |= bytes > 0;
  }
  return any;
}

static guint64
arrival_of (const HeifFile *file, GHashTable *wanted)
{
  GHashTableIter iter;
  gpointer item = NULL;
  gpointer bytes = NULL;
  guint64 ready = 0;

  g_hash_table_iter_init (&iter, wanted);
  while (g_hash_table_iter_next (&iter, &item, &bytes)) {
    HeifItemPlace place;

    if (heif_item_locate_start (
            file, item, GPOINTER_TO_UINT (bytes), &place, NULL))
      ready = MAX (ready, place.end);
  }
  return ready;
}

static guint64
arrival_of_node (const HeifFile *file, const HeifNode *node)
{
  g_autoptr (GHashTable) wanted = g_hash_table_new (NULL, NULL);

  heif_layout_needs (node, heif_node_rect (node), wanted);
  return arrival_of (file, wanted);
}

/* The coded items under the part that is shown. */
static GHashTable *
needs_of (const HeifProgression *progression, const HeifPlan *plan)
{
  GHashTable *wanted = g_hash_table_new (NULL, NULL);

  heif_layout_needs (plan->root,
      has_final_size (progression, plan->root) ? progression->part
                                               : heif_node_rect (plan->root),
      wanted);
  return wanted;
}

/* One that cannot be shown is simply no step. */
static const HeifPlan *
try_plan (HeifProgression *progression, const HeifItem *item, GError **error)
{
  g_autoptr (GError) cause = NULL;
  guint64 allowance = progression->file->limits.value[HEIF_LIMIT_ITEMS];

  if (*error || progression->effort > WORK_FACTOR * allowance)
    return NULL;

  HeifPlan *plan =
      heif_plan_new (progression->file, item, HEIF_PROBE_HEADERS, &cause);
  progression->effort += plan ? heif_plan_effort (plan) : allowance / 4;
  if (!plan) {
    heif_tolerate (NULL, "", cause, error);
    return NULL;
  }
  g_ptr_array_add (progression->plans, plan);
  return (plan->codecs & ~progression->final->codecs &
             ~(1U << HEIF_CODEC_JPEG)) == 0 &&
          MAX (plan->root->width, plan->root->height) <= G_MAXUINT16
      ? plan
      : NULL;
}

static gint
compare_offsets (guint64 first, guint64 second)
{
  return (first > second) - (first < second);
}

static gint
compare_parts (gconstpointer a, gconstpointer b)
{
  return compare_offsets (((const Part *) a)->ready, ((const Part *) b)->ready);
}

static gint
compare_steps (gconstpointer a, gconstpointer b)
{
  const Step *first = a;
  const Step *second = b;

  return first->ready != second->ready
      ? compare_offsets (first->ready, second->ready)
      : compare_offsets (second->rank, first->rank);
}

/* The grid or overlay of @plan, unless something after it mixes its parts. */
static const HeifNode *
find_derived (const HeifPlan *plan)
{
  const HeifNode *node = plan->root;

  while (heif_node_is_operation (node) && node->kind != HEIF_NODE_SCALE &&
      !node->premultiplied)
    node = heif_node_input (node);
  return (node->kind == HEIF_NODE_GRID || node->kind == HEIF_NODE_OVERLAY) &&
          heif_properties_find (node->item->properties, "prdi")
      ? node
      : NULL;
}

static void
list_parts (HeifProgression *progression, Entity *entity, guint flags,
    gboolean with_stand_ins, GError **error)
{
  const HeifNode *derived = entity->derived;
  g_autoptr (GArray) ids =
      heif_references_of (derived->item->references, "dimg");

  for (guint i = 0; with_stand_ins && i < ids->len; i++) {
    g_autoptr (GPtrArray) lesser = heif_item_lesser_renditions (
        progression->file,
        heif_file_item (progression->file, g_array_index (ids, guint32, i)));

    for (guint n = 0; n < lesser->len; n++) {
      const HeifPlan *plan = try_plan (progression, lesser->pdata[n], error);

      if (plan)
        g_array_append_vals (entity->parts,
            &(Part){ i, plan, arrival_of_node (progression->file, plan->root) },
            1);
    }
  }
  for (guint i = 0; i < derived->n_inputs; i++)
    g_array_append_vals (entity->parts,
        &(Part){ i, NULL,
            arrival_of_node (progression->file, derived->inputs[i].node) },
        1);
  if (!(flags & HEIF_PRDI_REFERENCE_ORDER))
    g_array_sort (entity->parts, compare_parts);
}

static void
add_step (
    HeifProgression *progression, guint parts, guint layers, guint64 ready)
{
  g_array_append_vals (progression->steps,
      &(Step){ progression->entities->len, parts, layers, ready,
          progression->steps->len },
      1);
}

/* What every step of a derived image needs besides its parts: its own alpha. */
static void
add_common_needs (const Entity *entity, GHashTable *wanted)
{
  for (const HeifNode *node = entity->plan->root; node != entity->derived;
       node = heif_node_input (node)) {
    if (node->kind == HEIF_NODE_ALPHA)
      heif_layout_needs (node->inputs[1].node, heif_node_rect (node), wanted);
  }
}

/* 6.5.37. With one item a step, the published box has no count of steps unless
 * alternatives take part. */
static void
add_part_steps (HeifProgression *progression, Entity *entity, GError **error)
{
  HeifReader prdi =
      heif_property_body (entity->derived->item->properties, "prdi");
  guint32 flags = heif_read_full_box (&prdi).flags;
  guint count =
      prdi.left >= 2 ? heif_read_u16 (&prdi) : entity->derived->n_inputs;
  g_autoptr (GHashTable) common = g_hash_table_new (NULL, NULL);
  guint total = 0;

  HeifReader counts = prdi;
  for (guint i = 0; i < count; i++)
    total += flags & HEIF_PRDI_ONE_PER_STEP ? 1 : heif_read_u16 (&counts);
  list_parts (progression, entity, flags,
      (flags & HEIF_PRDI_ALTERNATIVES) || total > entity->derived->n_inputs,
      error);
  add_common_needs (entity, common);

  guint64 ready = arrival_of (progression->file, common);
  for (guint i = 0, parts = 0; i < count; i++) {
    guint added = flags & HEIF_PRDI_ONE_PER_STEP ? 1 : heif_read_u16 (&prdi);

    if (parts + added >= entity->parts->len)
      break;
    for (guint n = 0; n < added; n++, parts++)
      ready = MAX (ready, g_array_index (entity->parts, Part, parts).ready);
    if (added > 0)
      add_step (progression, parts, 0, ready);
  }
}

static void
add_entity (HeifProgression *progression, const HeifPlan *plan, GError **error)
{
  g_autoptr (GHashTable) wanted = needs_of (progression, plan);
  Entity entity = { plan,
    has_final_size (progression, plan->root) ? find_derived (plan) : NULL,
    g_array_new (FALSE, FALSE, sizeof (Part)) };
  guint64 ready = arrival_of (progression->file, wanted);

  if (entity.derived)
    add_part_steps (progression, &entity, error);
  for (guint layers = 1; !entity.derived && layers <= AV1_LOWER_LAYERS &&
       cut_to_layers (wanted, layers);
       layers++)
    add_step (progression, 0, layers, arrival_of (progression->file, wanted));
  add_step (progression, 0, 0, ready);
  g_array_append_val (progression->entities, entity);
}

/* K.7.3: as bytes arrive, a step is shown if it is better than the one showing.
 */
static void
keep_improving_steps (HeifProgression *progression)
{
  GArray *steps = progression->steps;
  guint64 pixels =
      (guint64) (progression->part.width * progression->part.height);
  guint64 most = MAX (
      WORK_FACTOR * progression->file->limits.value[HEIF_LIMIT_PIXELS] / pixels,
      1);
  guint kept = 0;

  most = MIN (most,
      MAX (progression->file->limits.value[HEIF_LIMIT_ITEMS] * WORK_FACTOR * 4 /
              progression->final->nodes->len,
          1));
  g_array_sort (steps, compare_steps);
  for (guint i = 0; i < steps->len; i++) {
    if (kept == 0 ||
        g_array_index (steps, Step, i).rank >
            g_array_index (steps, Step, kept - 1).rank)
      g_array_index (steps, Step, kept++) = g_array_index (steps, Step, i);
  }
  for (guint64 i = 0; kept > most && i < most; i++)
    g_array_index (steps, Step, i) =
        g_array_index (steps, Step, (i + 1) * kept / most - 1);
  g_array_set_size (steps, (guint) MIN (kept, most));
}

static void
clear_entity (gpointer entity)
{
  g_array_unref (((Entity *) entity)->parts);
}

HeifProgression *
heif_progression_new (
    const HeifFile *file, const HeifPlan *plan, HeifRect part, GError **error)
{
  g_autoptr (HeifProgression) progression = g_new (HeifProgression, 1);
  g_autoptr (GPtrArray) lesser = heif_item_lesser_renditions (file, plan->item);
  g_autoptr (GError) cause = NULL;

  *progression = (HeifProgression){ file, plan, part,
    g_ptr_array_new_with_free_func ((GDestroyNotify) heif_plan_free),
    g_array_new (FALSE, FALSE, sizeof (Entity)),
    g_array_new (FALSE, FALSE, sizeof (Step)), 0 };
  g_array_set_clear_func (progression->entities, clear_entity);

  for (guint i = 0; i < lesser->len &&
       MAX (plan->root->width, plan->root->height) <= G_MAXUINT16;
       i++) {
    const HeifPlan *lesser_plan =
        try_plan (progression, lesser->pdata[i], &cause);

    if (lesser_plan)
      add_entity (progression, lesser_plan, &cause);
  }
  add_entity (progression, plan, &cause);
  if (cause) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return NULL;
  }
  keep_improving_steps (progression);
  return g_steal_pointer (&progression);
}

void
heif_progression_free (HeifProgression *progression)
{
  g_array_unref (progression->entities);
  g_array_unref (progression->steps);
  g_ptr_array_unref (progression->plans);
  g_free (progression);
}

guint
heif_progression_length (const HeifProgression *progression)
{
  return progression->steps->len;
}

gboolean
heif_progression_is_partial (const HeifProgression *progression, guint index)
{
  return g_array_index (progression->steps, Step, index).parts > 0;
}

static gboolean
is_absent_from (gpointer item, G_GNUC_UNUSED gpointer value, gpointer set)
{
  return !g_hash_table_contains (set, item);
}

static void
replace_input (HeifFile *copy, const HeifNode *derived, guint input,
    const HeifPlan *stand_in)
{
  const HeifNode *node = derived->inputs[input].node;
  const HeifItem *scaled = heif_add_view (copy, stand_in->item->id,
      stand_in->root, node->width, node->height, heif_node_rect (node));
  GArray *references = heif_file_item (copy, derived->item->id)->references;

  for (guint i = 0, seen = 0; i < references->len; i++) {
    HeifReference *reference = &g_array_index (references, HeifReference, i);

    if (heif_is (reference->type, "dimg") && seen++ == input)
      reference->id = scaled->id;
  }
}

/* A grid gets only the tiles that are new since @shown parts. The layers of an
 * overlay must be painted in their order, so it gets all. */
static HeifFile *
extract_parts (const HeifProgression *progression, const Entity *entity,
    guint shown, guint count, GError **error)
{
  const HeifNode *derived = entity->derived;
  g_autoptr (GHashTable) visible = needs_of (progression, entity->plan);
  g_autoptr (GHashTable) wanted = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) plans = g_ptr_array_new ();
  g_autofree const Part **best = g_new0 (const Part *, derived->n_inputs);
  const Part *parts = (const Part *) entity->parts->data;

  for (guint i = 0; i < count; i++) {
    if (!best[parts[i].input] || best[parts[i].input]->stand_in)
      best[parts[i].input] = &parts[i];
  }
  for (guint i = 0; i < derived->n_inputs; i++) {
    if (best[i] && derived->kind == HEIF_NODE_GRID && best[i] < parts + shown)
      best[i] = NULL;
    if (best[i] && !best[i]->stand_in)
      heif_layout_needs (derived->inputs[i].node,
          heif_node_rect (derived->inputs[i].node), wanted);
  }
  add_common_needs (entity, wanted);
  g_hash_table_foreach_remove (wanted, is_absent_from, visible);

  g_ptr_array_add (plans, (gpointer) entity->plan);
  for (guint i = 0; i < derived->n_inputs; i++) {
    if (best[i] && best[i]->stand_in) {
      heif_layout_needs (best[i]->stand_in->root,
          heif_node_rect (best[i]->stand_in->root), wanted);
      g_ptr_array_add (plans, (gpointer) best[i]->stand_in);
    }
  }

  HeifFile *copy = heif_extract_part (progression->file, plans, wanted, error);
  for (guint i = 0; copy && i < derived->n_inputs; i++) {
    /* One that could not be read has been left out. */
    if (best[i] && best[i]->stand_in &&
        heif_file_item (copy, best[i]->stand_in->item->id))
      replace_input (copy, derived, i, best[i]->stand_in);
  }
  return copy;
}

HeifFile *
heif_progression_extract (
    const HeifProgression *progression, guint index, GError **error)
{
  const Step *step = &g_array_index (progression->steps, Step, index);
  const Entity *entity =
      &g_array_index (progression->entities, Entity, step->entity);
  const HeifNode *final = progression->final->root;
  HeifFile *copy = NULL;

  if (step->parts > 0) {
    copy = extract_parts (progression, entity,
        index > 0 && step[-1].entity == step->entity ? step[-1].parts : 0,
        step->parts, error);
  } else {
    g_autoptr (GHashTable) wanted = needs_of (progression, entity->plan);
    g_autoptr (GPtrArray) plans = g_ptr_array_new ();

    g_ptr_array_add (plans, (gpointer) entity->plan);
    cut_to_layers (wanted, step->layers);
    copy = heif_extract_part (progression->file, plans, wanted, error);
  }
  if (copy)
    copy->primary_id = heif_add_view (copy, copy->primary_id,
        entity->plan->root, final->width, final->height, progression->part)
                           ->id;
  return copy;
}
