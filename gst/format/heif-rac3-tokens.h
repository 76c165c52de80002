/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the dictionary and the codes of a RAC3 block. */

#pragma once

#include "heif-reader.h"

typedef struct
{
  guint32 place; /* where the data has it */
  guint length;
  guint32 count;
  guint bits;
  guint32 code;
} HeifToken;

typedef struct
{
  GArray *tokens; /* HeifToken */
  GArray *sequence; /* guint32: the data, as indices of those */
} HeifTokens;

static inline HeifToken *
heif_token (const HeifTokens *tokens, guint32 index)
{
  return &g_array_index (tokens->tokens, HeifToken, index);
}

HeifTokens heif_tokens_find (HeifReader data);
void heif_tokens_clear (HeifTokens *tokens);

/* Gives canonical Huffman codes of at most 32 bits to the tokens that are in
 * use, and lists their indices in the order of the codes. */
GArray *heif_tokens_assign_codes (HeifTokens *tokens);
