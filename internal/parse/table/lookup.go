package table

import (
	"cmp"
	"slices"
	"sort"
	"strings"
)

// Lookup is some rows of a table, arranged so that their keys can be sought in others. It is safe for concurrent use.
type Lookup struct {
	*Keyed
	Rows []int32

	all    group
	groups int
}

// A group is the rows that share the keys of some levels.
type group struct {
	id      int
	members []int32 // places in Rows; at the last level, in order along the axis
	parts   []group // by the key of the next level; nil at the last
}

// Lookup arranges some rows, of which there is at least one. The table that it keeps has only the keys.
func (k *Keyed) Lookup(rows []int32) *Lookup {
	slim, columns := *k, make([]int, len(k.keys))
	slim.Table, slim.keys = &Table{layout: &layout{}, encodingWarning: k.encodingWarning}, nil
	for place, column := range k.keys {
		columns[place], slim.names = column.col, append(slim.names, column.name())
		slim.keys = append(slim.keys, &keys{slim.Table, place, column.numbers, column.moments})
	}
	slim.rows = k.only(columns)
	l := &Lookup{Keyed: &slim, Rows: rows}
	l.all = l.group(upTo(len(rows)), 0)
	return l
}

func (l *Lookup) group(members []int32, level int) group {
	g := group{id: l.groups, members: members}
	l.groups++
	if level == len(l.levels)-1 {
		slices.SortStableFunc(members, func(a, b int32) int { return cmp.Compare(l.position(a), l.position(b)) })
		return g
	}
	key := func(member int32) string { return l.keys[l.levels[level]].text(int(l.Rows[member])) }
	slices.SortFunc(members, func(a, b int32) int { return cmp.Or(strings.Compare(key(a), key(b)), cmp.Compare(a, b)) })
	for from, to := 0, 1; from < len(members); to++ {
		if to == len(members) || key(members[to]) != key(members[from]) {
			g.parts, from = append(g.parts, l.group(members[from:to], level+1)), to
		}
	}
	return g
}

func (l *Lookup) position(member int32) float64 { return l.Position(int(l.Rows[member])) }

// after returns the place of the first of some members that lies beyond x on the axis.
func (l *Lookup) after(members []int32, x float64) int {
	return sort.Search(len(members), func(i int) bool { return l.position(members[i]) > x })
}

func upTo(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}
