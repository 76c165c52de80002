/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifjsonreport.h"

#include "format/heif-container.h"
#include "format/heif-item-data.h"
#include "format/heif-timeline.h"
#include "format/heif-track-items.h"
#include "format/heif-track-picture.h"
#include "gstheifjsonregion.h"
#include "gstheifjsontext.h"
#include "stream/gstheifcamerameta.h"

#define REPORT_VERSION 1

typedef struct
{
  HeifFile *file;
  guint64 work; /* items may share their inputs and their bytes without end */
  GError *fatal;
} Reporter;

static void
note_fault (Reporter *self, JsonObject *object, const GError *fault)
{
  if (fault &&
      heif_tolerate (NULL, "", fault, self->fatal ? NULL : &self->fatal))
    json_object_set_string_member (object, "error", fault->message);
}

static void
set_pad (
    JsonObject *object, const gchar *member, const gchar *kind, guint32 number)
{
  g_autofree gchar *name = g_strdup_printf ("%s_%u", kind, number);

  json_object_set_string_member (object, member, name);
}

static JsonArray *
references_of (const GArray *references)
{
  JsonArray *array = json_array_new ();
  JsonArray *ids = NULL;

  for (guint i = 0; i < references->len; i++) {
    const HeifReference *reference =
        &g_array_index (references, HeifReference, i);

    if (!ids || reference->type != reference[-1].type) {
      JsonObject *object = json_object_new ();

      json_object_set_string_member (
          object, "type", HEIF_NAME (reference->type));
      json_object_set_array_member (object, "to", ids = json_array_new ());
      json_array_add_object_element (array, object);
    }
    json_array_add_int_element (ids, reference->id);
  }
  return array;
}

static void
set_picture (Reporter *self, JsonObject *object, const HeifFile *file,
    const HeifItem *item)
{
  static const gchar *const chromas[] = { "4:0:0", "4:2:0", "4:2:2", "4:4:4" };
  g_autoptr (GError) fault = NULL;
  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, item, HEIF_PROBE_HEADERS, &fault);
  const HeifNode *leaf = plan ? heif_node_first_coded (plan->root) : NULL;

  self->work += plan                    ? plan->nodes->len
      : fault->code == HEIF_ERROR_LIMIT ? file->limits.value[HEIF_LIMIT_ITEMS]
                                        : 16;
  note_fault (self, object, fault);
  if (!plan)
    return;
  gst_heif_json_set_integers (
      object, "size", plan->root->width, plan->root->height);
  json_object_set_boolean_member (object, "alpha", plan->root->has_alpha);
  if (leaf)
    json_object_set_string_member (object, "codec", leaf->coded->codec->nick);
  /* Of the others, only the coded data tells. */
  if (leaf && leaf->coded->codec->needs_config) {
    json_object_set_int_member (object, "depth", leaf->coded->format.depth);
    json_object_set_string_member (
        object, "chroma", chromas[leaf->coded->format.chroma]);
  }
  g_autoptr (GstStructure) camera = gst_heif_camera_structure_new (
      plan, heif_node_rect (plan->root), self->file->warnings);
  if (camera)
    json_object_set_object_member (
        object, "camera", gst_heif_json_of_structure (camera));
}

static void
drop_data (G_GNUC_UNUSED JsonArray *array, G_GNUC_UNUSED guint index,
    JsonNode *node, gpointer member)
{
  JsonObject *object = json_node_get_object (node);

  if (!member || json_object_has_member (object, member))
    json_object_remove_member (
        member ? json_object_get_object_member (object, member) : object,
        "data");
}

static void
set_annotations (Reporter *self, JsonObject *object, const HeifItem *item)
{
  g_autoptr (HeifAnnotations) annotations = heif_annotations_new ();
  g_autoptr (GError) fault = NULL;
  guint32 width = 0;
  guint32 height = 0;

  heif_annotations_read_item (annotations, self->file, item, &fault);
  note_fault (self, object, fault);
  self->work += 64 + annotations->regions->len;
  if (annotations->texts->len > 0) {
    JsonObject *text = json_object_new ();

    self->work +=
        strlen (((const HeifText *) annotations->texts->pdata[0])->text) / 64;
    gst_heif_json_write_text (text, annotations->texts->pdata[0]);
    if (json_object_has_member (text, "fonts"))
      json_array_foreach_element (
          json_object_get_array_member (text, "fonts"), drop_data, NULL);
    json_object_set_object_member (object, "text", text);
  }
  heif_annotations_finest_space (annotations, &width, &height);
  if (annotations->regions->len > 0) {
    JsonArray *regions = gst_heif_json_write_regions (annotations->regions);

    json_array_foreach_element (regions, drop_data, "mask");
    gst_heif_json_set_integers (object, "space", width, height);
    json_object_set_array_member (object, "regions", regions);
  }
}

static JsonObject *
item_object (Reporter *self, const HeifFile *file, const HeifItem *item)
{
  JsonObject *object = json_object_new ();
  g_autoptr (GError) fault = NULL;
  HeifItemPlace place;

  json_object_set_int_member (object, "id", item->id);
  json_object_set_string_member (object, "type", HEIF_NAME (item->type));
  json_object_set_boolean_member (object, "hidden", item->hidden);
  gst_heif_json_set_string (
      object, "name", item->name && *item->name ? item->name : NULL);
  gst_heif_json_set_string (object, "content-type",
      item->content_type && *item->content_type ? item->content_type : NULL);
  gst_heif_json_set_string (object, "content-encoding",
      item->content_encoding && *item->content_encoding ? item->content_encoding
                                                        : NULL);
  gst_heif_json_set_string (object, "other-file", item->other_file);
  if (heif_item_check (item, &fault) &&
      heif_item_locate (file, item, &place, &fault))
    json_object_set_int_member (object, "bytes", (gint64) place.size);
  note_fault (self, object, fault);
  json_object_set_array_member (
      object, "references", references_of (item->references));
  json_object_set_array_member (
      object, "properties", gst_heif_json_properties (item->properties));
  self->work += item->properties->len / 4;
  return object;
}

static gboolean
may_go_on (const Reporter *self)
{
  g_autoptr (GError) fault = NULL;

  if (!self->fatal &&
      !heif_limits_check (&self->file->limits, HEIF_LIMIT_ITEMS,
          self->work / 16, "a sixteenth of all uses of items", &fault))
    heif_warn (
        self->file->warnings, "The report is incomplete: %s", fault->message);
  return !self->fatal && !fault;
}

static JsonArray *
report_items (Reporter *self)
{
  const HeifFile *file = self->file;
  JsonArray *array = json_array_new ();

  for (guint i = 0; i < file->items->len && may_go_on (self); i++) {
    const HeifItem *item = file->items->pdata[i];
    JsonObject *object = item_object (self, file, item);
    HeifRole role = heif_item_role (file, item);

    json_object_set_string_member (object, "role", heif_role_name (role));
    if (heif_item_is_image (item) && !heif_is (item->type, "tmap"))
      set_picture (self, object, file, item);
    if (role == HEIF_ROLE_TEXT || role == HEIF_ROLE_REGIONS)
      set_annotations (self, object, item);
    if (!json_object_has_member (object, "error") &&
        !heif_is (item->type, "tmap"))
      set_pad (object, "pad",
          heif_item_is_image (item) ? "image" : heif_role_pad_kind (role),
          heif_item_number (file, item));
    json_array_add_object_element (array, object);
  }
  return array;
}

static JsonArray *
report_groups (const HeifFile *file)
{
  JsonArray *array = json_array_new ();

  for (guint i = 0; i < file->groups->len; i++) {
    const HeifGroup *group = file->groups->pdata[i];
    JsonObject *object = json_object_new ();
    JsonArray *members = json_array_new ();

    for (guint m = 0; m < group->members->len; m++)
      json_array_add_int_element (
          members, g_array_index (group->members, guint32, m));
    json_object_set_int_member (object, "id", group->id);
    json_object_set_string_member (object, "type", HEIF_NAME (group->type));
    json_object_set_array_member (object, "members", members);
    json_object_set_array_member (
        object, "properties", gst_heif_json_properties (group->properties));
    json_array_add_object_element (array, object);
  }
  return array;
}

static void
set_frames (Reporter *self, JsonObject *object, const HeifTrack *track)
{
  g_autoptr (GError) fault = NULL;
  g_autoptr (HeifFile) frame =
      heif_track_describe_frame (self->file, track, NULL, 0, &fault);

  note_fault (self, object, fault);
  if (!frame)
    return;
  /* The headers say enough, and a plan wants there to be data. */
  heif_file_item (frame, HEIF_FRAME_ITEM)->data = g_bytes_new (NULL, 0);
  set_picture (self, object, frame, heif_file_item (frame, HEIF_FRAME_ITEM));
  json_object_set_boolean_member (object, "alpha",
      heif_track_alpha (self->file, track) ||
          json_object_get_boolean_member_with_default (object, "alpha", FALSE));
}

static void
set_entries (Reporter *self, JsonObject *object, const HeifTrack *track)
{
  JsonArray *array = json_array_new ();
  g_autoptr (HeifFile) items = heif_track_items_open (self->file, track);
  guint32 number = heif_track_items_number (self->file, track, items);

  for (guint i = 0; i < track->entries->len; i++) {
    const HeifSampleEntry *entry = track->entries->pdata[i];
    JsonObject *own = json_object_new ();

    json_object_set_string_member (own, "type", HEIF_NAME (entry->type));
    if (entry->rate > 0) {
      json_object_set_int_member (own, "rate", entry->rate);
      json_object_set_int_member (own, "channels", entry->channels);
    }
    gst_heif_json_set_string (own, "other-file", entry->other_file);
    json_object_set_array_member (
        own, "properties", gst_heif_json_properties (entry->boxes));
    json_array_add_object_element (array, own);
  }
  json_object_set_array_member (object, "entries", array);
  json_object_set_array_member (object, "items", array = json_array_new ());
  for (guint i = 0; items && i < items->items->len && may_go_on (self); i++)
    json_array_add_object_element (
        array, item_object (self, items, items->items->pdata[i]));
  if (number > 0)
    set_pad (object, "items-pad", "meta", number);
}

static JsonArray *
report_tracks (Reporter *self)
{
  JsonArray *array = json_array_new ();

  for (guint i = 0; i < self->file->tracks->len && may_go_on (self); i++) {
    const HeifTrack *track = self->file->tracks->pdata[i];
    HeifTimeline *timeline = heif_timeline_new (
        self->file, track, HEIF_REPEAT_ONCE, heif_file_origin (self->file));
    HeifRole role = heif_track_role (track);
    JsonObject *object = json_object_new ();

    json_object_set_int_member (object, "id", track->id);
    json_object_set_string_member (
        object, "handler", HEIF_NAME (track->handler));
    json_object_set_string_member (object, "role", heif_role_name (role));
    if (role != HEIF_ROLE_PART || heif_track_is_visual (track))
      set_pad (object, "pad",
          heif_track_is_visual (track) ? "video" : heif_role_pad_kind (role),
          track->id);
    json_object_set_boolean_member (object, "enabled", track->enabled);
    json_object_set_int_member (
        object, "alternate-group", track->alternate_group);
    gst_heif_json_set_string (object, "language", heif_track_language (track));
    json_object_set_int_member (object, "samples", track->n_samples);
    json_object_set_double_member (object, "duration",
        (gdouble) MAX (heif_timeline_duration (timeline), 0) / GST_SECOND);
    json_object_set_boolean_member (object, "repeats", track->repeats);
    heif_timeline_free (timeline);
    if (heif_track_is_visual (track) && track->n_samples > 0)
      set_frames (self, object, track);
    json_object_set_array_member (
        object, "references", references_of (track->references));
    set_entries (self, object, track);
    json_array_add_object_element (array, object);
  }
  return array;
}

JsonObject *
gst_heif_json_report (HeifFile *file, const GError *fault, GError **error)
{
  g_autoptr (JsonObject) report = json_object_new ();
  Reporter self = { file, 0, NULL };
  JsonArray *brands = json_array_new ();
  JsonArray *warnings = json_array_new ();

  while (file && file->more_fragments &&
      heif_file_read_fragment (file, &self.fatal))
    continue;
  for (guint i = 0; file && i < file->brands->len; i++)
    json_array_add_string_element (
        brands, HEIF_NAME (g_array_index (file->brands, HeifFourcc, i)));
  json_object_set_int_member (report, "version", REPORT_VERSION);
  json_object_set_array_member (report, "brands", brands);
  if (file && file->primary_id > 0)
    json_object_set_int_member (report, "primary", file->primary_id);
  json_object_set_boolean_member (
      report, "fragmented", file && file->fragmented);
  json_object_set_array_member (
      report, "items", file ? report_items (&self) : json_array_new ());
  json_object_set_array_member (
      report, "groups", file ? report_groups (file) : json_array_new ());
  json_object_set_array_member (
      report, "tracks", file ? report_tracks (&self) : json_array_new ());
  for (guint i = 0; file && i < file->warnings->len; i++)
    json_array_add_string_element (warnings, file->warnings->pdata[i]);
  json_object_set_array_member (report, "warnings", warnings);
  note_fault (&self, report, fault);
  if (self.fatal)
    g_propagate_error (error, self.fatal);
  return self.fatal ? NULL : g_steal_pointer (&report);
}
