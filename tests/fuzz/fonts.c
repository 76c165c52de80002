/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Font items and their compressed tables. What we compress, we must restore. */

#include "format/heif-act3.h"
#include "fuzz.h"

void
fuzz_one (GBytes *input)
{
  g_autoptr (HeifFile) file = fuzz_open (input);
  g_autoptr (GPtrArray) fonts = heif_fonts_new ();
  HeifAllowance allowance = { fuzz_limits (), { 0 } };

  for (guint i = 0; file && i < file->items->len; i++) {
    const HeifItem *item = file->items->pdata[i];

    if (heif_is (item->type, "mime"))
      heif_font_item_read (fonts, file, item, &allowance, NULL);
  }
  for (guint i = 0; i < fonts->len; i++) {
    HeifFont *font = fonts->pdata[i];
    g_autoptr (GBytes) packed =
        heif_font_compress (font->data, fuzz_limits (), NULL);
    g_autoptr (GError) error = NULL;
    g_autoptr (GBytes) restored = packed && heif_font_is_compressed (packed)
        ? heif_font_decompress (packed, fuzz_limits (), &error)
        : NULL;

    if (error && error->code != HEIF_ERROR_LIMIT)
      g_error ("%s", error->message);
    heif_font_complete (font, "unnamed");
  }
}
