/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text items with their layout, timed text, and each kind of markup. */

#include "format/heif-styled.h"
#include "format/heif-tx3g.h"
#include "format/heif-webvtt.h"
#include "fuzz.h"
#include "pango/gstheifrichtext.h"

void
fuzz_one (GBytes *input)
{
  g_autoptr (HeifFile) file = fuzz_open (input);

  if (!file)
    return;
  g_autoptr (HeifAnnotations) all =
      fuzz_read_annotations (file, TRUE, HEIF_MOTION_NONE);
  heif_annotations_settle (all, 640, 480);
  g_autoptr (GBytes) wvtt = heif_wvtt_sample_write (all->texts);
  g_autoptr (GBytes) tx3g = heif_tx3g_sample_write (
      all->texts, (HeifRect){ 0, 0, 640, 480 }, file->warnings);

  for (guint i = 0; i < all->texts->len; i++) {
    g_auto (GstHeifRichText) rich = { 0 };
    g_autoptr (HeifStyled) styled = heif_styled_new ();

    if (gst_heif_rich_text_init (&rich, all->texts->pdata[i]))
      g_assert (g_utf8_validate (rich.words->str, -1, NULL));
    heif_styled_append_text (styled, all->texts->pdata[i]);
    g_autofree gchar *markup = heif_styled_to_pango (styled);
    g_assert (g_utf8_validate (markup, -1, NULL));
  }
}
