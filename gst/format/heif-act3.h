/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fonts with compressed tables (ISO/IEC 14496-18, 4.2.3), without the glyph
 * coding CTF. */

#pragma once

#include "heif-limits.h"

gboolean heif_font_is_compressed (GBytes *font);
GBytes *heif_font_compress (
    GBytes *font, const HeifLimits *limits, GError **error);
GBytes *heif_font_decompress (
    GBytes *font, const HeifLimits *limits, GError **error);
