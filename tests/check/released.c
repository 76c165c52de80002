/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a release has written still opens, and the names that it has published
 * still hold. */

#include "support/support.h"

static const gchar *const metas[] = { "GstHeifTextMeta", "GstHeifRegionMeta",
  "GstHeifCameraMeta" };

static gboolean
is_picture (const gchar *pad)
{
  return g_str_has_prefix (pad, "image") || g_str_has_prefix (pad, "video");
}

static GPtrArray *
samples_on (const gchar *path, const gchar *pad, const gchar *filter)
{
  return clean_samples (play (
      "filesrc location=%s ! heifdemux name=d select=all d.%s ! %s ! " OUT,
      path, pad, filter));
}

static GStrv
pads_of (const gchar *path)
{
  return g_strsplit (list_pads (path, "select=all"), " ", -1);
}

static const gchar *
checksum_of (GstSample *sample, gboolean as_picture)
{
  const Planes *planes = as_picture
      ? planes_of_sample (
            sample, strstr (caps_field (sample, "format"), "_10") ? 10 : 8)
      : NULL;
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_MD5);

  if (!planes)
    return keep (
        g_compute_checksum_for_bytes (G_CHECKSUM_MD5, bytes_of_sample (sample)),
        g_free);
  for (gint i = 0; i < planes->width * planes->height; i++) {
    for (guint c = 0; c < planes->channels; c++) {
      guint16 value = GUINT16_TO_BE (
          *sample_at (planes, c, i % planes->width, i / planes->width));

      g_checksum_update (sum, (const guchar *) &value, sizeof value);
    }
  }
  return text ("%dx%d %s %s", planes->width, planes->height,
      caps_field (sample, "format"), g_checksum_get_string (sum));
}

static const gchar *
describe (const gchar *path)
{
  g_auto (GStrv) pads = pads_of (path);
  const gchar *all = "";

  for (guint p = 0; pads[p]; p++) {
    gboolean annotates = g_str_has_prefix (pads[p], "text") ||
        g_str_has_prefix (pads[p], "region");
    const GPtrArray *samples = annotates
        ? NULL
        : samples_on (
              path, pads[p], is_picture (pads[p]) ? "heifdec" : "identity");

    for (guint i = 0; samples && i < samples->len; i++)
      all = text ("%s%s %" GST_TIME_FORMAT " %s\n", all, pads[p],
          GST_TIME_ARGS (running_time (samples->pdata[i])),
          checksum_of (samples->pdata[i], is_picture (pads[p])));
  }
  return text (
      "%s%s%s", all, json_of (path, "text", ""), json_of (path, "region", ""));
}

GST_START_TEST (released_files_open_whole)
{
  const GPtrArray *paths = released_files ();

  for (guint i = 0; i < paths->len; i++) {
    const gchar *expected = text ("%s.txt", (const gchar *) paths->pdata[i]);
    const gchar *actual = describe (paths->pdata[i]);

    if (g_getenv ("GST_HEIF_RECORD") &&
        !g_file_test (expected, G_FILE_TEST_EXISTS))
      g_file_set_contents (expected, actual, -1, NULL);
    fail_unless (*actual != '\0');
    assert_text (text ("%s: %s", expected, actual),
        text ("%s: %s", expected,
            (const gchar *) g_bytes_get_data (load (expected), NULL)));
  }
}
GST_END_TEST

static void
add_name (GHashTable *names, const gchar *name)
{
  g_hash_table_add (names, (gpointer) name);
}

static void
add_properties (GHashTable *names, const gchar *owner, GType type)
{
  g_autoptr (GTypeClass) klass = g_type_class_ref (type);
  guint count = 0;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties ((GObjectClass *) klass, &count);

  for (guint i = 0; i < count; i++) {
    GParamSpec *spec = specs[i];
    const gchar *name = text ("%s property %s", owner, spec->name);

    if (!g_str_has_prefix (g_type_name (spec->owner_type), "GstHeif"))
      continue;
    fail_unless (strlen (g_param_spec_get_blurb (spec)) > 8,
        "%s has no description", name);
    add_name (names,
        text ("%s %s default %s", name, g_type_name (spec->value_type),
            (const gchar *) keep (
                gst_value_serialize (g_param_spec_get_default_value (spec)),
                g_free)));
    for (const GEnumValue *value = G_IS_PARAM_SPEC_ENUM (spec)
             ? G_PARAM_SPEC_ENUM (spec)->enum_class->values
             : NULL;
         value && value->value_nick; value++)
      add_name (names,
          text ("%s value %s=%d", name, value->value_nick, value->value));
    for (const GFlagsValue *value = G_IS_PARAM_SPEC_FLAGS (spec)
             ? G_PARAM_SPEC_FLAGS (spec)->flags_class->values
             : NULL;
         value && value->value_nick; value++)
      add_name (names,
          text ("%s value %s=%u", name, value->value_nick, value->value));
  }
}

static void
add_element (GHashTable *names, GstPluginFeature *feature)
{
  const gchar *name = GST_OBJECT_NAME (feature);
  g_autoptr (GstElement) made =
      gst_object_ref_sink (gst_element_factory_make (name, NULL));

  add_name (
      names, text ("%s rank %u", name, gst_plugin_feature_get_rank (feature)));
  add_properties (names, name, G_OBJECT_TYPE (made));
  for (const GList *link = gst_element_get_pad_template_list (made); link;
       link = link->next) {
    GstPadTemplate *template = link->data;

    for (guint i = 0; i < gst_caps_get_size (template->caps); i++)
      add_name (names,
          text ("%s pad %s %s", name, template->name_template,
              gst_structure_get_name (
                  gst_caps_get_structure (template->caps, i))));
    if (GST_PAD_TEMPLATE_GTYPE (template) != G_TYPE_NONE)
      add_properties (
          names, text ("%s pad", name), GST_PAD_TEMPLATE_GTYPE (template));
  }
}

static void
add_matches (GHashTable *names, const gchar *owner, const gchar *pattern,
    const gchar *subject)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  for (g_regex_match (regex, subject, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL)) {
    gchar *field =
        keep (g_match_info_expand_references (match, "\\1 \\2", NULL), g_free);

    add_name (names, text ("%s field %s", owner, g_strchomp (field)));
  }
}

#define JSON_FIELD "\"([a-z_-]+)\" ?:"
#define STRUCTURE_FIELD "([a-z_-]+)=\\(([A-Za-z0-9]+)\\)"

/* The fields of JSON, caps and metas are known only from use. */
static void
add_fields (GHashTable *names, const gchar *path)
{
  g_auto (GStrv) pads = pads_of (path);

  add_matches (names, "heifinfo", JSON_FIELD,
      joined_text (play ("filesrc location=%s ! heifinfo ! " OUT, path)));
  add_matches (names, "JSON text", JSON_FIELD, json_of (path, "text", ""));
  add_matches (names, "JSON region", JSON_FIELD, json_of (path, "region", ""));
  for (guint p = 0; pads[p]; p++) {
    const GPtrArray *samples = samples_on (path, pads[p], "identity");
    GstSample *last = samples->pdata[samples->len - 1];

    if (strstr (caps_field (last, NULL), "x-heif"))
      add_matches (names, caps_field (last, NULL), STRUCTURE_FIELD,
          keep (gst_caps_to_string (gst_sample_get_caps (last)), g_free));
    for (guint m = 0; m < G_N_ELEMENTS (metas); m++) {
      GstCustomMeta *meta =
          gst_buffer_get_custom_meta (gst_sample_get_buffer (last), metas[m]);

      if (meta)
        add_matches (names, metas[m], STRUCTURE_FIELD,
            keep (gst_structure_serialize (gst_custom_meta_get_structure (meta),
                      GST_SERIALIZE_FLAG_NONE),
                g_free));
    }
  }
}

GST_START_TEST (the_public_names_are_those_listed)
{
  const gchar *list = RELEASED_FOLDER "/names.txt";
  g_autoptr (GHashTable) names = g_hash_table_new (g_str_hash, g_str_equal);
  g_auto (GStrv) listed =
      g_strsplit (g_bytes_get_data (load (list), NULL), "\n", -1);
  const GPtrArray *paths = released_files ();
  GList *features = gst_registry_get_feature_list (
      gst_registry_get (), GST_TYPE_ELEMENT_FACTORY);

  for (const GList *link = features; link; link = link->next) {
    if (g_str_has_prefix (GST_OBJECT_NAME (link->data), "heif"))
      add_element (names, link->data);
  }
  gst_plugin_feature_list_free (features);
  for (guint i = 0; i < paths->len; i++)
    add_fields (names, paths->pdata[i]);

  for (guint i = 0; listed[i]; i++)
    fail_unless (!*listed[i] || g_hash_table_remove (names, listed[i]),
        "this promise is broken: %s", listed[i]);
  g_autoptr (GList) unlisted =
      g_list_sort (g_hash_table_get_keys (names), (GCompareFunc) g_strcmp0);
  for (const GList *link = unlisted; link; link = link->next)
    g_print ("unlisted: %s\n", (const gchar *) link->data);
  fail_if (unlisted != NULL, "add the new names to %s", list);
}
GST_END_TEST

static Suite *
released_suite (void)
{
  Suite *suite = suite_create ("released");
  TCase *group = add_case (suite, "released");

  tcase_add_test (group, released_files_open_whole);
  tcase_add_test (group, the_public_names_are_those_listed);
  return suite;
}

GST_CHECK_MAIN (released)
