package benchfuncs

import "math"

// Each formula is taken at x - offset. Products are wrapped in float64 so that no CPU fuses
// them with a sum, which would change the last bit.
var definitions = []struct {
	name    string
	reach   float64 // the box is [-reach, reach] on each axis
	optimum float64 // on each axis; every minimum is 0
	formula func(x, offset []float64) float64
}{
	{"sphere", 100, 0, sphere},
	{"ackley", 32, 0, ackley},
	{"rastrigin", 5.12, 0, rastrigin},
	{"step", 100, 0, step},
	{"griewank", 600, 0, griewank},
	{"penalized", 50, -1, penalized}, // the paper omits this box; it is the usual one
}

func square(v float64) float64 { return float64(v * v) }

// sphere is f1, equation 18.
func sphere(x, offset []float64) float64 {
	offset = offset[:len(x)]
	sum := 0.0
	for i, v := range x {
		sum += square(v - offset[i])
	}
	return sum
}

// ackley is f2, equation 19, with its terms paired so that the minimum is exactly 0.
func ackley(x, offset []float64) float64 {
	cosines := 0.0
	for i, v := range x {
		cosines += math.Cos(2 * math.Pi * (v - offset[i]))
	}
	n := float64(len(x))
	bowl := 20 - float64(20*math.Exp(-0.2*math.Sqrt(sphere(x, offset)/n)))
	return bowl + max(0, math.Exp(1)-math.Exp(cosines/n))
}

// rastrigin is f3, equation 20.
func rastrigin(x, offset []float64) float64 {
	sum := 0.0
	for i, v := range x {
		v -= offset[i]
		sum += square(v) - float64(10*math.Cos(2*math.Pi*v)) + 10
	}
	return sum
}

// step is f4, equation 21.
func step(x, offset []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += square(math.Floor(v - offset[i] + 0.5))
	}
	return sum
}

// griewank is f5, equation 22.
func griewank(x, offset []float64) float64 {
	product := 1.0
	for i, v := range x {
		product = float64(product * math.Cos((v-offset[i])/math.Sqrt(float64(i+1))))
	}
	return sphere(x, offset)/4000 - product + 1
}

// penalized is f6, equation 23, whose first term means y₁ where the paper prints yᵢ.
func penalized(x, offset []float64) float64 {
	var sum, penalty float64
	previous := 0.0 // the last y
	for i, v := range x {
		v -= offset[i]
		y := 1 + float64((v+1)/4)
		wave := float64(10 * square(math.Sin(math.Pi*y)))
		if i == 0 {
			sum = wave
		} else {
			sum += float64(square(previous-1) * (1 + wave))
		}
		previous = y
		penalty += float64(100 * square(square(max(0, math.Abs(v)-10)))) // u(x, 10, 100, 4)
	}
	sum += square(previous - 1)
	return float64(math.Pi/float64(len(x))*sum) + penalty
}
