/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The model of a file, which the reader fills and the writer stores. */

#pragma once

#include "heif-box.h"
#include "heif-limits.h"
#include "heif-source.h"

/* A property stays as its bytes, so that unknown ones survive an edit.
 * heif-property.h reads and builds the known ones. */
typedef struct
{
  HeifFourcc type;
  GBytes *body;
  gboolean essential;
} HeifProperty;

typedef struct
{
  HeifFourcc type;
  guint32 id;
} HeifReference;

typedef enum
{
  HEIF_IN_FILE,
  HEIF_IN_IDAT,
  HEIF_IN_ITEM,
} HeifConstruction;

typedef struct
{
  guint64 offset;
  guint64 length; /* 0: to the end */
  guint32 index; /* of the 'iloc' reference, from 1 */
} HeifExtent;

typedef struct
{
  guint32 id;
  HeifFourcc type;
  gboolean hidden;
  gboolean in_header; /* the writer is to put its data into 'idat' */
  gchar *name;
  gchar *content_type; /* of a 'mime' item, or the URI of a 'uri ' item */
  gchar *content_encoding;
  GBytes *protection; /* the body of its 'sinf' box, when it is protected */
  gchar *fault; /* why its headers cannot be trusted, or NULL */

  GArray *properties; /* HeifProperty, in stored order */
  GArray *references; /* HeifReference to others, in stored order */
  GArray *referrers; /* HeifReference from others */

  /* The data is either held here or located by the fields after it. */
  GBytes *data;
  HeifConstruction construction;
  gchar *other_file; /* its location; NULL for this file */
  GArray *extents; /* HeifExtent */

  HeifExtent placed; /* where a writer will put it */
} HeifItem;

typedef struct
{
  guint32 id;
  HeifFourcc type;
  HeifFullBox header;
  GArray *members; /* guint32 */
  GBytes *tail; /* what the grouping type adds after the members */
  GArray *properties; /* HeifProperty */
} HeifGroup;

typedef struct _HeifMaskDecoder HeifMaskDecoder;

typedef struct
{
  HeifFourcc major_brand;
  HeifFourcc minor_version;
  GArray *brands; /* HeifFourcc */
  guint32 primary_id;
  GPtrArray *items; /* HeifItem, in stored order */
  GHashTable *items_by_id;
  GPtrArray *groups; /* HeifGroup */
  GHashTable *groups_by_id;
  GBytes *idat;
  GBytes *integrity; /* the body of the first draft's 'mint' box */

  GPtrArray *tracks; /* HeifTrack */
  guint32 timescale;
  guint64 duration;
  guint64 announced_duration; /* of all fragments, or 0 */
  guint64 n_samples;
  gboolean fragmented;
  gboolean more_fragments; /* may follow at `next_box` */
  guint64 next_box;
  gboolean wide_offsets; /* for a writer: the file passes 4 GiB */
  GError *movie_fault; /* why a track, or all of them, is missing */
  GError *region_fault; /* why a track that may have held regions is missing */
  GError *meta_fault; /* why the items are missing */

  HeifSource *source; /* borrowed; NULL when every item holds its data */
  HeifMaskDecoder *mask_decoder; /* borrowed; may be NULL */
  HeifLimits limits;
  GPtrArray *warnings; /* gathered by everything that reads the file */
} HeifFile;

HeifFile *heif_file_new (const HeifLimits *limits);
void heif_file_free (HeifFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (HeifFile, heif_file_free)

void heif_file_drop_items (HeifFile *file);

/* Removes the items that are in the set @items, and every mention of them. */
void heif_file_remove_items (HeifFile *file, GHashTable *items);

HeifItem *heif_file_item (const HeifFile *file, guint32 id);
HeifGroup *heif_file_group (const HeifFile *file, guint32 id);

/* The lowest id above @after that no item, group or track has. */
guint32 heif_file_free_id (const HeifFile *file, guint32 after);
HeifItem *heif_file_add_item (HeifFile *file, guint32 id, HeifFourcc type);

/* The description and properties of @item, without its data and references. */
HeifItem *heif_file_add_item_like (
    HeifFile *file, guint32 id, const HeifItem *item);

/* The same for a group, without its members. */
HeifGroup *heif_file_add_group_like (
    HeifFile *file, guint32 id, const HeifGroup *group);
void heif_file_add_reference (
    HeifFile *file, HeifItem *from, HeifFourcc type, guint32 to);
void heif_file_remove_references (
    HeifFile *file, HeifItem *from, const gchar *type);
HeifGroup *heif_file_add_group (HeifFile *file, guint32 id, HeifFourcc type);

/* The item that is reached by first inputs and has none; NULL if that is
 * missing. */
const HeifItem *heif_item_first_input (
    const HeifFile *file, const HeifItem *item);

/* Whether @group means anything with only so many of its members. Part of a
 * list of alternatives does; half a stereo pair does not. */
gboolean heif_group_survives (const HeifGroup *group, guint members);

/* Takes @data, which has no content encoding. */
void heif_item_set_data (HeifItem *item, GBytes *data);

gboolean heif_group_has (const HeifGroup *group, guint32 id);

/* The first group of @type that lists @id. */
const HeifGroup *heif_file_group_of (
    const HeifFile *file, const gchar *type, guint32 id);

GArray *heif_properties_new (void);

/* Takes @property's body. */
void heif_properties_add (GArray *properties, HeifProperty property);
void heif_properties_add_copy (
    GArray *properties, const HeifProperty *property);

/* @types is a list, as for heif_is_any(). */
void heif_properties_remove (GArray *properties, const gchar *types);
const HeifProperty *heif_properties_find (
    const GArray *properties, const gchar *type);

/* The ids, as guint32, of the references of @type. */
GArray *heif_references_of (const GArray *references, const gchar *type);
gboolean heif_references_have (const GArray *references, const gchar *type);
gboolean heif_references_include (
    const GArray *references, const gchar *type, guint32 id);
