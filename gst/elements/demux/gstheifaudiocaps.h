/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Caps for an audio sample entry: AAC, MP3, Opus, FLAC and PCM. */

#pragma once

#include <gst/gst.h>

#include "format/heif-track.h"

#define GST_HEIF_AUDIO_CAPS \
  "audio/mpeg; audio/x-opus; audio/x-flac; audio/x-raw"

GstCaps *gst_heif_audio_caps (
    const HeifTrack *track, const HeifSampleEntry *entry, GError **error);
