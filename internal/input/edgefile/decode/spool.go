package decode

import (
	"context"
	"fmt"
	"io"

	"github.com/matchbeam/matchbeam/internal/sys/tempfile"
)

// spooled is a temporary copy of a stream, for a format that is read from its end.
type spooled struct {
	file   *tempfile.File
	length int64
}

func (s spooled) Name() string { return s.file.Name() }

func (s spooled) Length() int64 { return s.length }

func (s spooled) Open(_ context.Context, offset, length int64) (io.ReadCloser, error) {
	if length < 0 {
		length = s.length - offset
	}
	return io.NopCloser(io.NewSectionReader(s.file, offset, length)), nil
}

// SeekableSource returns a source that can seek: the input's own, or else a temporary copy of the
// decompressed stream, which lasts until the input is closed.
func (in *Input) SeekableSource() (Source, error) {
	if in.Seekable() {
		return in.Source, nil
	}
	file, err := tempfile.New()
	if err != nil {
		return nil, fmt.Errorf("this format can be read from a stream only through a temporary file: %w", err)
	}
	in.closers = append(in.closers, file.Discard)
	n, err := io.Copy(file, in.StreamFrom(0))
	return spooled{file, n}, err
}
