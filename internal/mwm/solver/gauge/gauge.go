// Package gauge lets a long solve say how far it has come, to whoever has put a [Gauge] in its context.
package gauge

import "context"

// A Gauge takes the share of a solve that is done, from 0 to 1. That is an estimate, and starts anew with each solve.
// Solves that run side by side call it at the same time.
type Gauge func(share float64)

type key struct{}

// With returns a context whose solves report to g.
func With(ctx context.Context, g Gauge) context.Context { return context.WithValue(ctx, key{}, g) }

// Of returns the gauge of a context, or else one that does nothing.
func Of(ctx context.Context) Gauge {
	if g, ok := ctx.Value(key{}).(Gauge); ok {
		return g
	}
	return func(float64) {}
}
