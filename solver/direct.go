package solver

// solveAllSmall writes a solution of Ly = b on the small components to y.
func (l *laplacian) solveAllSmall(y, b []float64) {
	if len(l.small) == 0 {
		return
	}
	work := make([]float64, smallSize*(smallSize+2))
	for _, k := range l.small {
		l.solveSmall(y, b, l.of(int(k)), work)
	}
}

// solveSmall writes a solution of Ly = b on a small component to y. It is
// Gaussian elimination in the form of Grassmann, Taksar and Heyman (1985), whose
// pivots are sums of weights and so suffer no cancellation. work holds at least
// smallSize·(smallSize + 2) numbers.
func (l *laplacian) solveSmall(y, b []float64, vertices []int32, work []float64) {
	n := len(vertices)
	x := work[:n]
	pivots := work[n : 2*n]
	w := work[2*n : 2*n+n*n] // the weights, of which the lower triangle is used
	clear(w)
	weightExponent := l.weightExponent(vertices)
	for i, u := range vertices {
		x[i] = b[u]
		targets, weights := l.g.Neighbors(int(u))
		for k, v := range targets {
			w[i*n+int(l.place[v])] = scaleWeight(weights[k], weightExponent)
		}
	}
	e := exponent(largest(x), l.slack)
	shift(x, -e)

	// Eliminate the last vertex k: its neighbours share its demand by their
	// weights, and each pair i, j of them gains the weight w(k,i)·w(k,j)/pivot.
	for k := n - 1; k > 0; k-- {
		row := w[k*n : k*n+k]
		pivots[k] = 0
		for _, weight := range row {
			pivots[k] += weight
		}
		for i, weight := range row {
			if weight == 0 {
				continue
			}
			row[i] = weight / pivots[k]
			x[i] += row[i] * x[k]
			for j, share := range row[:i] {
				w[i*n+j] += weight * share
			}
		}
	}

	// Ground the first vertex, and substitute back.
	x[0] = 0
	for k := 1; k < n; k++ {
		x[k] /= pivots[k]
		for i, share := range w[k*n : k*n+k] {
			x[k] += share * x[i]
		}
	}
	shift(x, e-weightExponent)
	for i, u := range vertices {
		y[u] = x[i]
	}
}
