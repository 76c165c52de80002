/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frame and its caps, as an item with its properties. */

#pragma once

#include <gst/gst.h>

#include "format/heif-file.h"

/* Adds the coded item that @caps describe, holding @data, and makes it the
 * primary one. */
HeifItem *gst_heif_add_coded_item (
    HeifFile *file, const GstCaps *caps, GBytes *data, GError **error);
