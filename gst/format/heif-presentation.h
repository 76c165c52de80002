/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which items a viewer shows, and what each is for. */

#pragma once

#include "heif-plan.h"

typedef enum
{
  HEIF_ROLE_IMAGE,
  HEIF_ROLE_THUMBNAIL,
  HEIF_ROLE_ALPHA,
  HEIF_ROLE_DEPTH,
  HEIF_ROLE_GAIN_MAP,
  HEIF_ROLE_TEXT,
  HEIF_ROLE_REGIONS,
  HEIF_ROLE_METADATA,
  HEIF_ROLE_AUDIO,
  HEIF_ROLE_PART, /* a tile, a font or the like, of use only to another item */
} HeifRole;

HeifRole heif_item_role (const HeifFile *file, const HeifItem *item);
HeifRole heif_auxiliary_role (HeifAuxiliary kind);
gboolean heif_item_is_image (const HeifItem *item);

/* The images that may stand in for @image, worst first and at most 16: those
 * before it in its 'prgr' group, else its thumbnails and those after it in its
 * 'altr' group (K.7). */
GPtrArray *heif_item_lesser_renditions (
    const HeifFile *file, const HeifItem *image);

/* Every other stored form of @image, at whatever size. */
GPtrArray *heif_item_renditions (const HeifFile *file, const HeifItem *image);

/* The images to try, best first: the primary item, then its alternatives. */
GPtrArray *heif_presentation_candidates (const HeifFile *file, GError **error);

/* The first item that @item describes, or NULL. */
const HeifItem *heif_item_subject (const HeifFile *file, const HeifItem *item);

/* The number in the name of its pad: its id, unless a track of its kind has
 * that. */
guint32 heif_item_number (const HeifFile *file, const HeifItem *item);

/* The text or region items, by @role, that describe @image. */
GPtrArray *heif_item_annotations (
    const HeifFile *file, const HeifItem *image, HeifRole role);

/* As the property select has it. */
const gchar *heif_role_name (HeifRole role);

/* How the name of a pad begins, for a stream that is no picture. */
const gchar *heif_role_pad_kind (HeifRole role);
