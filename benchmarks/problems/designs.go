package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Designs are textbook problems of engineering design, in their usual bounds, with all variables real.
var Designs = []*Problem{
	{Name: "tension spring", Lower: []float64{0.05, 0.25, 2}, Upper: []float64{2, 1.3, 15}, Constraints: 4, Best: 0.0126652, values: spring},
	{Name: "welded beam", Lower: each(4, 0.1), Upper: []float64{2, 10, 10, 2}, Constraints: 7, Best: 1.724852, values: weldedBeam},
	{Name: "pressure vessel", Lower: []float64{0.0625, 0.0625, 10, 10}, Upper: []float64{6.1875, 6.1875, 200, 200}, Constraints: 3, Best: 5885.333, values: vessel},
	{Name: "three-bar truss", Lower: each(2, 0), Upper: each(2, 1), Constraints: 3, Best: 263.8958, values: threeBars},
	{Name: "hollow cantilever", Lower: each(5, 0.01), Upper: each(5, 100), Constraints: 1, Best: 1.339956, values: hollowCantilever},
	{Name: "speed reducer", Lower: []float64{2.6, 0.7, 17, 7.3, 7.3, 2.9, 5}, Upper: []float64{3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5}, Constraints: 11, Best: 2994.471, values: speedReducer},
	{Name: "heat exchangers", Lower: []float64{100, 1000, 1000, 10, 10, 10, 10, 10}, Upper: slices.Concat(each(3, 1e4), each(5, 1000)), Constraints: 6, Best: 7049.248, values: exchangers},
	{Name: "ten-bar truss", Lower: each(10, 0.1), Upper: each(10, 35), Constraints: 14, Best: 5060.85, values: tenBars},

	{Name: "tubular column", Lower: []float64{2, 0.2}, Upper: []float64{14, 0.8}, Constraints: 2, Best: 26.53133, HeldOut: true, values: column},
	{Name: "I-beam", Lower: []float64{10, 10, 0.9, 0.9}, Upper: []float64{80, 50, 5, 5}, Constraints: 2, Best: 0.0130741, HeldOut: true, values: iBeam},
	{Name: "gas compressor", Lower: []float64{20, 1, 20, 0.1}, Upper: []float64{50, 10, 50, 60}, Constraints: 1, Best: 2964895, HeldOut: true, values: compressor},
	{Name: "corrugated bulkhead", Lower: each(4, 0), Upper: []float64{100, 100, 100, 5}, Constraints: 6, Best: 6.842958, HeldOut: true, values: bulkhead},
	{Name: "stepped cantilever", Lower: slices.Concat(each(5, 1), each(5, 30)), Upper: slices.Concat(each(5, 5), each(5, 65)), Constraints: 11, Best: 63108.75, HeldOut: true, values: steppedCantilever},
}

func spring(x []float64) []float64 {
	wire, coil, turns := x[0], x[1], x[2]
	return []float64{
		(turns + 2) * coil * wire * wire,
		1 - cube(coil)*turns/(71785*square(square(wire))),
		(4*coil*coil-wire*coil)/(12566*cube(wire)*(coil-wire)) + 1/(5108*wire*wire) - 1,
		1 - 140.45*wire/(coil*coil*turns),
		(wire+coil)/1.5 - 1,
	}
}

func weldedBeam(x []float64) []float64 {
	const load, span, young, rigidity = 6000, 14, 30e6, 12e6
	weld, length, height, width := x[0], x[1], x[2], x[3]
	arm := math.Hypot(length/2, (weld+height)/2)
	polar := 2 * math.Sqrt2 * weld * length * (length*length/12 + square((weld+height)/2))
	direct, twist := load/(math.Sqrt2*weld*length), load*(span+length/2)*arm/polar
	buckling := 4.013 * young * height * cube(width) / 6 / (span * span) * (1 - height/(2*span)*math.Sqrt(young/(4*rigidity)))
	bar := 0.04811 * height * width * (span + length)
	return []float64{
		1.10471*weld*weld*length + bar,
		math.Sqrt(direct*direct+direct*twist*length/arm+twist*twist) - 13600,
		6*load*span/(width*height*height) - 30000,
		weld - width,
		0.10471*weld*weld + bar - 5,
		0.125 - weld,
		4*load*cube(span)/(young*cube(height)*width) - 0.25,
		load - buckling,
	}
}

func vessel(x []float64) []float64 {
	shell, head, radius, length := x[0], x[1], x[2], x[3]
	return []float64{
		0.6224*shell*radius*length + 1.7781*head*radius*radius + 3.1661*shell*shell*length + 19.84*shell*shell*radius,
		0.0193*radius - shell,
		0.00954*radius - head,
		1296000 - math.Pi*radius*radius*(length+4*radius/3),
	}
}

func threeBars(x []float64) []float64 {
	outer, middle := x[0], x[1]
	stiffness := math.Sqrt2*outer*outer + 2*outer*middle
	return []float64{
		100 * (2*math.Sqrt2*outer + middle),
		2*(math.Sqrt2*outer+middle)/stiffness - 2,
		2*middle/stiffness - 2,
		2/(math.Sqrt2*middle+outer) - 2,
	}
}

func hollowCantilever(x []float64) []float64 {
	return []float64{0.0624 * floats.Sum(x), 61/cube(x[0]) + 37/cube(x[1]) + 19/cube(x[2]) + 7/cube(x[3]) + 1/cube(x[4]) - 1}
}

func speedReducer(x []float64) []float64 {
	face, module, teeth, span1, span2, shaft1, shaft2 := x[0], x[1], x[2], x[3], x[4], x[5], x[6]
	pitch := module * teeth
	return []float64{
		0.7854*face*module*module*(3.3333*teeth*teeth+14.9334*teeth-43.0934) - 1.508*face*(shaft1*shaft1+shaft2*shaft2) +
			7.4777*(cube(shaft1)+cube(shaft2)) + 0.7854*(span1*shaft1*shaft1+span2*shaft2*shaft2),
		27/(face*module*pitch) - 1,
		397.5/(face*pitch*pitch) - 1,
		1.93*cube(span1)/(pitch*square(square(shaft1))) - 1,
		1.93*cube(span2)/(pitch*square(square(shaft2))) - 1,
		math.Sqrt(square(745*span1/pitch)+16.9e6)/(110*cube(shaft1)) - 1,
		math.Sqrt(square(745*span2/pitch)+157.5e6)/(85*cube(shaft2)) - 1,
		pitch/40 - 1,
		5*module/face - 1,
		face/(12*module) - 1,
		(1.5*shaft1+1.9)/span1 - 1,
		(1.1*shaft2+1.9)/span2 - 1,
	}
}

// tenBars is the cantilever truss of two bays, with limits on each stress and each free node's sag.
func tenBars(areas []float64) []float64 {
	const young, density, bay, free = 1e4, 0.1, 360, 4
	nodes := [][2]float64{{2, 1}, {2, 0}, {1, 1}, {1, 0}, {0, 1}, {0, 0}}
	bars := [][2]int{{4, 2}, {2, 0}, {5, 3}, {3, 1}, {2, 3}, {0, 1}, {4, 3}, {5, 2}, {2, 1}, {3, 0}}
	stiffness, strains, values := mat.NewSymDense(2*free, nil), make([]*mat.VecDense, len(bars)), []float64{0}
	for i, bar := range bars {
		dx, dy := nodes[bar[1]][0]-nodes[bar[0]][0], nodes[bar[1]][1]-nodes[bar[0]][1]
		length := bay * math.Hypot(dx, dy)
		strains[i] = mat.NewVecDense(2*free, nil)
		for end, node := range bar {
			if scale := float64(2*end-1) * bay / (length * length); node < free {
				strains[i].SetVec(2*node, scale*dx)
				strains[i].SetVec(2*node+1, scale*dy)
			}
		}
		stiffness.SymRankOne(stiffness, young*areas[i]*length, strains[i])
		values[0] += density * areas[i] * length
	}
	var moves mat.VecDense
	if err := moves.SolveVec(stiffness, mat.NewVecDense(2*free, []float64{0, 0, 0, -100, 0, 0, 0, -100})); err != nil {
		return each(1+len(bars)+free, math.NaN())
	}
	for _, strain := range strains {
		values = append(values, math.Abs(young*mat.Dot(strain, &moves))/25-1)
	}
	for node := range free {
		values = append(values, math.Abs(moves.AtVec(2*node+1))/2-1)
	}
	return values
}

func column(x []float64) []float64 {
	const load, yield, young, height = 2500, 500, 0.85e6, 250
	diameter, wall := x[0], x[1]
	return []float64{
		9.82*diameter*wall + 2*diameter,
		load/(math.Pi*diameter*wall*yield) - 1,
		8*load*height*height/(cube(math.Pi)*young*diameter*wall*(diameter*diameter+wall*wall)) - 1,
	}
}

func iBeam(x []float64) []float64 {
	height, width, web, flange := x[0], x[1], x[2], x[3]
	inner := height - 2*flange
	inertia := web*cube(inner)/12 + width*cube(flange)/6 + 2*width*flange*square((height-flange)/2)
	return []float64{
		5000 / inertia,
		2*width*flange + web*inner - 300,
		15000*height/inertia + 15000*width/(inner*cube(web)+2*flange*cube(width)) - 16,
	}
}

func compressor(x []float64) []float64 {
	return []float64{
		8.61e5*math.Sqrt(x[0]/x[3])*x[1]*math.Pow(x[2], -2./3) + 3.69e4*x[2] + (7.72e8*math.Pow(x[1], 0.219)-765.43e6)/x[0],
		(x[3]+1)/(x[1]*x[1]) - 1,
	}
}

func bulkhead(x []float64) []float64 {
	width, depth, length, plate := x[0], x[1], x[2], x[3]
	pitch := width + math.Sqrt(math.Abs(length*length-depth*depth))
	return []float64{
		5.885 * plate * (width + length) / pitch,
		8.94*pitch - plate*depth*(0.4*width+length/6),
		2.2*math.Pow(8.94*pitch, 4./3) - plate*depth*depth*(0.2*width+length/12),
		0.0156*width + 0.15 - plate,
		0.0156*length + 0.15 - plate,
		1.05 - plate,
		depth - length,
	}
}

func exchangers(x []float64) []float64 {
	return []float64{
		x[0] + x[1] + x[2],
		0.0025*(x[3]+x[5]) - 1,
		0.0025*(x[4]+x[6]-x[3]) - 1,
		0.01*(x[7]-x[4]) - 1,
		833.33252*x[3] + 100*x[0] - x[0]*x[5] - 83333.333,
		1250*(x[4]-x[3]) + x[1]*(x[3]-x[6]),
		1250000 - 2500*x[4] + x[2]*(x[4]-x[7]),
	}
}

func steppedCantilever(x []float64) []float64 {
	const load, young, segment, segments = 50000, 2e7, 100, 5
	values, sag := []float64{0}, 0.0
	for i := range segments {
		width, height, arm := x[i], x[segments+i], float64(segment*(segments-i))
		values[0] += width * height * segment
		values = append(values, 6*load*arm/(width*height*height)/14000-1, height/(20*width)-1)
		sag += 4 * load * (cube(arm) - cube(arm-segment)) / (young * width * cube(height))
	}
	return append(values, sag/2.7-1)
}
