package columns

import (
	"cmp"
	"slices"

	"github.com/matchbeam/matchbeam/internal/mwm/question"
)

// This file chooses the weight among columns that have names, once the ends are known.

// The strength of a column's claim to be the weight.
const (
	detailClaim      = 0 // age_x, shop_id, or any unknown number that describes one end
	numberClaim      = 2 // any other numbers
	oneSidedClaim    = 3 // named as a weight or a measure, but it describes one end, as a parcel's weight does
	measureClaim     = 4 // score
	looseWeightClaim = 7 // weight (kg)
	weightClaim      = 8 // weight

	// Under min_cost these are added. The first lifts a column above the measures, and the second above "weight".
	lessIsBetterBonus = 3 // minutes
	costBonus         = 7 // total_cost
)

// maxComparedClaims is the most columns whose values are compared with those of the ends.
const maxComparedClaims = 16

// claim is that of one column to be the weight.
type claim struct {
	column int
	// byName is its strength by its name alone. strength also counts its values, and bonus the objective.
	byName, strength, bonus int
}

func (c claim) total() int { return c.strength + c.bonus }

func (c *chooser) chooseWeight() error {
	claims := c.claimsToWeight()
	if len(claims) == 0 {
		return nil
	}
	best, others := claims[0], claims[1:]
	tied := tiedColumns(claims)
	// Names that a tool has made up say no more than positions do.
	if len(tied) > 1 && !IsSeries(c.name(c.Source), c.name(c.Target), c.name(best.column)) {
		return c.ambiguousWeight(tied)
	}
	c.Weight = best.column

	// A column that is named as the weight has a rival only in one that suits the objective better.
	// With few rows it may also yet prove to describe just one end.
	isSure := best.strength >= looseWeightClaim && !c.request.FewRows
	rival := slices.IndexFunc(others, func(other claim) bool {
		return other.bonus > 0 || other.strength > detailClaim && !isSure
	})
	unused := c.freeWhere(func(col candidate) bool { return col.Name != "" && FoldName(col.Name) != "index" })
	switch {
	case rival >= 0:
		c.warnOfOtherWeight(others[rival].column)
	case best.byName > numberClaim || best.bonus > 0:
	case len(others) > 0:
		c.warnOfOtherWeight(others[0].column)
	case len(unused) > 0:
		c.warn("%s was taken for the weight; --columns can name another column, or none", c.Weight)
	}
	return nil
}

// tiedColumns returns the columns between which nothing decides. It returns none if another has a likelier name,
// since the doubt is then whether to take that.
func tiedColumns(claims []claim) (tied []int) {
	best := claims[0]
	for _, other := range claims {
		switch {
		case other.byName > best.byName:
			return nil
		case other.byName == best.byName && other.total() == best.total():
			tied = append(tied, other.column)
		}
	}
	return tied
}

// claimsToWeight returns the claims of the free columns, the strongest first.
func (c *chooser) claimsToWeight() []claim {
	if c.request.UnitWeights {
		return nil
	}
	possible := c.possibleWeights()
	if len(possible) == 0 {
		possible = c.lastResorts()
	}
	claims := make([]claim, len(possible))
	for n, i := range possible {
		byName := c.claimByName(i)
		claims[n] = claim{column: i, byName: byName, strength: byName, bonus: c.objectiveBonus(i)}
	}
	strongestFirst := func(a, b claim) int { return cmp.Compare(b.total(), a.total()) }
	slices.SortStableFunc(claims, strongestFirst)
	if len(claims) > 1 {
		c.weakenOneSided(claims[:min(len(claims), maxComparedClaims)])
		slices.SortStableFunc(claims, strongestFirst)
	}
	return claims
}

// possibleWeights returns the free columns that are named as a weight, or hold numbers and are not named as
// something else. It leaves out an index before the source.
func (c *chooser) possibleWeights() []int {
	possible := c.freeWhere(func(col candidate) bool {
		isNamed := col.meaning.MayBeWeight() || FoldName(col.Name) == "w"
		return isNamed || col.Numeric && col.meaning == UnknownName
	})
	return slices.DeleteFunc(possible, func(i int) bool {
		col := c.candidates[i]
		isBeforeSource := c.Source == Absent || i < c.Source
		return isBeforeSource && col.meaning == UnknownName && (col.Name == "" || col.countsRows)
	})
}

// lastResorts returns the columns that serve as the weight only where no other can: a "time" that is to be
// minimised, and durations. Those cannot be read, but an error that says so is better than a weight of 1.
func (c *chooser) lastResorts() []int {
	minimising := c.request.Objective == question.MinCost
	free := c.free()
	return slices.DeleteFunc(free[:min(len(free), maxComparedClaims)], func(i int) bool {
		col := c.candidates[i]
		if col.Numeric {
			return !minimising || FoldName(col.Name) != "time"
		}
		isCost := c.isLessBetter(i) && (minimising || !isTimeWord(last(col.words)))
		if !isCost && !minimising {
			return true
		}
		// 12:30 may be a time of day, so it counts only under the name of a cost.
		p := c.profile(i)
		return !p.most(p.durations) || !isCost && p.times > 0
	})
}

func (c *chooser) claimByName(i int) int {
	col := c.candidates[i]
	switch {
	case col.isExactly(WeightName):
		return weightClaim
	case col.meaning == WeightName:
		return looseWeightClaim
	case col.meaning == MeasureName && (col.Numeric || col.empty) || FoldName(col.Name) == "w":
		return measureClaim
	case col.meaning == MeasureName:
		return numberClaim
	}
	subject := last(withoutSide(col.words))
	if isDetailWord(subject) || subject == "id" {
		return detailClaim
	}
	return numberClaim
}

// objectiveBonus returns what a column gains because its name suits the objective.
func (c *chooser) objectiveBonus(i int) int {
	switch {
	case c.request.Objective != question.MinCost || !c.isLessBetter(i) || !c.candidates[i].Numeric:
		return 0
	case slices.Contains(c.candidates[i].words, "cost") || slices.Contains(c.candidates[i].words, "costs"):
		return costBonus
	}
	return lessIsBetterBonus
}

// weakenOneSided weakens the claims of the columns that describe just one end, if some other does not.
func (c *chooser) weakenOneSided(claims []claim) {
	isOneSided := func(cl claim) bool { return c.describesEnd(cl, c.Source) || c.describesEnd(cl, c.Target) }
	// A cost is no rival of a weight that is to be maximised.
	isRival := func(cl claim) bool {
		return cl.byName > detailClaim && (cl.bonus > 0 || !c.isLessBetter(cl.column)) && !isOneSided(cl)
	}
	hasRival := slices.ContainsFunc(claims, isRival)
	for n, cl := range claims {
		switch {
		case !isOneSided(cl):
		case cl.byName <= numberClaim && cl.bonus == 0:
			claims[n].strength = detailClaim
		case hasRival:
			claims[n].strength = min(cl.strength, oneSidedClaim)
			claims[n].bonus = 0
		}
	}
}

// describesEnd reports whether a column changes only when an end does. If that end does not recur in the first
// rows, the names must show it.
func (c *chooser) describesEnd(cl claim, end int) bool {
	if c.profile(end).recurs() {
		return c.determines(end, cl.column)
	}
	return cl.byName >= looseWeightClaim && slices.ContainsFunc(c.candidates[end].words, isFreightWord)
}

// isLessBetter reports whether a column is named as a cost, a rank, a duration or a price.
func (c *chooser) isLessBetter(i int) bool {
	words := c.candidates[i].words
	switch {
	case slices.ContainsFunc(words, isGainWord):
		return false
	case slices.ContainsFunc(words, isCostWord) || slices.ContainsFunc(words, isBurdenWord):
		return true
	case slices.ContainsFunc(words, isDurationWord):
		ends := slices.Concat(c.candidates[c.Source].words, c.candidates[c.Target].words)
		return !slices.ContainsFunc(ends, isCompanionWord)
	}
	return slices.ContainsFunc(words, isLongTimeWord) && AreTwoKinds(c.name(c.Source), c.name(c.Target))
}
