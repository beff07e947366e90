package e2e_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/matchbeam/matchbeam/testing/internal/oracle"
)

// forbidSome returns a table of the pairs of every seventh edge, each turned round, and the edges that it leaves.
func forbidSome(t *testing.T, edges []oracle.Edge) (path string, allowed []oracle.Edge) {
	t.Helper()
	var table strings.Builder
	forbidden := map[[2]int]bool{}
	for i := 0; i < len(edges); i += 7 {
		e := edges[i]
		forbidden[[2]int{e.U, e.V}], forbidden[[2]int{e.V, e.U}] = true, true
		fmt.Fprintf(&table, "%d,%d\n", e.V, e.U)
	}
	allowed = slices.DeleteFunc(slices.Clone(edges), func(e oracle.Edge) bool { return forbidden[[2]int{e.U, e.V}] })
	return write(t, table.String(), t.TempDir(), "forbid.csv"), allowed
}

func TestForbiddingIsLikeRemoving(t *testing.T) {
	t.Parallel()
	edges := randomEdges(8, 600, 90_000)
	table, allowed := forbidSome(t, edges)
	input := shard(t, edges, 3, "", false)
	want := match(t, shard(t, allowed, 1, "", false), "--exact")
	for _, flags := range [][]string{
		{"--exact"}, {"--exact", "--cache_mb=0"}, {"--exact", "--plan=fanout"}, {"--plan=fanout", "--runner=direct"},
	} {
		s := match(t, input, append(flags, "--forbid="+table)...)
		rightWeight := s.Weight == want.Weight && s.Optimal || flags[0] != "--exact" && s.Weight <= want.Weight
		if !rightWeight || s.EdgesSkipped.Forbidden != int64(len(edges)-len(allowed)) || len(s.Warnings) > 0 {
			t.Errorf("%v: %+v, want the weight %v", flags, s, want.Weight)
		}
	}
}

func TestForbiddenPairsOfOneGraph(t *testing.T) {
	t.Parallel()
	for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
		dir := t.TempDir()
		const header = "city,driver,rider,score\n"
		write(t, header+"north,a,x,9\nnorth,a,y,1\nsouth,a,x,9\n", dir, "in/1.csv")
		table := write(t, "rider,driver,city\nx,a,north\n", dir, "in/conflicts.csv")
		run := func(more ...string) *process {
			more = append(more, dir+"/in", plan, "--bipartite", "--graph_column=city", "--duals")
			return start(t, nil, nil, append(more, "--output="+dir+"/out")...)
		}
		state := "--state=" + dir + "/state"
		run(state, "--forbid="+table).expect(t, 0)
		write(t, header+"north,a,x,20\nsouth,a,x,20\n", dir, "in/2.csv")
		if p := run(state, "--forbid="+table).expect(t, 0); strings.Contains(p.stderr.String(), "--forbid") {
			t.Errorf("%s: %s", plan, &p.stderr)
		}
		for graph, weight := range map[string]float64{"north": 1, "south": 20} {
			if s := verified(t, dir+"/in", dir+"/out/"+graph); s.Weight != weight {
				t.Errorf("%s: %+v", plan, s)
			}
		}

		write(t, "rider,driver,city\nx,a,North\n", table)
		run(state, "--forbid="+table).oneLine(t, 1, "was saved with", "--forbid", "another order")
		start(t, nil, nil, "verify", dir+"/in", "--result="+dir+"/out/north").oneLine(t, 1, "not the forbidden pairs")
		if p := run("--forbid="+table).expect(t, 0); strings.Count(p.stderr.String(), "no pair of --forbid") != 1 {
			t.Errorf("%s: %s", plan, &p.stderr)
		}
	}
}

func TestForbiddenPairsInAStream(t *testing.T) {
	t.Parallel()
	edges := randomEdges(9, 100, 2000)
	table, allowed := forbidSome(t, edges)
	b := newBroker(t).subscribe(t)
	p := b.start(t, "--emit_every=500ms", "--forbid="+table)
	b.publish(edges, 100)
	p.await(t, "a snapshot", b.reached("graph", len(edges)))
	if s := b.verifyLast(t, "graph", edges); s.EdgesSkipped.Forbidden < int64(len(edges)-len(allowed)) {
		t.Errorf("%+v", s)
	}
}

func TestABanAtTheEndOfALargeInputIsNoticed(t *testing.T) {
	t.Parallel()
	input := shard(t, randomEdges(10, 600, 90_000), 3, "", false)
	write(t, "1 2 9000000\n", input, "first")
	write(t, "2 1 -inf\n", input, "zlast")
	for _, plan := range []string{"--plan=funnel", "--plan=fanout"} {
		if s := match(t, input, plan, "--exact"); len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], `"1" with "2"`) {
			t.Errorf("%s: the warnings are %q", plan, s.Warnings)
		}
	}
}

func TestUnfilledPlacesAreShown(t *testing.T) {
	t.Parallel()
	p := start(t, strings.NewReader("a,x,1\nb,x,2\n"), nil, "-", "--bipartite", "--capacity=2,3").expect(t, 0)
	const want = "unfilled: 2 places at the sources, and 1 place at the targets\n"
	if !strings.Contains(p.stderr.String(), want) {
		t.Errorf("want %q in:\n%s", want, &p.stderr)
	}
}

func TestDoubtfulTablesAreWarnedOf(t *testing.T) {
	t.Parallel()
	const edges = "paper,reviewer,score,year\n1,1,1,2023\n1,2,9,2023\n2,1,5,2023\n2,2,1,2023\n30,1,1,2023\n"
	const capacities = "year,vertex,side,capacity\n2023,2.0,target,0\n"
	for _, c := range []struct{ flags, table, want string }{
		{"--forbid", "judge,entry\n2,1\n", "neither its name nor the ids"},
		{"--plan=fanout --forbid", "judge,entry\n2,1\n", "neither its name nor the ids"},
		{"--forbid", "entry,judge\n2,1\n30,1\n99,98\n", ""},
		{"--forbid", "2,1\n", ""},
		{"--graph_column=year --forbid", "paper,reviewer\n1,2.0\n2,1\n", `has "2.0" where the input has "2"`},
		{"--capacities", capacities, `--capacities has "2.0" where the input has "2"`},
		{"--capacities", "vertex,side,capacity\n30,target,2\n", `in no edge, such as "30"`},
		{"--graph_column=4 --capacities", capacities, `the column "year" is ignored`},
		{"--capacities=first.csv --capacities", capacities, "first.csv is not read"},
	} {
		dir := t.TempDir()
		args := append(strings.Fields(c.flags), write(t, c.table, dir, "table.csv"), write(t, edges, dir, "edges.csv"))
		shown := start(t, nil, nil, append(args, "--bipartite", "--quiet")...).expect(t, 0).stderr.String()
		if !strings.Contains(shown, c.want) || (shown == "") != (c.want == "") {
			t.Errorf("%s %q: got %q, want %q", c.flags, c.table, shown, c.want)
		}
	}
	start(t, nil, nil, "edges.csv", "--forbid=a.csv", "--forbid=b.csv").oneLine(t, 2, "--forbid", "given twice")
}
