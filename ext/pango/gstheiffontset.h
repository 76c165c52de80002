/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Embedded fonts, for one element alone. They are known to no other user of
 * fontconfig, and are never on a disk. */

#pragma once

#include <pango/pangocairo.h>

#include "format/heif-font.h"

typedef struct
{
  GPtrArray *fonts;
  /* With the system's fonts; NULL if none of its own is usable. */
  PangoFontMap *map;
  GString *families; /* that choose them, each with a comma after it */
  GArray *files; /* descriptors */
} GstHeifFontSet;

/* A damaged font costs a warning. */
GstHeifFontSet *gst_heif_font_set_new (GPtrArray *fonts, GPtrArray *warnings);
void gst_heif_font_set_free (GstHeifFontSet *set);
