package classic

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Random numbers would be most of the cost of ide and sde, so each word is used for several choices.

// dice draws small whole numbers. The part of a word that one roll leaves is still uniform, and
// serves the next.
type dice struct {
	rng   *rand.PCG
	word  uint64
	spare int // bits of word that may still be used
}

// roll returns a number from 0 to n-1. The low 20 bits of a word go unused, which keeps the
// chances equal to within one part in a million.
func (d *dice) roll(n int) int {
	d.spend(n)
	return d.face(n)
}

// spend makes sure that the word has the bits for a roll. It and face are small enough to be inlined.
func (d *dice) spend(n int) {
	d.spare -= bits.Len(uint(n))
	if d.spare < 0 {
		d.refill(n)
	}
}

func (d *dice) refill(n int) { d.word, d.spare = d.rng.Uint64(), 64-20-bits.Len(uint(n)) }

func (d *dice) face(n int) int {
	var face uint64
	face, d.word = bits.Mul64(d.word, uint64(n))
	return int(face)
}

// pick fills picked[1:] with numbers below n that differ from each other and from picked[0].
func (d *dice) pick(picked []int, n int) {
	for i := 1; i < len(picked); {
		d.spend(n)
		face := d.face(n)
		if !slices.Contains(picked[:i], face) {
			picked[i] = face
			i++
		}
	}
}

// coins tosses a biased coin many times at once.
type coins struct {
	rng    *rand.PCG
	heads  float64 // the probability of a 1
	tosses uint64
	left   int
}

// toss returns n tosses, at most 32, in the low bits.
func (c *coins) toss(n int) uint64 {
	if c.left < n {
		c.tosses, c.left = c.toss64(), 64
	}
	result := c.tosses & (1<<n - 1)
	c.tosses >>= n
	c.left -= n
	return result
}

// toss64 gives each bit a uniform number, and compares all of them with the probability at once,
// a binary digit at a time. Every digit settles half of them, so it takes about seven words.
func (c *coins) toss64() (heads uint64) {
	open := ^uint64(0)
	if c.heads >= 1 {
		return open
	}
	for digits := uint64(c.heads*(1<<63)) << 1; open != 0 && digits != 0; digits <<= 1 {
		settled := open & c.rng.Uint64() // their digit differs from the probability's
		heads |= settled & -(digits >> 63)
		open &^= settled
	}
	return heads
}
