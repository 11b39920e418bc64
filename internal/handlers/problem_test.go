package handlers

import (
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

func TestAProblemHasItsPathStepByStep(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Post("/v1/models", named("m", 1)).Created()
	r.Post("/v1/models", `{"name":"pair","data":{"units":"percent","series":`+
		apitest.JSON(t, apitest.Assets(1, 2, 300))+`}}`).Created()
	for _, c := range []struct{ model, body, code, field, path string }{
		{"m", `{"confidence":[0.99,99]}`, "invalid_value", "confidence[1]", `["confidence",1]`},
		{"m", `{"confidence":[0.99,"x"]}`, "wrong_type", "confidence[1]", `["confidence",1]`},
		{"pair", `{"positions":{"BRK.B":"x"}}`, "wrong_type", "positions.BRK.B", `["positions","BRK.B"]`},
		{"pair", `{"positions":{"BRK.B":1}}`, "unknown_asset", "positions.BRK.B", `["positions","BRK.B"]`},
		{"pair", `{"positions":{"7203":"x"}}`, "wrong_type", "positions.7203", `["positions","7203"]`},
		{"m", `[]`, "wrong_type", "", `[]`},
	} {
		problem := r.Post("/v1/models/"+c.model+"/var", c.body).Problem(422, c.code, c.field)
		assert.Equal(t, "the path of "+c.body, apitest.JSON(t, problem.Path), c.path)
	}
}

func TestAPathNeverShowsWhatItsFieldHides(t *testing.T) {
	r := onSQLite(t).start(t)
	key, _, err := access.NewKey("k", access.Read, time.Time{})
	assert.NoError(t, err)
	answer := r.Post("/v1/var", `{"`+key+`":1}`).Want(422)
	if text := string(answer.Body); strings.Contains(text, key[len(key)-20:]) || strings.Contains(text, `"path"`) {
		t.Errorf("the problem is %s", text)
	}
}

func TestAJobsProblemHidesAKey(t *testing.T) {
	key, _, err := access.NewKey("k", access.Read, time.Time{})
	assert.NoError(t, err)
	failure := contract.ProblemOf(&fault.Error{Code: fault.InvalidValue, Field: "weights." + key, Message: key})
	if text := apitest.JSON(t, withProblem(contract.Job{Problem: failure})); strings.Contains(text, key[len(key)-20:]) {
		t.Errorf("the job is %s", text)
	}
}
