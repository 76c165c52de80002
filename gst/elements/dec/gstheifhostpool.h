/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoders that an element has found and started, kept from one picture to
 * the next. Any thread may use it. */

#pragma once

#include "gstheifhost.h"

typedef struct _GstHeifHostPool GstHeifHostPool;

/* @decoder_name may be NULL. */
GstHeifHostPool *gst_heif_host_pool_new (
    GstElement *owner, const gchar *decoder_name);
void gst_heif_host_pool_free (GstHeifHostPool *pool);

/* The decoder to try as number @attempt for @coded; NULL after the last. At
 * attempt 0 that posts the missing-plugin message, once, and sets @error. */
GstElementFactory *gst_heif_host_pool_factory (GstHeifHostPool *pool,
    const HeifCoded *coded, guint attempt, GError **error);

/* A host for stills, which is given back drained or else freed. */
GstHeifHost *gst_heif_host_pool_take (GstHeifHostPool *pool,
    GstElementFactory *factory, guint threads, GError **error);
void gst_heif_host_pool_give (GstHeifHostPool *pool, GstHeifHost *host);
