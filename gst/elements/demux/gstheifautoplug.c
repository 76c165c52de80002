/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheifautoplug.h"

static gboolean
is_a (gconstpointer object, const gchar *type)
{
  return object && g_str_equal (G_OBJECT_TYPE_NAME (object), type);
}

static GstObject *
find_ancestor (GstElement *element, const gchar *type)
{
  GstObject *bin = gst_object_get_parent (GST_OBJECT (element));

  while (bin && !is_a (bin, type)) {
    g_autoptr (GstObject) child = bin;

    bin = gst_object_get_parent (child);
  }
  return bin;
}

gboolean
gst_heif_is_autoplugged (GstElement *demux)
{
  g_autoptr (GstObject) parent = gst_object_get_parent (GST_OBJECT (demux));

  return is_a (parent, "GstDecodeBin") || is_a (parent, "GstParseBin");
}

static gboolean
is_plugged_under (GstElement *demux, const gchar *type)
{
  g_autoptr (GstObject) bin = find_ancestor (demux, type);

  return bin && gst_heif_is_autoplugged (demux);
}

gboolean
gst_heif_is_in_decodebin (GstElement *demux)
{
  return is_plugged_under (demux, "GstDecodeBin");
}

/* uridecodebin3 has the demuxer in its source, ahead of its decodebin3. */
gboolean
gst_heif_is_in_decodebin3 (GstElement *demux)
{
  return is_plugged_under (demux, "GstDecodebin3") ||
      is_plugged_under (demux, "GstURIDecodeBin3");
}

static GstObject *
find_player (GstElement *demux)
{
  GstObject *player = find_ancestor (demux, "GstPlayBin");

  return player ? player : find_ancestor (demux, "GstPlayBin3");
}

gboolean
gst_heif_player_draws_texts (GstElement *demux)
{
  g_autoptr (GstObject) player = find_player (demux);
  g_autoptr (GstElementFactory) overlay =
      gst_element_factory_find ("heifsubtitleoverlay");
  g_autoptr (GstElement) text_sink = NULL;

  if (player)
    g_object_get (player, "text-sink", &text_sink, NULL);
  return player && !text_sink && overlay &&
      gst_plugin_feature_get_rank (GST_PLUGIN_FEATURE (overlay)) >=
      GST_RANK_MARGINAL;
}

gboolean
gst_heif_bin_takes_text_items (GstElement *demux)
{
  g_autoptr (GstObject) player = find_player (demux);
  g_autoptr (GstObject) decodebin = find_ancestor (demux, "GstDecodeBin");

  return player || decodebin;
}

static GstElement *
find_child (gpointer bin, const gchar *type)
{
  GstElement *found = NULL;

  GST_OBJECT_LOCK (bin);
  for (const GList *link = GST_BIN_CHILDREN (bin); link && !found;
       link = link->next)
    found = is_a (link->data, type) ? gst_object_ref (link->data) : NULL;
  GST_OBJECT_UNLOCK (bin);
  return found;
}

static gboolean
lacks_stream (G_GNUC_UNUSED GstElement *queue, GstPad *pad, gpointer wanted)
{
  g_autofree gchar *id = gst_pad_get_stream_id (pad);

  return g_strcmp0 (id, wanted) != 0;
}

static GstElement *
find_later_decodebin (GstElement *demux)
{
  g_autoptr (GstObject) bin = find_ancestor (demux, "GstURIDecodeBin3");

  return bin ? find_child (bin, "GstDecodebin3") : NULL;
}

gboolean
gst_heif_streams_may_start (
    GstElement *demux, G_GNUC_UNUSED const GPtrArray *streams)
{
  g_autoptr (GstElement) decodebin = find_later_decodebin (demux);
  GstState state = GST_STATE_PAUSED;

  if (decodebin)
    gst_element_get_state (decodebin, &state, NULL, 0);
  return state >= GST_STATE_PAUSED;
}

gboolean
gst_heif_streams_may_end (GstElement *demux, const GPtrArray *streams)
{
  g_autoptr (GstElement) decodebin =
      streams->len > 1 ? find_later_decodebin (demux) : NULL;
  g_autoptr (GstElement) queue =
      decodebin ? find_child (decodebin, "GstMultiQueue") : NULL;

  /* A stream has entered once it has started on a pad of the queue. */
  for (guint i = 0; queue && i < streams->len; i++) {
    const GstHeifStream *stream = streams->pdata[i];

    if (queue->numsinkpads == 0 ||
        gst_element_foreach_sink_pad (
            queue, lacks_stream, (gpointer) stream->description->stream_id))
      return FALSE;
  }
  return TRUE;
}
