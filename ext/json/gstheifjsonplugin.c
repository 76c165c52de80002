/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstheifjsonelements.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifdebug.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gst_heif_debug_init ();
  gst_heif_register_metas ();
  return GST_ELEMENT_REGISTER (heifjsonparse, plugin) &&
      GST_ELEMENT_REGISTER (heifjsonenc, plugin) &&
      GST_ELEMENT_REGISTER (heifinfo, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, heifjson,
    "HEIF annotations and contents as JSON", plugin_init, VERSION, "LGPL",
    PACKAGE, HEIF_ORIGIN)
