/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* RegionSample (ISO/IEC 23008-12, 11.4.2.3), and the two proposed forms of it
 * for regions that move. */

#pragma once

#include "heif-region.h"

typedef enum
{
  HEIF_MOTION_NONE,
  HEIF_MOTION_EXTRAPOLATE,
  HEIF_MOTION_INTERPOLATE,
} HeifMotion;

/* The sample entry of each. The last two are this project's own. */
#define HEIF_REGION_ENTRIES "rgan rgex rgip"

/* What a sample entry says. */
typedef struct
{
  HeifMotion motion;
  gboolean wide;
  gboolean persistent_ids;
  guint32 space_width;
  guint32 space_height;
} HeifRegionConfig;

typedef struct
{
  guint32 identifier;
  HeifRegion *region; /* NULL: the empty region, which ends an evolution */
  gint32 *deltas; /* one for each parameter, or NULL */
} HeifRegionEntry;

typedef struct
{
  GArray *entries; /* HeifRegionEntry */
  gboolean interpolates; /* from the sample before */
} HeifRegionSample;

HeifRegionSample *heif_region_sample_new (void);
void heif_region_sample_free (HeifRegionSample *sample);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifRegionSample, heif_region_sample_free)

/* Takes @region and @deltas. */
void heif_region_sample_add (HeifRegionSample *sample, guint32 identifier,
    HeifRegion *region, gint32 *deltas);

static inline HeifRegionEntry *
heif_region_sample_entry (const HeifRegionSample *sample, guint index)
{
  return &g_array_index (sample->entries, HeifRegionEntry, index);
}

/* The units of a delta in one of the space. */
static inline gdouble
heif_evolution_scale (gboolean wide)
{
  return wide ? 65536 : 256;
}

/* Each region gets its identifier for an id. On failure @sample keeps those
 * before the faulty one. */
gboolean heif_region_sample_read (HeifRegionSample *sample, HeifReader data,
    const HeifRegionConfig *config, HeifAllowance *allowance, GError **error);
GBytes *heif_region_sample_write (
    const HeifRegionSample *sample, const HeifRegionConfig *config);

/* A sample entry of the type 'rgan' is taken to have the layout @assumed. */
gboolean heif_region_config_read (HeifFourcc type, const GArray *boxes,
    HeifMotion assumed, HeifRegionConfig *config, GError **error);
HeifFourcc heif_region_config_type (const HeifRegionConfig *config);
HeifProperty heif_rgac_new (const HeifRegionConfig *config);
