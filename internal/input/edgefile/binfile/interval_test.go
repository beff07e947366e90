package binfile_test

import (
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/internal/input/edgefile/readtest"
)

func TestAnIntervalIsNoWeight(t *testing.T) {
	type edge struct {
		Source, Target int64
		Weight         [12]byte `parquet:"weight,interval"`
	}
	const duration = `{"type":"fixed","name":"d","size":12,"logicalType":"duration"}`
	readtest.Check(t, []readtest.Example{
		{Name: "Parquet", Data: parquetOf([]edge{{1, 2, [12]byte{4: 1}}}), WantErr: "is a duration"},
		{Name: "Avro", Data: file(weight(duration), strings.Repeat("\x01", 12)), WantErr: "is a duration"},
	})
}
