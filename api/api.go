// Package api holds the contract of the REST API. The request and response types and the
// routing in internal/contract are generated from it.
//
// It imports nothing of riskd.
package api

import _ "embed"

//go:generate go tool -modfile=../tools/codegen/go.mod oapi-codegen -config codegen/types.yaml openapi.yaml
//go:generate go tool -modfile=../tools/codegen/go.mod oapi-codegen -config codegen/server.yaml openapi.yaml

// OpenAPI is the text of openapi.yaml.
//
//go:embed openapi.yaml
var OpenAPI string
