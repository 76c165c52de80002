/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-strip.h"

#include "heif-camera.h"
#include "heif-exif.h"
#include "heif-inflate.h"
#include "heif-item-data.h"
#include "heif-jpeg.h"
#include "heif-presentation.h"

#define DESCRIPTIONS "udes altt crtt mdft"
#define XMP_GPS "[\\w.-]+:(?i:GPS)\\w*"

/* RFC 2045, 5.1: a media type has no case, and may have parameters. */
gboolean
heif_item_is_xmp (const HeifItem *item)
{
  const gchar *type = item->content_type;

  return heif_is (item->type, "mime") && type &&
      g_ascii_strncasecmp (type, HEIF_XMP_TYPE, strlen (HEIF_XMP_TYPE)) == 0 &&
      strcspn (type, "; \t") == strlen (HEIF_XMP_TYPE);
}

gchar *
heif_xmp_remove (const gchar *packet, const gchar *name)
{
  /* As an attribute, an empty element or a whole element. */
  g_autofree gchar *pattern =
      g_strdup_printf ("\\s%s\\s*=\\s*(\"[^\"]*\"|'[^']*')|<%s(\\s[^<>]*)?/"
                       ">|<(%s)[\\s>].*?</\\3\\s*>",
          name, name, name);
  g_autoptr (GRegex) property =
      g_regex_new (pattern, G_REGEX_DOTALL | G_REGEX_RAW, 0, NULL);
  g_autoptr (GError) error = NULL;
  g_autofree gchar *rest =
      g_regex_replace_literal (property, packet, -1, 0, "", 0, &error);

  return error ? NULL : g_steal_pointer (&rest);
}

static GBytes *
read_plain (const HeifFile *file, const HeifItem *item)
{
  g_autoptr (GBytes) stored =
      item->protection ? NULL : heif_item_read (file, item, NULL);

  return stored ? heif_content_decode (stored, item->content_encoding,
                      &file->limits, HEIF_LIMIT_TEXT_BYTES, NULL)
                : NULL;
}

static gboolean
erase_exif_position (const HeifFile *file, HeifItem *item)
{
  g_autoptr (GBytes) data = read_plain (file, item);
  g_autoptr (GByteArray) tiff = heif_exif_tiff (data);

  if (!tiff || !heif_tiff_erase_gps (tiff))
    return FALSE;
  heif_item_set_data (item, heif_exif_item_data (tiff->data, tiff->len));
  return TRUE;
}

static void
erase_exif_thumbnail (const HeifFile *file, HeifItem *item)
{
  g_autoptr (GBytes) data = read_plain (file, item);
  g_autoptr (GByteArray) tiff = heif_exif_tiff (data);

  if (tiff && heif_tiff_erase_thumbnail (tiff))
    heif_item_set_data (item, heif_exif_item_data (tiff->data, tiff->len));
}

static gboolean
erase_xmp_position (const HeifFile *file, HeifItem *item)
{
  g_autoptr (GBytes) data = read_plain (file, item);

  HeifReader packet = heif_reader_of (data);

  while (packet.left > 0 && packet.data[packet.left - 1] == 0)
    packet.left--;
  /* Zero bytes within mean UTF-16, which the pattern would not see through. */
  if (packet.left == 0 || memchr (packet.data, 0, packet.left))
    return FALSE;

  g_autofree gchar *text = g_strndup ((const gchar *) packet.data, packet.left);
  g_autofree gchar *rest = heif_xmp_remove (text, XMP_GPS);
  if (!rest || g_regex_match_simple ("[<\\s]" XMP_GPS, rest, G_REGEX_RAW, 0))
    return FALSE;
  heif_item_set_data (item, g_bytes_new (rest, strlen (rest)));
  return TRUE;
}

/* A JPEG picture may have metadata of its own. */
static void
strip_jpeg (const HeifFile *file, HeifItem *item)
{
  g_autoptr (GBytes) data =
      item->protection ? NULL : heif_item_read (file, item, NULL);
  HeifProperty *prefix =
      (HeifProperty *) heif_properties_find (item->properties, "jpgC");

  if (!data)
    return;

  g_autoptr (GByteArray) whole = g_byte_array_new ();
  heif_write_bytes (whole, prefix ? prefix->body : NULL);
  heif_write_bytes (whole, data);

  g_autoptr (GBytes) joined =
      g_byte_array_free_to_bytes (g_steal_pointer (&whole));
  g_autoptr (GBytes) stripped = heif_jpeg_strip_metadata (joined);
  if (g_bytes_get_size (stripped) == g_bytes_get_size (joined))
    return;
  heif_properties_remove (item->properties, "jpgC");
  heif_item_set_data (item, g_steal_pointer (&stripped));
}

static gboolean
must_go (const HeifFile *file, HeifItem *item, HeifStrip strip)
{
  HeifRole role = heif_item_role (file, item);
  gboolean exif = heif_is (item->type, "Exif");

  if (exif || heif_item_is_xmp (item)) {
    if (strip & (exif ? HEIF_STRIP_EXIF : HEIF_STRIP_XMP))
      return TRUE;
    if (exif && (strip & HEIF_STRIP_THUMBNAILS))
      erase_exif_thumbnail (file, item);
    if (!(strip & HEIF_STRIP_GPS) ||
        (exif ? erase_exif_position : erase_xmp_position) (file, item))
      return FALSE;
    heif_warn (file->warnings,
        "Item %u is left out whole: it cannot be searched for a position",
        item->id);
    return TRUE;
  }
  if ((strip & HEIF_STRIP_ANY_METADATA) &&
      heif_codec_of_item (item) == heif_codec (HEIF_CODEC_JPEG))
    strip_jpeg (file, item);
  return (role == HEIF_ROLE_THUMBNAIL && (strip & HEIF_STRIP_THUMBNAILS)) ||
      (role == HEIF_ROLE_DEPTH && (strip & HEIF_STRIP_DEPTH)) ||
      ((role == HEIF_ROLE_TEXT || role == HEIF_ROLE_REGIONS) &&
          (strip & HEIF_STRIP_ANNOTATIONS));
}

static gboolean
all_are_in (const HeifFile *file, const GArray *references, const gchar *types,
    GHashTable *set)
{
  for (guint i = 0; i < references->len; i++) {
    const HeifReference *reference =
        &g_array_index (references, HeifReference, i);

    if (heif_is_any (reference->type, types) &&
        !g_hash_table_contains (set, heif_file_item (file, reference->id)))
      return FALSE;
  }
  return TRUE;
}

/* Adds what served only @item: its tiles, fonts and masks, and what describes
 * it. */
static void
add_leftovers (const HeifFile *file, const HeifItem *item, GPtrArray *pending,
    GHashTable *doomed, GHashTable *kept)
{
  static const gchar *const uses = "dimg font mask drgn";
  static const gchar *const serves = "cdsc auxl thmb text";

  for (guint i = 0; i < item->references->len + item->referrers->len; i++) {
    gboolean used = i < item->references->len;
    const HeifReference *reference = used
        ? &g_array_index (item->references, HeifReference, i)
        : &g_array_index (
              item->referrers, HeifReference, i - item->references->len);
    HeifItem *other = heif_file_item (file, reference->id);

    if (!other || !heif_is_any (reference->type, used ? uses : serves) ||
        g_hash_table_contains (kept, other) ||
        g_hash_table_contains (doomed, other))
      continue;
    if (all_are_in (file, used ? other->referrers : other->references,
            used ? uses : serves, doomed) &&
        g_hash_table_add (doomed, other))
      g_ptr_array_add (pending, other);
  }
}

void
heif_file_strip (HeifFile *file, HeifStrip strip, GHashTable *kept)
{
  g_autoptr (GHashTable) doomed = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) pending = g_ptr_array_new ();

  for (guint i = 0; strip && i < file->items->len; i++) {
    HeifItem *item = file->items->pdata[i];

    if (strip & HEIF_STRIP_GPS)
      heif_camera_strip_place (item->properties);
    /* The words of a region belong to the annotations. */
    if ((strip & HEIF_STRIP_DESCRIPTIONS) &&
        heif_item_role (file, item) != HEIF_ROLE_REGIONS)
      heif_properties_remove (item->properties, DESCRIPTIONS);
    if (must_go (file, item, strip) && !g_hash_table_contains (kept, item) &&
        g_hash_table_add (doomed, item))
      g_ptr_array_add (pending, item);
  }
  for (guint i = 0; (strip & HEIF_STRIP_DESCRIPTIONS) && i < file->groups->len;
       i++)
    heif_properties_remove (
        ((HeifGroup *) file->groups->pdata[i])->properties, DESCRIPTIONS);
  for (guint i = 0; i < pending->len; i++)
    add_leftovers (file, pending->pdata[i], pending, doomed, kept);
  if (pending->len > 0)
    heif_file_remove_items (file, doomed);
}
