/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-mini.h"

#include "heif-bits.h"
#include "heif-exif.h"
#include "heif-inflate.h"
#include "heif-property.h"
#include "heif-strip.h"

enum
{
  MAIN_ID = 1,
  ALPHA_ID,
  TMAP_ID,
  GAIN_MAP_ID,
  GROUP_ID,
  EXIF_ID,
  XMP_ID
};

/* In the order in which they are stored. */
enum
{
  MAIN_CONFIG,
  ALPHA_CONFIG,
  GAIN_MAP_CONFIG,
  ICC,
  TMAP_ICC,
  TMAP,
  ALPHA_DATA,
  GAIN_MAP_DATA,
  MAIN_DATA,
  EXIF,
  XMP,
  N_CHUNKS
};

typedef struct
{
  guint32 width;
  guint32 height;
  HeifCicp colour;
  gboolean has_icc;
  GArray *light; /* HeifProperty */
} Picture;

typedef struct
{
  Picture main;
  Picture gain_map;
  Picture tmap;
  HeifFourcc item_type;
  HeifFourcc config_type;
  guint orientation;
  gboolean has_alpha;
  gboolean premultiplied;
  gboolean has_gain_map;
  gboolean has_exif;
  gboolean has_xmp;
  gboolean deflates_metadata;
  guint32 sizes[N_CHUNKS];
  GBytes *chunks[N_CHUNKS];
} Mini;

/* The bitstream says these again. */
static void
skip_siting (HeifBits *bits, guint chroma)
{
  heif_read_bits (bits, chroma == 1 ? 2 : chroma == 2);
}

static void
skip_depth (HeifBits *bits, gboolean is_float)
{
  heif_read_bits (bits, is_float ? 2 : heif_read_bits (bits, 1) * 3);
}

static void
read_code_points (HeifBits *bits, HeifCicp *colour)
{
  colour->primaries = (guint16) heif_read_bits (bits, 8);
  colour->transfer = (guint16) heif_read_bits (bits, 8);
  colour->matrix = (guint16) heif_read_bits (bits, 8);
}

static void
read_light (HeifBits *bits, Picture *picture)
{
  static const struct
  {
    const gchar *type;
    guint size;
  } boxes[] = { { "clli", 4 }, { "mdcv", 24 }, { "cclv", 1 }, { "amve", 8 },
    { "reve", 16 }, { "ndwt", 4 } };
  guint present = heif_read_bits (bits, G_N_ELEMENTS (boxes));

  for (guint i = 0; i < G_N_ELEMENTS (boxes); i++) {
    if (!(present >> (G_N_ELEMENTS (boxes) - 1 - i) & 1))
      continue;
    GByteArray *body = i >= 4 ? heif_full_body_new () : g_byte_array_new ();
    for (guint left = boxes[i].size; left > 0; left--) {
      guint byte = heif_read_bits (bits, 8);

      if (g_str_equal (boxes[i].type, "cclv") && body->len == 0)
        left += (byte & 0x20 ? 24U : 0) +
            4 * ((byte >> 4 & 1) + (byte >> 3 & 1) + (byte >> 2 & 1));
      heif_write_u8 (body, byte);
    }
    heif_properties_add (
        picture->light, heif_property_new (boxes[i].type, body, FALSE));
  }
}

static void
read_gain_map_header (HeifBits *bits, Mini *mini, guint side_bits)
{
  gboolean same_size = heif_read_flag (bits);

  mini->gain_map.width =
      same_size ? mini->main.width : heif_read_bits (bits, side_bits) + 1;
  mini->gain_map.height =
      same_size ? mini->main.height : heif_read_bits (bits, side_bits) + 1;
  mini->gain_map.colour = HEIF_CICP_NONE;
  mini->gain_map.colour.matrix = (guint16) heif_read_bits (bits, 8);
  mini->gain_map.colour.full_range = heif_read_flag (bits);
  skip_siting (bits, heif_read_bits (bits, 2));
  skip_depth (bits, heif_read_flag (bits));
  mini->tmap.width = mini->main.width;
  mini->tmap.height = mini->main.height;
  mini->tmap.has_icc = heif_read_flag (bits);
  mini->tmap.colour = (HeifCicp){ 1, 13, 6, TRUE, TRUE };
  if (heif_read_flag (bits)) {
    read_code_points (bits, &mini->tmap.colour);
    mini->tmap.colour.full_range = heif_read_flag (bits);
  }
}

static void
read_sizes (HeifBits *bits, Mini *mini)
{
  guint32 *sizes = mini->sizes;
  guint metadata = (mini->main.has_icc || mini->has_exif || mini->has_xmp ||
                       mini->has_gain_map) &&
          heif_read_flag (bits)
      ? 20
      : 10;
  guint config = heif_read_flag (bits) ? 12 : 3;
  guint data = heif_read_flag (bits) ? 28 : 15;

  sizes[ICC] = mini->main.has_icc ? heif_read_bits (bits, metadata) + 1 : 0;
  sizes[TMAP_ICC] =
      mini->tmap.has_icc ? heif_read_bits (bits, metadata) + 1 : 0;
  sizes[TMAP] = mini->has_gain_map ? heif_read_bits (bits, metadata) : 0;
  sizes[GAIN_MAP_DATA] = mini->has_gain_map ? heif_read_bits (bits, data) : 0;
  sizes[GAIN_MAP_CONFIG] =
      sizes[GAIN_MAP_DATA] > 0 ? heif_read_bits (bits, config) : 0;
  sizes[MAIN_CONFIG] = heif_read_bits (bits, config);
  sizes[MAIN_DATA] = heif_read_bits (bits, data) + 1;
  sizes[ALPHA_DATA] = mini->has_alpha ? heif_read_bits (bits, data) : 0;
  sizes[ALPHA_CONFIG] =
      sizes[ALPHA_DATA] > 0 ? heif_read_bits (bits, config) : 0;
  mini->deflates_metadata =
      (mini->has_exif || mini->has_xmp) && heif_read_flag (bits);
  sizes[EXIF] = mini->has_exif ? heif_read_bits (bits, metadata) + 1 : 0;
  sizes[XMP] = mini->has_xmp ? heif_read_bits (bits, metadata) + 1 : 0;
}

static void
read_header (HeifBits *bits, Mini *mini)
{
  gboolean names_codec = heif_read_flag (bits);
  gboolean is_float = heif_read_flag (bits);
  gboolean full_range = heif_read_flag (bits);
  mini->has_alpha = heif_read_flag (bits);
  gboolean names_colour = heif_read_flag (bits);
  gboolean is_hdr = heif_read_flag (bits);
  mini->main.has_icc = heif_read_flag (bits);
  mini->has_exif = heif_read_flag (bits);
  mini->has_xmp = heif_read_flag (bits);
  guint chroma = heif_read_bits (bits, 2);
  mini->orientation = heif_read_bits (bits, 3) + 1;
  guint side_bits = heif_read_flag (bits) ? 15 : 7;

  mini->main.width = heif_read_bits (bits, side_bits) + 1;
  mini->main.height = heif_read_bits (bits, side_bits) + 1;
  skip_siting (bits, chroma);
  skip_depth (bits, is_float);
  mini->premultiplied = mini->has_alpha && heif_read_flag (bits);
  mini->main.colour = (HeifCicp){ mini->main.has_icc ? 2 : 1,
    mini->main.has_icc ? 2 : 13, chroma == 0 ? 2 : 6, TRUE, full_range };
  if (names_colour)
    read_code_points (bits, &mini->main.colour);
  if (names_codec) {
    mini->item_type = heif_read_bits (bits, 32);
    mini->config_type = heif_read_bits (bits, 32);
  }
  mini->has_gain_map = is_hdr && heif_read_flag (bits);
  if (mini->has_gain_map)
    read_gain_map_header (bits, mini, side_bits);
  if (is_hdr)
    read_light (bits, &mini->main);
  if (mini->has_gain_map)
    read_light (bits, &mini->tmap);
  read_sizes (bits, mini);
}

static void
describe (HeifItem *item, const Picture *picture, GBytes *profile)
{
  heif_properties_add (
      item->properties, heif_ispe_new (picture->width, picture->height));
  if (item->id == ALPHA_ID) {
    heif_properties_add (item->properties,
        heif_auxiliary_new ("auxC", HEIF_AUXILIARY_ALPHA, FALSE));
    return;
  }
  if (picture->has_icc)
    heif_properties_set_profile (item->properties, profile);

  heif_properties_add (item->properties, heif_nclx_new (picture->colour));
  for (guint i = 0; picture->light && i < picture->light->len; i++)
    heif_properties_add_copy (
        item->properties, &g_array_index (picture->light, HeifProperty, i));
}

static HeifItem *
add_coded (HeifFile *file, const Mini *mini, guint32 id, const Picture *picture,
    guint config, guint data)
{
  HeifItem *item = heif_file_add_item (file, id, mini->item_type);

  item->hidden = id != MAIN_ID;
  item->data = g_bytes_ref (mini->chunks[data]);
  heif_properties_add_copy (item->properties,
      &(HeifProperty){ mini->config_type,
          mini->chunks[mini->sizes[config] > 0 ? config : MAIN_CONFIG], TRUE });
  describe (item, picture, mini->chunks[ICC]);
  heif_properties_add_turn (
      item->properties, heif_turn_of_orientation (mini->orientation));
  return item;
}

static void
add_gain_map (HeifFile *file, const Mini *mini)
{
  HeifItem *tmap = heif_file_add_item (file, TMAP_ID, heif_fourcc ("tmap"));
  GByteArray *data = g_byte_array_new ();

  heif_write_u8 (data, 0);
  heif_write_bytes (data, mini->chunks[TMAP]);
  tmap->data = g_byte_array_free_to_bytes (data);
  describe (tmap, &mini->tmap, mini->chunks[TMAP_ICC]);
  add_coded (
      file, mini, GAIN_MAP_ID, &mini->gain_map, GAIN_MAP_CONFIG, GAIN_MAP_DATA);
  heif_file_add_reference (file, tmap, heif_fourcc ("dimg"), MAIN_ID);
  heif_file_add_reference (file, tmap, heif_fourcc ("dimg"), GAIN_MAP_ID);
  g_array_append_vals (
      heif_file_add_group (file, GROUP_ID, heif_fourcc ("altr"))->members,
      (guint32[]){ TMAP_ID, MAIN_ID }, 2);
}

static void
add_metadata (HeifFile *file, const Mini *mini, guint chunk)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) data = heif_content_decode (mini->chunks[chunk],
      mini->deflates_metadata ? "deflate" : NULL, &file->limits,
      HEIF_LIMIT_TEXT_BYTES, &error);

  if (!data) {
    heif_warn (
        file->warnings, "Metadata is left out: mini: %s", error->message);
    return;
  }
  HeifItem *item = heif_file_add_item (file, chunk == EXIF ? EXIF_ID : XMP_ID,
      heif_fourcc (chunk == EXIF ? "Exif" : "mime"));
  item->hidden = TRUE;
  item->content_type = chunk == XMP ? g_strdup (HEIF_XMP_TYPE) : NULL;
  item->data = chunk == EXIF ? heif_exif_normalise (data) : g_bytes_ref (data);
  heif_file_add_reference (file, item, heif_fourcc ("cdsc"), MAIN_ID);
}

static void
add_items (HeifFile *file, const Mini *mini)
{
  HeifItem *main =
      add_coded (file, mini, MAIN_ID, &mini->main, MAIN_CONFIG, MAIN_DATA);

  file->primary_id = MAIN_ID;
  if (mini->sizes[ALPHA_DATA] > 0)
    heif_file_add_reference (file,
        add_coded (file, mini, ALPHA_ID, &mini->main, ALPHA_CONFIG, ALPHA_DATA),
        heif_fourcc ("auxl"), MAIN_ID);
  if (mini->sizes[ALPHA_DATA] > 0 && mini->premultiplied)
    heif_file_add_reference (file, main, heif_fourcc ("prem"), ALPHA_ID);
  if (mini->sizes[GAIN_MAP_DATA] > 0)
    add_gain_map (file, mini);
  if (mini->has_exif)
    add_metadata (file, mini, EXIF);
  if (mini->has_xmp)
    add_metadata (file, mini, XMP);
}

gboolean
heif_mini_read (HeifFile *file, GBytes *body, GError **error)
{
  g_autoptr (GArray) main_light = heif_properties_new ();
  g_autoptr (GArray) tmap_light = heif_properties_new ();
  const gchar *types = heif_is (file->minor_version, "avif") ? "av01av1C"
      : heif_is_any (file->minor_version, "heic heix")       ? "hvc1hvcC"
      : heif_is (file->minor_version, "vvi3")                ? "vvc1vvcC"
                                                             : NULL;
  Mini mini = { .main.light = main_light,
    .tmap.light = tmap_light,
    .item_type = types ? heif_fourcc (types) : 0,
    .config_type = types ? heif_fourcc (types + 4) : 0 };
  HeifBits bits = heif_bits (heif_reader_of (body));
  guint version = heif_read_bits (&bits, 2);

  if (version != 0)
    return heif_fail (
        error, UNSUPPORTED, "mini: version %u is not supported", version);
  read_header (&bits, &mini);
  gsize size = g_bytes_get_size (body);
  gsize start = size - bits.bytes.left;
  guint64 end = start;
  for (guint i = 0; i < N_CHUNKS; i++)
    end += mini.sizes[i];
  if (bits.bytes.overrun || end > size)
    return heif_fail (error, MALFORMED,
        "mini: its parts need %" G_GUINT64_FORMAT
        " bytes, and it has %" G_GSIZE_FORMAT,
        end, size);
  if (mini.item_type == 0)
    return heif_fail (error, UNSUPPORTED,
        "mini: the brand '%s' names no known codec",
        HEIF_NAME (file->minor_version));
  for (guint i = 0; i < N_CHUNKS; start += mini.sizes[i++])
    mini.chunks[i] = g_bytes_new_from_bytes (body, start, mini.sizes[i]);
  add_items (file, &mini);
  for (guint i = 0; i < N_CHUNKS; i++)
    g_bytes_unref (mini.chunks[i]);
  return TRUE;
}
