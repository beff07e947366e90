package main

import (
	"fmt"
	"io"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/testing/internal/generate"
)

// The vertices on each side of the graphs of a family. Growth is measured from the small to the large.
const (
	smallSide  = 20_000
	mediumSide = 40_000
	largeSide  = 200_000
)

// The most processor time that we aim to take, as a multiple of each peer's.
const (
	flowGoal    = 0.5
	lemonGoal   = 1
	onePassGoal = 3
	noGoal      = 0
)

// sparseFamilies are the bipartite graphs that come in all three sizes.
var sparseFamilies = []generate.Sparse{
	{Layout: generate.Even, Dimensions: 2, Degree: 10},
	{Layout: generate.Even, Dimensions: 3, Degree: 10},
	{Layout: generate.Clustered, Dimensions: 2, Degree: 10},
	{Layout: generate.Clustered, Dimensions: 3, Degree: 10},
	{Layout: generate.Grid, Dimensions: 2, Degree: 10},
	{Layout: generate.Grid, Dimensions: 3, Degree: 10},
	{Layout: generate.Random, Degree: 8},
}

// familyName returns a name such as uniform2d.
func familyName(family generate.Sparse) string {
	if family.Dimensions == 0 {
		return string(family.Layout)
	}
	return fmt.Sprintf("%s%dd", family.Layout, family.Dimensions)
}

// sizedName returns a name such as uniform2d-40k.
func sizedName(name string, size int) string { return fmt.Sprintf("%s-%dk", name, size/1000) }

// sparse compares exact solvers on large graphs with few edges a vertex.
func (c catalogue) sparse() section {
	var graphs []graph
	square := func(name string, s generate.Sparse, side int) graph {
		s.Sources, s.Targets = side, side
		return c.candidates(sizedName(name, side), s)
	}
	for _, family := range sparseFamilies {
		name := familyName(family)
		graphs = append(graphs,
			square(name, family, smallSide).against(sparseFlow, noGoal),
			square(name, family, mediumSide).against(sparseFlow, flowGoal),
			square(name, family, largeSide).against(sparseFlow, flowGoal))
	}
	plane := sparseFamilies[0]
	fractional := plane
	fractional.Decimals = 3
	depots := c.candidates("depots",
		generate.Sparse{Layout: generate.Even, Dimensions: 2, Sources: 100_000, Targets: 5000, Degree: 6})
	depots.capacity = "1,20"
	unit := random("unit", "", c.recipe(generate.Unit, 500_000, 750_000), generate.Plain)
	unit.objective = question.MaxWeight
	graphs = append(graphs,
		square("fractional", fractional, largeSide).against(sparseFlow, flowGoal),
		depots.against(sparseFlow, flowGoal),
		c.delaunay(80_000).against(lemonPerfect, lemonGoal),
		c.delaunay(200_000).against(lemonPerfect, lemonGoal),
		unit.against(onePass, onePassGoal),
		square(familyName(plane), plane, million))

	contenders := []contender{proven(exact)}
	for _, peer := range []contender{sparseFlow, lemonPerfect, onePass} {
		contenders = append(contenders, peer.only(func(g graph) bool { return g.peer.name == peer.name }))
	}
	return section{
		name:       "sparse",
		graphs:     graphs,
		contenders: append(contenders, maxPairs, maxWeight),
		print:      printSparse,
	}
}

// against returns g with a peer, and with the goal for our time as a multiple of the peer's.
func (g graph) against(peer contender, goal float64) graph {
	g.peer, g.goal = peer, goal
	return g
}

// peerSeconds is the processor time of the peer's solve alone, or of the whole job if the peer is our single pass.
func (r results) peerSeconds(graph string, peer contender) float64 {
	m := r.finished(graph, peer)
	if peer.program == matchbeamProgram {
		return m.cpuSeconds
	}
	return m.solveSeconds
}

// timesPeer is the processor time of our whole job as a multiple of the peer's time.
func (r results) timesPeer(g graph) float64 {
	return r.finished(g.name, exact).cpuSeconds / r.peerSeconds(g.name, g.peer)
}

// growth returns how many times longer we and the peer take on a family's large graph than on its small one.
func (r results) growth(family generate.Sparse) (ours, peers float64) {
	small := sizedName(familyName(family), smallSide)
	large := sizedName(familyName(family), largeSide)
	ours = r.finished(large, exact).cpuSeconds / r.finished(small, exact).cpuSeconds
	peers = r.peerSeconds(large, sparseFlow) / r.peerSeconds(small, sparseFlow)
	return ours, peers
}

// printSparse prints a table of processor times, and one of their growth.
func printSparse(w io.Writer, s section, r results) {
	printHead(w, 2, "graph", "peer", "pairs", "Matchbeam", "peer's solve", "ratio", "peak MB",
		"`max_pairs`", "`max_weight --exact`")
	for _, g := range s.graphs {
		cell := func(c contender, seconds float64) string {
			if m, _ := r.get(g.name, c); m.stopped {
				return m.timeText()
			}
			return figure(seconds)
		}
		job := func(c contender) string { return cell(c, r.finished(g.name, c).cpuSeconds) }
		ours := r.finished(g.name, exact)
		printRow(w, g.name, g.peer.label, grouped(ours.pairs), job(exact), cell(g.peer, r.peerSeconds(g.name, g.peer)),
			figure(r.timesPeer(g)), ours.peakText(), job(maxPairs), job(maxWeight))
	}
	fmt.Fprintln(w)
	title := fmt.Sprintf("growth from %s to %s a side", grouped(smallSide), grouped(largeSide))
	printHead(w, 1, title, "Matchbeam", sparseFlow.label)
	for _, family := range sparseFamilies {
		if ours, peers := r.growth(family); ours > 0 || peers > 0 {
			printRow(w, familyName(family), figure(ours), figure(peers))
		}
	}
}

func sparseTargets(r results) []target {
	var all []target
	for _, g := range (catalogue{shrink: 1}).sparse().graphs {
		if g.goal != noGoal {
			what := fmt.Sprintf("processor time on `%s`, times that of %s", g.name, g.peer.label)
			all = append(all, target{what, r.timesPeer(g), atMost, g.goal})
		}
	}
	for _, family := range sparseFamilies {
		ours, peers := r.growth(family)
		what := fmt.Sprintf("growth on `%s`, times that of %s", familyName(family), sparseFlow.label)
		all = append(all, target{what, ours / peers, atMost, 1})
	}
	return all
}
