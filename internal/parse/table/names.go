package table

import (
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

var trailingUnit = lazy.Regexp(`(\s+\([^()]*\)|\s*\[[^\[\]]*[^\[\]\d][^\[\]]*\])$`)

// looseName drops the unit from "Flow rate (m3/s)", but not the index from v(2) or x[2].
func looseName(name string) string {
	if strings.HasSuffix(name, ")") || strings.HasSuffix(name, "]") {
		name = trailingUnit().ReplaceAllString(name, "")
	}
	return text.FoldWords(name)
}

// A nameSet holds the loose forms of the wanted columns' names.
type nameSet map[string]bool

func newNameSet(names []string) nameSet {
	set := nameSet{}
	for _, name := range names {
		if name = looseName(name); strings.Trim(name, digits) != "" { // A number would be found in any row.
			set[name] = true
		}
	}
	return set
}

// occursIn is a quick test that a line may have one of the names.
func (set nameSet) occursIn(line string) bool {
	line = text.FoldWords(line)
	for name := range set {
		if beforeQuote, _, _ := strings.Cut(name, `"`); strings.Contains(line, beforeQuote) {
			return true
		}
	}
	return false
}

// count returns how many of the names are among cells.
func (set nameSet) count(cells []string) int {
	found := map[string]bool{}
	for _, cell := range cells {
		if cell = looseName(cell); set[cell] {
			found[cell] = true
		}
	}
	return len(found)
}
