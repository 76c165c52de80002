/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifoutlet.h"

#include "picture/heif-image.h"
#include "stream/gstheifdebug.h"

#define GST_CAT_DEFAULT gst_heif_render_debug

#define OVERLAY GST_CAPS_FEATURE_META_GST_VIDEO_OVERLAY_COMPOSITION
#define MOST_SCALE 4

static GstCaps *
blendable_caps (void)
{
  static GstCaps *caps = NULL;

  if (g_once_init_enter (&caps)) {
    GstCaps *made = heif_image_wrappable_caps ();

    GST_MINI_OBJECT_FLAG_SET (made, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    g_once_init_leave (&caps, made);
  }
  return caps;
}

GstCaps *
gst_heif_outlet_template_caps (void)
{
  return gst_caps_merge (gst_caps_copy (blendable_caps ()),
      gst_caps_from_string ("video/x-raw(ANY)"));
}

static gboolean
names_overlay (const GstCaps *caps, guint index)
{
  const GstCapsFeatures *features = gst_caps_get_features (caps, index);

  return !gst_caps_features_is_any (features) &&
      gst_caps_features_contains (features, OVERLAY);
}

/* With @only_named, just the structures that name the feature. */
static GstCaps *
with_overlay (const GstCaps *caps, gboolean wanted, gboolean only_named)
{
  GstCaps *result = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    if (only_named && !names_overlay (caps, i))
      continue;

    GstCapsFeatures *features =
        gst_caps_features_copy (gst_caps_get_features (caps, i));
    if (!wanted)
      gst_caps_features_remove (features, OVERLAY);
    else if (!gst_caps_features_is_any (features))
      gst_caps_features_add (features, OVERLAY);
    result = gst_caps_merge_structure_full (result,
        gst_structure_copy (gst_caps_get_structure (caps, i)), features);
  }
  return result;
}

GstCaps *
gst_heif_outlet_query_caps (GstPad *other)
{
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (other, NULL);
  GstCaps *blended = gst_caps_intersect_full (
      peer, blendable_caps (), GST_CAPS_INTERSECT_FIRST);

  if (GST_PAD_IS_SINK (other))
    return gst_caps_merge (
        with_overlay (gst_caps_is_any (peer) ? blended : peer, TRUE, FALSE),
        blended);

  /* A sink that takes compositions takes them on frames of any kind. */
  return gst_caps_merge (gst_caps_merge (with_overlay (peer, TRUE, TRUE),
                             with_overlay (peer, FALSE, TRUE)),
      blended);
}

static gboolean
sink_takes_meta (GstHeifOutlet *outlet, GstPad *srcpad, GstCaps *caps)
{
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, FALSE);
  const GstStructure *window = NULL;
  guint index = 0;
  guint width = 0;
  guint height = 0;

  if (!gst_pad_peer_query (srcpad, query) ||
      !gst_query_find_allocation_meta (
          query, GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, &index))
    return FALSE;

  gst_query_parse_nth_allocation_meta (query, index, &window);
  if (window && gst_structure_get_uint (window, "width", &width) &&
      gst_structure_get_uint (window, "height", &height) && width > 0 &&
      height > 0)
    outlet->scale = MIN (MIN ((gdouble) width / outlet->info.width,
                             (gdouble) height / outlet->info.height),
        MOST_SCALE);
  return TRUE;
}

gboolean
gst_heif_outlet_negotiate (GstHeifOutlet *outlet, GstPad *srcpad, GstCaps *caps)
{
  g_autoptr (GstCaps) plain = with_overlay (caps, FALSE, FALSE);
  g_autoptr (GstCaps) overlaid = with_overlay (caps, TRUE, FALSE);
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (srcpad, NULL);
  g_autoptr (GstCaps) named = with_overlay (peer, TRUE, TRUE);

  *outlet = (GstHeifOutlet){
    .can_blend = gst_caps_can_intersect (plain, blendable_caps ()), .scale = 1
  };
  if (!gst_video_info_from_caps (&outlet->info, caps) ||
      outlet->info.width <= 0 || outlet->info.height <= 0) {
    gst_video_info_init (&outlet->info);
    return FALSE;
  }

  gboolean is_forced = names_overlay (caps, 0) || !outlet->can_blend ||
      !gst_caps_can_intersect (peer, plain);
  /* A chain of elements answers for its sink only once it has its caps. */
  gboolean is_sent = (is_forced || gst_caps_can_intersect (named, overlaid)) &&
      gst_pad_set_caps (srcpad, overlaid);

  outlet->attaches = (is_sent || gst_caps_is_any (peer)) &&
      (sink_takes_meta (outlet, srcpad, overlaid) || is_forced);
  GST_DEBUG_OBJECT (srcpad, "drawings are %s",
      outlet->attaches ? "attached for the sink" : "blended");
  if (outlet->attaches)
    return is_sent || gst_pad_set_caps (srcpad, overlaid);
  return outlet->can_blend && gst_pad_set_caps (srcpad, plain);
}
