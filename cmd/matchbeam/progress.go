package main

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/matchbeam/matchbeam/pipeline"
)

// barWidth is the number of characters in the progress bar, which leaves room for the figures in 80 columns.
const barWidth = 20

// progressLine returns the status line of a batch.
func progressLine(p pipeline.Progress, elapsed time.Duration) string {
	rate := withMetricPrefix(float64(p.Edges)/elapsed.Seconds()) + " edges/s"
	solving := ""
	if p.Solved > 0 {
		solving = fmt.Sprintf(", about %.0f%% solved", math.Floor(100*p.Solved))
	}
	switch {
	case p.Pass > 1:
		return fmt.Sprintf("pass %d, gap %.3g%%%s (%s); Ctrl-C writes the best result yet",
			p.Pass, 100*(1-p.Ratio), solving, elapsed.Round(time.Second))
	case p.Solved > 0 || p.TotalBytes > 0 && p.Bytes >= p.TotalBytes:
		return fmt.Sprintf("read %s edges; finishing the matching%s (%s)",
			withMetricPrefix(float64(p.Edges)), solving, elapsed.Round(time.Second))
	case p.TotalBytes == 0: // The input's size is not known.
		return formatBytes(p.Bytes) + "  " + rate
	}
	done := float64(p.Bytes) / float64(p.TotalBytes)
	timeLeft := "?"
	if p.Bytes > 0 {
		timeLeft = time.Duration(float64(elapsed) * (1 - done) / done).Round(time.Second).String()
	}
	bar := strings.Repeat("#", int(done*barWidth))
	return fmt.Sprintf("[%-*s] %3.0f%%  %s of %s  %s  %s left",
		barWidth, bar, 100*done, formatBytes(p.Bytes), formatBytes(p.TotalBytes), rate, timeLeft)
}
