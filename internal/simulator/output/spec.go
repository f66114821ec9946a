// Package output reads a simulator's results: by a pattern, a JSON path, a table's
// cell, the misfit of a table to observations, or a plain line of numbers.
//
// A number is read whole or not at all. Errors are one line, and name no scratch path.
package output

// Spec says where one number comes from. It has exactly one of Pattern, JSON and Column.
type Spec struct {
	// File is relative to the evaluation's folder. Empty: standard output.
	File string

	// Pattern is a regular expression whose one group captures the number. The last match counts.
	Pattern string
	// Decimal is "point" (the default) or "comma", for the number that Pattern captures.
	Decimal string

	// JSON is a path such as "results.cost" or "$.runs[0].cost".
	JSON string

	// Column names a column of a table.
	Column string
	// Row counts the rows below the header from 1. 0 is the last.
	Row int

	// Misfit is "sse", "rmse", "mae" or "nse", between Column and the observations.
	Misfit string
	// Key names the column by which rows are matched.
	Key string
	// Observations is a table, relative to the job file.
	Observations string
	// Observed and ObservedKey name its columns. They default to Column and Key.
	Observed, ObservedKey string
	// Weight names its column of weights, if any.
	Weight string
}
