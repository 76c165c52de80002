/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifsubtitleoverlay: heifrender in the form that playbin plugs
 * into its subtitle path. */

#include "config.h"

#include "gstheifrender.h"
#include "stream/gstheifcaps.h"

enum
{
  PROP_SILENT = 1
};

typedef GstHeifRender GstHeifSubtitleOverlay;
typedef GstHeifRenderClass GstHeifSubtitleOverlayClass;

G_DEFINE_TYPE (GstHeifSubtitleOverlay, gst_heif_subtitle_overlay,
    gst_heif_render_get_type ());

/* No other stream has these caps, so no other playback changes. */
static GstStaticPadTemplate text_template =
    GST_STATIC_PAD_TEMPLATE ("text_sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_HEIF_PLAYER_TEXT_CAPS));

static void
set_property (GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  g_object_set (object, "text", !g_value_get_boolean (value), NULL);
}

static void
get_property (GObject *object, G_GNUC_UNUSED guint id, GValue *value,
    G_GNUC_UNUSED GParamSpec *spec)
{
  gboolean shows = FALSE;

  g_object_get (object, "text", &shows, NULL);
  g_value_set_boolean (value, !shows);
}

static void
gst_heif_subtitle_overlay_class_init (GstHeifSubtitleOverlayClass *klass)
{
  G_OBJECT_CLASS (klass)->set_property = set_property;
  G_OBJECT_CLASS (klass)->get_property = get_property;
  g_object_class_install_property (G_OBJECT_CLASS (klass), PROP_SILENT,
      g_param_spec_boolean ("silent", "Silent", "Draw nothing", FALSE,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
              GST_PARAM_MUTABLE_PLAYING));
  gst_element_class_add_static_pad_template (&klass->parent, &text_template);
  gst_element_class_set_static_metadata (&klass->parent,
      "HEIF text overlay for players", "Mixer/Video/Overlay/Subtitle",
      "Draws the texts of HEIF files in their place, as a player's subtitles",
      HEIF_AUTHOR);
}

static void
gst_heif_subtitle_overlay_init (GstHeifSubtitleOverlay *self)
{
  GstPad *pad = gst_pad_new_from_static_template (&text_template, "text_sink");

  self->follows_player = TRUE;
  gst_heif_sync_add_pad (&self->sync, pad);
  gst_element_add_pad (GST_ELEMENT (self), pad);
}
