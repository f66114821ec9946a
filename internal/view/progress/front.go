package progress

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const mostFrontRows = 9

// front prints points that are spread along the front, with their variables if there is room.
func (s *summary) front() {
	if len(s.job.GetFront()) == 0 {
		return
	}
	points, title := s.frontSample(), "The "+describe.FrontSize(s.job)
	if int64(len(points)) < s.job.GetFrontSize() {
		title += " (`atoll export " + describe.Line(s.job.GetId()) + " --front` lists them all)"
	}
	s.section(bold, title)
	rows := s.frontRows(points, s.inputs)
	if runewidth.StringWidth(align(rows)[0]) >= cmp.Or(s.width, 120) {
		rows = s.frontRows(points, nil)
	}
	s.lines(rows)
}

// frontSample has the ends and the job's best point.
func (s *summary) frontSample() []front.Point[*atollv1.Best] {
	place := func(p *atollv1.Best) front.Point[*atollv1.Best] {
		return front.Point[*atollv1.Best]{Costs: s.problem.Costs(describe.Values(p)), Item: p}
	}
	var points []front.Point[*atollv1.Best]
	for _, p := range s.job.GetFront() {
		points = append(points, place(p))
	}
	points = append(front.Thin(points, mostFrontRows), place(s.job.GetBest()))
	front.Sort(points)
	return slices.CompactFunc(points, func(p, q front.Point[*atollv1.Best]) bool { return slices.Equal(p.Costs, q.Costs) })
}

func (s *summary) frontRows(points []front.Point[*atollv1.Best], variables []*variable.Variable) [][]string {
	header, remarks := []string{"evaluation"}, make([][]string, len(points))
	for i, at := range front.Ends(points) {
		goal := s.problem.Goals()[i]
		header, remarks[at] = append(header, describe.Short(goal.Name, 40)), append(remarks[at], describe.GoalAim(goal))
	}
	for _, v := range variables {
		header = append(header, describe.Line(v.Name()))
	}
	rows, labels := [][]string{header}, describe.LabelsOf(s.spec)
	for at, p := range points {
		row := []string{strconv.FormatInt(p.Item.GetEvaluation(), 10)}
		if p.Item.GetEvaluation() == 0 {
			row[0] = "warm start"
		}
		for _, goal := range s.problem.Goals() {
			row = append(row, describe.Rounded(describe.Values(p.Item)[goal.Place]))
		}
		for i, v := range variables {
			row = append(row, describe.Glance(v, p.Item.GetX()[i]))
		}
		if slices.Equal(p.Costs, s.problem.Costs(describe.Values(s.job.GetBest()))) {
			remarks[at] = append(remarks[at], "balanced")
		}
		if labelled := describe.Labelled(labels.Of(s.job, p.Item)); labelled != "" {
			remarks[at] = append(remarks[at], describe.Short(labelled, 40))
		}
		rows = append(rows, append(row, strings.Join(remarks[at], ", ")))
	}
	return rows
}
