/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements of the plugin heifjson. */

#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (heifjsonparse);
GST_ELEMENT_REGISTER_DECLARE (heifjsonenc);
GST_ELEMENT_REGISTER_DECLARE (heifinfo);
