package fanout

import (
	"sync"

	"github.com/matchbeam/matchbeam/internal/mwm/matcher"
	"github.com/matchbeam/matchbeam/internal/run/job"
	"github.com/matchbeam/matchbeam/transforms/internal/element"
)

// nextThresholds iterates over the side input of a wave's reader.
type nextThresholds = func(*element.Thresholds) bool

// filters holds a filter for each graph that an earlier wave has handed over.
type filters map[string]*matcher.Filter

// filterCache lets all readers in a process share one wave's filters.
type filterCache struct {
	mu      sync.Mutex
	job     string
	wave    int
	filters filters
}

// get returns a wave's filters, which together stay within about the job's limit.
func (c *filterCache) get(s *job.Settings, wave int, thresholds nextThresholds) (filters, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.filters != nil && c.job == s.ID && c.wave == wave {
		return c.filters, nil
	}
	c.filters = nil // frees the previous wave's before this one's are loaded
	loaded := filters{}
	limit := s.ThresholdBytes()
	for part := (element.Thresholds{}); thresholds(&part); {
		if loaded[part.Graph] == nil {
			loaded[part.Graph] = matcher.NewFilter(part.Graph, s.Match.Question.Forbidden)
		}
		spent, err := loaded[part.Graph].Load(part.Data, limit)
		if err != nil {
			return nil, err
		}
		limit -= spent
	}
	c.job = s.ID
	c.wave = wave
	c.filters = loaded
	return loaded, nil
}
