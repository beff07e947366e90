package matcher

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
)

const (
	// handoverSize is the number of edges that one core hands to another at a time.
	// A larger one means fewer channel operations, and a smaller one lets the second core start sooner.
	handoverSize = 8 * chunkSize
	// minParallelEdges is the least number of edges that is worth waking another core for.
	minParallelEdges = 3 * handoverSize
)

// background guards the candidates, to which another goroutine may still be adding after Matcher.Add has
// returned. That lets the caller parse its next block meanwhile. Reach them only through wait and start.
type background struct {
	guarded candidates
	// last and nextToLast are closed when the work of those calls of start, and of all before them, is done.
	last, nextToLast chan struct{}
}

// wait returns the candidates once no work on them is left. They may be used until the next call of start.
func (g *background) wait() *candidates {
	if g.last != nil {
		<-g.last
		g.last, g.nextToLast = nil, nil
	}
	return &g.guarded
}

// start runs work on another goroutine, after all earlier work. To bound the
// edges that are waiting, it first waits until at most one earlier work is left.
func (g *background) start(work func(*candidates)) {
	if g.nextToLast != nil {
		<-g.nextToLast
	}
	previous := g.last
	done := make(chan struct{})
	g.nextToLast, g.last = previous, done
	go func() {
		defer close(done)
		if previous != nil {
			<-previous
		}
		work(&g.guarded)
	}()
}

// handover is numbered edges on their way to the candidates, with all else that candidates.add needs to know.
type handover struct {
	edges    []solver.Edge
	vertices int
	capacity capacities
}

// edgeBuffers holds slices for the numbered edges of a whole block.
var edgeBuffers = sync.Pool{New: func() any { return new([]solver.Edge) }}

// addInParallel is addInFirstPass on several cores. All of them look up the ids, which changes nothing. Then this
// one numbers the edges and runs the paper's algorithm, while another follows it with the candidates. Those two
// share no state and each sees the edges in order, so the outcome is that of doing one after the other.
func (m *Matcher) addInParallel(b *edgeblock.Block, edges []edgeblock.Edge) error {
	buffer, _ := edgeBuffers.Get().(*[]solver.Edge)
	numbered := slices.Grow((*buffer)[:0], len(edges))[:len(edges)]
	*buffer = numbered
	m.vertices.findAll(b, edges, numbered)

	// The channel has room for the whole block, so sending never waits, nor needs a receiver.
	handovers := make(chan handover, len(edges)/handoverSize+1)
	defer close(handovers)
	if m.options.keep() == 0 {
		defer edgeBuffers.Put(buffer)
	} else {
		m.background.start(func(c *candidates) {
			defer edgeBuffers.Put(buffer)
			c.addAll(handovers)
		})
	}

	var ignored changeFlags
	for first := 0; first < len(edges); first += handoverSize {
		end := min(first+handoverSize, len(edges))
		for from := first; from < end; from += chunkSize {
			to := min(from+chunkSize, end)
			if err := m.vertices.number(b, edges[from:to], numbered[from:to], &ignored); err != nil {
				return err
			}
			m.addToStack(numbered[from:to], &ignored)
			m.hold(numbered[from:to], &ignored)
		}
		handovers <- handover{edges: numbered[first:end], vertices: m.vertices.count(), capacity: m.capacity}
	}
	return nil
}

// addAll adds what is handed over, until the channel is closed.
func (c *candidates) addAll(handovers <-chan handover) {
	var ignored changeFlags
	for h := range handovers {
		for chunk := range slices.Chunk(h.edges, chunkSize) {
			c.add(chunk, h.vertices, h.capacity, &ignored)
		}
	}
}

// findAll is findChunk for any number of edges, on all cores.
func (t *vertices) findAll(b *edgeblock.Block, edges []edgeblock.Edge, out []solver.Edge) {
	// Wait for the chunks and not for the goroutines. The parsers may be using all cores,
	// and a goroutine that starts only after the work is done must not hold up the matcher.
	var chunksLeft sync.WaitGroup
	chunksLeft.Add((len(edges) + chunkSize - 1) / chunkSize)
	var claimed atomic.Int64
	work := func() {
		for {
			from := int(claimed.Add(chunkSize) - chunkSize)
			if from >= len(edges) {
				return
			}
			to := min(from+chunkSize, len(edges))
			t.findChunk(b, edges[from:to], out[from:to])
			chunksLeft.Done()
		}
	}
	workers := min(runtime.GOMAXPROCS(0), len(edges)/handoverSize)
	for range workers - 1 {
		go work()
	}
	work()
	chunksLeft.Wait()
}
