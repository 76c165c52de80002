/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether heifrender blends its patches into the frames, or attaches them for
 * the sink. */

#pragma once

#include <gst/video/video.h>

typedef struct
{
  GstVideoInfo info; /* its width is 0 until it is negotiated */
  gboolean can_blend;
  gboolean attaches;
  gdouble scale; /* of the sink's window to the frames */
} GstHeifOutlet;

GstCaps *gst_heif_outlet_template_caps (void);

/* What a video pad can take, given the pad on the element's other side. */
GstCaps *gst_heif_outlet_query_caps (GstPad *other);

/* Sends the caps that go with upstream's @caps. */
gboolean gst_heif_outlet_negotiate (
    GstHeifOutlet *outlet, GstPad *srcpad, GstCaps *caps);
