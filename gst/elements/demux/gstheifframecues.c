/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifframecues.h"

#include "format/heif-region-track.h"
#include "format/heif-text-track.h"
#include "format/heif-track-picture.h"
#include "stream/gstheifannotationmeta.h"

GPtrArray *
gst_heif_frame_cues_new (const GstHeifSession *session, const HeifTrack *track)
{
  GPtrArray *cues =
      g_ptr_array_new_with_free_func ((GDestroyNotify) heif_cue_track_free);
  HeifPlayback playback = gst_heif_session_playback (session);

  for (guint i = 0; i < session->file->tracks->len; i++) {
    const HeifTrack *other = session->file->tracks->pdata[i];

    if (heif_track_role (other) == HEIF_ROLE_REGIONS &&
        heif_track_describes (session->file, other, track))
      g_ptr_array_add (cues, heif_region_track_new (&playback, other));
    if (heif_track_has_cues (other) &&
        (other->enabled || other->alternate_group != 0) &&
        heif_track_describes (session->file, other, track))
      g_ptr_array_add (cues, heif_text_track_new (&playback, other));
  }
  return cues;
}

gboolean
gst_heif_frame_cues_attach (const GstHeifSession *session,
    const GPtrArray *cues, gint64 time, gint64 duration,
    const HeifFraming *framing, GstBuffer *frame, GError **error)
{
  const GError *fault = session->file->region_fault;

  if (cues->len == 0 && !fault)
    return TRUE;

  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  annotations->fault = fault ? g_strdup (fault->message) : NULL;
  for (guint i = 0; i < cues->len; i++) {
    HeifMoment moment;

    if (!heif_cue_track_read (cues->pdata[i], time, heif_cue_slack (duration),
            &moment, annotations, error))
      return FALSE;
  }
  heif_annotations_reframe (annotations, framing);
  gst_heif_annotations_attach (annotations, frame, (gint) framing->part.width,
      (gint) framing->part.height);
  return TRUE;
}

guint64
gst_heif_frame_cues_lowest_offset (const GPtrArray *cues)
{
  guint64 lowest = G_MAXUINT64;

  for (guint i = 0; cues && i < cues->len; i++) {
    guint64 offset = heif_cue_track_lowest_offset (cues->pdata[i]);

    lowest = MIN (lowest, offset);
  }
  return lowest;
}
