package table

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
)

// node is the text of one valid JSON value. Walking the text spares a tree many times its size.
type node string

// checkJSON accepts a run of values, and the NaN and Infinity that Python writes.
func (r *reader) checkJSON(text string) (values int, err error) {
	if strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") {
		text = strings.NewReplacer("NaN", "[ ]", "-Infinity", "[       ]", "Infinity", "[      ]").Replace(text)
	}
	d := jsontext.NewDecoder(watched{r.ctx, strings.NewReader(text)})
	for err = d.SkipValue(); err == nil; err = d.SkipValue() {
		values++
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		line := 1 + countLineEnds(text[:min(len(text), int(syntax.ByteOffset))])
		return 0, cmp.Or(r.ctx.Err(),
			malformed("the JSON is invalid on line %d: %s", line, faults.Shorten(syntax.Err.Error(), 200)))
	}
	if errors.Is(err, io.EOF) {
		return values, nil
	}
	return 0, r.damaged("JSON", err)
}

func (n node) isArray() bool  { return n != "" && n[0] == '[' }
func (n node) isObject() bool { return n != "" && n[0] == '{' }
func (n node) isScalar() bool { return !n.isArray() && !n.isObject() }

// cutValue takes the next value or name from a list of them. It is empty at the list's end.
func cutValue(text string) (value node, rest string) {
	text = strings.TrimLeft(text, " \t\r\n,:")
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case '[', '{':
			depth++
			continue
		case ']', '}':
			depth--
			if depth < 0 {
				return node(text[:i]), ""
			}
		case ' ', '\t', '\r', '\n', ',':
			if depth == 0 {
				return node(text[:i]), text[i:]
			}
		default:
			continue
		}
		if depth == 0 && i < len(text) {
			return node(text[:i+1]), text[i+1:]
		}
	}
	return node(text), ""
}

// items yields an object's members, or an array's elements with empty names.
func (n node) items() iter.Seq2[string, node] {
	return func(yield func(string, node) bool) {
		if n.isScalar() {
			return
		}
		for value, rest := cutValue(string(n[1:])); value != ""; value, rest = cutValue(rest) {
			name := ""
			if n.isObject() {
				name = value.text()
				value, rest = cutValue(rest)
			}
			if !yield(name, value) {
				return
			}
		}
	}
}

// first is empty if there is no item.
func (n node) first() (string, node) {
	for name, value := range n.items() {
		return name, value
	}
	return "", ""
}

func (n node) length() int {
	count := 0
	for range n.items() {
		count++
	}
	return count
}

// text is a string's content, or any other value as written.
func (n node) text() string {
	if len(n) < 2 || n[0] != '"' {
		return string(n)
	}
	if !strings.Contains(string(n), `\`) {
		return string(n[1 : len(n)-1])
	}
	text, _ := jsontext.AppendUnquote(nil, n) // It was checked with the rest.
	return string(text)
}

// cell is the value as a grid holds it.
func (n node) cell() string {
	switch {
	case n == "" || n == `""`:
		return "null"
	case !n.isScalar():
		return "(nested)"
	case n[0] == '-' && n != "-Infinity" || isDigit(n[0]):
		return typed + string(n)
	}
	return plainText(n.text())
}
