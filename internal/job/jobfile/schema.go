package jobfile

import (
	"slices"
	"sync"

	"github.com/atoll-opt/atoll/schema"
)

// jobSchema is the one list of a job file's keys and words. It is parsed when the first job is read.
var jobSchema = sync.OnceValue(func() *node {
	root, err := parseJSON(schema.Job())
	if err != nil {
		panic("the embedded JSON Schema: " + err.Error())
	}
	return root
})

// definition returns one of the schema's definitions, or its root for "".
func definition(name string) *node {
	if name == "" {
		return jobSchema()
	}
	return jobSchema().child("definitions").child(name)
}

func (s *section) properties() *node { return definition(s.definition).child("properties") }

func (s *section) keys() []string {
	entries := s.properties().entries
	keys := make([]string, len(entries))
	for i, e := range entries {
		keys[i] = e.key
	}
	return keys
}

func (s *section) words(key string) []string { return wordsOf(s.properties().child(key)) }

// wordsOf lists the values that a part of the schema allows, each in its main spelling.
func wordsOf(part *node) (words []string) {
	for _, item := range part.child("enum").items {
		if otherSpellings[item.text] == "" {
			words = append(words, item.text)
		}
	}
	return words
}

// commandKeys are the objective's keys that only a command has.
func commandKeys() []string {
	return append([]string{"command"}, dependents("command", "#/definitions/process")...)
}

// simulatorKeys are those that need a command or a Python function.
func simulatorKeys() []string {
	return slices.Concat(commandKeys(), []string{"python", "pest"}, dependents("python", "#/definitions/program"))
}

// dependents lists the objective's keys that need another key, or need it to fit a definition.
func dependents(key, reference string) (keys []string) {
	for _, e := range definition(objectiveSection.definition).child("dependencies").entries {
		needsKey := slices.ContainsFunc(e.value.items, func(item *node) bool { return item.text == key })
		if ref := e.value.child("$ref"); needsKey || ref != nil && ref.text == reference {
			keys = append(keys, e.key)
		}
	}
	return keys
}
