package batch

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/sys/tempfile"
)

const (
	// piles is the number of samples into which a spool divides its edges. Each is in the order
	// of the input, so the edges that have been read back are a fair sample to within one pile.
	piles = 64
	// edgesPerBlock is about the size of the blocks that are read back. It lets a matcher use several cores.
	edgesPerBlock = 1 << 14
)

// spool shuffles edges through a temporary file. It deals each block onto the piles, as one deals cards, and gives
// the edges back one pile after another. The same blocks always come back in the same order. Its zero value is empty.
//
// The file holds a piece for each block and pile: its edges as they lie in memory, and then the text of their ids.
// No other process reads the file, and to pack and unpack the edges would take longer than all else in the pass.
type spool struct {
	file *tempfile.File
	size int64
	// pieces holds the places of each pile's pieces.
	pieces [piles][]piece

	random rand.PCG
	// dealt holds the piles of one block, and buffer the bytes that are being written or read.
	dealt  [piles]edgeblock.Block
	buffer []byte
}

// piece is a place in the file.
type piece struct {
	offset           int64
	edges, textBytes int
}

// write adds the edges of a block. After an error the spool holds what it held before.
func (s *spool) write(b *edgeblock.Block) (err error) {
	if s.file == nil {
		s.file, err = tempfile.New()
		if err != nil {
			return err
		}
	}
	s.deal(b)
	s.buffer = s.buffer[:0]
	var places [piles]piece
	for pile := range piles {
		dealt := &s.dealt[pile]
		places[pile] = piece{offset: s.size + int64(len(s.buffer)), edges: len(dealt.Edges), textBytes: len(dealt.Text)}
		s.buffer = append(s.buffer, bytesOf(dealt.Edges)...)
		s.buffer = append(s.buffer, dealt.Text...)
	}
	if _, err := s.file.Write(s.buffer); err != nil {
		return err
	}
	s.size += int64(len(s.buffer))
	for pile, place := range places {
		s.pieces[pile] = append(s.pieces[pile], place)
	}
	return nil
}

// deal divides the edges of b among s.dealt. Each round starts at a random
// pile, or else a pile could get the same columns from every row of a matrix.
func (s *spool) deal(b *edgeblock.Block) {
	for pile := range piles {
		s.dealt[pile].Reset()
	}
	for round := range slices.Chunk(b.Edges, piles) {
		first := int(s.random.Uint64() % piles)
		for i, e := range round {
			s.dealt[(first+i)%piles].Append(b, e)
		}
	}
}

// read gives take all edges that have been written, shuffled together with those of a last block.
func (s *spool) read(ctx context.Context, last *edgeblock.Block, take func(*edgeblock.Block) error) error {
	s.deal(last)
	var b, loaded edgeblock.Block
	flush := func() error {
		defer b.Reset()
		b.Bipartite = last.Bipartite
		if err := take(&b); err != nil {
			return err
		}
		return ctx.Err()
	}
	for pile := range piles {
		for _, place := range s.pieces[pile] {
			if err := s.load(place, &loaded); err != nil {
				return fmt.Errorf("reading edges back from a temporary file: %w", err)
			}
			appendBlock(&b, &loaded)
			if len(b.Edges) < edgesPerBlock {
				continue
			}
			if err := flush(); err != nil {
				return err
			}
		}
		appendBlock(&b, &s.dealt[pile])
	}
	return flush()
}

// load makes b hold a piece. Its text is valid until the next call.
func (s *spool) load(place piece, b *edgeblock.Block) error {
	edgeBytes := place.edges * bytesPerEdge
	length := edgeBytes + place.textBytes
	s.buffer = slices.Grow(s.buffer[:0], length)[:length]
	if _, err := s.file.ReadAt(s.buffer, place.offset); err != nil {
		return err
	}
	b.Edges = slices.Grow(b.Edges[:0], place.edges)[:place.edges]
	copy(bytesOf(b.Edges), s.buffer)
	b.Text = s.buffer[edgeBytes:]
	return nil
}

// bytesOf returns the memory of some edges, which hold no pointers.
func bytesOf(edges []edgeblock.Edge) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(edges))), len(edges)*bytesPerEdge)
}

// discard removes the file of a spool, which may be nil.
func (s *spool) discard() {
	if s != nil && s.file != nil {
		s.file.Discard()
	}
}
