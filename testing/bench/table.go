package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

func printRow(w io.Writer, cells ...string) { fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | ")) }

// printHead starts a table whose first textColumns are aligned left, and the others right.
func printHead(w io.Writer, textColumns int, names ...string) {
	printRow(w, names...)
	fmt.Fprintf(w, "|%s%s\n", strings.Repeat("---|", textColumns), strings.Repeat("--:|", len(names)-textColumns))
}

// grouped writes a count with commas between its thousands, and 0 as nothing.
func grouped(n int64) string {
	switch {
	case n == 0:
		return ""
	case n < 1000:
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// figure writes x with about three significant digits and no exponent, and 0 and NaN as nothing.
func figure(x float64) string {
	if !(x > 0) {
		return ""
	}
	decimals := 0
	for size := x; size < 100 && decimals < 3; size *= 10 {
		decimals++
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// percent rounds down, so that 100.00% is the whole. It writes 0 and NaN as nothing.
func percent(share float64) string {
	if !(share > 0) {
		return ""
	}
	const roundingError = 1e-9 // so that a share that is exactly on a step is not put on the one below
	return fmt.Sprintf("%.2f%%", math.Floor(share*1e4+roundingError)/100)
}

func (m measurement) timeText() string {
	if m.stopped {
		return "over " + figure(m.seconds)
	}
	return figure(m.seconds)
}

func (m measurement) peakText() string { return figure(m.peakBytes / million) }

func (m measurement) keptText() string { return figure(float64(m.kept) / float64(m.vertices)) }

// shareOf returns the share of the best weight that another is worth. For costs that is the best divided by the other.
func (g graph) shareOf(best, weight float64) float64 {
	if g.objective == question.MinCost {
		return best / weight
	}
	return weight / best
}

// share writes how near the optimum a weight is.
func (r results) share(g graph, weight float64) string {
	reference, isOptimum := r.reference(g)
	text := percent(g.shareOf(reference, weight))
	if text != "" && !isOptimum {
		return "≥ " + text
	}
	return text
}

func printRivals(w io.Writer, s section, r results) {
	for i, g := range s.graphs {
		if i > 0 {
			fmt.Fprintln(w)
		}
		fmt.Fprintf(w, "### %s\n\nVertices: %s. Edges: %s, with %s.\n\n",
			g.name, grouped(g.vertices), grouped(g.edges), g.about)
		printHead(w, 1,
			"contender", "seconds", "million edges/s", "peak MB", "edges kept", "share of optimum", "certified")
		for _, c := range s.contenders {
			if m, ran := r.get(g.name, c); ran {
				speed := figure(float64(g.edges) / million / r.finished(g.name, c).seconds)
				share := r.share(g, m.weight)
				printRow(w, c.label, m.timeText(), speed, m.peakText(), grouped(m.kept), share, percent(m.certified))
			}
		}
	}
}

func printVariants(w io.Writer, s section, r results) {
	printHead(w, 2, "graph", "content", "`--keep=0`: seconds", "peak MB", "defaults: seconds", "peak MB")
	for _, g := range s.graphs {
		bare, _ := r.get(g.name, keepNone)
		regular, _ := r.get(g.name, defaults)
		printRow(w, g.name, g.about, bare.timeText(), bare.peakText(), regular.timeText(), regular.peakText())
	}
}

func printOptions(w io.Writer, s section, r results) {
	printHead(w, 2, "graph", "contender", "seconds", "peak MB", "certified")
	for _, g := range s.graphs {
		for _, c := range s.contenders {
			label := c.label
			if g.capacity != "" {
				label += " --capacity=" + g.capacity
			}
			if m, ran := r.get(g.name, c); ran {
				printRow(w, g.name, label, m.timeText(), m.peakText(), percent(m.certified))
			}
		}
	}
}

func printScores(w io.Writer, s section, r results) {
	printHead(w, 1, "graph", "offline greedy", "one pass", "certified", "kept",
		"certified by three passes", "`--exact`: passes", "kept")
	for _, g := range s.graphs {
		one := r.finished(g.name, onePass)
		last := r.finished(g.name, exact)
		printRow(w, g.name, r.share(g, r.finished(g.name, greedy).weight),
			r.share(g, one.weight), percent(one.certified), one.keptText(),
			percent(r.finished(g.name, threePasses).certified), last.passesText(), last.keptText())
	}
}

func (m measurement) passesText() string {
	if m.passes > 0 && !m.optimal {
		return fmt.Sprint(m.passes, ", not proven")
	}
	return grouped(int64(m.passes))
}

// printSolvers prints a table of times and one of memory, with a column for each contender.
func printSolvers(w io.Writer, s section, r results) {
	for i, table := range []struct {
		title string
		cell  func(measurement) string
	}{
		{"seconds", func(m measurement) string {
			if m.solveSeconds > 0 {
				return fmt.Sprintf("%s (%s)", m.timeText(), figure(m.solveSeconds))
			}
			return m.timeText()
		}},
		{"peak MB", measurement.peakText},
	} {
		if i > 0 {
			fmt.Fprintln(w)
		}
		head := []string{table.title}
		for _, c := range s.contenders {
			head = append(head, c.label)
		}
		printHead(w, 1, head...)
		for _, g := range s.graphs {
			row := []string{g.about}
			for _, c := range s.contenders {
				m, _ := r.get(g.name, c)
				row = append(row, table.cell(m))
			}
			printRow(w, row...)
		}
	}
}

func printLargeSolvers(w io.Writer, s section, r results) {
	printHead(w, 2, "graph", "solver", "seconds", "solve alone", "peak MB", "passes")
	for _, g := range s.graphs {
		for _, c := range s.contenders {
			if m, ran := r.get(g.name, c); ran {
				printRow(w, g.name, c.label, m.timeText(), figure(m.solveSeconds), m.peakText(), m.passesText())
			}
		}
	}
}

func printExport(w io.Writer, s section, r results) {
	printHead(w, 2, "shards", "`--plan`", "seconds", "processor seconds", "peak MB")
	for _, c := range s.contenders {
		for _, g := range s.graphs {
			if m, ran := r.get(g.name, c); ran {
				printRow(w, g.about, c.label, m.timeText(), figure(m.cpuSeconds), m.peakText())
			}
		}
	}
}
