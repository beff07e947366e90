// Matchbeam finds the best way to pair things up, from a list of the possible
// pairs that may be too large for memory, and proves how close to the optimum it
// is. Run it with --help.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/matchbeam/matchbeam/pipeline"
)

// Exit statuses.
const (
	failed     = 1
	wrongUsage = 2
)

// usageError marks a mistake on the command line.
func usageError(err error) error { return &pipeline.ConfigError{Err: err} }

// subcommands holds all but the job itself, which has no name because a Dataflow template passes only flags.
var subcommands = map[string]func(args []string) error{
	"inspect": inspect,
	"verify":  verifyResult,
}

func main() {
	run, args := match, os.Args[1:]
	if len(args) > 0 && subcommands[args[0]] != nil {
		run, args = subcommands[args[0]], args[1:]
	}
	paceCollector(struct{}{})
	err := run(args)
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	fmt.Fprintln(os.Stderr, "matchbeam:", printable(err.Error()))
	if errors.As(err, new(*pipeline.ConfigError)) {
		os.Exit(wrongUsage)
	}
	os.Exit(failed)
}

// untilSignal returns a context that Ctrl-C or SIGTERM ends. A second signal ends the process.
func untilSignal() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}

// commit is for a build outside a Git checkout, which sets it with -ldflags=-X=main.commit=HASH.
var commit = "unknown"

func version(info *debug.BuildInfo) string {
	revision, changed := commit, ""
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			revision = s.Value
		} else if s.Key == "vcs.modified" && s.Value == "true" {
			changed = " with changes"
		}
	}
	return fmt.Sprintf("matchbeam %s, commit %s%s (%s)", info.Main.Version, revision, changed, info.GoVersion)
}
