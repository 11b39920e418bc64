// Package faulttest has only tests. They put real processes of riskd through crashes, outages,
// full disks, random requests and upgrades. docs/faults.md says what each shows.
package faulttest
