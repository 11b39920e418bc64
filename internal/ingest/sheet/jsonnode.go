package sheet

import (
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
)

// node is the text of one valid JSON value, or empty for none. Walking the text spares a tree many times its size.
type node string

// parseJSON checks a text and returns its value. It takes a run of values, as in JSON Lines, for a list
// of them, and accepts the NaN and Infinity that Python writes.
func (r *reader) parseJSON(text string) (node, error) {
	strict := text
	if strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") {
		// Valid values of the same lengths keep the position of an error.
		strict = strings.NewReplacer("NaN", "[ ]", "-Infinity", "[       ]", "Infinity", "[      ]").Replace(text)
	}
	d := jsontext.NewDecoder(contextReader{r.ctx, strings.NewReader(strict)})
	values := 0
	err := d.SkipValue()
	for err == nil {
		values++
		err = d.SkipValue()
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && r.ctx.Err() == nil {
		line := 1 + countLineEnds(text[:min(len(text), int(syntax.ByteOffset))])
		return "", Malformed("the JSON is invalid on line %d: %s", line, faults.Shorten(syntax.Err.Error(), 200))
	}
	if !errors.Is(err, io.EOF) {
		return "", r.damaged("JSON", err)
	}
	root := node(strings.TrimSpace(text))
	if values > 1 {
		root = "[" + root + "]"
	}
	return root, nil
}

// stringNode makes a value of a member's name.
func stringNode(name string) node {
	quoted, _ := jsontext.AppendQuote(nil, name) // Its error is for invalid UTF-8, which it replaces.
	return node(quoted)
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
		if depth == 0 && i < len(text) { // A string, a list or an object has just ended.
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
		value, rest := cutValue(string(n[1:]))
		for value != "" {
			name := ""
			if n.isObject() {
				name = value.text()
				value, rest = cutValue(rest)
			}
			if !yield(name, value) {
				return
			}
			value, rest = cutValue(rest)
		}
	}
}

// first returns the first of the items, or an empty one.
func (n node) first() member {
	for name, value := range n.items() {
		return member{name, value}
	}
	return member{}
}

// length counts the items.
func (n node) length() int {
	count := 0
	for range n.items() {
		count++
	}
	return count
}

// text returns a string's content, or any other value as written.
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

// cell returns the value as a grid holds it.
func (n node) cell() string {
	switch {
	case n == "" || n == `""`:
		return "null"
	case !n.isScalar():
		return "(nested)"
	case (n[0] == '-' && n != "-Infinity") || isDigit(n[0]):
		return storedNumber + string(n)
	}
	return packable(n.text())
}

type member struct {
	name  string
	value node
}

// object is the members of a JSON object, in their order.
type object []member

// members lists the items of a node, of which a table can have only so many.
func (r *reader) members(n node) (object, error) {
	var o object
	for name, value := range n.items() {
		o = append(o, member{name, value})
		if len(o) > r.options.Limits.Columns+Margin {
			return nil, Exceeds(r.options.Limits.Columns, "columns")
		}
	}
	return o, nil
}

// get returns the first member that has one of the names, in any case, and is not null.
func (o object) get(names ...string) node {
	for _, m := range o {
		if slices.Contains(names, strings.ToLower(m.name)) && m.value != "null" {
			return m.value
		}
	}
	return ""
}
