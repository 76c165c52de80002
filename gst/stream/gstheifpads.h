/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small jobs on pads that several elements have. */

#pragma once

#include <gst/gst.h>

/* @requested if it is a name, else the first of @template that is free. */
gchar *gst_heif_request_pad_name (
    GstElement *element, GstPadTemplate *template, const gchar *requested);

gboolean gst_heif_pad_is_flushing (GstPad *pad);

/* For a source @pad whose caps have not been taken, which a flush causes too.
 */
GstFlowReturn gst_heif_flow_of_refusal (GstPad *pad);
