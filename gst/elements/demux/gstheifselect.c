/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifselect.h"

#include "format/heif-item-data.h"
#include "format/heif-track-picture.h"
#include "gstheifautoplug.h"
#include "gstheifcuestream.h"
#include "gstheifitemstream.h"
#include "gstheifpicturechoice.h"
#include "gstheiftrackitemstream.h"
#include "gstheiftrackstream.h"

/* Adding a pad takes time in proportion to those already there. */
#define MAX_STREAMS 2048
#define MOST_PLAYER_TEXTS 32
#define VISIBLE_ROLES                                                       \
  (1U << HEIF_ROLE_IMAGE | 1U << HEIF_ROLE_TEXT | 1U << HEIF_ROLE_REGIONS | \
      1U << HEIF_ROLE_AUDIO)

static gboolean
has_stream (const GstHeifSelector *selector, const GstHeifStream *stream)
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
add_stream (GstHeifSelector *selector, GstHeifEntity entity, GError **error)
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

  g_hash_table_add (selector->settled, gst_heif_entity_key (entity));
  if (entity.track ? heif_track_is_visual (entity.track)
                   : heif_item_is_image (entity.item))
    stream = gst_heif_choose_picture_stream (
        selector, entity, role == HEIF_ROLE_IMAGE, &cause);
  else if (entity.track &&
      (role == HEIF_ROLE_REGIONS || heif_track_has_cues (entity.track)))
    stream = gst_heif_cue_stream_new (session, entity.track);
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
add_side_stream (
    GstHeifSelector *selector, GstHeifEntity entity, GError **error)
{
  const HeifFile *file = selector->session->file;
  g_autoptr (GError) cause = NULL;

  if (g_hash_table_contains (selector->settled, gst_heif_entity_key (entity)) ||
      add_stream (selector, entity, &cause))
    return TRUE;
  /* Alternatives exist so that readers may pass over those they do not know. */
  if (cause->code == HEIF_ERROR_UNSUPPORTED && entity.item &&
      heif_file_group_of (file, "altr", entity.item->id))
    return TRUE;
  return heif_tolerate (file->warnings, "A stream is left out", cause, error);
}

static gboolean
add_named (GstHeifSelector *selector, const GArray *ids, gboolean tracks,
    GError **error)
{
  const HeifFile *file = selector->session->file;

  for (guint i = 0; i < ids->len; i++) {
    guint32 id = g_array_index (ids, guint32, i);
    GstHeifEntity entity = { tracks ? NULL : heif_file_item (file, id),
      tracks ? heif_file_track (file, id) : NULL };

    if (!gst_heif_entity_key (entity))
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
settle_track_items (GstHeifSelector *selector)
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
add_track_items (GstHeifSelector *selector)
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
add_by_role (GstHeifSelector *selector, GError **error)
{
  const GstHeifOptions *options = &selector->session->options;
  const HeifFile *file = selector->session->file;

  settle_track_items (selector);

  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < file->tracks->len; i++) {
      HeifTrack *track = file->tracks->pdata[i];

      if (track->enabled == (pass == 0) && wants_track (options, track) &&
          !add_side_stream (selector, (GstHeifEntity){ NULL, track }, error))
        return FALSE;
    }
  }
  for (guint i = 0; i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (wants_item (options, file, item) &&
        !add_side_stream (selector, (GstHeifEntity){ item, NULL }, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
add_texts_for_player (
    GstHeifSelector *selector, const HeifItem *image, GError **error)
{
  const GstHeifSession *session = selector->session;

  if (!session->options.autoplugged || !session->options.selection.automatic ||
      session->options.progressive ||
      !gst_heif_bin_takes_text_items (session->element))
    return TRUE;
  g_autoptr (GPtrArray) texts =
      heif_item_annotations (session->file, image, HEIF_ROLE_TEXT);
  for (guint i = 0; i < MIN (texts->len, MOST_PLAYER_TEXTS); i++) {
    if (!add_side_stream (
            selector, (GstHeifEntity){ texts->pdata[i], NULL }, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
add_presentation (GstHeifSelector *selector, GError **error)
{
  const GstHeifSelection *selection = &selector->session->options.selection;
  const HeifFile *file = selector->session->file;
  g_autoptr (GError) cause = NULL;
  GstHeifEntity presentation = { 0 };

  if (!selection->automatic && !selection->all && !selection->primary &&
      !(selection->roles & 1U << HEIF_ROLE_IMAGE))
    return TRUE;
  if (gst_heif_choose_presentation (selector, &presentation, &cause))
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
  GstHeifSelector selector = { session, streams, settled, 0 };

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
