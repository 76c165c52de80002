/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The small item properties (ISO/IEC 23008-12, 6.5), read and built. */

#pragma once

#include "heif-file.h"
#include "heif-geometry.h"

#define HEIF_TRANSFORMS "clap irot imir iscl"
#define HEIF_CICP_UNSPECIFIED 2

/* Code points of ITU-T H.273. */
typedef struct
{
  guint16 primaries;
  guint16 transfer;
  guint16 matrix;
  gboolean has_range;
  gboolean full_range;
} HeifCicp;

#define HEIF_CICP_NONE                                       \
  ((HeifCicp){ HEIF_CICP_UNSPECIFIED, HEIF_CICP_UNSPECIFIED, \
      HEIF_CICP_UNSPECIFIED, FALSE, FALSE })

/* @preferred, with what it leaves unspecified taken from @fallback. */
HeifCicp heif_cicp_merge (HeifCicp preferred, HeifCicp fallback);

HeifProperty heif_nclx_new (HeifCicp colour);

/* Adds or replaces the ICC profile, beside which 'nclx' keeps only its matrix
 * and range (6.5.5). */
void heif_properties_set_profile (GArray *properties, GBytes *profile);

HeifProperty heif_rref_new (const gchar *type);

gboolean heif_ispe_find (
    const GArray *properties, guint32 *width, guint32 *height);
HeifProperty heif_ispe_new (guint32 width, guint32 height);

gboolean heif_pasp_find (
    const GArray *properties, guint32 *horizontal, guint32 *vertical);
HeifProperty heif_pasp_new (guint32 horizontal, guint32 vertical);

HeifProperty heif_pixi_new (guint channels, guint depth);

typedef enum
{
  HEIF_AUXILIARY_NONE,
  HEIF_AUXILIARY_ALPHA,
  HEIF_AUXILIARY_DEPTH,
  HEIF_AUXILIARY_GAIN_MAP,
  HEIF_AUXILIARY_OTHER,
} HeifAuxiliary;

/* @type is "auxC" for an item and "auxi" for a sample entry. */
HeifAuxiliary heif_auxiliary_find (const GArray *properties, const gchar *type);

/* Readers of HEVC know its own URNs best. */
HeifProperty heif_auxiliary_new (
    const gchar *type, HeifAuxiliary kind, gboolean hevc);

/* The strings are NULL when absent or empty. */
typedef struct
{
  gchar *language;
  gchar *name;
  gchar *description;
  gchar *tags;
} HeifDescription;

/* The strings of 'udes', which a sample group has without a header. */
void heif_description_read (HeifReader body, HeifDescription *description);
void heif_description_write (
    const HeifDescription *description, GByteArray *out);
void heif_udes_find (const GArray *properties, HeifDescription *description);
void heif_description_clear (HeifDescription *description);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (HeifDescription, heif_description_clear)

gchar *heif_elng_find (const GArray *properties);
HeifProperty heif_elng_new (const gchar *language);

/* A body that begins with version and flags of 0. */
GByteArray *heif_full_body_new (void);

/* Fails when @item has an essential property, or requires a type of reference,
 * that is not understood here. */
gboolean heif_item_check_essentials (const HeifItem *item, GError **error);

/* Takes @body. */
HeifProperty heif_property_new (
    const gchar *type, GByteArray *body, gboolean essential);

/* A reader on the body of the first property of @type, or one that has overrun.
 */
HeifReader heif_property_body (const GArray *properties, const gchar *type);

/* NULL in place of an empty string. */
gchar *heif_read_optional_string (HeifReader *reader);

/* That of 'nclx', completed by a well-known ICC profile. */
HeifCicp heif_colour_find (const GArray *properties);

/* Takes @property, and puts it before any transform. */
void heif_properties_describe (GArray *properties, HeifProperty property);

gchar *heif_altt_find (const GArray *properties);
HeifProperty heif_altt_new (const gchar *text, const gchar *language);

/* @type is "crtt" or "mdft". */
GDateTime *heif_time_find (const GArray *properties, const gchar *type);
HeifProperty heif_time_new (const gchar *type, GDateTime *time);

/* heif-transform.c */

gboolean heif_property_is_transform (const HeifProperty *property);

/* The aperture within a picture of the given size; it may reach outside. */
gboolean heif_clap_read (const HeifProperty *clap, gint64 width, gint64 height,
    HeifRect *aperture, GError **error);

/* Scales @width and @height in place. */
gboolean heif_iscl_read (
    const HeifProperty *iscl, gint64 *width, gint64 *height, GError **error);

HeifProperty heif_clap_new (HeifRect aperture, gint64 width, gint64 height);
HeifProperty heif_iscl_new (
    guint16 from_width, guint16 from_height, guint16 width, guint16 height);

/* Adds 'irot' and 'imir', as far as @turn needs them. */
void heif_properties_add_turn (GArray *properties, HeifTurn turn);
gboolean heif_properties_have_transform (const GArray *properties);

/* What the transforms do to something of @width by @height. Scaling shows only
 * in the size of the @result. */
gboolean heif_properties_framing (const GArray *properties, gint64 width,
    gint64 height, HeifFraming *framing, HeifRect *result, GError **error);
