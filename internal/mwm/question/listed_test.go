package question

import "testing"

func TestListedIDsAreFoundByAnySpelling(t *testing.T) {
	// The ids of a group are alike, and unlike those of any other.
	groups := [][]string{
		{"7", "007", "7.0", "7.000000000000000000e+00", "7\u00a0", "+7"},
		{"0", "0.0", "0.000000000000000000e+00"},
		{"70", "7e1"}, {"-7", "-7.0"}, {"7.5", "7.50"}, {"7.0.0"}, {"e"}, {"2024-01-07"},
		{"9007199254740992"}, {"9007199254740993", "9007199254740993.0"},
		{"Ann Lee", "ann\u00a0lee", "\u200bAnn Lee "}, {"Ann"},
	}
	var all []string
	for _, group := range groups {
		all = append(all, group...)
	}
	listed := newListedIDs(all)
	for _, group := range groups {
		for _, id := range group {
			if got := listed.Like(id); len(got) != len(group) {
				t.Errorf("%q is like %q, want %q", id, got, group)
			}
		}
	}
}
