/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sample entry for audio caps. */

#pragma once

#include <gst/gst.h>

#include "format/heif-track.h"

#define GST_HEIF_MUX_AUDIO_CAPS                                               \
  "audio/mpeg, mpegversion = { 2, 4 }, stream-format = raw; "                 \
  "audio/mpeg, mpegversion = 1, layer = 3; "                                  \
  "audio/x-opus; audio/x-flac, framed = true; "                               \
  "audio/x-raw, format = { S16LE, S16BE, S24LE, S24BE, S32LE, S32BE, F32LE, " \
  "F32BE, F64LE, F64BE }, layout = interleaved, channels = [ 1, 64 ]"

HeifSampleEntry *gst_heif_add_audio_entry (
    HeifTrack *track, const GstCaps *caps, GError **error);
