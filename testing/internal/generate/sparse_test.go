package generate

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestTheTreeFindsWhatSortingFinds(t *testing.T) {
	for _, layout := range []Layout{Even, Clustered, Grid} {
		for _, size := range []struct{ dimensions, points int }{{2, 3}, {2, 200}, {3, 200}} {
			s := Sparse{Layout: layout, Dimensions: size.dimensions, Sources: size.points, Targets: size.points}
			sources, targets := s.points(rand.New(rand.NewPCG(1, 0)))
			tree := newKDTree(targets)
			for _, source := range sources {
				var all []neighbour
				for i, target := range targets {
					all = append(all, neighbour{i, squaredDistance(source, target)})
				}
				slices.SortFunc(all, compareNeighbours)
				if got, want := tree.nearest(source, 10), all[:min(10, len(all))]; !slices.Equal(got, want) {
					t.Fatalf("%+v: found %v, want %v", s, got, want)
				}
			}
		}
	}
}

func TestAGridHasTiesAndTooFewTargets(t *testing.T) {
	const side, degree = 4000, 10
	for _, dimensions := range []int{2, 3} {
		s := Sparse{Layout: Grid, Dimensions: dimensions, Sources: side, Targets: side, Degree: degree, Seed: 1}
		var text strings.Builder
		if err := s.WriteEdges(&text); err != nil {
			t.Fatal(err)
		}
		sources, targets, costs := map[string]bool{}, map[string]bool{}, map[string]bool{}
		for line := range strings.Lines(text.String()) {
			fields := strings.Fields(line)
			sources[fields[0]], targets[fields[1]], costs[fields[2]] = true, true, true
		}
		if len(sources) != side || len(targets) >= side || len(costs) > 100 {
			t.Errorf("%+v has %d sources, %d targets and %d costs", s, len(sources), len(targets), len(costs))
		}
	}
}
