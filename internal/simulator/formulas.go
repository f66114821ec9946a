package simulator

type computed struct{}

func (p *plan) readFormulas() error {
	for _, o := range p.outputs {
		if o.Formula != "" {
			return invalid(o.field+".formula", "output %q: formulas are not supported", o.name)
		}
	}
	return nil
}

func (p *plan) computeFormulas(_, _ []float64) {}
