package main

import (
	"errors"
	"flag"
	"slices"
	"strconv"
	"strings"
)

// This file has the kinds of flag that the package flag lacks. That package may call String on a zero value, so each
// String method allows for a nil pointer.

// section is a group of flags under one title of --help. The title is the set's name.
type section struct{ *flag.FlagSet }

func newSection(title string) section {
	return section{flag.NewFlagSet(title, flag.ContinueOnError)}
}

// addTo defines the section's flags in another set as well.
func (s section) addTo(all *flag.FlagSet) {
	s.VisitAll(func(f *flag.Flag) { all.Var(f.Value, f.Name, f.Usage) })
}

// textFunc defines a flag whose value is given to set.
func (s section) textFunc(name, usage string, set func(text string) error) {
	s.Var(&funcValue{set: set}, name, usage)
}

// numberFunc defines a flag whose value is a number, which is given to set.
func (s section) numberFunc(name, usage string, set func(float64)) {
	s.textFunc(name, usage, func(text string) error {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return errors.New("it is not a number")
		}
		set(x)
		return nil
	})
}

// boolFunc defines a flag that needs no value, and calls set only if the flag is given.
func (s section) boolFunc(name, usage string, set func(on bool)) {
	value := &funcValue{text: "false", isBool: true}
	value.set = func(text string) error {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("it must be true or false")
		}
		set(on)
		return nil
	}
	s.Var(value, name, usage)
}

// funcValue is a flag that a function parses. Unlike one made by flag.Func, it remembers its text, which Beam passes
// on to the runner as a pipeline option.
type funcValue struct {
	text string
	// replaced is the latest other text that the flag was given before.
	replaced string
	isBool   bool
	set      func(text string) error
}

func (v *funcValue) String() string   { return v.text }
func (v *funcValue) IsBoolFlag() bool { return v.isBool }

func (v *funcValue) Set(text string) error {
	if text != v.text {
		v.replaced = v.text
	}
	v.text = text
	return v.set(text)
}

// repeatedValue is a flag that adds one value each time it is given.
type repeatedValue struct{ values *[]string }

func (v repeatedValue) String() string { return joinValues(v.values) }

func (v repeatedValue) Set(text string) error {
	if text == "" {
		return errors.New("it is empty")
	}
	*v.values = append(*v.values, text)
	return nil
}

// commaListValue is a flag whose values are separated by commas.
type commaListValue struct{ values *[]string }

func (v commaListValue) String() string { return joinValues(v.values) }

func (v commaListValue) Set(text string) error {
	*v.values = nil
	if text != "" {
		*v.values = strings.Split(text, ",")
	}
	return nil
}

func joinValues(values *[]string) string {
	if values == nil {
		return ""
	}
	return strings.Join(*values, ",")
}

// assignmentsValue is a flag of the form NAME=VALUE that may repeat. The last value of a name holds.
type assignmentsValue struct{ values *map[string]string }

func (v assignmentsValue) String() string {
	if v.values == nil {
		return ""
	}
	var pairs []string
	for name, value := range *v.values {
		pairs = append(pairs, name+"="+value)
	}
	slices.Sort(pairs)
	return strings.Join(pairs, " ")
}

func (v assignmentsValue) Set(text string) error {
	name, value, found := strings.Cut(text, "=")
	if !found || name == "" {
		return errors.New("it must be NAME=VALUE")
	}
	if *v.values == nil {
		*v.values = map[string]string{}
	}
	(*v.values)[name] = value
	return nil
}
