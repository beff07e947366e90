package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

const (
	// The heap is large arrays without pointers, so collecting often costs little.
	gcPercent = 25
	// usualSlack is the garbage that may always gather. Every collection marks the 5 MB
	// of pointers that Beam starts with, so a small heap must not be collected too often.
	usualSlack = 12 << 20
	// fanoutSlack is the same under fan-out, whose elements pass through many buffers.
	fanoutSlack = 48 << 20
)

// slack raises usualSlack.
var slack atomic.Uint64

// paceCollector has the collector wait until the heap has grown by gcPercent, and by
// at least the slack. It leaves alone a setting of the user's.
func paceCollector(struct{}) {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(max(gcPercent, 100*max(usualSlack, slack.Load())/max(live[0].Value.Uint64(), 4<<20))))
	runtime.AddCleanup(new([64]byte), paceCollector, struct{}{}) // again after the next collection
}
