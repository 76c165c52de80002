/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element heifrender, for its subclass. */

#pragma once

#include "gstheifoutlet.h"
#include "gstheifpainter.h"
#include "gstheifsync.h"

typedef struct
{
  GstElement parent;
  GstPad *sinkpad;
  GstPad *srcpad;
  GstHeifSync sync;
  GstHeifLook look; /* under the object lock */
  /* It draws only the stream that a player has chosen. */
  gboolean follows_player;

  GstHeifOutlet outlet;
  GstSegment segment;
  gboolean knows_liveness;
  gboolean is_live;
  GstClockTime upstream_latency;
  gboolean has_redacted; /* some frame was to be redacted */
  gboolean has_hidden; /* and one of them had something to hide */
  GstHeifPainter *painter;
  GPtrArray *warnings; /* each is posted once */
  guint warnings_posted;
} GstHeifRender;

typedef struct
{
  GstElementClass parent;
} GstHeifRenderClass;

GType gst_heif_render_get_type (void);
#define GST_HEIF_RENDER(object) \
  G_TYPE_CHECK_INSTANCE_CAST (  \
      object, gst_heif_render_get_type (), GstHeifRender)

GType gst_heif_subtitle_overlay_get_type (void);
