package pest

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// WritePar writes a parameter value file, given each parameter's value before its scale and offset.
func (p *Project) WritePar(w io.Writer, values []float64) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	precision, point := "double", "point"
	if p.Style.Single {
		precision = "single"
	}
	if p.Style.NoPoint {
		point = "nopoint"
	}
	_, _ = fmt.Fprintln(out, precision, point)
	for i, parameter := range p.Parameters {
		_, _ = fmt.Fprintf(out, " %-12s %24s %24s %24s\n", item(parameter.Name), exact(values[i]), exact(parameter.Scale), exact(parameter.Offset))
	}
	return out.Flush()
}

// WriteRei writes a residuals file, given the modelled value of each of [Project.Rows].
func (p *Project) WriteRei(w io.Writer, modelled []float64) error {
	const layout = " %-20s %-12s %24s %24s %24s %24s\n"
	out := bufio.NewWriter(w)
	// Tools take the first line with the word "name" for the header, so the title has no text of the user's.
	_, _ = fmt.Fprintf(out, " MODEL OUTPUTS AT A POINT FOUND BY ATOLL:-\n\n\n"+layout, "Name", "Group", "Measured", "Modelled", "Residual", "Weight")
	for i, o := range p.Rows() {
		_, _ = fmt.Fprintf(out, layout, item(o.Name), item(o.Group), exact(o.Value), exact(modelled[i]), exact(o.Value-modelled[i]), exact(o.Weight))
	}
	return out.Flush()
}

// item writes a name in lower case, as PEST does.
func item(name string) string {
	if strings.ContainsFunc(name, unicode.IsSpace) {
		name = `"` + strings.Join(strings.Fields(name), " ") + `"`
	}
	return Key(name)
}

// exact writes the shortest number that reads back as x, with the point that Fortran needs.
func exact(x float64) string {
	s := strconv.FormatFloat(x+0, 'E', -1, 64)
	if !strings.Contains(s, ".") {
		s = strings.Replace(s, "E", ".0E", 1)
	}
	return s
}
