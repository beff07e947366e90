package matrix

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strings"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

// A Matrix Market file has a banner, a size line, and then a line for each entry. Indices count from 1.
//
//	%%MatrixMarket matrix coordinate real general   the object, the format, the field and the symmetry
//	% a comment
//	3 3 2                                           the rows, the columns and the entries
//	1 2 1.5                                         a row, a column and a value
//	3 1 4
//
// In the format "array" the size line lacks the entries, and those lack their indices: they come column by
// column. Under any symmetry but "general", only the lower triangle is stored.
// The format is described at https://math.nist.gov/MatrixMarket/formats.html.

// banner is the first line of a file, cut into words in lower case. A word that the line lacks is empty.
type banner struct {
	line                                     int64
	keyword, object, format, field, symmetry string
}

// findBanner looks among the opening comments. A misspelt banner counts too: if it were taken for a
// comment, the size line would become an edge.
func findBanner(h *scan.Head) (banner, bool) {
	for line := range h.Lines(scan.Place{}) {
		if !scan.IsCommentPrefix(line.Text[0]) {
			break
		}
		b := parseBanner(line)
		hasKeyword := strings.HasPrefix(strings.TrimLeft(b.keyword, "%"), "matrixmarket")
		hasFormat := b.object == "matrix" && (b.format == "coordinate" || b.format == "array")
		if line.Text[0] == '%' && (hasKeyword || hasFormat) {
			return b, true
		}
	}
	return banner{}, false
}

func parseBanner(line scan.Line) banner {
	words := scan.LowerWords(line.Text)
	if len(words) > 1 && strings.Trim(words[0], "%") == "" { // as in "%% MatrixMarket"
		words = words[1:]
	}
	b := banner{line: line.Number}
	for i, part := range []*string{&b.keyword, &b.object, &b.format, &b.field, &b.symmetry} {
		if i < len(words) {
			*part = words[i]
		}
	}
	return b
}

// IsMatrixMarket reports whether a head has a banner. It also claims a file that has lost its banner, known
// by its name and by a first line like a size line, so that this is refused and not misread.
func IsMatrixMarket(h *scan.Head) bool {
	if _, ok := findBanner(h); ok {
		return true
	}
	size, ok := scan.ParseCounts(h.FirstContent().Text)
	return ok && len(size) == 3 && h.HasExtension(".mtx", ".mm")
}

// InspectMatrixMarket returns the layout that the banner and the size line give.
func InspectMatrixMarket(h *scan.Head, o format.Options) (format.Layout, error) {
	b, ok := findBanner(h)
	if !ok {
		return format.Layout{}, errors.New("there is no %%MatrixMarket banner: " +
			"add it, or pass --format=edgelist if the first line is an edge")
	}
	m, err := b.matrix(o)
	if err != nil {
		return format.Layout{}, scan.AtLine(b.line, err)
	}
	sizeLine := h.FirstContent()
	if sizeLine.Text == nil {
		return format.Layout{}, errors.New("the Matrix Market size line is missing")
	}
	entries, err := parseSizeLine(&m, sizeLine.Text)
	if err != nil {
		return format.Layout{}, scan.AtLine(sizeLine.Number, err)
	}

	weightText := [...]string{noValue: "", realValue: ", weight=value", complexValue: ", weight=magnitude"}
	info := format.Info{
		Format:     "Matrix Market",
		Columns:    "source=row, target=column" + weightText[m.Values],
		Bipartite:  o.Bipartite || m.Rows != m.Columns,
		Unweighted: m.Values == noValue,
	}
	l := format.Layout{Info: info, Declared: entries, Matrix: m}
	l.StartAt(sizeLine.After)
	// Whoever reads ranges compares their edges with the declared count, and mirror images would add to them.
	addsMirrorImages := m.Mirror != notMirrored && info.Bipartite
	l.Splittable = !m.Dense && !addsMirrorImages
	if m.Dense && o.Objective == question.MinCost && arrayCorner(h, &l, o).zerosStandOut() {
		l.Info.Warnings = []string{zerosSign + "; if zero means that there is no edge, write inf there, " +
			"or save the matrix as a sparse one"}
	}
	return l, nil
}

// arrayCorner returns the first columns of the format "array". They stand as its rows, which changes no sign.
func arrayCorner(h *scan.Head, l *format.Layout, o format.Options) Corner {
	const maxLines = 1 << 16
	m := &l.Matrix
	grammar := MatrixMarketGrammar(l, o)
	c := format.Chunk{Block: new(edgeblock.Block)}
	for line := range h.Lines(scan.Place{Offset: l.Start}) {
		if line.Number > maxLines || grammar.Record(&c, line.Text) != nil {
			break
		}
	}
	corner := Corner{MayBeSquare: m.Rows == m.Columns}
	edges := c.Block.Edges
	if len(edges) == 0 {
		return corner
	}
	// The last column may be cut short. It is left out, unless it is the only one.
	last := edges[len(edges)-1]
	length, count := int(last.U), int(last.V)
	if count > 1 && uint64(length) < m.Rows {
		length = int(m.Rows)
		count--
	}
	for range count {
		corner.Values = append(corner.Values, make([]float64, length))
	}
	for _, e := range edges {
		row, column := int(e.U)-1, int(e.V)-1
		if column < count {
			corner.Values[column][row] = e.W
		}
		if m.Mirror != notMirrored && row < count {
			corner.Values[row][column] = e.W
		}
	}
	return corner
}

// matrix checks a banner, and returns what it says of the entries.
func (b banner) matrix(o format.Options) (m format.Matrix, err error) {
	switch {
	case strings.TrimLeft(b.keyword, "%") != "matrixmarket":
		return m, fmt.Errorf("the banner starts with %s, not %%%%MatrixMarket", scan.Quote(b.keyword))
	case b.symmetry == "":
		return m, errors.New("the Matrix Market banner must give an object, a format, a field and a symmetry")
	case b.object != "matrix":
		return m, fmt.Errorf("the Matrix Market object is %s, and only a matrix is a graph", scan.Quote(b.object))
	case b.format != "coordinate" && b.format != "array":
		return m, fmt.Errorf("the Matrix Market format %s is neither coordinate nor array", scan.Quote(b.format))
	}
	m.Dense = b.format == "array"

	switch b.field {
	case "real", "double", "integer", "unsigned-integer":
		m.Values = realValue
	case "complex":
		if o.Weights != format.WeightsAbs && o.Weights != format.WeightsUnit {
			return m, errors.New("the matrix is complex: pass --weights=abs to use the magnitudes")
		}
		m.Values = complexValue
	case "pattern":
		if m.Dense {
			return m, errors.New("a Matrix Market array cannot be a pattern")
		}
		m.Values = noValue
	default:
		return m, fmt.Errorf("the Matrix Market field %s is not real, integer, complex or pattern", scan.Quote(b.field))
	}

	switch b.symmetry {
	case "general":
		m.Mirror = notMirrored
	case "symmetric", "hermitian":
		m.Mirror = mirroredSame
	case "skew-symmetric":
		m.Mirror = mirroredNegated
		if m.Values == noValue { // every edge of a pattern weighs 1
			m.Mirror = mirroredSame
		}
	default:
		return m, fmt.Errorf("the Matrix Market symmetry %s is not general, symmetric, skew-symmetric or hermitian",
			scan.Quote(b.symmetry))
	}
	return m, nil
}

// parseSizeLine sets the rows and the columns of m, and returns the number of entries that must follow.
func parseSizeLine(m *format.Matrix, text []byte) (int64, error) {
	size, ok := scan.ParseCounts(text)
	switch {
	case m.Dense && (!ok || len(size) != 2):
		return 0, fmt.Errorf("the size line %s must give the rows and the columns", scan.Quote(text))
	case !m.Dense && (!ok || len(size) != 3):
		return 0, fmt.Errorf("the size line %s must give the rows, the columns and the entries", scan.Quote(text))
	}
	m.Rows, m.Columns = size[0], size[1]
	if m.Mirror != notMirrored && m.Rows != m.Columns {
		return 0, fmt.Errorf("a matrix of %d by %d cannot be symmetric", m.Rows, m.Columns)
	}
	if !m.Dense {
		return int64(size[2]), nil
	}
	overflow, cells := bits.Mul64(m.Rows, m.Columns)
	switch {
	case overflow != 0 || cells > math.MaxInt64:
		return 0, fmt.Errorf("an array of %d by %d has too many entries", m.Rows, m.Columns)
	case m.Mirror == mirroredNegated: // the lower triangle, without the diagonal
		return int64((cells - m.Rows) / 2), nil
	case m.Mirror == mirroredSame: // the lower triangle, with the diagonal
		return int64((cells + m.Rows) / 2), nil
	}
	return int64(cells), nil
}

// MatrixMarketGrammar returns the grammar of the lines that follow the size line.
//
//nolint:revive // Matrix Market is the name of the format.
func MatrixMarketGrammar(l *format.Layout, o format.Options) format.Grammar {
	p := entryParser{&l.Matrix, o.Notation()}
	if p.Dense {
		array := &arrayParser{entryParser: p}
		array.startColumn(1)
		return format.Grammar{Record: array.parseLine, Ordered: true}
	}
	parseLine := func(c *format.Chunk, text []byte) error {
		text = scan.TrimBlanks(text)
		if isBlankOrComment(text) {
			return nil
		}
		return p.addEntry(c.Block, text)
	}
	return format.Grammar{Fast: p.fastParser(), Record: parseLine}
}

func isBlankOrComment(trimmed []byte) bool {
	return len(trimmed) == 0 || scan.IsCommentPrefix(trimmed[0])
}

// arrayParser parses the values of the format "array", which it must be given in order.
type arrayParser struct {
	entryParser
	// row and column are the place of the next value.
	row, column uint64
}

// startColumn moves to the first cell of a column that is stored.
func (p *arrayParser) startColumn(column uint64) {
	p.column = column
	switch p.Mirror {
	case mirroredSame:
		p.row = column
	case mirroredNegated:
		p.row = column + 1
	default:
		p.row = 1
	}
}

func (p *arrayParser) parseLine(c *format.Chunk, text []byte) error {
	text = scan.TrimBlanks(text)
	if isBlankOrComment(text) {
		return nil
	}
	if p.row > p.Rows || p.column > p.Columns {
		return scan.Unskippable(fmt.Errorf("there are more values than an array of %d by %d holds", p.Rows, p.Columns))
	}
	weight, err := p.parseValue(text)
	if err == nil {
		c.Block.Edges = append(c.Block.Edges, edgeblock.Edge{U: edgeblock.ID(p.row), V: edgeblock.ID(p.column), W: weight})
	}
	// A bad value takes up its cell too, in case it is skipped.
	p.row++
	if p.row > p.Rows {
		p.startColumn(p.column + 1)
	}
	return err
}
