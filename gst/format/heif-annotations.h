/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The texts and regions on one picture, each counted once. */

#pragma once

#include "heif-geometry.h"
#include "heif-region-item.h"
#include "heif-text.h"

typedef struct
{
  GPtrArray *texts; /* HeifText */
  GPtrArray *regions; /* HeifRegion */
  GHashTable *known_texts;
  GHashTable *known_regions;
} HeifAnnotations;

HeifAnnotations *heif_annotations_new (void);
void heif_annotations_free (HeifAnnotations *annotations);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifAnnotations, heif_annotations_free)

static inline gboolean
heif_annotations_are_empty (const HeifAnnotations *annotations)
{
  return annotations->texts->len == 0 && annotations->regions->len == 0;
}

/* These take their argument, and drop it when an equal one is there. */
void heif_annotations_take_text (HeifAnnotations *annotations, HeifText *text);
void heif_annotations_take_region (
    HeifAnnotations *annotations, HeifRegion *region);

/* Adds copies of @more. Those without a space get the one given, unless it is
 * 0. */
void heif_annotations_merge (HeifAnnotations *annotations,
    const HeifAnnotations *more, guint32 width, guint32 height);

/* The annotations of a picture of @width by @height, for @part of it. */
HeifAnnotations *heif_annotations_crop (const HeifAnnotations *annotations,
    gint64 width, gint64 height, HeifRect part);

/* Adds what a text or region item holds. A broken one costs a warning in @file.
 */
gboolean heif_annotations_read_item (HeifAnnotations *annotations,
    const HeifFile *file, const HeifItem *item, GError **error);

/* All that describes @image. */
HeifAnnotations *heif_annotations_read (
    const HeifFile *file, const HeifItem *image, GError **error);

/* Adds to @image those that it does not have yet. */
gboolean heif_annotations_write (const HeifAnnotations *annotations,
    HeifFile *file, const HeifItem *image, GError **error);
