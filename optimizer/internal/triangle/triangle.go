// Package triangle factors small symmetric matrices in place. It is for inner loops, where
// gonum's general Cholesky is several times slower and cannot leave a row out.
package triangle

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Matrix is a lower-triangular matrix, or half of a symmetric one, packed by rows. It can be
// factored a row at a time, so a row that would break the factor can be left out.
type Matrix []float64

// New returns a matrix of zeros, of size n.
func New(n int) Matrix { return make(Matrix, n*(n+1)/2) }

// Row returns row i, up to the diagonal.
func (t Matrix) Row(i int) []float64 { return t[i*(i+1)/2:][:i+1] }

// FactorRow turns row i of a symmetric matrix into that of its Cholesky factor, given the
// factor's earlier rows. It reports whether the matrix is positive definite so far.
func (t Matrix) FactorRow(i int) bool {
	row := t.Row(i)
	t.Solve(row[:i])
	pivot := row[i] - floats.Dot(row[:i], row[:i])
	row[i] = math.Sqrt(pivot)
	return pivot > 0
}

// Factor replaces a symmetric matrix of size n with its Cholesky factor, if it has one.
func (t Matrix) Factor(n int) bool {
	for i := range n {
		if !t.FactorRow(i) {
			return false
		}
	}
	return true
}

// Solve replaces b with L⁻¹b. It takes four rows at a time, as most of a fit's time is spent here.
func (t Matrix) Solve(b []float64) {
	i := 0
	for ; i+4 <= len(b); i += 4 {
		r0, r1, r2, r3 := t.Row(i), t.Row(i+1), t.Row(i+2), t.Row(i+3)
		s0, s1, s2, s3 := dot4(b[:i], r0, r1, r2, r3)
		b0 := (b[i] - s0) / r0[i]
		b1 := (b[i+1] - s1 - r1[i]*b0) / r1[i+1]
		b2 := (b[i+2] - s2 - r2[i]*b0 - r2[i+1]*b1) / r2[i+2]
		b3 := (b[i+3] - s3 - r3[i]*b0 - r3[i+1]*b1 - r3[i+2]*b2) / r3[i+3]
		b[i], b[i+1], b[i+2], b[i+3] = b0, b1, b2, b3
	}
	for ; i < len(b); i++ {
		row := t.Row(i)
		b[i] = (b[i] - floats.Dot(row[:i], b[:i])) / row[i]
	}
}

func dot4(x, a, b, c, d []float64) (sa, sb, sc, sd float64) {
	a, b, c, d = a[:len(x)], b[:len(x)], c[:len(x)], d[:len(x)]
	for i, v := range x {
		sa += v * a[i]
		sb += v * b[i]
		sc += v * c[i]
		sd += v * d[i]
	}
	return sa, sb, sc, sd
}

// SolveTransposed replaces b with L⁻ᵀb.
func (t Matrix) SolveTransposed(b []float64) {
	for i := len(b) - 1; i >= 0; i-- {
		row := t.Row(i)
		b[i] /= row[i]
		floats.AddScaled(b[:i], -b[i], row[:i])
	}
}

// Inverse returns that of the symmetric matrix whose factor, of size n, is t.
func (t Matrix) Inverse(n int) Matrix {
	reverse, inverse := New(n), New(n) // L⁻¹, and L⁻ᵀL⁻¹
	for i := range n {
		row, own := reverse.Row(i), t.Row(i)
		row[i] = 1 / own[i]
		for k, v := range own[:i] {
			floats.AddScaled(row[:k+1], -v*row[i], reverse.Row(k))
		}
		inverse.AddOuter(1, row)
	}
	return inverse
}

// AddOuter adds weight·vvᵀ to a symmetric matrix.
func (t Matrix) AddOuter(weight float64, v []float64) {
	for i, e := range v {
		floats.AddScaled(t.Row(i), weight*e, v[:i+1])
	}
}

// AddDiagonal adds v to each element on the diagonal of a matrix of size n.
func (t Matrix) AddDiagonal(n int, v float64) {
	for i := range n {
		t.Row(i)[i] += v
	}
}

// Times returns the product of a symmetric matrix and v.
func (t Matrix) Times(v []float64) []float64 {
	product := make([]float64, len(v))
	for i, e := range v {
		row := t.Row(i)
		product[i] += floats.Dot(row, v[:i+1])
		floats.AddScaled(product[:i], e, row[:i])
	}
	return product
}
