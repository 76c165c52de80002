/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-note.h"

#include "heif-hash.h"
#include "heif-inflate.h"
#include "heif-item-data.h"
#include "heif-presentation.h"
#include "heif-track.h"

#define ID_TAG "id:"
#define URI_PREFIX "uri "
#define ENTRY_WEIGHT 64

static void
clear_metadata (gpointer data)
{
  g_free (((HeifMetadata *) data)->type);
  g_bytes_unref (((HeifMetadata *) data)->data);
}

HeifNote *
heif_note_new (void)
{
  HeifNote *note = g_atomic_rc_box_new0 (HeifNote);

  note->metadata = g_array_new (FALSE, FALSE, sizeof (HeifMetadata));
  note->links = g_ptr_array_new_with_free_func (g_free);
  g_array_set_clear_func (note->metadata, clear_metadata);
  return note;
}

HeifNote *
heif_note_ref (HeifNote *note)
{
  return g_atomic_rc_box_acquire (note);
}

static void
clear_note (gpointer data)
{
  HeifNote *note = data;

  heif_description_clear (&note->words);
  g_array_unref (note->metadata);
  g_ptr_array_unref (note->links);
}

void
heif_note_unref (HeifNote *note)
{
  g_atomic_rc_box_release_full (note, clear_note);
}

HeifNote *
heif_note_finish (HeifNote *note)
{
  if (heif_note_words_equal (note, NULL) && note->metadata->len == 0 &&
      note->links->len == 0)
    g_clear_pointer (&note, heif_note_unref);
  return note;
}

static HeifDescription
words_of (const HeifNote *note)
{
  return note ? note->words : (HeifDescription){ 0 };
}

guint64
heif_note_hash_words (guint64 hash, const HeifNote *note)
{
  HeifDescription words = words_of (note);

  hash = heif_hash_string (hash, words.name);
  hash = heif_hash_string (hash, words.description);
  hash = heif_hash_string (hash, words.language);
  return heif_hash_string (hash, words.tags);
}

gboolean
heif_note_words_equal (const HeifNote *a, const HeifNote *b)
{
  HeifDescription first = words_of (a);
  HeifDescription second = words_of (b);

  return g_strcmp0 (first.name, second.name) == 0 &&
      g_strcmp0 (first.description, second.description) == 0 &&
      g_strcmp0 (first.language, second.language) == 0 &&
      g_strcmp0 (first.tags, second.tags) == 0;
}

gboolean
heif_note_equal (const HeifNote *a, const HeifNote *b)
{
  if (a == b || !a || !b)
    return a == b;

  gboolean equal = heif_note_words_equal (a, b) &&
      a->links->len == b->links->len && a->metadata->len == b->metadata->len;
  for (guint i = 0; equal && i < a->links->len; i++)
    equal = g_str_equal (a->links->pdata[i], b->links->pdata[i]);
  for (guint i = 0; equal && i < a->metadata->len; i++) {
    const HeifMetadata *first = &g_array_index (a->metadata, HeifMetadata, i);
    const HeifMetadata *second = &g_array_index (b->metadata, HeifMetadata, i);

    equal = g_str_equal (first->type, second->type) &&
        g_bytes_equal (first->data, second->data);
  }
  return equal;
}

gsize
heif_note_weight (const HeifNote *note)
{
  if (!note)
    return 0;

  const gchar *strings[] = { note->words.name, note->words.description,
    note->words.language, note->words.tags };
  gsize weight = (gsize) ENTRY_WEIGHT * note->links->len;
  for (guint i = 0; i < G_N_ELEMENTS (strings); i++)
    weight += strings[i] ? strlen (strings[i]) : 0;
  for (guint i = 0; i < note->metadata->len; i++)
    weight += ENTRY_WEIGHT +
        strlen (g_array_index (note->metadata, HeifMetadata, i).type);
  return weight;
}

gboolean
heif_metadata_type_is_valid (const gchar *type)
{
  return type &&
      (strchr (type, '/') || g_str_has_prefix (type, URI_PREFIX) ||
          (strlen (type) == 4 &&
              !heif_is_any (
                  heif_fourcc (type), "mime rgan mski grid iovl iden") &&
              !heif_codec_of_type (heif_fourcc (type))));
}

void
heif_note_add_metadata (HeifNote *note, const gchar *type, GBytes *data)
{
  HeifMetadata metadata = { g_strdup (type), g_bytes_ref (data) };

  g_array_append_val (note->metadata, metadata);
}

static gboolean
read_metadata (HeifNote *note, const HeifFile *file, const HeifItem *item,
    HeifAllowance *allowance, GError **error)
{
  g_autoptr (GBytes) stored =
      heif_allowance_spend (allowance, HEIF_LIMIT_TEXT_BYTES, 0,
          "size of what is said about regions", error) &&
          heif_item_check (item, error)
      ? heif_item_read (file, item, error)
      : NULL;
  g_autoptr (GBytes) data = stored
      ? heif_content_decode (stored, item->content_encoding, &file->limits,
            HEIF_LIMIT_TEXT_BYTES, error)
      : NULL;
  g_autofree gchar *type = heif_is (item->type, "uri ")
      ? g_strconcat (URI_PREFIX, item->content_type, NULL)
      : g_strdup (heif_is (item->type, "mime") ? item->content_type
                                               : HEIF_NAME (item->type));

  /* What fails may have taken as long as what is too large. */
  allowance->spent[HEIF_LIMIT_TEXT_BYTES] += data
      ? g_bytes_get_size (data) + g_bytes_get_size (stored)
      : file->limits.value[HEIF_LIMIT_TEXT_BYTES] / 8;
  if (data)
    heif_note_add_metadata (note,
        heif_metadata_type_is_valid (type) ? type : "application/octet-stream",
        data);
  return data != NULL;
}

gboolean
heif_note_add_entity (HeifNote *note, const HeifFile *file, guint32 id,
    gboolean tracks_first, HeifAllowance *allowance, GError **error)
{
  const HeifItem *item = heif_file_item (file, id);
  const gchar *kind = tracks_first && heif_file_track (file, id) ? "track"
      : item                                                     ? "item"
      : heif_file_group (file, id)                               ? "group"
                                                                 : NULL;
  g_autoptr (GError) cause = NULL;

  if (!kind)
    heif_set_error (
        &cause, MALFORMED, "the item, group or track %u does not exist", id);
  else if (item && g_str_equal (kind, "item") && !heif_item_is_image (item))
    read_metadata (note, file, item, allowance, &cause);
  else
    g_ptr_array_add (note->links, g_strdup_printf ("%s:%u", kind, id));
  return !cause ||
      heif_tolerate (file->warnings,
          "Something that annotates a region is left out", cause, error);
}

gboolean
heif_note_take_id (HeifNote *note, guint32 *id)
{
  gchar *tags = note->words.tags;
  gchar *comma = tags ? strrchr (tags, ',') : NULL;
  const gchar *last = comma ? comma + 1 : tags;
  guint64 number = 0;

  if (!last || !g_str_has_prefix (last, ID_TAG) ||
      !g_ascii_string_to_unsigned (
          last + strlen (ID_TAG), 10, 0, G_MAXUINT32, &number, NULL))
    return FALSE;
  *id = (guint32) number;
  if (comma && comma > tags)
    *comma = '\0';
  else
    g_clear_pointer (&note->words.tags, g_free);
  return TRUE;
}

GBytes *
heif_note_write_words (const HeifNote *note, guint32 id, guint32 assumed)
{
  HeifDescription words = words_of (note);
  g_autofree gchar *tags =
      id != assumed || (words.tags && strstr (words.tags, ID_TAG))
      ? g_strdup_printf ("%s%s" ID_TAG "%u", words.tags ? words.tags : "",
            words.tags ? "," : "", id)
      : NULL;

  if (!tags && heif_note_words_equal (note, NULL))
    return NULL;

  GByteArray *out = g_byte_array_new ();
  if (tags)
    words.tags = tags;
  heif_description_write (&words, out);
  return g_byte_array_free_to_bytes (out);
}

HeifItem *
heif_metadata_write (HeifFile *file, guint32 id, const HeifMetadata *metadata)
{
  gboolean is_uri = g_str_has_prefix (metadata->type, URI_PREFIX);
  gboolean is_mime = !is_uri && strchr (metadata->type, '/');
  HeifItem *item = heif_file_add_item (
      file, id, heif_fourcc (is_mime ? "mime" : metadata->type));

  item->hidden = TRUE;
  item->content_type = g_strdup (is_uri ? metadata->type + strlen (URI_PREFIX)
          : is_mime                     ? metadata->type
                                        : NULL);
  item->data = g_bytes_ref (metadata->data);
  return item;
}
