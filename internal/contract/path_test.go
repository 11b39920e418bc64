package contract

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAProblemHasThePathStepByStep(t *testing.T) {
	for text, want := range map[string]string{
		`{"data": {"returns": [1, "2"]}}`:           `["data","returns",1]`,
		`{"positions": {"7203": "1"}}`:              `["positions","7203"]`,
		`{"positions": {"0700": null}}`:             `["positions","0700"]`,
		`{"positions": {"1": 1, "1": 2}}`:           `["positions","1"]`,
		`{"stress": [{}, {"shocks": {"0": []}}]}`:   `["stress",1,"shocks","0"]`,
		`{"data": {"regressors": {"5": [1, "2"]}}}`: `["data","regressors","5",1]`,
		`{"positions": {"BRK.B": "1"}}`:             `["positions","BRK.B"]`,
		`{"positions": {"a[1]/b": null}}`:           `["positions","a[1]/b"]`,
		`{"data": {"series": [{}, {"x": 1}]} }`:     `["data","series",1,"x"]`,
	} {
		sent := ProblemOf(refusalOf(t, text))
		assert.Equal(t, text, string(assert.Must(json.Marshal(sent.Path))), want)

		var read []PathStep
		assert.NoError(t, json.Unmarshal([]byte(want), &read))
		if !slices.Equal(read, sent.Path) {
			t.Errorf("%s is read as %v", want, read)
		}
	}
}

func TestAProblemOfTheWholeBodyHasNoPath(t *testing.T) {
	if text := assert.Must(json.Marshal(ProblemOf(refusalOf(t, `[]`)))); strings.Contains(string(text), "path") {
		t.Errorf("the problem is %s", text)
	}
}

func TestOddAndLongPointersAreSpeltInBounds(t *testing.T) {
	long := strings.Repeat("a", 60)
	for pointer, want := range map[string]string{
		"":                               "",
		"/0/1":                           "[0][1]",
		"//a//b":                         "a..b",
		"/007":                           "007",
		"/positions/0700/x":              "positions.0700.x",
		"/a/99999999999":                 "a.99999999999",
		"/" + long + long:                long + "aaaa…",
		"/" + long + "/" + long + "/b":   long + "." + long + "…",
		"/a" + strings.Repeat("/0", 100): "a" + strings.Repeat("[0]", 34) + "…",
	} {
		assert.Equal(t, pointer, pathAt(jsontext.Pointer(pointer)).String(), want)
	}
}
