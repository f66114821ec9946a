package jobfile

import (
	"strings"

	"github.com/goccy/go-yaml/token"
)

const (
	// maxMarks bounds the lexer's work. A job of 10,000 variables has about a third as many.
	maxMarks = 500_000
	// maxEmpty bounds the parser's, which shifts all later tokens for each empty value.
	maxEmpty = 2000
	// maxTabs is for one line, whose rest the lexer scans again at each tab in quotes.
	maxTabs = 100
)

// tokenize splits a document, and applies the limits before the parser sees it: the parser's
// time and memory grow with the square of the depth and of a mapping's keys.
func tokenize(source string) (token.Tokens, error) {
	if err := countMarks(source); err != nil {
		return nil, err
	}
	tokens, err := onlyDocument(lex(source))
	var s shape
	for i := 0; i < len(tokens) && err == nil; i++ {
		err = s.add(tokens[i])
	}
	return tokens, err
}

// onlyDocument returns the tokens of the one document, without comments, directives and markers.
func onlyDocument(all token.Tokens) (content token.Tokens, err error) {
	ended, directiveLine := false, 0
	for _, t := range all {
		switch {
		case t.Type == token.CommentType || t.Position.Line == directiveLine:
		case t.Type == token.DirectiveType && len(content) == 0:
			directiveLine = t.Position.Line
		case t.Type == token.DocumentHeaderType || t.Type == token.DocumentEndType:
			ended = len(content) > 0
		case ended:
			return nil, errorAt(t.Position.Line, "a second document begins here, but a job file holds one job; remove the ---")
		default:
			content = append(content, t)
		}
	}
	return content, nil
}

// countMarks counts the characters that may begin a token.
func countMarks(source string) error {
	line, marks, tabs := 1, 0, 0
	for i, c := range []byte(source) {
		switch c {
		case '\n':
			line, tabs = line+1, 0
		case '\t':
			if tabs++; tabs > maxTabs {
				return errorAt(line, "the line has more than %d tabs, which is the limit", maxTabs)
			}
		}
		if strings.IndexByte("[]{},:-?&*!|>\"'\n", c) >= 0 && (c != '-' || i+1 == len(source) || source[i+1] != '-') {
			if marks++; marks > maxMarks {
				return tooBig(line)
			}
		}
	}
	return nil
}

// A shape follows the nesting of a document through its tokens.
type shape struct {
	open     []level
	brackets int // how many of open are in brackets
	empty    int
	previous *token.Token
}

type level struct {
	column    int  // of a block's keys or dashes
	isFlowMap bool // {...}
	keys      int
	hasColon  bool // in a flow mapping's current entry
}

func (s *shape) add(t *token.Token) error {
	line := t.Position.Line
	if s.endsEmptyValue(t) {
		if s.empty++; s.empty > maxEmpty {
			return errorAt(line, "the file has more than %d empty values, which is the limit", maxEmpty)
		}
	}
	switch t.Type {
	case token.SequenceStartType, token.MappingStartType:
		s.open, s.brackets = append(s.open, level{isFlowMap: t.Type == token.MappingStartType}), s.brackets+1
	case token.SequenceEndType, token.MappingEndType:
		if s.brackets > 0 {
			s.open, s.brackets = s.open[:len(s.open)-1], s.brackets-1
		}
	case token.SequenceEntryType:
		s.indent(t.Position.Column)
	case token.MappingValueType, token.MappingKeyType:
		if err := s.key(t); err != nil {
			return err
		}
	default:
	}
	if s.previous = t; len(s.open) > maxDepth {
		return tooDeep(line)
	}
	return nil
}

// endsEmptyValue reports whether t shows that the value before it was left out.
func (s *shape) endsEmptyValue(t *token.Token) bool {
	if s.previous == nil {
		return false
	}
	afterColon := s.previous.Type == token.MappingValueType
	if s.brackets > 0 && (t.Type == token.CollectEntryType || t.Type == token.MappingEndType) {
		top := &s.open[len(s.open)-1]
		empty := afterColon || top.isFlowMap && !top.hasColon && s.previous.Type != token.CollectEntryType
		top.hasColon = false
		return empty
	}
	return (afterColon || s.previous.Type == token.SequenceEntryType) && len(s.open) > 0 &&
		t.Position.Column <= s.open[len(s.open)-1].column && (!afterColon || t.Type != token.SequenceEntryType)
}

// key counts the key that a colon ends, or a question mark begins.
func (s *shape) key(mark *token.Token) error {
	key := s.previous
	if key == nil || mark.Type == token.MappingKeyType {
		key = mark
	}
	if len(key.Value) > maxKeyBytes {
		return errorAt(key.Position.Line, "a key may have %d bytes, got %d", maxKeyBytes, len(key.Value))
	}
	if s.brackets == 0 {
		s.indent(key.Position.Column)
	}
	top := &s.open[len(s.open)-1]
	top.hasColon = true
	if top.keys++; top.keys > maxKeys {
		return errorAt(key.Position.Line, "a mapping has more than %d keys, which is the limit", maxKeys)
	}
	return nil
}

// indent closes the blocks to the right of column, and opens one there if need be.
func (s *shape) indent(column int) {
	if s.brackets > 0 { // No block belongs here, but the parser would nest one.
		s.open, s.brackets = append(s.open, level{}), s.brackets+1
		return
	}
	for len(s.open) > 0 && s.open[len(s.open)-1].column > column {
		s.open = s.open[:len(s.open)-1]
	}
	if len(s.open) == 0 || s.open[len(s.open)-1].column < column {
		s.open = append(s.open, level{column: column})
	}
}
