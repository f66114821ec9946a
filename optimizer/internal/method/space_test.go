package method

import (
	"math"
	"slices"
	"testing"
)

func TestAUsersVectorSurvivesEncoding(t *testing.T) {
	s := NewSpace([]Range{
		{Min: 0.1, Max: 1e5, Log: true}, {Min: 7, Max: 7}, {Kind: Integer, Min: -3, Max: 3}, {Kind: Choice, Max: 2}, {Min: -1e308, Max: 1e308},
	})
	if s.Dimension() != 4 || !slices.Equal(s.Discrete, []int{1, 2}) || !slices.Equal(s.Choices, []int{2}) {
		t.Fatalf("got %d axes, of which %v are discrete and %v choices", s.Dimension(), s.Discrete, s.Choices)
	}
	want, got := []float64{4700, 7, -3, 1, 3e307}, make([]float64, 5)
	s.Decode(got, s.Encode(want))
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSnapGivesThePointThatIsEvaluated(t *testing.T) {
	s := NewSpace([]Range{{Max: 1}, {Max: 1}, {Kind: Integer, Max: 3}, {Kind: Choice, Max: 2}})
	x := []float64{0.3, math.NaN(), 9, 0.6}
	s.Snap(x)
	if !slices.Equal(x, []float64{0.3, 0, 3, 1}) {
		t.Errorf("got %v", x)
	}
}
