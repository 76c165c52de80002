/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-text-track.h"

#include "heif-track-picture.h"
#include "heif-tx3g.h"
#include "heif-webvtt.h"

#define FORMAT_TRUETYPE 1
#define MOST_FONT_SAMPLES 64

typedef struct
{
  const HeifTrack *track;
  guint next;
} FontTrack;

typedef struct
{
  HeifCueTrack cues;
  GArray *font_tracks;
  GPtrArray *fonts;
  HeifAllowance allowance;
  gchar *languages;
  guint rank;
} TextTrack;

static gchar *
family_of (const HeifSampleEntry *entry)
{
  HeifReader config = heif_property_body (entry->boxes, "fntC");

  heif_read_u8 (&config);
  HeifReader name = heif_reader_slice (&config, heif_read_u8 (&config));
  return heif_read_optional_string (&name);
}

/* Into a new list, since texts that have gone out share the old one. */
static gboolean
read_font (TextTrack *self, const HeifTrack *track, guint index, GError **error)
{
  const HeifFile *file = self->cues.playback.file;
  const HeifSample *sample = &track->samples[index];
  g_autoptr (GPtrArray) fonts = heif_fonts_copy (self->fonts);
  g_autoptr (GError) cause = NULL;
  g_autoptr (GBytes) data = heif_sample_entry_check (track,
                                track->entries->pdata[sample->entry], &cause) &&
          heif_limits_check (&file->limits, HEIF_LIMIT_FONT_BYTES, sample->size,
              "size", &cause)
      ? heif_source_read (file->source, sample->offset, sample->size, &cause)
      : NULL;
  HeifFont *font =
      data ? heif_fonts_add (fonts, data, &self->allowance, &cause) : NULL;

  if (!font) {
    g_prefix_error (&cause, "track %u, sample %u: ", track->id, index + 1);
    return heif_tolerate (file->warnings, "A font is left out", cause, error);
  }
  font->family = family_of (track->entries->pdata[sample->entry]);
  g_clear_pointer (&self->fonts, g_ptr_array_unref);
  self->fonts = g_steal_pointer (&fonts);
  return TRUE;
}

/* A font serves from its time on. Those at the start of a track always do. */
static gboolean
read_fonts (TextTrack *self, gint64 time, GError **error)
{
  for (guint i = 0; i < self->font_tracks->len; i++) {
    FontTrack *fonts = &g_array_index (self->font_tracks, FontTrack, i);
    const HeifTrack *track = fonts->track;

    for (; fonts->next < MIN (track->n_samples, MOST_FONT_SAMPLES) &&
         (fonts->next == 0 ||
             heif_ticks_to_time (
                 track->samples[fonts->next].dts, track->timescale) -
                     self->cues.playback.origin <=
                 time);
         fonts->next++) {
      if (!read_font (self, track, fonts->next, error))
        return FALSE;
    }
  }
  return TRUE;
}

const GPtrArray *
heif_text_track_fonts (HeifCueTrack *cues)
{
  read_fonts ((TextTrack *) cues, 0, NULL);
  return ((TextTrack *) cues)->fonts;
}

static GPtrArray *
parse (HeifCueTrack *cues, guint index, const HeifCueSample *stored)
{
  const HeifTrack *track = cues->track;
  const HeifSampleEntry *entry =
      track->entries->pdata[track->samples[index].entry];
  g_autoptr (GError) fault =
      stored->fault ? g_error_copy (stored->fault) : NULL;
  HeifReader sample = heif_reader_of (stored->data);
  GPtrArray *texts = heif_texts_new ();

  if (!fault &&
      heif_limits_check (&cues->playback.file->limits, HEIF_LIMIT_TEXT_BYTES,
          sample.left, "size", &fault) &&
      heif_is (entry->type, "wvtt"))
    heif_wvtt_sample_read (sample, texts, &fault);
  else if (!fault && heif_is (entry->type, "tx3g"))
    heif_tx3g_sample_read (sample, track, entry, texts, &fault);
  if (fault)
    heif_warn (cues->playback.file->warnings,
        "An annotation is left out: track %u, sample %u: %s", track->id,
        index + 1, fault->message);
  cues->parsed_bytes += sample.left;
  return texts;
}

static gboolean
read_texts (HeifCueTrack *cues, gint64 time, HeifMoment *moment,
    HeifAnnotations *annotations, GError **error)
{
  TextTrack *self = (TextTrack *) cues;
  HeifCueSample *stored = read_fonts (self, MAX (time, moment->start), error)
      ? heif_cue_track_sample (cues, moment->index, error)
      : NULL;

  if (!stored)
    return FALSE;
  if (!stored->parsed)
    stored->parsed = parse (cues, moment->index, stored);

  const GPtrArray *texts = stored->parsed;
  for (guint i = 0; i < texts->len; i++) {
    HeifText *text = heif_text_copy (texts->pdata[i]);

    text->language = g_strdup (heif_track_language (cues->track));
    text->group =
        self->languages ? HEIF_TRACK_GROUPS | cues->track->alternate_group : 0;
    text->languages = g_strdup (self->languages);
    text->rank = self->rank;
    text->fonts = self->fonts ? g_ptr_array_ref (self->fonts) : NULL;
    heif_annotations_take_text (annotations, text);
  }
  return TRUE;
}

static guint64
lowest_offset (const HeifCueTrack *cues)
{
  const GArray *font_tracks = ((const TextTrack *) cues)->font_tracks;
  guint64 lowest = G_MAXUINT64;

  for (guint i = 0; i < font_tracks->len; i++) {
    const FontTrack *fonts = &g_array_index (font_tracks, FontTrack, i);

    if (fonts->next < MIN (fonts->track->n_samples, MOST_FONT_SAMPLES))
      lowest = MIN (lowest,
          fonts->track->in_file_order
              ? (guint64) fonts->track->samples[fonts->next].offset
              : 0);
  }
  return lowest;
}

static void
clear (HeifCueTrack *cues)
{
  TextTrack *self = (TextTrack *) cues;

  g_array_unref (self->font_tracks);
  g_clear_pointer (&self->fonts, g_ptr_array_unref);
  g_free (self->languages);
}

static const HeifCueClass text_class = { read_texts, lowest_offset,
  (GDestroyNotify) g_ptr_array_unref, clear };

/* Those that are enabled come first. */
static void
find_alternatives (TextTrack *self)
{
  const GPtrArray *tracks = self->cues.playback.file->tracks;
  const HeifTrack *track = self->cues.track;
  g_autoptr (GString) languages = g_string_new (NULL);
  guint count = 0;

  for (guint i = 0; track->alternate_group != 0 && i < 2 * tracks->len; i++) {
    const HeifTrack *other =
        tracks->pdata[i < tracks->len ? i : i - tracks->len];

    if (other->enabled != (i < tracks->len) ||
        other->alternate_group != track->alternate_group ||
        !heif_track_has_cues (other))
      continue;
    g_string_append_printf (languages, "%s%s", count > 0 ? "," : "",
        heif_track_language (other) ? heif_track_language (other) : "und");
    self->rank = other == track ? count : self->rank;
    count++;
  }
  self->languages = count > 1 ? g_strdup (languages->str) : NULL;
}

/* A font track that no track names is for all. */
static gboolean
serves (const HeifFile *file, const HeifTrack *fonts, const HeifTrack *track)
{
  gboolean is_named = FALSE;

  for (guint i = 0; i < file->tracks->len; i++)
    is_named |= heif_references_include (
        ((const HeifTrack *) file->tracks->pdata[i])->references, "font",
        fonts->id);
  return !is_named ||
      heif_references_include (track->references, "font", fonts->id);
}

HeifCueTrack *
heif_text_track_new (const HeifPlayback *playback, const HeifTrack *track)
{
  TextTrack *self =
      heif_cue_track_new (sizeof *self, &text_class, playback, track);
  const HeifFile *file = playback->file;

  self->allowance.limits = &file->limits;
  self->font_tracks = g_array_new (FALSE, FALSE, sizeof (FontTrack));
  for (guint i = 0;
       i < file->tracks->len && self->font_tracks->len < MOST_FONT_SAMPLES / 4;
       i++) {
    const HeifTrack *fonts = file->tracks->pdata[i];

    if (heif_is (fonts->handler, "fdsm") && serves (file, fonts, track))
      g_array_append_vals (self->font_tracks, &(FontTrack){ fonts, 0 }, 1);
  }
  find_alternatives (self);
  return &self->cues;
}

HeifProperty
heif_fntc_new (const HeifFont *font)
{
  GByteArray *body = g_byte_array_new ();
  gsize length = font->family && strlen (font->family) <= G_MAXUINT8
      ? strlen (font->family)
      : 0;

  heif_write_u8 (body, FORMAT_TRUETYPE << 1);
  heif_write_u8 (body, (guint) length);
  heif_write_data (body, font->family, length);
  heif_write_u8 (body, 1); /* the first subset, and a reserved bit */
  return heif_property_new ("fntC", body, FALSE);
}
