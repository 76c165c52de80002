/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Names for request pads. */

#pragma once

#include <gst/gst.h>

/* @requested if it is a name, else the first of @template that is free. */
gchar *gst_heif_request_pad_name (
    GstElement *element, GstPadTemplate *template, const gchar *requested);
