package solver

import "math"

// A budget is what an effort allows on one graph. Work is counted by a primaldual.Meter, which runs on through all
// the optimisations of one solveGraph.
type budget struct {
	// fixed is work that may be done on any graph. It is meant to solve a small one exactly.
	fixed int64
	// linear is what each optimisation may take beyond that. It grows with the graph.
	linear int64
	// mayScale allows the ε-scaling of package flow, whose work is not counted.
	mayScale bool
	// tolerance is the relative gap that is not worth closing once the fixed work is spent.
	tolerance float64
	// surcharge is for auction.Run, when the fixed work runs out.
	surcharge float64
	// completionEdges is the most edges that a completion may have.
	completionEdges int
}

// What the parts of a budget are at effort 0. Each trades time against the weight of the matching or the tightness
// of its bound. docs/algorithm.md shows what a step of effort buys on a large graph.
const (
	baseFixedWork       = 1 << 16 // times 8 for each step of effort
	baseLinearWork      = 2       // for each unit of the graph's size; times 2
	baseTolerance       = 1       // divided by 4
	baseSurcharge       = 0x1p-10 // divided by 2
	baseCompletionEdges = 1 << 4  // times 8, up to maxCompletionEdges
	baseScalingVertices = 1 << 8  // the largest graph that gets ε-scaling, unless it is solved exactly; times 4

	maxCompletionEdges = 1 << 20
	// unlimitedWork is never reached, and more can be added to it without overflow.
	unlimitedWork = math.MaxInt64 / 2
)

func newBudget(p Problem, vertices, arcs int) budget {
	effort := min(max(p.Effort, 0), MaxEffort)
	size := int64(arcs) + 2*int64(vertices)
	b := budget{
		fixed:           baseFixedWork << (3 * effort),
		linear:          baseLinearWork * size << effort,
		tolerance:       math.Ldexp(baseTolerance, -2*effort),
		surcharge:       math.Ldexp(baseSurcharge, -effort),
		completionEdges: int(min(int64(baseCompletionEdges)<<(3*effort), maxCompletionEdges)),
	}
	if p.Exact {
		b.fixed = unlimitedWork
	}
	b.mayScale = p.Exact || vertices <= baseScalingVertices<<(2*effort)
	return b
}

// limit returns the total work at which an optimisation must end, if it starts when so much has been spent.
func (b budget) limit(spent int64) int64 { return max(spent, b.fixed) + b.linear }

// tolerates reports whether a gap may be left in a total, when so much work has been spent.
func (b budget) tolerates(spent int64, gap, total float64) bool {
	return gap <= 0 || spent > b.fixed && gap <= b.tolerance*total
}
