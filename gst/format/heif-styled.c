/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-styled.h"

#include "heif-webvtt.h"

#define MOST_NESTING 32
#define LONGEST_TAG 256
#define LONGEST_ENTITY 10
/* WebVTT has no colours of its own but eight classes. */
#define COLOR_CLASS "color_"

static const gchar *const flag_tags[] = { "b", "i", "u" };

static const struct
{
  const gchar *name;
  guint32 rgb;
} colors[] = {
  { "white", 0xffffff },
  { "lime", 0x00ff00 },
  { "cyan", 0x00ffff },
  { "red", 0xff0000 },
  { "yellow", 0xffff00 },
  { "magenta", 0xff00ff },
  { "blue", 0x0000ff },
  { "black", 0x000000 },
};

static const struct
{
  const gchar *name;
  gunichar character;
} entities[] = {
  { "amp;", '&' },
  { "lt;", '<' },
  { "gt;", '>' },
  { "quot;", '"' },
  { "apos;", '\'' },
  { "nbsp;", 0xa0 },
  { "lrm;", 0x200e },
  { "rlm;", 0x200f },
};

HeifStyled *
heif_styled_new (void)
{
  HeifStyled *styled = g_new (HeifStyled, 1);

  *styled = (HeifStyled){ g_string_new (NULL),
    g_array_new (FALSE, FALSE, sizeof (HeifRun)) };
  return styled;
}

void
heif_styled_free (HeifStyled *styled)
{
  g_string_free (styled->text, TRUE);
  g_array_unref (styled->runs);
  g_free (styled);
}

void
heif_styled_append (
    HeifStyled *styled, const gchar *text, gsize length, HeifStyle style)
{
  HeifRun *last = styled->runs->len > 0
      ? &g_array_index (styled->runs, HeifRun, styled->runs->len - 1)
      : NULL;
  gsize start = styled->text->len;

  g_string_append_len (styled->text, text, (gssize) length);
  if (last && last->end == start && last->style.flags == style.flags &&
      last->style.color == style.color)
    last->end += length;
  else if (length > 0 && (style.flags || style.color))
    g_array_append_vals (
        styled->runs, &(HeifRun){ start, start + length, style }, 1);
}

static guint32
color_named (const gchar *word)
{
  const gchar *digits = word[0] == '#'       ? word + 1
      : g_str_has_prefix (word, COLOR_CLASS) ? word + strlen (COLOR_CLASS)
                                             : "";
  guint64 rgb = 0;

  for (guint i = 0; i < G_N_ELEMENTS (colors); i++) {
    if (g_str_equal (word, colors[i].name))
      return 0xff000000 | colors[i].rgb;
  }
  return strlen (digits) == 6 &&
          g_ascii_string_to_unsigned (digits, 16, 0, 0xffffff, &rgb, NULL)
      ? 0xff000000 | (guint32) rgb
      : 0;
}

/* @words are a tag's name and its classes or attributes. */
static HeifStyle
style_of (GStrv words, HeifStyle style)
{
  for (guint i = 0; i < G_N_ELEMENTS (flag_tags); i++)
    style.flags |= g_str_equal (words[0], flag_tags[i]) ? 1U << i : 0;

  /* What follows <v and <lang is a name. */
  for (guint i = 1, named = 0; words[i] && !g_str_equal (words[0], "v") &&
       !g_str_equal (words[0], "lang");
       i++) {
    gboolean is_background = g_str_has_prefix (words[named], "b") && named > 0;

    style.flags |= g_str_equal (words[i], "bold") ? HEIF_STYLE_BOLD
        : g_str_equal (words[i], "italic")        ? HEIF_STYLE_ITALIC
                                                  : 0;
    if (color_named (words[i]) && !is_background)
      style.color = color_named (words[i]);
    named = *words[i] ? i : named;
  }
  return style;
}

/* Gives how much of @text, which begins with '&', is an entity; 0 if none. */
static gsize
read_entity (const gchar *text, gunichar *character)
{
  gboolean hex = text[1] == '#' && g_ascii_tolower (text[2]) == 'x';
  gchar *end = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (entities); i++) {
    *character = entities[i].character;
    if (strncmp (text + 1, entities[i].name, strlen (entities[i].name)) == 0)
      return strlen (entities[i].name) + 1;
  }
  if (text[1] != '#' || !g_ascii_isxdigit (text[2 + hex]))
    return 0;

  guint64 number = g_ascii_strtoull (text + 2 + hex, &end, hex ? 16 : 10);
  *character = (gunichar) MIN (number, G_MAXUINT32);
  return *end == ';' && end - text <= LONGEST_ENTITY && number > 0 &&
          g_unichar_validate (*character)
      ? (gsize) (end - text) + 1
      : 0;
}

typedef struct
{
  HeifStyle styles[MOST_NESTING + 1];
  guint depth;
  gboolean is_hidden;
} Nesting;

static void
read_tag (HeifStyled *styled, Nesting *nesting, const gchar *tag, gsize length)
{
  static const gchar *const unseen[] = { "script", "style", "title", NULL };
  static const gchar *const breaks[] = { "br", "p", "div", "li", NULL };
  static const gchar *const voids[] = { "img", "hr", "wbr", "meta", "link",
    "input", "col", NULL };
  gboolean closes = *tag == '/';
  g_autofree gchar *lower =
      g_ascii_strdown (tag + closes, (gssize) length - closes);
  g_auto (GStrv) words = g_strsplit_set (lower, " \t\n.=\"'/", -1);

  /* Times, comments, declarations and void elements have no end tag. */
  if (!words[0] || !g_ascii_isalpha (words[0][0]) ||
      g_strv_contains (voids, words[0]))
    return;
  if (g_strv_contains (unseen, words[0]))
    nesting->is_hidden = !closes;
  if (g_strv_contains (breaks, words[0])) {
    if (!closes && styled->text->len > 0)
      g_string_append_c (styled->text, '\n');
  } else if (closes) {
    nesting->depth -= nesting->depth > 0;
  } else if (nesting->depth++ < MOST_NESTING) {
    nesting->styles[nesting->depth] =
        style_of (words, nesting->styles[nesting->depth - 1]);
  }
}

void
heif_styled_append_markup (HeifStyled *styled, const gchar *markup)
{
  Nesting nesting = { 0 };

  while (*markup) {
    const gchar *tag_end = *markup == '<' &&
            (g_ascii_isalnum (markup[1]) || markup[1] == '/' ||
                markup[1] == '!')
        ? g_strstr_len (markup, LONGEST_TAG, ">")
        : NULL;
    gunichar character = 0;
    gsize entity = *markup == '&' ? read_entity (markup, &character) : 0;
    gsize length = tag_end ? (gsize) (tag_end - markup) + 1
        : entity > 0       ? entity
                           : strcspn (markup + 1, "<&") + 1;
    gchar utf8[6];

    if (tag_end)
      read_tag (styled, &nesting, markup + 1, length - 2);
    else if (!nesting.is_hidden)
      heif_styled_append (styled, entity > 0 ? utf8 : markup,
          entity > 0 ? (gsize) g_unichar_to_utf8 (character, utf8) : length,
          nesting.styles[MIN (nesting.depth, MOST_NESTING)]);
    markup += length;
  }
}

void
heif_styled_append_text (HeifStyled *styled, const HeifText *text)
{
  g_autofree gchar *cues = g_str_equal (text->type, HEIF_WEBVTT)
      ? heif_webvtt_first_cues (text->text)
      : NULL;

  if (cues || g_str_equal (text->type, HEIF_HTML))
    heif_styled_append_markup (styled, cues ? cues : text->text);
  else
    heif_styled_append (
        styled, text->text, strlen (text->text), (HeifStyle){ 0 });
}

static void
append_escaped (GString *out, const gchar *text, gsize length)
{
  for (gsize i = 0; i < length; i++) {
    if (text[i] == '&' || text[i] == '<' || text[i] == '>')
      g_string_append (out,
          text[i] == '&'       ? "&amp;"
              : text[i] == '<' ? "&lt;"
                               : "&gt;");
    else
      g_string_append_c (out, text[i]);
  }
}

static void
open_color (GString *out, guint32 rgb, gboolean for_pango)
{
  for (guint i = 0; !for_pango && i < G_N_ELEMENTS (colors); i++) {
    if (colors[i].rgb == rgb) {
      g_string_append_printf (out, "<c.%s>", colors[i].name);
      return;
    }
  }
  g_string_append_printf (out,
      for_pango ? "<span foreground=\"#%06x\">" : "<c." COLOR_CLASS "%06x>",
      rgb);
}

static gchar *
to_markup (const HeifStyled *styled, gboolean for_pango)
{
  GString *out = g_string_new (NULL);
  gsize done = 0;

  for (guint r = 0; r < styled->runs->len; r++) {
    const HeifRun *run = &g_array_index (styled->runs, HeifRun, r);

    append_escaped (out, styled->text->str + done, run->start - done);
    if (run->style.color)
      open_color (out, run->style.color & 0xffffff, for_pango);
    for (guint i = 0; i < G_N_ELEMENTS (flag_tags); i++) {
      if (run->style.flags >> i & 1)
        g_string_append_printf (out, "<%s>", flag_tags[i]);
    }
    append_escaped (out, styled->text->str + run->start, run->end - run->start);
    for (guint i = G_N_ELEMENTS (flag_tags); i-- > 0;) {
      if (run->style.flags >> i & 1)
        g_string_append_printf (out, "</%s>", flag_tags[i]);
    }
    g_string_append (out,
        !run->style.color ? ""
            : for_pango   ? "</span>"
                          : "</c>");
    done = run->end;
  }
  append_escaped (out, styled->text->str + done, styled->text->len - done);
  return g_string_free (out, FALSE);
}

gchar *
heif_styled_to_webvtt (const HeifStyled *styled)
{
  return to_markup (styled, FALSE);
}

gchar *
heif_styled_to_pango (const HeifStyled *styled)
{
  return to_markup (styled, TRUE);
}

void
heif_styled_store (const HeifStyled *styled, HeifText *text)
{
  g_free (text->text);
  g_free (text->type);
  text->text = styled->runs->len > 0 ? heif_styled_to_webvtt (styled)
                                     : g_strdup (styled->text->str);
  text->type = g_strdup (styled->runs->len > 0 ? HEIF_WEBVTT : HEIF_PLAIN_TEXT);
}
