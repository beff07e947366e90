package binfile

import (
	"archive/zip"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/decode"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

const (
	npzName = "NumPy archive"
	// npzBuffer is how much of an array is fetched at a time. Each fetch may be a request to a bucket.
	npzBuffer = 1 << 20
	// maxVectorHeader is far more than the header of an array of numbers takes.
	maxVectorHeader = 4 << 10
)

// npzArchive is a zip archive of NumPy files, as numpy.savez writes it.
type npzArchive struct{ files map[string]*zip.File }

// readerAt lets package zip read a source.
type readerAt func(p []byte, offset int64) (int, error)

func (r readerAt) ReadAt(p []byte, offset int64) (int, error) { return r(p, offset) }

func openNPZ(ctx context.Context, src decode.Source) (npzArchive, error) {
	read := func(p []byte, offset int64) (int, error) {
		if offset < 0 || offset >= src.Length() {
			return 0, io.EOF
		}
		n := int(min(int64(len(p)), src.Length()-offset))
		if err := decode.ReadAt(ctx, src, p[:n], offset); err != nil {
			return 0, err
		}
		if n < len(p) {
			return n, io.EOF
		}
		return n, nil
	}
	r, err := zip.NewReader(readerAt(read), src.Length())
	if err != nil {
		return npzArchive{}, decode.ExplainDamage(npzName, err)
	}
	r.RegisterDecompressor(zip.Deflate, func(r io.Reader) io.ReadCloser {
		return flate.NewReader(bufio.NewReaderSize(r, npzBuffer))
	})
	a := npzArchive{files: map[string]*zip.File{}}
	for _, f := range r.File {
		a.files[strings.TrimSuffix(f.Name, ".npy")] = f
	}
	return a, nil
}

// openArray reads the header of an array, and returns the stream of its cells. That holds nothing to be closed.
func (a npzArchive) openArray(name string) (*npyDict, *bufio.Reader, error) {
	f := a.files[name]
	if f == nil {
		return nil, nil, fmt.Errorf("the sparse matrix lacks its array %q: save it again with scipy.sparse.save_npz", name)
	}
	content, err := f.Open()
	if err != nil {
		return nil, nil, decode.ExplainDamage(npzName, err)
	}
	stream := bufio.NewReaderSize(content, int(max(min(f.UncompressedSize64, npzBuffer), maxVectorHeader)))
	head, err := stream.Peek(maxVectorHeader)
	if err != nil && !isEnd(err) {
		return nil, nil, decode.ExplainDamage(npzName, err)
	}
	if !scan.HasPrefix(head, npyMagic) {
		return nil, nil, fmt.Errorf("the archive's %q is not a NumPy array", name)
	}
	dict, err := parseNumPyDict(head)
	if err != nil {
		return nil, nil, err
	}
	_, err = stream.Discard(int(dict.end))
	return dict, stream, err
}

// word returns an array that is one short word, of bytes or of UTF-32.
func (a npzArchive) word(name string) (string, error) {
	const maxLength = 64
	_, stream, err := a.openArray(name)
	if err != nil {
		return "", err
	}
	text, _, err := decode.Fill(stream, nil, maxLength)
	if err != nil {
		return "", decode.ExplainDamage(npzName, err)
	}
	return strings.ReplaceAll(string(text), "\x00", ""), nil
}

// npzVector reads an array of one dimension, a number at a time. Indices are exact as floats, up to 2^53.
type npzVector struct {
	dtype
	name   string
	length int64
	stream io.Reader
	// undecoded counts the numbers that are still in the stream, and run holds the next ones, within buffer.
	undecoded int64
	run       []float64
	buffer    [runCells]float64
	data      []byte
	// rounding is set if the numbers are weights.
	rounding *scan.Rounding
	// err is the first failure. After it, next returns zeros.
	err error
}

func (a npzArchive) vector(name string) (*npzVector, error) {
	dict, stream, err := a.openArray(name)
	if err != nil {
		return nil, err
	}
	t, err := parseDtype(dict.descr)
	if err != nil {
		return nil, err
	}
	length, err := strconv.ParseUint(strings.Trim(dict.shape, ",L "), 10, maxCellsLog2)
	if err != nil {
		return nil, fmt.Errorf("the array %q has the shape (%s), and should have one dimension", name, dict.shape)
	}
	return &npzVector{dtype: t, name: name, length: int64(length), undecoded: int64(length), stream: stream}, nil
}

// next returns the next number.
func (v *npzVector) next() float64 {
	if len(v.run) == 0 && v.err == nil {
		v.err = v.decodeRun()
	}
	if v.err != nil {
		return 0
	}
	x := v.run[0]
	v.run = v.run[1:]
	return x
}

func (v *npzVector) decodeRun() (err error) {
	n := int(min(v.undecoded, runCells))
	v.undecoded -= int64(n)
	wanted := n * v.size
	if v.undecoded == 0 {
		wanted++ // reading on to the end has the checksum compared
	}
	v.data, _, err = decode.Fill(v.stream, v.data[:0], wanted)
	if err == nil && (n == 0 || len(v.data) != n*v.size) {
		err = errors.New("the array " + strconv.Quote(v.name) + " is not as long as it should be")
	}
	if err != nil {
		return decode.ExplainDamage(npzName, err)
	}
	v.toLittleEndian(v.data)
	v.run = v.buffer[:n]
	v.decodeReals(v.run, v.data)
	v.checkRounding(v.data, v.rounding)
	return nil
}
