// Package output reads a simulator's results: by a pattern, a JSON path, a table's
// cell, the misfit of a table to observations, or a plain line of numbers.
//
// A number is read whole or not at all. Errors are one line, and name no scratch path.
package output

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Spec says where one number comes from. It has exactly one of Pattern, JSON and Column.
// Its JSON is hashed into stored jobs, and leaves out what is unset so that keys can be added.
type Spec struct {
	// File is relative to the evaluation's folder. Empty: standard output.
	File string `json:",omitempty"`

	// Pattern is a regular expression whose one group captures the number. The last match counts.
	Pattern string `json:",omitempty"`
	// Decimal is "point" (the default) or "comma", for the number that Pattern captures.
	Decimal string `json:",omitempty"`

	// JSON is a path such as "results.cost" or "$.runs[0].cost".
	JSON string `json:",omitempty"`

	// Column names a column of a table.
	Column string `json:",omitempty"`
	// Row counts the rows below the header from 1. 0 is the last.
	Row int `json:",omitempty"`

	// Misfit is "sse", "rmse", "mae" or "nse", between Column and the observations.
	Misfit string `json:",omitempty"`
	// Key names the column by which rows are matched.
	Key string `json:",omitempty"`
	// Observations is a table, relative to the job file.
	Observations string `json:",omitempty"`
	// Observed and ObservedKey name its columns. They default to Column and Key.
	Observed    string `json:",omitempty"`
	ObservedKey string `json:",omitempty"`
	// Weight names its column of weights, if any.
	Weight string `json:",omitempty"`
	// Missing lists the numbers that stand for a gap. If it is nil, a usual code
	// such as -9999 is refused where it lies far outside the rest of its column.
	Missing *[]float64 `json:",omitempty"`
}

// SpecError says which key of a Spec is wrong. Key is empty if it is their combination.
type SpecError struct{ Key, Message string }

func (e *SpecError) Error() string { return e.Message }

func invalid(key, format string, args ...any) error {
	return &SpecError{key, fmt.Sprintf(format, args...)}
}

// Compile checks s and reads its observations. The error is a *SpecError.
func (s Spec) Compile(jobDir string) (*Reader, error) {
	if err := s.checkKeys(); err != nil {
		return nil, err
	}
	switch {
	case s.Pattern != "":
		return compilePattern(s.Pattern, s.Decimal)
	case s.JSON != "":
		return compileJSON(s.JSON)
	case s.Misfit != "":
		return compileMisfit(s, jobDir)
	}
	return &Reader{Read: cell{s.Column, s.Row, s.Missing}.read}, nil
}

func (s Spec) checkKeys() error {
	if s.File != "" && !filepath.IsLocal(s.File) || strings.Contains(s.File, "{{") {
		return invalid("file", "file must be a plain path inside the evaluation's own folder, got %q", s.File)
	}
	for _, rule := range []struct {
		key, needs string
		set, met   bool
	}{
		{"decimal", "pattern", s.Decimal != "", s.Pattern != ""},
		{"row", "column, and no misfit", s.Row != 0, s.Column != "" && s.Misfit == ""},
		{"misfit", "column, key and observations", s.Misfit != "", s.Column != "" && s.Key != "" && s.Observations != ""},
		{"key", "misfit", s.Key != "", s.Misfit != ""},
		{"observations", "misfit", s.Observations != "", s.Misfit != ""},
		{"observed", "misfit", s.Observed != "", s.Misfit != ""},
		{"observed_key", "misfit", s.ObservedKey != "", s.Misfit != ""},
		{"weight", "misfit", s.Weight != "", s.Misfit != ""},
		{"missing", "column", s.Missing != nil, s.Column != ""},
	} {
		if rule.set && !rule.met {
			return invalid(rule.key, "%s needs %s", rule.key, rule.needs)
		}
	}
	ways := slices.DeleteFunc([]string{s.Pattern, s.JSON, s.Column}, func(way string) bool { return way == "" })
	switch {
	case len(ways) != 1:
		return invalid("", "needs exactly one of pattern, json and column, got %d", len(ways))
	case s.Row < 0:
		return invalid("row", "row counts from 1, or is last, got %d", s.Row)
	}
	return nil
}
