package generate

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Dense is a complete graph whose weights have structure, as real scores and distances do.
type Dense struct {
	Family        Family
	Rows, Columns int
	Seed          uint64
}

// Family is the way in which a Dense graph's weights are drawn. All are whole and at least 1.
type Family string

const (
	// Product weighs row i and column j as i·j, counting from 1: Machol and Wien's hard case.
	Product Family = "product"
	// LowRank is a recommender's scores: dot products of 8 skewed factors.
	LowRank Family = "lowrank"
	// Images is the dot products of 64 pixels, each image a noisy copy of one of ten.
	Images Family = "images"
	// ColourCosts is the squared distances between the colours of two palettes, with many ties.
	ColourCosts Family = "colour-costs"
	// Colours is the greatest such distance that there can be, less each one.
	Colours Family = "colours"
	// Rides is the distances between riders in the centre of a town and drivers around it.
	Rides Family = "rides"
	// Scatter is the distances between two sets of points in a square.
	Scatter Family = "scatter"
	// Points is the distances among one such set, which has as many Columns as Rows. It is not bipartite.
	Points Family = "points"
)

// Bipartite reports whether rows and columns are different vertices.
func (d Dense) Bipartite() bool { return d.Family != Points }

// Costs reports whether less is better.
func (d Dense) Costs() bool {
	return d.Family == ColourCosts || d.Family == Rides || d.Family == Scatter
}

// Size returns the numbers of vertices and edges.
func (d Dense) Size() (vertices, edges int64) {
	rows, columns := int64(d.Rows), int64(d.Columns)
	if d.Bipartite() {
		return rows + columns, rows * columns
	}
	return rows, rows * (rows - 1) / 2
}

// vectors draws n vectors of a length.
func vectors(n, length int, draw func(i, k int) float64) [][]float64 {
	all := make([][]float64, n)
	for i := range all {
		for k := range length {
			all[i] = append(all[i], draw(i, k))
		}
	}
	return all
}

func dot(a, b []float64) (sum float64) {
	for k := range a {
		sum += a[k] * b[k]
	}
	return sum
}

func squaredDistance(a, b []float64) (sum float64) {
	for k := range a {
		sum += (a[k] - b[k]) * (a[k] - b[k])
	}
	return sum
}

// weights returns the weight of each cell. Every row and every column gets a vector, and a
// cell's weight is a measure of the two. The numbers here only give each family its look.
func (d Dense) weights() func(row, column int) int64 {
	r := rand.New(rand.NewPCG(d.Seed, 0))
	both := func(length int, draw func(i, k int) float64) (rows, columns [][]float64) {
		return vectors(d.Rows, length, draw), vectors(d.Columns, length, draw)
	}
	var rows, columns [][]float64
	measure := func(a, b []float64) float64 { return math.Sqrt(squaredDistance(a, b)) }
	switch d.Family {
	case Product:
		rows, columns = both(1, func(i, _ int) float64 { return float64(i + 1) })
		measure = dot
	case LowRank:
		const factors, scale = 8, 1000
		rows, columns = both(factors, func(int, int) float64 { return r.ExpFloat64() + r.ExpFloat64() })
		measure = func(a, b []float64) float64 { return scale * dot(a, b) }
	case Images:
		const kinds, pixels, brightest = 10, 64, 16
		models := vectors(kinds, pixels, func(int, int) float64 { return 4 + 7*r.NormFloat64() })
		rows, columns = both(pixels, func(i, k int) float64 {
			noisy := models[i%kinds][k] + 4*r.NormFloat64()
			return math.Round(min(max(noisy, 0), brightest))
		})
		measure = dot
	case ColourCosts, Colours:
		rows = palette(r, d.Rows)
		columns = palette(r, d.Columns)
		measure = squaredDistance
		if d.Family == Colours {
			measure = func(a, b []float64) float64 { return maxColourDistance - squaredDistance(a, b) }
		}
	case Rides:
		const centreSpread, townSpread, townOffset = 2000, 5000, 1500
		rows = vectors(d.Rows, 2, func(int, int) float64 { return centreSpread * r.NormFloat64() })
		columns = vectors(d.Columns, 2, func(int, int) float64 { return townOffset + townSpread*r.NormFloat64() })
	case Scatter, Points:
		const side = 100_000
		rows, columns = both(2, func(int, int) float64 { return side * r.Float64() })
		if d.Family == Points {
			columns = rows
		}
	}
	return func(i, j int) int64 { return max(1, int64(math.Round(measure(rows[i], columns[j])))) }
}

// A colour has three channels. Each is a multiple of channelStep, which makes for ties, up to 252.
const (
	channels          = 3
	channelStep       = 4
	maxColourDistance = channels * 252 * 252
)

// palette draws n colours, each a noisy shade of one of a few hues.
func palette(r *rand.Rand, n int) [][]float64 {
	const hueCount, fullChannel, darkestShade, noise = 5, 255, 0.3, 8
	hues := vectors(hueCount, channels, func(int, int) float64 { return fullChannel * r.Float64() })
	shades := vectors(n, 1, func(int, int) float64 { return darkestShade + r.Float64() })
	return vectors(n, channels, func(i, k int) float64 {
		value := hues[i%hueCount][k]*shades[i][0] + noise*r.NormFloat64()
		return channelStep * math.Floor(min(max(value, 0), fullChannel)/channelStep)
	})
}

// Order is the order of a Dense graph's edges in a list.
type Order string

const (
	// RowByRow is the order of the matrix.
	RowByRow Order = "row by row"
	// Shuffled is a random order.
	Shuffled Order = "shuffled"
	// Ascending is sorted by weight, the least first. Equal weights stay row by row.
	Ascending Order = "ascending"
	// Descending is sorted by weight, the greatest first. Equal weights stay row by row.
	Descending Order = "descending"
)

// WriteEdges writes "u v weight" lines. Vertices are
// numbered from 1, and in a bipartite graph the columns follow the rows.
func (d Dense) WriteEdges(w io.Writer, o Order) error {
	weight := d.weights()
	var edges []Edge
	for i := range d.Rows {
		for j := range d.Columns {
			if d.Bipartite() {
				edges = append(edges, Edge{int64(1 + i), int64(1 + d.Rows + j), weight(i, j)})
			} else if i < j {
				edges = append(edges, Edge{int64(1 + i), int64(1 + j), weight(i, j)})
			}
		}
	}
	switch o {
	case Shuffled:
		r := rand.New(rand.NewPCG(d.Seed, 1))
		r.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	case Ascending:
		slices.SortStableFunc(edges, func(a, b Edge) int { return cmp.Compare(a.W, b.W) })
	case Descending:
		slices.SortStableFunc(edges, func(a, b Edge) int { return cmp.Compare(b.W, a.W) })
	case RowByRow: // as they were made
	}
	var text []byte
	for _, e := range edges {
		text = append(strconv.AppendInt(text, e.U, 10), ' ')
		text = append(strconv.AppendInt(text, e.V, 10), ' ')
		text = append(strconv.AppendInt(text, e.W, 10), '\n')
	}
	_, err := w.Write(text)
	return err
}

// WriteNumPy writes the matrix as a .npy file of float64.
func (d Dense) WriteNumPy(w io.Writer) error {
	const headerLength = 118 // with the 10 bytes before it, a multiple of 64
	out := bufio.NewWriterSize(w, bufferBytes)
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", d.Rows, d.Columns)
	fmt.Fprintf(out, "\x93NUMPY\x01\x00%c\x00%-*s\n", headerLength, headerLength-1, header)
	weight := d.weights()
	var row []byte
	for i := range d.Rows {
		row = row[:0]
		for j := range d.Columns {
			row = binary.LittleEndian.AppendUint64(row, math.Float64bits(float64(weight(i, j))))
		}
		if _, err := out.Write(row); err != nil {
			return err
		}
	}
	return out.Flush()
}
