/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plugin heifrender. */

#include "config.h"

#include "gstheifrender.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifdebug.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gst_heif_debug_init ();
  gst_heif_register_metas ();
  return gst_element_register (plugin, "heifrender", GST_RANK_NONE,
             gst_heif_render_get_type ()) &&
      gst_element_register (plugin, "heifsubtitleoverlay", GST_RANK_PRIMARY,
          gst_heif_subtitle_overlay_get_type ());
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, heifrender,
    "Draws HEIF annotations with Pango and Cairo", plugin_init, VERSION, "LGPL",
    PACKAGE, HEIF_ORIGIN)
