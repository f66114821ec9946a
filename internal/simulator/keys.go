package simulator

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// A digestKey is a field of Config that is hashed. The field's tag is digest:"NAME,OPTION,...", where
// NAME defaults to the field's in snake case. The name "-" is for a field that cannot change an
// evaluation's values, or that the job's spec holds.
type digestKey struct {
	name  string
	field int
	// always hashes it even if it is not set. Only the keys of the first release can be so.
	always bool
	// local lets it differ between machines, with a note.
	local bool
}

// digestKeys returns them in the order in which differences are reported.
var digestKeys = sync.OnceValue(func() (keys []digestKey) {
	for field := range reflect.TypeFor[Config]().Fields() {
		tag := strings.Split(field.Tag.Get("digest"), ",")
		if tag[0] != "-" {
			keys = append(keys, digestKey{
				name: cmp.Or(tag[0], snakeCase(field.Name)), field: field.Index[0],
				always: slices.Contains(tag[1:], "always"), local: slices.Contains(tag[1:], "local"),
			})
		}
	}
	return keys
})

func snakeCase(name string) string {
	var snake []rune
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			snake = append(snake, '_')
		}
		snake = append(snake, unicode.ToLower(r))
	}
	return string(snake)
}

// hashedKeys returns the content of each key that has a digest.
func (c *Config) hashedKeys() map[string]any {
	contents := map[string]any{}
	for _, key := range digestKeys() {
		if value := reflect.ValueOf(c).Elem().Field(key.field); key.always || isSet(value) {
			contents[key.name] = value.Interface()
		}
	}
	return contents
}

func isSet(value reflect.Value) bool {
	if kind := value.Kind(); kind == reflect.Slice || kind == reflect.Map {
		return value.Len() > 0
	}
	return !value.IsZero()
}
