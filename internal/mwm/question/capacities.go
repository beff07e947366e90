package question

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/matchbeam/matchbeam/internal/mwm/wire"
)

// MaxCapacity is the most partners that a vertex may be allowed.
const MaxCapacity = 1 << 30

// Side is the id space of a vertex. In a graph that is not bipartite, every vertex is a Source.
type Side int

// The two sides.
const (
	Source Side = iota
	Target
)

func (s Side) String() string { return [...]string{"source", "target"}[s] }

// Capacities gives the most partners of each vertex. A nil *Capacities gives 1 to all.
// It must not be changed once a matcher has it.
type Capacities struct {
	// By side: the default capacity, and the vertices that have one of their own.
	defaults [2]int
	listed   [2]map[string]int
	// listsZero says that some listed capacity is 0.
	listsZero bool
	// digest and ids are worked out once, since thousands of graphs may share one table.
	digest atomic.Pointer[string]
	ids    atomic.Pointer[[2]ListedIDs]
}

// NewCapacities gives one capacity to all sources and another to all targets.
func NewCapacities(source, target int) (*Capacities, error) {
	for _, n := range []int{source, target} {
		if err := checkCapacity(n); err != nil {
			return nil, err
		}
	}
	return &Capacities{defaults: [2]int{source, target}}, nil
}

func checkCapacity(n int) error {
	if n < 0 || n > MaxCapacity {
		return fmt.Errorf("a capacity must be between 0 and %d, not %d", MaxCapacity, n)
	}
	return nil
}

// Set gives one vertex a capacity of its own, which may be 0. It is an error if it has one already.
func (c *Capacities) Set(side Side, vertex string, n int) error {
	if err := checkCapacity(n); err != nil {
		return err
	}
	if _, twice := c.listed[side][vertex]; twice {
		return fmt.Errorf("the capacity of %.40q is given twice", vertex)
	}
	if c.listed[side] == nil {
		c.listed[side] = map[string]int{}
	}
	c.listed[side][vertex] = n
	c.listsZero = c.listsZero || n == 0
	c.digest.Store(nil)
	c.ids.Store(nil)
	return nil
}

// Default returns the capacity of the vertices of a side that have none of their own.
func (c *Capacities) Default(side Side) int {
	if c == nil {
		return 1
	}
	return c.defaults[side]
}

// Of returns the capacity of a vertex.
func (c *Capacities) Of(side Side, vertex string) int {
	if c != nil {
		if n, ok := c.listed[side][vertex]; ok {
			return n
		}
	}
	return c.Default(side)
}

// NeedsBipartite reports whether c tells sources from targets, which only a bipartite graph can.
func (c *Capacities) NeedsBipartite() bool {
	return c.Default(Source) != c.Default(Target) || c.Len(Target) > 0
}

// HasZero reports whether any capacity is 0.
func (c *Capacities) HasZero() bool {
	return c != nil && (c.listsZero || min(c.defaults[Source], c.defaults[Target]) == 0)
}

// Len returns the number of vertices of a side that have a capacity of their own.
func (c *Capacities) Len(side Side) int {
	if c == nil {
		return 0
	}
	return len(c.listed[side])
}

// Listed yields the vertices of a side that have a capacity of their own, in byte order, with those capacities.
func (c *Capacities) Listed(side Side) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		if c == nil {
			return
		}
		for _, vertex := range slices.Sorted(maps.Keys(c.listed[side])) {
			if !yield(vertex, c.listed[side][vertex]) {
				return
			}
		}
	}
}

// IDs returns the vertices of each side that have a capacity of their own. c must not be nil.
func (c *Capacities) IDs() [2]ListedIDs {
	if c.ids.Load() == nil {
		var ids [2]ListedIDs
		for side, listed := range c.listed {
			ids[side] = newListedIDs(slices.Collect(maps.Keys(listed)))
		}
		c.ids.Store(&ids)
	}
	return *c.ids.Load()
}

// Digest identifies the vertices that have capacities of their own, and those
// capacities. It is empty if there are none.
func (c *Capacities) Digest() string {
	if c.Len(Source)+c.Len(Target) == 0 {
		return ""
	}
	if known := c.digest.Load(); known != nil {
		return *known
	}
	data, _ := c.MarshalBinary()
	digest := fmt.Sprintf("%x", sha256.Sum256(data))
	c.digest.Store(&digest)
	return digest
}

// flags spells c as the flags of the command, each after a space. A digest stands for the table.
func (c *Capacities) flags() (text string) {
	if c.defaults != [2]int{1, 1} {
		text = fmt.Sprintf(" --capacity=%d,%d", c.defaults[Source], c.defaults[Target])
	}
	if digest := c.Digest(); digest != "" {
		text += fmt.Sprintf(" --capacities=(table %.16s)", digest)
	}
	return text
}

// Capacities are encoded as follows, in the types of package wire, first for the sources and then for the targets:
//
//	default   uint
//	vertices  list, in byte order of the ids, of
//	    id        bytes
//	    capacity  uint
//
// Results and saved state hold the digest of this encoding, so it must not change.
var capacityFormat = wire.Format{Magic: "MBCA", Version: 1}

// MarshalBinary encodes c. Equal capacities give equal bytes.
func (c *Capacities) MarshalBinary() ([]byte, error) {
	w := capacityFormat.NewWriter(0)
	for _, side := range []Side{Source, Target} {
		w.Uint(uint64(c.Default(side)))
		w.Uint(uint64(c.Len(side)))
		for vertex, n := range c.Listed(side) {
			w.Bytes([]byte(vertex))
			w.Uint(uint64(n))
		}
	}
	return w.Seal(), nil
}

// UnmarshalBinary is the inverse of MarshalBinary.
func (c *Capacities) UnmarshalBinary(data []byte) error {
	r, err := capacityFormat.Open(data)
	if err != nil {
		return err
	}
	c.listed = [2]map[string]int{}
	c.listsZero = false
	for _, side := range []Side{Source, Target} {
		c.defaults[side] = int(r.Uint())
		r.Require(checkCapacity(c.defaults[side]) == nil)
		for range r.Count() {
			vertex := string(r.Bytes())
			err := c.Set(side, vertex, int(r.Uint()))
			r.Require(err == nil)
		}
	}
	return r.Close()
}

// MarshalJSON wraps the binary form, since JSON text cannot hold every id.
func (c *Capacities) MarshalJSON() ([]byte, error) {
	data, _ := c.MarshalBinary()
	return json.Marshal(data)
}

// UnmarshalJSON is the inverse of MarshalJSON.
func (c *Capacities) UnmarshalJSON(text []byte) error {
	var data []byte
	if err := json.Unmarshal(text, &data); err != nil {
		return err
	}
	return c.UnmarshalBinary(data)
}
