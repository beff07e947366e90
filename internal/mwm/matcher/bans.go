package matcher

import (
	"fmt"

	"github.com/matchbeam/matchbeam/internal/mwm/edgeblock"
	"github.com/matchbeam/matchbeam/internal/mwm/question"
	"github.com/matchbeam/matchbeam/internal/mwm/solver"
	"github.com/matchbeam/matchbeam/internal/mwm/wire"
)

// A ban is an edge that the input itself gives the weight edgeblock.Forbidden. It rules out only that edge, so its
// pair may still be matched through another: one pass cannot take back an edge that came before the ban, which may
// have displaced others. So the matcher remembers the bans, and warns if its matching has such a pair. If it has
// none, then the matching respects the bans, and its bounds hold all the more without their pairs.

// ban holds the numbers of a ban's ends in Matcher.skippedEnds.
type ban struct{ source, target uint32 }

// maxBans bounds their memory, to 2 MiB, since every empty cell of a matrix is one.
const maxBans = 1 << 18

const banAdvice = "an infinite weight rules out only its own row, so list such pairs in a file for --forbid"

// takesBans reports whether there is room for another ban.
func (m *Matcher) takesBans() bool { return len(m.bans) < maxBans }

// noteBan remembers a skipped edge of b if it is a ban, and reports whether it has. ends is that edge with numbers.
func (m *Matcher) noteBan(b *edgeblock.Block, e edgeblock.Edge, ends solver.Edge) bool {
	if e.W != edgeblock.Forbidden || !m.takesBans() || m.options.Question.Forbidden.Forbids(m.options.Graph, b, e) {
		return false
	}
	m.bans = append(m.bans, ban{ends.U, ends.V})
	return true
}

// banWarnings warns if a matching has a pair that is banned, or may have one.
func (m *Matcher) banWarnings(matching []solver.Edge) []string {
	if len(m.bans) == 0 || m.seemsTriangular() {
		return nil
	}
	banned := m.bannedEdges(matching)
	switch {
	case len(banned) > 0:
		source, target := m.vertices.name(int(banned[0].U)), m.vertices.name(int(banned[0].V))
		return []string{fmt.Sprintf("another row forbids %d of the matched pairs, such as %.40q with %.40q: %s",
			len(banned), source, target, banAdvice)}
	case m.takesBans() || m.hasRecordForEachCell():
		return nil
	}
	return []string{fmt.Sprintf("only the first %d rows that forbid a pair were compared with the matching: %s",
		maxBans, banAdvice)}
}

// bannedEdges returns the edges of a matching whose pairs are banned.
func (m *Matcher) bannedEdges(matching []solver.Edge) (banned []solver.Edge) {
	matched := make(map[solver.Pair]solver.Edge, len(matching))
	for _, e := range matching {
		matched[e.Pair()] = e
	}
	for _, b := range m.bans {
		u, v := m.findSkippedEnd(int(b.source)), m.findSkippedEnd(int(b.target))
		if u == noEntry || v == noEntry {
			continue
		}
		pair := solver.Edge{U: u & numberMask, V: v & numberMask}.Pair()
		if e, ok := matched[pair]; ok {
			banned = append(banned, e)
			delete(matched, pair)
		}
	}
	return banned
}

// hasRecordForEachCell reports whether there are as many records as in a matrix of all ids, where no pair repeats.
func (m *Matcher) hasRecordForEachCell() bool {
	var ids [2]int64
	for v := range m.vertices.count() {
		ids[m.vertices.sideOf(v)]++
	}
	for _, vertex := range m.onlySkippedIDs() {
		ids[vertex.Side()]++
	}
	rows, columns := ids[question.Source], ids[question.Target]
	if !m.vertices.bipartite {
		columns = rows
	}
	return m.records == rows*columns
}

// seemsTriangular reports whether the input seems to be a matrix that gives each pair of a graph without sides on one
// side of its diagonal. The cells on the other side are then empty, and forbid nothing.
func (m *Matcher) seemsTriangular() bool {
	offDiagonal := m.records - m.counts.SelfLoop
	return !m.vertices.bipartite && 2*m.counts.Forbidden >= offDiagonal && m.hasRecordForEachCell()
}

func (m *Matcher) writeBans(w *wire.Writer) {
	for _, b := range m.bans {
		w.Uint(uint64(b.source))
		w.Uint(uint64(b.target))
	}
}

func (m *Matcher) readBans(r *wire.Reader) {
	for r.More() {
		source, target := r.Uint(), r.Uint()
		r.Require(max(source, target) < uint64(m.skippedEnds.count()))
		m.bans = append(m.bans, ban{uint32(source), uint32(target)})
	}
}
