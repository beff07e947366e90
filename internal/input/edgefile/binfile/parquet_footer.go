package binfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/parquet-go/parquet-go"
	pqformat "github.com/parquet-go/parquet-go/format"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/decode"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// maxRowGroupRows is far beyond any real row group. It leaves room to add up the rows of a damaged file.
const maxRowGroupRows = 1 << 40

// parquetFile is a source whose footer has been read.
type parquetFile struct {
	src    decode.Source
	groups []pqformat.RowGroup
	// leaves are the columns that hold values, and not other columns. A row group has a chunk for each, in this order.
	leaves []*parquet.Column
	// columns are those that a reader sees: the leaves, or the columns of the file's table.
	columns []parquetColumn
	rows    int64
	// These say what the index was, if the file is a data frame of pandas.
	indexColumns []string
	rangeIndex   rangeIndex
	// durationUnits holds the unit of each of its columns of durations, by name.
	durationUnits map[string]string
	// footerChecksum tells the file from others, and is the same on every worker.
	footerChecksum uint32
}

func openParquet(ctx context.Context, src decode.Source) (*parquetFile, error) {
	footer, err := readFooter(ctx, src)
	if err != nil {
		return nil, err
	}
	f := &parquetFile{src: src, footerChecksum: crc32.ChecksumIEEE(footer)}
	if err := scan.RecoverDamage(func() error { return f.parseFooter(footer) }); err != nil {
		return nil, err
	}
	return f, nil
}

// readFooter returns the end of a file: its metadata, the length of that, and the magic.
func readFooter(ctx context.Context, src decode.Source) ([]byte, error) {
	const lengthSize, tailSize = 4, 8
	var tail [tailSize]byte
	if src.Length() >= tailSize {
		if err := decode.ReadAt(ctx, src, tail[:], src.Length()-tailSize); err != nil {
			return nil, err
		}
	}
	length := int64(binary.LittleEndian.Uint32(tail[:])) + tailSize
	switch magic := string(tail[lengthSize:]); {
	case magic == encryptedMagic:
		return nil, errors.New("the Parquet file is encrypted, which is not supported")
	case magic != parquetMagic || length > src.Length():
		return nil, errors.New("there is no Parquet footer: the file is cut short, or is not Parquet")
	case length > decode.MaxPage:
		return nil, fmt.Errorf("the Parquet footer is over the limit of %d MiB", decode.MaxPage>>20)
	}
	footer := make([]byte, length)
	return footer, decode.ReadAt(ctx, src, footer, src.Length()-length)
}

func (f *parquetFile) parseFooter(footer []byte) error {
	if err := checkFooterNesting(footer); err != nil {
		return decode.ExplainDamage("Parquet", err)
	}
	// The library takes the footer for a whole file, and is told to look at nothing before it.
	parsed, err := parquet.OpenFile(bytes.NewReader(footer), int64(len(footer)),
		parquet.SkipMagicBytes(true), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return decode.ExplainDamage("Parquet", err)
	}
	f.groups = parsed.Metadata().RowGroups
	f.leaves = appendLeaves(nil, parsed.Root().Columns())
	for _, g := range f.groups {
		if len(g.Columns) != len(f.leaves) || len(g.Columns) == 0 || g.NumRows < 0 || g.NumRows > maxRowGroupRows {
			return decode.ExplainDamage("Parquet", errors.New("a row group does not fit the schema"))
		}
		f.rows += g.NumRows
	}
	pandas, _ := parsed.Lookup("pandas")
	f.indexColumns, f.rangeIndex = parsePandasIndex(pandas, f.rows)
	f.durationUnits = parseDurationUnits(pandas)
	f.columns = f.storedColumns()
	return nil
}

func appendLeaves(leaves, columns []*parquet.Column) []*parquet.Column {
	for _, c := range columns {
		if c.Leaf() {
			leaves = append(leaves, c)
		}
		leaves = appendLeaves(leaves, c.Columns())
	}
	return leaves
}
