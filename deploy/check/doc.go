// Package check tests the deployment files with their own parsers and against a real riskd.
// It is a module of its own to keep those parsers out of riskd's dependencies:
//
//	go -C deploy/check test ./...
package check
