/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The muxer's properties. */

#pragma once

#include "gstheifdraft.h"

typedef struct
{
  GstHeifMuxSettings settings; /* but for the crop */
  gchar *crop;
} GstHeifMuxProperties;

/* The ids are below this. */
#define GST_HEIF_MUX_PROPERTY_IDS 100

void gst_heif_mux_properties_install (
    GObjectClass *klass, gboolean with_canvas);
void gst_heif_mux_properties_init (GstHeifMuxProperties *properties);
void gst_heif_mux_properties_set (
    GstHeifMuxProperties *properties, guint id, const GValue *value);
void gst_heif_mux_properties_get (
    const GstHeifMuxProperties *properties, guint id, GValue *value);

/* Fails for values that make no sense, alone or together. */
gboolean gst_heif_mux_properties_settle (const GstHeifMuxProperties *properties,
    GstHeifMuxSettings *settings, GError **error);
