package api_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/riskd/riskd/api"
	"github.com/riskd/riskd/internal/testing/apitest"
)

// visitor is called with a field of a schema, and whether the schema requires it.
type visitor func(path string, field *openapi3.Schema, required bool)

// walk visits the fields of a schema and of all that it holds, each once. A description beside a $ref is ignored in
// OpenAPI 3.0, so a field that has one is visited with the schema that it refers to.
func walk(path string, s *openapi3.Schema, seen map[*openapi3.Schema]bool, visit visitor) {
	if seen[s] {
		return
	}
	seen[s] = true
	for name, field := range s.Properties {
		visit(path+"."+name, field.Value, slices.Contains(s.Required, name))
		walk(path+"."+name, field.Value, seen, visit)
	}
	for _, parts := range []openapi3.SchemaRefs{s.AllOf, s.OneOf, {s.Items, s.AdditionalProperties.Schema}} {
		for _, part := range parts {
			if part != nil {
				walk(path, part.Value, seen, visit)
			}
		}
	}
}

func TestEverySchemaFieldAndParameterIsDescribed(t *testing.T) {
	doc := apitest.Contract(t)
	seen := map[*openapi3.Schema]bool{}
	described := func(path string, s *openapi3.Schema, _ bool) {
		if s.Description == "" {
			t.Errorf("%s has no description", path)
		}
	}
	for name, schema := range doc.Components.Schemas {
		described(name, schema.Value, false)
		walk(name, schema.Value, seen, described)
	}
	for path, item := range doc.Paths.Map() {
		parameters := slices.Clone(item.Parameters)
		for _, operation := range item.Operations() {
			parameters = append(parameters, operation.Parameters...)
		}
		for _, p := range parameters {
			if p.Value.Description == "" {
				described(path+" "+p.Value.Name, p.Value.Schema.Value, false)
			}
		}
	}
}

// Some generated clients send the value of the keyword `default`, and riskd refuses an option that the
// chosen model or method does not use. So a body's defaults stand in its descriptions.
func TestEveryOptionOfABodyStatesItsDefaultInWords(t *testing.T) {
	seen := map[*openapi3.Schema]bool{}
	check := func(path string, s *openapi3.Schema, required bool) {
		option := s.Enum != nil || s.Type.Is("integer") || s.Type.Is("number") || s.Type.Is("boolean")
		if s.Default != nil {
			t.Errorf("%s has the keyword default", path)
		} else if option && !required && !strings.Contains(strings.ToLower(s.Description), "default") {
			t.Errorf("%s does not say what its default is", path)
		}
	}
	for _, item := range apitest.Contract(t).Paths.Map() {
		for _, operation := range item.Operations() {
			if operation.RequestBody == nil {
				continue
			}
			for _, content := range operation.RequestBody.Value.Content {
				walk(operation.OperationID, content.Schema.Value, seen, check)
			}
		}
	}
}

func TestTheContractNamesNoGoType(t *testing.T) {
	found := regexp.MustCompile(`x-go-type(-import)?:.*`).FindAllString(api.OpenAPI, -1)
	if found != nil {
		t.Errorf("%q would break a user's generator; they belong in codegen/overlay.yaml", found)
	}
}
