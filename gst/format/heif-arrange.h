/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The order of item data in a file, and the signals for progressive rendering
 * (ISO/IEC 23008-12, K.2 to K.4). */

#pragma once

#include "heif-file.h"

/* Groups the primary item with its lesser renditions, and gives its grid or
 * overlay steps. */
void heif_file_signal_progression (HeifFile *file);

/* The items in the order for their data: lesser renditions, then the primary
 * picture, then other images. What is no image comes first, or last if
 * @refining. */
GPtrArray *heif_file_data_order (const HeifFile *file, gboolean refining);

/* The flags of 'prdi' (6.5.37). */
#define HEIF_PRDI_REFERENCE_ORDER 1
#define HEIF_PRDI_ONE_PER_STEP 2
#define HEIF_PRDI_ALTERNATIVES 4

/* For steps that follow the order of the inputs. */
HeifProperty heif_prdi_new (guint steps, guint inputs_per_step);
