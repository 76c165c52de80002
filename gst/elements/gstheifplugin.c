/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/pbutils/pbutils.h>

#include "format/heif-region-sample.h"
#include "gstheifelements.h"
#include "stream/gstheifannotationmeta.h"
#include "stream/gstheifdebug.h"
#include "stream/gstheiftags.h"

GType
gst_heif_region_motion_get_type (void)
{
  static const GEnumValue values[] = {
    { HEIF_MOTION_NONE,
        "Regions stand still within a sample, as the standard has it", "none" },
    { HEIF_MOTION_EXTRAPOLATE, "Each region has its own speed", "extrapolate" },
    { HEIF_MOTION_INTERPOLATE, "Regions move from one sample to the next",
        "interpolate" },
    { 0, NULL, NULL },
  };
  static gsize type = 0;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_enum_register_static ("GstHeifRegionMotion", values));
  return type;
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  gst_heif_debug_init ();
  gst_pb_utils_init ();
  gst_heif_register_metas ();
  gst_heif_register_tags ();

  return GST_TYPE_FIND_REGISTER (heif, plugin) &&
      GST_ELEMENT_REGISTER (heifdemux, plugin) &&
      GST_ELEMENT_REGISTER (heifdec, plugin) &&
      GST_ELEMENT_REGISTER (heifmux, plugin) &&
      GST_ELEMENT_REGISTER (heifenc, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, heif,
    "Reads and writes HEIF, HEIC and AVIF", plugin_init, VERSION, "LGPL",
    PACKAGE, HEIF_ORIGIN)
