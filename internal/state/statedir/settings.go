package statedir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/matchbeam/matchbeam/internal/input/edgefile"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

const (
	// formatVersion is that of the whole folder.
	formatVersion = 3
	settingsFile  = "settings.json"

	// mismatchAdvice ends each error about a flag that differs from the saved one.
	mismatchAdvice = "pass the saved value, or give --state a new folder"
)

// settings is what must stay the same for a job to go on from saved graphs. It is stored as settings.json:
//
//	{
//	  "format_version": 3,
//	  "flags": {
//	    "bipartite": "false", "epsilon": "0.1", "keep": "8", "weights": "positive",
//	    "window": "0s", "window_every": "0s"
//	  },
//	  "question": "--objective=max_weight"
//	}
type settings struct {
	FormatVersion int               `json:"format_version"`
	Flags         map[string]string `json:"flags"`
	// Question is the objective, cutoff and capacities, as question.Question prints them. It is missing in version 1,
	// which knew only the default one.
	Question string `json:"question"`
}

func settingsOf(o GraphOptions, read edgefile.Options) settings {
	duration := func(millis int64) string { return (time.Duration(millis) * time.Millisecond).String() }
	return settings{
		FormatVersion: formatVersion,
		Flags: map[string]string{
			"epsilon":      fmt.Sprint(o.Matcher.Epsilon),
			"keep":         fmt.Sprint(o.Matcher.Keep),
			"bipartite":    fmt.Sprint(read.Bipartite),
			"weights":      cmp.Or(read.Weights, "positive"),
			"window":       duration(o.Timing.Window),
			"window_every": duration(o.Timing.Slide),
		},
		Question: o.Matcher.Question.String(),
	}
}

// checkSettings refuses a folder of a later release, and one whose graphs were saved with other settings than s.
func (r Ref) checkSettings(ctx context.Context, s settings, hasGraphs bool) error {
	path := r.path(settingsFile)
	saved, err := readJSON[settings](ctx, path)
	switch {
	case !hasGraphs && errors.Is(err, errMissing):
		return nil
	case err != nil:
		return err
	case saved.FormatVersion > formatVersion:
		return fmt.Errorf("%s: the state has format version %d, and this release reads up to %d",
			path, saved.FormatVersion, formatVersion)
	case !hasGraphs:
		return nil
	}
	if flag, differ := firstDifference(saved.Flags, s.Flags); differ {
		return fmt.Errorf("the state in %s was saved with --%s=%s, not %s; %s",
			r.Dir, flag, saved.Flags[flag], s.Flags[flag], mismatchAdvice)
	}
	savedQuestion := cmp.Or(saved.Question, question.Question{}.String())
	if savedQuestion != s.Question {
		return fmt.Errorf("the state in %s was saved with %s, not %s; %s%s",
			r.Dir, savedQuestion, s.Question, whyTablesDiffer(savedQuestion, s.Question), mismatchAdvice)
	}
	return nil
}

// whyTablesDiffer gives the possible causes, if two questions have different tables of forbidden pairs.
// Those are printed last, and only as digests.
func whyTablesDiffer(saved, given string) string {
	_, savedTable, _ := strings.Cut(saved, "--forbid=")
	_, givenTable, _ := strings.Cut(given, "--forbid=")
	if savedTable == "" || givenTable == "" || savedTable == givenTable {
		return ""
	}
	return "either the rows of --forbid have changed, or the input's columns have other names or another order, " +
		"so that the table is read another way (name them in the earlier order with --columns); otherwise "
}

// readingFlags returns the flags, beside the settings, that decide which edges a file holds and to which graphs they
// belong. Unlike the settings, they may differ from file to file. Those that have their defaults are left out.
func readingFlags(read edgefile.Options, graphPer string) map[string]string {
	// The weights and --bipartite=true are among the settings, and skipping bad records changes no edge.
	read.Weights = ""
	read.Bipartite = false
	read.SkipBad = false
	read.Encoding = strings.ToLower(read.Encoding)
	flags := read.Flags()
	if graphPer != "" && graphPer != "run" {
		flags["graph_per"] = graphPer
	}
	return flags
}

// firstDifference returns a flag that has another value in a than in b, if there is one.
func firstDifference(a, b map[string]string) (flag string, differ bool) {
	for _, flag := range slices.Concat(slices.Sorted(maps.Keys(a)), slices.Sorted(maps.Keys(b))) {
		if a[flag] != b[flag] {
			return flag, true
		}
	}
	return "", false
}

// describeFlag returns one of the flags as a message shows it.
func describeFlag(flags map[string]string, name string) string {
	if value, given := flags[name]; given {
		return "--" + name + "=" + value
	}
	return "no --" + name
}
