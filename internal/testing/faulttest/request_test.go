//go:build unix

package faulttest

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/testing/assert"
)

// request is a drawn call of an operation. Without a body it has no mediaType.
type request struct {
	path, mediaType string
	query           url.Values
	header          []string
	// body is text, or else a value to send as JSON.
	body any
}

// drop removes a parameter, or the innermost member of a path such as data.series[0].dates[3]. It spares the data
// itself, and reports whether it removed anything.
func (r request) drop(field string) bool {
	if r.query.Has(field) {
		r.query.Del(field)
		return true
	}
	var holder object
	var member string
	value := r.body
	for step := range strings.FieldsFuncSeq(field, func(c rune) bool { return c == '.' || c == '[' || c == ']' }) {
		if list, ok := value.([]any); ok {
			if i, err := strconv.Atoi(step); err == nil && i < len(list) {
				value = list[i]
			}
		} else if members, ok := value.(object); ok && members[step] != nil {
			holder = members
			member = step
			value = members[step]
		}
	}
	if holder == nil || slices.Contains([]string{"data", "returns", "prices", "series", "dataset"}, member) {
		return false
	}
	delete(holder, member)
	return true
}

// bodyText returns text as it is, and any other body as JSON.
func bodyText(body any) string {
	if text, ok := body.(string); ok {
		return text
	}
	return string(assert.Must(json.Marshal(body, json.Deterministic(true))))
}

// target draws the path with its query, and the headers.
func (f *fuzzer) target(g *generator, op operation) request {
	r := request{path: op.path, query: url.Values{}}
	for _, ref := range op.parameters {
		p := ref.Value
		if p.In == openapi3.ParameterInPath {
			r.path = strings.Replace(r.path, "{"+p.Name+"}", url.PathEscape(f.reference(g, op)), 1)
			continue
		}
		if !g.wants(p.Name, nil) {
			continue
		}
		value := g.value(p.Name, p.Schema)
		if g.chance(g.extreme / 4) {
			value = pick(g, "", "NaN", "Inf", "-Inf", "1e999", "0x10", "text", "1,,2", "\xff")
		}
		texts := []string{fmt.Sprint(value)}
		if list, ok := value.([]any); ok {
			texts = nil
			for _, item := range list {
				texts = append(texts, fmt.Sprint(item))
			}
			if p.Explode != nil && !*p.Explode {
				texts = []string{strings.Join(texts, ",")}
			}
		}
		if p.In == openapi3.ParameterInQuery {
			r.query[p.Name] = texts
		} else if !strings.ContainsAny(texts[0], "\x00\n") { // The client would not send those.
			r.header = append(r.header, p.Name, texts[0])
		}
	}
	return r
}

// reference draws the id or name in a path. A delete or a put never gets that of something permanent.
func (f *fuzzer) reference(g *generator, op operation) string {
	kind := op.collection(g.joint)
	made := f.made[kind]
	switch {
	case g.chance(g.extreme / 4):
		return pick(g, oddTexts[1:]...)
	case len(made) > 0 && (op.method == http.MethodDelete || g.chance(0.5)):
		return pick(g, made[max(0, len(made)-8):]...)
	case op.method == http.MethodDelete || op.method == http.MethodPut:
		return "drawn"
	}
	return pick(g, f.permanent[kind]...)
}

// body draws one of the media types and a body of it, which at times is malformed.
func (g *generator) body(content openapi3.Content) (body any, mediaType string) {
	mediaType = pick(g, slices.Sorted(maps.Keys(content))...)
	switch mediaType {
	case "text/csv":
		body = g.file()
	case "multipart/form-data":
		mediaType += "; boundary=cut"
		body = "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.csv\"\r\n\r\n" +
			g.file() + "\r\n--cut--\r\n"
	default:
		body = g.value("", content[mediaType].Schema)
		if g.chance(g.extreme / 2) {
			body = g.breakSchema(body)
		} else if g.extreme == 0 && g.chance(0.6) {
			g.makeOneExtreme(body)
		}
	}
	if g.chance(g.extreme / 8) {
		text := bodyText(body)
		at := g.IntN(len(text))
		body = text[:at] + pick(g, "", "\xff"+text[at:], "1e999"+text[at:], text[at+1:])
	}
	return body, mediaType
}
