package slurm

import (
	"fmt"
	"slices"
	"strings"
)

// option is one of sbatch's.
type option struct {
	name  string   // the long one, if Atoll knows it
	value string   // "" for a switch
	words []string // as they were given
}

// Options are options of sbatch. A later one overrides an earlier one of its name.
type Options []option

// known describes the options that Atoll reads or passes on. Any other goes to the workers' sbatch unread.
var known = []struct {
	name     string
	letter   byte
	variable string // which sbatch reads in its place
	shared   bool   // it goes to the coordinator too
}{
	{"account", 'A', "", true},
	{"begin", 'b', "", true},
	{"chdir", 'D', "", true},
	{"clusters", 'M', "SBATCH_CLUSTERS", true},
	{"comment", 0, "", true},
	{"dependency", 'd', "", true},
	{"job-name", 'J', "", true},
	{"no-requeue", 0, "", true},
	{"partition", 'p', "SBATCH_PARTITION", true},
	{"qos", 'q', "", true},
	{"reservation", 0, "", true},
	{"time", 't', "SBATCH_TIMELIMIT", true},
	{"wckey", 0, "", true},

	{"array", 'a', arrayVariable, false},
	{"cpus-per-task", 'c', "", false},
	{"exclusive", 0, "SBATCH_EXCLUSIVE", false},
	{"mincpus", 0, "", false},
	{"nodes", 'N', "", false},
	{"ntasks", 'n', "", false},
	{"ntasks-per-node", 0, "", false},
	{"output", 'o', "SBATCH_OUTPUT", false},
	{"signal", 0, "SBATCH_SIGNAL", false},
	{"test-only", 0, "", false},
	{"wrap", 0, "", false},
}

const arrayVariable = "SBATCH_ARRAY_INX"

// The switches never take the next word as their value.
const switchLetters = "hHOQsvVW"

var switches = strings.Fields(`contiguous exclusive get-user-env help hold ignore-pbs nice no-kill no-requeue overcommit oversubscribe
	parsable propagate quiet reboot requeue spread-job test-only usage use-min-nodes verbose version wait`)

// ParseOptions reads words as sbatch does: `--time=60`, `--time 60`, `--part long`, `-t60` or `-t 60`.
func ParseOptions(words []string) (Options, error) {
	var options Options
	for len(words) > 0 {
		word := words[0]
		if !strings.HasPrefix(word, "-") || strings.Trim(word, "-") == "" { // sbatch would take it for the script
			return nil, fmt.Errorf("%q is not an option of sbatch", word)
		}
		o, wantsValue := readOption(word)
		taken := 1
		if wantsValue && len(words) > 1 && !strings.HasPrefix(words[1], "-") {
			o.value, taken = words[1], 2
		} else if wantsValue && o.name != "" {
			return nil, fmt.Errorf("sbatch's option %s needs a value", word)
		}
		if o.name == "wrap" || o.name == "test-only" {
			return nil, fmt.Errorf("sbatch's option --%s would start no worker", o.name)
		}
		o.words, words = words[:taken], words[taken:]
		options = append(options, o)
	}
	return options, nil
}

func readOption(word string) (o option, wantsValue bool) {
	if long, isLong := strings.CutPrefix(word, "--"); isLong {
		name, value, hasValue := strings.Cut(long, "=")
		o = option{name: fullName(name), value: value}
		return o, !hasValue && !slices.Contains(switches, name) && !slices.Contains(switches, o.name)
	}
	letters := strings.TrimLeft(word[1:], switchLetters)
	if letters == "" || letters[0] == 'k' { // its value is optional
		return option{}, false
	}
	for _, k := range known {
		if k.letter == letters[0] {
			o = option{name: k.name, value: letters[1:]}
		}
	}
	return o, len(letters) == 1
}

// fullName returns the known option that a name stands for, or "". sbatch itself refuses a beginning that fits several.
func fullName(name string) (full string) {
	for _, k := range known {
		if k.name == name {
			return name
		}
		if full == "" && strings.HasPrefix(k.name, name) {
			full = k.name
		}
	}
	return full
}

// optionsIn returns the known options that an environment sets.
func optionsIn(getenv func(string) string) (options Options) {
	for _, k := range known {
		if value := getenv(k.variable); value != "" {
			options = append(options, option{name: k.name, value: value})
		}
	}
	return options
}

func (options Options) last(name string) (value string, given bool) {
	for _, o := range slices.Backward(options) {
		if o.name == name {
			return o.value, true
		}
	}
	return "", false
}

func (options Options) value(name string) string {
	value, _ := options.last(name)
	return value
}

// shared returns those that say where, when and on whose account a job runs, but not with what resources.
func (options Options) shared() (shared Options) {
	for _, o := range options {
		for _, k := range known {
			if k.shared && k.name == o.name {
				shared = append(shared, o)
			}
		}
	}
	return shared
}

func (options Options) words() (words []string) {
	for _, o := range options {
		words = append(words, o.words...)
	}
	return words
}
