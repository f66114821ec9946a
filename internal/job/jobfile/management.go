package jobfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/simulator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// addManagement gives a job the goals and limits of a project for PESTPP-OPT or PESTPP-MOU, except where it has its own.
// A limit on the parameters alone is a rule, which costs no run.
func addManagement(project *pest.Project, s *atollv1.JobSpec) {
	if goals := project.Management.Goals; s.Goal == "" && len(s.Goals) == 0 {
		s.Goal, s.Maximize = goals[0].Name, goals[0].Upward
		for i := 0; len(goals) > 1 && i < len(goals); i++ {
			s.Goals = append(s.Goals, &atollv1.Goal{Name: goals[i].Name, Maximize: goals[i].Upward})
		}
	}
	own := s.Constraints
	for _, limit := range project.Management.Limits {
		constraint, relation := &atollv1.Constraint{Name: limit.Name, Max: new(limit.Value)}, " <= "
		if limit.Upward {
			constraint.Min, constraint.Max, relation = constraint.Max, nil, " >= "
		}
		if limit.Terms != nil {
			s.Rules = append(s.Rules, sumFormula(project, limit.Terms)+relation+literal(limit.Value))
		} else if !slices.ContainsFunc(own, func(c *atollv1.Constraint) bool { return c.Name == limit.Name }) {
			s.Constraints = append(s.Constraints, constraint)
		}
	}
}

func sumFormula(project *pest.Project, terms []pest.Term) string {
	var products []string
	for _, term := range terms {
		name := "`" + project.Parameters[term.Parameter].Name + "`"
		if term.Log {
			name = "log10(" + name + ")"
		}
		products = append(products, fmt.Sprintf("%s * %s", literal(term.Factor), name))
	}
	return strings.Join(products, " + ")
}

// managedOutputs says where the goals and constraints are read, given the parts of phi, one for each instruction file.
// It leaves out what no file reads, which phi reports along with any fault in those files.
func managedOutputs(project *pest.Project, parts []simulator.Output) map[string]simulator.Output {
	readers := map[string]simulator.Output{}
	for i, pair := range project.Instructions {
		if in, err := pest.ReadInstructions(pest.Locate(project.Dir(), pair.Own), pair.Own, ""); err == nil {
			for _, name := range in.Names {
				readers[pest.Key(name)] = parts[i]
			}
		}
	}
	outputs := map[string]simulator.Output{}
	for _, q := range slices.Concat(project.Management.Goals, project.Management.Limits) {
		if reader, read := readers[pest.Key(q.Name)]; read {
			outputs[q.Name] = reader
		}
	}
	for _, goal := range project.Management.Goals {
		if goal.Terms != nil {
			outputs[goal.Name] = simulator.Output{Formula: sumFormula(project, goal.Terms)}
		}
	}
	return outputs
}
