package question

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash/maphash"
	"math/bits"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/wire"
)

// ForbiddenPair is a pair that is never matched: in one graph or, if Graph is empty, in all.
// In a graph that is not bipartite, the order of its ids does not matter.
type ForbiddenPair struct{ Graph, Source, Target string }

func (p ForbiddenPair) compare(q ForbiddenPair) int {
	if p.Graph != q.Graph {
		return strings.Compare(p.Graph, q.Graph)
	}
	if p.Source != q.Source {
		return strings.Compare(p.Source, q.Source)
	}
	return strings.Compare(p.Target, q.Target)
}

// ForbiddenPairs is a list of pairs that are never matched, whatever the input says of them. The zero value
// and nil are empty. It must not be changed once a matcher has it, and is then safe for concurrent use.
type ForbiddenPairs struct {
	// sidesGuessed says that the sources were told from the targets only by their position, under a header that may
	// have meant otherwise. It serves a warning, and is in neither the binary form nor the digest.
	sidesGuessed bool
	added        []ForbiddenPair
	// index is worked out at its first use, and only once, since thousands of graphs may share one list.
	index func() *forbiddenIndex
}

// forbiddenIndex is all that follows from a list.
type forbiddenIndex struct {
	// pairs is sorted, and has no repeats. set holds the same pairs.
	pairs   []ForbiddenPair
	set     map[ForbiddenPair]bool
	encoded []byte
	digest  string
	// sieve is a Bloom filter with one hash. Most edges are not forbidden, and it spares them a look in set.
	sieve []uint64
	seed  maphash.Seed
	// ids gives the ids of each side. Only a warning needs them.
	ids func() [2]ListedIDs
}

const (
	// sieveBitsPerPair lets at most one edge in so many pass the sieve without being forbidden.
	sieveBitsPerPair = 64
	wordBits         = 64
)

// lastIndex holds a weak.Pointer to the newest index. Each DoFn of a job decodes
// the job's list for itself, and with this those of one process share the memory.
var lastIndex atomic.Value

// Add forbids a pair. It may be in the list already.
func (f *ForbiddenPairs) Add(p ForbiddenPair) {
	f.added = append(f.added, p)
	f.index = sync.OnceValue(f.newIndex)
}

func (f *ForbiddenPairs) newIndex() *forbiddenIndex {
	slices.SortFunc(f.added, ForbiddenPair.compare)
	f.added = slices.Clip(slices.Compact(f.added)) // A later Add must leave the memory of this index alone.
	x := &forbiddenIndex{pairs: f.added, encoded: encodeForbidden(f.added), seed: maphash.MakeSeed()}
	x.digest = fmt.Sprintf("%x", sha256.Sum256(x.encoded))
	x.ids = sync.OnceValue(x.findIDs)

	x.sieve = make([]uint64, len(x.pairs)*sieveBitsPerPair/wordBits)
	x.set = make(map[ForbiddenPair]bool, len(x.pairs))
	var b edgeblock.Block
	for _, p := range x.pairs {
		x.set[p] = true
		if max(len(p.Source), len(p.Target)) > edgeblock.MaxIDLength {
			continue // No edge has such an id.
		}
		b.Reset()
		word, bit := x.placeInSieve(&b, edgeblock.NewID(&b, p.Source), edgeblock.NewID(&b, p.Target))
		*word |= bit
	}
	lastIndex.Store(weak.Make(x))
	return x
}

func (x *forbiddenIndex) findIDs() [2]ListedIDs {
	var sources, targets []string
	for _, p := range x.pairs {
		sources = append(sources, p.Source)
		targets = append(targets, p.Target)
	}
	return [2]ListedIDs{newListedIDs(sources), newListedIDs(targets)}
}

// placeInSieve returns the bit for two ids of b, which is the same in either order.
func (x *forbiddenIndex) placeInSieve(b *edgeblock.Block, u, v edgeblock.ID) (word *uint64, bit uint64) {
	hash := x.hash(b, u) + x.hash(b, v)
	i, _ := bits.Mul64(hash, uint64(len(x.sieve)))
	return &x.sieve[i], 1 << (hash % wordBits)
}

func (x *forbiddenIndex) hash(b *edgeblock.Block, id edgeblock.ID) uint64 {
	if id.IsInt() {
		return maphash.Comparable(x.seed, id)
	}
	return maphash.Bytes(x.seed, b.Bytes(id))
}

// has reports whether a pair is listed in this order, for its graph or for all.
func (x *forbiddenIndex) has(graph, source, target string) bool {
	return x.set[ForbiddenPair{"", source, target}] || x.set[ForbiddenPair{graph, source, target}]
}

func (x *forbiddenIndex) forbids(graph string, b *edgeblock.Block, e edgeblock.Edge) bool {
	if word, bit := x.placeInSieve(b, e.U, e.V); *word&bit == 0 {
		return false
	}
	source, target := b.Name(e.U), b.Name(e.V)
	return x.has(graph, source, target) || !b.Bipartite && x.has(graph, target, source)
}

// IsEmpty reports whether no pair is forbidden.
func (f *ForbiddenPairs) IsEmpty() bool { return f == nil || f.index == nil }

// Forbids reports whether an edge of b is forbidden in a graph.
func (f *ForbiddenPairs) Forbids(graph string, b *edgeblock.Block, e edgeblock.Edge) bool {
	return !f.IsEmpty() && f.index().forbids(graph, b, e)
}

// Mark gives the weight edgeblock.Forbidden to each edge of b that is forbidden in a graph.
func (f *ForbiddenPairs) Mark(graph string, b *edgeblock.Block) {
	if f.IsEmpty() {
		return
	}
	x := f.index()
	for i, e := range b.Edges {
		if x.forbids(graph, b, e) {
			b.Edges[i].W = edgeblock.Forbidden
		}
	}
}

// All returns the pairs of all graphs, sorted and without repeats. The caller must not change them.
func (f *ForbiddenPairs) All() []ForbiddenPair {
	if f.IsEmpty() {
		return nil
	}
	return f.index().pairs
}

// GuessSides notes that the sources were told from the targets only by their position.
func (f *ForbiddenPairs) GuessSides() { f.sidesGuessed = true }

// SidesGuessed reports whether GuessSides has been called.
func (f *ForbiddenPairs) SidesGuessed() bool { return f != nil && f.sidesGuessed }

// IDs returns the ids of each side. The list must not be empty.
func (f *ForbiddenPairs) IDs() [2]ListedIDs { return f.index().ids() }

// Digest identifies the pairs, in whatever order they were added. It is empty if there are none.
func (f *ForbiddenPairs) Digest() string {
	if f.IsEmpty() {
		return ""
	}
	return f.index().digest
}

// Forbidden pairs are encoded as follows, in the types of package wire:
//
//	pairs  list, in byte order, of
//	    graph   bytes
//	    source  bytes
//	    target  bytes
//
// Results and saved state hold the digest of this encoding, so it must not change.
var forbiddenFormat = wire.Format{Magic: "MBFP", Version: 1}

func encodeForbidden(pairs []ForbiddenPair) []byte {
	w := forbiddenFormat.NewWriter(0)
	w.Uint(uint64(len(pairs)))
	for _, p := range pairs {
		w.Bytes([]byte(p.Graph))
		w.Bytes([]byte(p.Source))
		w.Bytes([]byte(p.Target))
	}
	return w.Seal()
}

// MarshalBinary encodes f. Equal lists give equal bytes, which the caller must not change.
func (f *ForbiddenPairs) MarshalBinary() ([]byte, error) {
	if f.IsEmpty() {
		return encodeForbidden(nil), nil
	}
	return f.index().encoded, nil
}

// UnmarshalBinary is the inverse of MarshalBinary.
func (f *ForbiddenPairs) UnmarshalBinary(data []byte) error {
	last, _ := lastIndex.Load().(weak.Pointer[forbiddenIndex])
	if x := last.Value(); x != nil && bytes.Equal(x.encoded, data) {
		*f = ForbiddenPairs{added: x.pairs, index: func() *forbiddenIndex { return x }}
		return nil
	}
	r, err := forbiddenFormat.Open(data)
	if err != nil {
		return err
	}
	*f = ForbiddenPairs{}
	for range r.Count() {
		f.Add(ForbiddenPair{Graph: string(r.Bytes()), Source: string(r.Bytes()), Target: string(r.Bytes())})
	}
	return r.Close()
}

// forbiddenJSON wraps the binary form, since JSON text cannot hold every id.
type forbiddenJSON struct {
	Pairs        []byte
	SidesGuessed bool `json:",omitempty"`
}

// MarshalJSON encodes all of f.
func (f *ForbiddenPairs) MarshalJSON() ([]byte, error) {
	data, _ := f.MarshalBinary()
	return json.Marshal(forbiddenJSON{Pairs: data, SidesGuessed: f.SidesGuessed()})
}

// UnmarshalJSON is the inverse of MarshalJSON.
func (f *ForbiddenPairs) UnmarshalJSON(text []byte) error {
	var wrapped forbiddenJSON
	if err := json.Unmarshal(text, &wrapped); err != nil {
		return err
	}
	err := f.UnmarshalBinary(wrapped.Pairs)
	f.sidesGuessed = wrapped.SidesGuessed
	return err
}
