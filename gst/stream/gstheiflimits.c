/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstheiflimits.h"

void
gst_heif_limits_install (GObjectClass *klass, guint first_id)
{
  for (guint i = 0; i < HEIF_N_LIMITS; i++) {
    const HeifLimitInfo *info = heif_limit_info ((HeifLimit) i);

    g_object_class_install_property (klass, first_id + i,
        g_param_spec_uint64 (info->property, info->property, info->description,
            1, info->highest, info->initial,
            G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
                GST_PARAM_MUTABLE_READY));
  }
}

HeifLimits
gst_heif_limits_copy (gpointer object, const HeifLimits *limits)
{
  GST_OBJECT_LOCK (object);
  HeifLimits copy = *limits;
  GST_OBJECT_UNLOCK (object);
  return copy;
}
