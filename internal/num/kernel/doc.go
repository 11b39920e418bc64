// Package kernel holds the loops that run once an observation. Each has a plain Go form and, on amd64,
// AVX2 and AVX-512 forms that ./gen writes. The forms agree to rounding. Of riskd it imports only num.
//
//	elementwise.go, summary.go  columns of numbers: products, logarithms, exponentials, sums
//	matrix.go, correlate.go     the inner loops of matrix products and convolutions
//	lanes.go, dcc_*.go          eight small problems at once, and the DCC recursion on them
//	garch*.go                   the likelihood of GJR(1,1,1) with its derivatives, written by hand
//	firstorder*.go              that of other models with one lag, which the generator differentiates
//
// # Words
//
// A vector is what one instruction works on: four numbers with AVX2 and eight with AVX-512. Each of
// its places is a lane. A [Path] is the set of loops for one kind of processor.
//
// A recursion through time cannot put neighbouring days in one vector, because each day waits for the
// one before. So the series is cut into equal stretches, one a lane, and a step of the loop moves every
// stretch on by one day. To join the stretches is to find the state at which each one starts.
//
// A frame is a struct through which Go and the assembly pass many values. The assembly finds fields and
// constants by name, through go_asm.h: rename them in ./gen too.
//
// # Adding a kernel
//
// Write the plain form here, give Path a field for it, write the vector form in ./gen, and run go generate.
package kernel

//go:generate go run -C gen . -dir ..
