/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The limits as properties of an element. */

#pragma once

#include <gst/gst.h>

#include "format/heif-limits.h"

/* Each limit takes the property id @first_id plus its HeifLimit. */
void gst_heif_limits_install (GObjectClass *klass, guint first_id);

/* A copy of @limits, which @object's lock guards. */
HeifLimits gst_heif_limits_copy (gpointer object, const HeifLimits *limits);
