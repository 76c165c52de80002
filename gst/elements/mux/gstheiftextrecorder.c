/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiftextrecorder.h"

#include "format/heif-act3.h"
#include "format/heif-text-track.h"
#include "format/heif-track-picture.h"
#include "format/heif-tx3g.h"
#include "format/heif-webvtt.h"
#include "gstheifmuxtags.h"
#include "gstheifrecorderprivate.h"
#include "stream/gstheifbytes.h"
#include "stream/gstheifcaps.h"

/* Well within the 32 bits of a duration. */
#define LONGEST_SAMPLE ((gint64) (3600 * GST_SECOND))
#define SIZE_WITHOUT_FRAMES ((HeifRect){ 0, 0, 1920, 1080 })

struct _GstHeifTextRecorder
{
  GstHeifDraft *draft;
  GstHeifFeed *feed;
  const GstHeifFeed *master; /* NULL in a file without pictures */
  GstCaps *caps;
  HeifRect size;
  gboolean is_webvtt;
  gint64 reached;
  GBytes *standing; /* the latest sample, unless a fragment has ended since */
  gint64 standing_since;
  HeifTrack *fonts;
};

void
gst_heif_text_recorder_free (GstHeifTextRecorder *self)
{
  gst_clear_caps (&self->caps);
  g_clear_pointer (&self->standing, g_bytes_unref);
  g_free (self);
}

static gboolean
wants_webvtt (const GstHeifFeed *feed)
{
  const GstStructure *format =
      feed->pad->caps ? gst_caps_get_structure (feed->pad->caps, 0) : NULL;
  const gchar *entry =
      gst_heif_pad_word (gst_heif_text_formats, feed->settings.text_format);

  if (!entry && format)
    entry = gst_structure_get_string (format, "sample-entry");
  return entry ? g_str_equal (entry, "wvtt")
               : format &&
          g_strcmp0 (gst_structure_get_string (format, "type"), HEIF_WEBVTT) ==
              0;
}

static GstHeifTextRecorder *
text_recorder_new (
    GstHeifDraft *draft, GstHeifFeed *feed, const GstHeifFeed *master)
{
  GstHeifTextRecorder *self = g_new (GstHeifTextRecorder, 1);
  HeifRect size = master
      ? heif_view_of_change (gst_heif_recorder_frame_size (master->recorder),
            gst_heif_tagged_turn (draft, master))
            .area
      : SIZE_WITHOUT_FRAMES;

  *self = (GstHeifTextRecorder){ draft, feed, master,
    .size = { 0, 0, MIN (size.width, G_MAXINT16),
        MIN (size.height, G_MAXINT16) },
    .is_webvtt = wants_webvtt (feed),
    .reached = master
        ? CLAMP (
              g_array_index (master->recorder->runs, GstHeifRun, 0).shown_from,
              0, HEIF_FOREVER)
        : 0 };

  g_autoptr (GByteArray) boxes = g_byte_array_new ();
  g_autoptr (GBytes) config = heif_vttc_new ().body;
  heif_box_write (boxes, heif_fourcc ("vttC"), config);
  g_autoptr (GBytes) fields = self->is_webvtt
      ? g_bytes_new (boxes->data, boxes->len)
      : heif_tx3g_fields_new (self->size);
  self->caps = gst_caps_new_simple (GST_HEIF_TEXT_CAPS, "sample-entry",
      G_TYPE_STRING, self->is_webvtt ? "wvtt" : "tx3g", NULL);
  gst_heif_set_bytes_field (
      gst_caps_get_structure (self->caps, 0), "codec_data", fields);
  return self;
}

static gboolean
add_font_track (
    GstHeifTextRecorder *self, const GPtrArray *fonts, GError **error)
{
  const GstHeifRecorder *recorder = self->feed->recorder;

  self->fonts = gst_heif_draft_add_track (
      self->draft, 0, "fdsm", recorder->track->timescale);
  self->fonts->enabled = FALSE;
  for (guint i = 0; i < fonts->len; i++) {
    const HeifFont *font = fonts->pdata[i];
    g_autoptr (GBytes) data = self->feed->settings.compress_font
        ? heif_font_compress (font->data, &self->draft->file->limits, error)
        : g_bytes_ref (font->data);
    g_autoptr (GstBuffer) buffer =
        data ? gst_heif_buffer_of_bytes (data) : NULL;
    guint64 offset = 0;

    heif_properties_add (
        heif_track_add_entry (self->fonts, heif_fourcc ("fnt1"))->boxes,
        heif_fntc_new (font));
    if (!buffer ||
        !self->draft->keep (
            self->draft->keep_data, self->fonts, buffer, &offset, error) ||
        !heif_track_append (self->draft->file, self->fonts, offset,
            (guint32) g_bytes_get_size (data), i + 1 == fonts->len, 0, i + 1,
            TRUE, error))
      return FALSE;
  }
  g_array_append_vals (recorder->track->references,
      &(HeifReference){ heif_fourcc ("font"), self->fonts->id }, 1);
  return TRUE;
}

/* The first cue that has come tells the track's language and fonts. */
static gboolean
learn_from_cues (GstHeifTextRecorder *self, GError **error)
{
  const GstHeifCue *cue = g_queue_peek_head (&self->feed->cues.queue);
  const HeifText *text = cue && cue->annotations->texts->len > 0
      ? cue->annotations->texts->pdata[0]
      : NULL;
  const GstHeifRecorder *recorder = self->feed->recorder;

  if (!text || !recorder->track)
    return TRUE;
  if (!recorder->track->language_tag)
    recorder->track->language_tag = g_strdup (text->language);
  if (self->fonts || !text->fonts || text->fonts->len == 0)
    return TRUE;
  if (recorder->described)
    heif_warn (self->draft->file->warnings,
        "The fonts on %s are left out: they come after the headers of a "
        "fragmented file",
        self->feed->name);
  return recorder->described || add_font_track (self, text->fonts, error);
}

static GBytes *
sample_at (GstHeifTextRecorder *self, gint64 time)
{
  g_autoptr (HeifAnnotations) shown = heif_annotations_new ();
  GPtrArray *warnings = self->draft->file->warnings;

  gst_heif_cues_collect (&self->feed->cues, (GstClockTime) time, NULL, shown);
  heif_annotations_settle (
      shown, (guint32) self->size.width, (guint32) self->size.height);
  for (guint i = 0; i < shown->texts->len; i++) {
    const HeifText *text = shown->texts->pdata[i];

    if (text->font_size > 0 || text->direction ||
        !heif_turn_is_none (text->turn) || !heif_rect_is_empty (text->clip) ||
        text->stretch_x > 0 || (text->writing_mode && !self->is_webvtt))
      heif_warn (warnings,
          "The track of %s has no room for font sizes, directions and "
          "transforms",
          self->feed->name);
    if (!self->is_webvtt && text->align && !g_str_equal (text->align, "center"))
      heif_warn (warnings,
          "The 'tx3g' track of %s centres all its texts; text-format=wvtt "
          "keeps their alignment",
          self->feed->name);
  }
  return self->is_webvtt
      ? heif_wvtt_sample_write (shown->texts)
      : heif_tx3g_sample_write (shown->texts, self->size, warnings);
}

static gint64
next_change (const GstHeifCues *cues, gint64 time, gint64 until)
{
  for (const GList *link = cues->queue.head; link; link = link->next) {
    const GstHeifCue *cue = link->data;

    if (cue->start > (GstClockTime) time)
      return MIN (until, (gint64) cue->start);
    if (cue->end > (GstClockTime) time && cue->end < (GstClockTime) until)
      until = (gint64) cue->end;
  }
  return until;
}

static gboolean
record_until (GstHeifTextRecorder *self, gint64 until, GError **error)
{
  GstHeifFeed *feed = self->feed;
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  while (self->reached < until) {
    gint64 start = self->reached;
    g_autoptr (GBytes) bytes = sample_at (self, start);

    self->reached =
        next_change (&feed->cues, start, MIN (until, start + LONGEST_SAMPLE));
    if (!self->standing || !g_bytes_equal (bytes, self->standing) ||
        start - self->standing_since >= LONGEST_SAMPLE) {
      g_autoptr (GstBuffer) buffer = gst_heif_buffer_of_bytes (bytes);

      GST_BUFFER_PTS (buffer) = (GstClockTime) start;
      GST_BUFFER_DURATION (buffer) = (GstClockTime) (self->reached - start);
      g_autoptr (GstSample) sample =
          gst_sample_new (buffer, self->caps, &segment, NULL);
      if (!gst_heif_recorder_add (feed->recorder, sample, error))
        return FALSE;
      g_clear_pointer (&self->standing, g_bytes_unref);
      self->standing = g_steal_pointer (&bytes);
      self->standing_since = start;
    }
    gst_heif_recorder_extend (feed->recorder, self->reached);
    if (!learn_from_cues (self, error))
      return FALSE;
    if (gst_heif_cues_drop_past (&feed->cues, (GstClockTime) self->reached) > 0)
      heif_warn (self->draft->file->warnings,
          "Texts on %s are left out: they end before the frames begin, or came "
          "too late",
          feed->name);
  }
  return TRUE;
}

static gint64
end_of (const GstHeifTextRecorder *self)
{
  const GArray *runs = self->master ? self->master->recorder->runs : NULL;
  gint64 end = 0;

  if (runs)
    return MIN (g_array_index (runs, GstHeifRun, runs->len - 1).shown_to,
        g_array_index (runs, GstHeifRun, runs->len - 1).stop);
  for (const GList *link = self->feed->cues.queue.head; link;
       link = link->next) {
    const GstHeifCue *cue = link->data;

    end = MAX (end,
        (gint64) MIN (GST_CLOCK_TIME_IS_VALID (cue->end)
                ? cue->end
                : cue->start + GST_SECOND,
            HEIF_FOREVER));
  }
  return end;
}

/* Only an MP4 may be of subtitles alone. */
static gboolean
awaits_pictures (const GstHeifDraft *draft)
{
  return draft->settings.track_type != GST_HEIF_TRACK_TYPE_VIDEO ||
      gst_heif_feed_is_visual (draft->feeds->pdata[0]);
}

static void
begin (GstHeifDraft *draft, GstHeifFeed *feed)
{
  g_autoptr (GPtrArray) masters = gst_heif_draft_masters_of (draft, feed, NULL);
  const GstHeifFeed *master = masters ? masters->pdata[0] : NULL;
  const GstHeifCue *first = g_queue_peek_head (&feed->cues.queue);

  if (master ? !master->recorder || !master->recorder->track
             : awaits_pictures (draft))
    return;
  /* A fragmented file cannot add a track later. */
  if (draft->file->fragmented ||
      (!first &&
          (draft->settings.fragment_duration == 0 ||
              gst_heif_feed_has_ended (draft, feed)) &&
          !gst_aggregator_pad_has_buffer (&feed->pad->parent)))
    return;
  /* A text without a time is also that of the cover. */
  if (first && first->pts == 0 && !GST_CLOCK_TIME_IS_VALID (first->end) &&
      feed->pad->origin.track == 0)
    gst_heif_cues_collect (
        &feed->cues, first->start, NULL, feed->cover_annotations);
  feed->texts = text_recorder_new (draft, feed, master);
  feed->recorder = gst_heif_recorder_new (draft, feed);
}

gboolean
gst_heif_record_texts (
    GstHeifDraft *draft, gint64 time, GstHeifTextsStage stage, GError **error)
{
  for (guint i = 0; i < draft->feeds->len &&
       !(draft->settings.strip & HEIF_STRIP_ANNOTATIONS);
       i++) {
    GstHeifFeed *feed = draft->feeds->pdata[i];

    if (!feed->texts && gst_heif_feed_brings_texts (feed) &&
        feed->pad->origin.item == 0)
      begin (draft, feed);
    GstHeifTextRecorder *self = feed->texts;
    if (!self)
      continue;
    gint64 until = stage == GST_HEIF_TEXTS_END ? end_of (self)
        : self->master                         ? MIN (time, end_of (self))
                                               : time;
    /* A track has at least one sample. */
    if (!record_until (self,
            MAX (until,
                feed->recorder->track || stage == GST_HEIF_TEXTS_GO_ON
                    ? 0
                    : self->reached + (gint64) GST_MSECOND),
            error))
      return FALSE;
    if (stage == GST_HEIF_TEXTS_END_FRAGMENT)
      g_clear_pointer (&self->standing, g_bytes_unref);
    if (stage == GST_HEIF_TEXTS_END && feed->cues.queue.length > 0 &&
        !((const GstHeifCue *) feed->cues.queue.tail->data)->shown &&
        feed->pad->origin.track == 0)
      heif_warn (draft->file->warnings,
          "Texts on %s are left out: they begin after the last frame",
          feed->name);
    if (stage == GST_HEIF_TEXTS_END)
      gst_heif_cues_clear (&feed->cues);
  }
  return TRUE;
}

static gboolean
are_alternatives (const GstHeifFeed *a, const GstHeifFeed *b)
{
  const gchar *first = heif_track_language (a->recorder->track);
  const gchar *second = heif_track_language (b->recorder->track);

  if (a->settings.groups && strstr (a->settings.groups, "altr"))
    return g_strcmp0 (a->settings.groups, b->settings.groups) == 0;
  return a->texts->master == b->texts->master && first && second &&
      !g_str_equal (first, second);
}

void
gst_heif_relate_text_tracks (GstHeifDraft *draft)
{
  for (guint i = 0; i < draft->feeds->len; i++) {
    const GstHeifFeed *feed = draft->feeds->pdata[i];

    if (!feed->texts)
      continue;
    HeifTrack *track = feed->recorder->track;
    track->width = (guint32) feed->texts->size.width << 16;
    track->height = (guint32) feed->texts->size.height << 16;
    if (feed->texts->master &&
        feed->texts->master != gst_heif_draft_main_feed (draft))
      g_array_append_vals (track->references,
          &(HeifReference){
              heif_fourcc ("cdsc"), feed->texts->master->recorder->track->id },
          1);
    for (guint k = 0;
         k < i && track->alternate_group == 0 && feed->pad->origin.track == 0;
         k++) {
      const GstHeifFeed *other = draft->feeds->pdata[k];

      if (!other->texts || !are_alternatives (other, feed))
        continue;
      if (other->recorder->track->alternate_group == 0)
        other->recorder->track->alternate_group = G_MAXINT16 - k % G_MAXINT16;
      track->alternate_group = other->recorder->track->alternate_group;
      track->enabled = FALSE;
    }
  }
}
