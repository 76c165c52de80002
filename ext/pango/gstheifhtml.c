/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The subset of HTML that is drawn. Nothing is run and nothing is loaded. */

#include <libxml/HTMLparser.h>

#include "gstheifrichtext.h"

#define MOST_HTML_BYTES (1 << 20)
#define MOST_DEPTH 256
#define USUAL_PIXELS 16
#define LONGEST_NAME 64

/* What an element hands down to its content. */
typedef struct
{
  gint weight; /* 0: the usual one */
  gboolean italic;
  gboolean underline;
  gboolean strike;
  gboolean keeps_spaces;
  gboolean hidden;
  PangoBaselineShift shift;
  gdouble scale;
  gboolean has_color;
  gboolean has_background;
  PangoColor color;
  PangoColor background;
  gchar family[LONGEST_NAME];
  gchar language[LONGEST_NAME];
  const gchar *align;
  const gchar *direction;
} Style;

static const struct
{
  const gchar *tags;
  const gchar *declarations;
} defaults[] = {
  { " b strong th dt h1 h2 h3 h4 h5 h6 ", "font-weight:bold" },
  { " i em cite var dfn address ", "font-style:italic" },
  { " u ins ", "text-decoration:underline" },
  { " s del strike ", "text-decoration:line-through" },
  { " code tt kbd samp pre ", "font-family:monospace" },
  { " pre ", "white-space:pre" },
  { " h1 ", "font-size:2em" },
  { " h2 ", "font-size:1.5em" },
  { " h3 big ", "font-size:larger" },
  { " small sub sup ", "font-size:smaller" },
  { " sub ", "vertical-align:sub" },
  { " sup ", "vertical-align:super" },
  { " mark ", "color:black;background-color:yellow" },
  { " center ", "text-align:center" },
  { " head title script style template iframe object svg audio video ",
      "display:none" },
};

static const gchar blocks[] =
    " p div h1 h2 h3 h4 h5 h6 ul ol li dl dt dd pre blockquote center table tr "
    "hr address "
    "section article header footer figure figcaption ";

static gboolean
is_among (const gchar *list, const gchar *word)
{
  g_autofree gchar *spaced = g_strconcat (" ", word, " ", NULL);

  return strstr (list, spaced) != NULL;
}

/* @otherwise if @value is none of them. */
static const gchar *
choose (const gchar *value, const gchar *const *words, const gchar *otherwise)
{
  for (; *words; words++) {
    if (g_str_equal (value, *words))
      return *words;
  }
  return otherwise;
}

static gboolean
parse_color (const gchar *value, PangoColor *color)
{
  g_auto (GStrv) parts = g_str_has_prefix (value, "rgb")
      ? g_regex_split_simple ("[^0-9.%]+", value, 0, 0)
      : NULL;
  guint16 *channels[] = { &color->red, &color->green, &color->blue };

  if (!parts || g_strv_length (parts) < 4)
    return pango_color_parse (color, value);
  for (guint i = 0; i < 3; i++) {
    gdouble level = g_ascii_strtod (parts[i + 1], NULL) /
        (strchr (parts[i + 1], '%') ? 100 : 255);

    *channels[i] = (guint16) (CLAMP (level, 0, 1) * G_MAXUINT16);
  }
  return TRUE;
}

/* The size is fitted to the box, so lengths only say how sizes relate. */
static gdouble
parse_size (const gchar *value, gdouble parent)
{
  gchar *unit = NULL;
  gdouble number = g_ascii_strtod (value, &unit);
  gdouble scale = strstr (value, "large") ? parent * 1.2
      : strstr (value, "small")           ? parent / 1.2
      : g_str_equal (unit, "%")           ? parent * number / 100
      : g_str_equal (unit, "em")          ? parent * number
      : g_str_equal (unit, "rem")         ? number
      : g_str_equal (unit, "px")          ? number / USUAL_PIXELS
      : g_str_equal (unit, "pt")          ? number / USUAL_PIXELS * 4 / 3
                                          : parent;

  return scale > 0 ? CLAMP (scale, 0.25, 4) : parent;
}

static void
set_font_property (Style *style, const gchar *name, gchar *value)
{
  if (g_str_equal (name, "font-weight"))
    style->weight = g_str_has_prefix (value, "bold") ||
            g_ascii_strtoll (value, NULL, 10) >= 600
        ? PANGO_WEIGHT_BOLD
        : PANGO_WEIGHT_NORMAL;
  else if (g_str_equal (name, "font-style"))
    style->italic = !g_str_equal (value, "normal");
  else if (g_str_equal (name, "font-size"))
    style->scale = parse_size (value, style->scale);
  else if ((g_str_equal (name, "font-family") || g_str_equal (name, "face")) &&
      strlen (value) < LONGEST_NAME)
    g_strlcpy (style->family, g_strdelimit (value, "\"'", ' '), LONGEST_NAME);
}

/* For a declaration of CSS, or an attribute that means the same. */
static void
set_property (Style *style, const gchar *name, gchar *value)
{
  if (g_str_equal (name, "color")) {
    style->has_color |= parse_color (value, &style->color);
  } else if (is_among (" background background-color ", name)) {
    style->has_background |= parse_color (value, &style->background);
  } else if (g_str_equal (name, "text-decoration")) {
    style->underline |= strstr (value, "underline") != NULL;
    style->strike |= strstr (value, "line-through") != NULL;
  } else if (is_among (" text-align align ", name)) {
    style->align = choose (value,
        (const gchar *[]){ "left", "center", "right", "start", "end", NULL },
        style->align);
  } else if (is_among (" direction dir ", name)) {
    style->direction = choose (
        value, (const gchar *[]){ "ltr", "rtl", NULL }, style->direction);
  } else if (g_str_equal (name, "vertical-align")) {
    style->shift = g_str_equal (value, "sub") ? PANGO_BASELINE_SHIFT_SUBSCRIPT
        : g_str_equal (value, "super")        ? PANGO_BASELINE_SHIFT_SUPERSCRIPT
                                              : PANGO_BASELINE_SHIFT_NONE;
  } else if (g_str_equal (name, "white-space")) {
    style->keeps_spaces = g_str_has_prefix (value, "pre");
  } else if (g_str_equal (name, "lang")) {
    g_strlcpy (style->language, value, LONGEST_NAME);
  } else {
    style->hidden |= g_str_equal (name, "hidden") ||
        (g_str_equal (name, "display") && g_str_equal (value, "none"));
    set_font_property (style, name, value);
  }
}

static void
declare (Style *style, const gchar *declarations)
{
  g_auto (GStrv) list = g_strsplit (declarations, ";", -1);

  for (guint i = 0; list[i]; i++) {
    g_auto (GStrv) parts = g_strsplit_set (list[i], ":!", 3);

    if (parts[0] && parts[1])
      set_property (style, g_strstrip (parts[0]), g_strstrip (parts[1]));
  }
}

static const gchar *
value_of (const xmlAttr *attribute)
{
  return attribute && attribute->children && attribute->children->content
      ? (const gchar *) attribute->children->content
      : "";
}

static Style
style_of (const xmlNode *element, const Style *parent)
{
  g_autofree gchar *own =
      g_ascii_strdown (value_of (xmlHasProp (element, BAD_CAST "style")), -1);
  Style style = *parent;

  for (guint i = 0; i < G_N_ELEMENTS (defaults); i++) {
    if (is_among (defaults[i].tags, (const gchar *) element->name))
      declare (&style, defaults[i].declarations);
  }
  for (const xmlAttr *attribute = element->properties; attribute;
       attribute = attribute->next) {
    g_autofree gchar *value = g_ascii_strdown (value_of (attribute), -1);

    if (is_among (" color face align dir lang hidden ",
            (const gchar *) attribute->name))
      set_property (
          &style, (const gchar *) attribute->name, g_strstrip (value));
  }
  declare (&style, own);
  return style;
}

static void
mark (GstHeifRichText *rich, const Style *style, gsize start)
{
  PangoAttribute *attributes[] = {
    style->weight ? pango_attr_weight_new ((PangoWeight) style->weight) : NULL,
    style->italic ? pango_attr_style_new (PANGO_STYLE_ITALIC) : NULL,
    style->underline ? pango_attr_underline_new (PANGO_UNDERLINE_SINGLE) : NULL,
    style->strike ? pango_attr_strikethrough_new (TRUE) : NULL,
    style->shift ? pango_attr_baseline_shift_new ((gint) style->shift) : NULL,
    style->scale != 1 ? pango_attr_scale_new (style->scale) : NULL,
    style->has_color ? pango_attr_foreground_new (style->color.red,
                           style->color.green, style->color.blue)
                     : NULL,
    style->has_background ? pango_attr_background_new (style->background.red,
                                style->background.green, style->background.blue)
                          : NULL,
    *style->family ? pango_attr_family_new (style->family) : NULL,
    *style->language
        ? pango_attr_language_new (pango_language_from_string (style->language))
        : NULL,
  };

  for (guint i = 0; i < G_N_ELEMENTS (attributes); i++) {
    if (attributes[i])
      gst_heif_rich_text_mark (rich, attributes[i], start, rich->words->len);
  }
}

static gboolean
ends_in (const GString *words, const gchar *characters)
{
  return words->len == 0 || strchr (characters, words->str[words->len - 1]);
}

static void
append_words (GstHeifRichText *rich, const gchar *content, const Style *style)
{
  g_autofree gchar *valid = g_utf8_make_valid (content, -1);
  gsize start = rich->words->len;

  for (const gchar *at = valid; *at; at++) {
    if (style->keeps_spaces || !g_ascii_isspace (*at))
      g_string_append_c (rich->words, *at);
    else if (!ends_in (rich->words, " \n"))
      g_string_append_c (rich->words, ' ');
  }
  if (rich->words->len == start)
    return;
  mark (rich, style, start);
  /* A layout has one alignment and one direction. */
  if (start == 0) {
    rich->align = style->align;
    rich->direction = style->direction;
  }
}

static void
break_line (GString *words, gboolean always)
{
  if (words->len > 0 && ends_in (words, " "))
    g_string_truncate (words, words->len - 1);
  if (always || !ends_in (words, "\n"))
    g_string_append_c (words, '\n');
}

static void
append_children (GstHeifRichText *rich, const xmlNode *parent,
    const Style *inherited, guint depth)
{
  guint items = 0;

  for (const xmlNode *node = parent->children; node && depth < MOST_DEPTH &&
       rich->words->len < GST_HEIF_MOST_TEXT_BYTES;
       node = node->next) {
    if (node->type == XML_TEXT_NODE && node->content)
      append_words (rich, (const gchar *) node->content, inherited);
    if (node->type != XML_ELEMENT_NODE)
      continue;
    const gchar *tag = (const gchar *) node->name;
    Style style = style_of (node, inherited);
    if (style.hidden)
      continue;
    if (is_among (blocks, tag) || g_str_equal (tag, "br"))
      break_line (rich->words, g_str_equal (tag, "br"));
    if (g_str_equal (tag, "li")) {
      g_autofree gchar *number = g_strdup_printf ("%u. ", ++items);

      append_words (rich,
          g_strcmp0 ((const gchar *) parent->name, "ol") == 0 ? number
                                                              : "\u2022 ",
          &style);
    }
    if (is_among (" img td th ", tag))
      append_words (rich,
          *tag == 'i' ? value_of (xmlHasProp (node, BAD_CAST "alt")) : " ",
          &style);
    append_children (rich, node, &style, depth + 1);
    if (is_among (blocks, tag))
      break_line (rich->words, FALSE);
  }
}

void
gst_heif_rich_text_append_html (GstHeifRichText *rich, const gchar *html)
{
  xmlInitParser ();
  htmlDocPtr document = htmlReadMemory (html,
      (gint) MIN (strlen (html), MOST_HTML_BYTES), NULL, "UTF-8",
      HTML_PARSE_RECOVER | HTML_PARSE_NOERROR | HTML_PARSE_NOWARNING |
          HTML_PARSE_NONET | HTML_PARSE_IGNORE_ENC);

  if (document)
    append_children (
        rich, (const xmlNode *) document, &(Style){ .scale = 1 }, 0);
  xmlFreeDoc (document);
}
