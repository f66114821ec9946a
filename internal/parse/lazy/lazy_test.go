package lazy

import "testing"

func TestPatternIsCompiledOnceAtItsFirstUse(t *testing.T) {
	inTest = false
	t.Cleanup(func() { inTest = true })
	Regexp(`(`) // would panic
	digits := Regexp(`^\d+$`)
	if first := digits(); !first.MatchString("12") || digits() != first {
		t.Errorf("got %p, and then %p", first, digits())
	}
}

func TestBadPatternStopsATestAtOnce(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("it was not compiled")
		}
	}()
	Regexp(`(`)
}
