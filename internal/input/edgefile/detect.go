package edgefile

import (
	"fmt"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/binfile"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/decode"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/format"
	"github.com/matchbeam/matchbeam/internal/input/edgefile/scan"
)

// detectFormat returns the format that --format names, or else that which the input's head shows.
// If it is a text format, the input is left decoded, and with a head that reaches past any opening comments.
func detectFormat(in *decode.Input, o Options) (*fileFormat, error) {
	h := format.HeadOf(in)
	// An .npz file is the one kind of zip archive that is read.
	if err := refuseForeignBinary(in.Head); err != nil && !binfile.IsNPZ(h) {
		return nil, err
	}
	if f := detectBinary(h, o); f != nil {
		return f, nil
	}
	if err := in.Decode(o.Encoding); err != nil {
		return nil, err
	}
	for !in.Whole && !format.HeadOf(in).IsEnough(o.Sizes.OrDefault().Record) {
		if err := in.Grow(); err != nil {
			return nil, err
		}
	}
	return detectText(format.HeadOf(in), o)
}

// IsBinary reports whether data starts as a binary format does, even one that is refused.
func IsBinary(data []byte) bool {
	return refuseForeignBinary(data) != nil || detectBinary(&scan.Head{Data: data}, Options{}) != nil
}

// detectBinary is detectFormat for the binary formats. It returns nil for text.
func detectBinary(h *scan.Head, o Options) *fileFormat {
	for i := range formats {
		f := &formats[i]
		// --format=matrix says what the numbers mean, and they may be stored in a binary format as well as in text.
		mayBe := format.IsAuto(o.Format) || o.Format == "matrix" && f.holdsMatrix
		if f.binary && (f.name == o.Format || mayBe && f.detect(h)) {
			return f
		}
	}
	return nil
}

// detectText is detectFormat for a head that has been decoded.
func detectText(h *scan.Head, o Options) (*fileFormat, error) {
	if f := formatNamed(o.Format); f != nil {
		return f, nil
	}
	for i := range formats {
		f := &formats[i]
		if f.binary || f.detect == nil || !f.detect(h) {
			continue
		}
		if h.Message && !f.inMessages {
			return nil, fmt.Errorf("this is a file of the %s format, but a message holds text lines or JSON Lines", f.name)
		}
		return f, nil
	}
	if err := refuseForeignText(h); err != nil {
		return nil, err
	}
	return formatNamed(fallbackFormat), nil
}
