/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells HEIF files from other ISO base media files, by brand. */

#include "format/heif-brand.h"
#include "gstheifelements.h"
#include "stream/gstheifcaps.h"

#define LONGEST_FTYP 1024

/* The stock finder claims every 'ftyp' box for QuickTime, with certainty.
 * Finders that list a file's extension run first, so this lists its extensions
 * too. */
#define EXTENSIONS \
  "heic,heif,hif,heics,heifs,avif,avifs,avci,avcs,hej2,mp4,mov,m4v,qt,m4a,3gp"
#define RANK (GST_RANK_PRIMARY + 101)

static void
find_heif (GstTypeFind *find, G_GNUC_UNUSED gpointer data)
{
  static const gchar *const media_types[] = { [HEIF_FAMILY_STILL] =
                                                  GST_HEIF_STILL_CAPS,
    [HEIF_FAMILY_SEQUENCE] = GST_HEIF_SEQUENCE_CAPS,
    [HEIF_FAMILY_AVIF] = GST_HEIF_AVIF_CAPS };
  const guint8 *start = gst_type_find_peek (find, 0, 12);

  HeifReader header = heif_reader (start, start ? 12 : 0);
  guint32 claimed = heif_read_u32 (&header);

  if (!heif_is (heif_read_u32 (&header), "ftyp"))
    return;

  guint size = CLAMP (claimed, 12, LONGEST_FTYP);
  const guint8 *box = gst_type_find_peek (find, 0, size);
  HeifFamily family = box ? heif_sniff (box, size) : heif_sniff (start, 12);

  if (family != HEIF_FAMILY_OTHER)
    gst_type_find_suggest_empty_simple (
        find, GST_TYPE_FIND_MAXIMUM, media_types[family]);
}

static gboolean
register_finder (GstPlugin *plugin)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_HEIF_FILE_CAPS);

  return gst_type_find_register (plugin, GST_HEIF_STILL_CAPS, RANK, find_heif,
      EXTENSIONS, caps, NULL, NULL);
}

GST_TYPE_FIND_REGISTER_DEFINE_CUSTOM (heif, register_finder);
