/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/pbutils/pbutils.h>

#include "gstheifelements.h"
#include "stream/gstheifannotations.h"

GST_DEBUG_CATEGORY (gst_heif_debug);

static gboolean
plugin_init (GstPlugin *plugin)
{
  GST_DEBUG_CATEGORY_INIT (gst_heif_debug, "heif", 0, "HEIF, HEIC and AVIF");
  gst_pb_utils_init ();
  gst_heif_register_metas ();

  return GST_TYPE_FIND_REGISTER (heif, plugin) &&
      GST_ELEMENT_REGISTER (heifdemux, plugin) &&
      GST_ELEMENT_REGISTER (heifdec, plugin) &&
      GST_ELEMENT_REGISTER (heifmux, plugin) &&
      GST_ELEMENT_REGISTER (heifenc, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, heif,
    "Reads and writes HEIF, HEIC and AVIF", plugin_init, VERSION, "LGPL",
    PACKAGE, HEIF_ORIGIN)
