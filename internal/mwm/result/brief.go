package result

import "github.com/matchbeam/matchbeam/internal/mwm/question"

// Brief is the part of a summary that the library shows, as mwm.Summary. So its fields are public, and must stay.
type Brief struct {
	// EdgesRead counts every edge of one pass, the skipped ones too.
	EdgesRead int64
	// SelfLoops and NotPositive count edges that were skipped, as do Forbidden and BeyondCutoff.
	SelfLoops, NotPositive int64
	// Vertices counts the ends of the other edges.
	Vertices int64
	// EdgesKept counts the edges from which the matching was chosen.
	EdgesKept    int64
	MatchedEdges int64
	// Weight is the sum of the matched edges' numbers; under MinCost, the total cost.
	Weight float64
	// UpperBound is proven to be at least the weight of every matching of the stream;
	// under MaxPairs, of every one with as many pairs. Under MinCost it is 0.
	UpperBound float64
	// CertifiedRatio is Weight/UpperBound, or 1 for a graph without edges. Under the
	// other objectives too, it runs from 0 to 1 as the result nears its bounds.
	CertifiedRatio float64
	Epsilon        float64
	Keep           int
	Bipartite      bool

	Objective question.Objective
	// Passes is the number of times that the edges were read.
	Passes int
	// Optimal says that the result is proven optimal: exactly if the weights are
	// whole numbers that add up to less than 2⁴⁹, or else within one part in 10⁹.
	Optimal bool
	// PairsBound is, under MaxPairs and MinCost, at least the pairs of any matching.
	PairsBound int64
	// LowerBound is, under MinCost, at most the cost of any matching with as many pairs.
	LowerBound float64
	// UnmatchedVertices counts the ids that have no partner, those of skipped edges too.
	UnmatchedVertices int64
	// With capacities, these count the further partners that the sources and the targets could
	// have. In a graph that is not bipartite, every vertex is a source.
	UnfilledSourcePlaces, UnfilledTargetPlaces int64
	// Forbidden counts the edges of infinite weight, of forbidden pairs, and at a vertex of capacity 0.
	Forbidden, BeyondCutoff int64

	// The rest repeats the options. The capacities are the usual ones, and 0 if none
	// were given; CapacityDigest identifies those of single vertices, and ForbidDigest the forbidden pairs.
	UseCutoff                      bool
	Cutoff                         float64
	SourceCapacity, TargetCapacity int
	CapacityDigest, ForbidDigest   string
}

// Brief returns the part of s that the library shows.
func (s *Summary) Brief() Brief {
	b := Brief{
		EdgesRead:         s.EdgesRead,
		SelfLoops:         s.EdgesSkipped.SelfLoop,
		NotPositive:       s.EdgesSkipped.NotPositive,
		Forbidden:         s.EdgesSkipped.Forbidden,
		BeyondCutoff:      s.EdgesSkipped.Cutoff,
		Vertices:          s.Vertices,
		EdgesKept:         s.EdgesKept,
		MatchedEdges:      s.MatchedEdges,
		Weight:            s.Weight,
		UpperBound:        s.UpperBound,
		CertifiedRatio:    s.CertifiedRatio,
		Epsilon:           s.Epsilon,
		Keep:              s.Keep,
		Bipartite:         s.Bipartite,
		Objective:         question.Objective(s.Objective),
		Passes:            s.Passes,
		Optimal:           s.Optimal,
		PairsBound:        s.PairsBound,
		LowerBound:        s.LowerBound,
		UnmatchedVertices: s.UnmatchedVertices,
		CapacityDigest:    s.CapacityDigest,
		ForbidDigest:      s.ForbidDigest,
	}
	var unfilled [2]int64
	copy(unfilled[:], s.UnfilledPlaces)
	b.UnfilledSourcePlaces, b.UnfilledTargetPlaces = unfilled[question.Source], unfilled[question.Target]
	if s.Cutoff != nil {
		b.UseCutoff = true
		b.Cutoff = *s.Cutoff
	}
	if len(s.Capacity) == 2 {
		b.SourceCapacity, b.TargetCapacity = s.Capacity[0], s.Capacity[1]
	}
	return b
}

// Summary is the inverse of Summary.Brief, for a graph whose edges all reached its matcher. resultio.Write
// makes its summary.json from this, and so lacks any field that Brief does not have.
func (b Brief) Summary(graph string) Summary {
	s := Summary{
		Graph:     graph,
		EdgesRead: b.EdgesRead,
		EdgesSkipped: Skipped{
			SelfLoop:    b.SelfLoops,
			NotPositive: b.NotPositive,
			Forbidden:   b.Forbidden,
			Cutoff:      b.BeyondCutoff,
		},
		EdgesFunneled:     b.EdgesRead - b.SelfLoops - b.NotPositive - b.Forbidden - b.BeyondCutoff,
		Vertices:          b.Vertices,
		EdgesKept:         b.EdgesKept,
		MatchedEdges:      b.MatchedEdges,
		Weight:            b.Weight,
		UpperBound:        b.UpperBound,
		CertifiedRatio:    b.CertifiedRatio,
		Epsilon:           b.Epsilon,
		Keep:              b.Keep,
		Bipartite:         b.Bipartite,
		Objective:         b.Objective.String(),
		Passes:            max(b.Passes, 1),
		Optimal:           b.Optimal,
		PairsBound:        b.PairsBound,
		LowerBound:        b.LowerBound,
		UnmatchedVertices: b.UnmatchedVertices,
		CapacityDigest:    b.CapacityDigest,
		ForbidDigest:      b.ForbidDigest,
	}
	if b.UseCutoff {
		s.Cutoff = &b.Cutoff
	}
	if b.SourceCapacity > 0 || b.TargetCapacity > 0 || b.CapacityDigest != "" {
		s.Capacity = []int{b.SourceCapacity, b.TargetCapacity}
		s.UnfilledPlaces = []int64{b.UnfilledSourcePlaces}
		if b.Bipartite {
			s.UnfilledPlaces = append(s.UnfilledPlaces, b.UnfilledTargetPlaces)
		}
	}
	return s
}
