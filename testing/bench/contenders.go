package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
)

// contender is a program with its settings: a row or a column of a table.
type contender struct {
	name, label string
	program     program
	// arguments returns the rest of the command line.
	arguments func(j job) []string
	// outcome reads what a run found.
	outcome func(ctx context.Context, j job, stdout string) (outcome, error)
	// takes, if set, says which graphs it can run on.
	takes func(graph) bool
	// solvesExactly says that the weight which it finds is the optimum.
	solvesExactly bool
	// mustProve says that a run fails unless it proves its result optimal.
	mustProve bool
	// objective, if set, replaces the graph's.
	objective question.Objective
}

// job is one run's graph, the paths of its files, and the folder for its output.
type job struct {
	graph                 graph
	input, matrix, output string
}

// outcome is what a contender found. What it does not report is 0.
type outcome struct {
	weight, upperBound, certified float64
	kept, vertices, pairs         int64
	passes                        int
	optimal                       bool
	// solveSeconds is processor time, and leaves out reading the input and building the problem.
	solveSeconds float64
}

var (
	defaults    = matchbeam("matchbeam", "Matchbeam")
	keepNone    = matchbeam("keep0", "Matchbeam --keep=0", "--keep=0")
	onePass     = matchbeam("pass1", "Matchbeam --passes=1", "--passes=1")
	twoPasses   = matchbeam("pass2", "Matchbeam --passes=2", "--passes=2")
	threePasses = matchbeam("pass3", "Matchbeam --passes=3", "--passes=3")
	exact       = matchbeam("exact", "Matchbeam --exact", "--exact")
	funnel      = matchbeam("funnel", "funnel", "--plan=funnel")
	fanOut      = matchbeam("fanout", "fanout", "--plan=fanout")
	maxPairs    = exactUnder(question.MaxPairs)
	maxWeight   = exactUnder(question.MaxWeight)

	feigenbaum   = rival("feigenbaum", "Feigenbaum et al.")
	mcGregor     = rival("mcgregor", "McGregor")
	zelke        = rival("zelke", "Zelke")
	epstein      = rival("epstein", "Epstein et al.")
	crouchStubbs = rival("crouch-stubbs", "Crouch and Stubbs")
	ghaffariWajc = rival("ghaffari-wajc", "Ghaffari and Wajc")
	greedy       = rival("greedy", "Offline greedy")

	grast = contender{
		name: "grast", label: "GraST", program: grastProgram,
		outcome: printedAfter(labels{weight: "Stream total weight:", kept: "in stack:"}),
		// With -e 0.05 it has the guarantee of Matchbeam's default ε = 0.1.
		arguments: func(j job) []string { return []string{"-f", j.input, "-a", "ps", "-e", "0.05"} },
	}
	suitor = contender{
		name: "suitor", label: "NetworKit Suitor", program: suitorProgram,
		arguments: inputOnly, outcome: weightAndKept,
	}
	lemon = contender{
		name: "lemon", label: "LEMON", program: lemonProgram,
		outcome: weightAndKept, solvesExactly: true,
		takes: func(g graph) bool { return g.input != g.matrix },
		arguments: func(j job) []string {
			return []string{j.input, fmt.Sprint(j.graph.vertices), fmt.Sprint(j.graph.sources), j.graph.objective.String()}
		},
	}
	lemonPerfect = contender{
		name: "perfect", label: "LEMON", program: lemonProgram,
		arguments: lemon.arguments, outcome: weightPairsAndSolve, solvesExactly: true,
	}
	sparseFlow = contender{
		name: "sparse-flow", label: "OR-Tools", program: flowProgram,
		outcome: weightPairsAndSolve, solvesExactly: true,
		arguments: func(j job) []string {
			g := j.graph
			capacity := cmp.Or(g.capacity, "1,1")
			return []string{j.input, fmt.Sprint(g.sources), fmt.Sprint(g.vertices), capacity, fmt.Sprint(g.decimals)}
		},
	}
	sciPy        = assigner("scipy", "SciPy", sciPyProgram)
	orFlow       = assigner("flow", "OR-Tools min-cost flow", orToolsProgram)
	orAssignment = assigner("assignment", "OR-Tools assignment", orToolsProgram).only(isSquare)

	lineCount = contender{
		name: "wc", label: "wc -l", program: lineCountProgram,
		arguments: inputOnly, outcome: printedAfter(labels{}),
	}
)

// only returns c for just the graphs that it takes.
func (c contender) only(takes func(graph) bool) contender {
	c.takes = takes
	return c
}

// proven returns c, made to fail unless it proves its result optimal.
func proven(c contender) contender {
	c.mustProve = true
	return c
}

// exactUnder is our exact solver under another objective than the graph's own.
func exactUnder(o question.Objective) contender {
	c := proven(matchbeam(o.String(), "Matchbeam --exact --objective="+o.String(), "--exact"))
	c.objective = o
	return c.only(func(g graph) bool { return g.objective != o })
}

func isSquare(g graph) bool { return 2*g.sources == g.vertices }

func inputOnly(j job) []string { return []string{j.input} }

// matchbeam is our own command with some flags.
func matchbeam(name, label string, flags ...string) contender {
	return contender{
		name: name, label: label, program: matchbeamProgram,
		arguments: func(j job) []string {
			args := append([]string{"--input=" + j.input, "--output=" + j.output}, flags...)
			if j.graph.sources > 0 {
				args = append(args, "--bipartite")
			}
			if j.graph.objective != "" {
				args = append(args, "--objective="+j.graph.objective.String())
			}
			if j.graph.capacity != "" {
				args = append(args, "--capacity="+j.graph.capacity)
			}
			return args
		},
		outcome: func(ctx context.Context, j job, _ string) (outcome, error) {
			s, err := resultfile.ReadSummary(ctx, filepath.Join(j.output, "graph"))
			return outcome{
				weight: s.Weight, upperBound: s.UpperBound, certified: s.CertifiedRatio,
				kept: s.EdgesKept, vertices: s.Vertices, pairs: s.MatchedEdges,
				passes: s.Passes, optimal: s.Optimal,
			}, err
		},
	}
}

// rival is one of our own small versions of another algorithm.
func rival(name, label string) contender {
	return contender{
		name: name, label: label, program: baselineProgram, outcome: weightAndKept,
		takes:     func(g graph) bool { return g.objective != question.MinCost },
		arguments: func(j job) []string { return []string{fmt.Sprint("--vertices=", j.graph.vertices), name, j.input} },
	}
}

// assigner is a solver of peers/assign.py.
func assigner(name, label string, p program) contender {
	return contender{
		name: name, label: label, program: p, solvesExactly: true,
		outcome:   printedAfter(labels{weight: "weight", solve: "solve"}),
		takes:     func(g graph) bool { return g.matrix != "" },
		arguments: func(j job) []string { return []string{name, j.graph.objective.String(), j.matrix} },
	}
}

// labels holds the words that a program prints before its figures.
type labels struct{ weight, kept, pairs, solve string }

var (
	weightAndKept       = printedAfter(labels{weight: "weight", kept: "kept"})
	weightPairsAndSolve = printedAfter(labels{weight: "weight", pairs: "pairs", solve: "solve"})
)

// printedAfter reads the outcome from the numbers that a program prints after those labels that are not empty.
func printedAfter(l labels) func(context.Context, job, string) (outcome, error) {
	return func(_ context.Context, _ job, stdout string) (outcome, error) {
		var numbers [4]float64
		for i, label := range [...]string{l.weight, l.kept, l.pairs, l.solve} {
			if label == "" {
				continue
			}
			found := regexp.MustCompile(regexp.QuoteMeta(label) + ` (\S+)`).FindStringSubmatch(stdout)
			if found == nil {
				return outcome{}, fmt.Errorf("it printed no %q", label)
			}
			number, err := strconv.ParseFloat(found[1], 64)
			if err != nil {
				return outcome{}, err
			}
			numbers[i] = number
		}
		return outcome{
			weight: numbers[0], kept: int64(numbers[1]), pairs: int64(numbers[2]), solveSeconds: numbers[3],
		}, nil
	}
}
