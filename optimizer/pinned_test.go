package optimizer_test

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

var repin = flag.Bool("repin", false, "record the points that searches now ask for in "+pinsFile)

// pinsFile holds a digest of each search's points and result, as release 7ccdfbe gave them. A stored job
// is resumed by replaying it, so one whose points have changed has to begin again from a warm start.
const pinsFile = "testdata/pins.json"

// A scenario is a search, its objective, and what its caller does part of the way through.
type scenario struct {
	optimizer.Config
	f      objective
	midway func(*driver)
	extend bool // the budget, once the search has stopped
}

// valley has ripples on its floor. Its products are not fused, so every CPU gives the same.
func valley(x []float64) []float64 {
	sum, prefix := 0.0, 0.0
	for j, v := range x {
		prefix += v - 1
		ripple := v - math.Round(v)
		sum += float64(float64(j+1)*prefix*prefix) + float64(ripple*ripple)
	}
	return []float64{sum}
}

// output appends a further value to the scenario's objective.
func (s *scenario) output(g func(x []float64) float64) {
	f := s.f
	s.f = func(x []float64) []float64 { return append(f(x), g(x)) }
}

func (s *scenario) fit(observations int) {
	f := s.f
	s.Residuals, s.Intervals = observations, true
	s.f = func(x []float64) []float64 {
		values := f(x)
		values[0] = 0
		for i := range observations {
			t := 12 * float64(i) / float64(observations)
			r := x[0]*math.Exp(-x[1]*t/20) + x[2] - 2*math.Exp(-t/10) - 0.01*math.Sin(9*t)
			values, values[0] = append(values, r), values[0]+r*r
		}
		return values
	}
}

// somePoint returns a vector that the scenario allows.
func (s *scenario) somePoint(t tester, rng *rand.Rand) []float64 {
	x := make([]float64, len(s.Variables))
	for i, v := range s.Variables {
		x[i] = float64(rng.IntN(400)) / 100
		if v.Integer || v.Choices != nil {
			x[i] = math.Floor(x[i])
		}
	}
	x, err := s.Nearest(x)
	if err != nil {
		t.Fatalf("Nearest: %v", err)
	}
	return x
}

// features change a plain scenario. Those that give values must come after those that change the objective.
var features = map[string]func(tester, *scenario){
	"plain": func(tester, *scenario) {},
	"long":  func(_ tester, s *scenario) { s.Stop.Evaluations = 2500 },
	"wide":  func(_ tester, s *scenario) { s.Variables = box(40, -5, 5) },
	"whole": func(_ tester, s *scenario) {
		s.Variables = slices.Repeat([]optimizer.Variable{{Max: 4, Integer: true}}, 3)
	},
	"fixed":    func(_ tester, s *scenario) { s.Variables = box(3, 2, 2) },
	"start":    func(_ tester, s *scenario) { s.Variables[0].Start = new(2.0) },
	"maximize": func(_ tester, s *scenario) { s.Maximize = true },
	"cache":    func(_ tester, s *scenario) { s.Cache = true },
	"async":    func(_ tester, s *scenario) { s.Async = true },
	"window":   func(_ tester, s *scenario) { s.Concurrency = 24 },
	"stall":    func(_ tester, s *scenario) { s.Stop = optimizer.Stop{Stall: 25, Evaluations: 1000} },
	"target":   func(_ tester, s *scenario) { s.Stop.Target = new(0.5) },
	"rounds":   func(_ tester, s *scenario) { s.Stop = optimizer.Stop{Generations: 5} },
	"extend":   func(_ tester, s *scenario) { s.extend = true },
	"islands": func(_ tester, s *scenario) {
		s.Islands, s.Stop.Evaluations = optimizer.Islands{Count: 3, Every: 2}, 450
	},
	"fit":    func(_ tester, s *scenario) { s.fit(12) },
	"bigfit": func(_ tester, s *scenario) { s.fit(2100); s.Stop.Evaluations = 50 },
	"mixed": func(_ tester, s *scenario) {
		s.Stop.Evaluations, s.Islands = 450, optimizer.Islands{
			Every: 2, Migrants: 2, Topology: optimizer.Full, Emigrants: optimizer.RandomEmigrants,
			Algorithms: []optimizer.Algorithm{s.Algorithm, {Name: "ide"}, {Name: "sde", Population: 8}},
		}
	},
	"kinds": func(_ tester, s *scenario) {
		s.Variables = []optimizer.Variable{
			{Min: -5, Max: 5}, {Min: 0.01, Max: 100, Log: true}, {Min: -3, Max: 7, Integer: true}, {Choices: []string{"a", "b", "c"}},
			{Min: -1, Max: 2, Step: 0.1}, {Values: []float64{4.7, 1, 2.2, 10}}, {Min: 0.5, Max: 0.5}, {Derived: true},
		}
		s.Derive = func(x []float64) { x[7] = x[0] / 2 }
	},
	"scales": func(_ tester, s *scenario) {
		s.Variables = []optimizer.Variable{
			{Min: 0.14, Max: 8.6, Round: tenths}, {Min: 0.01, Max: 50, Log: true, Round: tenths}, {Min: 1, Max: 1000, Integer: true, Log: true},
			{Min: 0.25, Max: 40, Step: 0.25, Log: true}, {Min: -7, Max: 20, Step: 3, Integer: true},
		}
	},
	"rules": func(_ tester, s *scenario) {
		s.Rules = []optimizer.Rule{
			{Sides: func(x []float64) (float64, float64) { return x[0], x[1] }, Relation: optimizer.Below},
			{Sides: func(x []float64) (float64, float64) { return x[0]*x[0] + x[2]*x[2], 9 }},
		}
	},
	"equation": func(_ tester, s *scenario) {
		s.Rules = []optimizer.Rule{{Sides: func(x []float64) (float64, float64) { return x[0] + x[1] + x[2], 6 }, Relation: optimizer.Equal}}
	},
	"goals": func(_ tester, s *scenario) {
		s.Goals, s.Stop.Evaluations = []optimizer.Goal{{}, {Maximize: true}}, 150
		s.output(func(x []float64) float64 { return x[0] - float64(x[1]*x[1]) })
	},
	"constraints": func(_ tester, s *scenario) {
		s.Constraints, s.Recorded = []optimizer.Constraint{{Max: new(1.0)}, {Equals: new(1.0), Tolerance: 0.5}}, 1
		s.output(func(x []float64) float64 { return x[0] + x[1] })
		s.output(func(x []float64) float64 { return x[1] * x[2] })
		s.output(func(x []float64) float64 { return x[2] })
	},
	"noise": func(_ tester, s *scenario) {
		f, rng := s.f, rand.New(rand.NewPCG(3, 4))
		s.Noisy, s.f = true, func(x []float64) []float64 {
			values := f(x)
			values[0] += float64(rng.IntN(1024))/1024 - 0.5
			return values
		}
	},
	"failures": func(_ tester, s *scenario) {
		f := s.f
		s.f = func(x []float64) []float64 {
			values := f(x)
			switch luck := math.Float64bits(x[0]+x[1]) % 23; {
			case x[0] < -1 || luck == 1:
				values[0] = math.NaN()
			case luck == 2:
				values[0] = math.Inf(1)
			}
			return values
		}
	},
	"warm": func(t tester, s *scenario) {
		rng := rand.New(rand.NewPCG(5, 6))
		for i := range 15 {
			p := optimizer.Point{X: s.somePoint(t, rng)}
			if values := s.f(p.X); i%3 == 1 {
				p.Values = values
			} else if i%3 == 2 {
				p.Values = values[:len(values)-s.Residuals]
			}
			s.WarmStart = append(s.WarmStart, p)
		}
	},
	"add": func(t tester, s *scenario) {
		s.midway = func(d *driver) {
			rng := rand.New(rand.NewPCG(7, 8))
			for range 5 {
				x := s.somePoint(t, rng)
				requireEqual(t, "Add", d.Add(optimizer.Point{X: x, Values: s.f(x)}), nil)
			}
		}
	},
	"widen": func(t tester, s *scenario) {
		s.midway = func(d *driver) { requireEqual(t, "SetConcurrency", d.SetConcurrency(17), nil) }
	},
}

// portable lists the combinations on which ide and sde use only arithmetic that every CPU does alike.
var portable = []string{
	"plain", "long", "wide", "start maximize", "whole cache", "whole cache islands async", "fixed", "async", "window", "widen",
	"stall", "target", "rounds islands", "extend", "islands", "islands async", "constraints", "failures", "warm", "add",
}

var otherCombinations = []string{
	"mixed", "mixed async window", "kinds", "kinds cache warm", "scales cache", "scales warm add", "rules", "kinds rules warm start", "equation",
	"noise", "noise async extend", "noise islands", "noise stall", "noise target", "noise rounds", "fixed noise", "constraints failures noise warm",
	"fit", "fit cache extend", "fit async window", "fit stall", "fit rounds", "kinds constraints fit cache", "fit failures warm add", "whole fit cache", "bigfit",
	"goals", "goals constraints failures warm add", "islands goals async", "kinds rules goals cache",
}

func newScenario(t tester, algorithm, combination string) *scenario {
	s := &scenario{Config: job(algorithm, 200, box(3, -5, 5)...), f: valley, midway: func(*driver) {}}
	if algorithm == "sde" {
		s.Algorithm.Population = 12
	}
	for name := range strings.FieldsSeq(combination) {
		features[name](t, s)
	}
	return s
}

// run tells the results in a shuffled order, and returns the digest of all that the search gave.
func (s *scenario) run(t tester) string {
	d, order := begin(t, s.Config, s.f), rand.New(rand.NewPCG(1, 2))
	for len(d.points) < 30 && d.Stopped() == "" && d.ask(3) > 0 {
		d.tellAll()
	}
	s.midway(d)
	r := d.scramble(order)
	if s.extend {
		d.setStop(optimizer.Stop{Evaluations: r.Evaluations + 100})
		r = d.scramble(order)
	}
	var fit optimizer.Fit
	if r.Fit != nil {
		fit = *r.Fit
	}
	return digest(d.points, d.islands, r.X, r.Value, r.StandardError, r.Repeats, r.Evaluations, r.Failed, r.CacheHits,
		r.LastImprovement, r.FrontSize, r.StopReason, fit.Sigma, fit.Correlations)
}

func digest(parts ...any) string {
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendln(nil, parts...)))
}

// arithmetic tells apart the platforms that round differently. Each architecture has its own assembly in
// math and gonum, math.Exp asks the CPU whether it can fuse, and a compiler may fuse a product with a sum.
func arithmetic() string {
	var results []float64
	for x := 0.01; x < 20; x += 0.01 {
		results = append(results, math.Exp(x), math.Log(x), math.Pow(x, 0.3), math.Sin(x), x*x-0.1)
	}
	return runtime.GOARCH + " " + digest(results)
}

func TestSearchesAskForThePinnedPoints(t *testing.T) {
	var pins map[string]string
	text, err := os.ReadFile(pinsFile)
	if err == nil {
		err = json.Unmarshal(text, &pins)
	}
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{"arithmetic": arithmetic()}
	alike := *repin || got["arithmetic"] == pins["arithmetic"]
	forEachAlgorithm(t, func(t *testing.T, algorithm string) {
		for _, combination := range slices.Concat(portable, otherCombinations) {
			t.Run(combination, func(t *testing.T) {
				if !alike && (algorithm == "auto" || !slices.Contains(portable, combination)) {
					t.Skipf("the points were pinned with the arithmetic %q, and this is %q", pins["arithmetic"], got["arithmetic"])
				}
				name := algorithm + ": " + combination
				got[name] = newScenario(t, algorithm, combination).run(t)
				if !*repin && got[name] != pins[name] {
					t.Errorf("the digest is %s, want %s; if the search is meant to change, run this test with -repin", got[name], pins[name])
				}
			})
		}
	})
	if *repin {
		maps.Copy(pins, got)
		text, _ = json.MarshalIndent(pins, "", "  ")
		requireEqual(t, "writing the pins", os.WriteFile(pinsFile, append(text, '\n'), 0o644), nil)
	}
}
