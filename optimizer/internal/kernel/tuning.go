package kernel

// A Texture. Weights are variances, beside that of an unknown curvature.
const (
	firstGrain, firstKinks = 1e-5, 0.01
	// walkStart is the variance of a walk's level, which must be more than the walk spans.
	walkStart = 4.0
	// Beyond mostWeight the plane's weight no longer keeps the kernel positive definite.
	leastWeight, mostWeight, mostAxial, mostPace = 1e-9, 5.0, 1000.0, 300.0
	// The logarithms of the axes' paces and kinks are expected to vary so much.
	paceVariance, kinksVariance = 2.0, 4.0
	// Adam's rates, and its steps in logarithms.
	slopeRate, squaresRate = 0.3, 0.05
	weightStep, paceStep   = 0.3, 0.1
)
