package verify

import (
	"bytes"
	"context"
	"fmt"
	"math"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// readInput compares each edge of a file with the result.
func (c *checker) readInput(ctx context.Context, f storage.File, o edgefile.Options) error {
	// A block's column of graphs holds ids, so the graph's name is made an id too, in a block of its own.
	// A name that is too long for an id is cut to a length that is still too long, and so matches nothing.
	name := c.summary.Graph
	var nameBlock edgeblock.Block
	nameID := edgeblock.NewID(&nameBlock, name[:min(len(name), edgeblock.MaxIDLength+1)])

	_, err := edgefile.Read(ctx, f, o, func(b *edgeblock.Block) error {
		for i, e := range b.Edges {
			if len(b.Graphs) > 0 && !sameID(b, b.Graphs[i], &nameBlock, nameID) {
				continue
			}
			if b.Bipartite != c.summary.Bipartite {
				return fmt.Errorf("%s: is read with bipartite=%t, but the summary says %t",
					f.Name(), b.Bipartite, c.summary.Bipartite)
			}
			u := c.vertices.addFromInput(c.vertices.sources, b, e.U)
			v := c.vertices.addFromInput(c.vertices.targets, b, e.V)
			// The reading goes on after an uncovered edge, since a false pair would say more about what is wrong.
			if err := c.observe(u, v, e.W); err != nil {
				edge := describeEdge(b.Name(e.U), b.Name(e.V))
				c.uncovered = fmt.Errorf("%s: %s of weight %s %w", f.Name(), edge, formatNumber(e.W), err)
			}
		}
		return nil
	})
	return err
}

// observe counts an input edge. If it is the first that a dual does not cover, the error says why.
func (c *checker) observe(u, v int, weight float64) error {
	if u == v {
		c.skipped.SelfLoop++
		return nil
	}
	c.matching.observe(u, v, weight)
	a, b := &c.vertices.all[u], &c.vertices.all[v]
	switch {
	case math.IsInf(weight, 0) || a.capacity == 0 || b.capacity == 0 || c.forbidden[endsOf(u, v)]:
		c.skipped.Forbidden++
		return nil
	case c.cutsOff(weight):
		c.skipped.Cutoff++
		return nil
	case c.isWorthless(weight):
		c.skipped.NotPositive++
		return nil
	}

	c.usableEdges++
	a.usable, b.usable = true, true
	c.fractional = c.fractional || weight != math.Trunc(weight)
	if c.uncovered != nil {
		return nil //nolint:nilerr // That error is reported at the end.
	}
	if err := c.weightDual.observe(u, v, c.objective.Sign()*weight); err != nil {
		return err
	}
	return c.pairDual.observe(u, v, 1)
}

// sameID reports whether id x of block a is id y of block b.
func sameID(a *edgeblock.Block, x edgeblock.ID, b *edgeblock.Block, y edgeblock.ID) bool {
	if x.IsInt() || y.IsInt() {
		return x == y
	}
	return bytes.Equal(a.Bytes(x), b.Bytes(y))
}
