/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-grouping.h"

#define KEPT_TYPES "regm udes stmi vsmi"
#define MOST_GROUPINGS 32

typedef struct
{
  guint first_sample;
  guint32 index; /* among all descriptions, from 1 */
} Run;

static void
clear_description (gpointer data)
{
  g_bytes_unref (((HeifGroupDescription *) data)->body);
}

void
heif_grouping_free (HeifGrouping *grouping)
{
  g_array_unref (grouping->descriptions);
  g_array_unref (grouping->runs);
  g_free (grouping);
}

static HeifGrouping *
find (const HeifTrack *track, HeifFourcc type)
{
  for (guint i = 0; i < track->groupings->len; i++) {
    if (((HeifGrouping *) track->groupings->pdata[i])->type == type)
      return track->groupings->pdata[i];
  }
  return NULL;
}

static HeifGrouping *
ensure (HeifTrack *track, HeifFourcc type)
{
  HeifGrouping *grouping = find (track, type);

  if (grouping)
    return grouping;
  grouping = g_new (HeifGrouping, 1);
  *grouping = (HeifGrouping){ type,
    g_array_new (FALSE, FALSE, sizeof (HeifGroupDescription)),
    g_array_new (FALSE, FALSE, sizeof (Run)), 0 };
  g_array_set_clear_func (grouping->descriptions, clear_description);
  g_ptr_array_add (track->groupings, grouping);
  return grouping;
}

static const HeifGroupDescription *
description_at (const HeifGrouping *grouping, guint32 index)
{
  return index > 0 && index <= grouping->descriptions->len
      ? &g_array_index (grouping->descriptions, HeifGroupDescription, index - 1)
      : NULL;
}

static guint32
overall_index (const HeifGrouping *grouping, guint32 index, guint64 fragment)
{
  guint low = 0;
  guint high = grouping->descriptions->len;

  if (fragment == 0 || index <= HEIF_LOCAL_DESCRIPTIONS)
    fragment = 0;
  else
    index -= HEIF_LOCAL_DESCRIPTIONS;
  while (low < high) {
    guint middle = low + (high - low) / 2;

    if (description_at (grouping, middle + 1)->fragment < fragment)
      low = middle + 1;
    else
      high = middle;
  }

  const HeifGroupDescription *found =
      index > 0 && index <= grouping->descriptions->len
      ? description_at (grouping, low + index)
      : NULL;
  return found && found->fragment == fragment ? low + index : 0;
}

static void
add_run (HeifGrouping *grouping, guint first_sample, guint32 index)
{
  GArray *runs = grouping->runs;

  while (runs->len > 0 &&
      g_array_index (runs, Run, runs->len - 1).first_sample >= first_sample)
    g_array_set_size (runs, runs->len - 1);
  if (runs->len == 0 || g_array_index (runs, Run, runs->len - 1).index != index)
    g_array_append_vals (runs, &(Run){ first_sample, index }, 1);
}

/* Version 0 gives no lengths, so an entry must be walked. */
static guint64
measure (HeifFourcc type, HeifReader body)
{
  gsize before = body.left;

  for (guint i = 0; heif_is (type, "udes") && i < 4; i++)
    g_free (heif_read_string (&body));
  if (heif_is_any (type, "stmi vsmi")) {
    gboolean wide = heif_is (type, "stmi");

    heif_read_u32 (&body);
    heif_reader_skip (
        &body, (guint64) heif_read_field (&body, wide) * (wide ? 4 : 2));
  }
  for (guint32 count = heif_is (type, "regm") ? heif_read_u32 (&body) : 0;
       count > 0 && !body.overrun; count--) {
    heif_read_u32 (&body);
    heif_reader_skip (&body, (guint64) 9 * heif_read_u16 (&body));
  }
  return body.overrun || before == body.left ? G_MAXUINT64 : before - body.left;
}

static gboolean
read_sgpd (
    HeifGrouping *grouping, HeifReader body, guint version, guint64 fragment)
{
  guint32 default_length = version >= 1 ? heif_read_u32 (&body) : 0;
  guint32 default_index = version >= 2 ? heif_read_u32 (&body) : 0;

  if (fragment == 0)
    grouping->default_index = default_index;
  for (guint32 count = heif_read_u32 (&body); count > 0 && !body.overrun;
       count--) {
    HeifReader entry = heif_reader_slice (&body,
        version == 0             ? measure (grouping->type, body)
            : default_length > 0 ? MAX (default_length, 4)
                                 : heif_read_u32 (&body));

    if (!entry.overrun)
      g_array_append_vals (grouping->descriptions,
          &(HeifGroupDescription){ heif_reader_copy (&entry), fragment }, 1);
  }
  return !body.overrun;
}

static gboolean
read_sbgp (HeifGrouping *grouping, HeifReader body, guint version,
    guint64 fragment, guint sample, guint end)
{
  heif_reader_skip (&body, version == 1 ? 4 : 0);
  for (guint32 count = heif_read_u32 (&body);
       count > 0 && sample < end && !body.overrun; count--) {
    guint32 samples = heif_read_u32 (&body);

    add_run (grouping, sample,
        overall_index (grouping, heif_read_u32 (&body), fragment));
    sample += MIN (samples, end - sample);
  }
  add_run (grouping, sample, grouping->default_index);
  return !body.overrun;
}

void
heif_groupings_read (HeifFile *file, HeifTrack *track, HeifReader parent,
    guint64 fragment, guint first_sample)
{
  static const gchar *const order[] = { "sgpd", "sbgp" };

  for (guint pass = 0; pass < G_N_ELEMENTS (order); pass++) {
    HeifBox box;

    for (HeifReader children = parent; heif_box_next (&children, &box);) {
      guint version = heif_read_full_box (&box.body).version;
      HeifFourcc type = heif_read_u32 (&box.body);

      /* A digest in the track's 'meta' box may be of the samples in any group.
       */
      if (!heif_is (box.type, order[pass]) ||
          !(heif_is_any (type, KEPT_TYPES) ||
              (pass == 1 && track->meta &&
                  (find (track, type) ||
                      track->groupings->len < MOST_GROUPINGS))))
        continue;
      if (!(pass == 0 ? read_sgpd (
                            ensure (track, type), box.body, version, fragment)
                      : read_sbgp (ensure (track, type), box.body, version,
                            fragment, first_sample, track->n_samples)))
        heif_warn (file->warnings,
            "%s: the '%s' groups of track %u are cut short", order[pass],
            HEIF_NAME (type), track->id);
    }
  }
}

static void
write_sbgp (
    const HeifGrouping *grouping, guint samples, guint32 base, GByteArray *out)
{
  const Run *runs = (const Run *) grouping->runs->data;
  gsize mark = heif_full_box_open (out, heif_fourcc ("sbgp"), 0, 0);

  heif_write_u32 (out, grouping->type);
  heif_write_u32 (out, grouping->runs->len + (runs[0].first_sample > 0));
  if (runs[0].first_sample > 0) {
    heif_write_u32 (out, runs[0].first_sample);
    heif_write_u32 (out, 0);
  }
  for (guint i = 0; i < grouping->runs->len; i++) {
    heif_write_u32 (out,
        (i + 1 < grouping->runs->len ? runs[i + 1].first_sample : samples) -
            runs[i].first_sample);
    heif_write_u32 (out, runs[i].index > 0 ? base + runs[i].index : 0);
  }
  heif_box_close (out, mark);
}

void
heif_groupings_write (
    const HeifTrack *track, gboolean in_fragment, GByteArray *out)
{
  for (guint i = 0; i < track->groupings->len; i++) {
    const HeifGrouping *grouping = track->groupings->pdata[i];
    gsize mark = heif_full_box_open (out, heif_fourcc ("sgpd"), 1, 0);

    heif_write_u32 (out, grouping->type);
    heif_write_u32 (out, 0);
    heif_write_u32 (out, grouping->descriptions->len);
    for (guint32 index = 1; index <= grouping->descriptions->len; index++) {
      GBytes *body = description_at (grouping, index)->body;

      heif_write_u32 (out, (guint32) g_bytes_get_size (body));
      heif_write_bytes (out, body);
    }
    heif_box_close (out, mark);
    if (grouping->runs->len > 0)
      write_sbgp (grouping, track->n_samples,
          in_fragment ? HEIF_LOCAL_DESCRIPTIONS : 0, out);
  }
}

gboolean
heif_track_has_grouping (const HeifTrack *track, const gchar *type)
{
  return find (track, heif_fourcc (type)) != NULL;
}

guint32
heif_track_group_index (const HeifTrack *track, const gchar *type, guint sample)
{
  const HeifGrouping *grouping = find (track, heif_fourcc (type));
  guint low = 0;
  guint high = grouping ? grouping->runs->len : 0;

  while (low < high) {
    guint middle = low + (high - low) / 2;

    if (g_array_index (grouping->runs, Run, middle).first_sample <= sample)
      low = middle + 1;
    else
      high = middle;
  }
  return low > 0 ? g_array_index (grouping->runs, Run, low - 1).index
      : grouping ? grouping->default_index
                 : 0;
}

const HeifGroupDescription *
heif_track_group_of (const HeifTrack *track, const gchar *type, guint sample)
{
  const HeifGrouping *grouping = find (track, heif_fourcc (type));

  return grouping
      ? description_at (grouping, heif_track_group_index (track, type, sample))
      : NULL;
}

const HeifGroupDescription *
heif_track_description (
    const HeifTrack *track, const gchar *type, guint32 index, guint64 fragment)
{
  const HeifGrouping *grouping = find (track, heif_fourcc (type));

  return grouping
      ? description_at (grouping, overall_index (grouping, index, fragment))
      : NULL;
}

guint32
heif_track_add_description (HeifTrack *track, const gchar *type, GBytes *body)
{
  GArray *descriptions = ensure (track, heif_fourcc (type))->descriptions;

  g_array_append_vals (
      descriptions, &(HeifGroupDescription){ g_bytes_ref (body), 0 }, 1);
  return descriptions->len;
}

void
heif_track_join_group (HeifTrack *track, const gchar *type, guint32 index)
{
  if (index > 0 || find (track, heif_fourcc (type)))
    add_run (ensure (track, heif_fourcc (type)), track->n_samples, index);
}
