/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which decoder elements to try for a codec, and in what order. */

#pragma once

#include <gst/gst.h>

#include "format/heif-plan.h"

/* A list of GstElementFactory: hardware that outranks all software, then this
 * project's, then the rest by rank. With @name, that one alone. */
GList *gst_heif_decoders_list (const HeifCodec *codec, const gchar *name);

gboolean gst_heif_decoder_is_hardware (GstElementFactory *factory);

/* Whether @factory says that it has a raw format fine enough for @coded. */
gboolean gst_heif_decoder_suits (
    GstElementFactory *factory, const HeifCoded *coded);

/* Whether an autoplugger would find a decoder for @coded that does as well as
 * heifdec. */
gboolean gst_heif_stock_decoder_will_do (const HeifCoded *coded);

/* A codec of @plan for which no decoder is installed, or NULL. */
const HeifCodec *gst_heif_decoders_find_missing (const HeifPlan *plan);

/* The missing-plugin message: for the element @name if that is set, else for a
 * decoder. */
void gst_heif_decoders_post_missing (
    GstElement *element, const HeifCodec *codec, const gchar *name);
void gst_heif_decoders_set_missing (const HeifCodec *codec, GError **error);
