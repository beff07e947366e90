package main

import (
	"testing"
	"time"

	"github.com/matchbeam/matchbeam/pipeline"
)

func TestProgressLine(t *testing.T) {
	for _, c := range []struct {
		bytes, total int64
		pass         int
		want         string
	}{
		{250e6, 1e9, 1, "[#####               ]  25%  250MB of 1GB  15M edges/s  6s left"},
		{0, 1e9, 1, "[                    ]   0%  0B of 1GB  15M edges/s  ? left"},
		{250e6, 0, 1, "250MB  15M edges/s"},
		{1e9, 1e9, 1, "read 30M edges; finishing the matching (2s)"},
		{1e9, 1e9, 3, "pass 3, gap 0.25% (2s); Ctrl-C writes the best result yet"},
	} {
		p := pipeline.Progress{Bytes: c.bytes, TotalBytes: c.total, Edges: 30e6, Pass: c.pass, Ratio: 0.9975}
		if got := progressLine(p, 2*time.Second); got != c.want {
			t.Errorf("got  %q\nwant %q", got, c.want)
		}
	}
	solving := pipeline.Progress{Bytes: 5, Edges: 30e6, Pass: 1, Solved: 0.437}
	want := "read 30M edges; finishing the matching, about 43% solved (2s)"
	if got := progressLine(solving, 2*time.Second); got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
