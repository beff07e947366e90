package engine

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"

	"github.com/matchbeam/matchbeam/internal/edgeblock"
)

// The seeds differ in each process, so no input collides by design. No result
// depends on them.
var seeds = [...]uint64{rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64()}

// idCell is a vertex in a hash table. An integer or a short text is held whole, so
// that finding it reads nothing but the table. Of a long text, low is the id among
// the table's names, and high has three bytes of its hash.
type idCell struct {
	low uint64
	// high has the kind in its top byte: 0 for an integer, 1 plus the length for
	// a short text, longText otherwise.
	high  uint32
	entry uint32
}

const (
	shortText = 11
	longText  = 0xff << 24
)

func (c *idCell) long() bool { return c.high >= longText }

func isLong(b *edgeblock.Block, id edgeblock.ID) bool {
	return !id.IsInt() && len(b.Bytes(id)) > shortText
}

// cellOf returns the cell for an id of b.
func cellOf(b *edgeblock.Block, id edgeblock.ID, entry uint32) idCell {
	key, _ := keyOf(b, id)
	key.entry = entry
	return key
}

// keyOf returns a cell without its entry, and its hash.
func keyOf(b *edgeblock.Block, id edgeblock.ID) (key idCell, hash uint32) {
	if id.IsInt() {
		key.low = uint64(id)
		return key, key.hash()
	}
	offset, n := id.Span()
	var spare piece
	if n <= shortText {
		p, mask := pieceAt(b.Text, offset, n, &spare), &pieceMasks[n]
		key.low, key.high = p.word(0)&mask[0], uint32(p.word(1)&mask[1])|uint32(n+1)<<24
		return key, key.hash()
	}
	// Each product takes in 16 bytes, as in Wang Yi's wyhash.
	h := uint64(n)
	for ; n > 0; offset, n = offset+pieceSize, n-pieceSize {
		p, mask := pieceAt(b.Text, offset, n, &spare), &pieceMasks[min(n, pieceSize)]
		h = fold(p.word(0)&mask[0]^seeds[0], p.word(1)&mask[1]^seeds[1]^h) ^
			fold(p.word(2)&mask[2]^seeds[2], p.word(3)&mask[3]^seeds[3]) ^
			fold(p.word(4)&mask[4]^seeds[4], p.word(5)&mask[5]^seeds[5])
		h = fold(h, golden)
	}
	return idCell{low: uint64(id), high: uint32(h>>32) | longText}, uint32(h)
}

const golden = 0x9e3779b97f4a7c15

// hash is that of a cell that is not long.
func (c *idCell) hash() uint32 {
	return uint32(fold(c.low^seeds[0], uint64(c.high)<<1^golden) * 0xd6e8feb86659fd93 >> 32)
}

func fold(x, y uint64) uint64 {
	high, low := bits.Mul64(x, y)
	return high ^ low
}

// sameLong reports whether two ids, each in a text of its own, are spelt the same.
func sameLong(xText []byte, x edgeblock.ID, yText []byte, y edgeblock.ID) bool {
	i, n := x.Span()
	j, m := y.Span()
	if n != m || n > pieceSize || i+pieceSize > cap(xText) || j+pieceSize > cap(yText) {
		return bytes.Equal(xText[i:i+n], yText[j:j+m])
	}
	p, q, mask := (*piece)(xText[i:i+pieceSize]), (*piece)(yText[j:j+pieceSize]), &pieceMasks[n]
	return (p.word(0)^q.word(0))&mask[0]|(p.word(1)^q.word(1))&mask[1]|(p.word(2)^q.word(2))&mask[2]|
		(p.word(3)^q.word(3))&mask[3]|(p.word(4)^q.word(4))&mask[4]|(p.word(5)^q.word(5))&mask[5] == 0
}

// A piece is read a word at a time, past the end of an id, and masked. It holds a UUID.
type piece [pieceSize]byte

const pieceSize = 48

func (p *piece) word(i int) uint64 { return binary.LittleEndian.Uint64(p[8*i:]) }

// pieceAt returns a piece that starts with n bytes of a text, or as many as fit. Near the text's end, that is spare.
func pieceAt(text []byte, offset, n int, spare *piece) *piece {
	if offset+pieceSize > cap(text) {
		copy(spare[:], text[offset:offset+n])
		return spare
	}
	return (*piece)(text[offset : offset+pieceSize])
}

// pieceMasks holds, by length, the bits of a piece's words that an id fills.
var pieceMasks = func() (masks [pieceSize + 1][pieceSize / 8]uint64) {
	for n := range masks {
		for i := range masks[n] {
			masks[n][i] = 1<<(8*max(n-8*i, 0)) - 1
		}
	}
	return masks
}()
