package auto

import "github.com/atoll-opt/atoll/optimizer/internal/method"

type candidate struct {
	ticket method.Ticket
	// modelled means that its part models the residuals.
	modelled bool
	// end is the descent that proposed it, in a search for a front.
	end *end
}

// tickets holds the candidates that are out, by their tags.
type tickets struct {
	out   []candidate
	spare []int // the tags not in use
}

func (t *tickets) count() int { return len(t.out) - len(t.spare) }

// reserve returns a tag, and counts it as out.
func (t *tickets) reserve() (tag int) {
	if len(t.spare) == 0 {
		t.spare, t.out = append(t.spare, len(t.out)), append(t.out, candidate{})
	}
	tag, t.spare = t.spare[len(t.spare)-1], t.spare[:len(t.spare)-1]
	return tag
}

// redeem frees a tag, and returns its candidate.
func (t *tickets) redeem(tag int) candidate {
	c := t.out[tag]
	t.out[tag], t.spare = candidate{}, append(t.spare, tag)
	return c
}
