// Package scan takes text apart, for all the text formats. It works on bytes in memory, and knows no format.
//
// From the largest unit to the smallest:
//
//   - A [Head] is the start of a file, from which a format works out how to read the rest.
//   - A record is a line, or several lines where a quoted cell holds a line break. [Framing] finds where records end.
//   - [Cells] splits a record at its delimiters.
//   - A [Notation] reads a cell as a number, and a [Rounding] notes whether a whole one has lost digits.
//
// The package also has the limits on the input (limits.go), the errors that say where in a file something is wrong
// (errors.go), and [Quote], through which every piece of input goes before it appears in a message.
package scan
