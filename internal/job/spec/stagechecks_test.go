package spec_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestAStageThatCannotRunIsRefusedAtOnce(t *testing.T) {
	grid := func(each int32, axes ...*atollv1.GridAxis) *atollv1.Stage {
		return &atollv1.Stage{Kind: &atollv1.Stage_Grid{Grid: &atollv1.Grid{Each: each, Axes: axes}}}
	}
	axis := func(name string, levels int32) *atollv1.GridAxis {
		return &atollv1.GridAxis{Variable: name, Levels: levels}
	}
	rows := func(labels []string, x ...float64) *atollv1.Stage {
		return &atollv1.Stage{Kind: &atollv1.Stage_Points{Points: &atollv1.Rows{X: x, Labels: labels}}}
	}
	for want, stage := range map[string]*atollv1.Stage{
		"":                                    grid(0, axis("width", 1000), axis("metal", math.MaxInt32)),
		"would take 8000000 runs":             grid(2000),
		"would take 9.22337202826484e+18":     grid(math.MaxInt32),
		"would take 2000000 runs":             sample(2_000_000),
		"at least 1 run, got 0":               sample(0),
		`did you mean "width"?`:               grid(0, axis("widht", 3)),
		`"area" has a formula`:                grid(0, axis("area", 3)),
		`names variable "width" twice`:        grid(0, axis("width", 3), axis("width", 2)),
		"at least 1 level, got 0":             grid(0, axis("width", 0)),
		"either one number of levels":         grid(0),
		"none of its points meets the rules":  grid(0, axis("metal", 2)),
		"may search only once":                optimize,
		"no kind that this release knows":     {},
		"each row needs 4 numbers":            rows(nil, 1, 2, 0),
		"need 0 labels each":                  rows([]string{"a"}, 1, 2, 0, 2),
		`row 1: variable "metal" is a choice`: rows(nil, 1, 2, 2, 2),
		"cannot be given NaN":                 rows(nil, math.NaN(), 2, 0, 2),
	} {
		err := spec.Validate(&atollv1.JobSpec{
			Name: "job", Objective: &atollv1.Objective{Name: "model"}, Stop: &atollv1.Stop{Evaluations: 5},
			Variables: []*atollv1.Variable{
				{Name: "width", Max: 4}, {Name: "depth", Max: 4}, {Name: "metal", Choices: []string{"steel", "brass"}},
				{Name: "area", Formula: "width * depth"},
			},
			Rules: []string{"width < depth"}, Study: []*atollv1.Stage{optimize, stage},
		})
		fault, refused := errors.AsType[*optimizer.ConfigError](err)
		if refused != (want != "") || refused && (fault.Field != "study[1]" || !strings.Contains(fault.Message, want)) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
