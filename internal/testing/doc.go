// Package testing has no code. Below it lie the helpers that tests share, and the suites that span packages.
// Outside of tests, only the benchmark command imports any of them.
//
// The helpers:
//
//   - assert compares numbers, errors and refusals. The tests of any package may import it.
//   - reference reads real market data and independently computed values, which are kept outside the repository.
//   - testdb gives a test an empty Postgres database, or a server of its own to stop and crash.
//   - apitest calls riskd over HTTP, checks every response against the contract, and simulates data to send.
//   - proctest builds the real program and runs it as a process, with an apitest client.
//   - browsertest starts headless Chromium.
//
// A test that lacks the reference folder, Postgres or Chromium is skipped. With CI=true it fails.
//
// The suites:
//
//   - faulttest puts real processes through crashes, outages, full disks and random requests, and replays the
//     calls that were recorded on each release.
//   - manualtest runs the commands of the README and the docs, and follows their links.
package testing
