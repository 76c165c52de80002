/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An image item as a stream: one buffer, or one for each step of refinement. */

#pragma once

#include "gstheifstream.h"

/* Takes @plan. @part is what is shown of it. The annotations are those of
 * @master, of which it may be a smaller rendition. */
GstHeifStream *gst_heif_image_stream_new (GstHeifSession *session,
    HeifPlan *plan, HeifRect part, const HeifItem *master, GError **error);
