package problem

import (
	"slices"
	"testing"
)

func TestOutputsMatchByNameRoleAndLength(t *testing.T) {
	goal := Output{Name: "stiffness", Role: Goal}
	fewer := New(goal, Output{Name: "fit", Role: Residual, Length: 3}, Output{Name: "mass", Role: Constraint})
	if got, missing := fewer.PlacesIn(beam()); missing != nil || !slices.Equal(got, []int{0, 2, 4, 5, 6}) {
		t.Errorf("got the places %v, and %v is missing", got, missing)
	}
	for want, odd := range map[string]Output{
		`constraint "sag"`:   {Name: "sag", Role: Constraint},
		`constraint "price"`: {Name: "price", Role: Constraint},
		`residual "fit"`:     {Name: "fit", Role: Residual, Length: 2},
	} {
		if _, missing := New(goal, odd).PlacesIn(beam()); missing == nil || missing.String() != want {
			t.Errorf("%v is missing, want %s", missing, want)
		}
	}
}
