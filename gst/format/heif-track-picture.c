/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-track-picture.h"

#include <math.h>

#include "heif-brand.h"
#include "heif-region-sample.h"

static const HeifSampleEntry *
first_entry (const HeifTrack *track)
{
  return track->entries->pdata[0];
}

gboolean
heif_track_has_cues (const HeifTrack *track)
{
  return heif_is_any (first_entry (track)->type, "wvtt tx3g");
}

HeifRole
heif_track_role (const HeifTrack *track)
{
  if (heif_track_has_cues (track) ||
      heif_is (first_entry (track)->type, "stpp"))
    return HEIF_ROLE_TEXT;
  if (heif_is (track->handler, "soun"))
    return HEIF_ROLE_AUDIO;
  if (heif_is_any (first_entry (track)->type, HEIF_REGION_ENTRIES))
    return HEIF_ROLE_REGIONS;
  if (heif_is_any (track->handler, "meta Exif m7sm"))
    return HEIF_ROLE_METADATA;
  if (!heif_track_is_visual (track) ||
      (track->is_mask && !heif_references_have (track->references, "auxl")))
    return HEIF_ROLE_PART;
  if (heif_references_have (track->references, "thmb"))
    return HEIF_ROLE_THUMBNAIL;
  if (!heif_references_have (track->references, "auxl"))
    return heif_is (track->handler, "auxv") ? HEIF_ROLE_PART : HEIF_ROLE_IMAGE;

  /* Early AVIF writers left 'auxi' out, and wrote only alpha. */
  HeifAuxiliary kind = heif_auxiliary_find (first_entry (track)->boxes, "auxi");
  return kind == HEIF_AUXILIARY_NONE ? HEIF_ROLE_ALPHA
                                     : heif_auxiliary_role (kind);
}

static gint
compare_candidates (gconstpointer a, gconstpointer b)
{
  const HeifTrack *first = *(const HeifTrack *const *) a;
  const HeifTrack *second = *(const HeifTrack *const *) b;

  if (first->enabled != second->enabled)
    return second->enabled - first->enabled;
  return heif_is (second->handler, "pict") - heif_is (first->handler, "pict");
}

GPtrArray *
heif_track_candidates (const HeifFile *file)
{
  GPtrArray *candidates = g_ptr_array_new ();

  for (guint i = 0; i < file->tracks->len; i++) {
    if (heif_track_role (file->tracks->pdata[i]) == HEIF_ROLE_IMAGE)
      g_ptr_array_add (candidates, file->tracks->pdata[i]);
  }
  g_ptr_array_sort (candidates, compare_candidates);
  return candidates;
}

HeifTrack *
heif_track_subject (const HeifFile *file, const HeifTrack *annotations)
{
  HeifTrack *named = heif_file_track (
      file, heif_track_reference (annotations, heif_fourcc ("cdsc"), 1));

  if (named)
    return heif_track_is_visual (named) ? named : NULL;

  g_autoptr (GPtrArray) candidates = heif_track_candidates (file);
  return candidates->len > 0 ? candidates->pdata[0] : NULL;
}

gboolean
heif_track_describes (const HeifFile *file, const HeifTrack *annotations,
    const HeifTrack *sequence)
{
  return heif_references_include (
             annotations->references, "cdsc", sequence->id) ||
      heif_track_subject (file, annotations) == sequence;
}

HeifTrack *
heif_track_alpha (const HeifFile *file, const HeifTrack *track)
{
  for (guint i = 0; i < file->tracks->len; i++) {
    HeifTrack *other = file->tracks->pdata[i];

    if (other != track && heif_track_role (other) == HEIF_ROLE_ALPHA &&
        heif_references_include (other->references, "auxl", track->id))
      return other;
  }
  return NULL;
}

gboolean
heif_sample_entry_check (
    const HeifTrack *track, const HeifSampleEntry *entry, GError **error)
{
  if (heif_is_any (entry->type, "encv enca"))
    return heif_fail (
        error, PROTECTED, "track %u is protected (encrypted)", track->id);
  return !entry->other_file || entry->source ||
      heif_fail (error, UNSUPPORTED,
          "track %u keeps its data in another file (dref), which is not "
          "opened; see the property allow-external of heifdemux",
          track->id);
}

static gint
sign (gint32 value)
{
  return (value > 0) - (value < 0);
}

static void
add_orientation (const HeifFile *file, const HeifTrack *track, HeifItem *item)
{
  const gint32 *matrix = track->matrix;
  HeifTurn turn;

  if (heif_view_turn (&(HeifView){ .xx = sign (matrix[0]),
                          .xy = sign (matrix[1]),
                          .yx = sign (matrix[2]),
                          .yy = sign (matrix[3]) },
          &turn))
    heif_properties_add_turn (item->properties, turn);
  else if (matrix[0] || matrix[1] || matrix[2] || matrix[3])
    heif_warn (file->warnings,
        "tkhd: the matrix of track %u is ignored, since it turns by no right "
        "angle",
        track->id);
}

/* The track header and its matrix may stretch the picture. That is passed on as
 * the shape of a pixel. */
static void
add_stretch (
    const HeifTrack *track, const HeifSampleEntry *entry, HeifItem *item)
{
  const HeifProperty *clap = heif_properties_find (entry->boxes, "clap");
  HeifRect shown = { 0, 0, entry->width, entry->height };
  gdouble across = hypot (track->matrix[0], track->matrix[1]);
  gdouble down = hypot (track->matrix[2], track->matrix[3]);

  if (heif_properties_find (entry->boxes, "pasp") || track->entries->len > 1 ||
      across == 0 || down == 0)
    return;
  /* Some writers give the header the size from before the crop or after the
   * turn. */
  if (clap &&
      !(track->width >> 16 == entry->width &&
          track->height >> 16 == entry->height))
    heif_clap_read (clap, entry->width, entry->height, &shown, NULL);
  if (track->matrix[0] == 0 && track->width >> 16 == shown.height &&
      track->height >> 16 == shown.width)
    return;

  gdouble horizontal =
      (track->width >> 16) * (gdouble) shown.height * across / down;
  gdouble vertical = (track->height >> 16) * (gdouble) shown.width;
  if (horizontal >= 1 && vertical >= 1 && horizontal < G_MAXINT &&
      vertical < G_MAXINT &&
      fabs (horizontal - vertical) > (gdouble) MAX (shown.width, shown.height))
    heif_properties_add (item->properties,
        heif_pasp_new ((guint32) horizontal, (guint32) vertical));
}

static HeifItem *
add_frame_item (HeifFile *frame, guint32 id, const HeifTrack *track,
    guint index, GError **error)
{
  const HeifSampleEntry *entry =
      track->entries->pdata[track->samples[index].entry];

  if (!heif_sample_entry_check (track, entry, error))
    return NULL;
  if (!heif_codec_of_type (entry->type)) {
    heif_set_error (error, UNSUPPORTED, "track %u has the unknown codec '%s'",
        track->id, HEIF_NAME (entry->type));
    return NULL;
  }

  HeifItem *item = heif_file_add_item (frame, id, entry->type);
  heif_properties_add (
      item->properties, heif_ispe_new (entry->width, entry->height));
  for (guint i = 0; i < entry->boxes->len; i++) {
    const HeifProperty *box = &g_array_index (entry->boxes, HeifProperty, i);

    if (!heif_is_any (box->type, "btrt fiel"))
      heif_properties_add_copy (item->properties, box);
  }
  return item;
}

HeifFile *
heif_track_describe_frame (const HeifFile *file, const HeifTrack *track,
    const HeifTrack *alpha, guint index, GError **error)
{
  g_autoptr (HeifFile) frame = heif_file_new (&file->limits);
  HeifItem *item = add_frame_item (frame, HEIF_FRAME_ITEM, track, index, error);

  if (!item)
    return NULL;
  add_stretch (track, track->entries->pdata[track->samples[index].entry], item);
  add_orientation (file, track, item);

  if (alpha) {
    HeifItem *plane =
        add_frame_item (frame, HEIF_FRAME_ALPHA_ITEM, alpha, index, error);

    if (!plane)
      return NULL;
    plane->hidden = TRUE;
    heif_properties_add (plane->properties,
        heif_auxiliary_new ("auxC", HEIF_AUXILIARY_ALPHA, FALSE));
    if (heif_properties_find (plane->properties, "clap"))
      add_orientation (file, track, plane);
    heif_file_add_reference (frame, plane, heif_fourcc ("auxl"), item->id);
    if (heif_references_have (track->references, "prem"))
      heif_file_add_reference (frame, item, heif_fourcc ("prem"), plane->id);
  }
  frame->primary_id = item->id;
  heif_file_choose_brands (frame);
  return g_steal_pointer (&frame);
}
