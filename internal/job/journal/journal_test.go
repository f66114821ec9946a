package journal

import (
	"encoding/hex"
	"reflect"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// stored has an entry of each kind, with the bytes that stores hold for it. Those never change.
var stored = []struct {
	entry Entry
	hex   string
}{
	{Entry{Asked: 300}, "08ac02"},
	{Entry{Told: &atollv1.Evaluations{First: 7, X: []float64{1}}}, "120c08071a08000000000000f03f"},
	{Entry{Stop: &atollv1.Stop{Evaluations: 9}}, "1a020809"},
	{Entry{Stop: &atollv1.Stop{}}, "1a00"},
	{Entry{Restart: &atollv1.WarmStart{Points: []*atollv1.Point{{X: []float64{2}}}}}, "220c120a0a080000000000000040"},
	{Entry{Spent: &atollv1.Stop{Stall: 4}}, "2a022804"},
	{Entry{Concurrency: new(int32(0))}, "3000"},
	{Entry{Ended: &atollv1.StageStatus{Last: 5, Next: 6}}, "3a0440054806"},
	{Entry{Unordered: true}, "4001"},
	{Entry{Retry: []int64{3, 300}}, "4a0303ac02"},
}

func encode(t *testing.T, entries ...Entry) (b []byte) {
	t.Helper()
	for _, e := range entries {
		var err error
		b, err = e.Append(b)
		if err != nil {
			t.Fatal(err)
		}
	}
	return b
}

func TestEntriesKeepTheirStoredForm(t *testing.T) {
	var all []byte
	for _, s := range stored {
		b := encode(t, s.entry)
		if got := hex.EncodeToString(b); got != s.hex {
			t.Errorf("%+v is stored as %s, want %s", s.entry, got, s.hex)
		}
		all = append(all, b...)
	}
	decoded, err := Decode(all)
	if err != nil || len(decoded) != len(stored) || !slices.Equal(encode(t, decoded...), all) {
		t.Errorf("got %+v and %v", decoded, err)
	}
}

func TestEveryKindOfEntryHasAStoredForm(t *testing.T) {
	for field := range reflect.TypeFor[Entry]().Fields() {
		found := false
		for _, s := range stored {
			found = found || !reflect.ValueOf(s.entry).FieldByIndex(field.Index).IsZero()
		}
		if !found {
			t.Errorf("stored needs an entry with %s", field.Name)
		}
	}
}

func TestADamagedJournalIsRefused(t *testing.T) {
	damaged := [][]byte{
		{0x7a, 0},       // an unknown kind
		{0x10, 1},       // a count in the place of evaluations
		{0x0a, 0},       // a message in the place of a count
		{0x12, 1, 0x08}, // evaluations that are cut short
	}
	for _, s := range stored {
		whole := encode(t, s.entry)
		for n := 1; n < len(whole); n++ {
			damaged = append(damaged, whole[:n])
		}
	}
	for _, b := range damaged {
		if entries, err := Decode(slices.Concat(encode(t, Entry{Asked: 1}), b)); err == nil {
			t.Errorf("%x gave %+v", b, entries)
		}
	}
}

func TestASliceHasItsOwnIdsTimesAndFailures(t *testing.T) {
	whole := &atollv1.Evaluations{
		First: 11, Islands: []int32{0, 1, 2, 3}, X: []float64{1, 2, 3, 4, 5, 6, 7, 8}, Values: []float64{10, 20, 30, 40},
		Worker: "w", StartedMicros: 500, Seconds: 8, Row: 5, Outside: []bool{false, true, false, false},
		Failures: []*atollv1.Failure{{Index: 0, Cause: "before"}, {Index: 2, Cause: "within", Stderr: "text"}, {Index: 3, Cause: "after"}},
	}
	want := &atollv1.Evaluations{
		First: 12, Islands: []int32{1, 2}, X: []float64{3, 4, 5, 6}, Values: []float64{20, 30},
		Worker: "w", StartedMicros: 2_000_500, Seconds: 4, Row: 6, Outside: []bool{true, false},
		Failures: []*atollv1.Failure{{Index: 1, Cause: "within", Stderr: "text"}},
	}
	before := proto.Clone(whole)
	if got := Slice(whole, 1, 3); !proto.Equal(got, want) || !proto.Equal(whole, before) {
		t.Errorf("got %v of %v, want %v", got, whole, want)
	}
}
