/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "heif-rac3-tokens.h"

#include <math.h>

#define MOST_ROUNDS 24
#define LONGEST_TOKEN 255
#define LONGEST_CODE 32

typedef struct
{
  guint32 first;
  guint32 second;
  gdouble gain;
} Pair;

static gint
compare_keys (gconstpointer a, gconstpointer b)
{
  return (*(const guint64 *) a > *(const guint64 *) b) -
      (*(const guint64 *) a < *(const guint64 *) b);
}

static gint
compare_gains (gconstpointer a, gconstpointer b)
{
  return (((const Pair *) a)->gain < ((const Pair *) b)->gain) -
      (((const Pair *) a)->gain > ((const Pair *) b)->gain);
}

static void
count_tokens (HeifTokens *tokens)
{
  for (guint i = 0; i < tokens->tokens->len; i++)
    heif_token (tokens, i)->count = 0;
  for (guint i = 0; i < tokens->sequence->len; i++)
    heif_token (tokens, g_array_index (tokens->sequence, guint32, i))->count++;
}

static guint64
key_at (const GArray *sequence, guint index)
{
  return (guint64) g_array_index (sequence, guint32, index) << 32 |
      g_array_index (sequence, guint32, index + 1);
}

static gdouble
weighted_log (gdouble count)
{
  return count > 0 ? count * log2 (count) : 0;
}

/* The bits by which the codes get shorter, less those of the new entry. */
static gdouble
gain_of (const HeifTokens *tokens, Pair pair, gdouble count)
{
  const HeifToken *first = heif_token (tokens, pair.first);
  const HeifToken *second = heif_token (tokens, pair.second);
  gdouble total = tokens->sequence->len;
  gdouble rest = pair.first == pair.second
      ? weighted_log (first->count - 2 * count) - weighted_log (first->count)
      : weighted_log (first->count - count) +
          weighted_log (second->count - count) - weighted_log (first->count) -
          weighted_log (second->count);

  return weighted_log (total) - weighted_log (total - count) +
      weighted_log (count) + rest - 8.0 * (first->length + second->length + 1);
}

static GArray *
list_pairs (const HeifTokens *tokens)
{
  const GArray *sequence = tokens->sequence;
  g_autoptr (GArray) keys =
      g_array_sized_new (FALSE, FALSE, sizeof (guint64), sequence->len);
  GArray *pairs = g_array_new (FALSE, FALSE, sizeof (Pair));

  for (guint i = 0; i + 1 < sequence->len; i++) {
    guint64 key = key_at (sequence, i);

    g_array_append_val (keys, key);
    /* In a run, each token is in one pair only. */
    i += i + 2 < sequence->len && key == key_at (sequence, i + 1);
  }
  g_array_sort (keys, compare_keys);

  for (guint start = 0, end = 0; start < keys->len; start = end) {
    guint64 key = g_array_index (keys, guint64, start);
    Pair pair = { (guint32) (key >> 32), (guint32) key, 0 };

    while (end < keys->len && g_array_index (keys, guint64, end) == key)
      end++;
    if (end - start > 2 &&
        heif_token (tokens, pair.first)->length +
                heif_token (tokens, pair.second)->length <=
            LONGEST_TOKEN)
      pair.gain = gain_of (tokens, pair, end - start);
    if (pair.gain > 0)
      g_array_append_val (pairs, pair);
  }
  g_array_sort (pairs, compare_gains);
  return pairs;
}

/* One to one, with both halves spread over the bits that GLib hashes. */
static guint64
scramble (guint64 key)
{
  key *= G_GUINT64_CONSTANT (0x9e3779b97f4a7c15);
  return key >> 32 | key << 32;
}

/* The best pairs that cannot overlap become tokens. */
static gboolean
join_pairs (HeifTokens *tokens)
{
  g_autoptr (GArray) pairs = list_pairs (tokens);
  g_autoptr (GHashTable) joined =
      g_hash_table_new_full (g_int64_hash, g_int64_equal, g_free, NULL);
  g_autofree gboolean *begins = g_new0 (gboolean, tokens->tokens->len);
  g_autofree gboolean *ends = g_new0 (gboolean, tokens->tokens->len);
  GArray *sequence = tokens->sequence;
  guint kept = 0;

  for (guint i = 0; i < pairs->len; i++) {
    const Pair *pair = &g_array_index (pairs, Pair, i);
    guint64 key = scramble ((guint64) pair->first << 32 | pair->second);

    if (ends[pair->first] || begins[pair->second])
      continue;
    begins[pair->first] = ends[pair->second] = TRUE;

    g_hash_table_insert (joined, g_memdup2 (&key, sizeof key),
        GUINT_TO_POINTER (tokens->tokens->len));
    g_array_append_vals (tokens->tokens,
        &(HeifToken){ .length = heif_token (tokens, pair->first)->length +
                heif_token (tokens, pair->second)->length },
        1);
  }

  for (guint32 i = 0, place = 0; i < sequence->len; i++) {
    guint32 token = g_array_index (sequence, guint32, i);
    guint32 both = i + 1 < sequence->len && begins[token]
        ? GPOINTER_TO_UINT (g_hash_table_lookup (
              joined, &(guint64){ scramble (key_at (sequence, i)) }))
        : 0;

    i += both > 0;
    token = g_array_index (sequence, guint32, kept++) = both > 0 ? both : token;
    heif_token (tokens, token)->place = place;
    place += heif_token (tokens, token)->length;
  }
  g_array_set_size (sequence, kept);
  count_tokens (tokens);
  return pairs->len > 0;
}

HeifTokens
heif_tokens_find (HeifReader data)
{
  HeifTokens tokens = { g_array_new (FALSE, TRUE, sizeof (HeifToken)),
    g_array_sized_new (FALSE, FALSE, sizeof (guint32), (guint) data.left) };

  g_array_set_size (tokens.tokens, G_MAXUINT8 + 1);
  for (guint32 i = 0; i < data.left; i++) {
    guint32 byte = data.data[i];

    *heif_token (&tokens, byte) = (HeifToken){ .place = i, .length = 1 };
    g_array_append_val (tokens.sequence, byte);
  }
  count_tokens (&tokens);
  for (guint round = 0; round < MOST_ROUNDS && join_pairs (&tokens); round++)
    continue;
  return tokens;
}

void
heif_tokens_clear (HeifTokens *tokens)
{
  g_array_unref (tokens->tokens);
  g_array_unref (tokens->sequence);
}

static gint
compare_counts (gconstpointer a, gconstpointer b, gpointer tokens)
{
  guint32 first = heif_token (tokens, *(const guint32 *) a)->count;
  guint32 second = heif_token (tokens, *(const guint32 *) b)->count;

  return (first < second) - (first > second);
}

/* Huffman's tree by two queues, for @order from frequent to rare. No token
 * weighs less than @least. Gives the longest code. */
static guint
set_lengths (HeifTokens *tokens, const GArray *order, guint64 least)
{
  guint leaves = order->len;
  g_autofree guint64 *weights = g_new0 (guint64, 2 * (gsize) leaves);
  g_autofree guint *parents = g_new0 (guint, 2 * (gsize) leaves);
  g_autofree guint *depths = g_new0 (guint, 2 * (gsize) leaves);

  for (guint i = 0; i < leaves; i++)
    weights[i] =
        MAX (heif_token (tokens, g_array_index (order, guint32, leaves - 1 - i))
                 ->count,
            least);
  for (guint made = leaves, leaf = 0, inner = leaves; made + 1 < 2 * leaves;
       made++) {
    for (guint side = 0; side < 2; side++) {
      guint child =
          leaf < leaves && (inner == made || weights[leaf] <= weights[inner])
          ? leaf++
          : inner++;

      weights[made] += weights[child];
      parents[child] = made;
    }
  }
  for (guint node = 2 * leaves - 2; node-- > 0;)
    depths[node] = depths[parents[node]] + 1;
  for (guint i = 0; i < leaves; i++)
    heif_token (tokens, g_array_index (order, guint32, leaves - 1 - i))->bits =
        MAX (depths[i], 1);
  return depths[0];
}

GArray *
heif_tokens_assign_codes (HeifTokens *tokens)
{
  GArray *order = g_array_new (FALSE, FALSE, sizeof (guint32));
  guint64 code = 0;
  guint bits = 0;

  for (guint32 i = 0; i < tokens->tokens->len; i++) {
    if (heif_token (tokens, i)->count > 0)
      g_array_append_val (order, i);
  }
  g_array_sort_with_data (order, compare_counts, tokens);
  for (guint64 least = 1;
       order->len > 0 && set_lengths (tokens, order, least) > LONGEST_CODE;
       least *= 2)
    continue;

  for (guint i = 0; i < order->len; i++) {
    HeifToken *token = heif_token (tokens, g_array_index (order, guint32, i));

    code <<= token->bits - bits;
    bits = token->bits;
    token->code = (guint32) code++;
  }
  return order;
}
