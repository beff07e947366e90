package storage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
)

// stdinPath stands for standard input.
const stdinPath = "-"

// File is one version of an input file, as Expand found it.
type File struct {
	Path string
	// Size is the number of bytes stored, and 0 for a pipe.
	Size int64
	// Version is an object's generation or a local file's time of modification.
	Version string
	// Stream says that the file can be read only from its start, and that Size is not its length.
	Stream bool `json:",omitempty"`
	// Partition holds the values that a table's log gives the file, as in "day=1/shop=a%2Fb/".
	Partition string `json:",omitempty"`
	// Schema holds the columns of that table, encoded for the readers.
	Schema string `json:",omitempty"`
}

// TableSchema returns f.Schema, which readers take in place of the file's own columns.
func (f File) TableSchema() string { return f.Schema }

// PartitionPath returns f.Partition, which readers take in place of the folders of the path.
func (f File) PartitionPath() string { return f.Partition }

// Name returns the file's name for messages: its path, or "stdin".
func (f File) Name() string {
	if f.isStdin() {
		return "stdin"
	}
	return f.Path
}

// isStdin tells standard input from a file called "-" that a glob found.
func (f File) isStdin() bool { return f.Path == stdinPath && f.Version == "" }

// Length returns the number of bytes that the file yields. It is -1 for
// standard input, pipes, and objects stored with gzip content encoding.
func (f File) Length() int64 {
	if f.Stream || f.isStdin() {
		return -1
	}
	return f.Size
}

// Open reads up to length bytes from offset, or to the end if length is
// negative. A file of unknown length can be opened only at offset 0. Reading
// resumes after a broken connection, and fails with ErrChanged rather than
// finish a range from another version of the file.
func (f File) Open(ctx context.Context, offset, length int64) (io.ReadCloser, error) {
	size := f.Length()
	switch {
	case offset < 0:
		return nil, withPath(f.Name(), fmt.Errorf("cannot read at offset %d", offset))
	case size < 0 && offset > 0:
		return nil, withPath(f.Name(), errors.New("can be read only from its start"))
	case size >= 0 && (length < 0 || length > size-offset):
		length = max(size-offset, 0)
	}
	if length == 0 {
		return io.NopCloser(strings.NewReader("")), nil
	}
	b, err := backendFor(f.Path)
	if err != nil {
		return nil, err
	}
	source, err := b.open(ctx, f, offset, length)
	if err != nil {
		return nil, withPath(f.Name(), err)
	}
	r := &fileReader{ctx: ctx, name: f.Name(), source: source, Closer: source}
	if length > 0 {
		r.source = io.LimitReader(source, length)
	}
	return r, nil
}

// fileReader names the file in its errors, and stops when its context ends.
type fileReader struct {
	ctx    context.Context
	name   string
	source io.Reader
	io.Closer
}

func (r *fileReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.source.Read(p)
	if err != io.EOF { //nolint:errorlint // Only a bare EOF is the end.
		err = withPath(r.name, err)
	}
	return n, err
}
