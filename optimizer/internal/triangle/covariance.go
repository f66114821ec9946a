package triangle

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Mean returns the mean of some points. It is exact along an axis on which they all agree.
func Mean(points [][]float64) []float64 {
	mean := make([]float64, len(points[0]))
	for _, x := range points {
		for j, first := range points[0] {
			mean[j] += (x[j] - first) / float64(len(points))
		}
	}
	floats.Add(mean, points[0])
	return mean
}

// Covariance returns the mean and the covariance of some points.
func Covariance(points [][]float64) (mean []float64, covariance Matrix) {
	mean, covariance = Mean(points), New(len(points[0]))
	offset := make([]float64, len(mean))
	for _, x := range points {
		covariance.AddOuter(1/float64(len(points)), floats.SubTo(offset, x, mean))
	}
	return mean, covariance
}

// Regularize weakens the correlations in the covariance of count points of size n, as those of a small
// sample are mostly chance. If no variance is 0, it leaves the matrix positive definite.
func (t Matrix) Regularize(n, count int) {
	shrinkage := 1e-10 + math.Pow(2*float64(n)/float64(count), 4)
	for i := range n {
		floats.Scale(1/(1+shrinkage), t.Row(i)[:i])
	}
}

// Eigen returns the eigenvalues of a symmetric matrix of size n, in rising order, and its
// eigenvectors as columns. They are nil if they cannot be found.
func (t Matrix) Eigen(n int) (values []float64, vectors *mat.Dense) {
	if sum := floats.Sum(t); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, nil
	}
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j, v := range t.Row(i) {
			symmetric.SetSym(i, j, v)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(symmetric, true) {
		return nil, nil
	}
	vectors = new(mat.Dense)
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}
