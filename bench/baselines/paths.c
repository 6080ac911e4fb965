/* The depth-first path search over a prebuilt matrix: P(average reward > x).
   Usage: paths CHAIN.tra CHAIN.rew HORIZON X THRESHOLD */
#include "chain.h"

enum { MAX_VECTORS = 1 << 20 };

/* A k vector, with those that one more visit leads to. */
typedef struct { double mass; int next[MAX_LEVELS]; unsigned char visits[MAX_LEVELS]; } Vector;

static Vector *vectors;
static int vector_count = 1;
static double least_prefix[MAX_STEPS + 2];
static long long paths;

static int add_vector(int from, int visited) {
  Vector wanted = vectors[from];
  wanted.visits[visited]++;
  int found = 0;
  for (int same = 0; found < vector_count; found++) {
    for (same = 0; same < level_count && vectors[found].visits[same] == wanted.visits[same];) same++;
    if (same == level_count) break;
  }
  require(found < MAX_VECTORS, "fewer k vectors");
  if (found == vector_count) vector_count++;
  for (int l = 0; l < level_count; l++) vectors[found].visits[l] = wanted.visits[l];
  return vectors[from].next[visited] = found;
}

static void search(int state, int depth, double prefix, int before) {
  int vector = vectors[before].next[level[state]];
  if (vector == 0) vector = add_vector(before, level[state]);
  vectors[vector].mass += prefix;
  paths++;
  for (int e = row[state]; e < row[state + 1]; e++) {
    double longer = prefix * edges[e].probability;
    if (longer < least_prefix[depth + 1]) break;
    search(edges[e].target, depth + 1, longer, vector);
  }
}

/* The conditional distribution, by the recurrence of convex combinations. */
static double exceeds(const Vector *vector, double x, int *steps) {
  double above[MAX_STEPS], below[MAX_STEPS], omega[MAX_STEPS + 1] = {0};
  int highs = 0, lows = 0;
  for (int l = 0; l < level_count; l++) {
    for (int k = 0; k < vector->visits[l]; k++) *(levels[l] > x ? &above[highs++] : &below[lows++]) = levels[l];
  }
  *steps = highs + lows - 1;
  for (int i = 0; i < highs; i++) {
    omega[0] = 1;
    for (int j = 0; j < lows; j++) {
      omega[j + 1] = ((above[i] - x) * omega[j] + (x - below[j]) * omega[j + 1]) / (above[i] - below[j]);
    }
  }
  return omega[lows];
}

int main(int argc, char **argv) {
  require(argc == 6, "five arguments");
  read_chain(argv[1], argv[2], atof(argv[3]));
  double began = now(), value = 0;
  vectors = calloc(MAX_VECTORS, sizeof *vectors);
  for (int n = 0; n <= MAX_STEPS + 1; n++) least_prefix[n] = atof(argv[5]) / at_least[n];
  search(0, 0, 1, 0);
  for (int v = 1, steps; v < vector_count; v++) {
    double conditional = exceeds(&vectors[v], atof(argv[4]), &steps);
    value += weight[steps] * vectors[v].mass * conditional;
  }
  printf("{ \"value\": %.17g, \"paths\": %lld, \"seconds\": %g }\n", value, paths, now() - began);
}
