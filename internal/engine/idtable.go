package engine

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"math/bits"

	"github.com/matchbeam/matchbeam/internal/edgeblock"
	"github.com/matchbeam/matchbeam/internal/hugepage"
)

// The seeds differ in each process, so no input collides by design. No result
// depends on them.
var (
	textSeed = maphash.MakeSeed()
	keySeed  = maphash.String(textSeed, "key")
)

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
	text := b.Bytes(id)
	n := len(text)
	if n > shortText {
		h := maphash.Bytes(textSeed, text)
		return idCell{low: uint64(id), high: uint32(h>>32) | longText}, uint32(h)
	}
	if cap(text) < 12 {
		text = append(make([]byte, 0, 12), text...)
	}
	// Read past the text's end, and mask off what is not part of it.
	text = text[:12]
	mask := &textMasks[n]
	key.low, key.high = binary.LittleEndian.Uint64(text)&mask.low, binary.LittleEndian.Uint32(text[8:])&mask.high|uint32(n+1)<<24
	return key, key.hash()
}

// hash is that of a cell that is not long.
func (c *idCell) hash() uint32 {
	high, low := bits.Mul64(c.low^keySeed, uint64(c.high)<<1^0x9e3779b97f4a7c15)
	return uint32((high ^ low) * 0xd6e8feb86659fd93 >> 32)
}

// textMasks holds, by length, the bits of a key that a short text fills.
var textMasks = func() (masks [shortText + 1]idCell) {
	for n := range masks {
		masks[n] = idCell{low: 1<<(8*n) - 1, high: 1<<(8*max(n-8, 0)) - 1}
	}
	return masks
}()

// idTable is a hash table with linear probing, at most half full.
type idTable struct {
	cells []idCell
	used  int
	// least is the least integer in a table that is in use, or else the highest number.
	least uint64
}

// probe returns the first cell from the given one on that is empty or may hold a
// key. It does hold it, unless the key is long.
func (t *idTable) probe(key *idCell, at uint32) (*idCell, uint32) {
	for ; ; at++ {
		c := &t.cells[at&uint32(len(t.cells)-1)]
		if c.high == key.high && (c.low == key.low || c.long()) || c.entry == 0 {
			return c, at
		}
	}
}

// insert adds a cell whose key the table does not hold. Its long texts are among the names.
func (t *idTable) insert(c idCell, names *edgeblock.Block) {
	if 2*t.used >= len(t.cells) {
		old := t.cells
		*t = idTable{cells: hugepage.Make[idCell](max(16, 2*len(old))), least: math.MaxUint64}
		for _, c := range old {
			if c.entry != 0 {
				t.insert(c, names)
			}
		}
		hugepage.Free(old)
	}
	at := c.hash()
	if c.long() {
		_, at = keyOf(names, edgeblock.ID(c.low))
	} else if c.high == 0 {
		t.least = min(t.least, c.low)
	}
	mask := uint32(len(t.cells) - 1)
	for t.cells[at&mask].entry != 0 {
		at++
	}
	t.cells[at&mask] = c
	t.used++
}
