/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simple properties of an XMP packet. */

#pragma once

#include "heif-error.h"

/* From the namespace and name of each property, joined, to a GPtrArray of its
 * values, which is never empty. */
GHashTable *heif_xmp_read (GBytes *packet, GError **error);
