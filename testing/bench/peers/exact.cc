// exact FILE VERTICES SOURCES OBJECTIVE: prints the optimum of a generated graph, by LEMON.
// With SOURCES 0 the blossom algorithm finds a maximum weight matching, or under min_cost the cheapest
// perfect matching and the processor seconds of that solve alone. Otherwise the first
// so many vertices are the smaller side of a complete bipartite graph, and the network simplex
// method assigns them all, under the OBJECTIVE max_weight or min_cost.
#include <lemon/matching.h>
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string>

// Reads the next run of digits, much faster than scanf. Returns -1 at the end of the file.
static long long NextNumber(std::FILE* file) {
  int c;
  while ((c = getc_unlocked(file)) < '0' || c > '9') {
    if (c == EOF) return -1;
  }
  long long number = 0;
  for (; '0' <= c && c <= '9'; c = getc_unlocked(file)) number = 10 * number + (c - '0');
  return number;
}

// Calls add with each edge's ends, numbered from 0, and its weight. Returns the number of edges.
template <typename Add>
static long long ReadEdges(std::FILE* file, int vertices, Add add) {
  if (std::ungetc(std::getc(file), file) == '%') {
    // Matrix Market's banner holds no digits, and three sizes follow it.
    for (int i = 0; i < 3; i++) NextNumber(file);
  }
  for (long long count = 0;; count++) {
    const long long u = NextNumber(file), v = NextNumber(file), weight = NextNumber(file);
    if (u < 0) return count;
    if (u < 1 || v < 1 || u == v || u > vertices || v > vertices || weight < 1) {
      std::fprintf(stderr, "edge %lld is not that of a generated graph\n", count + 1);
      std::exit(1);
    }
    add(u - 1, v - 1, weight);
  }
}

static void Match(std::FILE* file, int vertices, bool min_cost) {
  using Graph = lemon::SmartGraph;
  using Weights = Graph::EdgeMap<long long>;
  Graph graph;
  Weights weights(graph);
  for (int v = 0; v < vertices; v++) graph.addNode();
  const long long edges = ReadEdges(file, vertices, [&](int u, int v, long long weight) {
    weights[graph.addEdge(Graph::nodeFromId(u), Graph::nodeFromId(v))] = min_cost ? -weight : weight;
  });
  if (min_cost) {
    lemon::MaxWeightedPerfectMatching<Graph, Weights> perfect(graph, weights);
    const std::clock_t start = std::clock();
    if (!perfect.run()) {
      std::fputs("there is no perfect matching\n", stderr);
      std::exit(1);
    }
    const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
    std::printf("weight %lld\npairs %d\nsolve %f\n", -perfect.matchingWeight(), vertices / 2, seconds);
    return;
  }
  lemon::MaxWeightedMatching<Graph, Weights> matching(graph, weights);
  matching.run();
  std::printf("weight %lld\nkept %lld\n", matching.matchingWeight(), edges);
}

static void Assign(std::FILE* file, int vertices, int sources, int sign) {
  using Graph = lemon::SmartDigraph;
  using Simplex = lemon::NetworkSimplex<Graph, int, long long>;
  Graph graph;
  Graph::ArcMap<long long> costs(graph);
  Graph::NodeMap<int> supplies(graph);
  for (int v = 0; v < vertices; v++) supplies[graph.addNode()] = v < sources ? 1 : -1;
  const long long edges = ReadEdges(file, vertices, [&](int u, int v, long long weight) {
    costs[graph.addArc(Graph::nodeFromId(u), Graph::nodeFromId(v))] = sign * weight;
  });
  // One more source takes the targets that are left over, at no cost.
  const Graph::Node spare = graph.addNode();
  supplies[spare] = vertices - 2 * sources;
  for (int v = sources; v < vertices; v++) costs[graph.addArc(spare, Graph::nodeFromId(v))] = 0;
  Simplex simplex(graph);
  if (simplex.costMap(costs).supplyMap(supplies).run() != Simplex::OPTIMAL) {
    std::fputs("there is no full assignment\n", stderr);
    std::exit(1);
  }
  std::printf("weight %lld\nkept %lld\n", sign * simplex.totalCost(), edges);
}

int main(int argc, char** argv) {
  std::FILE* file = argc == 5 ? std::fopen(argv[1], "r") : nullptr;
  if (file == nullptr) {
    std::fputs("usage: exact FILE VERTICES SOURCES OBJECTIVE\n", stderr);
    return 2;
  }
  const int vertices = std::atoi(argv[2]), sources = std::atoi(argv[3]);
  const bool min_cost = argv[4] == std::string("min_cost");
  if (sources == 0) {
    Match(file, vertices, min_cost);
  } else {
    Assign(file, vertices, sources, min_cost ? 1 : -1);
  }
}
