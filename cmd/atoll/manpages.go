package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// manPagesCommand serves packaging/release. It writes roff itself, as cobra/doc would set up a
// Markdown parser at the start of every command.
func manPagesCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "man-pages FOLDER",
		Short:  "Write a man page for each command",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			date := time.Now()
			if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
				seconds, err := strconv.ParseInt(epoch, 10, 64)
				if err != nil {
					return fmt.Errorf("SOURCE_DATE_EPOCH: %w", err)
				}
				date = time.Unix(seconds, 0)
			}
			return writeManPages(cmd.Root(), args[0], date)
		},
	}
}

// writeManPages writes the page of a command, and those of the commands below it.
func writeManPages(cmd *cobra.Command, dir string, date time.Time) error {
	var related []string
	if cmd.HasParent() {
		related = append(related, manName(cmd.Parent())+"(1)")
	}
	for _, child := range cmd.Commands() {
		if !child.IsAvailableCommand() {
			continue
		}
		if err := writeManPages(child, dir, date); err != nil {
			return err
		}
		related = append(related, manName(child)+"(1)")
	}
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	name := manName(cmd)
	page := fmt.Sprintf(".nh\n.TH %q 1 %q %q \"Atoll Manual\"\n", strings.ToUpper(name), date.Format("Jan 2006"), "Atoll "+cmd.Root().Version) +
		manSection("NAME", roff(name+" - "+cmd.Short)) +
		manSection("SYNOPSIS", `\fB`+roff(cmd.UseLine())+`\fP`) +
		manSection("DESCRIPTION", manProse(cmp.Or(cmd.Long, cmd.Short))) +
		manSection("OPTIONS", manFlags(cmd.NonInheritedFlags())) +
		manSection("OPTIONS INHERITED FROM PARENT COMMANDS", manFlags(cmd.InheritedFlags())) +
		manSection("EXAMPLE", manProse(cmd.Example)) +
		manSection("SEE ALSO", roff(strings.Join(related, ", ")))
	return os.WriteFile(filepath.Join(dir, name+".1"), []byte(page), 0o666)
}

func manName(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

func manSection(title, body string) string {
	if body == "" {
		return ""
	}
	return ".SH " + title + "\n" + body + "\n"
}

// manProse sets paragraphs, and keeps the lines of those that are indented.
func manProse(help string) string {
	var paragraphs []string
	for paragraph := range strings.SplitSeq(strings.Trim(help, "\n"), "\n\n") {
		if strings.HasPrefix(paragraph, " ") || strings.HasPrefix(paragraph, "\t") {
			paragraphs = append(paragraphs, ".EX\n"+roff(paragraph)+"\n.EE")
		} else {
			paragraphs = append(paragraphs, roff(paragraph))
		}
	}
	return strings.Join(paragraphs, "\n.PP\n")
}

func manFlags(flags *pflag.FlagSet) string {
	var entries []string
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Hidden {
			return
		}
		value, usage := pflag.UnquoteUsage(f)
		names := "--" + f.Name
		if f.Shorthand != "" {
			names = "-" + f.Shorthand + ", " + names
		}
		if !slices.Contains([]string{"", "0", "0s", "false", "[]"}, f.DefValue) {
			usage += " (default " + f.DefValue + ")"
		}
		entries = append(entries, fmt.Sprintf(".TP\n\\fB%s\\fP \\fI%s\\fP\n%s", roff(names), value, roff(usage)))
	})
	return strings.Join(entries, "\n")
}

// roff escapes a text, in which a line could otherwise pass for a request.
func roff(text string) string {
	return strings.NewReplacer(`\`, `\\`, "-", `\-`, "\n.", "\n\\&.", "\n'", "\n\\&'").Replace("\n" + text)[1:]
}
