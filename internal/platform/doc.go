// Package platform holds no code. The packages below it run a server, and know nothing of risk:
//
//	pool         bounds the computations that run and wait
//	memory       admits requests and work by the memory that they are expected to take
//	heap         tunes the garbage collector
//	connections  bounds the open connections
//	jobs         runs long work durably, in chunks that spread over replicas
//	webhook      posts stored events to the operator
//	access       decides who a caller is, and how much they may do
//	metrics      holds the Prometheus series
//
// Of riskd they import only each other, internal/store and pkg/fault.
package platform
