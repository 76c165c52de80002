/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifpicturechoice.h"

#include "elements/gstheifdecoders.h"
#include "format/heif-track-picture.h"
#include "gstheifimagestream.h"
#include "gstheiftrackstream.h"

/* A picture's displayed size, and the decoder that it lacks. */
typedef struct
{
  gint64 width;
  gint64 height;
  const HeifCodec *missing;
} Survey;

static HeifPlan *
make_plan (GstHeifSelector *selector, const HeifItem *item, GError **error)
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
survey (GstHeifSelector *selector, GstHeifEntity entity, Survey *result,
    GError **error)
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
  GArray *candidates = g_array_new (FALSE, FALSE, sizeof (GstHeifEntity));

  for (guint i = 0; i < tracks->len; i++)
    g_array_append_vals (
        candidates, &(GstHeifEntity){ NULL, tracks->pdata[i] }, 1);
  for (guint i = 0; items && i < items->len; i++)
    g_array_append_vals (
        candidates, &(GstHeifEntity){ items->pdata[i], NULL }, 1);
  return candidates;
}

gboolean
gst_heif_choose_presentation (
    GstHeifSelector *selector, GstHeifEntity *chosen, GError **error)
{
  g_autoptr (GError) first = NULL;
  g_autoptr (GArray) candidates =
      list_candidates (selector->session->file, &first);

  for (guint i = 0; i < candidates->len; i++) {
    GstHeifEntity entity = g_array_index (candidates, GstHeifEntity, i);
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
      g_hash_table_add (selector->settled, gst_heif_entity_key (entity));
    else if (!gst_heif_entity_key (*chosen))
      *chosen = entity;
    if (!cause)
      gst_heif_decoders_set_missing (found.missing, &cause);
    if (!first)
      first = g_steal_pointer (&cause);
  }
  if (!gst_heif_entity_key (*chosen))
    g_propagate_error (error, g_steal_pointer (&first));
  return gst_heif_entity_key (*chosen) != NULL;
}

static GArray *
list_renditions (const HeifFile *file, GstHeifEntity master)
{
  g_autoptr (GPtrArray) items = master.item
      ? heif_item_renditions (file, master.item)
      : g_ptr_array_new ();
  GArray *renditions = g_array_new (FALSE, FALSE, sizeof (GstHeifEntity));

  for (guint i = 0; i < items->len; i++)
    g_array_append_vals (
        renditions, &(GstHeifEntity){ items->pdata[i], NULL }, 1);
  for (guint i = 0; master.track && i < file->tracks->len; i++) {
    HeifTrack *track = file->tracks->pdata[i];
    gboolean alternative = track->alternate_group != 0 &&
        track->alternate_group == master.track->alternate_group &&
        heif_track_role (track) == HEIF_ROLE_IMAGE;

    if (track != master.track && heif_track_is_visual (track) &&
        (alternative ||
            heif_references_include (
                track->references, "thmb", master.track->id)))
      g_array_append_vals (renditions, &(GstHeifEntity){ NULL, track }, 1);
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
choose_rendition (GstHeifSelector *selector, GstHeifEntity *entity,
    HeifRect *part, GError **error)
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

    if (!survey (selector, g_array_index (renditions, GstHeifEntity, i), &other,
            &cause)) {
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
      *entity = g_array_index (renditions, GstHeifEntity, i);
      *part = scaled;
    }
  }
  return TRUE;
}

GstHeifStream *
gst_heif_choose_picture_stream (GstHeifSelector *selector, GstHeifEntity entity,
    gboolean framed, GError **error)
{
  GstHeifSession *session = selector->session;
  GstHeifEntity master = entity;
  HeifRect part = { 0 };

  framed &= session->options.crops || session->options.max_size > 0;
  if (framed && !choose_rendition (selector, &entity, &part, error))
    return NULL;
  g_hash_table_add (selector->settled, gst_heif_entity_key (entity));
  if (entity.track)
    return gst_heif_track_stream_new (session, entity.track, master.track,
        framed && session->options.crops ? &part : NULL, error);

  HeifPlan *plan = make_plan (selector, entity.item, error);
  if (!plan)
    return NULL;
  return gst_heif_image_stream_new (session, plan,
      framed ? part : heif_node_rect (plan->root), master.item, error);
}
