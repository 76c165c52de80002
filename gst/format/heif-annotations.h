/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The texts and regions on one picture, each counted once. */

#pragma once

#include "heif-geometry.h"
#include "heif-region-item.h"
#include "heif-text-item.h"

typedef struct
{
  GPtrArray *texts; /* HeifText */
  GPtrArray *regions; /* HeifRegion */
  GHashTable *known_texts;
  GHashTable *known_regions;
  gchar *fault; /* why some regions are missing, or NULL */
  gboolean pending; /* the regions come with a later step of the picture */
} HeifAnnotations;

/* Times that people write are rounded to milliseconds, so a cue that begins
 * this soon after a frame is meant for it. */
#define HEIF_CUE_SLACK 600000

/* For a frame of @duration, which is negative when unknown. */
static inline gint64
heif_cue_slack (gint64 duration)
{
  return duration > 0 ? MIN (duration / 4, HEIF_CUE_SLACK) : HEIF_CUE_SLACK;
}

HeifAnnotations *heif_annotations_new (void);
void heif_annotations_free (HeifAnnotations *annotations);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifAnnotations, heif_annotations_free)

static inline gboolean
heif_annotations_are_empty (const HeifAnnotations *annotations)
{
  return annotations->texts->len == 0 && annotations->regions->len == 0 &&
      !annotations->fault && !annotations->pending;
}

/* These take their argument, and drop it when an equal one is there. */
void heif_annotations_take_text (HeifAnnotations *annotations, HeifText *text);
void heif_annotations_take_region (
    HeifAnnotations *annotations, HeifRegion *region);

/* The first adds copies of @more, and the second leaves it empty. */
void heif_annotations_merge (
    HeifAnnotations *annotations, const HeifAnnotations *more);
void heif_annotations_take_all (
    HeifAnnotations *annotations, HeifAnnotations *more);

/* Those without a space get that of a picture of @width by @height. */
void heif_annotations_settle (
    HeifAnnotations *annotations, guint32 width, guint32 height);

/* The largest space of any region; 0 if none has one. */
void heif_annotations_finest_space (
    const HeifAnnotations *annotations, guint32 *width, guint32 *height);
void heif_annotations_rescale_regions (
    HeifAnnotations *annotations, guint32 width, guint32 height);

/* Makes them follow their picture. Text stays upright, at the same relative
 * place. */
void heif_annotations_reframe (
    HeifAnnotations *annotations, const HeifFraming *framing);

/* As heif_tolerate(), for a @cause that has cost regions. */
gboolean heif_annotations_lose_regions (HeifAnnotations *annotations,
    GPtrArray *warnings, const GError *cause, GError **error);

/* Adds what a text or region item holds. A broken one costs a warning in @file.
 */
gboolean heif_annotations_read_item (HeifAnnotations *annotations,
    const HeifFile *file, const HeifItem *item, GError **error);

/* All that describes @image. */
HeifAnnotations *heif_annotations_read (
    const HeifFile *file, const HeifItem *image, GError **error);

typedef struct
{
  HeifRegionItemWriter items;
  HeifTextForm text_form;
  /* For each picture and number, the group of alternatives. */
  GHashTable *alternatives;
} HeifAnnotationWriter;

GHashTable *heif_alternatives_new (void);

/* Adds to @image, which measures @picture, those that it does not have yet. */
gboolean heif_annotations_write (const HeifAnnotations *annotations,
    HeifAnnotationWriter *writer, const HeifItem *image, HeifRect picture,
    GError **error);
