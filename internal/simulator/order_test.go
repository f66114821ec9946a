//go:build unix

package simulator

import (
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestDakotaHasSetsOfRealsLast(t *testing.T) {
	length, ribs := &atollv1.Variable{Name: "length", Min: 1, Max: 3}, &atollv1.Variable{Name: "ribs", Integer: true, Min: 1, Max: 9}
	gauge := &atollv1.Variable{Name: "gauge", Values: at(0.5, 0.8, 1.2)}
	c := script(t, Dakota, `awk 'NR == 2 { a = $1 } NR == 3 { b = $1 } NR == 4 { print a + 10 * b + 100 * $1 }' params.in > results.out`)
	c.Variables = []*atollv1.Variable{length, ribs, gauge}
	j := start(t, c)
	j.gives(at(2, 4, 0.8), 122)
	j.noted("lists the reals with values last")

	c.Variables = []*atollv1.Variable{length, gauge, ribs}
	j = start(t, c)
	j.gives(at(2, 0.8, 4), 410)
	j.noted(`give the variables in Dakota's order: "length", "ribs", "gauge"`)
}

func TestNomadsRevealingTypes(t *testing.T) {
	c := script(t, Nomad, "echo -1 7")
	c.Responses, c.Problem = []string{"PB-R", "obj-r"}, constrained([]*atollv1.Constraint{{Name: "g", Max: new(0.0)}})
	start(t, c).gives(at(1), 7, -1)
}
