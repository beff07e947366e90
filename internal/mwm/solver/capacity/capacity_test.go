package capacity

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchbeam/matchbeam/internal/mwm/solver/flow"
)

type weighting struct {
	name string
	draw func(r *rand.Rand, u, v uint32) float64
}

var weightings = []weighting{
	{"ones", func(*rand.Rand, uint32, uint32) float64 { return 1 }},
	{"ties", func(r *rand.Rand, _, _ uint32) float64 { return float64(1 + r.IntN(3)) }},
	{"uniform", func(r *rand.Rand, _, _ uint32) float64 { return float64(1 + r.IntN(1e6)) }},
	{"huge", func(r *rand.Rand, _, _ uint32) float64 { return float64(1 + r.Int64N(1<<50-1)) }},
	{"shifted", func(r *rand.Rand, _, _ uint32) float64 { return float64(1<<49 + r.Int64N(1000)) }},
	{"product", func(_ *rand.Rand, u, v uint32) float64 { return float64(u+1) * float64(v+1) }},
	{"real", func(r *rand.Rand, _, _ uint32) float64 { return 1 - r.Float64() }},
	{"range", func(r *rand.Rand, _, _ uint32) float64 { return math.Pow(10, 600*r.Float64()-300) }},
	{"greatest", func(r *rand.Rand, _, _ uint32) float64 { return math.MaxFloat64 / float64(1+r.IntN(3)) }},
}

func edge(u, v uint32, w float64) Edge { return Edge{U: u, V: v, W: w} }

func randomEdges(r *rand.Rand, n, draws int, w weighting) (edges []Edge) {
	seen := map[[2]uint32]bool{}
	for range draws {
		u, v := uint32(r.IntN(n)), uint32(r.IntN(n))
		if pair := [2]uint32{min(u, v), max(u, v)}; u != v && !seen[pair] {
			seen[pair] = true
			edges = append(edges, edge(u, v, w.draw(r, u, v)))
		}
	}
	return edges
}

func randomCapacities(r *rand.Rand, n int) []int32 {
	choices := [][]int32{{1}, {1, 2}, {1, 2, 3, 1 << 30}, {3}, {1, 1, 1, 90}}[r.IntN(5)]
	capacity := make([]int32, n)
	for v := range capacity {
		capacity[v] = choices[r.IntN(len(choices))]
	}
	return capacity
}

func exact(x float64) *big.Float { return new(big.Float).SetPrec(2200).SetFloat64(x) }

// solve returns the indexes of the edges that are chosen, and the prices.
func solve(t testing.TB, capacity []int32, edges []Edge) (chosen []int, y []float64) {
	t.Helper()
	f, err := flow.Solve(t.Context(), flow.Problem{Vertices: len(capacity), Edges: edges, Capacity: capacity})
	if err != nil {
		t.Fatal(err)
	}
	isChosen, err := RoundAndImprove(t.Context(), capacity, edges, f.Chosen, f.Prices)
	if err != nil {
		t.Fatal(err)
	}
	for i := range edges {
		if isChosen[i] {
			chosen = append(chosen, i)
		}
	}
	return chosen, f.Prices
}

// check solves, tests what holds for every graph, and returns weight/bound.
func check(t testing.TB, capacity []int32, edges []Edge) float64 {
	t.Helper()
	chosen, y := solve(t, capacity, edges)
	weight, bound := exact(0), exact(0)
	spare := slices.Clone(capacity)
	taken := make([]bool, len(edges))
	for _, i := range chosen {
		e := edges[i]
		spare[e.U]--
		spare[e.V]--
		if taken[i] || spare[e.U] < 0 || spare[e.V] < 0 {
			t.Fatalf("edge %v does not fit", e)
		}
		taken[i] = true
		weight.Add(weight, exact(e.W))
	}
	for v, price := range y {
		if !(price >= 0) {
			t.Fatalf("vertex %d has price %v", v, price)
		}
		bound.Add(bound, exact(0).Mul(exact(price), exact(float64(capacity[v]))))
	}
	for i, e := range edges {
		if !taken[i] && spare[e.U] > 0 && spare[e.V] > 0 {
			t.Fatalf("edge %v could be added", e)
		}
		if y[e.U]+y[e.V] > e.W {
			continue
		}
		if min(capacity[e.U], capacity[e.V]) == 1 && y[e.U]+y[e.V] < e.W*(1-1e-15) {
			t.Fatalf("edge %v is not covered by %v and %v", e, y[e.U], y[e.V])
		}
		uncovered := exact(e.W)
		uncovered.Sub(uncovered, exact(y[e.U]))
		uncovered.Sub(uncovered, exact(y[e.V]))
		if uncovered.Sign() > 0 {
			bound.Add(bound, uncovered)
		}
	}
	if weight.Cmp(bound) == 0 {
		return 1
	}
	ratio, _ := weight.Quo(weight, bound).Float64()
	return ratio
}

// exhaust returns a sixteenth of the optimum of a few edges, which does not overflow.
func exhaust(spare []int32, edges []Edge) float64 {
	if len(edges) == 0 {
		return 0
	}
	best := exhaust(spare, edges[1:])
	if e := edges[0]; spare[e.U] > 0 && spare[e.V] > 0 {
		spare = slices.Clone(spare)
		spare[e.U]--
		spare[e.V]--
		best = max(best, e.W/16+exhaust(spare, edges[1:]))
	}
	return best
}

func TestGeneralChoiceIsNearlyAlwaysOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	const trials = 3000
	missed := 0
	for trial := range trials {
		n := 3 + r.IntN(7)
		capacity := randomCapacities(r, n)
		edges := randomEdges(r, n, 16, weightings[trial%len(weightings)])
		if ratio := check(t, capacity, edges); ratio < 0.666 {
			t.Fatalf("trial %d: weight/bound = %v, below that of a triangle", trial, ratio)
		}
		chosen, _ := solve(t, capacity, edges)
		var weight float64
		for _, i := range chosen {
			weight += edges[i].W / 16
		}
		if weight < exhaust(capacity, edges)*(1-1e-14) {
			missed++
		}
	}
	t.Logf("missed %d of %d optima", missed, trials)
	if missed > trials/100 {
		t.Fail()
	}
}

func TestLargerGeneralGraphsComeCloseToTheirDual(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, w := range weightings {
		for range 3 {
			if ratio := check(t, randomCapacities(r, 1000), randomEdges(r, 1000, 5000, w)); ratio < 0.998 {
				t.Errorf("%s: weight/bound = %v", w.name, ratio)
			}
		}
	}
}
