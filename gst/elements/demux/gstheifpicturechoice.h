/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which of a file's alternatives and renditions is shown. */

#pragma once

#include "gstheifstream.h"

/* An item or a track. */
typedef struct
{
  const HeifItem *item;
  HeifTrack *track;
} GstHeifEntity;

typedef struct
{
  GstHeifSession *session;
  GPtrArray *streams;
  GHashTable *settled; /* entities that have a stream, or must get none */
  guint64 work;
} GstHeifSelector;

static inline gpointer
gst_heif_entity_key (GstHeifEntity entity)
{
  return entity.item ? (gpointer) entity.item : entity.track;
}

/* The first candidate that can be shown. One that lacks only a decoder comes
 * next, for it can still be stored or streamed. */
gboolean gst_heif_choose_presentation (
    GstHeifSelector *selector, GstHeifEntity *chosen, GError **error);

/* With @framed, the properties crop and max-size apply, and the stream may be
 * that of another rendition. */
GstHeifStream *gst_heif_choose_picture_stream (GstHeifSelector *selector,
    GstHeifEntity entity, gboolean framed, GError **error);
