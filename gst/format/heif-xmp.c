/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-xmp.h"

#include <string.h>

#include "heif-charset.h"

#define RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define MOST_VALUES 256

typedef struct
{
  GHashTable *properties;
  /* By prefix; writers keep to one meaning in a packet. */
  GHashTable *namespaces;
  guint depth;
  guint description_depth; /* 0: outside */
  gchar *property;
  gboolean is_in_structure;
} Reader;

static gchar *
expand (const Reader *reader, const gchar *name)
{
  gsize length = strcspn (name, ":");
  g_autofree gchar *prefix = g_strndup (name, length);
  const gchar *uri =
      name[length] ? g_hash_table_lookup (reader->namespaces, prefix) : NULL;

  return g_strconcat (uri ? uri : "", name + (uri ? length + 1 : 0), NULL);
}

static void
add_value (
    Reader *reader, const gchar *property, const gchar *text, gsize length)
{
  g_autofree gchar *value = g_strstrip (g_strndup (text, length));
  GPtrArray *values = g_hash_table_lookup (reader->properties, property);

  if (!*value || (values && values->len == MOST_VALUES))
    return;
  if (!values) {
    values = g_ptr_array_new_with_free_func (g_free);
    g_hash_table_insert (reader->properties, g_strdup (property), values);
  }
  g_ptr_array_add (values, g_steal_pointer (&value));
}

static void
start_element (G_GNUC_UNUSED GMarkupParseContext *context, const gchar *element,
    const gchar **names, const gchar **values, gpointer data,
    G_GNUC_UNUSED GError **error)
{
  Reader *reader = data;

  reader->depth++;
  for (guint i = 0; names[i]; i++) {
    if (g_str_has_prefix (names[i], "xmlns:") &&
        strlen (values[i]) <= G_MAXUINT8)
      g_hash_table_insert (reader->namespaces,
          g_strdup (names[i] + strlen ("xmlns:")), g_strdup (values[i]));
  }
  g_autofree gchar *name = expand (reader, element);
  if (reader->property) {
    reader->is_in_structure |= !g_str_has_prefix (name, RDF);
  } else if (reader->description_depth > 0) {
    reader->property = g_steal_pointer (&name);
  } else if (g_str_equal (name, RDF "Description")) {
    reader->description_depth = reader->depth;
    for (guint i = 0; names[i]; i++) {
      g_autofree gchar *property = expand (reader, names[i]);

      add_value (reader, property, values[i], strlen (values[i]));
    }
  }
}

static void
end_element (G_GNUC_UNUSED GMarkupParseContext *context,
    G_GNUC_UNUSED const gchar *element, gpointer data,
    G_GNUC_UNUSED GError **error)
{
  Reader *reader = data;

  if (reader->depth == reader->description_depth + 1) {
    g_clear_pointer (&reader->property, g_free);
    reader->is_in_structure = FALSE;
  }
  if (reader->depth-- == reader->description_depth)
    reader->description_depth = 0;
}

static void
read_text (G_GNUC_UNUSED GMarkupParseContext *context, const gchar *text,
    gsize length, gpointer data, G_GNUC_UNUSED GError **error)
{
  Reader *reader = data;

  if (reader->property && !reader->is_in_structure)
    add_value (reader, reader->property, text, length);
}

GHashTable *
heif_xmp_read (GBytes *packet, GError **error)
{
  static const GMarkupParser parser = { start_element, end_element, read_text,
    NULL, NULL };
  g_autoptr (GHashTable) properties = g_hash_table_new_full (
      g_str_hash, g_str_equal, g_free, (GDestroyNotify) g_ptr_array_unref);
  g_autoptr (GHashTable) namespaces =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autofree gchar *text = heif_charset_decode (packet, NULL, error);
  Reader reader = { properties, namespaces, 0, 0, NULL, FALSE };
  g_autoptr (GMarkupParseContext) context = g_markup_parse_context_new (
      &parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &reader, NULL);
  g_autoptr (GError) cause = NULL;

  if (text && g_markup_parse_context_parse (context, text, -1, &cause))
    g_markup_parse_context_end_parse (context, &cause);
  g_free (reader.property);
  if (cause)
    heif_set_error (
        error, MALFORMED, "the XMP is not well-formed: %.200s", cause->message);
  return text && !cause ? g_steal_pointer (&properties) : NULL;
}
