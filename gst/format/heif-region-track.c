/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-region-track.h"

#include "heif-mask-item.h"
#include "heif-region-geometry.h"
#include "heif-region-map.h"
#include "heif-track-picture.h"

/* An evolution that nothing ends lasts for this many samples. */
#define MOST_EVOLVING_SAMPLES 1024
#define REORDERED_FRAMES 32
#define REGION_BYTES 128

typedef struct
{
  HeifRegionSample *sample;
  HeifRegionConfig config;
  GError *fault;
} Parsed;

typedef struct
{
  HeifCueTrack cues;
  HeifTimeline *source; /* NULL if it describes no track */
  GHashTable *mask_timelines; /* by HeifTrack */
  GBytes *regm; /* borrowed; what `map` was read from */
  GHashTable *map;
  gboolean refers_to_items;
  gint64 latest_time;
  /* No sync sample of the source lies after `sync` and up to `sync_checked`. */
  guint sync;
  guint sync_checked;
} RegionTrack;

/* One reading of the track. */
typedef struct
{
  RegionTrack *self;
  gint64 time;
  gdouble ticks; /* of the track's media at that time */
  guint index;
  HeifAllowance allowance;
  HeifAnnotations *annotations;
  gboolean varies; /* within the sample */
} Query;

static void
free_parsed (gpointer data)
{
  Parsed *parsed = data;

  heif_region_sample_free (parsed->sample);
  g_clear_error (&parsed->fault);
  g_free (parsed);
}

static gboolean
label (RegionTrack *self, guint index, HeifRegionSample *sample, GError **error)
{
  const HeifGroupDescription *regm =
      heif_track_group_of (self->cues.track, "regm", index);

  if (!regm)
    return TRUE;
  if (regm->body != self->regm) {
    g_clear_pointer (&self->map, g_hash_table_unref);
    self->map = heif_region_map_read (
        self->cues.playback.file, self->cues.track, regm, error);
    self->regm = self->map ? regm->body : NULL;
  }
  for (guint i = 0; self->map && i < sample->entries->len; i++) {
    const HeifRegionEntry *entry = heif_region_sample_entry (sample, i);
    const HeifMappedRegion *mapped =
        g_hash_table_lookup (self->map, GUINT_TO_POINTER (entry->identifier));

    if (mapped && entry->region) {
      entry->region->id = mapped->id;
      entry->region->note = mapped->note ? heif_note_ref (mapped->note) : NULL;
      self->cues.parsed_bytes += heif_note_weight (mapped->note);
    }
  }
  return self->map != NULL;
}

static const Parsed *
parse (Query *query, guint index, GError **error)
{
  HeifCueTrack *cues = &query->self->cues;
  HeifCueSample *stored = heif_cue_track_sample (cues, index, error);

  if (!stored || stored->parsed)
    return stored ? stored->parsed : NULL;

  const HeifSampleEntry *entry =
      cues->track->entries->pdata[cues->track->samples[index].entry];
  /* Masks count for the whole reading, so that looking back cannot multiply
   * them. */
  HeifAllowance allowance = { .limits = query->allowance.limits };
  Parsed *parsed = g_new0 (Parsed, 1);

  allowance.spent[HEIF_LIMIT_MASK_BYTES] =
      index == query->index ? 0 : cues->parsed_bytes;
  parsed->sample = heif_region_sample_new ();
  if (stored->fault)
    parsed->fault = g_error_copy (stored->fault);
  else if (heif_region_config_read (entry->type, entry->boxes,
               cues->playback.assumed_motion, &parsed->config, &parsed->fault))
    heif_region_sample_read (parsed->sample, heif_reader_of (stored->data),
        &parsed->config, &allowance, &parsed->fault);
  for (guint i = 0; i < parsed->sample->entries->len; i++) {
    const HeifRegion *region =
        heif_region_sample_entry (parsed->sample, i)->region;

    cues->parsed_bytes += REGION_BYTES +
        (region && region->mask ? g_bytes_get_size (region->mask->samples) : 0);
  }
  if (parsed->config.motion == HEIF_MOTION_EXTRAPOLATE)
    cues->history = MOST_EVOLVING_SAMPLES + REORDERED_FRAMES;

  if (!label (query->self, index, parsed->sample, error)) {
    free_parsed (parsed);
    return NULL;
  }
  return stored->parsed = parsed;
}

static gboolean
note_fault (
    const Query *query, guint index, const GError *cause, GError **error)
{
  g_autoptr (GError) fault = g_error_copy (cause);

  g_prefix_error (
      &fault, "track %u, sample %u: ", query->self->cues.track->id, index + 1);
  return heif_annotations_lose_regions (query->annotations,
      query->self->cues.playback.file->warnings, fault, error);
}

/* 11.2.2.3: the sample that is showing, or else the nearest one before. */
static HeifMask *
decode_mask_track (Query *query, const HeifTrack *track, GError **error)
{
  const HeifPlayback *playback = &query->self->cues.playback;
  HeifMaskDecoder *decoder = playback->file->mask_decoder;
  HeifTimeline *timeline =
      g_hash_table_lookup (query->self->mask_timelines, track);
  HeifMoment moment;

  if (!timeline) {
    timeline = heif_timeline_new (
        playback->file, track, playback->repeat, playback->origin);
    g_hash_table_insert (
        query->self->mask_timelines, (gpointer) track, timeline);
  }
  if (!heif_playback_moment (
          playback, timeline, query->time + HEIF_CUE_SLACK, &moment, error))
    return NULL;
  if (!moment.shown && moment.start > 0)
    moment = heif_timeline_moment (timeline, moment.start - 1);
  if (!moment.shown || !decoder || !heif_track_is_visual (track)) {
    heif_set_error (
        error, MALFORMED, "the mask track %u has no picture for it", track->id);
    return NULL;
  }

  g_autoptr (HeifMask) mask = decoder->decode_sample (
      decoder, playback->file, track, moment.index, error);
  return mask &&
          heif_mask_spend (
              &query->allowance, g_bytes_get_size (mask->samples), error)
      ? g_steal_pointer (&mask)
      : NULL;
}

static gboolean
fetch_mask (Query *query, HeifRegion *region, GError **error)
{
  const HeifFile *file = query->self->cues.playback.file;
  guint32 id = heif_track_reference (
      query->self->cues.track, heif_fourcc ("mask"), region->mask_index);
  const HeifTrack *track = heif_file_track (file, id);
  const HeifItem *item = heif_file_item (file, id);
  HeifRect size = { 0, 0, track ? track->width >> 16 : 0,
    track ? track->height >> 16 : 0 };

  if (!track && !item)
    return heif_fail (error, MALFORMED,
        "'mask' reference %u leads to no track or item", region->mask_index);

  HeifMask *mask = track
      ? decode_mask_track (query, track, error)
      : heif_mask_item_read (file, item, &query->allowance, &size, error);
  query->varies |= track != NULL;
  region->mask_index = 0;
  region->mask_source = track ? g_strdup_printf ("track:%u", id) : NULL;
  if (mask)
    heif_region_take_mask (region, mask,
        heif_rect_is_empty (size)
            ? (HeifRect){ 0, 0, mask->width, mask->height }
            : size);
  return mask != NULL;
}

/* Takes @region. */
static gboolean
show (Query *query, guint index, HeifRegion *region, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (!heif_allowance_spend (&query->allowance, HEIF_LIMIT_TEXT_BYTES,
          heif_note_weight (region->note), "", NULL))
    g_clear_pointer (&region->note, heif_note_unref);
  if (region->shape == HEIF_SHAPE_REFERENCED_MASK &&
      !fetch_mask (query, region, &cause))
    g_prefix_error (&cause, "region %u: ", region->id);
  heif_annotations_take_region (query->annotations, region);
  return !cause || note_fault (query, index, cause, error);
}

/* How far @ticks lie into sample @index, as a multiple of its duration. */
static gdouble
progress (const HeifTrack *track, guint index, gdouble ticks)
{
  return MAX (ticks - (gdouble) heif_sample_cts (&track->samples[index]), 0) /
      (gdouble) MAX (heif_track_sample_duration (track, index), 1);
}

/* The same identifier may stand several times; they pair up in their order. */
static GHashTable *
index_entries (const HeifRegionSample *sample)
{
  GHashTable *queues =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_queue_free);

  for (guint i = 0; i < sample->entries->len; i++) {
    const HeifRegionEntry *entry = heif_region_sample_entry (sample, i);
    gpointer key = GUINT_TO_POINTER (entry->identifier);

    if (!g_hash_table_contains (queues, key))
      g_hash_table_insert (queues, key, g_queue_new ());
    g_queue_push_tail (g_hash_table_lookup (queues, key), entry->region);
  }
  return queues;
}

static gboolean
show_sample (Query *query, const Parsed *parsed, GError **error)
{
  const HeifTrack *track = query->self->cues.track;
  const Parsed *next = NULL;

  if (parsed->config.motion == HEIF_MOTION_INTERPOLATE &&
      query->index + 1 < track->n_samples &&
      !(next = parse (query, query->index + 1, error)))
    return FALSE;
  if (next && next->fault &&
      !note_fault (query, query->index + 1, next->fault, error))
    return FALSE;

  g_autoptr (GHashTable) goals =
      next && next->sample->interpolates ? index_entries (next->sample) : NULL;
  gdouble part = progress (track, query->index, query->ticks);

  query->varies |= goals != NULL;
  for (guint i = 0; i < parsed->sample->entries->len; i++) {
    const HeifRegionEntry *entry = heif_region_sample_entry (parsed->sample, i);
    GQueue *queue = goals
        ? g_hash_table_lookup (goals, GUINT_TO_POINTER (entry->identifier))
        : NULL;
    const HeifRegion *goal = queue ? g_queue_pop_head (queue) : NULL;
    HeifRegion *region = heif_region_copy (entry->region);
    guint count = heif_region_count_parameters (region);

    if (goal &&
        (goal->shape != region->shape ||
            heif_region_count_parameters (goal) != count ||
            goal->space_width != region->space_width ||
            goal->space_height != region->space_height))
      goal = NULL;
    for (guint p = 0; goal && p < count; p++)
      heif_region_set_parameter (region, p,
          (gdouble) heif_region_parameter (region, p) +
              part *
                  (gdouble) (heif_region_parameter (goal, p) -
                      heif_region_parameter (region, p)));
    if (!show (query, query->index, region, error))
      return FALSE;
  }
  return TRUE;
}

/* When the latest sync sample of the source was shown, in the region track's
 * ticks. */
static gdouble
find_latest_sync (const Query *query)
{
  RegionTrack *self = query->self;
  HeifMoment frame = self->source
      ? heif_timeline_moment (self->source, query->time)
      : (HeifMoment){ 0 };

  if (!frame.shown)
    return -G_MAXDOUBLE;

  const HeifTrack *source = self->source->track;
  guint index = frame.index;
  while (index > 0 && !source->samples[index].sync)
    index = index > self->sync && index <= self->sync_checked ? self->sync
                                                              : index - 1;
  self->sync_checked =
      index == self->sync ? MAX (self->sync_checked, frame.index) : frame.index;
  self->sync = index;

  /* A frame that is shown before its sync sample belongs to the one before. */
  if (heif_sample_cts (&source->samples[index]) > frame.ticks)
    index = heif_track_sync_before (source, frame.index);
  return query->ticks -
      (gdouble) (frame.ticks - heif_sample_cts (&source->samples[index])) *
      self->cues.track->timescale / source->timescale;
}

/* Regions of sample @index whose identifiers are not yet in @ended. */
static gboolean
show_evolved (Query *query, guint index, const Parsed *parsed, gdouble ticks,
    GHashTable *ended, GError **error)
{
  gdouble part = progress (query->self->cues.track, index, ticks) /
      heif_evolution_scale (parsed->config.wide);

  for (guint i = 0; i < parsed->sample->entries->len; i++) {
    const HeifRegionEntry *entry = heif_region_sample_entry (parsed->sample, i);

    if (!entry->region || (index < query->index && !entry->deltas) ||
        g_hash_table_contains (ended, GUINT_TO_POINTER (entry->identifier)))
      continue;

    HeifRegion *region = heif_region_copy (entry->region);
    for (guint p = 0;
         entry->deltas && p < heif_region_count_parameters (region); p++)
      heif_region_set_parameter (region, p,
          (gdouble) heif_region_parameter (region, p) +
              part * entry->deltas[p]);
    query->varies |= entry->deltas != NULL;
    if (!show (query, index, region, error))
      return FALSE;
  }
  for (guint i = 0; i < parsed->sample->entries->len; i++)
    g_hash_table_add (ended,
        GUINT_TO_POINTER (
            heif_region_sample_entry (parsed->sample, i)->identifier));
  return TRUE;
}

/* A sync sample of the source ends what earlier samples have set going, and
 * brings the regions of the current one to rest. */
static gboolean
show_evolutions (Query *query, const Parsed *current, GError **error)
{
  const HeifTrack *track = query->self->cues.track;
  g_autoptr (GHashTable) ended = g_hash_table_new (NULL, NULL);
  gdouble sync = find_latest_sync (query);
  gdouble earliest = sync - (gdouble) HEIF_CUE_SLACK * track->timescale / 1e9;
  gboolean rests =
      (gdouble) heif_sample_cts (&track->samples[query->index]) < earliest;

  if (!show_evolved (query, query->index, current, rests ? sync : query->ticks,
          ended, error))
    return FALSE;

  for (guint index = query->index;
       !rests && index > 0 && query->index - index < MOST_EVOLVING_SAMPLES &&
       (gdouble) heif_sample_cts (&track->samples[index - 1]) >= earliest;
       index--) {
    const Parsed *parsed = parse (query, index - 1, error);
    g_autoptr (GError) excess = NULL;

    if (!parsed ||
        (parsed->fault && !note_fault (query, index - 1, parsed->fault, error)))
      return FALSE;
    if (!heif_allowance_spend (&query->allowance, HEIF_LIMIT_REGIONS,
            parsed->sample->entries->len / 4 +
                track->samples[index - 1].size / 1024,
            "a quarter of the regions since the last sync sample", &excess))
      return note_fault (query, query->index, excess, error);
    if (!show_evolved (query, index - 1, parsed, query->ticks, ended, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
read_regions (HeifCueTrack *cues, gint64 time, HeifMoment *moment,
    HeifAnnotations *annotations, GError **error)
{
  RegionTrack *self = (RegionTrack *) cues;
  HeifMoment frame = { 0 };

  if (self->source &&
      !heif_playback_moment (
          &cues->playback, self->source, time, &frame, error))
    return FALSE;

  /* A frame has the regions of its beginning. */
  self->latest_time =
      MAX (frame.shown ? frame.start : time, MIN (moment->start, time));
  HeifMoment exact = heif_timeline_moment (
      cues->timeline, MAX (self->latest_time, moment->start));
  Query query = { self, self->latest_time, exact.exact_ticks, moment->index,
    { .limits = &cues->playback.file->limits }, annotations, FALSE };
  const Parsed *parsed = parse (&query, moment->index, error);

  if (!parsed ||
      (parsed->fault &&
          !note_fault (&query, moment->index, parsed->fault, error)) ||
      !(parsed->config.motion == HEIF_MOTION_EXTRAPOLATE
              ? show_evolutions
              : show_sample) (&query, parsed, error))
    return FALSE;

  /* What moves is given anew for each frame. */
  if (query.varies && frame.shown) {
    moment->start = MAX (moment->start, frame.start);
    moment->end = MAX (MIN (moment->end, frame.end), moment->start + 1);
  }
  return TRUE;
}

static guint64
lowest_offset (const HeifCueTrack *cues)
{
  const RegionTrack *self = (const RegionTrack *) cues;
  const GArray *references = cues->track->references;
  guint64 lowest = G_MAXUINT64;

  if (self->refers_to_items)
    return 0;
  for (guint i = 0; i < references->len; i++) {
    const HeifReference *reference =
        &g_array_index (references, HeifReference, i);
    const HeifTrack *track = heif_is (reference->type, "mask")
        ? heif_file_track (cues->playback.file, reference->id)
        : NULL;
    const HeifTimeline *timeline =
        g_hash_table_lookup (self->mask_timelines, track);

    if (!track || track->n_samples == 0)
      continue;

    guint index =
        timeline ? heif_timeline_moment (timeline, self->latest_time).index : 0;
    index =
        heif_track_sync_before (track, index - MIN (index, REORDERED_FRAMES));
    lowest = MIN (lowest,
        track->in_file_order ? (guint64) track->samples[index].offset : 0);
  }
  return lowest;
}

static void
clear (HeifCueTrack *cues)
{
  RegionTrack *self = (RegionTrack *) cues;

  g_clear_pointer (&self->source, heif_timeline_free);
  g_clear_pointer (&self->map, g_hash_table_unref);
  g_hash_table_unref (self->mask_timelines);
}

static const HeifCueClass region_class = { read_regions, lowest_offset,
  free_parsed, clear };

HeifCueTrack *
heif_region_track_new (const HeifPlayback *playback, const HeifTrack *track)
{
  RegionTrack *self =
      heif_cue_track_new (sizeof *self, &region_class, playback, track);
  const HeifTrack *source = heif_track_subject (playback->file, track);

  if (source)
    self->source = heif_timeline_new (
        playback->file, source, playback->repeat, playback->origin);
  self->mask_timelines = g_hash_table_new_full (
      NULL, NULL, NULL, (GDestroyNotify) heif_timeline_free);
  self->refers_to_items = heif_track_refers_to_items (playback->file, track);
  return &self->cues;
}
