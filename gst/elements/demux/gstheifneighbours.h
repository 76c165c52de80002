/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Data that a file keeps in others beside it ('dref'). */

#pragma once

#include <gst/gst.h>

#include "format/heif-file.h"

/* Gives the items of @file their data, and its sequences and sounds their
 * sources, which live in the result. What cannot be opened stays refused, with
 * a warning. */
GHashTable *gst_heif_neighbours_open (GstPad *sinkpad, HeifFile *file);
