package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Changes names each difference that stops a job stored as old from resuming
// as next. Stop rules, the timeout, the concurrency and the warm start may differ. So may the rounding and
// the series: the job keeps its own, and the digests cover what they come from.
func Changes(old, next *atollv1.JobSpec) []string {
	changes := ObjectiveChanges(old.GetObjective(), next.GetObjective())
	changes = append(changes, listChanges("variable", convert(old.GetVariables(), unrounded), convert(next.GetVariables(), unrounded))...)
	changes = append(changes, listChanges("constraint", old.GetConstraints(), next.GetConstraints())...)
	changes = append(changes, fieldChanges("algorithm ", named(old.GetAlgorithm()), named(next.GetAlgorithm()))...)
	changes = append(changes, fieldChanges("islands ", old.GetIslands(), next.GetIslands())...)
	for _, setting := range []struct {
		key     string
		changed bool
	}{
		{"goal", !slices.Equal(convert(Goals(old), goal), convert(Goals(next), goal))},
		{"rules", !slices.Equal(old.GetRules(), next.GetRules())},
		{"the recorded outputs", !slices.Equal(old.GetRecorded(), next.GetRecorded())},
		{"objective residuals", givenResiduals(old) != givenResiduals(next)},
		{"objective noisy", old.GetObjective().GetNoisy() != next.GetObjective().GetNoisy()},
		{"schedule", old.GetAsync() != next.GetAsync()},
		{"seed", next.Seed != nil && old.GetSeed() != next.GetSeed()},
		{"objective cache", old.GetObjective().GetNoCache() != next.GetObjective().GetNoCache()},
	} {
		if setting.changed {
			changes = append(changes, setting.key+" changed")
		}
	}
	return changes
}

// TakeConcurrency gives the stored job s the concurrency of next. It keeps the first one, from which a replay must begin.
func TakeConcurrency(s, next *atollv1.JobSpec) {
	if !SameConcurrency(s, next) {
		s.FirstConcurrency = new(FirstConcurrency(s))
		s.Concurrency, s.FollowSlots = next.GetConcurrency(), next.GetFollowSlots()
	}
}

// SameConcurrency reports whether two jobs have the same setting for it.
func SameConcurrency(a, b *atollv1.JobSpec) bool {
	return a.GetConcurrency() == b.GetConcurrency() && a.GetFollowSlots() == b.GetFollowSlots()
}

// FirstConcurrency returns the concurrency with which the journal of s begins.
func FirstConcurrency(s *atollv1.JobSpec) int32 {
	if s.FirstConcurrency != nil {
		return s.GetFirstConcurrency()
	}
	return s.GetConcurrency()
}

func givenResiduals(s *atollv1.JobSpec) int64 {
	if problem.GivenAsResiduals(s.GetResiduals(), len(s.GetSeries())) {
		return s.GetResiduals()
	}
	return 0
}

// ObjectiveChanges names each difference that may give a point another value.
func ObjectiveChanges(old, next *atollv1.Objective) []string {
	identity := func(o *atollv1.Objective) *atollv1.Objective {
		return &atollv1.Objective{Name: o.GetName(), Version: o.GetVersion(), Shift: o.GetShift()}
	}
	changes := fieldChanges("objective ", identity(old), identity(next))
	for _, key := range differingKeys(old.GetDigests(), next.GetDigests()) {
		changes = append(changes, "objective "+key+" changed")
	}
	if len(old.GetFiles()) == 0 || len(next.GetFiles()) == 0 { // the first release hashed none
		return changes
	}
	was, now := hashesByPath(old), hashesByPath(next)
	for _, path := range differingKeys(was, now) {
		verb := "changed"
		switch {
		case was[path] == "" && old.GetDigests()["pest"] != "": // its whole folder is hashed, where people also save results
			continue
		case was[path] == "":
			verb = "was added"
		case now[path] == "":
			verb = "was removed"
		}
		changes = append(changes, fmt.Sprintf("file %q %s", path, verb))
	}
	return changes
}

func hashesByPath(o *atollv1.Objective) map[string]string {
	hashes := map[string]string{}
	for _, file := range o.GetFiles() {
		hashes[file.GetPath()] += file.GetHash()
	}
	return hashes
}

func differingKeys(a, b map[string]string) []string {
	all := map[string]string{}
	maps.Copy(all, a)
	maps.Copy(all, b)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(key string) bool { return a[key] == b[key] })
}

func unrounded(v *atollv1.Variable) *atollv1.Variable {
	v = proto.CloneOf(v)
	v.Rounding = nil
	return v
}

// named spells out the default algorithm, so that writing it down is no change.
func named(a *atollv1.Algorithm) *atollv1.Algorithm {
	spelled := &atollv1.Algorithm{Name: optimizer.Auto}
	proto.Merge(spelled, a)
	return spelled
}

type namedMessage interface {
	proto.Message
	GetName() string
}

func listChanges[T namedMessage](kind string, old, next []T) []string {
	var changes []string
	positions := map[string]int{}
	for i, item := range old {
		positions[item.GetName()] = i
	}
	moved := false
	for i, item := range next {
		label := fmt.Sprintf("%s %q", kind, item.GetName())
		at, known := positions[item.GetName()]
		if !known {
			changes = append(changes, label+" was added")
			continue
		}
		delete(positions, item.GetName())
		moved = moved || at != i
		changes = append(changes, fieldChanges(label+": ", old[at], item)...)
	}
	for _, name := range slices.Sorted(maps.Keys(positions)) {
		changes = append(changes, fmt.Sprintf("%s %q was removed", kind, name))
	}
	if moved && len(changes) == 0 {
		changes = append(changes, "the order of the "+kind+"s changed")
	}
	return changes
}

func fieldChanges(prefix string, old, next proto.Message) []string {
	var changes []string
	was, now := old.ProtoReflect(), next.ProtoReflect()
	fields := was.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		if was.Has(field) != now.Has(field) || !was.Get(field).Equal(now.Get(field)) {
			changes = append(changes, fmt.Sprintf("%s%s changed from %s to %s",
				prefix, field.Name(), describe(was, field), describe(now, field)))
		}
	}
	return changes
}

func describe(m protoreflect.Message, field protoreflect.FieldDescriptor) string {
	switch {
	case field.HasPresence() && !m.Has(field):
		return "unset"
	case field.IsList():
		list := m.Get(field).List()
		items := make([]string, list.Len())
		for i := range items {
			if field.Message() != nil {
				items[i] = fmt.Sprintf("{%v}", list.Get(i).Message().Interface())
			} else {
				items[i] = list.Get(i).String()
			}
		}
		return "[" + strings.Join(items, ", ") + "]"
	case field.Kind() == protoreflect.StringKind:
		return fmt.Sprintf("%q", m.Get(field).String())
	}
	return m.Get(field).String()
}
