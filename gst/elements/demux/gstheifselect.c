/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifselect.h"

#include "elements/gstheifdecoders.h"
#include "format/heif-item-data.h"
#include "format/heif-track-picture.h"
#include "gstheifautoplug.h"
#include "gstheifcuestream.h"
#include "gstheifimagestream.h"
#include "gstheifitemstream.h"
#include "gstheiftrackitemstream.h"
#include "gstheiftrackstream.h"

/* Adding a pad takes time in proportion to those already there. */
#define MAX_STREAMS 2048
#define MOST_PLAYER_TEXTS 32
#define VISIBLE_ROLES                                                       \
  (1U << HEIF_ROLE_IMAGE | 1U << HEIF_ROLE_TEXT | 1U << HEIF_ROLE_REGIONS | \
      1U << HEIF_ROLE_AUDIO)

/* An item or a track. */
typedef struct
{
  const HeifItem *item;
  HeifTrack *track;
} Entity;

typedef struct
{
  GstHeifSession *session;
  GPtrArray *streams;
  GHashTable
      *settled; /* items and tracks that have a stream, or must get none */
  guint64 work;
} Selector;

/* A picture's displayed size, and the decoder that it lacks. */
typedef struct
{
  gint64 width;
  gint64 height;
  const HeifCodec *missing;
} Survey;

static gpointer
key_of (Entity entity)
{
  return entity.item ? (gpointer) entity.item : entity.track;
}

static HeifPlan *
make_plan (Selector *selector, const HeifItem *item, GError **error)
{
  const HeifFile *file = selector->session->file;
  guint64 allowance = file->limits.value[HEIF_LIMIT_ITEMS];
  g_autoptr (GError) cause = NULL;

  if (!heif_limits_check (&file->limits, HEIF_LIMIT_ITEMS, selector->work / 16,
          "the pictures take too much work: a sixteenth of all uses of items",
          error))
    return NULL;

  HeifPlan *plan = heif_plan_new (file, item, HEIF_PROBE_HEADERS, &cause);
  selector->work += plan                ? plan->nodes->len
      : cause->code == HEIF_ERROR_LIMIT ? allowance
                                        : allowance / 64;
  if (!plan)
    g_propagate_error (error, g_steal_pointer (&cause));
  return plan;
}

static gboolean
survey (Selector *selector, Entity entity, Survey *result, GError **error)
{
  g_autoptr (HeifPlan) own =
      entity.item ? make_plan (selector, entity.item, error) : NULL;
  g_autoptr (GstHeifStream) stream = entity.track
      ? gst_heif_track_stream_new (
            selector->session, entity.track, entity.track, NULL, error)
      : NULL;
  const HeifPlan *plan = stream ? gst_heif_track_stream_plan (stream) : own;

  if (plan)
    *result = (Survey){ plan->root->width, plan->root->height,
      gst_heif_decoders_find_missing (plan) };
  return plan != NULL;
}

static GArray *
list_candidates (const HeifFile *file, GError **error)
{
  g_autoptr (GPtrArray) tracks = heif_track_candidates (file);
  g_autoptr (GPtrArray) items =
      heif_presentation_candidates (file, tracks->len > 0 ? NULL : error);
  GArray *candidates = g_array_new (FALSE, FALSE, sizeof (Entity));

  for (guint i = 0; i < tracks->len; i++)
    g_array_append_vals (candidates, &(Entity){ NULL, tracks->pdata[i] }, 1);
  for (guint i = 0; items && i < items->len; i++)
    g_array_append_vals (candidates, &(Entity){ items->pdata[i], NULL }, 1);
  return candidates;
}

/* The first candidate that can be shown. One that lacks only a decoder comes
 * next, for it can still be stored or streamed. */
static gboolean
find_presentation (Selector *selector, Entity *chosen, GError **error)
{
  g_autoptr (GError) first = NULL;
  g_autoptr (GArray) candidates =
      list_candidates (selector->session->file, &first);

  for (guint i = 0; i < candidates->len; i++) {
    Entity entity = g_array_index (candidates, Entity, i);
    g_autoptr (GError) cause = NULL;
    Survey found = { 0 };

    if (survey (selector, entity, &found, &cause) && !found.missing) {
      if (first)
        heif_warn (selector->session->file->warnings,
            "An alternative is shown: %s", first->message);
      *chosen = entity;
      return TRUE;
    }
    if (cause && !heif_tolerate (NULL, "", cause, error))
      return FALSE;
    if (cause)
      g_hash_table_add (selector->settled, key_of (entity));
    else if (!key_of (*chosen))
      *chosen = entity;
    if (!cause)
      gst_heif_decoders_set_missing (found.missing, &cause);
    if (!first)
      first = g_steal_pointer (&cause);
  }
  if (!key_of (*chosen))
    g_propagate_error (error, g_steal_pointer (&first));
  return key_of (*chosen) != NULL;
}

static GArray *
list_renditions (const HeifFile *file, Entity master)
{
  g_autoptr (GPtrArray) items = master.item
      ? heif_item_renditions (file, master.item)
      : g_ptr_array_new ();
  GArray *renditions = g_array_new (FALSE, FALSE, sizeof (Entity));

  for (guint i = 0; i < items->len; i++)
    g_array_append_vals (renditions, &(Entity){ items->pdata[i], NULL }, 1);
  for (guint i = 0; master.track && i < file->tracks->len; i++) {
    HeifTrack *track = file->tracks->pdata[i];
    gboolean alternative = track->alternate_group != 0 &&
        track->alternate_group == master.track->alternate_group &&
        heif_track_role (track) == HEIF_ROLE_IMAGE;

    if (track != master.track && heif_track_is_visual (track) &&
        (alternative ||
            heif_references_include (
                track->references, "thmb", master.track->id)))
      g_array_append_vals (renditions, &(Entity){ NULL, track }, 1);
  }
  return renditions;
}

/* Cameras also store thumbnails that are letterboxed, or not turned. Those are
 * no stand-in. */
static gboolean
has_same_shape (const Survey *a, const Survey *b)
{
  return ABS (a->width * b->height - a->height * b->width) * 50 <=
      a->width * b->height;
}

/* Applies crop and max-size: gives the rendition to use, and the part of it. */
static gboolean
choose_rendition (
    Selector *selector, Entity *entity, HeifRect *part, GError **error)
{
  const GstHeifOptions *options = &selector->session->options;
  Survey master;

  if (!survey (selector, *entity, &master, error))
    return FALSE;

  HeifRect whole = { 0, 0, master.width, master.height };
  HeifRect wanted =
      options->crops ? heif_rect_intersect (options->crop, whole) : whole;
  if (heif_rect_is_empty (wanted))
    return heif_fail (error, SETTINGS,
        "crop: it lies outside the picture, which measures %" G_GINT64_FORMAT
        "x%" G_GINT64_FORMAT,
        master.width, master.height);
  if (options->crops &&
      (wanted.width != options->crop.width ||
          wanted.height != options->crop.height))
    heif_warn (selector->session->file->warnings,
        "crop: it reaches outside the picture and is trimmed");
  *part = wanted;
  if (options->max_size == 0)
    return TRUE;

  g_autoptr (GArray) renditions =
      list_renditions (selector->session->file, *entity);
  for (guint i = 0; i < renditions->len; i++) {
    g_autoptr (GError) cause = NULL;
    Survey other;

    if (!survey (
            selector, g_array_index (renditions, Entity, i), &other, &cause)) {
      if (!heif_tolerate (NULL, "", cause, error))
        return FALSE;
      continue;
    }

    HeifRect scaled = heif_rect_scale (
        wanted, master.width, master.height, other.width, other.height);
    gint64 side = MAX (scaled.width, scaled.height);
    gint64 best = MAX (part->width, part->height);
    gboolean better = best < options->max_size
        ? side > best
        : side >= options->max_size && side < best;
    if (better && !other.missing && has_same_shape (&master, &other)) {
      *entity = g_array_index (renditions, Entity, i);
      *part = scaled;
    }
  }
  return TRUE;
}

static GstHeifStream *
make_picture_stream (
    Selector *selector, Entity entity, gboolean framed, GError **error)
{
  GstHeifSession *session = selector->session;
  Entity master = entity;
  HeifRect part = { 0 };

  framed &= session->options.crops || session->options.max_size > 0;
  if (framed && !choose_rendition (selector, &entity, &part, error))
    return NULL;
  g_hash_table_add (selector->settled, key_of (entity));
  if (entity.track)
    return gst_heif_track_stream_new (session, entity.track, master.track,
        framed && session->options.crops ? &part : NULL, error);

  HeifPlan *plan = make_plan (selector, entity.item, error);
  if (!plan)
    return NULL;
  return gst_heif_image_stream_new (session, plan,
      framed ? part : heif_node_rect (plan->root), master.item, error);
}

static gboolean
has_stream (const Selector *selector, const GstHeifStream *stream)
{
  for (guint i = 0; i < selector->streams->len; i++) {
    const GstHeifStream *other = selector->streams->pdata[i];

    if (other->id == stream->id && other->is_track == stream->is_track &&
        g_str_equal (other->kind, stream->kind))
      return TRUE;
  }
  return FALSE;
}

static gboolean
add_stream (Selector *selector, Entity entity, GError **error)
{
  GstHeifSession *session = selector->session;
  HeifRole role = entity.track ? heif_track_role (entity.track)
                               : heif_item_role (session->file, entity.item);
  g_autoptr (GError) cause = NULL;
  g_autoptr (GstHeifStream) stream = NULL;

  if (selector->streams->len == MAX_STREAMS)
    return heif_fail (error, LIMIT,
        "the streams exceed the limit of %d; choose among them with the "
        "property select",
        MAX_STREAMS);

  g_hash_table_add (selector->settled, key_of (entity));
  if (entity.track ? heif_track_is_visual (entity.track)
                   : heif_item_is_image (entity.item))
    stream =
        make_picture_stream (selector, entity, role == HEIF_ROLE_IMAGE, &cause);
  else if (entity.track &&
      (role == HEIF_ROLE_REGIONS || heif_track_has_cues (entity.track)))
    stream = gst_heif_cue_stream_new (session, entity.track, &cause);
  else if (entity.track)
    stream = gst_heif_track_stream_new (
        session, entity.track, entity.track, NULL, &cause);
  else
    stream = gst_heif_item_stream_new (session, entity.item, role, &cause);

  if (cause) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return FALSE;
  }
  if (stream && !has_stream (selector, stream))
    g_ptr_array_add (selector->streams, g_steal_pointer (&stream));
  return TRUE;
}

static gboolean
add_side_stream (Selector *selector, Entity entity, GError **error)
{
  const HeifFile *file = selector->session->file;
  g_autoptr (GError) cause = NULL;

  if (g_hash_table_contains (selector->settled, key_of (entity)) ||
      add_stream (selector, entity, &cause))
    return TRUE;
  /* Alternatives exist so that readers may pass over those they do not know. */
  if (cause->code == HEIF_ERROR_UNSUPPORTED && entity.item &&
      heif_file_group_of (file, "altr", entity.item->id))
    return TRUE;
  return heif_tolerate (file->warnings, "A stream is left out", cause, error);
}

static gboolean
add_named (
    Selector *selector, const GArray *ids, gboolean tracks, GError **error)
{
  const HeifFile *file = selector->session->file;

  for (guint i = 0; i < ids->len; i++) {
    guint32 id = g_array_index (ids, guint32, i);
    Entity entity = { tracks ? NULL : heif_file_item (file, id),
      tracks ? heif_file_track (file, id) : NULL };

    if (!key_of (entity))
      return heif_fail (error, SETTINGS, "select: the file has no %s %u",
          tracks ? "track" : "item", id);
    if (!add_stream (selector, entity, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
wants_track (const GstHeifOptions *options, const HeifTrack *track)
{
  const GstHeifSelection *selection = &options->selection;
  HeifRole role = heif_track_role (track);

  /* Fonts come with their texts. */
  if (role == HEIF_ROLE_PART)
    return selection->all && !heif_is (track->handler, "fdsm");
  if (selection->all || (selection->roles >> role & 1))
    return TRUE;
  /* A track that is not enabled may still be a language to choose. */
  if (!selection->automatic || !(track->enabled || track->alternate_group != 0))
    return FALSE;
  return options->autoplugged
      ? role == HEIF_ROLE_AUDIO || heif_track_has_cues (track)
      : (VISIBLE_ROLES >> role & 1) != 0;
}

static gboolean
wants_item (
    const GstHeifOptions *options, const HeifFile *file, const HeifItem *item)
{
  const GstHeifSelection *selection = &options->selection;
  HeifRole role = heif_item_role (file, item);

  /* What nothing refers to, and what describes nothing, comes with no picture.
   */
  if (role == HEIF_ROLE_PART && heif_item_is_image (item))
    return selection->all && !heif_references_have (item->referrers, "dimg") &&
        !heif_references_have (item->referrers, "mask");
  if (role == HEIF_ROLE_PART)
    return selection->all && item->referrers->len == 0 &&
        heif_item_has_data (item);
  return selection->all || (selection->roles >> role & 1) ||
      (selection->automatic && !options->autoplugged &&
          (VISIBLE_ROLES >> role & 1));
}

/* Masks and metadata of region tracks come with the regions. */
static void
settle_track_items (Selector *selector)
{
  const HeifFile *file = selector->session->file;

  for (guint t = 0; t < file->tracks->len; t++) {
    const GArray *references =
        ((const HeifTrack *) file->tracks->pdata[t])->references;

    for (guint i = 0; i < references->len; i++) {
      const HeifReference *reference =
          &g_array_index (references, HeifReference, i);
      HeifItem *item = heif_file_track (file, reference->id)
          ? NULL
          : heif_file_item (file, reference->id);

      if (item &&
          (heif_is (reference->type, "mask") ||
              (heif_is (reference->type, "anot") &&
                  !heif_item_is_image (item))))
        g_hash_table_add (selector->settled, item);
    }
  }
}

static void
add_track_items (Selector *selector)
{
  GstHeifSession *session = selector->session;
  const GstHeifSelection *selection = &session->options.selection;

  for (guint i = 0;
       (selection->all || (selection->roles >> HEIF_ROLE_METADATA & 1)) &&
       i < session->file->tracks->len;
       i++) {
    GstHeifStream *stream = gst_heif_track_item_stream_new (
        session, session->file->tracks->pdata[i]);

    if (stream)
      g_ptr_array_add (selector->streams, stream);
  }
}

static gboolean
add_by_role (Selector *selector, GError **error)
{
  const GstHeifOptions *options = &selector->session->options;
  const HeifFile *file = selector->session->file;

  settle_track_items (selector);

  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < file->tracks->len; i++) {
      HeifTrack *track = file->tracks->pdata[i];

      if (track->enabled == (pass == 0) && wants_track (options, track) &&
          !add_side_stream (selector, (Entity){ NULL, track }, error))
        return FALSE;
    }
  }
  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (wants_item (options, file, item) &&
        !add_side_stream (selector, (Entity){ item, NULL }, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
add_texts_for_player (Selector *selector, const HeifItem *image, GError **error)
{
  const GstHeifSession *session = selector->session;

  if (!session->options.autoplugged || !session->options.selection.automatic ||
      session->options.progressive ||
      !gst_heif_bin_takes_text_items (session->element))
    return TRUE;
  g_autoptr (GPtrArray) texts =
      heif_item_annotations (session->file, image, HEIF_ROLE_TEXT);
  for (guint i = 0; i < MIN (texts->len, MOST_PLAYER_TEXTS); i++) {
    if (!add_side_stream (selector, (Entity){ texts->pdata[i], NULL }, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
add_presentation (Selector *selector, GError **error)
{
  const GstHeifSelection *selection = &selector->session->options.selection;
  const HeifFile *file = selector->session->file;
  g_autoptr (GError) cause = NULL;
  Entity presentation = { 0 };

  if (!selection->automatic && !selection->all && !selection->primary &&
      !(selection->roles & 1U << HEIF_ROLE_IMAGE))
    return TRUE;
  if (find_presentation (selector, &presentation, &cause))
    return add_stream (selector, presentation, error) &&
        (!presentation.item ||
            add_texts_for_player (selector, presentation.item, error));

  /* An MP4 of sound alone lacks nothing. */
  g_autoptr (GPtrArray) sequences = heif_track_candidates (file);
  if (!selection->primary && file->tracks->len > 0 && sequences->len == 0 &&
      file->items->len == 0 && !file->movie_fault && !file->meta_fault)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}

GPtrArray *
gst_heif_select_streams (GstHeifSession *session, GError **error)
{
  const GstHeifSelection *selection = &session->options.selection;
  g_autoptr (GPtrArray) streams =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_heif_stream_free);
  g_autoptr (GHashTable) settled = g_hash_table_new (NULL, NULL);
  Selector selector = { session, streams, settled, 0 };

  if (!add_presentation (&selector, error) ||
      !add_named (&selector, selection->tracks, TRUE, error) ||
      !add_named (&selector, selection->items, FALSE, error) ||
      !add_by_role (&selector, error))
    return NULL;
  add_track_items (&selector);
  if (streams->len > 0)
    return g_steal_pointer (&streams);
  heif_set_error (
      error, SETTINGS, "select: the file has no stream of the kinds asked for");
  return NULL;
}
