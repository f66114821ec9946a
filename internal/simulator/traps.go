package simulator

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	"github.com/atoll-opt/atoll/internal/simulator/template"
)

var (
	// fileWord takes letters of any script, but not the quotation marks around a name.
	fileWord = regexp.MustCompile(`[\w./\x{c0}-\x{1fff}\x{3040}-\x{d7ff}-]+`)
	// label finds the words of a pattern, and its escapes so as to pass over them.
	label       = regexp.MustCompile(`\\.|\[[^\]]*\]|\(\?P?<\w+>|[[:alpha:][:^ascii:]]{3,}`)
	shellSyntax = regexp.MustCompile(`^(?:\||\|\||&&|;|<|\d?>>?\S*|\$\{?\w+\}?)$`)
)

// traps returns what a user should know about a trial beyond its result.
func (p *plan) traps(t *Trial) []string {
	warnings := p.unusedVariables()
	for _, o := range p.parts {
		if matches := t.Matches[o.name]; matches != "" && o.Take == "" {
			warnings = append(warnings, fmt.Sprintf(
				"the pattern of %q matches %s times, and only the last counts: say which you mean with take, such as last or absmax", o.name, matches))
		}
	}
	if t.Failure != "" {
		warnings = slices.Concat(warnings, p.missingFiles(t), p.shellWords(), p.misplacedOutputs(t))
	}
	return warnings
}

func (p *plan) unusedVariables() (warnings []string) {
	if p.Protocol != Once {
		return nil
	}
	used := map[int]bool{}
	for _, place := range p.formulaUses() {
		used[place] = true
	}
	for _, use := range p.uses() {
		used[use.Index] = true
	}
	for i, v := range p.Variables {
		if !used[i] && v.Formula == "" { // a derived one may be only for rules or the export
			warnings = append(warnings, fmt.Sprintf("variable %q is not used: neither the command nor a template has {{%s}}", v.Name, v.Name))
		}
	}
	return warnings
}

// missingFiles looks for files beside the job file that the command or its complaints name.
func (p *plan) missingFiles(t *Trial) (warnings []string) {
	var words []string
	for _, argument := range p.Command[min(1, len(p.Command)):] {
		if !strings.Contains(argument, "{{"+template.JobDir) {
			words = append(append(words, argument), fileWord.FindAllString(argument, -1)...)
		}
	}
	for _, name := range []string{standardError, standardOutput} {
		if printed := t.output(name); printed != nil {
			for _, word := range fileWord.FindAllString(printed.Content, -1) {
				if words = append(words, word); p.Protocol != function {
					words = append(words, word+".py") // Python names a missing module
				}
			}
		}
	}
	for _, name := range p.unstaged(words) {
		if !strings.Contains(t.Failure, name+" is beside") {
			warnings = append(warnings, fmt.Sprintf(
				"%s is beside the job file, but the program runs in a folder of its own: add it to files", name))
		}
	}
	return warnings
}

func (p *plan) shellWords() []string {
	if i := slices.IndexFunc(p.Command, shellSyntax.MatchString); i >= 0 {
		return []string{fmt.Sprintf("no shell reads the command, so %q is a plain argument: write [sh, -c, '...']", p.Command[i])}
	}
	return nil
}

// misplacedOutputs says where what was looked for seems to be.
func (p *plan) misplacedOutputs(t *Trial) (warnings []string) {
	if p.Protocol == Once && len(p.parts) == 0 && len(t.Args) > 0 && !strings.HasPrefix(t.Failure, "exit") && p.Residuals == 0 && p.FailOn+p.Require == "" &&
		(strings.HasPrefix(t.Failure, "the last line") || len(t.Written) > 0) {
		return []string{"without outputs, the last line that the program prints must be only numbers: add outputs to read them from elsewhere"}
	}
	if p.Protocol == Stream && strings.HasPrefix(t.Failure, "the answer") {
		return []string{"a stream program's standard output is for answers alone: send banners and logs to standard error"}
	}
	if p.Protocol == Nomad && len(p.Responses) == 0 && strings.Contains(t.Failure, "expected") {
		return []string{"if the blackbox prints other outputs too, give its BB_OUTPUT_TYPE as responses"}
	}
	for _, o := range p.parts {
		if o.Pattern == "" || !strings.HasPrefix(t.Failure, fmt.Sprintf("output %q", o.name)) ||
			!strings.HasSuffix(t.Failure, output.ErrNoMatch.Error()) {
			continue
		}
		for _, printed := range t.Outputs {
			if _, err := o.reader.Read(strings.NewReader(printed.Content)); err == nil {
				warnings = append(warnings, fmt.Sprintf("the pattern of %q does match in %s", o.name, printed.Name))
			} else if line := nearMiss(o.Pattern, printed.Content); line != "" {
				warnings = append(warnings, fmt.Sprintf("the pattern of %q does not fit this line of %s: %s",
					o.name, printed.Name, text.Quote(line)))
			}
		}
	}
	return warnings
}

// nearMiss returns the last line that has the pattern's first word, in any letter case.
func nearMiss(pattern, content string) (found string) {
	words := slices.DeleteFunc(label.FindAllString(pattern, -1), func(word string) bool { return strings.ContainsAny(word[:1], `\[(`) })
	for line := range strings.Lines(content) {
		if len(words) > 0 && strings.Contains(text.Fold(line), text.Fold(words[0])) {
			found = text.Trim(line)
		}
	}
	return found
}
