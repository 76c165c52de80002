/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifassemble.h"

#include "format/heif-arrange.h"
#include "format/heif-presentation.h"
#include "gstheifannotate.h"
#include "gstheifcaption.h"
#include "gstheifderive.h"
#include "gstheifimport.h"
#include "gstheifmuxcamera.h"
#include "gstheifmuxtags.h"
#include "gstheifrecorder.h"
#include "gstheiftrackmeta.h"

typedef gboolean (*Stage) (
    GstHeifDraft *draft, GstHeifFeed *feed, GError **error);

static gboolean
for_each_feed (GstHeifDraft *draft, Stage stage, GError **error)
{
  for (guint i = 0; i < draft->feeds->len; i++) {
    GstHeifFeed *feed = draft->feeds->pdata[i];

    if (!stage (draft, feed, error))
      return gst_heif_feed_blame (feed, error);
  }
  return TRUE;
}

static void
add_pair (GstHeifDraft *draft, const gchar *type, guint32 first, guint32 second)
{
  HeifGroup *group = heif_file_add_group (
      draft->file, gst_heif_draft_new_id (draft, 0), heif_fourcc (type));

  g_array_append_val (group->members, first);
  g_array_append_val (group->members, second);
}

static gboolean
add_cover (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  if (!feed->recorder || !gst_heif_feed_is_visual (feed) ||
      feed->pad->origin.is_mask)
    return TRUE;

  const GstHeifFeed *master = gst_heif_feed_serves (feed)
      ? gst_heif_draft_master_of (draft, feed, error)
      : feed;
  if (!master || master != gst_heif_draft_main_feed (draft))
    return master != NULL;

  HeifItem *cover = gst_heif_import_picture (
      draft, gst_heif_recorder_first_frame (feed->recorder), NULL, error);
  if (!cover)
    return FALSE;
  g_ptr_array_add (feed->items, cover);
  if (master == feed)
    add_pair (
        draft, "altr", gst_heif_recorder_track (feed->recorder)->id, cover->id);
  return TRUE;
}

static gboolean
lay_out (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  if (!gst_heif_feed_is_visual (feed))
    return TRUE;
  if (!gst_heif_apply_layout (draft, feed, error))
    return FALSE;

  for (guint i = 0; i < feed->items->len; i++) {
    HeifItem *item = feed->items->pdata[i];

    if (!gst_heif_write_words (draft, feed, item, error) ||
        !gst_heif_write_camera (feed, item, error))
      return FALSE;
    item->hidden |=
        feed->settings.hidden || feed->settings.role == GST_HEIF_ROLE_MASK;
    if (!gst_heif_feed_serves (feed) ||
        feed->settings.role == GST_HEIF_ROLE_THUMBNAIL)
      gst_heif_add_tagged_profile (draft, feed, item);
  }
  return TRUE;
}

static void
make_auxiliary (const HeifFile *file, HeifItem *item, HeifAuxiliary kind)
{
  g_autoptr (HeifPlan) plan =
      heif_plan_new (file, item, HEIF_PROBE_HEADERS, NULL);
  HeifProperty type = heif_auxiliary_new (
      "auxC", kind, plan && plan->codecs == 1U << HEIF_CODEC_HEVC);

  heif_properties_remove (item->properties, "auxC");
  g_array_prepend_val (item->properties, type);
  item->hidden = TRUE;
}

/* With as many pictures as its master, each goes with its like; else all go
 * with the first. */
static gboolean
attach (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  GstHeifRole role = feed->settings.role;
  gboolean is_meta = feed->kind == GST_HEIF_FEED_META;

  if (feed->items->len == 0 || role == GST_HEIF_ROLE_MASK ||
      (!gst_heif_feed_serves (feed) && !is_meta))
    return TRUE;

  const GstHeifFeed *master = gst_heif_draft_master_of (draft, feed, error);
  if (!master)
    return FALSE;
  if (master->items->len == 0 && !is_meta)
    return heif_fail (error, SETTINGS,
        "it is a still, and %s has none that it could belong to", master->name);

  for (guint i = 0; i < feed->items->len; i++) {
    HeifItem *item = feed->items->pdata[i];

    if (is_meta && gst_heif_is_for_frames (draft, item, master))
      continue;
    HeifItem *picture =
        master->items->pdata[feed->items->len == master->items->len ? i : 0];

    heif_file_add_reference (draft->file, item,
        heif_fourcc (is_meta                      ? "cdsc"
                : role == GST_HEIF_ROLE_THUMBNAIL ? "thmb"
                                                  : "auxl"),
        picture->id);
    if (is_meta || role == GST_HEIF_ROLE_THUMBNAIL)
      continue;
    make_auxiliary (draft->file, item,
        role == GST_HEIF_ROLE_ALPHA ? HEIF_AUXILIARY_ALPHA
                                    : HEIF_AUXILIARY_DEPTH);
    if (role == GST_HEIF_ROLE_ALPHA && feed->settings.premultiplied)
      heif_file_add_reference (
          draft->file, picture, heif_fourcc ("prem"), item->id);
  }
  return TRUE;
}

static gboolean
names_a_pad (const GstHeifFeed *feed)
{
  return feed->settings.of && !g_str_equal (feed->settings.of, "overlay");
}

static gboolean
attach_to_pad (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  return !names_a_pad (feed) || attach (draft, feed, error);
}

static gboolean
attach_to_main (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  return names_a_pad (feed) || attach (draft, feed, error);
}

/* What serves a picture turns with it. */
static gboolean
turn_as_tagged (GstHeifDraft *draft, const GstHeifFeed *feed,
    const GstHeifFeed *tagged, GError **error)
{
  HeifReframe reframe = { .turn = gst_heif_tagged_turn (draft, tagged) };

  for (guint i = 0; gst_heif_feed_is_visual (feed) && i < feed->items->len;
       i++) {
    if (!heif_reframe_picture (
            draft->file, feed->items->pdata[i], &reframe, draft->turned, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
turn_layer (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  return feed->settings.role != GST_HEIF_ROLE_LAYER ||
      turn_as_tagged (draft, feed, feed, error);
}

static gboolean
turn_image (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  const GstHeifFeed *tagged = feed->settings.role == GST_HEIF_ROLE_MASK
      ? gst_heif_draft_master_of (draft, feed, NULL)
      : feed->settings.role == GST_HEIF_ROLE_IMAGE ? feed
                                                   : NULL;

  return !tagged || !tagged->pad || turn_as_tagged (draft, feed, tagged, error);
}

/* Texts have theirs from gst_heif_text_input_dress(). */
static gboolean
join_groups (GstHeifDraft *draft, const GstHeifFeed *feed, GHashTable *groups,
    GError **error)
{
  g_auto (GStrv) names =
      g_strsplit (feed->settings.groups && !gst_heif_feed_annotates (feed)
              ? feed->settings.groups
              : "",
          ",", -1);

  for (guint n = 0; names[n]; n++) {
    const gchar *name = g_strstrip (names[n]);
    HeifGroup *group = g_hash_table_lookup (groups, name);

    if (strcspn (name, ":") != 4)
      return heif_fail (error, SETTINGS,
          "%s::groups: '%s' does not begin with a type of four characters",
          feed->name, name);
    if (!group) {
      group = heif_file_add_group (
          draft->file, gst_heif_draft_new_id (draft, 0), heif_fourcc (name));
      g_hash_table_insert (groups, g_strdup (name), group);
    }
    if (feed->recorder)
      g_array_append_val (
          group->members, gst_heif_recorder_track (feed->recorder)->id);
    for (guint i = 0; !feed->recorder && i < feed->items->len; i++)
      g_array_append_val (
          group->members, ((const HeifItem *) feed->items->pdata[i])->id);
  }
  return TRUE;
}

static gboolean
add_base_references (GstHeifDraft *draft, const GstHeifFeed *feed,
    GHashTable *groups, GError **error)
{
  g_auto (GStrv) names =
      g_strsplit (feed->settings.base ? feed->settings.base : "", ",", -1);

  for (guint n = 0; names[n]; n++) {
    const HeifGroup *group =
        g_hash_table_lookup (groups, g_strstrip (names[n]));
    const GstHeifFeed *base = gst_heif_draft_find_feed (draft, names[n]);

    if (!group && (!base || base == feed || base->items->len == 0))
      return heif_fail (error, SETTINGS,
          "%s::base: '%s' is neither a group nor another pad with pictures",
          feed->name, names[n]);
    for (guint i = 0; i < feed->items->len; i++) {
      if (group)
        heif_file_add_reference (draft->file, feed->items->pdata[i],
            heif_fourcc ("base"), group->id);
      for (guint b = 0; !group && b < base->items->len; b++)
        heif_file_add_reference (draft->file, feed->items->pdata[i],
            heif_fourcc ("base"),
            ((const HeifItem *) base->items->pdata[b])->id);
    }
  }
  return TRUE;
}

/* Two pads whose caps say left and right make a stereo pair. */
static void
pair_views (GstHeifDraft *draft)
{
  guint32 ids[2] = { 0, 0 };

  for (guint i = 0; i < draft->feeds->len; i++) {
    const GstHeifFeed *feed = draft->feeds->pdata[i];
    const gchar *view = feed->pad && feed->pad->caps &&
            feed->settings.role == GST_HEIF_ROLE_IMAGE
        ? gst_structure_get_string (
              gst_caps_get_structure (feed->pad->caps, 0), "multiview-mode")
        : NULL;

    if (view && (g_str_equal (view, "left") || g_str_equal (view, "right")) &&
        (feed->recorder || feed->items->len == 1))
      ids[*view == 'r'] = feed->recorder
          ? gst_heif_recorder_track (feed->recorder)->id
          : ((const HeifItem *) feed->items->pdata[0])->id;
  }
  if (ids[0] > 0 && ids[1] > 0 &&
      !heif_file_group_of (draft->file, "ster", ids[0]))
    add_pair (draft, "ster", ids[0], ids[1]);
}

static gboolean
add_track_meta (GstHeifDraft *draft, GstHeifFeed *feed, GError **error)
{
  return !feed->recorder || !gst_heif_feed_is_visual (feed) ||
      gst_heif_write_track_meta (draft, feed,
          feed == gst_heif_draft_main_feed (draft)
              ? heif_file_item (draft->file, draft->file->primary_id)
              : NULL,
          error);
}

static gboolean
add_groups (GstHeifDraft *draft, GError **error)
{
  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0; i < draft->feeds->len; i++) {
      if (!(pass == 0 ? join_groups : add_base_references) (
              draft, draft->feeds->pdata[i], draft->named_groups, error))
        return FALSE;
    }
  }
  pair_views (draft);
  for (guint i = 0; i < draft->file->groups->len; i++) {
    const HeifGroup *group = draft->file->groups->pdata[i];

    if (heif_is (group->type, "ster") && group->members->len != 2)
      return heif_fail (error, SETTINGS,
          "groups: a stereo pair ('ster') needs two pictures, and has %u",
          group->members->len);
  }
  return TRUE;
}

static gboolean
describe_regions (G_GNUC_UNUSED GstHeifDraft *draft, GstHeifFeed *feed,
    G_GNUC_UNUSED GError **error)
{
  if (feed->recorder)
    gst_heif_recorder_describe_regions (feed->recorder);
  return TRUE;
}

static gboolean
edit (GstHeifDraft *draft, GError **error)
{
  HeifReframe reframe = { draft->settings.crop,
    gst_heif_turn_of (draft->settings.direction),
    draft->settings.derive_regions };
  g_autoptr (GHashTable) done = g_hash_table_new (NULL, NULL);
  g_autoptr (GHashTable) kept = g_hash_table_new (NULL, NULL);
  HeifFile *file = draft->file;
  HeifItem *primary = heif_file_item (file, file->primary_id);

  g_hash_table_add (kept, primary);
  heif_file_strip (file, draft->settings.strip, kept);
  if (!heif_reframe_picture (file, primary, &reframe, done, error))
    return FALSE;

  for (guint i = 0; i < file->items->len; i++) {
    HeifItem *item = file->items->pdata[i];

    if (heif_item_role (file, item) == HEIF_ROLE_IMAGE &&
        !heif_is_any (item->type, "tmap sato") &&
        !heif_item_is_part_of_a_picture (file, item) &&
        !heif_reframe_picture (file, item, &reframe, done, error))
      return FALSE;
  }
  return TRUE;
}

/* ISO/IEC 23008-12, 6.8: sound that goes with a still. */
static gboolean
accompany (GstHeifDraft *draft, GstHeifFeed *feed, G_GNUC_UNUSED GError **error)
{
  if (feed->kind != GST_HEIF_FEED_AUDIO || !feed->recorder ||
      gst_heif_draft_main_feed (draft)->recorder)
    return TRUE;

  guint32 track = gst_heif_recorder_track (feed->recorder)->id;
  if (!heif_file_group_of (draft->file, "iaug", track))
    add_pair (draft, "iaug", draft->file->primary_id, track);
  return TRUE;
}

gboolean
gst_heif_assemble (GstHeifDraft *draft, GError **error)
{
  HeifFile *file = draft->file;
  HeifItem *primary = gst_heif_import_finish (draft);

  if (!primary && draft->settings.track_type == GST_HEIF_TRACK_TYPE_PICTURE &&
      !for_each_feed (draft, add_cover, error))
    return FALSE;
  if (!for_each_feed (draft, lay_out, error))
    return FALSE;

  /* A layer gets its alpha and its turn before it is measured and laid. */
  if (!for_each_feed (draft, attach_to_pad, error) ||
      !for_each_feed (draft, turn_layer, error) ||
      !gst_heif_add_overlay (draft, error) ||
      !for_each_feed (draft, attach_to_main, error) ||
      !for_each_feed (draft, turn_image, error))
    return FALSE;

  const GstHeifFeed *main = gst_heif_draft_main_feed (draft);
  if (main && main->items->len > 0 &&
      (!primary || main->settings.primary || !main->pad))
    primary = main->items->pdata[0];
  for (guint i = 0; !primary && i < file->items->len; i++)
    primary = heif_item_role (file, file->items->pdata[i]) == HEIF_ROLE_IMAGE
        ? file->items->pdata[i]
        : NULL;
  if (primary) {
    file->primary_id = primary->id;
    primary->hidden = FALSE;
  }
  if (!main)
    return file->tracks->len > 0 ||
        heif_fail (error, SETTINGS,
            "no pad with the role image has brought a picture");
  if (!add_groups (draft, error) ||
      !for_each_feed (draft, gst_heif_annotate, error) ||
      !for_each_feed (draft, describe_regions, error))
    return FALSE;
  if (primary)
    gst_heif_write_tags (draft, main, primary);
  if (!for_each_feed (draft, add_track_meta, error))
    return FALSE;
  if (!primary)
    return TRUE;
  /* This comes last, since it may remove items that the feeds point to. */
  if (!for_each_feed (draft, accompany, error) || !edit (draft, error))
    return FALSE;

  if (draft->settings.progressive)
    heif_file_signal_progression (file);
  return heif_limits_check (&file->limits, HEIF_LIMIT_ITEMS, file->items->len,
      "number of items", error);
}
