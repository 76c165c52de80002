/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the demuxer's properties ask for. */

#pragma once

#include <gst/gst.h>

#include "format/heif-plan.h"
#include "format/heif-presentation.h"
#include "format/heif-reframe.h"
#include "format/heif-region-sample.h"
#include "format/heif-timeline.h"

typedef struct
{
  gboolean automatic;
  gboolean all;
  gboolean primary;
  guint32 roles; /* a bit for each HeifRole */
  GArray *items; /* guint32 */
  GArray *tracks;
} GstHeifSelection;

typedef struct
{
  GstHeifSelection selection;
  HeifRepeat repeat;
  HeifMotion region_motion;
  gboolean progressive;
  gboolean allows_external;
  guint max_size;
  gboolean crops;
  HeifRect crop;
  gboolean autoplugged;
  gboolean will_decode; /* and not by a parsebin on its own */
  gboolean in_decodebin3;
} GstHeifOptions;

/* Fills the selection and the crop from the properties' text. */
gboolean gst_heif_options_parse (GstHeifOptions *options, const gchar *select,
    const gchar *crop, GError **error);
void gst_heif_options_clear (GstHeifOptions *options);

/* The part of the picture @root that @crop leaves, or all of it for NULL. */
HeifFraming gst_heif_crop_framing (const HeifNode *root, const HeifRect *crop);

GType gst_heif_repeat_get_type (void);
