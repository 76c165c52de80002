/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files with a low-overhead header (ISO/IEC 23008-12, Amendment 2), read as the
 * items that they stand for. */

#pragma once

#include "heif-file.h"

gboolean heif_mini_read (HeifFile *file, GBytes *body, GError **error);
