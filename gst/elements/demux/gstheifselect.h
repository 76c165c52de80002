/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which streams a file gets. */

#pragma once

#include "gstheifstream.h"

/* GstHeifStream, without pads yet. The presentation, if selected, comes first.
 */
GPtrArray *gst_heif_select_streams (GstHeifSession *session, GError **error);
