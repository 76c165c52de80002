/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstheiffontset.h"

#include <errno.h>
#include <fontconfig/fontconfig.h>
#include <ft2build.h>
#include <pango/pangofc-fontmap.h>
#include <sys/mman.h>
#include <unistd.h>
#include FT_FREETYPE_H
#include FT_MODULE_H
#include FT_TRUETYPE_TABLES_H

#define MOST_FONTS 32
/* fontconfig opens every face of a collection, and every named instance of
 * each. */
#define MOST_FACES 64
#define MOST_INSTANCES 1024

static gboolean
may_allocate (FT_Memory memory, long size)
{
  gboolean may =
      (guint64) size <= heif_limit_info (HEIF_LIMIT_FONT_BYTES)->initial;

  *(gboolean *) memory->user |= !may;
  return may;
}

static void *
allocate (FT_Memory memory, long size)
{
  return may_allocate (memory, size) ? g_try_malloc ((gsize) size) : NULL;
}

static void *
reallocate (
    FT_Memory memory, G_GNUC_UNUSED long old_size, long size, void *block)
{
  return may_allocate (memory, size) ? g_try_realloc (block, (gsize) size)
                                     : NULL;
}

static void
release (G_GNUC_UNUSED FT_Memory memory, void *block)
{
  g_free (block);
}

static GBytes *
tables_of (FT_Face face)
{
  FT_ULong size = 0;

  if (!FT_IS_SFNT (face) || !(FT_IS_SCALABLE (face) || FT_HAS_COLOR (face)) ||
      !face->charmap || face->num_faces > MOST_FACES ||
      FT_Load_Sfnt_Table (face, 0, 0, NULL, &size) != 0)
    return NULL;
  g_autofree FT_Byte *data = g_malloc (size);
  return FT_Load_Sfnt_Table (face, 0, 0, data, &size) == 0
      ? g_bytes_new_take (g_steal_pointer (&data), size)
      : NULL;
}

static gboolean
has_few_instances (FT_Library library, HeifReader bytes, FT_Long faces)
{
  FT_Long instances = 0;

  for (FT_Long i = 0;
       i < MIN (faces, MOST_FACES) && instances <= MOST_INSTANCES; i++) {
    FT_Face face = NULL;

    if (FT_New_Memory_Face (
            library, bytes.data, (FT_Long) bytes.left, i, &face) == 0) {
      instances += face->style_flags >> 16;
      FT_Done_Face (face);
    }
  }
  return instances <= MOST_INSTANCES;
}

/* HarfBuzz reads no WOFF, so FreeType unpacks it, with a cap on its memory. */
static GBytes *
unpack (GBytes *data, GError **error)
{
  gboolean is_too_large = FALSE;
  struct FT_MemoryRec_ memory = { &is_too_large, allocate, release,
    reallocate };
  HeifReader bytes = heif_reader_of (data);
  FT_Library library = NULL;
  FT_Face face = NULL;
  GBytes *tables = NULL;

  if (FT_New_Library (&memory, &library) == 0) {
    FT_Add_Default_Modules (library);
    if (heif_font_media_type (data) &&
        FT_New_Memory_Face (
            library, bytes.data, (FT_Long) bytes.left, 0, &face) == 0 &&
        has_few_instances (library, bytes, face->num_faces))
      tables = tables_of (face);
    FT_Done_Library (library);
  }
  if (!tables && is_too_large)
    heif_set_error (error, LIMIT, "unpacked, it exceeds the limit of 64 MiB");
  else if (!tables)
    heif_set_error (error, MALFORMED,
        "it is damaged, or has no outlines or too many faces");
  return tables;
}

/* Cairo and Pango remember a font by its path for longer than its descriptor is
 * open, so the path spells a serial number in steps that lead nowhere. */
static gchar *
keep_in_memory (GstHeifFontSet *set, GBytes *data, GError **error)
{
  static gint serial = 0;
  HeifReader bytes = heif_reader_of (data);
#ifdef HAVE_MEMFD_CREATE
  gint file = memfd_create ("font", MFD_CLOEXEC);
#else
  gint file = -1;
  errno = ENOSYS;
#endif

  if (file >= 0)
    g_array_append_val (set->files, file);
  if (file < 0 || write (file, bytes.data, bytes.left) != (gssize) bytes.left) {
    heif_set_error (error, UNSUPPORTED, "it cannot be held in memory: %s",
        g_strerror (errno));
    return NULL;
  }
  GString *path = g_string_new ("/proc/self/fd/");
  for (guint bits = (guint) g_atomic_int_add (&serial, 1); bits > 0; bits >>= 1)
    g_string_append (path, bits & 1 ? "./" : "../fd/");
  g_string_append_printf (path, "%d", file);
  return g_string_free (path, FALSE);
}

/* A name of its own keeps an installed font of the same family from winning. */
static void
add_names (GstHeifFontSet *set, FcPattern *face, const HeifFont *font)
{
  FcChar8 *family = NULL;

  FcPatternGetString (face, FC_FAMILY, 0, &family);
  g_autofree gchar *name =
      g_strdup_printf ("embedded-%x", family ? g_str_hash (family) : 0);
  FcPatternAddString (face, FC_FAMILY, (const FcChar8 *) name);
  if (font->family)
    FcPatternAddString (face, FC_FAMILY, (const FcChar8 *) font->family);
  g_autofree gchar *entry = g_strconcat (name, ",", NULL);
  if (!strstr (set->families->str, entry))
    g_string_append (set->families, entry);
}

static guint
count_faces (FcConfig *config)
{
  const FcFontSet *faces = FcConfigGetFonts (config, FcSetApplication);

  return faces ? (guint) faces->nfont : 0;
}

static gboolean
add_font (
    GstHeifFontSet *set, FcConfig *config, const HeifFont *font, GError **error)
{
  g_autoptr (GBytes) tables = unpack (font->data, error);
  g_autofree gchar *path = tables ? keep_in_memory (set, tables, error) : NULL;
  guint before = count_faces (config);

  if (!path)
    return FALSE;
  FcConfigAppFontAddFile (config, (const FcChar8 *) path);
  for (guint i = before; i < count_faces (config); i++)
    add_names (
        set, FcConfigGetFonts (config, FcSetApplication)->fonts[i], font);
  return count_faces (config) > before ||
      heif_fail (error, MALFORMED, "fontconfig does not take it");
}

GstHeifFontSet *
gst_heif_font_set_new (GPtrArray *fonts, GPtrArray *warnings)
{
  GstHeifFontSet *set = g_new (GstHeifFontSet, 1);
  PangoFontMap *map =
      pango_cairo_font_map_new_for_font_type (CAIRO_FONT_TYPE_FT);
  FcConfig *config = map ? FcInitLoadConfigAndFonts () : NULL;

  *set = (GstHeifFontSet){ g_ptr_array_ref (fonts), map, g_string_new (NULL),
    g_array_new (FALSE, FALSE, sizeof (gint)) };
  for (guint i = 0; i < MIN (fonts->len, MOST_FONTS); i++) {
    const HeifFont *font = fonts->pdata[i];
    g_autoptr (GError) error = NULL;

    if (!config || !add_font (set, config, font, &error))
      heif_warn (warnings, "The font \"%.60s\" is not used: %s",
          font->family ? font->family : "",
          error ? error->message : "fontconfig is not available");
  }
  if (set->families->len > 0)
    pango_fc_font_map_set_config (PANGO_FC_FONT_MAP (map), config);
  else
    g_clear_object (&set->map);
  g_clear_pointer (&config, FcConfigDestroy);
  return set;
}

void
gst_heif_font_set_free (GstHeifFontSet *set)
{
  g_clear_object (&set->map);
  for (guint i = 0; i < set->files->len; i++)
    close (g_array_index (set->files, gint, i));
  g_array_unref (set->files);
  g_string_free (set->families, TRUE);
  g_ptr_array_unref (set->fonts);
  g_free (set);
}
