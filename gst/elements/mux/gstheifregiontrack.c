/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifregiontrack.h"

#include "format/heif-mask-item.h"
#include "format/heif-region-geometry.h"
#include "format/heif-region-map.h"
#include "gstheifimport.h"
#include "gstheiflinks.h"
#include "stream/gstheifbytes.h"

/* What the references of one type lead to. */
typedef struct
{
  GPtrArray *names; /* NULL for an item that has been written here */
  GArray *ids;
  GHashTable *indexes; /* by name or checksum, from 1 */
} Targets;

struct _GstHeifRegionTrack
{
  GstHeifDraft *draft;
  const HeifTrack *frames;

  HeifTrack *track;
  GArray *configs; /* HeifRegionConfig, for each sample entry */
  gboolean has_regions;
  gboolean has_nameless; /* some region has had no id */
  gboolean described;
  guint32 space_width; /* of the latest regions prepared */
  guint32 space_height;
  guint space_changes;
  Targets masks;
  Targets notes;
  GHashTable *descriptions[2]; /* of 'udes' and 'regm': bodies to indices */
};

static Targets
targets_new (void)
{
  return (Targets){ g_ptr_array_new_with_free_func (g_free),
    g_array_new (FALSE, FALSE, sizeof (guint32)),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL) };
}

static void
targets_clear (Targets *targets)
{
  g_ptr_array_unref (targets->names);
  g_array_unref (targets->ids);
  g_hash_table_unref (targets->indexes);
}

GstHeifRegionTrack *
gst_heif_region_track_new (GstHeifDraft *draft, const HeifTrack *frames)
{
  GstHeifRegionTrack *self = g_new (GstHeifRegionTrack, 1);

  *self = (GstHeifRegionTrack){ draft, frames,
    .configs = g_array_new (FALSE, FALSE, sizeof (HeifRegionConfig)),
    .masks = targets_new (), .notes = targets_new () };
  for (guint i = 0; i < G_N_ELEMENTS (self->descriptions); i++)
    self->descriptions[i] = g_hash_table_new_full (
        g_bytes_hash, g_bytes_equal, (GDestroyNotify) g_bytes_unref, NULL);
  return self;
}

void
gst_heif_region_track_free (GstHeifRegionTrack *self)
{
  for (guint i = 0; i < G_N_ELEMENTS (self->descriptions); i++)
    g_hash_table_unref (self->descriptions[i]);
  targets_clear (&self->masks);
  targets_clear (&self->notes);
  g_array_unref (self->configs);
  g_free (self);
}

static gboolean
is_fragmented (const GstHeifRegionTrack *self)
{
  return self->draft->settings.fragment_duration > 0;
}

static guint32
find_target (const Targets *targets, const gchar *key)
{
  return GPOINTER_TO_UINT (g_hash_table_lookup (targets->indexes, key));
}

static guint32
add_target (Targets *targets, const gchar *key, guint32 id)
{
  g_ptr_array_add (targets->names, id ? NULL : g_strdup (key));
  g_array_append_val (targets->ids, id);
  g_hash_table_insert (
      targets->indexes, g_strdup (key), GUINT_TO_POINTER (targets->ids->len));
  return targets->ids->len;
}

static guint32
refer_to_name (GstHeifRegionTrack *self, Targets *targets, const gchar *name)
{
  guint32 index = name ? find_target (targets, name) : 0;

  return index == 0 && name && !self->described &&
          gst_heif_link_feed (self->draft, name)
      ? add_target (targets, name, 0)
      : index;
}

/* The rest of the file needs items too. */
static gboolean
has_room_for_item (const GstHeifRegionTrack *self)
{
  return !self->described &&
      self->draft->file->items->len <
      self->draft->settings.limits.value[HEIF_LIMIT_ITEMS] / 2;
}

static gchar *
key_of (const gchar *kind, GBytes *data)
{
  g_autofree gchar *checksum =
      g_compute_checksum_for_bytes (G_CHECKSUM_SHA256, data);

  return g_strconcat (checksum, kind, NULL);
}

static gboolean
refer_to_mask (GstHeifRegionTrack *self, HeifRegion *region, GError **error)
{
  GstHeifDraft *draft = self->draft;

  region->mask_index = refer_to_name (self, &self->masks, region->mask_source);
  if (region->mask_index > 0) {
    g_clear_pointer (&region->mask, heif_mask_unref);
    return TRUE;
  }
  heif_region_replace_lost_mask (region, draft->file->warnings);
  if (!region->mask)
    return !region->mask_source ||
        heif_fail (error, SETTINGS,
            "the mask of a region is to come from '%s', and there is no such "
            "pad",
            region->mask_source);

  g_autofree gchar *form =
      g_strdup_printf ("%u %u", region->mask->width, region->mask->depth);
  g_autofree gchar *key = key_of (form, region->mask->samples);
  region->mask_index = find_target (&self->masks, key);
  if (region->mask_index > 0)
    return TRUE;
  if (has_room_for_item (self)) {
    HeifItem *item = heif_mask_item_write (
        draft->file, gst_heif_draft_new_id (draft, 0), region->mask);

    region->mask_index = add_target (&self->masks, key, item->id);
    return gst_heif_store_item_data (draft, item, error);
  }

  g_autoptr (HeifMask) soft = region->mask;
  gboolean fits = region->width > 0 && region->height > 0 &&
      heif_mask_size (region->width, region->height, 1) <=
          draft->settings.limits.value[HEIF_LIMIT_MASK_BYTES] / 8;
  region->mask =
      fits ? heif_mask_harden (soft, region->width, region->height) : NULL;
  region->shape = fits ? HEIF_SHAPE_INLINE_MASK : HEIF_SHAPE_RECTANGLE;
  heif_warn (draft->file->warnings,
      "Masks are stored with one bit for a pixel: no more items can be added "
      "to this file. A pad with the role mask keeps soft values");
  return TRUE;
}

static void
choose_space (GstHeifRegionTrack *self, HeifAnnotations *annotations)
{
  gboolean is_fixed = self->space_width > 0 &&
      (is_fragmented (self) ||
          self->space_changes >= HEIF_MAX_SAMPLE_ENTRIES / 2 - 2);
  guint32 width = 0;
  guint32 height = 0;

  heif_annotations_finest_space (annotations, &width, &height);
  if (!is_fixed && width > 0 &&
      (width != self->space_width || height != self->space_height)) {
    self->space_width = width;
    self->space_height = height;
    self->space_changes++;
  }
  heif_annotations_rescale_regions (
      annotations, self->space_width, self->space_height);
}

/* 'regm' ties a label to an identifier, and motion ties a line to it. So a
 * region without an id, or with that of an unlike one, gets a stand-in. */
static guint32
choose_identifier (const GstHeifRegionTrack *self, const HeifRegion *region,
    GHashTable *holders, guint32 *stand_in)
{
  gboolean moves = self->draft->settings.region_motion != HEIF_MOTION_NONE;
  const HeifRegion *holder =
      g_hash_table_lookup (holders, GUINT_TO_POINTER (region->id));

  if (region->id == 0 ? !moves && !region->note
                      : holder == region ||
              (!moves && heif_note_equal (holder->note, region->note)))
    return region->id;
  while (g_hash_table_contains (holders, GUINT_TO_POINTER (*stand_in)))
    (*stand_in)--;
  return (*stand_in)--;
}

HeifRegionSample *
gst_heif_region_track_prepare (
    GstHeifRegionTrack *self, HeifAnnotations *annotations, GError **error)
{
  g_autoptr (HeifRegionSample) sample = heif_region_sample_new ();
  g_autoptr (GHashTable) holders = g_hash_table_new (NULL, NULL);
  const GPtrArray *regions = annotations->regions;
  guint64 most = self->draft->settings.region_motion == HEIF_MOTION_INTERPOLATE
      ? G_MAXUINT16
      : G_MAXUINT32;
  guint32 stand_in = G_MAXUINT32;

  if (regions->len > 0 && self->described && !self->track) {
    heif_warn (self->draft->file->warnings,
        "Regions are left out: the first came after the headers of a "
        "fragmented file; set region-track=true");
    return g_steal_pointer (&sample);
  }
  if (regions->len > most) {
    heif_set_error (error, LIMIT,
        "region-motion=interpolate allows a frame at most 65535 regions");
    return NULL;
  }
  if (!heif_limits_check (&self->draft->settings.limits, HEIF_LIMIT_REGIONS,
          regions->len, "number of regions on one picture", error))
    return NULL;

  choose_space (self, annotations);
  for (guint i = regions->len; i > 0; i--)
    g_hash_table_insert (holders,
        GUINT_TO_POINTER (((const HeifRegion *) regions->pdata[i - 1])->id),
        regions->pdata[i - 1]);
  for (guint i = 0; i < regions->len; i++) {
    HeifRegion *region = heif_region_copy (regions->pdata[i]);
    guint32 identifier =
        choose_identifier (self, regions->pdata[i], holders, &stand_in);

    self->has_nameless |= region->id == 0 || identifier != region->id;
    heif_region_sample_add (sample, identifier, region, NULL);
    if (region->shape == HEIF_SHAPE_REFERENCED_MASK &&
        !refer_to_mask (self, region, error))
      return NULL;
  }
  return g_steal_pointer (&sample);
}

/* Takes @body. */
static guint32
describe_group (GstHeifRegionTrack *self, gboolean is_regm, GBytes *body)
{
  g_autoptr (GBytes) owned = body;
  guint32 index = GPOINTER_TO_UINT (
      g_hash_table_lookup (self->descriptions[is_regm], body));

  if (index == 0) {
    index = heif_track_add_description (
        self->track, is_regm ? "regm" : "udes", body);
    g_hash_table_insert (self->descriptions[is_regm], g_steal_pointer (&owned),
        GUINT_TO_POINTER (index));
  }
  return index;
}

static gboolean
refer_to_note (GstHeifRegionTrack *self, const HeifNote *note, GArray *anot,
    GError **error)
{
  GstHeifDraft *draft = self->draft;

  for (guint i = 0; note && i < note->metadata->len; i++) {
    const HeifMetadata *metadata =
        &g_array_index (note->metadata, HeifMetadata, i);
    g_autofree gchar *key = key_of (metadata->type, metadata->data);
    guint32 index = find_target (&self->notes, key);

    if (index == 0 && has_room_for_item (self)) {
      HeifItem *item = heif_metadata_write (
          draft->file, gst_heif_draft_new_id (draft, 0), metadata);

      index = add_target (&self->notes, key, item->id);
      if (!gst_heif_store_item_data (draft, item, error))
        return FALSE;
    }
    if (index > 0)
      g_array_append_val (anot, index);
    else
      heif_warn (draft->file->warnings,
          "Metadata of regions is left out: no more items can be added to this "
          "file");
  }
  for (guint i = 0; note && i < note->links->len; i++) {
    guint32 index = refer_to_name (self, &self->notes, note->links->pdata[i]);

    if (index > 0)
      g_array_append_val (anot, index);
    else
      heif_warn (draft->file->warnings,
          "A region's link to '%.60s' is left out: no pad has brought that in "
          "time",
          (const gchar *) note->links->pdata[i]);
  }
  return TRUE;
}

static gboolean
join_group (
    GstHeifRegionTrack *self, const HeifRegionSample *sample, GError **error)
{
  g_autoptr (GByteArray) regm = heif_region_map_new ();
  g_autoptr (GHashTable) mapped = g_hash_table_new (NULL, NULL);
  g_autoptr (GArray) anot = g_array_new (FALSE, FALSE, sizeof (guint32));

  /* Each fragment has descriptions of its own. */
  for (guint i = 0;
       self->track->n_samples == 0 && i < G_N_ELEMENTS (self->descriptions);
       i++)
    g_hash_table_remove_all (self->descriptions[i]);

  for (guint i = 0; i < sample->entries->len; i++) {
    const HeifRegionEntry *entry = heif_region_sample_entry (sample, i);
    const HeifRegion *region = entry->region;

    if (!region || (!region->note && region->id == entry->identifier) ||
        !g_hash_table_add (mapped, GUINT_TO_POINTER (entry->identifier)))
      continue;
    g_array_set_size (anot, 0);
    if (!refer_to_note (self, region->note, anot, error))
      return FALSE;

    GBytes *words =
        heif_note_write_words (region->note, region->id, entry->identifier);
    heif_region_map_add (regm, entry->identifier,
        words ? describe_group (self, FALSE, words) +
                (is_fragmented (self) ? HEIF_LOCAL_DESCRIPTIONS : 0)
              : 0,
        anot);
  }
  heif_track_join_group (self->track, "regm",
      g_hash_table_size (mapped) > 0
          ? describe_group (self, TRUE,
                g_byte_array_free_to_bytes (g_steal_pointer (&regm)))
          : 0);
  return TRUE;
}

static HeifRegionConfig *
last_config (const GstHeifRegionTrack *self)
{
  return &g_array_index (
      self->configs, HeifRegionConfig, self->configs->len - 1);
}

static void
add_entry (GstHeifRegionTrack *self, HeifRegionConfig config)
{
  g_array_append_val (self->configs, config);
  heif_track_add_entry (self->track, heif_region_config_type (&config));
}

/* Deltas of 16 bits reach only 128 units, and a fragmented file cannot widen
 * its fields later. */
static HeifRegionConfig
config_for (const GstHeifRegionTrack *self, guint32 width, guint32 height)
{
  HeifMotion motion = self->draft->settings.region_motion;

  return (HeifRegionConfig){ motion,
    motion == HEIF_MOTION_EXTRAPOLATE || is_fragmented (self) ||
        MAX (width, height) > G_MAXUINT16,
    FALSE, width, height };
}

static gboolean
add_sample (GstHeifRegionTrack *self, const HeifRegionSample *sample,
    gint64 start, gint64 end, gboolean sync, GError **error)
{
  g_autoptr (GBytes) bytes =
      heif_region_sample_write (sample, last_config (self));
  g_autoptr (GstBuffer) buffer = gst_heif_buffer_of_bytes (bytes);
  guint64 offset = 0;

  self->track->end_dts = start;
  return join_group (self, sample, error) &&
      self->draft->keep (
          self->draft->keep_data, self->track, buffer, &offset, error) &&
      heif_track_append (self->draft->file, self->track, offset,
          (guint32) g_bytes_get_size (bytes), (guint64) (end - start), 0,
          self->configs->len, sync, error);
}

gboolean
gst_heif_region_track_reserve (GstHeifRegionTrack *self, guint32 width,
    guint32 height, gint64 end, GError **error)
{
  g_autoptr (HeifRegionSample) nothing = heif_region_sample_new ();

  if (self->track || self->described)
    return TRUE;

  self->track = gst_heif_draft_add_track (
      self->draft, 0, "meta", self->frames->timescale);
  add_entry (self, config_for (self, width, height));
  for (gint64 start = 0; start < end; start += G_MAXINT32) {
    if (!add_sample (
            self, nothing, start, MIN (start + G_MAXINT32, end), TRUE, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_heif_region_track_append (GstHeifRegionTrack *self,
    const HeifRegionSample *sample, gint64 start, gint64 end, gboolean sync,
    GError **error)
{
  const HeifRegion *first = sample->entries->len > 0
      ? heif_region_sample_entry (sample, 0)->region
      : NULL;

  if (!first)
    return !self->track || add_sample (self, sample, start, end, sync, error);
  if (!gst_heif_region_track_reserve (
          self, first->space_width, first->space_height, start, error))
    return FALSE;

  HeifRegionConfig wanted =
      config_for (self, first->space_width, first->space_height);
  HeifRegionConfig *current = last_config (self);
  for (guint i = 0;
       i < sample->entries->len && heif_region_sample_entry (sample, i)->region;
       i++)
    wanted.wide |=
        heif_region_is_wide (heif_region_sample_entry (sample, i)->region);

  /* Samples without regions are the same under any entry. */
  if (!self->has_regions && !self->described)
    *current = wanted;
  else if (wanted.wide > current->wide ||
      wanted.space_width != current->space_width ||
      wanted.space_height != current->space_height)
    add_entry (self, wanted);
  self->has_regions = TRUE;
  return add_sample (self, sample, start, end, sync, error);
}

gboolean
gst_heif_region_track_extend (GstHeifRegionTrack *self, gint64 end)
{
  HeifTrack *track = self->track;

  if (track &&
      (track->n_samples == 0 ||
          end - track->samples[track->n_samples - 1].dts > G_MAXINT32))
    return FALSE;
  if (track)
    track->end_cts = track->end_dts = end;
  return TRUE;
}

/* The regions are turned as they are recorded, and a still that is their mask
 * must follow. */
static guint32
turned_mask (GstHeifDraft *draft, guint32 id)
{
  const HeifItem *item = heif_file_item (draft->file, id);
  HeifTurn turn = gst_heif_turn_of (draft->settings.direction);
  HeifRect size;

  if (!item || heif_turn_is_none (turn) ||
      !gst_heif_measure (draft->file, item, &size, NULL))
    return id;

  size = heif_view_of_change (size, turn).area;
  return heif_mask_item_write (draft->file, gst_heif_draft_new_id (draft, 0),
      &(HeifMask){ .width = (guint32) size.width,
          .height = (guint32) size.height,
          .item = id,
          .turn = turn })
      ->id;
}

static void
add_references (
    GstHeifRegionTrack *self, const Targets *targets, const gchar *type)
{
  for (guint i = 0; i < targets->ids->len; i++) {
    const gchar *name = targets->names->pdata[i];
    guint32 id = name ? gst_heif_link_entity (self->draft, name)
                      : g_array_index (targets->ids, guint32, i);

    if (id == 0)
      heif_warn (self->draft->file->warnings,
          "Regions refer to '%s', which has brought nothing", name);
    g_array_append_vals (self->track->references,
        &(HeifReference){ heif_fourcc (type),
            name && targets == &self->masks ? turned_mask (self->draft, id)
                                            : id },
        1);
  }
}

void
gst_heif_region_track_describe (GstHeifRegionTrack *self)
{
  HeifTrack *track = self->track;

  self->described = TRUE;
  if (!track)
    return;

  self->space_width = last_config (self)->space_width;
  self->space_height = last_config (self)->space_height;
  for (guint i = 0; i < self->configs->len; i++) {
    HeifRegionConfig *config =
        &g_array_index (self->configs, HeifRegionConfig, i);

    config->persistent_ids = !self->has_nameless;
    heif_properties_add (((HeifSampleEntry *) track->entries->pdata[i])->boxes,
        heif_rgac_new (config));
  }
  heif_track_follow (track, self->frames);
  add_references (self, &self->masks, "mask");
  add_references (self, &self->notes, "anot");
}
