/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The features of the plugin heif. */

#pragma once

#include <gst/gst.h>

GST_TYPE_FIND_REGISTER_DECLARE (heif);
GST_ELEMENT_REGISTER_DECLARE (heifdemux);
GST_ELEMENT_REGISTER_DECLARE (heifdec);
GST_ELEMENT_REGISTER_DECLARE (heifmux);
GST_ELEMENT_REGISTER_DECLARE (heifenc);

GType gst_heif_mux_get_type (void);
GType gst_heif_region_motion_get_type (void);

/* @mux writes nothing until it has a picture pad, however long that takes. */
void gst_heif_mux_expect_picture (GstElement *mux);
