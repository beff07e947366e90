package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path"
	"strings"

	"github.com/matchbeam/matchbeam/internal/input/inputs"
	"github.com/matchbeam/matchbeam/internal/output/resultfile"
	"github.com/matchbeam/matchbeam/internal/output/verify"
	"github.com/matchbeam/matchbeam/internal/sys/storage"
	"github.com/matchbeam/matchbeam/pipeline"
)

const verifyUsage = `Verify reads the input again and checks a stored result: each pair is an input
edge of that weight, no vertex has too many partners, the weight adds up and, if
the job ran with --duals, the bounds and any claim of optimality hold. It reads
the input as the job did, unless a flag says otherwise.

Example:
  matchbeam verify edges.csv --result=out/graph

Exit status: 0 the result holds, 1 it does not or cannot be checked, 2 wrong usage.
`

// runVerify runs `matchbeam verify`.
func runVerify(ctx context.Context, args []string) error {
	var c pipeline.Config
	var folder string
	result := newSection("Result")
	result.StringVar(&folder, "result", "", "The `FOLDER` that holds summary.json.")
	result.StringVar(&c.CapacityFile, "capacities", "", "The job's `FILE` of capacities, if it has been moved.")
	result.StringVar(&c.ForbidFile, "forbid", "", "The job's `FILE` of forbidden pairs, if it has been moved.")
	result.StringVar(&c.State, "state", "", "The job's state `FOLDER`, if it lies inside a folder of input.")
	reading := readingFlags(&c)
	all := flag.NewFlagSet("", flag.ContinueOnError)
	if err := parse(all, args, verifyUsage, []section{result, inputFlags(&c), reading}); err != nil {
		return err
	}
	if folder == "" || len(c.Inputs) == 0 {
		return usageError(errors.New("verify needs --input and --result"))
	}
	storage.BillTo(func() string { return c.BillingProject })

	summary, err := resultfile.ReadSummary(ctx, folder)
	if err != nil {
		return err
	}
	// The flags that the summary records hold, except for those that are given now.
	all.Visit(func(f *flag.Flag) { delete(summary.Reading, f.Name) })
	for name, value := range summary.Reading {
		flags := reading
		if name == "capacities" || name == "forbid" {
			flags = result
		}
		if err := flags.Set(name, value); err != nil {
			return fmt.Errorf("%s: the summary's reading flag %q: %w", folder, name, err)
		}
	}

	// The job passed over its own files, should they lie inside a folder of input.
	c.Read.Exclude = []string{folder, outputFolder(folder, &summary), c.State, c.CapacityFile, c.ForbidFile}
	set, err := findInputs(ctx, &c)
	if err != nil {
		return err
	}
	group, ok := groupOf(set, summary.Graph)
	if !ok {
		return fmt.Errorf("no input file belongs to graph %q under --graph_per=%s", summary.Graph, c.Read.GraphPer)
	}
	report, err := verify.Run(ctx, verify.Config{
		Result:     folder,
		Files:      group.Files,
		Read:       set.Config().Options,
		Capacities: c.CapacityFile,
		Forbid:     c.ForbidFile,
		AllFiles:   set.Files(),
	})
	if err != nil {
		return err
	}
	fmt.Println(report)
	return nil
}

// groupOf returns the files that hold a graph's edges. If the input has only one group, that is taken whatever its
// name: under --graph_column one group holds all the graphs.
func groupOf(set *inputs.Set, graph string) (inputs.Group, bool) {
	groups := set.Groups()
	for _, group := range groups {
		if len(groups) == 1 || group.Graph == graph {
			return group, true
		}
	}
	return inputs.Group{}, false
}

// outputFolder returns the --output under which a job wrote a result, or "" if the result's folder has been renamed.
// A batch writes to OUTPUT/GRAPH, and a stream to OUTPUT/GRAPH/TIME.
func outputFolder(resultFolder string, s *pipeline.Summary) string {
	dir := storage.Absolute(resultFolder)
	if s.Time != "" || s.WindowEnd != "" {
		dir = strings.TrimSuffix(dir, "/"+path.Base(dir))
	}
	if output, ok := strings.CutSuffix(dir, "/"+resultfile.FolderName(s.Graph)); ok {
		return output
	}
	return ""
}
