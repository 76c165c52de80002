/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* RegionGeometryStruct after its geometry_type (ISO/IEC 23008-12, 11.2.2). */

#pragma once

#include "heif-region.h"

typedef struct
{
  gboolean wide; /* fields have 32 bits */
  gboolean in_track;
} HeifGeometryForm;

/* Whether some field of the geometry or the space needs 32 bits. */
gboolean heif_region_is_wide (const HeifRegion *region);

HeifRegion *heif_region_geometry_read (HeifReader *reader, guint shape,
    HeifGeometryForm form, HeifAllowance *allowance, GError **error);
void heif_region_geometry_write (
    const HeifRegion *region, HeifGeometryForm form, GByteArray *out);

/* Takes @mask. A width or height of 0 becomes that of @own_size. */
void heif_region_take_mask (
    HeifRegion *region, HeifMask *mask, HeifRect own_size);
