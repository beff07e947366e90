package generate

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestEveryFormOfADenseGraphHasTheSameEdges(t *testing.T) {
	for _, family := range []Family{Product, LowRank, Images, ColourCosts, Colours, Rides, Scatter, Points} {
		d := Dense{family, 12, 12, 1}
		var rows, shuffled, matrix strings.Builder
		if errors.Join(d.WriteEdges(&rows, RowByRow), d.WriteEdges(&shuffled, Shuffled), d.WriteNumPy(&matrix)) != nil {
			t.Fatal("a builder failed")
		}
		lines := slices.Sorted(strings.Lines(rows.String()))
		_, edges := d.Size()
		shuffledLines := slices.Sorted(strings.Lines(shuffled.String()))
		if int64(len(lines)) != edges || rows.String() == shuffled.String() || !slices.Equal(lines, shuffledLines) {
			t.Errorf("%s: the orders do not hold the same %d edges", family, edges)
		}
		cells := []byte(matrix.String()[128:])
		for _, line := range lines {
			var u, v int
			var w float64
			if _, err := fmt.Sscan(line, &u, &v, &w); err != nil {
				t.Fatal(err)
			}
			cell := math.Float64frombits(binary.LittleEndian.Uint64(cells[8*((u-1)*12+(v-1)%12):]))
			if cell != w || w < 1 || w > MaxWeight {
				t.Fatalf("%s: %q, but the matrix has %v", family, line, cell)
			}
		}
	}
}

func TestSortedOrders(t *testing.T) {
	for o, want := range map[Order]string{
		Ascending:  "1 3 1\n1 4 2\n2 3 2\n2 4 4\n",
		Descending: "2 4 4\n1 4 2\n2 3 2\n1 3 1\n",
	} {
		var got strings.Builder
		if err := (Dense{Product, 2, 2, 1}).WriteEdges(&got, o); err != nil || got.String() != want {
			t.Errorf("%s: got %q, %v", o, got.String(), err)
		}
	}
}
